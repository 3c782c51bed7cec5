"""How a deme's chromosomes become plans: one strategy for each kind of deme."""

import copy
import functools
from abc import ABC, abstractmethod
from typing import ClassVar, Self

import numpy as np

from decoder.scheduling.chromosome import Chromosome, new_chromosome
from decoder.scheduling.generation.decoding import decode_published, decode_serial
from decoder.scheduling.generation.easing import ease
from decoder.scheduling.generation.handovers import hand_over
from decoder.scheduling.generation.justification import decode_by_gaps
from decoder.scheduling.generation.packer import (
    Packer,
    new_packer,
    with_common_calendar,
)
from decoder.scheduling.generation.pools import Pools, new_pools
from decoder.scheduling.instance import (
    FORWARD,
    NEVER,
    NONE,
    Array,
    Instance,
    has_max_lags,
    limits_at,
    modes_within,
    tasks_of_modes,
)
from decoder.scheduling.mirror import with_links_of
from decoder.scheduling.ordering import arrange, new_scratch
from decoder.scheduling.packed_plans import pack_flat_plan
from decoder.scheduling.schedule import FlatPlan, Schedule, new_schedule, plan_in
from decoder.scheduling.seeding import chromosome_of_packed
from islands.search import published
from islands.search.construction import PriorityRules
from islands.search.deme import Deme
from islands.search.makespan import forward_backward
from islands.search.makespan.modes import reduced_costs
from islands.search.messages import Kind
from islands.search.nsga2 import select, select_spread
from islands.search.parameters import Parameters
from islands.search.population import MISFIT, enrol, enrol_misfit, new_population
from islands.search.repair import repair

# Compiled code looks at no clock, so no call of it places more tasks than this.
_TASKS_PER_CALL = 200_000
_PUBLISHED_POPULATION = (10, 100)  # the fewest members, and the most
_PUBLISHED_POPULATION_TASKS = 200_000  # in all members together, between those bounds

# For duration alone, members by tasks. A large problem gets through fewer children, so it needs fewer to converge.
_POPULATIONS = {150: 100, 300: 30, 1500: 24, 5000: 8, 30_000: 8, 40_000: 3}
_WITH_MODES = 0.6  # of that size, as a child that chooses its modes takes longer
_MOST_WITH_MODES = 36
_SWITCHING_PRICE = 2  # A pass that chooses modes takes about as long as so many evaluations.
_EASING_PRICE = 10  # evaluations
_BOLD_EASING = 0.5  # the share of the passes that take it that the units will be there
_CYCLES = (5000, 500_000)  # the children over which the spread narrows to nothing: at first, and at most
# By the length of a cycle: the share of their tasks that two members must start at different times, as it begins.
_WIDEST_SPREADS = {5000: 0.6, 10_000: 0.8, 20_000: 0.87}
_SAME_START = 1 / 8  # Starts within this share of a mean task's length do not make two members differ.


class Strategy(ABC):
    """A generation scheme and a rule of selection, with the arrays that they work in."""

    kind: ClassVar[Kind]

    def __init__(self, instance: Instance, parameters: Parameters, size: int) -> None:
        self.instance = instance
        self.parameters = parameters
        self.size = size
        self.population = new_population(instance, 2 * size)
        self.schedule = new_schedule(instance)
        self.scratch = new_scratch(instance)
        self.batch = max(1, _TASKS_PER_CALL // len(instance.tasks))

    @functools.cached_property
    def pools(self) -> Pools | None:
        return new_pools(self.instance)  # They are large, and a slice never needs them.

    @functools.cached_property
    def packer(self) -> Packer:
        return new_packer(self.instance)  # Routing has no use for one.

    @functools.cached_property
    def rules(self) -> PriorityRules:
        return PriorityRules(self.instance)

    def relinked(self, instance: Instance) -> Self:
        """For an instance that differs only in having fewer links, and narrower windows. It shares the work arrays."""
        other = copy.copy(self)
        other.instance = instance
        other.pools = self.pools
        vars(other).pop("rules", None)
        return other

    def prepare(self, deme: Deme) -> None:
        """Gets ready for a deme whose memory was just loaded."""
        deme.experience.age = max(deme.experience.age, deme.assignment.age)

    def evaluate(self, deme: Deme, slots: Array) -> None:
        """Repairs, decodes and enrols the chromosomes that were put in these slots."""
        for slot in slots:
            if excess := repair(self.instance, deme.chromosome(slot), self.schedule, deme.rng):
                enrol_misfit(self.population, slot, excess)
            else:
                totals = self.decode(deme.chromosome(slot)).totals[0]
                enrol(self.population, slot, totals["duration"], totals["cost"], totals["violation"])
        deme.spent += len(slots)

    def select(self, deme: Deme) -> None:
        deme.living = select(self.population, self.size)

    @abstractmethod
    def decode(self, chromosome: Chromosome) -> Schedule:
        """With its draws. The schedule is overwritten by the next call of any method."""

    def date(self, chromosome: Chromosome) -> None:
        """As `decode`, but it may leave out the draws, and then prices the plan at the chromosome's levels."""
        self.decode(chromosome)

    def emigrant(self, chromosome: Chromosome) -> Chromosome:
        """A member in the form that all strategies read."""
        return chromosome

    def immigrant(self, chromosome: Chromosome) -> Chromosome:
        """The reverse. It may change the chromosome that it is given."""
        return chromosome

    def adopt(self, deme: Deme, plan: FlatPlan) -> Array:
        """Adds a member for a plan, and returns its slot."""
        return self.add(deme, [self.immigrant(self.chromosome_for(plan))])

    def chromosome_for(self, plan: FlatPlan) -> Chromosome:
        return chromosome_of_packed(self.instance, pack_flat_plan(self.instance, plan))

    def add(self, deme: Deme, chromosomes: list[Chromosome]) -> Array:
        """Evaluates no more than a population's worth of new members, and returns their slots."""
        slots = deme.free_slots(len(chromosomes))
        for slot, chromosome in zip(slots, chromosomes, strict=False):
            deme.put(slot, chromosome)
        self.evaluate(deme, slots)
        return slots


class RoutingStrategy(Strategy):
    """Decodes by the serial scheme, in which each task draws its resources from the cheapest sources."""

    kind = Kind.ROUTING

    def decode(self, chromosome: Chromosome) -> Schedule:
        decode_serial(self.instance, chromosome, self.schedule, self.pools)
        return self.schedule


class GapFillingStrategy(Strategy):
    """Decodes by putting each task into the first gap that fits it."""

    kind = Kind.GAP_FILLING

    def __init__(self, instance: Instance, parameters: Parameters, size: int) -> None:
        opens_later = instance.projects["indirect_cost"].any() or not (instance.hammock_edges & 1).all()
        # Its decoder holds back only the work that opens a project or a hammock.
        instance = instance._replace(delay_can_pay=instance.delay_can_pay and bool(opens_later))
        super().__init__(with_common_calendar(instance), parameters, size)

    def relinked(self, instance: Instance) -> Self:
        other = super().relinked(instance)
        other.packer = self.packer._replace(mirror=with_links_of(self.packer.mirror, instance))
        return other

    def date(self, chromosome: Chromosome) -> None:
        self.schedule.stocks["limit"] = limits_at(self.instance, chromosome.levels)
        decode_by_gaps(self.instance, chromosome, self.schedule, self.packer, self.scratch, False)

    def decode(self, chromosome: Chromosome) -> Schedule:
        self.date(chromosome)
        hand_over(self.instance, chromosome, self.schedule, self.packer, self.pools, self.scratch)
        return self.schedule

    def ease(self, deme: Deme, chromosome: Chromosome, margin: int = 0) -> None:
        """Gives each task the cheapest mode that ends no project later. The chromosome's modes must fit its limits."""
        instance = self.instance
        limits = self.schedule.stocks["limit"] = limits_at(instance, chromosome.levels)
        decode_by_gaps(instance, chromosome, self.schedule, self.packer, self.scratch, True)
        self.scratch.keys[:] = -self.schedule.latest_edges[1::2]
        arrange(instance, chromosome, FORWARD, self.scratch)
        is_open = modes_within(instance, limits) & (instance.tasks["mode_leader"] == NONE)[tasks_of_modes(instance)]
        ease(instance, self.packer, chromosome, self.schedule, is_open, deme.random.random() < _BOLD_EASING, margin)
        chromosome.genes["hold"] = 0
        deme.spent += _EASING_PRICE

    def chromosome_for(self, plan: FlatPlan) -> Chromosome:
        chromosome = super().chromosome_for(plan)
        chromosome.genes["hold"] = plan.edges[::2]
        return chromosome

    def immigrant(self, chromosome: Chromosome) -> Chromosome:
        chromosome.route_bounds[:] = 0
        return chromosome


class MakespanStrategy(Strategy):
    """Gap filling at the highest limits, forward, backward and forward again. Its members have no cost."""

    kind = Kind.MAKESPAN

    def __init__(self, instance: Instance, parameters: Parameters, size: int) -> None:
        instance = with_common_calendar(instance)
        super().__init__(instance, parameters, size)
        no_routes = self.population.routes[:, :0].copy()  # Gap filling follows none, and they would be large.
        self.population = self.population._replace(routes=no_routes)
        costs = reduced_costs(instance, self.rules.path_share())
        self.space = forward_backward.new_workspace(instance, costs, 2 * size, self.scratch)
        self.child_price = forward_backward.PASSES * (_SWITCHING_PRICE if _has_many_modes(instance) else 1)
        self._has_max_lags = has_max_lags(instance)
        self._tolerance = int(_SAME_START * instance.modes["length"].mean())

    def prepare(self, deme: Deme) -> None:
        forward_backward.recall(self.instance, self.population, self.schedule, self.packer, self.space, deme.ranked())

    def evaluate(self, deme: Deme, slots: Array) -> None:
        deme.spent += self.fill(slots, 0, deme.rng)

    def has_parents(self, deme: Deme) -> bool:
        """Whether the rules have built its first members, and the modes of one fit the limits."""
        return deme.experience.built >= self.size and deme.least_violation() < MISFIT

    def slots_for_a_generation(self, deme: Deme) -> Array:
        """Free ones, as many as one call may fill and the deme can pay for."""
        return deme.free_slots(min(self.size, 1 + min(self.batch, deme.left()) // self.child_price))

    def fill(self, slots: Array, parents: int, rng: Array, hopeless: int = NEVER) -> int:
        """With children of the best so many members; or, with none, by improving what the slots hold.

        Returns the evaluations that this took. A child that first ends after `hopeless` is not improved.
        """
        arrays = self.population, self.schedule, self.packer, self.space
        spared = forward_backward.breed(self.instance, *arrays, parents, slots, hopeless, rng)
        return self.child_price * len(slots) - int(spared)

    def select(self, deme: Deme) -> None:
        """The spread narrows to nothing over a cycle. Cycles double, as the search does not know how long it has.

        A longer cycle begins wider.
        """
        born = deme.experience.born
        cycle, longest = _CYCLES
        while born >= cycle and cycle < longest:
            born -= cycle
            cycle *= 2
        share_left = 1 - born % cycle / cycle
        widest = float(np.interp(cycle, list(_WIDEST_SPREADS), list(_WIDEST_SPREADS.values())))
        distance = widest * share_left * len(self.instance.tasks)
        deme.living = select_spread(self.population, self.space.starts, self.size, distance, self._tolerance)

    def decode(self, chromosome: Chromosome) -> Schedule:
        forward_backward.pack_member(self.instance, chromosome, self.schedule, self.packer)
        hand_over(self.instance, chromosome, self.schedule, self.packer, self.pools, self.scratch)
        return self.schedule

    def list_by_start(self, chromosome: Chromosome) -> Array:
        """Sorts the list by start, as far as the links allow, and returns the dates."""
        forward_backward.pack_member(self.instance, chromosome, self.schedule, self.packer)
        self.scratch.keys[:] = self.schedule.edges[::2]
        arrange(self.instance, chromosome, FORWARD, self.scratch)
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


class PublishedStrategy(Strategy):
    """Zou and Zhou's. Its members hold a priority for each task, where those of other strategies hold a list."""

    kind = Kind.PUBLISHED

    def __init__(self, instance: Instance, parameters: Parameters, adjacent: bool) -> None:
        fitting = _PUBLISHED_POPULATION_TASKS // len(instance.tasks)
        super().__init__(instance, parameters, int(np.clip(fitting, *_PUBLISHED_POPULATION)))
        self.adjacent = adjacent
        self.order = new_chromosome(instance).order

    def evaluate(self, deme: Deme, slots: Array) -> None:
        published.evaluate(
            self.instance, self.population, slots, self.schedule, self.scratch, self.order, self.adjacent, deme.rng
        )
        deme.spent += len(slots)

    def decode(self, chromosome: Chromosome) -> Schedule:
        decode_published(self.instance, self.emigrant(chromosome), self.schedule, self.adjacent)
        return self.schedule

    def emigrant(self, chromosome: Chromosome) -> Chromosome:
        published.list_by_priority(self.instance, chromosome.order, self.order, self.scratch)
        return chromosome._replace(order=self.order)

    def immigrant(self, chromosome: Chromosome) -> Chromosome:
        # A task's priority is its place counted from the end of the list.
        return chromosome._replace(order=np.argsort(chromosome.order[::-1], kind="stable").astype("i4"))


FOR_A_TRADE_OFF = {Kind.ROUTING: RoutingStrategy, Kind.GAP_FILLING: GapFillingStrategy}


def _has_many_modes(instance: Instance) -> bool:
    return len(instance.modes) >= 2 * len(instance.tasks)


def population_size(instance: Instance) -> int:
    tasks = len(instance.tasks)
    size = float(np.interp(tasks, list(_POPULATIONS), list(_POPULATIONS.values())))
    if _has_many_modes(instance):
        size = min(size * _WITH_MODES, _MOST_WITH_MODES)
    return max(2, int(size))  # One member alone would send no emigrant.


def new_strategy(kind: Kind, instance: Instance, method: str, parameters: Parameters) -> Strategy:
    if kind == Kind.PUBLISHED:
        return PublishedStrategy(instance, parameters, adjacent=method == "adjacent")
    if kind == Kind.MAKESPAN:
        return MakespanStrategy(instance, parameters, population_size(instance))
    size = int(np.clip(parameters.population_tasks // len(instance.tasks), *parameters.population))
    if len(instance.tasks) >= parameters.vast_population[0]:
        size = parameters.vast_population[1]
    return FOR_A_TRADE_OFF[kind](instance, parameters, size)
