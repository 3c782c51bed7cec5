"""NSGA-II's ranking and selection (Deb and others, 2002). Of two infeasible members, the lesser violation wins."""

import math

import numpy as np

from decoder.compiling.jit import entry, inline, kernel
from decoder.compiling.random_numbers import below
from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.instance import NONE, Array, Row
from decoder.scheduling.ordering import sort_by_key
from islands.search.dominance import covers, is_cheaper
from islands.search.population import MISFIT, Population, chromosome_at, copy_chromosome, enrol


@inline
def tournament(population: Population, living: int, rng: Array) -> int:
    """A binary tournament: the slot of the better of two random members."""
    return population.ranking[min(below(rng, living), below(rng, living))]


@inline
def matches(member: Row, duration: int, cost: float) -> bool:
    """Whether this is a living, feasible member that is at least as fast and as cheap."""
    return bool(member.alive and member.violation == 0 and covers(member.duration, member.cost, duration, cost))


@kernel
def offer(population: Population, chromosome: Chromosome, duration: int, cost: float) -> int:
    """Takes in a feasible chromosome that no member matches, in the place of one that it beats or else a free one.

    Returns the slot that matches it now, or 0 if there was no room for it.
    """
    target = NONE
    for slot in range(len(population.members)):
        member = population.members[slot]
        if not member.alive:
            if target == NONE:
                target = slot
        elif matches(member, duration, cost):
            return slot
        elif member.violation or covers(duration, cost, member.duration, member.cost):
            target = slot
    if target == NONE:
        return 0
    copy_chromosome(chromosome, chromosome_at(population, target))
    enrol(population, target, duration, cost, 0.0)
    return target


@kernel
def sort_members(population: Population) -> int:
    """Ranks the slots by violation, duration, cost and lot, the dead last, and counts the living."""
    members = population.members
    # The sort is stable, so the criterion that counts most comes last.
    for criterion in range(4):
        for slot in range(len(members)):
            member = members[slot]
            key = (member.lot, member.cost, float(member.duration), member.violation)[criterion]
            population.keys[slot] = key if member.alive else math.inf
        sort_by_key(population.ranking, len(members), population.keys, population.spare)
    living = 0
    for slot in range(len(members)):
        if members[slot].alive:
            living += 1
    return living


@entry
def select(population: Population, size: int) -> int:
    """Keeps the best `size` members by rank, then crowding distance, and returns how many live."""
    members = population.members
    ranking = population.ranking
    keys = population.keys
    living = sort_members(population)
    for index in range(living):
        members[ranking[index]].rank = NONE
    rank = 0
    ranked = 0
    while ranked < living:
        count = _rank_next_front(population, living, rank)
        _set_crowding(members, population.spare, count)
        ranked += count
        rank += 1
    for slot in range(len(members)):
        # The fraction falls as the distance grows, and is never enough to outweigh a rank.
        keys[slot] = members[slot].rank + 1 / (2 + members[slot].crowding)
    sort_by_key(ranking, living, keys, population.spare)
    for index in range(size, living):
        members[ranking[index]].alive = False
    return min(size, living)


@inline
def _rank_next_front(population: Population, living: int, rank: int) -> int:
    """Gives `rank` to the unranked members that no other unranked one matches, and counts them.

    It lists them in `population.spare`, by rising duration. An infeasible member is a front of its own.
    """
    members = population.members
    front = population.spare
    count = 0
    for index in range(living):
        slot = population.ranking[index]
        member = members[slot]
        if member.rank != NONE:
            continue
        # The members come by rising duration, so one that is no cheaper than the last is matched by it.
        if count == 0 or (member.violation == 0 and is_cheaper(member.cost, members[front[count - 1]].cost)):
            member.rank = rank
            front[count] = slot
            count += 1
    return count


@inline
def _set_crowding(members: Array, front: Array, count: int) -> None:
    """A member's crowding distance is how far apart its neighbours are, in shares of the front's two ranges."""
    fastest = members[front[0]]
    cheapest = members[front[count - 1]]
    fastest.crowding = math.inf
    cheapest.crowding = math.inf
    for index in range(1, count - 1):
        before = members[front[index - 1]]
        after = members[front[index + 1]]
        in_duration = (after.duration - before.duration) / (cheapest.duration - fastest.duration)
        in_cost = (before.cost - after.cost) / (fastest.cost - cheapest.cost)
        members[front[index]].crowding = in_duration + in_cost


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
