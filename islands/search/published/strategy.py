"""The published NSGA-II, with either published way of drawing resources."""

import numpy as np

from decoder.scheduling.chromosome import Chromosome, new_chromosome
from decoder.scheduling.generation.decoding import decode_published
from decoder.scheduling.instance import Array, Instance
from decoder.scheduling.ordering import new_scratch
from decoder.scheduling.schedule import Schedule
from islands.search.deme import Deme
from islands.search.parameters import Parameters
from islands.search.published import operators as published
from islands.search.strategy import Strategy

_FEWEST_MEMBERS = 10
_MOST_MEMBERS = 100
_POPULATION_TASKS = 200_000  # in all members together, between those bounds


class PublishedStrategy(Strategy):
    """Its members hold a priority for each task, where those of other strategies hold a list."""

    def __init__(self, instance: Instance, parameters: Parameters, adjacent: bool) -> None:
        size = min(_MOST_MEMBERS, max(_FEWEST_MEMBERS, _POPULATION_TASKS // len(instance.tasks)))
        super().__init__(instance, parameters, size)
        self.adjacent = adjacent
        self.scratch = new_scratch(instance)
        self.order = new_chromosome(instance).order

    def evaluate(self, deme: Deme, slots: Array) -> None:
        published.evaluate(
            self.instance, self.population, slots, self.schedule, self.scratch, self.order, self.adjacent, deme.rng
        )
        deme.spent += len(slots)

    def breed(self, deme: Deme) -> None:
        slots = deme.free_slots(min(self.size, self.batch, deme.left()))
        if deme.living < self.size:
            for slot in slots:
                deme.put(slot, self._random_chromosome(deme))
        else:
            published.breed(self.instance, self.population, deme.block, deme.living, slots, self.scratch, deme.rng)
        self.evaluate(deme, slots)

    def decode(self, chromosome: Chromosome) -> Schedule:
        decode_published(self.instance, self.emigrant(chromosome), self.schedule, self.adjacent)
        return self.schedule

    def emigrant(self, chromosome: Chromosome) -> Chromosome:
        published.list_by_priority(self.instance, chromosome.order, self.order, self.scratch)
        return chromosome._replace(order=self.order)

    def immigrant(self, chromosome: Chromosome) -> Chromosome:
        # A task's priority is its place counted from the end of the list.
        return chromosome._replace(order=np.argsort(chromosome.order[::-1], kind="stable").astype("i4"))

    def _random_chromosome(self, deme: Deme) -> Chromosome:
        """Random priorities and modes. The first members have the highest levels, and later ones random levels."""
        tasks = self.instance.tasks
        chromosome = new_chromosome(self.instance)
        deme.random.shuffle(chromosome.order)
        chromosome.genes["mode"] = deme.random.integers(tasks["end_mode"] - tasks["first_mode"])
        return chromosome._replace(levels=deme.random_levels() if deme.living else deme.block[1])
