"""As late as possible: something must stand in the way of each such task's starting a tick later.

It asks no more than that. A task that is paid for by its dates, or whose units are, is taken to have a reason.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from decoder.checker.clock import Clock
from decoder.checker.jobs import Job
from decoder.checker.journeys import Journeys
from decoder.checker.limits import limit_at
from decoder.checker.loads import Load, times_held
from decoder.checker.logic import Logic
from decoder.checker.moves import Fleet
from decoder.checker.timetable import Timetable
from decoder.model.plan import Plan
from decoder.model.problem import Problem, Resource

_SPARE = 1e-6  # of a unit


def could_be_later(
    problem: Problem, plan: Plan, table: Timetable, jobs: Mapping[str, Job], logic: Logic, fleet: Fleet, clock: Clock
) -> list[str]:
    ends = defaultdict[str | None, int](int)
    for work in (*problem.tasks, *problem.activities):
        for name in logic.tasks_of(work.id):
            ends[work.project] = max(ends[work.project], table.finish[name])
    ends[None] = max(ends.values())
    closing = {name for hammock in problem.hammocks if hammock.cost for name in hammock.to}
    slipped: dict[str, tuple[int, int]] = {}
    for task in problem.tasks:
        job = jobs[task.id]
        is_fixed = job.fact or (job.pin and job.pin.start is not None) or task.id in closing
        if task.as_late_as_possible and not is_fixed:
            start, finish = _a_tick_later(table, task.id)
            if finish <= ends[task.project] and (job.deadline is None or finish <= job.deadline):
                slipped[task.id] = start, finish
    held = {*logic.broken_by_slips(table, slipped), *_held_by_resources(problem, plan, table, fleet, clock, slipped)}
    return [name for name in slipped if name not in held]


def _a_tick_later(table: Timetable, task: str) -> tuple[int, int]:
    option = table.option[task]
    start = option.calendar.next_start(table.start[task] + 1)
    return start, option.calendar.after(start, option.length)


def _keeps_its_routes(resource: Resource, journeys: Journeys) -> bool:
    leaves_overlap = journeys.leaves != journeys.absences
    return bool(journeys.idle_rate or journeys.roads.travels or resource.at or leaves_overlap)


def _held_by_resources(
    problem: Problem, plan: Plan, table: Timetable, fleet: Fleet, clock: Clock, slipped: Mapping[str, tuple[int, int]]
) -> Iterator[str]:
    for resource in problem.resources:
        key = resource.id
        users = [name for name in slipped if key in table.option[name].holds]
        journeys = fleet.journeys.get(key)
        if journeys and _keeps_its_routes(resource, journeys):
            yield from users
        elif users:
            held = {name: option.holds[key] for name, option in table.option.items() if key in option.holds}
            load = Load(resource, held, table, clock)
            limit = limit_at(resource, plan.steps.get(key, 0))
            for name in users:
                option = table.option[name]
                now = times_held(option, key, table.start[name])
                later = times_held(option, key, slipped[name][0])
                gained = ((max(end, begin), new_end) for (_, end), (begin, new_end) in zip(now, later, strict=True))
                if any(load.most(*span) + held[name] > limit + _SPARE for span in gained):
                    yield name
