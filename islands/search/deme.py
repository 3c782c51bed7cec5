"""One population: its members, what it has learnt, what it may spend, and what an island remembers of it."""

import time
from typing import Protocol

import numpy as np
from msgspec import Struct, field

from decoder.relaxation.crashing import Basis
from decoder.scheduling.chromosome import ROUTE, ROUTED_CREW, Chromosome, assign
from decoder.scheduling.instance import Array, Instance, as_bytes
from decoder.scheduling.schedule import FlatPlan
from islands.search.allocator import Allocator
from islands.search.dominance import Point, extends, staircase
from islands.search.messages import Assignment, Earning
from islands.search.population import Population, chromosome_at

_STORED = ("members", "orders", "genes", "levels")


class Walk(Struct):
    """A run of simulated annealing from one member. It may well outlast an epoch."""

    objective: tuple[int, float, float, float, float]  # the fields of an `Objective`
    temperature: float  # at its start
    scale: float  # what its gain is measured against
    length: int  # evaluations
    goal: str
    style: str
    current: bytes  # chromosomes
    best: bytes
    done: int = 0  # evaluations
    first_value: float | None = None
    best_value: float | None = None


class Cooling(Struct):
    """A walk of resequencing. Its length is in turns, and its temperature is that at its start."""

    temperature: float
    length: int
    current: bytes  # a chromosome
    done: int = 0


class Shift(Struct):
    """A walk of shifting. Its length is in tasks placed. `last_finishes` go by project."""

    length: int
    last_finishes: list[int]
    current: bytes  # a chromosome
    done: int = 0


class Start(Struct, array_like=True):
    """The settings of a priority rule, and what they built."""

    duration: int
    cost: float
    rule: list[float]
    levels: list[int]


class Rung(Struct, array_like=True):
    """A choice of modes, compressed, and the figures of the plan that had it."""

    duration: int
    cost: float
    modes: bytes


class Experience(Struct):
    """What a deme has learnt of its problem."""

    age: int = 0  # evaluations
    overspent: int = 0  # evaluations, which the next epochs make up for
    seeded: bool = False  # it began from others' plans
    slicing: int = 0  # the number of the slicing under which a slice's members were evaluated
    operators: Allocator = field(default_factory=Allocator)

    # Rules
    built: int = 0  # members
    starts: list[Start] = []  # the undominated ones

    # Annealing
    walk: Walk | None = None
    merits: list[float] = []  # the weight of each move
    goals: Allocator = field(default_factory=Allocator)
    styles: Allocator = field(default_factory=Allocator)

    # Crashing and splicing
    rungs: list[Rung] = []  # the undominated ones, which are many more than the population holds
    sweep: float = 0.0  # how many times the deadline has crossed the front
    basis: Basis | None = None

    # Recombining, resequencing, redispatching and levelling
    cooling: Cooling | None = None
    born: int = 0  # children
    dispatch_weights: list[float] = []  # those that made the last child to gain
    promises: list[float] = []  # of each limit

    # Shifting
    shift: Shift | None = None
    shifted: int = 0  # tasks placed, in all its walks
    # Polishing
    saving: float = 0.01  # the share of a plan's cost that it has lately saved
    polishing_credit: float | None = None  # the evaluations' worth of time that it may take
    local_search_credit: float = 0.0  # the steps that Pareto local search may take
    modes_tried: list[tuple[int, float, int]] = []  # each on the member of this duration and cost


class DemeMemory(Struct):
    """The living members, best first. Views save a copy of what can be many megabytes."""

    experience: Experience
    members: memoryview
    orders: memoryview
    genes: memoryview
    levels: memoryview
    routes: dict[int, tuple[bytes, bytes]]


class Memory(Struct):
    demes: dict[str, DemeMemory] = {}
    measures: bytes = b""  # the memory of the deme that chooses them


class Outlet(Protocol):
    """The way to the merged front, of which `front` is what the island knows. Only plans of the whole may go there."""

    front: list[Point]

    def offer(self, plan: FlatPlan, deme: str) -> None: ...


class Deme:
    """It borrows its strategy's population: `load` fills that, and `memory` saves it for the next epoch."""

    def __init__(
        self,
        instance: Instance,
        population: Population,
        assignment: Assignment,
        random: np.random.Generator,
        stop_at: float,
        outlet: Outlet,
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
        self.outlet = outlet
        self.record: list[Point] = []  # the best that it is known to have had, on any island
        self.earnings: dict[str, Earning] = {}  # in this epoch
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

    def points(self) -> list[Point]:
        """The duration and cost of each member of the first front."""
        return list(self.population.members[["duration", "cost"]][self.best()].tolist())

    def note(self, points: list[Point]) -> None:
        """Takes feasible plans' figures into the record, which is a new list if any betters it."""
        if better := [point for point in points if extends(self.record, *point)]:
            self.record = staircase(self.record + better, most=len(self.record) + len(better))

    def earn(self, operator: str, earning: Earning) -> None:
        self.earnings.setdefault(operator, Earning()).add(earning)

    def copy_of(self, slot: int) -> Chromosome:
        """A member's chromosome, to be changed. It shares the routes, which no change touches."""
        member = self.chromosome(slot)
        return member._replace(order=member.order.copy(), genes=member.genes.copy(), levels=member.levels.copy())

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
