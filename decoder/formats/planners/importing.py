"""A schedule file as a problem. Each step takes the import so far, and returns the next."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from pathlib import Path
from typing import Any

from decoder.formats.changes import Change, Data, applied, changed, entries_with
from decoder.formats.draft import Draft
from decoder.formats.planners import fleet, limits
from decoder.formats.planners.choices import layout
from decoder.formats.planners.choices.overlay import chosen_changes, lifts_start_constraints, routed_resources
from decoder.formats.planners.choices.what_if import absence_changes
from decoder.formats.planners.choices.workbook import Choices
from decoder.formats.planners.comparison import Comparison
from decoder.formats.planners.late_constraints import Dropped, missed_constraints
from decoder.formats.planners.opening import EarlierFile, Unmarked, unmarked, with_missing_marks
from decoder.formats.planners.own_plan import OwnPlan
from decoder.formats.planners.p6.xer import XerFile
from decoder.formats.planners.resources import Resources
from decoder.formats.planners.schedule import Schedule
from decoder.formats.planners.source import load
from decoder.formats.planners.summary import Blame, blame_limits, summary
from decoder.formats.planners.tool_rules import with_tool_rules
from decoder.formats.planners.translation import Translation
from decoder.messages import at
from decoder.model import public
from decoder.model.validation.faults import listed
from decoder.scheduling.remaining import RemainingWork

_LATE_REMEDY = "add {--limits planned} or, in the choices, raise the limits or set 'finish constraints' to keep"


@dataclass(frozen=True)
class Imported:
    """A file, and the `data` of its problem. `rule` is one of `limits.RULES`.

    `chosen` are the changes that the choices gave. `simplified` counts what was left out or approximated.
    `pricing` says what flexible limits cost. `notes` are about the schedule, and `file_notes` about its bytes.
    """

    file: Unmarked
    schedule: Schedule
    resources: Resources
    choices: Choices | None
    rule: str
    data: Data
    chosen: list[Change]
    simplified: Counter[str]
    notes: list[str]
    file_notes: list[str]
    pricing: str = ""
    with_late_constraints: Data | None = None  # the data before those that no plan keeps were left out

    @property
    def name(self) -> str:
        return self.file.found.source.name

    @property
    def finish_constraints(self) -> str:
        return self.choices.words[layout.FINISH_CONSTRAINTS] if self.choices else layout.KEEP_IF_MET

    @property
    def unchecked(self) -> Draft:
        """It knows the cell of each choice, and what was wrong with the workbook."""
        if not self.choices:
            return Draft(self.name, self.data)
        return replace(self.choices.book.draft, source=self.name, data=self.data)

    @cached_property
    def problem(self) -> public.Problem:
        return self.unchecked.problem()

    @cached_property
    def work(self) -> RemainingWork:
        return RemainingWork(self.problem)

    @cached_property
    def own_plan(self) -> OwnPlan:
        return OwnPlan(self.schedule, self.work, self.file.plan)

    @cached_property
    def blame(self) -> Blame:
        return blame_limits(self.schedule.tool, self.work, self.own_plan)

    @cached_property
    def comparison(self) -> Comparison:
        """With the stored dates, which were worked out with our holds in place, and with none of the choices."""
        if self.choices or self.file.has_marks:
            return Comparison(self.file.found.schedule, self.file.found.work)
        return Comparison(self.schedule, self.work)

    def after(self, changes: Sequence[Change], **others: Any) -> "Imported":
        """With these changes to its data, and new values for other fields."""
        if not changes and not others:
            return self
        return replace(self, data=applied(self.data, changes), **others)


def import_schedule(
    path: Path,
    encoding: str | None = None,
    workbook: Path | None = None,
    rule: str | None = None,
    earlier: EarlierFile | None = None,
) -> Imported:
    """A file with our marks undone, the planner's choices made, and its limits and late constraints settled."""
    file_notes: list[str] = []
    source = load(path, encoding, file_notes)
    if earlier:
        source = with_missing_marks(source, earlier)
    choices = Choices(workbook) if workbook else None
    file = unmarked(source)
    rule = rule or (choices.words[layout.LIMITS] if choices else limits.STATED)
    imported = _translated(file, choices, rule, file_notes, knows_holds=bool(earlier) or file.has_marks)
    imported = _with_limits(imported)
    imported = _with_absences(imported)
    return _without_late_constraints(imported)


def _translated(
    file: Unmarked, choices: Choices | None, rule: str, file_notes: list[str], knows_holds: bool
) -> Imported:
    """The schedule under its tool's rules, as a problem's data with the choices."""
    if choices and lifts_start_constraints(choices, knows_holds):
        schedule, as_of, notes = with_tool_rules(file.base.stored.without_start_constraints(), file.base.source.name)
    else:
        schedule, as_of, notes = file.base.ruled
    translation = Translation(schedule, as_of)
    chosen = []
    if choices:
        chosen = chosen_changes(choices, schedule, translation)
        # A crew that travels stays for the whole of a task, and only the choices tell which crews do.
        held = schedule.held_throughout(routed_resources(applied(translation.data, chosen)))
        if held is not schedule:
            schedule = held
            translation = Translation(schedule, as_of)
            chosen = chosen_changes(choices, schedule, translation)
    data = applied(translation.data, chosen)
    return Imported(
        file=file,
        schedule=schedule,
        resources=translation.resources,
        choices=choices,
        rule=rule,
        data=applied(data, [translation.lump_sums(data)]),  # last, so that no premium is paid on them
        chosen=chosen,
        simplified=schedule.changes + translation.changes,
        notes=file.notes + notes,
        file_notes=file_notes,
    )


def _with_limits(imported: Imported) -> Imported:
    if imported.rule == limits.STATED:
        return imported
    chosen = entries_with(imported.chosen, "resources", "capacity", "flex")
    crews = fleet.crews_of(imported.resources, imported.work, imported.own_plan, imported.file.peaks, chosen)
    if imported.rule == limits.PLANNED:
        return imported.after([fleet.planned_limits(crews)])
    share = imported.choices.holding_share if imported.choices else limits.HOLDING_SHARE
    flexible = fleet.flexible_limits(crews, share, imported.data)
    return imported.after(flexible.changes, pricing=flexible.pricing, notes=[*imported.notes, flexible.warning])


def _with_absences(imported: Imported) -> Imported:
    return imported.after(absence_changes(imported.choices, imported.data) if imported.choices else [])


def _without_late_constraints(imported: Imported) -> Imported:
    constrained = _files_constrained_tasks(imported)
    dropped = []
    if imported.finish_constraints == layout.IGNORE and constrained:
        dropped = [Dropped(constrained, "the choices ignore")]
    elif imported.finish_constraints == layout.KEEP_IF_MET:
        dropped = missed_constraints(imported.work, constrained, lambda: _own_plan_is_feasible(imported), _LATE_REMEDY)
    if dropped and imported.finish_constraints == layout.KEEP_IF_MET:
        imported = replace(imported, with_late_constraints=imported.data)
    for one in dropped:
        notes = [*imported.notes, one.note]
        imported = imported.after([one.change], notes=notes, simplified=imported.simplified + one.simplified)
    return imported


def _files_constrained_tasks(imported: Imported) -> list[str]:
    """Those that have a deadline or a pin from the file. A deadline that the planner has chosen is a must."""
    chosen = entries_with(imported.chosen, "tasks", "deadline")
    constrained = (task["id"] for task in imported.data["tasks"] if "deadline" in task or "pin" in task)
    return [name for name in constrained if name not in chosen]


def _own_plan_is_feasible(imported: Imported) -> bool:
    """It cannot be trusted to be, once the choices have changed a task's dates or its duration."""
    has_what_if = imported.choices and imported.choices.has_rows(layout.TASKS)
    return not has_what_if and imported.own_plan.keeps_limits_and_windows()


def with_changes(imported: Imported, files: Sequence[Path]) -> Draft:
    """Its draft, with these files of changes.

    The file's own deadlines and pins give way to a what-if, with a warning. Those that it sets do not.
    """
    draft = reduce(changed, files, _draft(imported))
    if not files or imported.finish_constraints != layout.KEEP_IF_MET:
        return draft
    before = {task.id: (task.deadline, task.pin) for task in imported.problem.tasks}
    unchanged = {task.id for task in draft.problem().tasks if before.get(task.id) == (task.deadline, task.pin)}
    constrained = unchanged.intersection(_files_constrained_tasks(imported))
    if not (dropped := missed_constraints(RemainingWork(draft.problem()), constrained, lambda: False, _LATE_REMEDY)):
        return draft
    data = applied(draft.data, [one.change for one in dropped])
    return replace(draft, data=data, valid=None, notes=draft.notes + [at(draft.source, one.note) for one in dropped])


def _draft(imported: Imported) -> Draft:
    draft = imported.unchecked
    return replace(
        draft,
        valid=imported.problem,
        work=imported.work,
        notes=_warnings(imported) + imported.file_notes + draft.notes,
        with_all_constraints=lambda: _with_all_constraints(imported),
        summary=lambda _: _summary(imported),
        result_files=lambda _: _result_files(imported),
    )


def _with_all_constraints(imported: Imported) -> public.Problem:
    if imported.with_late_constraints is None:
        return imported.problem
    return Draft(imported.name, imported.with_late_constraints).problem()


def _warnings(imported: Imported) -> list[str]:
    notes = [imported.blame.warning]
    file = imported.file.found.file
    if isinstance(file, XerFile) and not file.is_whole:
        notes.append("does not end with %E, so it may be cut short; if so, copy or export it again")
    notes += imported.notes
    if imported.rule == limits.STATED and (raised := [resource.id for resource in imported.resources.raised]):
        notes.append(f"one task alone needs more of {listed(raised)} than the file allows, so that is the limit")
    if imported.simplified:
        kinds = "; ".join(f"{kind.partition(' (')[0]} ({count:,})" for kind, count in imported.simplified.items())
        notes.append(f"left out or approximated: {kinds}")
    return [at(imported.name, note) for note in notes if note]


def _summary(imported: Imported) -> dict[str, str]:
    overloads = imported.blame.overloads
    facts = summary(
        imported.file.found.stored,
        imported.comparison,
        imported.resources,
        imported.work,
        overloads,
        imported.simplified,
    )
    if facts["limits"]:
        facts["limits"] = f"{imported.rule}; {facts['limits']}\n{imported.pricing}".rstrip()
    if imported.file.has_marks:
        facts["marks"] = "our holds, links and modes on open work were undone; the dates above are compared with them"
    return facts


def _result_files(imported: Imported) -> dict[str, bytes]:
    own_plan = imported.own_plan.to_data() | {"overloads": [one._asdict() for one in imported.blame.overloads]}
    if not imported.schedule.is_levelled:
        own_plan["unexplained"] = round(imported.comparison.unexplained_days(), 4)
    if imported.rule == limits.FLEXIBLE and not fleet.prices_time(imported.data):
        own_plan["target"] = own_plan["duration"]
    return imported.file.found.source.result_files() | {"earlier.json": json.dumps(own_plan).encode()}
