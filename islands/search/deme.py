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
    """It borrows its strategy's population: `load` fills that, and `memory` saves it for the next epoch."""

    def __init__(
        self,
        instance: Instance,
        population: Population,
        assignment: Assignment,
        random: np.random.Generator,
        stop_at: float,
    ) -> None:
        self.population = population
        self.assignment = assignment
        all_levels = instance.resources["lowest_level"], instance.resources["highest_level"]
        self.block = np.array(assignment.block or all_levels, "i8")  # the lowest levels, and the highest
        self.merged = np.array(assignment.merged, float)
        self.random = random  # for Python
        self.rng = random.integers(2**63, size=1).astype("u8")  # for kernels
        self.experience = Experience()
        self.living = 0  # members, at the last selection
        self.spent = 0  # evaluations, in this epoch
        self._stop_at = stop_at
        self._began = time.monotonic()

    def in_time(self) -> bool:
        return time.monotonic() < self._stop_at

    def seconds_left(self) -> float:
        return self._stop_at - time.monotonic()

    def must_polish(self, share: float) -> bool:
        """Whether the time left is no more than this share of the time that the deme has had."""
        return bool(self.living) and self.seconds_left() <= share * (time.monotonic() - self._began)

    def left(self) -> int:
        """The evaluations that it may still make. However short the time, a new deme gets to make one."""
        if not self.in_time() and (self.spent or self.living):
            return 0
        return max(0, self.assignment.evaluations - self.spent)

    def ranked(self) -> Array:
        """The slots of the living, best first."""
        return self.population.ranking[: self.living]

    def least_violation(self) -> float:
        """0 once a member is feasible, and infinite while there is no member."""
        return float(self.population.members["violation"][self.ranked()[0]]) if self.living else np.inf

    def best(self) -> Array:
        """The slots of the first front, by rising duration."""
        members = self.population.members
        ranked = self.ranked()
        is_first = (members["rank"] == 0) & (members["violation"] == 0)
        first = ranked[is_first[ranked]]
        return first[members["duration"][first].argsort(kind="stable")]

    def free_slots(self, count: int) -> Array:
        return (~self.population.members["alive"]).nonzero()[0][:count].astype("i4")

    def chromosome(self, slot: int) -> Chromosome:
        return chromosome_at(self.population, slot)

    def put(self, slot: int, chromosome: Chromosome) -> None:
        """Copies a chromosome into a slot, with its levels brought within the deme's."""
        assign(self.chromosome(slot), chromosome)
        self.population.levels[slot] = chromosome.levels.clip(*self.block)

    def random_levels(self) -> Array:
        return self.random.integers(self.block[0], self.block[1] + 1)

    def load(self, memory: DemeMemory | None) -> None:
        """Empties the population, and fills it from an earlier epoch's memory if there is one."""
        population = self.population
        population.members[:] = 0
        population.ranking[:] = np.arange(len(population.ranking))
        population.route_bounds[population.route_bounds[:, -1] > 0] = 0
        if not memory:
            return
        self.living = len(memory.members) // population.members.itemsize
        self.experience = memory.experience
        self.spent = self.experience.overspent
        for name in _STORED:
            rows = getattr(population, name)[: self.living]
            as_bytes(rows).reshape(-1)[:] = np.frombuffer(getattr(memory, name), "u1")
        for slot, (bounds, routes) in memory.routes.items():
            population.route_bounds[slot] = np.frombuffer(bounds, "i4")
            population.routes[slot, : population.route_bounds[slot, -1]] = np.frombuffer(routes, ROUTE)

    def memory(self) -> DemeMemory:
        """The living members and the experience. Routes are kept only where some task follows them."""
        population = self.population
        slots = self.ranked()
        routes = {}
        for place in np.flatnonzero(population.route_bounds[slots, -1]).tolist():
            chromosome = self.chromosome(slots[place])
            if (chromosome.genes["crew"] == ROUTED_CREW).any():
                bounds = chromosome.route_bounds
                routes[place] = bounds.tobytes(), chromosome.routes[: bounds[-1]].tobytes()
        self.experience.overspent = max(0, self.spent - self.assignment.evaluations)
        arrays = {name: memoryview(getattr(population, name).take(slots, axis=0).tobytes()) for name in _STORED}
        return DemeMemory(self.experience, routes=routes, **arrays)
