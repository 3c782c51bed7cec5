"""The search where only the duration counts."""

import numpy as np

from decoder.kernels.decoding import decode_packed
from decoder.kernels.layout import Array, Chromosome, Instance
from decoder.kernels.packing import Packer
from decoder.kernels.schedule import Schedule
from islands.search import justifying
from islands.search.burdens import mode_burdens
from islands.search.island import Island
from islands.search.rules import Rules
from islands.search.strategy import KNOBS, Strategy


class Shortening(Strategy):
    def __init__(self, instance: Instance, packer: Packer) -> None:
        super().__init__(instance, KNOBS.get("size", 60))
        self.rules = Rules(instance, self.schedule)
        self.bench = justifying.new_bench(instance, packer, mode_burdens(instance, self.rules.path_share()), 2 * self.size)
        self.bench.knobs[:] = [KNOBS.get(f"k{i}", v) for i, v in enumerate([4, 40, 4, 1.0, 6, 12, 2, 0.3, 4, 1, 0.5] + [0] * 5)]

    def prepare(self, island: Island) -> None:
        justifying.recall(self.instance, self.population, self.schedule, self.bench, island.ranked())

    def evaluate(self, island: Island, slots: Array) -> None:
        self._fill(island, slots, parents=0)

    def breed(self, island: Island) -> None:
        children = min(self.size, -(-min(self.batch, island.left()) // justifying.PASSES))
        slots = island.free_slots(children)
        if island.memory.get("age", 0) < self.size:
            for slot in slots:
                island.put(slot, self.rules.build(island.block[1], island.random))
            self._fill(island, slots, parents=0)
        else:
            self._fill(island, slots, island.living)
        island.memory["age"] = island.memory.get("age", 0) + children

    def select(self, island: Island) -> None:
        age = island.memory.get("age", 0)
        cycle = KNOBS.get("cycle", 5000)
        while age >= cycle:
            age, cycle = age - cycle, min(cycle * KNOBS.get("dbl", 2), 500_000)
        distance = len(self.instance.tasks) * KNOBS.get("spread", 0.5) * (1 - age % cycle / cycle)
        island.living = justifying.select_spread(self.population, self.bench.starts, self.size, distance)

    def decode(self, chromosome: Chromosome) -> Schedule:
        decode_packed(self.instance, chromosome, self.schedule, self.bench.packer, self.bench.scratch)
        return self.schedule

    def _fill(self, island: Island, slots: Array, parents: int) -> None:
        justifying.breed(self.instance, self.population, self.schedule, self.bench, parents, slots, island.dice)
        island.spent += justifying.PASSES * len(slots)
