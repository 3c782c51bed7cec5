"""As late as possible: something must stand in the way of each such task's starting a tick later.

It asks no more than that. Units that travel or are paid to wait keep the routes that the plan gives them.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping

from decoder.checker.clock import Clock
from decoder.checker.jobs import Job
from decoder.checker.limits import limit_at
from decoder.checker.loads import Load, times_held
from decoder.checker.logic import Logic
from decoder.checker.moves import Fleet
from decoder.checker.timetable import Timetable
from decoder.model.plan import Plan
from decoder.model.problem import Activity, Problem, Resource, Task

_SPARE = 1e-6  # of a unit
_NOISE = 1e-7  # of money

_Slipped = Mapping[str, tuple[int, int]]  # by task: its start and its finish, a tick later


class Slips:
    """Tries each task that is to be as late as possible a tick later, with all others where they are."""

    def __init__(self, problem: Problem, jobs: Mapping[str, Job], logic: Logic, fleet: Fleet, clock: Clock) -> None:
        self._problem = problem
        self._jobs = jobs
        self._logic = logic
        self._fleet = fleet
        self._clock = clock

    def free_ones(self, plan: Plan, table: Timetable, time_costs: Callable[[Timetable], float]) -> list[str]:
        """Those that would break no rule, and cost no more. `time_costs` prices the overheads and the lateness."""
        slipped = dict(self._within_windows(table))
        held = {*self._logic.broken_by_slips(table, slipped), *self._held_by_limits(plan, table, slipped)}
        free = []
        for name, (start, finish) in slipped.items():
            if name in held:
                continue
            later = table._replace(start=table.start | {name: start}, finish=table.finish | {name: finish})
            now = time_costs(table) + self._route_costs(plan, table, name)
            then = time_costs(later) + self._route_costs(plan, later, name)
            if then <= now + _NOISE:
                free.append(name)
        return free

    def _within_windows(self, table: Timetable) -> Iterator[tuple[str, tuple[int, int]]]:
        """Those whose slip would keep their pin, their deadline and the plan's end."""
        ends = self._project_ends(table)
        plan_end = max(ends.values())
        kept_within = self._kept_within_their_projects()
        paid = {own.id for own in self._problem.resources if (own.rate if own.idle_rate is None else own.idle_rate)}
        paid_and_pooled = paid & self._fleet.pooled
        for task in self._problem.tasks:
            job = self._jobs[task.id]
            is_fixed = job.fact or (job.pin and job.pin.start is not None)
            option = table.option[task.id]
            if not task.as_late_as_possible or is_fixed or task.stay or paid_and_pooled.intersection(option.holds):
                continue
            start = option.next_start(table.start[task.id] + 1)
            finish = option.done_by(start, option.length)
            end = ends[task.project] if task.id in kept_within else plan_end
            if finish <= end and (job.deadline is None or finish <= job.deadline):
                yield task.id, (start, finish)

    def _kept_within_their_projects(self) -> set[str]:
        """Where float is counted to each project's finish: the tasks that no other project waits for."""
        problem = self._problem
        if problem.float_to == "last_finish":
            return set()
        projects = {task.id: task.project for task in problem.tasks if task.project}
        works: list[Task | Activity] = [*problem.tasks, *problem.activities]
        awaited = {link.id for work in works for link in work.after if projects.get(link.id) != work.project}
        return projects.keys() - awaited

    def _project_ends(self, table: Timetable) -> dict[str | None, int]:
        """The last tick of each that its work reaches. An actual finish may lie a little after that."""
        ends = defaultdict[str | None, int](int)
        for work in (*self._problem.tasks, *self._problem.activities):
            for name in self._logic.tasks_of(work.id):
                fact = self._jobs[name].fact
                finish = table.finish[name]
                if fact and fact.finish_day is not None:
                    finish = self._clock.round_down(fact.finish_day)
                ends[work.project] = max(ends[work.project], finish)
        return ends

    def _keeps_its_routes(self, resource: Resource) -> bool:
        journeys = self._fleet.journeys.get(resource.id)
        if journeys is None:
            return False
        leaves_overlap = journeys.leaves != journeys.absences
        return bool(journeys.idle_rate or journeys.roads.travels or resource.at or leaves_overlap)

    def _held_by_limits(self, plan: Plan, table: Timetable, slipped: _Slipped) -> Iterator[str]:
        """Of the resources that come and go for nothing."""
        for resource in self._problem.resources:
            key = resource.id
            users = [name for name in slipped if key in table.option[name].holds]
            if not users or self._keeps_its_routes(resource):
                continue
            held = _units_held(table, key)
            load = Load(resource, held, table, self._clock)
            limit = limit_at(resource, plan.steps.get(key, 0))
            for name in users:
                option = table.option[name]
                now = times_held(option, key, table.start[name])
                later = times_held(option, key, slipped[name][0])
                gained = ((max(end, begin), new_end) for (_, end), (begin, new_end) in zip(now, later, strict=True))
                if any(load.most(*span) + held[name] > limit + _SPARE for span in gained):
                    yield name

    def _route_costs(self, plan: Plan, table: Timetable, task: str) -> float:
        """The fares and the waiting of a task's resources that keep their routes; endless if those do not hold."""
        faults: list[str] = []
        costs: list[float] = []
        for resource in self._problem.resources:
            key = resource.id
            if key in table.option[task].holds and self._keeps_its_routes(resource):
                moves = [move for move in plan.transfers if move.resource == key]
                limit = limit_at(resource, plan.steps.get(key, 0))
                costs += self._fleet.follow_routes(resource, moves, _units_held(table, key), table, limit, faults)
        return math.inf if faults else math.fsum(costs)


def _units_held(table: Timetable, resource: str) -> dict[str, float]:
    return {name: option.holds[resource] for name, option in table.option.items() if resource in option.holds}
