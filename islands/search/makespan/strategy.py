"""The search where only the duration counts."""

import functools

import numpy as np

from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.generation.handovers import hand_over
from decoder.scheduling.generation.packer import new_packer, with_common_calendar
from decoder.scheduling.generation.pools import Pools, new_pools
from decoder.scheduling.instance import FORWARD, Array, Instance, has_max_lags
from decoder.scheduling.ordering import arrange
from decoder.scheduling.schedule import Schedule, plan_in
from islands.search.construction import PriorityRules
from islands.search.deme import Deme
from islands.search.dispatch_rules import DispatchRules
from islands.search.makespan import forward_backward
from islands.search.makespan.reduced_costs import reduced_costs
from islands.search.makespan.selection import select_spread
from islands.search.parameters import Parameters
from islands.search.population import MISFIT
from islands.search.redispatching import Redispatcher
from islands.search.strategy import Strategy

# Members by tasks. A large problem gets through fewer children, so it needs a smaller population to converge.
_POPULATIONS = {150: 60, 300: 30, 1500: 24, 5000: 8, 30_000: 8, 40_000: 3}
_WITH_MODES = 0.6  # of that size, as a child that chooses its modes takes longer
_SWITCHING_PRICE = 2  # A pass that chooses modes takes about as long as so many evaluations.
_SAME_START = 1 / 8  # Starts within this share of a mean task's length do not make two members differ.


def _has_many_modes(instance: Instance) -> bool:
    return len(instance.modes) >= 2 * len(instance.tasks)


def population_size(instance: Instance) -> int:
    tasks = len(instance.tasks)
    size = float(np.interp(tasks, list(_POPULATIONS), list(_POPULATIONS.values())))
    if _has_many_modes(instance):
        size *= _WITH_MODES
    return max(2, int(size))  # One member alone would send no emigrant.


class MakespanStrategy(Strategy):
    """Gap filling at the highest limits. Its members have no cost."""

    def __init__(self, instance: Instance, parameters: Parameters, size: int) -> None:
        instance = with_common_calendar(instance)
        super().__init__(instance, parameters, size)
        no_routes = self.population.routes[:, :0].copy()  # Gap filling follows none, and they would be large.
        self.population = self.population._replace(routes=no_routes)
        self.rules = PriorityRules(instance)
        self.packer = new_packer(instance)
        self.space = forward_backward.new_workspace(
            instance, reduced_costs(instance, self.rules.path_share()), 2 * size
        )
        self._dispatch_rules = DispatchRules(instance, self.packer, self.schedule, self.space.scratch)
        self._redispatcher = Redispatcher(instance, self.packer, self.space.scratch, parameters.dispatch_effort)
        self._child_price = forward_backward.PASSES * (_SWITCHING_PRICE if _has_many_modes(instance) else 1)
        self._has_max_lags = has_max_lags(instance)
        self._tolerance = int(_SAME_START * instance.modes["length"].mean())

    @functools.cached_property
    def _pools(self) -> Pools | None:
        return new_pools(self.instance)  # They are large, and a slice never needs them.

    def prepare(self, deme: Deme) -> None:
        forward_backward.recall(self.instance, self.population, self.schedule, self.packer, self.space, deme.ranked())

    def evaluate(self, deme: Deme, slots: Array) -> None:
        self.fill(slots, 0, deme.rng)
        deme.spent += self._child_price * len(slots)

    def fill(self, slots: Array, parents: int, rng: Array) -> None:
        """With children of the best so many members; or, with none, by improving what the slots hold."""
        arrays = self.population, self.schedule, self.packer, self.space
        forward_backward.breed(self.instance, *arrays, parents, slots, rng)

    def breed(self, deme: Deme) -> None:
        slots = deme.free_slots(min(self.size, 1 + min(self.batch, deme.left()) // self._child_price))
        if deme.experience.built < self.size:
            self._found(deme, slots)
        elif self._redispatcher.is_due(deme) and deme.least_violation() < MISFIT:
            self._redispatch(deme)
        else:
            self.fill(slots, deme.living, deme.rng)
            work = self._child_price * len(slots)
            deme.spent += work
            deme.experience.age += len(slots)
            self._redispatcher.note_other_work(deme, work)

    def _found(self, deme: Deme, slots: Array) -> None:
        """Fills the slots with members that rules build."""
        for slot in slots:
            chromosome = self.rules.build(deme.block[1], deme.random)
            self.relist(deme, chromosome)
            deme.put(slot, self.immigrant(chromosome))
            deme.experience.built += 1
        self.evaluate(deme, slots)

    def relist(self, deme: Deme, chromosome: Chromosome) -> None:
        self._dispatch_rules.relist(deme, chromosome, counts_costs=False)

    def _redispatch(self, deme: Deme) -> None:
        """Adds one child of the best member."""
        members = self.population.members
        best = deme.ranked()[0]
        slots = deme.free_slots(1)
        deme.put(slots[0], deme.chromosome(best))
        child = deme.chromosome(slots[0])
        weights = self._redispatcher.choose_weights(deme)
        forward_backward.pack_member(self.instance, child, self.schedule, self.packer)
        self._redispatcher.relist(deme, child, self.schedule.edges, weights)
        self.evaluate(deme, slots)
        before, after = members[["violation", "duration"]][[best, slots[0]]].tolist()
        self._redispatcher.note_child(deme, weights, after < before)

    def select(self, deme: Deme) -> None:
        """The spread narrows to nothing over a cycle. Cycles double, as the search does not know how long it has."""
        born = deme.experience.age
        cycle, longest = self.parameters.cycles
        while born >= cycle and cycle < longest:
            born -= cycle
            cycle *= 2
        share_left = 1 - born % cycle / cycle
        distance = self.parameters.widest_spread * share_left * len(self.instance.tasks)
        deme.living = select_spread(self.population, self.space.starts, self.size, distance, self._tolerance)

    def decode(self, chromosome: Chromosome) -> Schedule:
        forward_backward.pack_member(self.instance, chromosome, self.schedule, self.packer)
        hand_over(self.instance, chromosome, self.schedule, self.packer, self._pools, self.space.scratch)
        return self.schedule

    def list_by_start(self, chromosome: Chromosome) -> Array:
        """Sorts the list by start, as far as the links allow, and returns the dates."""
        forward_backward.pack_member(self.instance, chromosome, self.schedule, self.packer)
        self.space.scratch.keys[:] = self.schedule.edges[::2]
        arrange(self.instance, chromosome, FORWARD, self.space.scratch)
        return self.schedule.edges

    def emigrant(self, chromosome: Chromosome) -> Chromosome:
        plan = plan_in(self.decode(chromosome))
        emigrant = self.chromosome_for(plan)
        if self._has_max_lags:  # A list by start does not say which tasks must wait for a later one.
            emigrant.genes["hold"] = plan.edges[::2]
        return emigrant

    def immigrant(self, chromosome: Chromosome) -> Chromosome:
        chromosome.route_bounds[:] = 0
        chromosome.levels[:] = self.instance.resources["highest_level"]
        chromosome.genes["overtakes"] = True  # Gap filling mends a loose link whichever end comes first.
        return chromosome
