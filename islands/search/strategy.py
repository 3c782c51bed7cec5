"""What the ways of breeding have in common."""

from abc import ABC, abstractmethod

from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.instance import Array, Instance
from decoder.scheduling.packed_plans import pack_flat_plan
from decoder.scheduling.schedule import FlatPlan, Schedule, new_schedule
from decoder.scheduling.seeding import chromosome_of_packed
from islands.search.deme import Deme
from islands.search.nsga2 import select
from islands.search.parameters import Parameters
from islands.search.population import new_population

# Compiled code looks at no clock, so no call of it places more tasks than this.
_TASKS_PER_CALL = 200_000


class Strategy(ABC):
    """A generation scheme and the operators that suit it, with the arrays that they work in."""

    polishes = False
    adopts_polished = False  # With routes, a polished member crowds out those that local search can still improve.

    def __init__(self, instance: Instance, parameters: Parameters, size: int) -> None:
        self.instance, self.parameters, self.size = instance, parameters, size
        self.population = new_population(instance, 2 * size)
        self.schedule = new_schedule(instance)
        self.batch = max(1, _TASKS_PER_CALL // len(instance.tasks))

    def prepare(self, deme: Deme) -> None:  # noqa: B027
        """Gets ready for a deme whose memory was just loaded."""

    @abstractmethod
    def evaluate(self, deme: Deme, slots: Array) -> None:
        """Repairs, decodes and enrols the chromosomes that were put in these slots."""

    @abstractmethod
    def breed(self, deme: Deme) -> None:
        """Takes a step toward adding to the population, within what the deme has left to spend."""

    def relist(self, deme: Deme, chromosome: Chromosome) -> None:  # noqa: B027
        """May give a chromosome that a priority rule has just built a list that suits the scheme better."""

    def select(self, deme: Deme) -> None:
        deme.living = select(self.population, self.size)

    @abstractmethod
    def decode(self, chromosome: Chromosome) -> Schedule:
        """With its draws. The schedule is overwritten by the next call of any method."""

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
