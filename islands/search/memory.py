"""What an island carries from one epoch to the next."""

from msgspec import Struct


class Walk(Struct):
    """A walk of annealing, which may well outlast an epoch."""

    aim: tuple[int, float, float, float, float]
    heat: float
    scale: float  # of its gains; 0 where they say nothing of its style, as it began by mending a crossover
    length: int
    kind: int
    style: int
    current: bytes
    best: bytes
    done: int = 0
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
    seeded: bool = False
    hurry_owed: float = 0.0  # evaluations, to the fastest plan
    merits: list[float] = []  # by move
    styles: dict[int, tuple[float, float]] = {}  # what the walks of each style have lately gained, and their work
    walk: Walk | None = None
    exact_owed: float = 0.0  # evaluations, to choosing modes exactly
    exact_success: float = 1.0
    deadlines_tried: list[int] = []
    modes_tried: list[tuple[int, float, int]] = []  # each on the member of this duration and cost
    saving: float = 0.01  # the share of a plan's cost that polishing has lately saved
    credit: float | None = None  # the evaluations' worth of time that polishing may take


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
