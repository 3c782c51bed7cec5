"""Schedule files as a problem. Each step takes the import so far, and returns the next."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any

from decoder.errors import InputError
from decoder.formats.asked import Asked
from decoder.formats.changes import Change, Data, applied, entries_with
from decoder.formats.draft import Draft
from decoder.formats.planners import fleet, limits
from decoder.formats.planners.choices import layout
from decoder.formats.planners.choices.overlay import (
    chosen_changes,
    crews_chosen,
    lifts_start_constraints,
    travelling_resources,
)
from decoder.formats.planners.choices.what_if import absence_changes
from decoder.formats.planners.choices.workbook import Choices
from decoder.formats.planners.late_constraints import Dropped, missed_constraints
from decoder.formats.planners.loadings import is_loading
from decoder.formats.planners.opening import EarlierFile, Opened, Unmarked, unmarked, with_missing_marks
from decoder.formats.planners.original import Original, original_of
from decoder.formats.planners.own_plan import OwnPlan
from decoder.formats.planners.paid_waiting import paid_waiting
from decoder.formats.planners.portfolio.merging import Portfolio
from decoder.formats.planners.resources import Resources
from decoder.formats.planners.schedule import Schedule
from decoder.formats.planners.sooner.terms import Offer
from decoder.formats.planners.source import Source, load
from decoder.formats.planners.trades import trades_chosen, without_gaps
from decoder.formats.planners.translation import Translation
from decoder.garbage import garbage_collected
from decoder.model import public
from decoder.scheduling.remaining import RemainingWork

LATE_REMEDY = "add {--limits planned} or, in the choices, raise the limits or set 'finish constraints' to keep"


@dataclass(frozen=True)
class Imported:
    """One file or several, and the `data` of their problem. `rule` is one of `limits.RULES`.

    `chosen` are the changes that the choices gave. `simplified` counts what was left out or approximated.
    `pricing` says what flexible limits cost. `facts` are for `check`, and `notes` are warnings.
    """

    original: Original
    schedule: Schedule
    resources: Resources
    choices: Choices | None
    asked: Asked
    rule: str
    data: Data
    chosen: list[Change]
    simplified: Counter[str]
    notes: list[str]
    facts: dict[str, str]
    pricing: str = ""
    loadings: Sequence[str] = ()  # the resources that are money or effort, and no crews
    offer: Offer | None = None  # the changes by which it may finish sooner, if that is asked
    with_late_constraints: Data | None = None  # the data before those that no plan keeps were left out
    has_unbroken_trades: bool = False  # that are to work without gaps

    @property
    def name(self) -> str:
        return self.original.name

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
        return OwnPlan(self.schedule, self.work, self.original.plan)

    @property
    def chosen_limits(self) -> set[str]:
        """The resources whose limits the choices set."""
        return entries_with(self.chosen, "resources", "capacity", "flex")

    def after(self, changes: Sequence[Change], **others: Any) -> "Imported":
        """With these changes to its data, and new values for other fields."""
        if not changes and not others:
            return self
        return replace(self, data=applied(self.data, changes), **others)


def import_schedules(
    paths: Sequence[Path], asked: Asked, workbook: Path | None = None, earlier: EarlierFile | None = None
) -> Imported:
    """Files with our marks undone, the planner's choices made, and their limits and late constraints settled."""
    choices = Choices(workbook) if workbook else None
    asked = asked.outranking(choices.asked) if choices else asked
    if len(paths) == 1:
        return import_original(read_original(paths[0], asked.encoding, choices, earlier), asked, choices)
    portfolio = read_portfolio(paths, asked.encoding, choices)
    if portfolio.faults:
        raise InputError(*(choices.book.draft.faults if choices else ()), *portfolio.faults)
    return import_original(portfolio.merged(), asked, choices)


def read_portfolio(paths: Sequence[Path], encoding: str | None, choices: Choices | None) -> Portfolio:
    originals = []
    for path in paths:
        with garbage_collected():
            originals.append(read_original(path, encoding, choices))
    return Portfolio(originals, choices)


def read_original(
    path: Path, encoding: str | None, choices: Choices | None, earlier: EarlierFile | None = None
) -> Original:
    file_notes: list[str] = []
    source = load(path, encoding, file_notes)
    if earlier:
        source = with_missing_marks(source, earlier)
    file = unmarked(source)
    knows_holds = bool(earlier) or file.has_marks
    return original_of(file, file_notes, bool(choices and lifts_start_constraints(choices, knows_holds)))


def import_as_found(source: Source) -> Imported:
    """A file as its tool shows it: all that we have written into it counts as the planner's own."""
    return import_original(original_of(Unmarked.as_it_is(Opened(source)), []), Asked(), None)


def import_original(original: Original, asked: Asked, choices: Choices | None) -> Imported:
    imported = _translated(original, asked, choices)
    if asked.sooner:
        imported = replace(imported, offer=Offer(imported.schedule.activities, choices))
    imported = _without_limits_on_loadings(imported)
    imported = _with_limits(imported)
    imported = _with_paid_waiting(imported)
    imported = _with_absences(imported)
    imported = _with_unbroken_trades(imported)
    return _without_late_constraints(imported)


def _translated(original: Original, asked: Asked, choices: Choices | None) -> Imported:
    """The schedule as a problem's data, with the choices."""
    schedule, as_of, _ = original.ruled
    translation, chosen = _with_choices(schedule, as_of, choices, original.begun_our_way)
    # Some crews must be followed from task to task, and only the choices tell which.
    followed = _followed_crews(applied(translation.data, chosen), asked, choices)
    if (held := schedule.held_throughout(followed)) is not schedule:
        schedule = held
        translation, chosen = _with_choices(schedule, as_of, choices, original.begun_our_way)
    data = applied(translation.data, chosen)
    keeps_own_plan = asked.sooner or asked.paid_waiting is not None
    return Imported(
        original=original,
        schedule=schedule,
        resources=translation.resources,
        choices=choices,
        asked=asked,
        rule=asked.limits or (limits.PLANNED if keeps_own_plan else limits.STATED),
        data=applied(data, [translation.lump_sums(data)]),  # last, so that no premium is paid on them
        chosen=chosen,
        simplified=schedule.changes + translation.changes,
        notes=[],
        facts=original.facts,
    )


def _with_choices(
    schedule: Schedule, as_of: datetime | None, choices: Choices | None, begun_our_way: set[str]
) -> tuple[Translation, list[Change]]:
    translation = Translation(schedule, as_of)
    return translation, chosen_changes(choices, schedule, translation, begun_our_way) if choices else []


def _followed_crews(data: Data, asked: Asked, choices: Choices | None) -> set[str]:
    """Those that travel, and those that are paid to wait and are away at times. They stay for the whole of a task."""
    with_absences = applied(data, absence_changes(choices, data) if choices else [])
    paid = (own for own in with_absences["resources"] if own.get("idle_rate") or asked.paid_waiting is not None)
    return travelling_resources(data) | {own["id"] for own in paid if own.get("away")}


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
    peaks = imported.original.remembered.peaks
    crews = fleet.crews_of(imported.resources, imported.work, imported.own_plan, peaks, left_out, bool(imported.offer))
    if imported.rule == limits.PLANNED:
        return imported.after([fleet.planned_limits(crews)])
    flexible = fleet.flexible_limits(crews, imported.choices.holding_share if imported.choices else None)
    return imported.after(flexible.changes, pricing=flexible.pricing, notes=[*imported.notes, flexible.warning])


def _with_paid_waiting(imported: Imported) -> Imported:
    if imported.asked.paid_waiting is None:
        return imported
    own_terms = entries_with(imported.chosen, "resources", "idle_rate", "off_hire") - entries_with(
        imported.chosen, "resources", "id"
    )
    left_out = own_terms.union(imported.loadings)
    paid = paid_waiting(imported.data, imported.own_plan, imported.asked.paid_waiting, left_out)
    facts = imported.facts | {"waiting": paid.facts}
    return imported.after([paid.change], notes=[*imported.notes, paid.warning], facts=facts)


def _with_unbroken_trades(imported: Imported) -> Imported:
    if not (imported.choices and (rows := trades_chosen(imported.choices))):
        return imported
    unbroken = without_gaps(imported.work, imported.schedule.activities, rows, imported.choices.book)
    return imported.after(
        [unbroken.change],
        notes=[*imported.notes, *unbroken.warnings],
        facts=imported.facts | {"no gaps": unbroken.facts},
        has_unbroken_trades=bool(unbroken.change.keys["tasks"]),
    )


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
    has_what_if = imported.original.had_what_if or (imported.choices and imported.choices.has_rows(layout.TASKS))
    return not (has_what_if or imported.has_unbroken_trades) and imported.own_plan.keeps_limits_and_windows()
