"""What an assignment has an island search: the whole problem, a part of a portfolio, or a slice of a plan.

Each is an instance on which the same operators run. They differ in how a deme gets plans that were cut from the whole,
and in how it hands its own back to be stitched.
"""

import functools
from abc import ABC, abstractmethod

import numpy as np

from decoder.scheduling.chromosome import Chromosome, from_bytes
from decoder.scheduling.instance import FORWARD, Instance
from decoder.scheduling.ordering import arrange
from decoder.scheduling.parts import Part, Piece, cut_out, restricted, side_by_side
from decoder.scheduling.slices import Slice, SliceCutter
from decoder.scheduling.travel import with_trip_table
from islands.search.breeding import Breeder
from islands.search.deme import Deme
from islands.search.messages import (
    PARTS,
    SLICES,
    WHOLE,
    Assignment,
    Briefing,
    Groups,
    Kind,
    Migrant,
    Order,
    Report,
    SlicePlan,
    Slicing,
)
from islands.search.migrants import Elites, admit, affordable_migrants
from islands.search.strategies import FOR_A_TRADE_OFF, MakespanStrategy, Strategy, new_strategy, population_size

_MOST_PARTS_KEPT = 24  # with their work arrays, from one epoch to the next
_MOST_SLICED_TASKS_KEPT = 3000
_FEWEST_MEMBERS = 4


class Subproblem(ABC):
    kind: str | None = None  # None for the whole

    def __init__(self, strategy: Strategy) -> None:
        self.strategy = strategy

    @functools.cached_property
    def breeder(self) -> Breeder:
        return Breeder(self.strategy)

    @abstractmethod
    def take_in(self, deme: Deme, order: Order, report: Report) -> None:
        """Gives a deme that was just loaded the plans that its order brings."""

    @abstractmethod
    def hand_back(self, deme: Deme, elites: Elites, report: Report) -> None:
        """Puts what the deme has found into the report."""


class Projects(Subproblem):
    """Some groups of projects with their share of the fleet, or all of them. Its plans come and go as migrants."""

    def __init__(self, strategy: Strategy, groups: Groups, subproblems: "Subproblems") -> None:
        super().__init__(strategy)
        self.kind = None if groups == WHOLE else PARTS
        self._read = functools.partial(subproblems.chromosome, groups=groups)

    def take_in(self, deme: Deme, order: Order, report: Report) -> None:
        """Its seeds, and then its migrants."""
        self.strategy.prepare(deme)
        seeds = deme.assignment.seeds
        if not seeds and not deme.living:
            seeds = order.seeds
        if seeds:
            admit(self.strategy, deme, seeds, self._read)
            deme.experience.seeded = True
            if deme.assignment.age == 0:
                deme.experience.saving = self.strategy.parameters.seeded_saving
        migrants = affordable_migrants(deme)
        report.accepted += admit(self.strategy, deme, migrants, self._read)
        report.senders += [migrant.island for migrant in migrants]

    def hand_back(self, deme: Deme, elites: Elites, report: Report) -> None:
        elites.collect(self.strategy, deme)


class Window(Subproblem):
    """One slice of a slicing. Its members outlive the slicing if the next has a slice of the same tasks."""

    kind = SLICES
    strategy: MakespanStrategy

    def __init__(self, strategy: MakespanStrategy, piece: Slice, slicing: int) -> None:
        super().__init__(strategy)
        self._piece = piece
        self._slicing = slicing

    def take_in(self, deme: Deme, order: Order, report: Report) -> None:
        strategy = self.strategy
        if deme.experience.slicing == self._slicing:
            strategy.prepare(deme)
            return
        deme.experience.slicing = self._slicing
        strategy.evaluate(deme, deme.ranked().copy())  # The work around the slice has moved.
        strategy.add(deme, [strategy.immigrant(self._piece.present)])
        strategy.select(deme)

    def hand_back(self, deme: Deme, elites: Elites, report: Report) -> None:
        """Its best member, in the numbers of the whole. Listed by start, it packs no later there than alone."""
        assert deme.assignment.slice is not None
        piece = self._piece
        for slot in deme.best()[:1]:
            chromosome = deme.copy_of(slot)
            self.strategy.list_by_start(chromosome)
            own = chromosome.order[piece.is_own[chromosome.order]]
            tasks = piece.tasks[own].astype("i4")
            modes = (piece.first_modes[own] + chromosome.genes["mode"][own]).astype("i4")
            duration = int(deme.population.members["duration"][slot])
            plan = SlicePlan(self._slicing, deme.assignment.slice, duration, tasks.tobytes(), modes.tobytes())
            report.slice_plans.append(plan)


class Subproblems:
    """Those of one briefing, each cut out when it is first asked for."""

    def __init__(self, whole: Instance, briefing: Briefing) -> None:
        self._whole = whole
        self._briefing = briefing
        self._parameters = briefing.parameters
        self.whole = functools.cache(self._new_whole)
        self.part = functools.cache(self._cut_out)
        self._projects = functools.lru_cache(_MOST_PARTS_KEPT)(self._new_projects)
        self._slicing: Slicing | None = None
        self._cutter: SliceCutter | None = None
        self._windows: dict[int, Window] = {}

    def of(self, assignment: Assignment, order: Order) -> Subproblem:
        if order.slicing and assignment.slice is not None:
            return self._window(order.slicing, assignment.slice)
        if assignment.groups != WHOLE:
            return self._projects(assignment.groups)
        return self.whole(Kind.MAKESPAN if assignment.makespan_only else self._briefing.kinds[0])

    def chromosome(self, migrant: Migrant, groups: Groups) -> Chromosome:
        """A migrant as a chromosome of this part. It may come from the part itself, the whole, or parts within it."""
        origin, data = migrant.pieces[0]
        if origin == groups:
            return from_bytes(self.part(groups).instance, data)
        if origin == WHOLE:
            return restricted(from_bytes(self._whole, data), self.part(groups))
        return side_by_side(self.part(groups), [self._piece(*piece) for piece in migrant.pieces])

    def _new_whole(self, kind: Kind) -> Projects:
        return Projects(new_strategy(kind, self._whole, self._briefing.method, self._parameters), WHOLE, self)

    def _cut_out(self, groups: Groups) -> Part:
        """The tasks of these groups, with their shares of the fleet added up."""
        if groups == WHOLE:
            return Part(np.arange(len(self._whole.tasks)), self._whole)
        grouping = self._briefing.grouping
        assert grouping
        first, end = groups
        group_of_task = np.frombuffer(grouping.of_tasks, "i4")
        tasks = np.flatnonzero((first <= group_of_task) & (group_of_task < end))
        lowest = np.array(grouping.lowest[first:end], "i8").sum(axis=0)
        highest = np.array(grouping.highest[first:end], "i8").sum(axis=0)
        dealt = np.array(grouping.highest, "i8")[:first].sum(axis=0)
        part = cut_out(self._whole, tasks, lowest, highest, dealt)
        part.instance.resources["idle_rate"] *= self._parameters.part_idle_weight
        return part

    def _new_projects(self, groups: Groups) -> Projects:
        """A part's population is small enough to fit in memory, both alone and beside those of all other parts."""
        parameters = self._parameters
        instance = with_trip_table(self.part(groups).instance)
        fitting_alone = parameters.population_tasks // len(instance.tasks)
        fitting_together = parameters.all_parts_tasks // len(self._whole.tasks)
        size = max(min(parameters.part_population, fitting_alone, fitting_together), parameters.population[0])
        return Projects(FOR_A_TRADE_OFF[self._briefing.kinds[0]](instance, parameters, size), groups, self)

    def _piece(self, groups: Groups, data: bytes) -> Piece:
        """A part's chromosome, decoded within the part."""
        part = self.part(groups)
        chromosome = from_bytes(part.instance, data)
        strategy = FOR_A_TRADE_OFF[self._briefing.kinds[0]](part.instance, self._parameters, size=0)
        schedule = strategy.decode(chromosome)
        if strategy.kind == Kind.GAP_FILLING:  # Listed by start, no task can take a gap that another part's needs.
            strategy.scratch.keys[:] = schedule.early_edges[::2]
            arrange(part.instance, chromosome, FORWARD, strategy.scratch)
        draws = schedule.draws[: schedule.totals[0]["draws"]].copy()
        return Piece(part, chromosome, schedule.early_edges[::2], draws, schedule.stocks["level"])

    def _window(self, slicing: Slicing, number: int) -> Window:
        parameters = self._parameters
        if self._cutter is None or slicing != self._slicing:
            self._slicing = slicing
            chromosome = from_bytes(self._whole, slicing.chromosome)
            self._cutter = SliceCutter(self._whole, chromosome, np.frombuffer(slicing.edges, "i8"))
            self._windows = {}
        if number in self._windows:
            return self._windows[number]
        piece = self._cutter.cut(slicing.cuts[number], slicing.cuts[number + 1])
        fitting = max(_FEWEST_MEMBERS, parameters.all_slices_tasks // len(self._whole.tasks))
        size = min(parameters.slice_population, population_size(piece.instance), fitting)
        window = Window(MakespanStrategy(piece.instance, parameters, size), piece, slicing.number)
        tasks_kept = sum(len(own.strategy.instance.tasks) for own in self._windows.values())
        vast_from, _ = parameters.vast_population
        if len(self._whole.tasks) < vast_from and tasks_kept < _MOST_SLICED_TASKS_KEPT:
            self._windows[number] = window
        return window
