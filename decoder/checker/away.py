"""Units that are away: enough of them are in the pool for the whole of each absence."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from decoder.checker.calendars import NEVER
from decoder.checker.clock import Clock
from decoder.model.problem import Resource


class Absence(NamedTuple):
    """Ticks in which the number of units that are away does not change. It is infinite where all are."""

    start: int
    end: int
    units: float


class Stay(NamedTuple):
    """Units that a plan uses, and a time for which they are in the pool."""

    since: int
    until: int
    units: float

    def covers(self, absence: Absence) -> bool:
        return self.since <= absence.start and absence.end <= self.until


def list_leaves(resource: Resource, clock: Clock) -> list[Absence]:
    """The rows of `away` that reach past `as_of`, by start. Each takes the same units for all its time."""
    rows = [
        Absence(
            clock.as_of if row.from_ is None else max(clock.as_of, clock.round_down(clock.start_day(row.from_))),
            NEVER if row.to is None else max(clock.as_of, clock.round_up(clock.finish_day(row.to))),
            float("inf") if row.units is None else row.units,
        )
        for row in resource.away
    ]
    return sorted(row for row in rows if row.start < row.end)


def list_absences(resource: Resource, clock: Clock) -> list[Absence]:
    """From `as_of` on, in order. Rows that overlap add up."""
    rows = list_leaves(resource, clock)
    cuts = sorted({moment for row in rows for moment in (row.start, row.end)})
    pieces = [
        Absence(start, end, sum(row.units for row in rows if row.start <= start < row.end))
        for start, end in itertools.pairwise(cuts)
    ]
    return [piece for piece in pieces if piece.units]


def whole_stretches(leaves: Sequence[Absence]) -> list[Absence]:
    """Each leave, and each overlap of two, with the units that are away for all of it: no other may stand in."""
    overlaps = {(max(one.start, other.start), min(one.end, other.end)) for one in leaves for other in leaves}
    return [
        Absence(start, end, sum(row.units for row in leaves if row.start <= start and end <= row.end))
        for start, end in sorted(overlaps)
        if start < end
    ]


def units_out(absences: Sequence[Absence], drawn: float, stays: Sequence[Stay]) -> Iterator[tuple[Absence, float]]:
    """For each absence, how many of the units that the plan draws are out of the pool at some time within it."""
    for absence in absences:
        start, end, _ = absence
        yield absence, drawn - sum(units for since, until, units in stays if since <= start and end <= until)


def not_called_away(absences: Sequence[Absence], stays: Sequence[Stay]) -> list[float]:
    """For each stay, its units that no absence accounts for. Each absence takes the units that must leave soonest."""
    left = [stay.units for stay in stays]
    by_leaving = sorted(range(len(stays)), key=lambda position: stays[position].until)
    for absence in absences:
        places = absence.units
        for position in by_leaving:
            if stays[position].covers(absence):
                taken = min(places, left[position])
                places, left[position] = places - taken, left[position] - taken
    return left
