"""A plan of one problem in the terms of another: its ids, its days and its steps of the flexible limits."""

import dataclasses
import math

from decoder.model.levels import limit_at
from decoder.model.matching import same_tasks, with_gone
from decoder.model.network import unlinked_nodes
from decoder.model.plan import Plan, PlannedTask
from decoder.model.problem import Problem
from decoder.model.timeline import Timeline

_NOISE = 1e-6  # of a step


def carried(plans: list[Plan], source: Problem, target: Problem) -> list[Plan]:
    """They need not be feasible there."""
    earlier, present = ([node.id for node in unlinked_nodes(problem)] for problem in (source, target))
    ids = with_gone(same_tasks(source, target), earlier, present)
    timeline = Timeline(target)
    return [_with_same_limits(on_timeline(renamed(plan, ids), timeline), source, target) for plan in plans]


def _with_same_limits(plan: Plan, source: Problem, target: Problem) -> Plan:
    """At the target's lowest steps that give as many units as the plan had."""
    limits = {resource.id: limit_at(resource, plan.steps.get(resource.id, 0)) for resource in source.resources}
    steps = {}
    for resource in target.resources:
        limit = limits.get(resource.id)
        if resource.flex and resource.flex.step and resource.capacity is not None and limit is not None:
            needed = math.ceil((limit - resource.capacity) / resource.flex.step - _NOISE)
            steps[resource.id] = min(max(needed, -resource.flex.down), resource.flex.up)
        elif resource.flex:
            steps[resource.id] = plan.steps.get(resource.id, 0)
    return dataclasses.replace(plan, steps=steps)


def renamed(plan: Plan, ids: dict[str, str]) -> Plan:
    if all(old == new for old, new in ids.items()):
        return plan
    tasks = [task._replace(id=ids[task.id]) for task in plan.tasks]
    moves = [
        move._replace(source=move.source and ids.get(move.source, move.source), to=ids.get(move.to, move.to))
        for move in plan.transfers
    ]
    return dataclasses.replace(plan, tasks=tasks, transfers=moves)


def on_timeline(plan: Plan, timeline: Timeline) -> Plan:
    """Where the calendar has changed, the plan's dates say what it meant."""

    def has_moved(task: PlannedTask) -> bool:
        return task.start_at is not None and task.start_at != timeline.span_at(task.start, task.finish)[0]

    def moved(task: PlannedTask) -> PlannedTask:
        start, finish = task.start_at or task.start, task.finish_at or task.finish
        return task._replace(start=timeline.start_day(start), finish=timeline.finish_day(finish))

    ends = min(plan.tasks, key=lambda task: task.start), max(plan.tasks, key=lambda task: task.start)
    if not timeline.has_dates(plan.duration) or not any(map(has_moved, ends)):
        return plan
    tasks = list(map(moved, plan.tasks))
    return dataclasses.replace(plan, tasks=tasks, duration=max(task.finish for task in tasks))
