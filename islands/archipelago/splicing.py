"""The coordinator's own work on a sliced plan: dating the plan that is cut, and putting its slices together again.

It takes a few evaluations a round. Done here, a slice's gain reaches the front in the round that finds it.
"""

from collections.abc import Iterable

import numpy as np

from decoder.scheduling.chromosome import Chromosome, assign, from_bytes, to_bytes
from decoder.scheduling.instance import Array, Instance
from decoder.scheduling.packed_plans import pack_flat_plan
from decoder.scheduling.schedule import plan_in
from islands.search.makespan.strategy import MakespanStrategy
from islands.search.messages import WHOLE, Find, Migrant, SlicePlan, Slicing
from islands.search.parameters import Parameters
from islands.search.population import chromosome_at


class Splicer:
    def __init__(self, instance: Instance, parameters: Parameters) -> None:
        self._strategy = MakespanStrategy(instance, parameters, size=1)

    def dated(self, migrant: Migrant) -> tuple[Chromosome, Array] | None:
        """The migrant's plan after justification, listed by start, and its dates. None if it is not feasible."""
        _, data = migrant.pieces[0]
        chromosome = self._justified(from_bytes(self._strategy.instance, data))
        if chromosome is None:
            return None
        return chromosome, self._strategy.list_by_start(chromosome)

    def splice(self, slicing: Slicing, plans: Iterable[SlicePlan], to_beat: int) -> tuple[Migrant, Find] | None:
        """The sliced plan with these in the place of its slices, if that is feasible and shorter than `to_beat`."""
        strategy = self._strategy
        spliced = from_bytes(strategy.instance, slicing.chromosome)
        spliced.genes["hold"] = 0
        for plan in plans:
            tasks = np.frombuffer(plan.tasks, "i4")
            spliced.order[slicing.cuts[plan.slice] : slicing.cuts[plan.slice + 1]] = tasks
            spliced.genes["mode"][tasks] = np.frombuffer(plan.modes, "i4")
        chromosome = self._justified(spliced)
        if chromosome is None or strategy.population.members["duration"][0] >= to_beat:
            return None
        flat = plan_in(strategy.decode(chromosome))
        if flat.totals[0]["violation"]:
            return None
        packed = pack_flat_plan(strategy.instance, flat)
        migrant = Migrant([(WHOLE, to_bytes(chromosome))], packed.duration)
        return migrant, Find(packed.duration, packed.cost, tuple(packed.levels), packed.to_bytes(), deme="")

    def as_emigrant(self, migrant: Migrant) -> Migrant:
        """A spliced plan in the form that all strategies read."""
        _, data = migrant.pieces[0]
        chromosome = self._strategy.emigrant(from_bytes(self._strategy.instance, data))
        return Migrant([(WHOLE, to_bytes(chromosome))], migrant.duration)

    def _justified(self, chromosome: Chromosome) -> Chromosome | None:
        """It is the one member of the population until the next call."""
        strategy = self._strategy
        member = chromosome_at(strategy.population, 0)
        assign(member, strategy.immigrant(chromosome))
        fixed_random_state = np.zeros(1, "u8")
        strategy.fill(np.zeros(1, "i4"), 0, fixed_random_state)
        return None if strategy.population.members["violation"][0] else member
