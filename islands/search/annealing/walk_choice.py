"""Choosing the next walk of annealing: its goal, its parent, its objective, its temperature and its length.

A walk minimises one number, so time gets a price. Prices and temperatures follow the problem's own costs.
A pair of constants is a range, from which each walk draws on a logarithmic scale.
"""

from typing import NamedTuple

import numpy as np

from decoder.compiling.portable import exp
from decoder.compiling.random_numbers import about_normal, exponential, log_uniform_between
from decoder.scheduling.instance import Array, Instance
from islands.search.allocator import Terms
from islands.search.annealing.walk import Objective
from islands.search.deme import Deme
from islands.search.parameters import Parameters, Range

# The goals of a walk
FEASIBILITY = "feasibility"  # a first plan that keeps its windows
DURATION = "duration"  # a plan shorter than the deme's fastest
COST = "cost"  # a cheaper plan of about its parent's duration

# Lengths, in evaluations
_WALKS_PER_AGE = 20  # A walk takes up to a twentieth of all that its deme has had so far.
_SHORT_WALK = 100  # The least length lies between this and the next; the greatest is at least the next.
_LONG_WALK = 1500
_LENGTH_FACTORS = (0.3, 1)

# Walks for feasibility
_NO_DEADLINE = 2**40
_MISS_PRICE = 100  # Missing a window by a task's mean length is as bad as so many times the plan's cost.
_FEASIBILITY_TEMPERATURES = (0.02, 0.5)  # shares of the price of the miss

# Walks for duration. "At the top" is in the deme that has the highest levels.
_SHARE_DECAY = 10  # A deme whose fastest plan is a tenth slower than the best spends 1/e as much on them.
_LENGTHENING = 2
_LENGTHENING_AT_THE_TOP = 4
_TICK_PRICES = (1, 5)  # times the typical cost of a tick
_TICK_PRICES_AT_THE_TOP = (10, 100)
_DURATION_VIOLATION_PRICES = (2, 30)  # times the price of a tick

# Walks for cost. The front's *slope* is what a tick more saves, taken over a *width* each side of the parent.
_WIDTH_SHARE = 0.15  # of the front's range of durations
_LEAST_WIDTH = 0.25  # of a task's mean length
_LEAST_SLOPE = 0.01  # of the typical cost of a tick
_MOST_SLOPE = 30  # times the parent's cost for each tick. A cliff in the front nearby would make the walk too hot.
_SLOPE_DEVIATION = 0.6  # of its logarithm
_DEADLINE_DEVIATION = 0.3  # widths
_PRICE_BEFORE_DEADLINE = 0.7  # slopes
_PRICE_AFTER_DEADLINE = 1.6
_COOL_TEMPERATURES = (0.03, 0.3)  # shares of the usual one
_CHEAP_END = 0.25  # widths from the cheapest plan
_FLATTENED_WALKS = 0.5  # At the cheap end, this share of the walks all but ignore time:
_FLATTENING = 20  # they divide the slope by so much.
_TICK_WORTHS = (0.7, 3)  # times twice the typical cost of a tick
_COST_VIOLATION_PRICES = (1, 30)  # times a tick's worth and the slope

_TOURNAMENTS = 3
# A member's *gap* is how much dearer it is than the merged front at its duration, as a share of a typical cost.
_NEAR_GAP = 0.01  # Islands share out the members whose gaps are within so much of the least.
_GAP_NOISE = 0.003
_GAP_FOR_SLOWNESS = 0.05  # for a member that takes twice as long as the merged front's cheapest plan


class WalkChoice(NamedTuple):
    goal: str
    parent: int  # a slot
    objective: Objective
    temperature: float
    length: int  # evaluations


class WalkChooser:
    """Chooses the walks of the demes of one instance."""

    def __init__(self, instance: Instance, parameters: Parameters, shortest_wins: bool, fills_gaps: bool) -> None:
        self._parameters = parameters
        self._shortest_wins = shortest_wins
        # With gap filling, one more deme seeks the fastest plan.
        self._shortening_at_the_top = (
            parameters.shortening_with_gaps if fills_gaps else parameters.shortening_at_the_top
        )
        self._as_of = instance.as_of
        self._tasks = len(instance.tasks)
        self._mean_length = max(1.0, float(instance.modes["length"].mean()))
        self._direct_cost = float(instance.modes["cost"].mean()) * self._tasks
        resources = instance.resources
        self._highest_levels = resources["highest_level"].tolist()
        is_flexible = (resources["lowest_level"] < resources["highest_level"]).any()
        self._highest_late_cost = float(instance.projects["late_cost"].max()) if is_flexible else 0.0

    def choose(self, deme: Deme) -> WalkChoice:
        """The deme's next walk. It must have a member whose modes fit."""
        experience = deme.experience
        length = self._length(deme)
        if deme.least_violation():
            return self._for_feasibility(deme, length)

        best = deme.population.members[deme.best()]
        merged = deme.merged if len(deme.merged) else np.array(best[["duration", "cost"]].tolist(), float)
        typical_cost = (abs(best["cost"][-1]) + self._direct_cost) / 2 or 1.0
        # The deme's work on all islands runs from 0 to 1. Up to `share` it is for duration, and the rest is laid
        # along the front. This island does the part from `first` to `last`.
        share = self._shortening_share(deme, best["duration"][0], merged[0, 0])
        first, last = deme.assignment.share
        own_share = min(max((share - first) / (last - first), 0), 1)
        if self._shortest_wins:
            own_share = 1
        shares = {DURATION: own_share, COST: 1 - own_share}
        goals = {goal: Terms(least=fixed, usual=fixed) for goal, fixed in shares.items() if fixed}
        if experience.goals.choose(goals) == DURATION:
            choice = self._for_duration(deme, typical_cost, length)
        else:
            stretch = max(0, first - share) / (1 - share), max(0, last - share) / (1 - share)
            parent = promising_parent(deme, merged, typical_cost, stretch)
            choice = self._for_cost(deme, parent, merged, typical_cost, length)
        experience.goals.record(goals, choice.goal, choice.length, gain=0)
        return choice

    def _length(self, deme: Deme) -> int:
        """Grows with the deme's age: short walks spread a young front, and long ones get an old one out of its ruts."""
        shortest = max(_SHORT_WALK, min(self._parameters.shortest_walk / self._tasks, _LONG_WALK))
        longest = max(_LONG_WALK, self._tasks * self._parameters.longest_walk_per_task)
        length = min(max(deme.experience.age / _WALKS_PER_AGE, shortest), longest)
        return int(length * log_uniform_between(deme.random, *_LENGTH_FACTORS))

    def _is_at_the_top(self, deme: Deme) -> bool:
        return bool(deme.block[1].tolist() == self._highest_levels)

    def _shortening_share(self, deme: Deme, own_fastest: int, fastest_of_all: float) -> float:
        """The share of the deme's work that goes to walks for duration: none, once no shorter plan is of use."""
        if self._is_at_the_top(deme):
            return self._shortening_at_the_top if fastest_of_all > deme.assignment.shortest else 0.0
        if own_fastest <= deme.assignment.shortest:
            return 0.0
        slower_by = max(0, own_fastest / max(1, fastest_of_all) - 1)
        return self._parameters.shortening_elsewhere * exp(-_SHARE_DECAY * slower_by)

    def _for_feasibility(self, deme: Deme, length: int) -> WalkChoice:
        """From the member that misses its windows least. The cost only breaks ties."""
        parent = deme.ranked()[0]
        member = deme.population.members[parent]
        price = float(_MISS_PRICE * (1 + abs(member["cost"])) / self._mean_length)
        miss = min(member["violation"], self._mean_length)
        temperature = price * miss * log_uniform_between(deme.random, *_FEASIBILITY_TEMPERATURES)
        objective = Objective(_NO_DEADLINE, 0.0, 0.0, violation_price=price, lateness_waived=0.0)
        return WalkChoice(FEASIBILITY, parent, objective, float(temperature), length)

    def _for_duration(self, deme: Deme, typical_cost: float, length: int) -> WalkChoice:
        """From the fastest member, toward a deadline just before its finish. At the top, cost hardly counts."""
        random = deme.random
        parent = deme.best()[0]
        duration = deme.population.members["duration"][parent]
        open_ticks = max(1, duration - self._as_of)
        if self._is_at_the_top(deme):
            prices = _TICK_PRICES_AT_THE_TOP
            length *= _LENGTHENING_AT_THE_TOP
        else:
            prices = _TICK_PRICES
            length *= _LENGTHENING
        price = float(typical_cost / open_ticks * log_uniform_between(random, *prices))
        deadline = int(duration - 1 - random.random() * self._mean_length / 2)
        price_per_task = price * open_ticks / self._tasks
        temperature = price_per_task * log_uniform_between(random, *self._parameters.shortening_temperature)
        objective = Objective(
            deadline,
            time_price=price / 2,
            overrun_price=price,
            violation_price=price * log_uniform_between(random, *_DURATION_VIOLATION_PRICES),
            lateness_waived=0.0,
        )
        return WalkChoice(DURATION, parent, objective, float(temperature), length)

    def _for_cost(self, deme: Deme, parent: int, merged: Array, typical_cost: float, length: int) -> WalkChoice:
        """Prices time below the front's slope up to about the parent's duration, and above it after, to stay near."""
        random = deme.random
        shortest = deme.assignment.shortest
        duration = deme.population.members["duration"][parent]
        open_ticks = max(1, duration - self._as_of)
        width = self._width(deme, merged)
        own_cost = max(typical_cost, abs(deme.population.members["cost"][parent]))
        slope = max(_slope(merged, duration, width), _LEAST_SLOPE * typical_cost / open_ticks)
        slope = min(slope, _MOST_SLOPE * own_cost / open_ticks)
        slope = float(slope * exp(_SLOPE_DEVIATION * about_normal(random)))

        is_cool = random.random() < self._parameters.cool_walks
        value_per_task = (typical_cost + slope * open_ticks) / self._tasks
        temperature = value_per_task * log_uniform_between(random, *self._parameters.temperature)
        if is_cool:
            temperature *= log_uniform_between(random, *_COOL_TEMPERATURES)

        is_at_cheap_end = duration >= merged[-1, 0] - _CHEAP_END * width
        if is_at_cheap_end and random.random() < _FLATTENED_WALKS:
            slope /= _FLATTENING
        deadline = max(shortest, int(duration + _DEADLINE_DEVIATION * width * about_normal(random)))
        time_price = _PRICE_BEFORE_DEADLINE * slope if duration >= shortest else 0.0
        tick_worth = float(2 * typical_cost / open_ticks * log_uniform_between(random, *_TICK_WORTHS))
        objective = Objective(
            deadline,
            time_price,
            overrun_price=_PRICE_AFTER_DEADLINE * slope - time_price,
            violation_price=(tick_worth + slope) * log_uniform_between(random, *_COST_VIOLATION_PRICES),
            lateness_waived=self._lateness_waived(tick_worth),
        )
        return WalkChoice(COST, parent, objective, float(temperature), length)

    def _width(self, deme: Deme, merged: Array) -> float:
        """The ticks each side of a duration over which the front's slope is taken."""
        shortest = max(deme.assignment.shortest, merged[0, 0])
        longest = min(merged[-1, 0], deme.assignment.longest or np.inf)
        return float(max(_LEAST_WIDTH * self._mean_length, _WIDTH_SHARE * (longest - shortest)))

    def _lateness_waived(self, tick_worth: float) -> float:
        """The share of the cost of lateness to ignore, so that a late tick costs no more than a tick is worth.

        A far higher late cost is a wall between one mix of levels and the next.
        """
        if not self._highest_late_cost:
            return 0.0
        return max(0.0, 1 - tick_worth / self._highest_late_cost)


def _slope(front: Array, duration: int, width: float) -> float:
    """What a tick more saves on the front, from `width` before this duration to as far after it."""
    sooner, later = np.interp([duration - width, duration + width], front[:, 0], front[:, 1])
    return float((sooner - later) / (2 * width))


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
