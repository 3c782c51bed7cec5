"""How a round's evaluations are shared. A deme that earns more than one island may get runs on several."""

from collections import Counter

import numpy as np

from decoder.compiling.portable import exp
from decoder.scheduling.instance import Array
from islands.archipelago.partition import MOST_DEFAULT_ISLANDS
from islands.search.dominance import Point
from islands.search.messages import Assignment
from islands.search.parameters import OVERHEAD_TASKS, Parameters

# The size of a round
_LEAST_EPOCH = 10  # evaluations
# Rounds grow by the size of the first every 2 rounds. From about 7 times that size it takes 25, and they stop at 20.
_FAST_GROWTH_ROUNDS = 2
_SLOW_GROWTH_FROM = 7
_SLOW_GROWTH_ROUNDS = 25
_MOST_GROWTH = 20
_ROUNDS_LEFT = 5  # As a budget runs out, rounds shrink to leave room for so many.
_ISLANDS_AT_USUAL_PACE = 32

# Merits
_DEADLINES = 32  # at which the demes' costs are compared
_COST_WEIGHT = 0.8
_SPEED_WEIGHT = 0.2
_HIGHEST_LEVEL_BONUS = 0.1
# A deme that is behind the best by this share counts 1/e as much.
_COST_TOLERANCE = 0.005
_SPEED_TOLERANCE = 0.01
_LOWEST_POWER = -100  # Keeps the power finite for a deme that has no plan.

_TINY = 1e-9  # against rounding errors, and division by zero
_TINY_ROOM = 1e-12

Shares = dict[int, float]  # of one island's epoch, by deme


def round_size(tasks: int, islands: int, number: int, left: int | None, parameters: Parameters) -> int:
    """The evaluations of round `number`, on all islands together.

    Rounds are short at first, for an early front, and as `left` runs out. Longer ones cost less to coordinate.
    """
    first_epoch = max(_LEAST_EPOCH, parameters.first_epoch_tasks // (tasks + OVERHEAD_TASKS))
    first_round = islands * first_epoch
    if number == 0:
        return first_round
    growth = min(1 + number / _FAST_GROWTH_ROUNDS, _SLOW_GROWTH_FROM + number / _SLOW_GROWTH_ROUNDS, _MOST_GROWTH)
    size = int(first_round * growth * stretch(islands))
    if left is None:
        return size
    shortest = int(first_round * stretch(islands))
    return min(size, max(shortest, left // _ROUNDS_LEFT))


def stretch(islands: int) -> float:
    """The factor by which many islands' epochs are longer, so that the coordinator can keep up with their reports."""
    return max(1, islands / _ISLANDS_AT_USUAL_PACE)


def merits(fronts: list[list[Point]], parameters: Parameters) -> Array:
    """The share of a round that each deme has earned by its front.

    Those at or near the best get more: the cheapest for most deadlines, and the fastest.
    The first deme has the highest limits, so it is always given something to search for the fastest plan with.
    """
    count = len(fronts)
    if not any(fronts):
        return np.full(count, 1 / count)
    points = [np.array(front or [(np.inf, np.inf)], float) for front in fronts]
    fastest = np.array([front[0, 0] for front in points])
    cheapest_plan = min((front[-1] for front in points), key=lambda point: point[1])
    deadlines = np.linspace(fastest.min(), cheapest_plan[0], _DEADLINES)
    costs = np.array([_costs_by(deadlines, front) for front in points])

    for_cost = _near_lowest(costs, _COST_TOLERANCE).mean(axis=1)
    for_speed = _near_lowest(fastest, _SPEED_TOLERANCE)
    earned = _COST_WEIGHT * for_cost + _SPEED_WEIGHT * for_speed
    earned[0] += _HIGHEST_LEVEL_BONUS
    return parameters.even_effort / count + (1 - parameters.even_effort) * earned / earned.sum()


def _costs_by(deadlines: Array, front: Array) -> Array:
    """The cost of a front's cheapest plan that meets each deadline. Infinite where none does."""
    plans_in_time = np.searchsorted(front[:, 0], deadlines, "right")
    return np.append(np.inf, front[:, 1])[plans_in_time]


def _near_lowest(values: Array, tolerance: float) -> Array:
    """Shares that add up to 1 over the first axis, and fall exponentially as a value exceeds the lowest."""
    lowest = values.min(axis=0)
    powers = (lowest - values) / (tolerance * np.abs(lowest) + _TINY)
    nearness = exp(powers.clip(_LOWEST_POWER))
    return nearness / nearness.sum(axis=0)


def epoch_sizes(homes: list[int], wanted: Array, parameters: Parameters) -> Array:
    """Each island's share of a round: what its own deme wants, up to a limit, and some of what is then left over.

    One long epoch gains more than two short ones side by side. But many islands have a core each to keep busy.
    """
    largest = 1 / len(homes)
    if len(homes) <= MOST_DEFAULT_ISLANDS:
        largest = max(largest, parameters.largest_epoch)
    islands_of_deme = np.bincount(homes)
    sizes = np.minimum(wanted[homes] / islands_of_deme[homes], largest)
    room = largest - sizes + _TINY_ROOM
    left_over = 1 - sizes.sum()
    return sizes + left_over * room / room.sum()


def lend(
    homes: list[int], sizes: Array, wanted: Array, borrowers: list[int | None], parameters: Parameters
) -> list[Shares]:
    """How each island shares its epoch: it serves its own deme, and lends what is over to one other.

    `borrowers` are the demes that the islands lent to in the round before.
    """
    unmet = wanted.copy()
    shares = []
    for home, size in zip(homes, sizes, strict=True):
        at_home = float(np.clip(unmet[home] / size, parameters.least_at_home, 1))
        if at_home > 1 - parameters.least_loan:
            at_home = 1.0
        shares.append({home: at_home})
        unmet[home] -= at_home * size
    spare = {island: 1 - shares[island][home] for island, home in enumerate(homes) if shares[island][home] < 1}

    def lend_to(deme: int, island: int) -> None:
        loan = spare.pop(island)
        shares[island][deme] = shares[island].get(deme, 0) + loan
        unmet[deme] -= loan * sizes[island]

    # An island forgets a deme that it stops running, so it keeps its borrower while that still wants enough.
    for island in list(spare):
        borrower = borrowers[island]
        if borrower is not None and unmet[borrower] > parameters.guest_kept_from * spare[island] * sizes[island]:
            lend_to(borrower, island)
    for island in list(spare):
        lend_to(int(unmet.argmax()), island)
    return shares


def deal(wanted: Array, islands: int, island: int) -> Shares:
    """One island's shares of many demes, by McNaughton's wrap-around rule.

    The demes lie end to end along the islands, so one that does not fit an island spills to the next.
    """
    cuts = np.append(0, np.cumsum(wanted)) * islands / wanted.sum()
    own = np.diff(cuts.clip(island, island + 1))
    return {int(deme): float(own[deme]) for deme in np.flatnonzero(own > _TINY)}


def divide(total: int, shares: Array) -> list[int]:
    """Whole numbers in these proportions, which add up to `total`. What is too little to go round goes to the first."""
    ends = np.ceil(np.cumsum(shares) * total - _TINY)
    ends = np.minimum(total, ends).astype(int)
    ends[-1] = total
    return [int(count) for count in np.diff(ends, prepend=0)]


def divide_evenly(total: int, count: int) -> list[int]:
    """So many whole numbers, as near equal as can be, which add up to `total`."""
    return divide(total, np.full(count, 1 / count))


def share_fronts(assignments: list[Assignment]) -> None:
    """Gives each island that runs a deme its own share of the deme's front, so that their gains add up."""
    totals = Counter[str]()
    for assignment in assignments:
        totals[assignment.deme] += assignment.evaluations
    dealt = Counter[str]()
    for assignment in assignments:
        if assignment.evaluations:
            deme = assignment.deme
            start = dealt[deme] / totals[deme]
            dealt[deme] += assignment.evaluations
            assignment.share = start, dealt[deme] / totals[deme]
