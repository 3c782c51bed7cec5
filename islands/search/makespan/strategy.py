"""The search where only the duration counts."""

import numpy as np

from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.generation.decoding import hand_over
from decoder.scheduling.generation.gap_filling import new_packer
from decoder.scheduling.generation.justification import pack_forward
from decoder.scheduling.instance import FORWARD, Array, Instance
from decoder.scheduling.ordering import arrange
from decoder.scheduling.schedule import Schedule, plan_in
from islands.search.construction import PriorityRules
from islands.search.deme import Deme
from islands.search.makespan import forward_backward
from islands.search.makespan.reduced_costs import reduced_costs
from islands.search.makespan.selection import select_spread
from islands.search.parameters import Parameters
from islands.search.strategy import Strategy


class MakespanStrategy(Strategy):
    def __init__(self, instance: Instance, parameters: Parameters) -> None:
        # A large problem gets through fewer children, so it needs a smaller population to converge.
        size = int(np.interp(len(instance.tasks), (150, 300, 1500, 5000), (60, 30, 24, 8)))
        super().__init__(instance, parameters, size)
        self.rules, packer = PriorityRules(instance), new_packer(instance)
        costs = reduced_costs(instance, self.rules.path_share())
        self.space = forward_backward.new_workspace(instance, packer, costs, 2 * size)

    def prepare(self, deme: Deme) -> None:
        forward_backward.recall(self.instance, self.population, self.schedule, self.space, deme.ranked())

    def evaluate(self, deme: Deme, slots: Array) -> None:
        self._fill(deme, slots, parents=0)

    def breed(self, deme: Deme) -> None:
        slots = deme.free_slots(min(self.size, 1 + min(self.batch, deme.left()) // forward_backward.PASSES))
        founding = deme.experience.built < self.size
        for slot in slots if founding else ():
            deme.put(slot, self.immigrant(self.rules.build(deme.block[1], deme.random)))
            deme.experience.built += 1
        self._fill(deme, slots, parents=0 if founding else deme.living)
        deme.experience.age += len(slots)

    def select(self, deme: Deme) -> None:
        """The spread narrows to nothing over a cycle. Cycles double, as the search does not know how long it has."""
        born, (cycle, longest) = deme.experience.age, self.parameters.cycles
        while born >= cycle and cycle < longest:
            born, cycle = born - cycle, 2 * cycle
        distance = self.parameters.widest_spread * (1 - born % cycle / cycle) * len(self.instance.tasks)
        deme.living = select_spread(self.population, self.space.starts, self.size, distance)

    def decode(self, chromosome: Chromosome) -> Schedule:
        pack_forward(self.instance, chromosome, self.schedule, self.space.packer)
        hand_over(self.instance, chromosome, self.schedule, self.space.packer, self.space.scratch)
        return self.schedule

    def emigrant(self, chromosome: Chromosome) -> Chromosome:
        return self.chromosome_for(plan_in(self.decode(chromosome)))

    def immigrant(self, chromosome: Chromosome) -> Chromosome:
        chromosome.route_bounds[:], chromosome.levels[:] = 0, self.instance.resources["highest_level"]
        if chromosome.genes["overtakes"].any():
            chromosome.genes["overtakes"] = False
            self.space.scratch.keys[:] = 0
            arrange(self.instance, chromosome, FORWARD, self.space.scratch)
        return chromosome

    def _fill(self, deme: Deme, slots: Array, parents: int) -> None:
        forward_backward.breed(self.instance, self.population, self.schedule, self.space, parents, slots, deme.rng)
        deme.spent += forward_backward.PASSES * len(slots)
