"""HiGHS on the textbook integer programmes, in steps of working time.

With no limits that is the plain model of the time-cost trade-off: a binary for each mode, a row for each link.
A limit of one unit orders each pair of its tasks (Manne, 1960), and may have travel. A larger one is kept step by step
(Pritsker, Watters and Wolfe, 1969), and may not. Transfer and idle costs are priced afterwards, but not minimised.
"""

import itertools
import time
from collections.abc import Sequence
from graphlib import TopologicalSorter

import highspy
import numpy as np

from benchmarks.peers import CannotModel
from benchmarks.peers.network import Network, Trips
from benchmarks.peers.tables import Tables, direct_cost
from decoder.checker.limits import flex_of, limit_at
from decoder.errors import InfeasibleError
from decoder.model.plan import Plan
from decoder.model.problem import Hammock, Problem, Project, Resource
from decoder.relaxation.program import Program
from decoder.scheduling.instance import Array

_MOST_ENTRIES = 10_000_000  # HiGHS does not get through the presolve of a larger model in a benchmark's time


def best_plan(problem: Problem, deadline: float | None, seconds: float, *, cores: int = 1, seed: int = 1) -> Plan:
    """The cheapest plan found within `deadline` days or, with None, the shortest. `seconds` includes the building.

    CannotModel if the problem fits no such model; InfeasibleError if there is no plan; TimeoutError if none was found.
    """
    stop_at = time.perf_counter() + seconds
    network = Network(Tables(problem))
    if network.has_breaks():
        raise CannotModel("several calendars")
    model = _Model(network, network.last_step(deadline), has_costs=deadline is not None, stop_at=stop_at)
    solver = model.program.relaxed()
    model.program.make_whole(solver)
    for option, value in {
        "time_limit": max(0.0, stop_at - time.perf_counter()),
        "threads": cores,
        "random_seed": seed,
        "mip_rel_gap": 0.0,
    }.items():
        solver.setOptionValue(option, value)
    solver.run()
    if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        raise InfeasibleError("HiGHS proves that no plan exists.")
    if solver.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        raise TimeoutError("HiGHS found no plan.")
    return model.plan(np.array(solver.getSolution().col_value))


class _Model:
    """Building it ends in TimeoutError at the moment `stop_at`, or once it is too large."""

    def __init__(self, network: Network, horizon: int, has_costs: bool, stop_at: float) -> None:
        self._network = network
        self._tables = tables = network.tables
        self._horizon = horizon
        self._has_costs = has_costs
        self._stop_at = stop_at
        self.program = program = Program()
        self._lengths = [np.array(lengths) for lengths in network.lengths]
        self._earliest, self._latest = self._start_windows()
        self._starts = program.add_columns(len(tables.tasks), lower=self._earliest, upper=self._latest)
        deadlines = [min(horizon, network.deadlines.get(task, horizon)) for task in tables.tasks]
        self._finishes = program.add_columns(len(tables.tasks), upper=deadlines)
        self._chosen = self._add_modes()
        self._add_links()
        daily = tables.problem.indirect_cost - sum(flex_of(r).down * flex_of(r).cost for r in tables.problem.resources)
        self._duration = program.add_columns(1, self._per_step(daily) if has_costs else 1, upper=horizon)
        program.require(0, (1, self._duration), (-1, self._finishes))
        self._raised = {resource.id: self._add_steps(resource) for resource in tables.problem.resources}
        self._pulses: dict[int, list[Array]] = {}
        self._orders: dict[tuple[int, int], Array] = {}
        self._add_limits()
        if has_costs:
            for project, members in tables.projects:
                self._add_project(project, members)
            for hammock in tables.problem.hammocks:
                self._add_hammock(hammock)

    def plan(self, values: Array) -> Plan:
        modes = [int(values[chosen].argmax()) for chosen in self._chosen]
        # Rounding all starts down keeps every difference of whole steps between them.
        starts = np.floor(values[self._starts] + 0.01).astype(int).tolist()
        flexible = (resource for resource in self._tables.problem.resources if resource.flex)
        levels = {own.id: round(values[self._raised[own.id]].sum()) - flex_of(own).down for own in flexible}
        return self._network.plan(levels, modes, starts)

    def _per_step(self, daily_cost: float) -> float:
        return daily_cost * self._network.days_per_step() if daily_cost and self._has_costs else 0

    def _start_windows(self) -> tuple[list[int], list[int]]:
        network = self._network
        shortest = list(map(min, network.lengths))
        longest = list(map(max, network.lengths))
        earliest = list(network.releases)
        latest = [self._horizon - length for length in shortest]
        for task, pin in network.pins.items():
            earliest[task] = max(earliest[task], pin)
            latest[task] = min(latest[task], pin)
        gaps: dict[int, dict[int, int]] = {task: {} for task in self._tables.tasks}
        for earlier, later, kind, lag in network.links:
            gap = lag + (kind[0] == "F") * shortest[earlier] - (kind[1] == "F") * longest[later]
            gaps[later][earlier] = max(gap, gaps[later].get(earlier, gap))
        order = list(TopologicalSorter(gaps).static_order())
        for later in order:
            earliest[later] = max([earliest[later], *(earliest[task] + gap for task, gap in gaps[later].items())])
        for later in reversed(order):
            for task, gap in gaps[later].items():
                latest[task] = min(latest[task], latest[later] - gap)
        if any(first > last for first, last in zip(earliest, latest, strict=True)):
            raise InfeasibleError("The links alone leave no plan.")
        return earliest, latest

    def _add_modes(self) -> list[Array]:
        """Returns each task's columns. It takes one mode, whose length lies between its start and its finish."""
        program = self.program
        counts = [len(options) for options in self._tables.options]
        owners = np.repeat(self._tables.tasks, counts)
        costs = [self._has_costs * direct_cost(option) for options in self._tables.options for option in options]
        chosen = program.add_columns(len(costs), costs, upper=1, whole=True)
        program.put(program.add_rows(len(counts), 1, 1)[owners], chosen)
        spans = program.require(0, (1, self._finishes), (-1, self._starts), upper=0)
        program.put(spans[owners], chosen, -np.concatenate(self._lengths))
        return np.split(chosen, np.cumsum(counts)[:-1])

    def _add_links(self) -> None:
        links = [*self._network.links, *self._network.back_links]
        ends = {"S": self._starts, "F": self._finishes}
        earlier = [ends[link.type[0]][link.earlier] for link in links]
        later = [ends[link.type[1]][link.later] for link in links]
        self.program.require([link.steps for link in links], (1, later), (-1, earlier))

    def _add_steps(self, resource: Resource) -> Array:
        """A column for each step above the lowest. One that is taken is paid for the whole duration."""
        program, flex = self.program, flex_of(resource)
        raised = program.add_columns(flex.down + flex.up, upper=1, whole=True)
        paid = program.add_columns(len(raised), self._per_step(flex.cost))
        program.require(-self._horizon, (1, paid), (-1, self._duration), (-self._horizon, raised))
        program.require(0, (1, raised[:-1]), (-1, raised[1:]))
        return raised

    def _limit_rows(self, resource: Resource, taken: Array) -> Array:
        """A row for each of these amounts, which are not there for the tasks."""
        rows = self.program.add_rows(len(taken), upper=limit_at(resource, -flex_of(resource).down) - taken)
        self.program.put(rows[:, None], self._raised[resource.id], -flex_of(resource).step)
        return rows

    def _units_away(self, resource: Resource) -> Array:
        """By step."""
        away = np.zeros(self._horizon)
        for start, end, units in self._network.absences(resource, self._horizon):
            away[start:end] = units
        return away

    def _add_limits(self) -> None:
        tables, program = self._tables, self.program
        for resource in tables.consumable:
            row = self._limit_rows(resource, np.array([tables.checker.fleet.spent.get(resource.id, 0)]))
            for options, chosen in zip(tables.options, self._chosen, strict=True):
                program.put(row, chosen, [option.consumes.get(resource.id, 0) for option in options])
        for resource in tables.renewable:
            held = {t: [own.holds.get(resource.id, 0) for own in tables.options[t]] for t in tables.users(resource)}
            is_one_unit = resource.capacity == 1 and not resource.flex and not resource.away
            if is_one_unit and all(set(units) == {1} for units in held.values()):
                self._add_one_at_a_time(list(held), self._network.trips(resource))
            elif self._network.travels(resource):
                raise CannotModel("travel that depends on the mode or the limit")
            else:
                self._add_use(self._limit_rows(resource, self._units_away(resource)), held)
        for crews, units in tables.crews:
            if crews == 1 and all(self._lengths[task].all() for task in units):
                self._add_one_at_a_time(units, {})
            else:
                rows = program.add_rows(self._horizon, upper=crews)
                self._add_use(rows, {task: [1] * len(self._lengths[task]) for task in units})

    def _make_room(self, entries: int) -> None:
        if self.program.entries + entries > _MOST_ENTRIES or time.perf_counter() > self._stop_at:
            raise TimeoutError("The model is too large for HiGHS.")

    def _add_one_at_a_time(self, tasks: list[int], trips: Trips) -> None:
        program = self.program
        program.require([trips.get((None, task), 0) for task in tasks], (1, self._starts[tasks]))
        for one, other in itertools.combinations(tasks, 2):
            self._make_room(6)
            if (one, other) not in self._orders:
                self._orders[one, other] = program.add_columns(1, upper=1, whole=True)
            is_first = self._orders[one, other]
            there = trips.get((one, other), 0)
            back = trips.get((other, one), 0)
            big = self._horizon + max(there, back)
            program.require(there - big, (1, self._starts[other]), (-1, self._finishes[one]), (-big, is_first))
            program.require(back, (1, self._starts[one]), (-1, self._finishes[other]), (big, is_first))

    def _add_use(self, rows: Array, held: dict[int, list[float]]) -> None:
        """`rows` has one for each step."""
        for task, units in held.items():
            self._make_room((self._latest[task] - self._earliest[task] + 1) * self._lengths[task].sum())
            for pulses, length, demand in zip(self._pulses_of(task), self._lengths[task], units, strict=True):
                steps = self._earliest[task] + np.arange(len(pulses))[:, None] + np.arange(length if demand else 0)
                self.program.put(rows[steps], pulses[:, None], demand)

    def _pulses_of(self, task: int) -> list[Array]:
        """For each mode, a column for each step at which it may start."""
        if task not in self._pulses:
            program, first, self._pulses[task] = self.program, self._earliest[task], []
            start = program.require(0, (-1, self._starts[task]), upper=0)
            for chosen, length in zip(self._chosen[task], self._lengths[task], strict=True):
                steps = np.arange(first, min(self._latest[task], self._horizon - length) + 1)
                self._pulses[task].append(pulses := program.add_columns(len(steps), upper=1, whole=True))
                program.put(program.require(0, (-1, chosen), upper=0), pulses)
                program.put(start, pulses, steps)
        return self._pulses[task]

    def _add_project(self, project: Project, members: list[int]) -> None:
        """A bonus that is larger than the penalty counts as the penalty."""
        program = self.program
        bonus = 0 if project.due is None else min(project.early_bonus, project.late_cost)
        first = self._first_start(members, self._per_step(project.indirect_cost))
        last = self._last_finish(members, self._per_step(project.indirect_cost + bonus))
        program.require(0, (1, last), (-1, first))
        if project.due is not None and project.late_cost:
            clock = self._tables.clock
            due = (clock.finish_day(project.due) - clock.as_of / clock.per_day) / self._network.days_per_step()
            late = program.add_columns(1, self._per_step(project.late_cost - bonus))
            program.require(-due, (1, late), (-1, last))

    def _add_hammock(self, hammock: Hammock) -> None:
        tables = self._tables
        if tables.clock.calendar(hammock.calendar) is not self._network.calendar:
            raise CannotModel("a hammock on another calendar")

        def tasks_of(names: Sequence[str]) -> list[int]:
            return [tables.numbers[task] for name in names for task in tables.checker.logic.tasks_of(name)]

        rate = hammock.cost * self._network.grain / tables.clock.day_length(hammock.calendar)
        first = self._first_start(tasks_of(hammock.from_), rate)
        last = self._last_finish(tasks_of(hammock.to), rate)
        self.program.require(0, (1, last), (-1, first))

    def _first_start(self, tasks: list[int], rate: float) -> Array:
        """A column that is no later than any of their starts, and saves so much a step."""
        first = self.program.add_columns(1, -rate)
        self.program.require(0, (1, self._starts[tasks]), (-1, first))
        return first

    def _last_finish(self, tasks: list[int], rate: float) -> Array:
        """A column that is no earlier than any of their finishes, and costs so much a step."""
        last = self.program.add_columns(1, rate)
        self.program.require(0, (1, last), (-1, self._finishes[tasks]))
        return last
