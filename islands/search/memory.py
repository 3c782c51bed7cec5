"""What an island carries from one epoch to the next."""

from msgspec import Struct


class Walk(Struct):
    """A run of simulated annealing from one member. It may well outlast an epoch."""

    objective: tuple[int, float, float, float, float]  # the fields of an `Objective`
    temperature: float  # at its start
    scale: float  # what its gain is measured against; 0 after a crossover, where the gain says nothing of its style
    length: int  # evaluations
    goal: int
    style: int
    current: bytes  # chromosomes
    best: bytes
    done: int = 0  # evaluations
    first_value: float | None = None
    best_value: float | None = None


class Start(Struct, array_like=True):
    """The settings of a priority rule, and what they built."""

    duration: int
    cost: float
    rule: list[float]
    levels: list[int]


class Experience(Struct):
    """What a deme has learnt of its problem."""

    age: int = 0  # evaluations or, where only the duration counts, children
    overspent: int = 0  # evaluations, which the next epochs make up for
    built: int = 0  # members made by rules
    starts: list[Start] = []  # the undominated ones
    seeded: bool = False  # it began from others' plans
    shortening_credit: float = 0.0  # the evaluations that are due to walks for a shorter duration
    merits: list[float] = []  # the weight of each move
    styles: dict[int, tuple[float, float]] = {}  # what the walks of each style have lately gained, and their work
    walk: Walk | None = None
    exact_credit: float = 0.0  # the evaluations that are due to choosing modes exactly
    exact_success: float = 1.0  # the share of such choices that have lately added to the front
    dispatch_credit: float = 0.0  # the evaluations that are due to dispatching forward and backward
    dispatch_success: float | None = None  # the share of its children that have lately been the best member
    dispatch_weights: list[float] = []  # those that made the last such child
    promises: list[float] = []  # of each limit, for levelling
    slicing: int = 0  # the number of the slicing under which a slice's members were evaluated
    prices_tried: int = 0  # of time, in choosing modes slice by slice
    deadlines_tried: list[int] = []
    modes_tried: list[tuple[int, float, int]] = []  # each on the member of this duration and cost
    saving: float = 0.01  # the share of a plan's cost that polishing has lately saved
    polishing_credit: float | None = None  # the evaluations' worth of time that polishing may take
    local_search_credit: float = 0.0  # the steps that Pareto local search may take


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
