"""What the coordinator and the islands tell each other. Durations are ticks.

A *deme* is one population: of the whole problem at some levels of the flexible limits, or of one part of it.
A part is some of a portfolio's projects, or a *slice*: the tasks that start within some weeks of one plan.
"""

import functools
from enum import StrEnum
from typing import Any, TypeVar

from msgspec import Struct, msgpack

from decoder.scheduling.encoding.measures import MeasureTables
from islands.search.dominance import Point
from islands.search.parameters import Parameters

Levels = tuple[int, ...]
Groups = tuple[int, int]  # a part: the first of its groups of projects, and the end of them
Message = TypeVar("Message")

WHOLE: Groups = (0, 0)
# The kinds of subproblem
PARTS = "parts"
SLICES = "slices"
MEASURES = "measures"  # also the name of the one deme that chooses them


class Kind(StrEnum):
    """A strategy: how a deme's chromosomes are decoded. Each has kernels of its own."""

    ROUTING = "routing"
    GAP_FILLING = "gap-filling"
    MAKESPAN = "makespan"
    PUBLISHED = "published"


class Grouping(Struct):
    """Each task's group, as 32-bit numbers, and each group's lowest and highest limits."""

    of_tasks: bytes
    lowest: list[list[int]]
    highest: list[list[int]]


class Briefing(Struct):
    instance: bytes
    method: str
    kinds: list[Kind]
    parameters: Parameters
    grouping: Grouping | None = None
    measures: MeasureTables | None = None


class Migrant(Struct, array_like=True):
    """The chromosome of one part or of the whole, or those of several parts that stand side by side."""

    pieces: list[tuple[Groups, bytes]]
    duration: int = 0
    cost: float = 0.0
    flex_rate: float = 0.0
    island: int = -1  # that found it
    round: int = -1


class Slicing(Struct):
    """A plan that is cut in time. Slice n has the tasks from `cuts[n]` to `cuts[n + 1]` in the chromosome's list."""

    number: int
    chromosome: bytes  # listed by start
    edges: bytes
    cuts: list[int]


class SlicePlan(Struct, array_like=True):
    """The best found for a slice: its tasks by start, and their modes, both as 32-bit numbers of the whole."""

    slicing: int
    slice: int
    duration: int  # comparable only within the slice
    tasks: bytes
    modes: bytes


class Assignment(Struct, kw_only=True):
    """One deme's work in an epoch. Its `evaluations` are of its own tasks."""

    deme: str
    groups: Groups = WHOLE
    slice: int | None = None  # of the order's slicing
    block: tuple[Levels, Levels] | None = None  # the lowest and the highest levels; None for all
    makespan_only: bool = False
    polishes: bool = True
    crashes: bool = True
    evaluations: int
    age: int = 0  # the deme's evaluations on all islands
    share: tuple[float, float] = (0, 1)  # of the deme's front, fastest first, where several islands run it
    seeds: list[Migrant] = []
    migrants: list[Migrant] = []
    own_front: list[Point] = []  # the best of this deme on any island
    merged: list[Point] = []  # the best of all demes of the same tasks
    shortest: int = 0  # no shorter plan is possible, or of use
    longest: int | None = None  # no longer one is of use


class Assembly(Struct, array_like=True):
    plan: Migrant
    polish: bool


class Order(Struct, kw_only=True):
    """An island forgets the demes that its order does not name."""

    island: int
    epoch: int
    seed: str
    evaluations: int
    assignments: list[Assignment] = []
    assemblies: list[Assembly] = []
    seeds: list[Migrant] = []  # of the whole, for each part that has no members
    slicing: Slicing | None = None
    front: list[Point] = []
    offer_again: bool = False  # the merged front has lost a plan
    for_measures: int = 0  # the evaluations of the deme that chooses them, beyond those of the assignments
    plans: list[bytes] = []  # packed ones that this deme has not seen on the island


class Find(Struct, array_like=True):
    """A plan of the whole, which is packed only if the merged front has none as good."""

    duration: int
    cost: float
    levels: Levels
    plan: bytes | None
    deme: str


class Earning(Struct, array_like=True):
    """An operator's work, the `plans` by which it has bettered its demes' fronts, and the sum of their gains.

    A gain is the share that a step takes off the mean cost along a deme's front, plus that off its shortest duration.
    """

    evaluations: float = 0.0
    plans: int = 0
    gain: float = 0.0

    def add(self, other: "Earning", weight: float = 1.0) -> None:
        """`weight` is the share of the whole problem's tasks that the other was earned on."""
        self.evaluations += weight * other.evaluations
        self.plans += other.plans
        self.gain += weight * other.gain


class Report(Struct, kw_only=True):
    island: int
    epoch: int
    evaluations: int = 0
    overspent: float = 0.0  # further evaluations, by the steps of demes that ran past their shares
    busy: float = 0.0  # CPU seconds
    senders: list[int] = []  # the island of each migrant that was tried
    accepted: int = 0
    emigrants: dict[str, list[Migrant]] = {}  # by deme
    finds: list[Find] = []
    slice_plans: list[SlicePlan] = []
    earnings: dict[str, Earning] = {}  # by operator, and by kind of subproblem
    markups: list[float] = []  # the share by which each assembled plan cost more than its parts had reckoned
    savings: list[float] = []  # the share of its cost that polishing took off each assembled plan
    nearest: tuple[float, bytes] | None = None  # while there is no front: the least violation, and its packed plan


class Envelope(Struct, array_like=True):
    """An order or a report, with the island's memory."""

    content: bytes
    memory: bytes | None


def encode(message: object) -> bytes:
    return msgpack.encode(message, enc_hook=lambda number: number.item())  # numpy has numbers of its own


def decode(data: bytes, kind: type[Message]) -> Message:
    return _decoder(kind).decode(data)  # type: ignore[arg-type]


@functools.cache
def _decoder(kind: Any) -> Any:
    return msgpack.Decoder(kind)
