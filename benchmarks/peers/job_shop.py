"""CP-SAT through PyJobShop's own model: machines, renewables, modes, timing constraints, set-ups and breaks."""

import math
import time

import pyjobshop
from pyjobshop import MAX_VALUE, SolveStatus
from pyjobshop.solvers.ortools import CPModel

from benchmarks.peers import CannotModel
from benchmarks.peers.network import Network
from benchmarks.peers.tables import Tables, direct_cost
from decoder.checker.jobs import Option
from decoder.checker.limits import limit_at
from decoder.errors import InfeasibleError
from decoder.model.plan import Plan
from decoder.model.problem import Problem, Resource

_WEIGHT_PARTS = 10_000  # PyJobShop's weights are whole, so they count such parts of a unit of money.

_Needs = list[tuple[pyjobshop.Machine | pyjobshop.Renewable | pyjobshop.Consumable, int]]


def best_plan(problem: Problem, deadline: float | None, seconds: float, *, cores: int = 1, seed: int = 1) -> Plan:
    """The cheapest plan found within `deadline` days or, with None, the shortest. `seconds` includes the building.

    CannotModel if it cannot state the problem; InfeasibleError if there is no plan; TimeoutError if none was found.
    """
    stop_at = time.perf_counter() + seconds
    translation = _Translation(Network(Tables(problem)), deadline)
    solver = CPModel(translation.model.data())
    result = solver.solve(max(0, stop_at - time.perf_counter()), num_workers=cores, random_seed=seed)
    if result.status == SolveStatus.INFEASIBLE:
        raise InfeasibleError("PyJobShop proves that no plan exists.")
    if result.status == SolveStatus.UNKNOWN:
        raise ValueError(f"CP-SAT refuses PyJobShop's model: {solver.model.validate()}")
    if result.status == SolveStatus.TIME_LIMIT:
        raise TimeoutError("PyJobShop found no plan.")
    return translation.plan(result.best)


class _Translation:
    """The problem's tasks come first in `model`, in their order. Flexible limits stand at their highest."""

    def __init__(self, network: Network, deadline: float | None) -> None:
        self._network = network
        self._tables = tables = network.tables
        self.model = pyjobshop.Model()
        self._has_absences = any(own.absences for own in tables.journeys.values())
        self._last_step = network.last_step(deadline)
        jobs = self._minimise_duration() if deadline is None else self._minimise_cost()

        self._parts = {own.id: tables.parts(own) for own in (*tables.renewable, *tables.consumable)}
        self._limits = {own.id: self._limit(own) for own in (*tables.renewable, *tables.consumable)}
        self._resources = {own.id: self._add_renewable(own) for own in tables.renewable}
        self._resources |= {own.id: self.model.add_consumable(self._limits[own.id]) for own in tables.consumable}
        self._shared_needs = self._add_crews_and_calendars()

        trips = {own.id: network.trips(own) for own in tables.renewable}
        releases = list(network.releases)
        for (source, task), steps in (item for own in trips.values() for item in own.items()):
            if source is None:
                releases[task] = max(releases[task], steps)
        self._tasks = [self._add_task(task, jobs.get(task), releases[task]) for task in tables.tasks]
        self._positions: list[int] = []  # by mode of the model: its place among its task's options
        for task in tables.tasks:
            self._add_modes(task)
        self._add_links()
        for resource in tables.renewable:
            self._add_absences(resource)
            for (source, task), steps in trips[resource.id].items():
                if source is not None and steps:
                    machine = self._resources[resource.id]
                    self.model.add_setup_time(machine, self._tasks[source], self._tasks[task], steps)

    def plan(self, solution: pyjobshop.Solution) -> Plan:
        scheduled = solution.tasks[: len(self._tasks)]
        levels = {own.id: own.flex.up for own in self._tables.problem.resources if own.flex}
        modes = [self._positions[task.mode] for task in scheduled]
        return self._network.plan(levels, modes, [task.start for task in scheduled])

    def _minimise_duration(self) -> dict[int, pyjobshop.Job]:
        """Returns the job of each task that has one. The makespan would count the tasks that stand for absences."""
        if not self._has_absences:
            self.model.set_objective(weight_makespan=1)
            return {}
        self.model.set_objective(weight_total_flow_time=1)
        return dict.fromkeys(self._tables.tasks, self.model.add_job())

    def _minimise_cost(self) -> dict[int, pyjobshop.Job]:
        """It has a price for the makespan, and one for each job's tardiness. Returns the job of each task."""
        tables = self._tables
        self._refuse_other_costs()
        late = [
            (project, members) for project, members in tables.projects if project.late_cost and project.due is not None
        ]
        rates = [tables.problem.indirect_cost, *(project.late_cost for project, _ in late)]
        weights = [round(rate * _WEIGHT_PARTS) for rate in rates]  # All are by the day, so only their ratios matter.
        divisor = math.gcd(*weights) or 1
        self.model.set_objective(weight_makespan=weights[0] // divisor, weight_total_tardiness=int(bool(late)))
        jobs: dict[int, pyjobshop.Job] = {}
        for (project, members), weight in zip(late, weights[1:], strict=True):
            jobs |= dict.fromkeys(members, self.model.add_job(weight // divisor, due_date=self._network.due(project)))
        return jobs

    def _refuse_other_costs(self) -> None:
        tables = self._tables
        problem = tables.problem
        found = {
            "mode costs": any(len(set(map(direct_cost, options))) > 1 for options in tables.options),
            "the cost of a limit": any(own.flex and own.flex.cost for own in problem.resources),
            "the cost of waiting or moving": any(own.idle_rate for own in tables.journeys.values())
            or any(own.travel and own.travel.cost for own in tables.renewable)
            or any(row.cost for row in problem.transfers),
            "a project's overhead or bonus": any(own.indirect_cost or own.early_bonus for own in problem.projects),
            "costs by the calendar day": tables.clock.dated
            and (problem.indirect_cost or any(own.late_cost for own in problem.projects)),
            "hammocks": any(hammock.cost for hammock in problem.hammocks),
            "an overhead beside absences": problem.indirect_cost and self._has_absences,
        }
        for reason, is_found in found.items():
            if is_found:
                raise CannotModel(reason)

    def _in_parts(self, key: str, units: float) -> int:
        return round(units * self._parts[key])

    def _limit(self, resource: Resource) -> int:
        return self._in_parts(resource.id, limit_at(resource) - self._tables.checker.fleet.spent.get(resource.id, 0))

    def _add_renewable(self, resource: Resource) -> pyjobshop.Machine | pyjobshop.Renewable:
        """A machine if it is one whole unit that is never away."""
        breaks = self._network.breaks(resource.calendar) if resource.calendar else []
        if self._limits[resource.id] == 1 and not resource.away:
            return self.model.add_machine(breaks)
        return self.model.add_renewable(self._limits[resource.id], breaks)

    def _add_crews_and_calendars(self) -> dict[int, _Needs]:
        """What each task needs in any mode that takes time. Only resources have breaks, so a calendar becomes one."""
        tables = self._tables
        needs: dict[int, _Needs] = {task: [] for task in tables.tasks}
        for crews, members in tables.crews:
            need = (self.model.add_machine(), 0) if crews == 1 else (self.model.add_renewable(crews), 1)
            for task in members:
                needs[task].append(need)
        for name in dict.fromkeys(job.calendar for job in tables.jobs):
            if breaks := self._network.breaks(name):
                calendar = self.model.add_renewable(0, breaks)
                for task in tables.tasks:
                    if tables.jobs[task].calendar == name:
                        needs[task].append((calendar, 0))
        return needs

    def _add_task(self, task: int, job: pyjobshop.Job | None, release: int) -> pyjobshop.Task:
        network = self._network
        pin = network.pins.get(task)
        earliest_start = release if pin is None else max(release, pin)
        latest_start = MAX_VALUE if pin is None else pin
        latest_end = min(self._last_step, network.deadlines.get(task, MAX_VALUE))
        if earliest_start > min(latest_start, latest_end):
            raise InfeasibleError(f"Task '{self._tables.ids[task]}' has no time to start.")
        return self.model.add_task(
            job, earliest_start, latest_start, latest_end=latest_end, allow_breaks=network.has_breaks()
        )

    def _add_modes(self, task: int) -> None:
        """Those that fit the limits."""
        for position, option in enumerate(self._tables.options[task]):
            amounts = self._amounts(option)
            if any(amount > self._limits[key] for key, amount in amounts.items()):
                continue
            needs = list(self._shared_needs[task]) if option.length else []
            for key, amount in amounts.items():
                resource = self._resources[key]
                needs.append((resource, 0 if isinstance(resource, pyjobshop.Machine) else amount))
            length = self._network.lengths[task][position]
            self.model.add_mode(self._tasks[task], [need[0] for need in needs], length, [need[1] for need in needs])
            self._positions.append(position)

    def _amounts(self, option: Option) -> dict[str, int]:
        demand = option.holds | option.consumes
        return {key: self._in_parts(key, units) for key, units in demand.items() if units and key in self._limits}

    def _add_links(self) -> None:
        add = {
            "FS": self.model.add_end_before_start,
            "SS": self.model.add_start_before_start,
            "FF": self.model.add_end_before_end,
            "SF": self.model.add_start_before_end,
        }
        for earlier, later, kind, steps in [*self._network.links, *self._network.back_links]:
            add[kind](self._tasks[earlier], self._tasks[later], steps)

    def _add_absences(self, resource: Resource) -> None:
        """Each is a pinned task that holds the units."""
        for start, end, units in self._network.absences(resource, self._last_step):
            absence = self.model.add_task(earliest_start=start, latest_start=start)
            self.model.add_mode(absence, self._resources[resource.id], end - start, self._in_parts(resource.id, units))
