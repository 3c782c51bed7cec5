"""An island's search of the slices that it is given. Each is a deme of its own, bred as a whole network is."""

import time
from typing import NamedTuple

import numpy as np

from decoder.scheduling.chromosome import from_bytes
from decoder.scheduling.instance import Instance
from decoder.scheduling.slices import Slice, SliceCutter
from islands.search.deme import Deme
from islands.search.makespan.strategy import MakespanStrategy, population_size
from islands.search.memory import DemeMemory
from islands.search.messages import Assignment, SlicePlan, Slicing
from islands.search.parameters import Parameters
from islands.search.population import chromosome_at

_FEWEST_MEMBERS = 4
_MOST_TASKS_KEPT = 3000  # in the slices whose work arrays are kept from one epoch to the next


class SliceOutcome(NamedTuple):
    plans: list[SlicePlan]  # the best, if it keeps its windows
    memory: DemeMemory | None
    tasks_not_placed: int  # for lack of time


class SliceSearch:
    def __init__(self, whole: Instance, parameters: Parameters) -> None:
        self._whole = whole
        self._parameters = parameters
        self._slicing: Slicing | None = None
        self._cutter: SliceCutter | None = None
        self._kept: dict[int, tuple[Slice, MakespanStrategy]] = {}

    def search(
        self,
        slicing: Slicing,
        assignment: Assignment,
        memory: DemeMemory | None,
        random: np.random.Generator,
        stop_at: float,
    ) -> SliceOutcome:
        """One slice's share of an epoch. Its members outlive a slicing if the next has a slice of the same tasks."""
        assert assignment.slice is not None
        tasks = slicing.cuts[assignment.slice + 1] - slicing.cuts[assignment.slice]
        if time.monotonic() >= stop_at:
            return SliceOutcome([], memory, assignment.evaluations * tasks)
        piece, strategy = self._prepared(slicing, assignment.slice)
        deme = Deme(strategy.instance, strategy.population, assignment, random, stop_at)
        deme.load(memory)
        if deme.experience.slicing == slicing.number:
            strategy.prepare(deme)
        else:
            deme.experience.slicing = slicing.number
            strategy.evaluate(deme, deme.ranked().copy())  # The work around the slice has moved.
            strategy.add(deme, [strategy.immigrant(piece.present)])
            strategy.select(deme)
        while deme.left():
            strategy.breed(deme)
            strategy.select(deme)
        plans = [_plan_of(slicing.number, assignment.slice, piece, strategy, slot) for slot in deme.best()[:1]]
        return SliceOutcome(plans, deme.memory(), max(0, assignment.evaluations - deme.spent) * tasks)

    def _prepared(self, slicing: Slicing, number: int) -> tuple[Slice, MakespanStrategy]:
        if self._cutter is None or slicing != self._slicing:
            self._slicing = slicing
            chromosome = from_bytes(self._whole, slicing.chromosome)
            self._cutter = SliceCutter(self._whole, chromosome, np.frombuffer(slicing.edges, "i8"))
            self._kept = {}
        if number in self._kept:
            return self._kept[number]
        piece = self._cutter.cut(slicing.cuts[number], slicing.cuts[number + 1])
        fitting = max(_FEWEST_MEMBERS, self._parameters.all_slices_tasks // len(self._whole.tasks))
        size = min(self._parameters.slice_population, population_size(piece.instance), fitting)
        prepared = piece, MakespanStrategy(piece.instance, self._parameters, size)
        tasks_kept = sum(len(own.tasks) for own, _ in self._kept.values())
        vast_from, _ = self._parameters.vast_population
        has_memory_to_spare = len(self._whole.tasks) < vast_from
        if has_memory_to_spare and tasks_kept < _MOST_TASKS_KEPT:
            self._kept[number] = prepared
        return prepared


def _plan_of(slicing: int, number: int, piece: Slice, strategy: MakespanStrategy, slot: int) -> SlicePlan:
    """A member in the numbers of the whole. Listed by start, it packs no later among the other tasks than alone."""
    population = strategy.population
    member = chromosome_at(population, slot)
    chromosome = member._replace(order=member.order.copy())
    strategy.list_by_start(chromosome)
    own = chromosome.order[piece.is_own[chromosome.order]]
    modes = piece.first_modes[own] + chromosome.genes["mode"][own]
    duration = int(population.members["duration"][slot])
    return SlicePlan(slicing, number, duration, piece.tasks[own].astype("i4").tobytes(), modes.astype("i4").tobytes())
