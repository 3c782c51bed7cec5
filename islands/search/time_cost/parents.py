"""Choosing the member from which a walk for a lower cost starts."""

import numpy as np

from decoder.scheduling.instance import Array
from islands.search.deme import Deme
from islands.search.parameters import Range
from islands.search.random_numbers import exponential

_TOURNAMENTS = 3
# A member's *gap* is how much dearer it is than the merged front at its duration, as a share of a typical cost.
_NEAR_GAP = 0.01  # Islands share out the members whose gaps are within so much of the least.
_GAP_NOISE = 0.003
_GAP_FOR_SLOWNESS = 0.05  # for a member that takes twice as long as the merged front's cheapest plan


def promising_parent(deme: Deme, merged: Array, typical_cost: float, stretch: Range) -> int:
    """Of a few winners of binary tournaments, the one nearest the best that any island has at its duration.

    `merged` has those best durations and costs. `stretch` is this island's part of the front, from 0 to 1.
    """
    members = deme.population.members
    random = deme.random
    gaps = _gaps(members, merged, typical_cost)
    shortest, longest = _durations_to_search(deme, gaps, stretch)
    is_eligible = (members["duration"] >= shortest) & (members["duration"] <= longest) & (members["violation"] == 0)
    slots = deme.ranked()[is_eligible[deme.ranked()]]
    # The slots are ranked best first, so the lower of two random places wins a tournament.
    winners = [slots[int(len(slots) * min(random.random(), random.random()))] for _ in range(_TOURNAMENTS)]
    return int(min(winners, key=lambda slot: gaps[slot] + _GAP_NOISE * exponential(random)))


def _gaps(members: Array, merged: Array, typical_cost: float) -> Array:
    """The gap of the member in each slot."""
    durations, costs = merged.T
    rivals = np.maximum(0, durations.searchsorted(members["duration"], "right") - 1)
    slowness = np.maximum(0, members["duration"] / max(1, durations[-1]) - 1)
    return (members["cost"] - costs[rivals]) / typical_cost + _GAP_FOR_SLOWNESS * slowness


def _durations_to_search(deme: Deme, gaps: Array, stretch: Range) -> Range:
    """The shortest and the longest duration of a parent: those that are of use, and of them this island's stretch."""
    best = deme.best()
    durations = deme.population.members["duration"][best]
    # Of the members that are as fast as is of any use, only the cheapest counts.
    fast_enough = durations.searchsorted(deme.assignment.shortest, "right")
    shortest = durations[max(0, fast_enough - 1)]
    longest = max(shortest, deme.assignment.longest or np.inf)

    is_useful = (durations >= shortest) & (durations <= longest)
    useful_gaps = gaps[best[is_useful]]
    near = durations[is_useful][useful_gaps <= useful_gaps.min() + _NEAR_GAP]
    first, last = stretch
    if first > 0:
        shortest = near[min(int(first * len(near)), len(near) - 1)]
    if last < 1 - 1e-9:
        longest = near[int(last * len(near))]
    return shortest, longest
