"""A plan as a P6 or MS Project file in which it holds when the planner reschedules without levelling."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from decoder.errors import InputError
from decoder.formats.planners import marking, marks
from decoder.formats.planners.comparison import Comparison, difference
from decoder.formats.planners.constraints import START
from decoder.formats.planners.editor import Change
from decoder.formats.planners.hammocks import runs_with_time
from decoder.formats.planners.holding import CrewMove, crew_links, needed_holds
from decoder.formats.planners.limits import rounded_up
from decoder.formats.planners.msproject.writing import new_msproject
from decoder.formats.planners.opening import Opened, unmarked
from decoder.formats.planners.outgoing import schedule_of
from decoder.formats.planners.own_plan import OwnPlan
from decoder.formats.planners.p6.writing import new_xer
from decoder.formats.planners.schedule import Activity, Dates, End
from decoder.formats.planners.source import Source
from decoder.model.network import mode_ids, unlinked_nodes
from decoder.model.plan import PlannedTask
from decoder.model.problem import Problem
from decoder.model.validation.faults import listed
from decoder.scheduling.critical_path import critical_path
from decoder.scheduling.remaining import OpenTask, RemainingWork

_WHAT_IF = "what-if"  # in the marks, the mode of a task whose own time or crew was changed


class Export(NamedTuple):
    """`notes` say what was done, and `warnings` where the file falls short of the plan."""

    content: bytes
    notes: list[str]
    warnings: list[str]


def patched(source: Source, problem: Problem, tasks: Iterable[PlannedTask], moves: Sequence[CrewMove] = ()) -> Export:
    """A copy of the file that the problem was read from. The crews' `moves`, if given, become links."""
    file = unmarked(source)
    base = file.base
    changes = _changes(problem, tasks, base.work)
    if missing := [one.id for one in base.schedule.activities if one.id not in changes]:
        remedy = "Solve the schedule again with that work, or write a new file with the other ending."
        raise InputError(f"{source.name}: has {listed(missing)}, which the plan lacks. {remedy}")
    own_plan = OwnPlan(base.schedule, base.work, file.plan)
    writing = _Writing(
        base, {one.key: changes[one.id].dates for one in base.schedule.activities if not one.actual_finish}
    )
    moved = writing.move_work(changes, {key: found.dates for key, found in file.plan.items()})
    if moved or file.peaks:
        peaks = {key: rounded_up(max(own_plan.peak(key), file.peaks.get(key, 0))) for key in base.work.resources}
        writing.remember_peaks({key: peak for key, peak in peaks.items() if peak})
    in_other_modes = sum(bool(change.mode) for change in changes.values())
    writing.notes.insert(0, f"Activities with new dates: {moved:,}. In another mode: {in_other_modes:,}.")
    export = writing.held(moves)
    in_file = {activity.id for activity in base.schedule.activities}
    if added := [name for name in changes if name not in in_file]:
        export.warnings.append(
            f"The file lacks {listed(added)}, which a what-if added. Only its effect on the others is written."
        )
    return export


def new_file(
    target: Path, problem: Problem, tasks: Iterable[PlannedTask], steps: dict[str, int], moves: Sequence[CrewMove] = ()
) -> Export:
    """An XER file, or MS Project XML."""
    schedule, warnings = schedule_of(problem, tasks, steps)
    source = (new_xer if target.suffix.lower() == ".xer" else new_msproject)(str(target), schedule)
    warnings += [f"{kind[0].upper()}{kind[1:]}: {count:,}." for kind, count in schedule.changes.items()]
    if source.suffix == ".xer" and source.encoding != "cp1252":
        warnings.append(f"For its names it is written in {source.encoding}, which P6 must be set to read.")
    base = Opened(source)
    planned = {one.key: one.planned for one in schedule.activities if one.planned and not one.actual_finish}
    keys = {node.id: one.key for node, one in zip(unlinked_nodes(problem), schedule.activities, strict=True)}
    ids = {one.key: one.id for one in base.stored.activities}
    renamed = [CrewMove(ids[keys[earlier]], ids[keys[later]], ready) for earlier, later, ready in moves]
    export = _Writing(base, planned).held(renamed)
    return export._replace(warnings=warnings + export.warnings)


def at_early_dates(target: Path, problem: Problem) -> Export:
    path = critical_path(RemainingWork(problem))
    return new_file(target, problem, (PlannedTask(*task[:4]) for task in path.tasks), {})


def _changes(problem: Problem, tasks: Iterable[PlannedTask], in_file: RemainingWork) -> dict[str, Change]:
    """By id. A task's time, crew and cost may differ from the file's by its mode, or by a what-if."""
    work = RemainingWork(problem)
    before = {task.node.id: task for task in in_file.tasks}
    now = {task.node.id: task for task in work.tasks}
    changes = {}
    for task in tasks:
        change = Change(work.timeline.span_at(task.start, task.finish))
        if task.id in before and task.id in now:
            change = _with_mode(change, task.mode, before[task.id], now[task.id], work)
        changes[task.id] = change
    return changes


def _with_mode(change: Change, name: str, before: OpenTask, now: OpenTask, work: RemainingWork) -> Change:
    option = next(own for own in now.options if mode_ids(now.node)[own.position] == name)
    first = before.node.work.modes[0]
    chosen = now.node.work.modes[option.position]
    held = (key for key in first.demand if key in work.resources and work.resources[key].renewable)
    crew = round(next((chosen.demand[key] / first.demand[key] for key in held if chosen.demand.get(key)), 1), 9)
    minutes = before.options[0].length
    if not option.position and option.length == minutes and crew == 1:
        return change
    if not (minutes and option.length):
        return change  # A milestone cannot be scaled, nor scaled back. The planner is told that its dates do not hold.
    # The tool scales the assignments' costs by the work, so only what goes beyond that is an expense.
    daily = chosen.labor_cost + chosen.equipment_cost - crew * (first.labor_cost + first.equipment_cost)
    days = option.length / work.timeline.work_ticks_per_day(now.node.calendar)
    extra_cost = round(chosen.cost - first.cost + daily * days, 2)
    return Change(change.dates, name if option.position else _WHAT_IF, option.length / minutes, crew, extra_cost)


class _Writing:
    """Edits a file in stages, and reads it again after each, as the tool would. `planned` goes by activity key."""

    def __init__(self, base: Opened, planned: Mapping[str, Dates]) -> None:
        self._base = base
        self._planned = planned
        self._marks = defaultdict[str, dict[str, str]](dict)  # by activity key
        self._modes: dict[str, Change] = {}
        self.notes: list[str] = []
        self._warnings: list[str] = []

    def move_work(self, changes: Mapping[str, Change], found: Mapping[str, Dates | None]) -> int:
        """Writes the dates and the modes. Returns how many activities differ from the file as it was found."""
        editor = self._base.editor
        moved = set()
        differing = 0
        for activity in self._base.schedule.activities:
            if activity.actual_finish:
                continue
            change = changes[activity.id]
            stored = [activity.early, activity.planned, found.get(activity.key, activity.planned)]
            are_kept = [bool(dates and not difference(activity, dates, change.dates)) for dates in stored]
            differing += not are_kept[-1]
            if change.mode:
                self._modes[activity.key] = change
                change = change._replace(mode=self._in_code_page(change.mode))
            if change.mode or not all(are_kept):
                editor.move(activity, change)
                moved.add(activity)
            self._release_constraints(activity, change.dates)
        if moved:
            spans = {one: changes[one.id].dates for one in self._base.schedule.activities}
            spans = {one: (one.actual_start or start, finish) for one, (start, finish) in spans.items()}
            editor.roll_up(spans)
            self._move_hammocks(spans, moved)
        self.notes += editor.notes
        return differing

    def _in_code_page(self, name: str) -> str:
        fitted = self._base.source.fitted(name)
        if fitted != name:
            encoding = self._base.source.encoding
            self._warnings.append(
                f"The mode {name!r} is written as {fitted!r}, as {encoding} lacks some of its letters."
            )
        return fitted

    def _release_constraints(self, activity: Activity, dates: Dates) -> None:
        """Those that would pull it away from the plan."""
        for rule in activity.constraints:
            late = 0 if activity.actual(rule.edge) else activity.calendar.between(rule.date, dates[rule.edge])
            if (late < 0 and rule.not_before) or (late > 0 and rule.not_after and rule.outranks_links):
                self._base.editor.release(activity, rule)

    def _move_hammocks(self, spans: Mapping[Activity, Dates], moved: set[Activity]) -> None:
        schedule = self._base.schedule
        leading = {link.earlier for link in schedule.links}

        def moments(ends: list[End]) -> list[datetime]:
            return [spans[activity][edge] for activity, edge in ends]

        for hammock in schedule.hammocks:
            if (
                hammock.starts
                and hammock.finishes
                and any(one in moved for one, _ in hammock.starts + hammock.finishes)
            ):
                start = max(min(moments(hammock.starts)), hammock.earliest)
                finish = max(moments(hammock.finishes))
                if (minutes := hammock.calendar.between(start, finish)) > 0:
                    dates = hammock.calendar.next_start(start), finish
                    factor = minutes / hammock.minutes if runs_with_time(hammock, leading) else 1
                    self._base.editor.move_hammock(hammock, dates, factor)

    def remember_peaks(self, peaks: Mapping[str, float]) -> None:
        for activity, text in marking.peak_marks(self._base.schedule, peaks).items():
            self._marks[activity.key][marks.PEAKS] = text

    def held(self, moves: Sequence[CrewMove]) -> Export:
        """Holds the plan, by these moves first, and marks all that was changed."""
        replaced = self._base.editor.replaced
        opened = self._base.edited()
        if moves:
            opened = self._with_links(opened, moves)
        holds = needed_holds(opened, self._planned)
        held = set(holds.held)
        for activity in dict.fromkeys(holds.fixed + holds.held):
            if activity in held:
                opened.editor.hold(activity, self._planned[activity.key][START])
            else:
                opened.editor.stop_floating(activity)
        self.notes.append(f"Held by a start constraint or a resume date: {len(holds.held):,}.")
        if replaced := list(dict.fromkeys(replaced + opened.editor.replaced)):
            self._warnings.append(
                f"To hold the plan, the constraint on {listed(replaced)} was replaced. "
                "The file remembers it, and the next search has it back."
            )
        opened = opened.edited()
        self._mark(opened)
        early = Comparison(opened.schedule, opened.work).early
        if astray := [one.id for one, dates in early.items() if difference(one, dates, self._planned[one.key])]:
            self._warnings.append(
                f"{opened.schedule.tool}'s rules will not keep the planned dates of {listed(astray)}."
            )
        return Export(opened.source.edited(opened.file).raw, self.notes, list(dict.fromkeys(self._warnings)))

    def _with_links(self, opened: Opened, moves: Sequence[CrewMove]) -> Opened:
        links = crew_links(opened, self._planned, moves)
        for later, own in links.items():
            self._marks[later.key][marks.LINKS] = marking.links_mark(opened.editor, own)
            for link in own:
                opened.editor.add_link(link)
        self.notes.append(f"Links added along the crews' routes: {sum(map(len, links.values())):,}.")
        return opened.edited()

    def _mark(self, final: Opened) -> None:
        base = self._base
        before = {one.key: one for one in base.schedule.activities}
        texts: marking.Marks = {}
        no_room = []
        for activity in final.stored.activities:
            old = before[activity.key]
            own = self._marks[activity.key]
            if not activity.actual_finish:
                holds = base.editor.holds(old), final.editor.holds(activity)
                own[marks.HOLD] = marking.hold_mark(*holds, base.schedule.status_date)
            if change := self._modes.get(activity.key):
                own[marks.MODE] = marking.mode_mark(change, old.remaining, activity.remaining)
            if any(len(text) > marks.LONGEST for text in own.values()):
                no_room.append(activity.id)
            if own := {field: text for field, text in own.items() if 0 < len(text) <= marks.LONGEST}:
                texts[activity] = own
        if not final.editor.add_marks(texts):
            no_room = [activity.id for activity in texts]
        if no_room:
            self._warnings.append(
                f"The file has no room to mark our changes to {listed(no_room)}, so the next search takes them for "
                "your own. In MS Project, free four of the fields Text11 to Text30."
            )
