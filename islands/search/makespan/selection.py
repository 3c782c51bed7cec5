"""Selection where only the duration counts."""

import numpy as np

from decoder.compiling.jit import entry, inline
from decoder.scheduling.instance import Array
from islands.search.nsga2 import sort_members
from islands.search.population import MISFIT, Population


@entry
def select_spread(population: Population, starts: Array, size: int, distance: float, tolerance: int) -> int:
    """Keeps the shortest members that differ in over `distance` starts, and returns how many live.

    With one objective NSGA-II's ranks are the durations, and crowding has to be measured between schedules.
    Starts that are within `tolerance` ticks of each other count as the same.
    """
    members = population.members
    ranking = population.ranking
    kept = 0
    for index in range(sort_members(population)):
        slot = ranking[index]
        member = members[slot]
        has_no_starts = member.violation >= MISFIT
        member.alive = kept < size and (
            has_no_starts or not _is_crowded(starts, ranking, kept, slot, distance, tolerance)
        )
        if member.alive:
            member.rank = kept
            ranking[index] = ranking[kept]
            ranking[kept] = slot
            kept += 1
    return kept


@inline
def _is_crowded(starts: Array, ranking: Array, kept: int, slot: int, distance: float, tolerance: int) -> bool:
    """Whether one of the first `kept` members is too like this one."""
    mine = starts[slot]
    near = np.int32(tolerance)  # All in 32 bits, so that the processor compares eight starts at once.
    for index in range(kept):
        theirs = starts[ranking[index]]
        apart = np.int32(0)
        for task in range(len(mine)):
            difference = np.int32(mine[task] - theirs[task])
            apart = np.int32(apart + np.int32(max(difference, np.int32(-difference)) > near))
        if apart <= distance:
            return True
    return False
