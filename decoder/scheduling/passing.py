"""Who passes units to whom, in a plan that keeps the limit of a resource which comes and goes for nothing."""

import heapq
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from decoder.scheduling.loads import Use

ON_LEAVE = -1  # the task of a use that is a time away


class Passing(NamedTuple):
    """Units that go to a use from the last task that had them, or from the pool where `source` is None."""

    source: Use | None
    to: Use
    units: int
    were_away: bool  # in between


class _Lot(NamedTuple):
    """Units with the same past."""

    source: Use | None
    units: int
    were_away: bool


def passings(uses: list[Use], limit: int, leaves: list[tuple[int, int, int]]) -> Iterator[Passing]:
    """A task takes the units that became free last. A leave takes those that have been free longest."""
    free = [_Lot(None, limit, False)]
    busy: list[tuple[int, int, _Lot]] = []
    serials = count()
    absent = [Use(start, end, min(units, limit), ON_LEAVE) for start, end, units in leaves]
    for use in sorted(absent + uses):
        while busy and busy[0][0] <= use.begin:
            free.append(heapq.heappop(busy)[-1])
        side = 0 if use.task == ON_LEAVE else -1
        missing = use.units
        while missing and free:
            lot = free[side]
            units = min(missing, lot.units)
            missing -= units
            if units == lot.units:
                del free[side]
            else:
                free[side] = lot._replace(units=lot.units - units)
            yield Passing(lot.source, use, units, lot.were_away)
            afterwards = _Lot(lot.source, units, True) if use.task == ON_LEAVE else _Lot(use, units, False)
            heapq.heappush(busy, (use.end, next(serials), afterwards))
