"""The kinds of change, on which work each is offered, and at what price: by default, and by the sheet Sooner."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from decoder.formats.planners.choices import layout
from decoder.formats.planners.choices.matching import matching, plain
from decoder.formats.planners.choices.workbook import Choices, record
from decoder.formats.planners.schedule import Activity
from decoder.formats.sheets.book import Spot
from decoder.formats.sheets.table import Table
from decoder.model.changes import LIMIT
from decoder.model.validation.faults import listed, shown

MORE_HOURS = "more-hours"
BIGGER_CREW = "bigger-crew"
ANY_ORDER = "any-order"
ANOTHER_GANG = "another-gang"
OVERLAP = "overlap"

_YES, _NO, _ONLY = _OFFERS = ("yes", "no", "only")
# The least and the most that a cell may hold
_RANGES = {
    "premium": (0, 10),
    "lump_sum": (0, 1e15),
    "time": (0.05, 0.99),
    "crew": (1, 10),
    "days_a_week": (1, 7),
    "hours_a_day": (1, 24),
    "days": (0.01, 1000),
}


@dataclass(frozen=True)
class Terms:
    """Of one kind of change to one activity. `is_offered` is None where our own guess decides.

    It costs a `premium` on the crews of the work that it touches, and a lump sum: so many `gang_days`, or the
    planner's. It `is_priced` once the planner has given either.
    """

    premium: float
    gang_days: float
    lump_sum: float = 0
    is_priced: bool = False
    is_offered: bool | None = None
    time: float = 1
    crew: float = 1
    days_a_week: float | None = None
    hours_a_day: float | None = None
    days: float | None = None  # by which a link gives way


DEFAULTS = {
    MORE_HOURS: Terms(premium=0.15, gang_days=0.5),
    BIGGER_CREW: Terms(premium=0.25, gang_days=1, time=0.75, crew=1.5),
    ANY_ORDER: Terms(premium=0, gang_days=2),
    ANOTHER_GANG: Terms(premium=0.03, gang_days=5),
    OVERLAP: Terms(premium=0.05, gang_days=1, is_offered=False),
    LIMIT: Terms(premium=0, gang_days=2),
}


class Offer:
    """The terms for each kind and activity. A lower row of the sheet outranks a higher, where it fills a cell in."""

    def __init__(self, activities: Sequence[Activity], choices: Choices | None) -> None:
        self._activities = list(activities)
        self._terms = {kind: dict.fromkeys(activities, terms) for kind, terms in DEFAULTS.items()}
        self.gang_day = choices.gang_day if choices else None
        for table, row in choices.rows(layout.SOONER) if choices else ():
            self._follow(table, row)

    def terms(self, kind: str, activity: Activity) -> Terms:
        return self._terms[kind][activity]

    def _follow(self, table: Table, row: int) -> None:
        rule = record(table, row, ("measures", row))
        kinds = _kinds(table, row, rule)
        if not kinds or not _is_sound(table, row, rule, kinds):
            return
        fitting = [self._activities[position] for position in matching(self._activities, rule)]
        if all(one.actual_finish for one in fitting):
            message = f"the row for {shown(rule['kind'])} fits no task that has work left, so it does nothing"
            table.book.note(Spot(table.sheet, row), message)

        cells: dict[str, Any] = {key: rule[key] for key in _RANGES if key in rule}
        is_aimed = not rule.keys().isdisjoint(layout.MATCHING_KEYS)
        offer = plain(rule.get("offer", _YES if is_aimed and kinds == [OVERLAP] else ""))
        for kind in kinds:
            if offer == _ONLY:
                self._terms[kind] = {one: replace(own, is_offered=False) for one, own in self._terms[kind].items()}
            for one in fitting:
                terms = self._terms[kind][one]
                if not terms.is_priced and not cells.keys().isdisjoint(("premium", "lump_sum")):
                    terms = replace(terms, premium=0, gang_days=0, is_priced=True)
                terms = replace(terms, **cells)
                self._terms[kind][one] = replace(terms, is_offered=_is_offered(offer, is_aimed, kind, terms))


def _is_offered(offer: str, is_aimed: bool, kind: str, before: Terms) -> bool | None:
    """Only a plain yes to named work overrules our guess of what is site work, or structure."""
    if not offer:
        return before.is_offered
    if offer == _NO:
        return False
    return True if is_aimed and (offer == _YES or kind == OVERLAP) else None


def _kinds(table: Table, row: int, rule: dict[str, Any]) -> list[str]:
    kind = plain(rule.get("kind", "")).replace(" ", "-")
    if kind == layout.ANY:
        return [own for own in DEFAULTS if own != OVERLAP]
    if kind and kind not in DEFAULTS:
        names = listed([own.replace("-", " ") for own in DEFAULTS], len(DEFAULTS))
        message = f"{shown(rule['kind'])} is no kind of change; write one of {names}, or {layout.ANY} for all"
        table.book.fault(table.spot(row, layout.SOONER.column("kind")), message)
    return [kind] if kind in DEFAULTS else []


def _is_sound(table: Table, row: int, rule: dict[str, Any], kinds: list[str]) -> bool:
    faults = len(table.book.draft.faults)

    def refuse(key: str, message: str) -> None:
        table.book.fault(table.spot(row, layout.SOONER.column(key)), message)

    for key, (least, most) in _RANGES.items():
        if key in rule and not least <= rule[key] <= most:
            is_share = layout.SOONER.column(key).kind == "factor"
            wanted = (
                f"from {least:.0%} to {most:.0%}, typed with its sign" if is_share else f"from {least:g} to {most:g}"
            )
            refuse(key, f"is {shown(rule[key])}, and must be {wanted}")
    if plain(rule.get("offer", _YES)) not in _OFFERS:
        refuse("offer", f"must be one of {listed(_OFFERS)}, not {shown(rule['offer'])}")
    is_wanted = rule.keys() - {"kind"} and plain(rule.get("offer", "")) != _NO
    if kinds == [OVERLAP] and is_wanted and ("days" not in rule or rule.keys().isdisjoint(layout.MATCHING_KEYS)):
        refuse(
            "days",
            "an overlap needs the days by which links give way, and the work that may start sooner; fill in both",
        )
    return faults == len(table.book.draft.faults)
