"""A schedule file as a problem: our marks undone, its limits chosen, and the planner's choices laid over it."""

import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property, reduce
from pathlib import Path
from typing import Any

from decoder.errors import InputError
from decoder.formats.changes import changed
from decoder.formats.draft import Draft
from decoder.formats.planners import limits, tool_rules
from decoder.formats.planners.choices import layout
from decoder.formats.planners.choices.overlay import Chosen, lay_over, lift_start_constraints, routed_resources
from decoder.formats.planners.choices.what_if import add_absences
from decoder.formats.planners.choices.workbook import Choices
from decoder.formats.planners.comparison import Comparison
from decoder.formats.planners.late_constraints import LateConstraints
from decoder.formats.planners.limits import Period
from decoder.formats.planners.marking import undo_marks, unmarked_holds
from decoder.formats.planners.marks import HOLD
from decoder.formats.planners.own_plan import Found, OwnPlan
from decoder.formats.planners.p6.xer import XerFile
from decoder.formats.planners.schedule import Activity, Schedule
from decoder.formats.planners.source import Source, editor_of, load, read_schedule
from decoder.formats.planners.summary import delay_by_limits, summary
from decoder.formats.planners.translation import Translation
from decoder.model.identity import matched_ids
from decoder.model.problem import Problem
from decoder.model.validation.faults import listed
from decoder.scheduling.remaining import RemainingWork

_LATE_REMEDY = "add --limits planned or, in the choices, raise the limits or set 'finish constraints' to keep"


@dataclass(frozen=True)
class EarlierFile:
    """The file that an earlier run solved, and each task's starts in that run's plans, by id."""

    source: Source
    starts: Mapping[str, Collection[datetime]]


class Opened:
    """A file as it stands, with the schedule that it holds."""

    def __init__(self, source: Source, found: Schedule | None = None) -> None:
        self.source = source
        self.file = source.open()
        self.schedule = read_schedule(self.file, found)
        if not self.schedule.activities:
            tool = self.schedule.tool
            raise InputError(f"{source.name}: has no task to plan; add the work in {tool}, and export it again")
        self.editor = editor_of(self.file)
        self.notes: list[str] = []

    def edited(self) -> "Opened":
        """The file with the editor's changes."""
        return Opened(self.source.edited(self.file))

    @cached_property
    def as_of(self) -> datetime | None:
        """Asking for it applies the tools' own rules to the schedule."""
        as_of = tool_rules.first_possible_start(self.schedule)
        if not tool_rules.needs_forward_pass(self.schedule):
            return as_of
        return tool_rules.apply_tool_rules(self.schedule, self._work_from(as_of), self.notes)

    @cached_property
    def work(self) -> RemainingWork:
        """As the tool would schedule it, with no choices."""
        return self._work_from(self.as_of)

    def _work_from(self, as_of: datetime | None) -> RemainingWork:
        translation = Translation(self.schedule, as_of)
        translation.add_lump_sums()
        return RemainingWork(Draft(self.source.name, translation.data).problem())


class Unmarked:
    """A file as it was `found`, and its `base`: the same without our changes."""

    def __init__(self, source: Source) -> None:
        self.found = self.base = Opened(source)
        self.has_marks = self.found.editor.has_marks
        self.plan: dict[str, Found] = {}  # by activity key; empty where the base is the file as found
        self.peaks: dict[str, float] = {}
        if not self.has_marks:
            return
        undone = undo_marks(self.found.editor, self.found.schedule)
        self.base = Opened(source.edited(self.found.file), self.found.schedule)
        self.plan = {one.key: Found(one.planned, undone.modes.get(one.key)) for one in self.found.schedule.activities}
        self.peaks = undone.peaks
        if undone.unreadable:
            self.base.notes.append(
                f"our marks on {listed(undone.unreadable)} are damaged, or from a newer version, so what they mark "
                "was taken as your own; clear the fields named 'islands ...' there, or upgrade frc-islands"
            )


class Imported:
    """`draft` is the problem. `rule` is one of `limits.RULES`."""

    def __init__(
        self, source: Source, choices: Choices | None = None, rule: str | None = None, knows_holds: bool = False
    ) -> None:
        self._source = source
        self._has_choices = choices is not None
        self._file = Unmarked(source)
        self.schedule = self._file.base.schedule
        self.rule = rule or (choices.words[layout.LIMITS] if choices else limits.STATED)
        self._notes = self._file.base.notes
        if choices:
            lift_start_constraints(choices, self.schedule, knows_holds or self._file.has_marks)
        translation, self._chosen = self._translate(choices)
        self.resources = translation.resources
        self.changes = self.schedule.changes + translation.changes
        self.draft = Draft(source.name, translation.data, summary=self._summary, result_files=self._result_files)
        if choices:
            own = choices.book.draft
            self.draft = replace(self.draft, origin=own.origin, faults=own.faults, unread=own.unread, notes=own.notes)
        self._read_draft()
        self._pricing = ""
        if self.rule != limits.STATED:
            self._choose_limits(choices.holding_share if choices else limits.HOLDING_SHARE)
            self._read_draft()
        if choices and add_absences(choices, self.draft.data):
            self._read_draft()
        self._finish_constraints = choices.words[layout.FINISH_CONSTRAINTS] if choices else layout.KEEP_IF_MET
        self._settle_late_constraints()

    def _translate(self, choices: Choices | None) -> tuple[Translation, Chosen]:
        as_of = self._file.base.as_of
        translation = Translation(self.schedule, as_of)
        chosen = lay_over(choices, self.schedule, translation) if choices else Chosen()
        if choices and self.schedule.hold_throughout(routed_resources(translation.data)):
            translation = Translation(self.schedule, as_of)
            lay_over(choices, self.schedule, translation)
        translation.add_lump_sums()
        return translation, chosen

    def _read_draft(self) -> None:
        """After each change to its data."""
        self.draft.valid = None
        self.draft.valid = self.draft.problem()
        self.work = self.draft.work = RemainingWork(self.draft.valid)
        self.own_plan = OwnPlan(self.schedule, self.work, self._file.plan)

    def _choose_limits(self, holding_share: float) -> None:
        data = self.draft.data
        demands: dict[str, list[float]] = {}
        for task, option in zip(self.work.tasks, self.own_plan.options, strict=True):
            for name, units in task.node.work.modes[0].demand.items() if option.length else ():
                demands.setdefault(name, []).append(units)
        holdings = []
        for resource, keys in zip(self.resources.used, data["resources"], strict=False):
            stated = self.resources.periods[resource]
            if resource.kind == "material" or resource.id in self._chosen.limits or resource.id not in demands:
                continue
            load = self.own_plan.load(resource.id)
            planned = limits.as_planned(stated or [Period(datetime.min, 0)], load, self._file.peaks.get(resource.id, 0))
            if self.rule == limits.FLEXIBLE:
                holdings.append(limits.Holding(keys, demands[resource.id], planned))
            elif stated:
                keys |= limits.limit_keys(planned)
        if self.rule == limits.FLEXIBLE:
            self._make_flexible(holdings, holding_share)

    def _make_flexible(self, holdings: list[limits.Holding], share: float) -> None:
        above = "each unit above a resource's largest single demand"
        if not holdings:
            self._notes.append("no open work has a crew or a machine, so there is no limit to make flexible")
        elif limits.make_flexible(holdings, share):
            self._pricing = f"{above} costs {share:.0%} of its rate a calendar day; with no rate, of the median one"
        elif limits.has_other_money(self.draft.data):
            self._pricing = f"{above} costs 1 a calendar day"
            self._notes.append(f"no crew or machine has a rate, so {self._pricing}; give rates in the choices")
        else:
            limits.count_in_units(self.draft.data)
            self._pricing = f"the file has no rates, so {above} counts alike, and costs are in {limits.UNIT_DAYS}"

    def _settle_late_constraints(self) -> None:
        late = LateConstraints(task for task in self.draft.data["tasks"] if task["id"] not in self._chosen.deadlines)
        if self._finish_constraints == layout.IGNORE:
            late.drop_all("the choices ignore")
        elif self._finish_constraints == layout.KEEP_IF_MET:
            late.drop_missed(self.work, self._has_feasible_plan, _LATE_REMEDY)
        if late.changes:
            self._notes += late.notes
            self.changes += late.changes
            self._read_draft()

    def _has_feasible_plan(self) -> bool:
        return not self._chosen.tasks and self.own_plan.keeps_limits_and_windows()

    def with_changes(self, files: Sequence[Path]) -> Draft:
        """The file's own deadlines and pins give way to a what-if, with a warning. Those that it sets do not."""
        draft = reduce(changed, files, self.draft)
        if not files or self._finish_constraints != layout.KEEP_IF_MET:
            return draft
        own = {task.id: (task.deadline, task.pin) for task in self.work.problem.tasks}
        tasks = zip(draft.problem().tasks, draft.data.get("tasks", []), strict=True)
        kept = (data for task, data in tasks if own.get(task.id) == (task.deadline, task.pin))
        late = LateConstraints(task for task in kept if task["id"] not in self._chosen.deadlines)
        if late.drop_missed(RemainingWork(draft.problem()), lambda: False, _LATE_REMEDY):
            draft.valid = None
            draft.notes += (f"{draft.source}: {note}" for note in late.notes)
        return draft

    @cached_property
    def _delay(self) -> str:
        return delay_by_limits(self.schedule.tool, self.work, self.own_plan)

    def warnings(self) -> list[str]:
        notes = [self._delay] if self._delay else []
        file = self._file.found.file
        if isinstance(file, XerFile) and not file.is_whole:
            notes.append("does not end with %E, so it may be cut short; if so, copy or export it again")
        notes += self._notes
        if self.rule == limits.STATED and (raised := [resource.id for resource in self.resources.raised]):
            notes.append(f"one task alone needs more of {listed(raised)} than the file allows, so that is the limit")
        if self.changes:
            kinds = "; ".join(f"{kind.partition(' (')[0]} ({count:,})" for kind, count in self.changes.items())
            notes.append(f"left out or approximated: {kinds}")
        return [f"{self._source.name}: {note}" for note in notes]

    def _comparison(self) -> Comparison:
        """The stored dates were worked out with our holds in place, and with none of the choices."""
        found = self._file.found
        if found is self._file.base and not self._has_choices:
            return Comparison(self.schedule, self.work)
        fresh = Opened(self._source) if found is self._file.base else found
        return Comparison(fresh.schedule, fresh.work)

    def _summary(self, _: Problem) -> dict[str, str]:
        facts = summary(self.schedule, self._comparison(), self.resources, self.work, self.own_plan, self.changes)
        facts["limits"] = (
            "\n".join(filter(None, [f"{self.rule}; {facts['limits']}", self._pricing])) if facts["limits"] else ""
        )
        if self._file.has_marks:
            facts["marks"] = (
                "our holds, links and modes on open work were undone; the dates above are compared with them"
            )
        return facts

    def _result_files(self, _: Problem) -> dict[str, bytes]:
        own_plan: dict[str, Any] = self.own_plan.to_data()
        if not self.schedule.is_levelled:
            own_plan["unexplained"] = round(self._comparison().unexplained_days(), 4)
        if self.rule == limits.FLEXIBLE and not limits.prices_time(self.draft.data):
            own_plan["target"] = own_plan["duration"]
        return self._source.result_files() | {"earlier.json": json.dumps(own_plan).encode()}


def import_schedule(
    path: Path,
    encoding: str | None = None,
    choices: Path | None = None,
    rule: str | None = None,
    earlier: EarlierFile | None = None,
) -> Imported:
    """With its warnings in the draft."""
    notes: list[str] = []
    source = load(path, encoding, notes)
    if earlier:
        source = _with_missing_marks(source, earlier)
    imported = Imported(source, Choices(choices) if choices else None, rule, knows_holds=earlier is not None)
    imported.draft.notes[:0] = imported.warnings() + notes
    return imported


def _with_missing_marks(source: Source, earlier: EarlierFile) -> Source:
    """A file has no marks if an older version wrote it, or if they were not exported. The earlier run then tells."""
    now = Opened(source)
    if now.editor.has_marks:
        return source
    then = Unmarked(earlier.source).base
    if type(then.editor) is not type(now.editor):
        return source
    missing = {}
    for activity, old in _same_activities(now.schedule, then.schedule):
        if not activity.actual_start:
            starts = earlier.starts.get(old.id, ())
            if text := unmarked_holds(now.editor, activity, then.editor.holds(old), starts):
                missing[activity] = {HOLD: text}
    now.editor.add_marks(missing)
    return source.edited(now.file) if missing else source


def _same_activities(now: Schedule, then: Schedule) -> list[tuple[Activity, Activity]]:
    earlier = {one.id: one for one in then.activities}
    ids = matched_ids([one.identity for one in then.activities], [one.identity for one in now.activities])
    current = {one.id: one for one in now.activities}
    return [(current[new], earlier[old]) for old, new in ids.items()]
