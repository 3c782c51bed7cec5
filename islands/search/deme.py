"""One population during an epoch: its members, what it has learnt, and what it may spend."""

import time

import numpy as np

from decoder.scheduling.chromosome import ROUTE, ROUTED_CREW, Chromosome, assign
from decoder.scheduling.instance import Array, Instance, as_bytes
from islands.search.memory import DemeMemory, Experience
from islands.search.messages import Assignment
from islands.search.population import Population, chromosome_at

_STORED = ("members", "orders", "genes", "levels")


class Deme:
    def __init__(
        self,
        instance: Instance,
        population: Population,
        assignment: Assignment,
        random: np.random.Generator,
        stop_at: float,
    ) -> None:
        self.population, self.assignment, self.random, self._stop_at = population, assignment, random, stop_at
        all_levels = instance.resources["lowest_level"], instance.resources["highest_level"]
        self.block = np.array(assignment.block or all_levels, "i8")
        self.merged = np.array(assignment.merged, float)
        self.rng = random.integers(2**63, size=1).astype("u8")
        self.experience = Experience()
        self.living = self.spent = 0
        self._began = time.monotonic()

    def in_time(self) -> bool:
        return time.monotonic() < self._stop_at

    def seconds_left(self) -> float:
        return self._stop_at - time.monotonic()

    def must_polish(self, share: float) -> bool:
        """Whether the time left is no more than this share of the time that the deme has had."""
        return bool(self.living) and self.seconds_left() <= share * (time.monotonic() - self._began)

    def left(self) -> int:
        """Evaluations. However short the time, a new deme gets to make one."""
        out_of_time = not self.in_time() and (self.spent or self.living)
        return 0 if out_of_time else max(0, self.assignment.evaluations - self.spent)

    def ranked(self) -> Array:
        return self.population.ranking[: self.living]

    def least_violation(self) -> float:
        return float(self.population.members["violation"][self.ranked()[0]]) if self.living else np.inf

    def best(self) -> Array:
        """The slots of the first front, by rising duration."""
        members, ranked = self.population.members, self.ranked()
        first = ranked[((members["rank"] == 0) & (members["violation"] == 0))[ranked]]
        return first[members["duration"][first].argsort(kind="stable")]

    def free_slots(self, count: int) -> Array:
        return (~self.population.members["alive"]).nonzero()[0][:count].astype("i4")

    def chromosome(self, slot: int) -> Chromosome:
        return chromosome_at(self.population, slot)

    def put(self, slot: int, chromosome: Chromosome) -> None:
        assign(self.chromosome(slot), chromosome)
        self.population.levels[slot] = chromosome.levels.clip(*self.block)

    def random_levels(self) -> Array:
        return self.random.integers(self.block[0], self.block[1] + 1)

    def load(self, memory: DemeMemory | None) -> None:
        population = self.population
        population.members[:] = 0
        population.ranking[:] = np.arange(len(population.ranking))
        population.route_bounds[population.route_bounds[:, -1] > 0] = 0
        if not memory:
            return
        self.living, self.experience = len(memory.members) // population.members.itemsize, memory.experience
        self.spent = self.experience.overspent
        for name in _STORED:
            rows = getattr(population, name)[: self.living]
            as_bytes(rows).reshape(-1)[:] = np.frombuffer(getattr(memory, name), "u1")
        for slot, (bounds, routes) in memory.routes.items():
            population.route_bounds[slot] = np.frombuffer(bounds, "i4")
            population.routes[slot, : population.route_bounds[slot, -1]] = np.frombuffer(routes, ROUTE)

    def memory(self) -> DemeMemory:
        population, slots, routes = self.population, self.ranked(), {}
        for place in np.flatnonzero(population.route_bounds[slots, -1]).tolist():
            own = self.chromosome(slots[place])
            if (own.genes["crew"] == ROUTED_CREW).any():
                routes[place] = own.route_bounds.tobytes(), own.routes[: own.route_bounds[-1]].tobytes()
        self.experience.overspent = max(0, self.spent - self.assignment.evaluations)
        arrays = {name: memoryview(getattr(population, name).take(slots, axis=0).tobytes()) for name in _STORED}
        return DemeMemory(self.experience, routes=routes, **arrays)
