"""Breeding as Zou and Zhou do: random first members, then crossover and mutation of priorities and modes."""

from decoder.scheduling.chromosome import Chromosome, new_chromosome
from islands.search import published
from islands.search.allocator import Terms
from islands.search.deme import Deme
from islands.search.operators.operator import Operator


class Published(Operator):
    name = "published"
    terms = Terms(least=1, usual=1)

    def is_ready(self, deme: Deme) -> bool:
        return True

    def run(self, deme: Deme) -> None:
        strategy = self.strategy
        slots = deme.free_slots(min(strategy.size, strategy.batch, deme.left()))
        if deme.living < strategy.size:
            for slot in slots:
                deme.put(slot, self._random_chromosome(deme))
        else:
            arrays = strategy.instance, strategy.population, deme.block
            published.breed(*arrays, deme.living, slots, strategy.scratch, deme.rng)
        strategy.evaluate(deme, slots)

    def _random_chromosome(self, deme: Deme) -> Chromosome:
        """Random priorities and modes. The first members have the highest levels, and later ones random levels."""
        tasks = self.strategy.instance.tasks
        chromosome = new_chromosome(self.strategy.instance)
        deme.random.shuffle(chromosome.order)
        chromosome.genes["mode"] = deme.random.integers(tasks["end_mode"] - tasks["first_mode"])
        return chromosome._replace(levels=deme.random_levels() if deme.living else deme.block[1])
