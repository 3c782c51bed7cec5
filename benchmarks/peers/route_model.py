"""The flow of one resource's units in a CP-SAT model: out of the pool, from task to task, and away."""

from collections.abc import Iterator

from ortools.sat.python.cp_model import CpSolver, IntVar, LinearExpr

from benchmarks.peers.schedule_model import ScheduleModel
from benchmarks.peers.tables import Route, Way
from decoder.checker.away import Absence, whole_stretches
from decoder.checker.calendars import NEVER
from decoder.checker.limits import limit_at
from decoder.checker.moves import stations
from decoder.checker.travel import NO_TRIP
from decoder.model.problem import Resource


class RouteModel:
    def __init__(self, schedule: ScheduleModel, resource: Resource) -> None:
        self._schedule, self._model, self._tables = schedule, schedule.model, schedule.tables
        self._resource, self._key = resource, resource.id
        self._journeys = self._tables.journeys[resource.id]
        self._most = {task: schedule.in_parts(resource.id, n) for task, n in self._tables.users(resource).items()}
        self._highest = schedule.in_parts(resource.id, limit_at(resource))
        self._flows: dict[Way, IntVar] = {}
        self._used: dict[Way, IntVar] = {}
        self._passed: dict[int | None, list[IntVar]] = {source: [] for source in [None, *self._most]}
        received: dict[int, list[IntVar]] = {task: [] for task in self._most}
        for way in self._tables.ways(resource):
            self._add_way(way)
            self._passed[way.source].append(self._flows[way])
            received[way.to].append(self._flows[way])
        for task in self._most:
            self._model.add(LinearExpr.sum(received[task]) == schedule.held(self._key, task))
            self._model.add(LinearExpr.sum(self._passed[task]) <= schedule.held(self._key, task))
        self._add_origins()
        self._add_absences()
        if self._highest == 1 and not (resource.at or resource.away or resource.off_hire):
            self._add_circuit()

    def cost(self) -> LinearExpr:
        """Transfer and idle cost."""
        schedule, model, rate, terms = self._schedule, self._model, self._journeys.idle_rate, []
        for way, units in self._flows.items():
            ticks, fare = self._tables.trip(self._key, way)
            terms.append((fare + rate * ticks) * units)
            if rate and way.source is not None and not way.via:
                # The wait beyond the trip. It is only bounded below, which is enough as the objective presses it down.
                wait = schedule.time.new_time()
                unit_ticks = model.new_int_var(0, schedule.horizon * self._most[way.to], "")
                model.add(wait >= self._wait(way) - ticks)
                model.add_multiplication_equality(unit_ticks, [units, wait])
                terms.append(rate * unit_ticks)
        return LinearExpr.sum(terms) * (1 / schedule.parts[self._key])

    def routes(self, solver: CpSolver) -> Iterator[Route]:
        for way, flow in self._flows.items():
            if parts := solver.value(flow):
                yield self._key, way, parts / self._schedule.parts[self._key]

    def _wait(self, way: Way) -> LinearExpr | int:
        assert way.source is not None
        free, start = self._schedule.finishes[way.source], self._schedule.starts[way.to]
        return self._schedule.time.between(self._journeys.roads.calendar, free, start)

    def _add_way(self, way: Way) -> None:
        model, ticks, start = self._model, self._tables.trip(self._key, way)[0], self._schedule.starts[way.to]
        most = self._most[way.to] if way.source is None else min(self._most[way.source], self._most[way.to])
        units, used = self._flows[way], self._used[way] = model.new_int_var(0, most, ""), model.new_bool_var("")
        model.add(units >= 1).only_enforce_if(used)
        model.add(units == 0).only_enforce_if(~used)
        if way.source is None:
            model.add(start >= self._journeys.roads.calendar.after(self._tables.clock.as_of, ticks)).only_enforce_if(
                used
            )
        else:
            model.add(start >= self._schedule.finishes[way.source]).only_enforce_if(used)
            if ticks:
                model.add(self._wait(way) >= ticks).only_enforce_if(used)

    def _limit_less(self, units: float) -> IntVar:
        """Never below 0."""
        left = self._model.new_int_var(0, self._highest, "")
        taken = self._schedule.in_parts(self._key, min(units, limit_at(self._resource)))
        self._model.add_max_equality(left, [0, self._schedule.limit(self._resource) - taken])
        return left

    def _add_origins(self) -> None:
        self._model.add(LinearExpr.sum(self._passed[None]) <= self._schedule.limit(self._resource))
        if there := stations(self._resource):
            for place in [None, *there]:
                drawn = [units for way, units in self._flows.items() if way.source is None and way.at == place]
                held = (
                    self._schedule.in_parts(self._key, there[place]) if place else self._limit_less(sum(there.values()))
                )
                self._model.add(LinearExpr.sum(drawn) <= held)

    def _add_circuit(self) -> None:
        """A single unit makes one tour. That follows from the flow, but CP-SAT does far better when it is told."""
        model = self._model
        arcs = [(0 if way.source is None else way.source + 1, way.to + 1, used) for way, used in self._used.items()]
        for task in self._most:
            is_skipped = model.new_bool_var("")
            model.add(self._schedule.held(self._key, task) + is_skipped <= 1)
            arcs += [(task + 1, 0, model.new_bool_var("")), (task + 1, task + 1, is_skipped)]
        model.add_circuit([*arcs, (0, 0, model.new_bool_var(""))])

    def _add_absences(self) -> None:
        model = self._model
        called: dict[Way, list[IntVar]] = {way: [] for way in self._flows if way.via == "away"}
        for absence in whole_stretches(self._journeys.leaves):
            staying, left_over = self._in_pool_throughout(absence)
            out = LinearExpr.sum(self._passed[None]) - LinearExpr.sum([*staying.values(), *left_over])
            model.add(out <= self._limit_less(absence.units))
        for leave in self._journeys.leaves:
            staying, _ = self._in_pool_throughout(leave)
            for way, shares in called.items():
                shares.append(model.new_int_var(0, self._highest, ""))
                model.add(shares[-1] <= staying[way])
            places = self._schedule.in_parts(self._key, min(leave.units, limit_at(self._resource)))
            model.add(LinearExpr.sum([shares[-1] for shares in called.values()]) <= places)
        for way, shares in called.items():
            model.add(self._flows[way] <= LinearExpr.sum(shares))

    def _in_pool_throughout(self, absence: Absence) -> tuple[dict[Way, IntVar], list[IntVar]]:
        """At most the units that are: by the way that they go, and after their last task."""
        schedule, model, tables = self._schedule, self._model, self._tables
        roads, pool = self._journeys.roads, self._resource.pool

        def part_of(units: LinearExpr | float, *conditions: object) -> IntVar:
            part, holds = model.new_int_var(0, self._highest, ""), model.new_bool_var("")
            model.add(part <= units)
            model.add(part == 0).only_enforce_if(~holds)
            for condition in conditions:
                model.add(condition).only_enforce_if(holds)  # type: ignore[arg-type]
            return part

        def is_back(task: int) -> object:
            trip = roads.trip(tables.jobs[task].location, pool) or NO_TRIP
            return schedule.finishes[task] <= roads.calendar.after(absence.start, -trip[0])

        def leaves_after(way: Way) -> object:
            trip = roads.trip(pool, tables.jobs[way.to].location) if way.via else tables.trip(self._key, way)
            end = absence.end
            return end != NEVER and schedule.starts[way.to] >= roads.calendar.after(end, (trip or NO_TRIP)[0])

        staying = {
            way: part_of(units, leaves_after(way), way.source is None or is_back(way.source))
            for way, units in self._flows.items()
            if way.via or (way.source is None and not way.at)
        }
        unpassed = {task: schedule.held(self._key, task) - LinearExpr.sum(self._passed[task]) for task in self._most}
        return staying, [part_of(units, is_back(task)) for task, units in unpassed.items()]
