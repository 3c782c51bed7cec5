"""Resource levelling: a child has one of its parent's limits lowered, and is listed anew to end no later.

A walk moves a few tasks at a time, and in a large network a lower limit upsets far more than that.
Most children are of the fastest member, as the smallest fleet for that date is both the hardest and the most wanted.
"""

from typing import NamedTuple

import numpy as np

from decoder.compiling.random_numbers import log_uniform_between
from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.generation.gap_filling import lower_limits
from decoder.scheduling.instance import Array, Instance
from islands.search.allocator import Terms
from islands.search.deme import Deme
from islands.search.dominance import extends
from islands.search.messages import Kind
from islands.search.operators.operator import Operator
from islands.search.operators.redispatching import Weights, choose_weights, relist
from islands.search.repair import repair
from islands.search.strategies import Strategy

_DEEPEST_CUT = 0.3  # of the levels that a limit can still go down
_SHALLOWEST_CUT = 0.15  # of the deepest
_TRADES = 0.3  # the share of children in which another limit rises, for less than is saved
# Shares of the children. The others are of any member of the first front.
_FROM_THE_FASTEST = 0.7
_FROM_THE_CHEAPEST = 0.05
_ALL_AT_ONCE = 0.5  # the share of the slower members' children in which all limits go down together
_TO_THE_LOWEST = 0.15  # and of these, the share that goes all the way
# Turns of dispatching. A slower member's child may well end later.
_TURNS_FOR_THE_FASTEST = 24
_TURNS_FOR_THE_OTHERS = 2
# A limit's promise runs up to 1. It follows whether the fastest member has lately kept its finish with less of it.
_PROMISE_AFTER_SUCCESS = 2.0
_PROMISE_AFTER_FAILURE = 0.75
_LEAST_PROMISE = 0.03


class Lowered(NamedTuple):
    """A child of the member in the slot `parent`. If that is the fastest, `tried` is the resource that was lowered."""

    parent: int
    child: Chromosome
    weights: Weights
    tried: int | None = None


class Levelling(Operator):
    name = "levelling"
    terms = Terms(least=0.02, usual=0.1, trial=4)

    def __init__(self, strategy: Strategy) -> None:
        super().__init__(strategy)
        self._level_costs = _level_costs(strategy.instance)

    @staticmethod
    def why_off(instance: Instance, kind: Kind) -> str | None:
        resources = instance.resources
        if not _level_costs(instance)[resources["lowest_level"] < resources["highest_level"]].any():
            return "no crew's limit is flexible at a price"
        return None if kind == Kind.GAP_FILLING else "crews travel or are paid to wait, which it does not weigh"

    def is_ready(self, deme: Deme) -> bool:
        """Some member of the first front must have a limit to lower."""
        return super().is_ready(deme) and bool(self._savings(deme, deme.population.levels[deme.best()]).any())

    def run(self, deme: Deme) -> None:
        members = deme.population.members
        lowered = self.lowered_child(deme)
        duration = members["duration"][lowered.parent]
        (added,) = members[self.strategy.add(deme, [lowered.child])]
        if not added["violation"] and extends(deme.points(), added["duration"], added["cost"]):
            deme.experience.dispatch_weights = list(lowered.weights)
        if lowered.tried is not None:
            self._note_outcome(deme, lowered.tried, bool(not added["violation"] and added["duration"] <= duration))

    def lowered_child(self, deme: Deme) -> Lowered:
        best = deme.best()
        candidates = best[self._savings(deme, deme.population.levels[best]).any(axis=1)]
        if deme.assignment.longest:
            of_use = deme.population.members["duration"][candidates] <= deme.assignment.longest
            candidates = candidates[: max(1, np.count_nonzero(of_use))]
        slot = _choose_parent(candidates, deme.random)
        parent = deme.chromosome(slot)
        child = deme.copy_of(slot)
        schedule = self.strategy.decode(parent)
        # Lowering a limit that the parent does not reach would save nothing.
        reached = np.where(self._level_costs, schedule.stocks["level"].clip(deme.block[0]), parent.levels)
        if self._savings(deme, reached).any():
            child.levels[:] = np.minimum(reached, parent.levels)

        if slot == candidates[0]:
            resource = self.lower_a_limit(deme, child)
            return Lowered(slot, child, self._relist(deme, slot, child, _TURNS_FOR_THE_FASTEST), resource)
        if deme.random.random() < _ALL_AT_ONCE:
            lower_all_limits(deme, child)
        else:
            self.lower_a_limit(deme, child)
        return Lowered(slot, child, self._relist(deme, slot, child, _TURNS_FOR_THE_OTHERS))

    def _relist(self, deme: Deme, parent: int, child: Chromosome, turns: int) -> Weights:
        """To end no later than its parent, whose dates the schedule holds."""
        strategy = self.strategy
        weights = choose_weights(deme)
        if not repair(strategy.instance, child, strategy.schedule, deme.rng):
            lower_limits(strategy.instance, strategy.packer, strategy.schedule.stocks)
            relist(strategy, deme, child, weights, int(deme.population.members["duration"][parent]), turns)
        return weights

    def lower_a_limit(self, deme: Deme, child: Chromosome) -> int:
        """Returns its resource. The more a limit can still save, and promises to, the likelier it is the one."""
        random = deme.random
        lowest, highest = deme.block
        promises = self._promises(deme)
        odds = np.cumsum(self._savings(deme, child.levels) * promises)
        resource = int(np.searchsorted(odds, random.random() * odds[-1], side="right"))
        room = int(child.levels[resource] - lowest[resource])
        deepest = 2 + _DEEPEST_CUT * promises[resource] * room
        wanted = int(log_uniform_between(random, max(1, _SHALLOWEST_CUT * deepest), deepest))
        cut = min(room, max(wanted, self._least_cut(resource, child.levels[resource])))
        child.levels[resource] -= cut
        other = random.choice(np.flatnonzero(self._level_costs))
        if other != resource and random.random() < _TRADES:
            affordable = cut * self._level_costs[resource] / self._level_costs[other]
            child.levels[other] += min(int(affordable * random.random()), highest[other] - child.levels[other])
        return resource

    def _least_cut(self, resource: int, level: int) -> int:
        """How many levels down the next lower limit is: more than one, where limits are in whole units."""
        row = self.strategy.instance.resources[resource]
        return int((level - row["lowest_level"] - 1) % row["levels_per_hire"] + 1)

    def _promises(self, deme: Deme) -> list[float]:
        if len(deme.experience.promises) != len(self._level_costs):
            deme.experience.promises = [1.0] * len(self._level_costs)
        return deme.experience.promises

    def _note_outcome(self, deme: Deme, resource: int, is_success: bool) -> None:
        promises = self._promises(deme)
        promise = promises[resource] * (_PROMISE_AFTER_SUCCESS if is_success else _PROMISE_AFTER_FAILURE)
        promises[resource] = min(max(promise, _LEAST_PROMISE), 1.0)

    def _savings(self, deme: Deme, levels: Array) -> Array:
        """By resource: what its lowest level would save a tick."""
        return (levels - deme.block[0]) * self._level_costs


def _level_costs(instance: Instance) -> Array:
    """By resource: what a level costs for each tick, where lowering it can save that."""
    return instance.resources["level_cost"].clip(0) * instance.resources["renewable"]


def _choose_parent(fastest_first: Array, random: np.random.Generator) -> int:
    draw = random.random()
    if draw < _FROM_THE_FASTEST:
        return int(fastest_first[0])
    return int(fastest_first[-1] if draw < _FROM_THE_FASTEST + _FROM_THE_CHEAPEST else random.choice(fastest_first))


def lower_all_limits(deme: Deme, child: Chromosome) -> None:
    """Each by the same share of the levels that it can still go down, as a fleet out of balance gains nothing."""
    lowest, _ = deme.block
    kept = 0 if deme.random.random() < _TO_THE_LOWEST else deme.random.random()
    child.levels[:] = lowest + (kept * (child.levels - lowest)).astype(int)
