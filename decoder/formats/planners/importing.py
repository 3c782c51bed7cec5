"""A schedule file as a problem. Each step takes the import so far, and returns the next."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from decoder.formats.changes import Change, Data, applied, entries_with
from decoder.formats.draft import Draft
from decoder.formats.planners import fleet, limits
from decoder.formats.planners.choices import layout
from decoder.formats.planners.choices.overlay import (
    chosen_changes,
    crews_chosen,
    lifts_start_constraints,
    routed_resources,
)
from decoder.formats.planners.choices.what_if import absence_changes
from decoder.formats.planners.choices.workbook import Choices
from decoder.formats.planners.comparison import Comparison
from decoder.formats.planners.late_constraints import Dropped, missed_constraints
from decoder.formats.planners.loadings import is_loading
from decoder.formats.planners.opening import EarlierFile, Opened, Unmarked, unmarked, with_missing_marks
from decoder.formats.planners.own_plan import OwnPlan
from decoder.formats.planners.resources import Resources
from decoder.formats.planners.schedule import Schedule
from decoder.formats.planners.sooner.terms import Offer
from decoder.formats.planners.source import load
from decoder.formats.planners.tool_rules import with_tool_rules
from decoder.formats.planners.translation import Translation
from decoder.model import public
from decoder.scheduling.remaining import RemainingWork

LATE_REMEDY = "add {--limits planned} or, in the choices, raise the limits or set 'finish constraints' to keep"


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
    loadings: Sequence[str] = ()  # the resources that are money or effort, and no crews
    offer: Offer | None = None  # the changes by which it may finish sooner, if that is asked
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

    @property
    def chosen_limits(self) -> set[str]:
        """The resources whose limits the choices set."""
        return entries_with(self.chosen, "resources", "capacity", "flex")

    @cached_property
    def comparison(self) -> Comparison:
        """With the stored dates, which were worked out with our holds in place, and with none of the choices."""
        if self.choices or self.file.has_marks:
            return Comparison(self.file.found.schedule, self.file.found.work)
        return self.own_plan.by_logic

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
    sooner: bool = False,
) -> Imported:
    """A file with our marks undone, the planner's choices made, and its limits and late constraints settled."""
    file_notes: list[str] = []
    source = load(path, encoding, file_notes)
    if earlier:
        source = with_missing_marks(source, earlier)
    choices = Choices(workbook) if workbook else None
    file = unmarked(source)
    sooner = sooner or bool(choices and choices.words[layout.FINISH_SOONER] == "yes")
    if not rule and choices and layout.LIMITS in choices.given:
        rule = choices.words[layout.LIMITS]
    rule = rule or (limits.PLANNED if sooner else limits.STATED)
    imported = _translated(file, choices, rule, file_notes, knows_holds=bool(earlier) or file.has_marks)
    if sooner:
        imported = replace(imported, offer=Offer(imported.schedule.activities, choices))
    return _settled(imported)


def import_as_found(found: Opened) -> Imported:
    """A file as its tool shows it: all that we have written into it counts as the planner's own."""
    return _settled(_translated(Unmarked.as_it_is(found), None, limits.STATED, [], knows_holds=True))


def _settled(imported: Imported) -> Imported:
    imported = _without_limits_on_loadings(imported)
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
        chosen = chosen_changes(choices, schedule, translation, file.begun_our_way())
        # A crew that travels stays for the whole of a task, and only the choices tell which crews do.
        held = schedule.held_throughout(routed_resources(applied(translation.data, chosen)))
        if held is not schedule:
            schedule = held
            translation = Translation(schedule, as_of)
            chosen = chosen_changes(choices, schedule, translation, file.begun_our_way())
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


def _without_limits_on_loadings(imported: Imported) -> Imported:
    """Money and effort limit nothing. We guess which resources are that, unless the planner says, or sets a limit."""
    resources = imported.resources
    said = dict.fromkeys(imported.chosen_limits, True)
    if imported.choices:
        said |= crews_chosen(imported.choices, imported.data)
    guessed = [one for one in resources.used if one.id not in said and is_loading(one, _demands(imported.data, one.id))]
    loadings = [one.id for one in guessed] + [name for name, is_crew in said.items() if not is_crew]
    if not loadings:
        return imported
    notes = list(imported.notes)
    if limited := [one for one in guessed if resources.periods[one] or imported.rule == limits.FLEXIBLE]:
        names = ", ".join(f"{one.name} ({one.id})" if one.name else one.id for one in limited)
        notes.append(
            f"taken for money or effort, which limits nothing: {names}; "
            f"if one is a crew, say so under '{layout.IS_CREW.heading}' in the choices"
        )
    change = Change({"resources": {name: dict.fromkeys(("capacity", "away", "flex")) for name in loadings}})
    return imported.after([change], loadings=loadings, notes=notes)


def _demands(data: Data, resource: str) -> Iterator[float]:
    return (task["modes"][0]["demand"].get(resource, 0) for task in data["tasks"])


def _with_limits(imported: Imported) -> Imported:
    if imported.rule == limits.STATED:
        return imported
    left_out = imported.chosen_limits.union(imported.loadings)
    crews = fleet.crews_of(
        imported.resources,
        imported.work,
        imported.own_plan,
        imported.file.peaks,
        left_out,
        may_rise=bool(imported.offer),
    )
    if imported.rule == limits.PLANNED:
        return imported.after([fleet.planned_limits(crews)])
    flexible = fleet.flexible_limits(crews, imported.choices.holding_share if imported.choices else None)
    return imported.after(flexible.changes, pricing=flexible.pricing, notes=[*imported.notes, flexible.warning])


def _with_absences(imported: Imported) -> Imported:
    return imported.after(absence_changes(imported.choices, imported.data) if imported.choices else [])


def _without_late_constraints(imported: Imported) -> Imported:
    constrained = constrained_tasks(imported)
    dropped = []
    if imported.finish_constraints == layout.IGNORE and constrained:
        dropped = [Dropped(constrained, "the choices ignore")]
    elif imported.finish_constraints == layout.KEEP_IF_MET:
        dropped = missed_constraints(imported.work, constrained, lambda: own_plan_is_feasible(imported), LATE_REMEDY)
    if dropped and imported.finish_constraints == layout.KEEP_IF_MET:
        imported = replace(imported, with_late_constraints=imported.data)
    for one in dropped:
        notes = [*imported.notes, one.note]
        imported = imported.after([one.change], notes=notes, simplified=imported.simplified + one.simplified)
    return imported


def constrained_tasks(imported: Imported) -> list[str]:
    """Those that have a deadline or a pin from the file. A deadline that the planner has chosen is a must."""
    chosen = entries_with(imported.chosen, "tasks", "deadline")
    constrained = (task["id"] for task in imported.data["tasks"] if "deadline" in task or "pin" in task)
    return [name for name in constrained if name not in chosen]


def own_plan_is_feasible(imported: Imported) -> bool:
    """It cannot be trusted to be, once the choices have changed a task's dates or its duration."""
    has_what_if = imported.file.had_what_if or (imported.choices and imported.choices.has_rows(layout.TASKS))
    return not has_what_if and imported.own_plan.keeps_limits_and_windows()
