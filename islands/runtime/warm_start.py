"""Starting from earlier plans, and freezing the near part of one."""

import dataclasses
import math
from contextlib import suppress

import numpy as np

from decoder.checker import Checker
from decoder.errors import InfeasibleError, InputError
from decoder.model.network import mode_ids, unit_id, unlinked_nodes
from decoder.model.plan import FORMAT as PLAN_FORMAT
from decoder.model.plan import Plan, PlannedTask
from decoder.model.problem import Pin, Problem
from decoder.model.timeline import Timeline
from decoder.scheduling.encoding import encode
from decoder.scheduling.time_windows import time_windows
from islands.events import note, warn
from islands.storage.documents import read_document
from islands.storage.folder import FRONT
from islands.storage.stores import local_copy, open_store

_MOST_NAMED = 5


def read_plans(source: str, problem: Problem) -> list[Plan]:
    """Those of a result folder, or the one of a plan file, with their days counted as the problem counts them."""
    if source.lower().endswith(".json"):
        with local_copy(source) as path:
            plans = [Plan.read(path)]
    else:
        plans = _plans_of_folder(source)
    ids = {node.id for node in unlinked_nodes(problem)}
    known = sum(task.id in ids for task in plans[0].tasks)
    if not known:
        raise InputError(
            f"--from {source}: none of its tasks is in this problem. Name an earlier result of the same work."
        )
    note("warm_start", f"Starting from {source}. Plans: {len(plans)}; tasks that they have: {known:,} of {len(ids):,}.")
    timeline = Timeline(problem)
    return [_on_timeline(plan, timeline) for plan in plans]


def _plans_of_folder(folder: str) -> list[Plan]:
    store, plans = open_store(folder), []
    try:
        files = [entry["file"] for entry in (read_document(store, FRONT) or {})["plans"]]
    except (KeyError, TypeError):
        files = []
    for file in files:
        if (data := read_document(store, str(file), PLAN_FORMAT)) is None:
            raise InputError(f"--from {folder}: {file} is missing. Restore it, or name one of the plan files.")
        plans.append(Plan.from_data(data, f"{folder}/{file}"))
    if not plans:
        raise InputError(f"--from {folder}: no plans here. Name a folder that `islands solve` wrote, or a plan file.")
    return plans


def _on_timeline(plan: Plan, timeline: Timeline) -> Plan:
    """Where the calendar has changed, the plan's dates say what it meant."""

    def has_moved(task: PlannedTask) -> bool:
        return task.start_at is not None and task.start_at != timeline.span_at(task.start, task.finish)[0]

    def moved(task: PlannedTask) -> PlannedTask:
        start, finish = task.start_at or task.start, task.finish_at or task.finish
        return task._replace(start=timeline.start_day(start), finish=timeline.finish_day(finish))

    ends = min(plan.tasks, key=lambda task: task.start), max(plan.tasks, key=lambda task: task.start)
    if not timeline.has_dates(plan.duration) or not any(map(has_moved, ends)):
        return plan
    return dataclasses.replace(plan, tasks=list(map(moved, plan.tasks)))


def still_feasible(problem: Problem, plans: list[Plan]) -> list[Plan]:
    """Priced anew. If both ends of a front have become infeasible, the rest are not tried."""
    checker, priced = Checker(problem), dict[int, Plan]()
    for number in dict.fromkeys([0, len(plans) - 1, *range(len(plans))] if plans else []):
        if priced or number in (0, len(plans) - 1):
            with suppress(InfeasibleError):
                priced[number] = checker.price(plans[number])
    return list(priced.values())


def frozen(problem: Problem, plans: list[Plan], days: float) -> Problem:
    """The problem with a pin on each task that the plan starts within so many days of `as_of`."""
    if not 0 <= days < math.inf:
        raise InputError(f"--freeze is {days!r}. Give a number of days, 0 or more.")
    if len(plans) != 1:
        raise InputError("--freeze needs one plan. Name its file, such as --from runs/march/plans/004.json.")
    timeline, begun = Timeline(problem), {row.task for row in problem.progress}
    today, nodes = timeline.as_of / timeline.ticks_per_day, {node.id: node for node in unlinked_nodes(problem)}
    pins, late = {}, []
    for task in plans[0].tasks:
        if task.id in nodes and task.id not in begun and task.start < today + days - 1e-9:
            node = nodes[task.id]
            if task.start < today - 1e-9 or task.mode not in mode_ids(node):
                late.append(task.id)
            elif not (node.pin and node.pin.start is not None):
                start = timeline.start_at(task.start) if timeline.dated else task.start
                pins[task.id] = Pin(start=start, mode=(node.pin and node.pin.mode) or task.mode)
    late += _out_of_reach(_pinned(problem, pins), set(pins))
    if late:
        named = ", ".join(f"'{name}'" for name in late[:_MOST_NAMED]) + (", ..." if len(late) > _MOST_NAMED else "")
        warn(
            "not_frozen", f"Tasks that can no longer start as planned, and so are not frozen: {len(late):,} ({named})."
        )
    for name in late:
        pins.pop(name, None)
    note("frozen", f"Tasks frozen: {len(pins):,}.", tasks=len(pins))
    return _pinned(problem, pins)


def _out_of_reach(problem: Problem, pinned: set[str]) -> list[str]:
    """Those whose links no longer let them start by their pins."""
    instance, work, *_ = encode(problem)
    earliest = time_windows(instance, np.ones(len(instance.modes), bool)).earliest[::2]
    missed = np.flatnonzero(earliest > instance.modes["latest"][instance.tasks["first_mode"]])
    return [name for task in missed if (name := work.tasks[task].node.id) in pinned]


def _pinned(problem: Problem, pins: dict[str, Pin]) -> Problem:
    tasks = [task.model_copy(update={"pin": pins.get(task.id, task.pin)}) for task in problem.tasks]
    activities = []
    for activity in problem.activities:
        units = [
            u.model_copy(update={"pin": pins.get(unit_id(activity.id, u.location), u.pin)}) for u in activity.units
        ]
        activities.append(activity.model_copy(update={"units": units}))
    return problem.model_copy(update={"tasks": tasks, "activities": activities})
