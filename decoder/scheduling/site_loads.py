"""The units that sites need of a crew which travels between them, by the rule in `generation/site_days.py`."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from decoder.scheduling import time
from decoder.scheduling.loads import Use, load_steps
from decoder.scheduling.remaining import RemainingWork


def site_trips(work: RemainingWork) -> dict[str, int]:
    """By resource that travels: the working ticks of its longest listed trip."""
    days = defaultdict[str | None, float](float)
    for row in work.problem.transfers:
        days[row.resource] = max(days[row.resource], row.days)
    trips = {}
    for name, own in work.resources.items():
        if own.renewable and name not in work.pooled and (longest := max(days[name], days[None])):
            trips[name] = math.ceil(longest * work.timeline.work_ticks_per_day(own.calendar) - 1e-9)
    return trips


def steps_with_travel(work: RemainingWork, resource: str, uses: Sequence[Use], trip: int) -> list[tuple[int, int]]:
    """As `load_steps`, but with the units that are on the road. It goes by whole days of a dated problem."""
    if not uses:
        return []
    per_day = work.timeline.ticks_per_day
    calendar = work.resource_calendars[list(work.resources).index(resource)]
    days = time.after(work.table, calendar, max(use.end for use in uses), trip) // per_day + 2
    at_work = defaultdict[str | None, np.ndarray](lambda: np.zeros(days, "i8"))
    for use in uses:
        at_work[work.tasks[use.task].node.location][max(0, use.begin) // per_day : (use.end - 1) // per_day + 1] += (
            use.units
        )
    by_site = np.array(list(at_work.values()))
    steps = []
    for day in range(days):
        first = max(0, time.before(work.table, calendar, day * per_day, trip) // per_day)
        kept = by_site[:, first : day + 1].max(axis=1)
        steps.append((day * per_day, int(kept.sum()) if np.count_nonzero(kept) > 1 else 0))
    return _highest_of(steps, load_steps(uses))


def _highest_of(one: list[tuple[int, int]], other: list[tuple[int, int]]) -> list[tuple[int, int]]:
    changes = [dict(one), dict(other)]
    loads = [0, 0]
    steps = []
    for moment in sorted(changes[0].keys() | changes[1].keys()):
        loads = [own.get(moment, load) for own, load in zip(changes, loads, strict=True)]
        steps.append((moment, max(loads)))
    return [*steps, (steps[-1][0] + 1, 0)]
