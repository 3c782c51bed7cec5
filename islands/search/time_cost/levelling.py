"""Resource levelling: a child has one of its parent's limits lowered, and is listed anew to end no later.

A walk moves a few tasks at a time, and in a large network a lower limit upsets far more than that.
"""

import numpy as np

from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.generation.gap_filling import lower_limits
from decoder.scheduling.generation.packer import Packer
from decoder.scheduling.instance import Array, Instance
from decoder.scheduling.ordering import Scratch
from islands.search.deme import Deme
from islands.search.dominance import extends, staircase
from islands.search.parameters import Parameters
from islands.search.random_numbers import log_uniform_between
from islands.search.redispatching import Redispatcher
from islands.search.repair import repair
from islands.search.strategy import Strategy

_DEEPEST_CUT = 0.3  # of the levels that a limit can still go down
_TRADES = 0.3  # the share of children in which another limit rises, for less than is saved
_FROM_THE_CHEAPEST = 0.5  # the share of children of the cheapest member; the others are of any on the first front


class Levelling:
    def __init__(self, instance: Instance, packer: Packer, scratch: Scratch, parameters: Parameters) -> None:
        self._instance = instance
        self._packer = packer
        self._redispatcher = Redispatcher(instance, packer, scratch, parameters.dispatch_effort)
        self._level_costs = instance.resources["level_cost"].clip(0) * instance.resources["renewable"]

    def is_due(self, deme: Deme) -> bool:
        """Whether it has earned another try, and some member of the first front has a limit to lower."""
        if not self._redispatcher.is_due(deme) or deme.least_violation():
            return False
        return bool(self._savings(deme, deme.population.levels[deme.best()]).any())

    def note_other_work(self, deme: Deme, evaluations: int) -> None:
        self._redispatcher.note_other_work(deme, evaluations)

    def breed(self, strategy: Strategy, deme: Deme) -> None:
        members = deme.population.members
        best = deme.best()
        front = staircase(members[best][["duration", "cost"]].tolist())
        candidates = best[self._savings(deme, deme.population.levels[best]).any(axis=1)]
        slot = candidates[-1] if deme.random.random() < _FROM_THE_CHEAPEST else deme.random.choice(candidates)
        parent = deme.chromosome(slot)
        edges = strategy.decode(parent).edges
        child = parent._replace(order=parent.order.copy(), genes=parent.genes.copy(), levels=parent.levels.copy())
        self.lower_a_limit(deme, child)
        weights = self._redispatcher.choose_weights(deme)
        if not repair(self._instance, child, strategy.schedule, deme.rng):
            lower_limits(self._instance, self._packer, strategy.schedule.stocks)
            self._redispatcher.relist(deme, child, edges, weights, enough=int(members["duration"][slot]))
        (added,) = members[strategy.add(deme, [child])]
        gained = not added["violation"] and extends(front, added["duration"], added["cost"])
        self._redispatcher.note_child(deme, weights, gained)

    def lower_a_limit(self, deme: Deme, child: Chromosome) -> None:
        """The more a limit can still save, the likelier it is the one."""
        random = deme.random
        lowest, highest = deme.block
        odds = np.cumsum(self._savings(deme, child.levels))
        resource = int(np.searchsorted(odds, random.random() * odds[-1], side="right"))
        room = int(child.levels[resource] - lowest[resource])
        cut = min(room, int(log_uniform_between(random, 1, 2 + _DEEPEST_CUT * room)))
        child.levels[resource] -= cut
        other = random.choice(np.flatnonzero(self._level_costs))
        if other != resource and random.random() < _TRADES:
            affordable = cut * self._level_costs[resource] / self._level_costs[other]
            child.levels[other] += min(int(affordable * random.random()), highest[other] - child.levels[other])

    def _savings(self, deme: Deme, levels: Array) -> Array:
        """By resource: what its lowest level would save a tick."""
        return (levels - deme.block[0]) * self._level_costs
