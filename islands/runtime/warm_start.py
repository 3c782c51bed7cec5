"""Starting from earlier plans, and freezing the near part of one."""

import math
from contextlib import suppress

from decoder.checker import Checker
from decoder.errors import InfeasibleError, InputError
from decoder.messages import Message, Option
from decoder.model.network import mode_ids, unit_id, unlinked_nodes
from decoder.model.plan import Plan
from decoder.model.problem import Pin, Problem
from decoder.model.timeline import Timeline
from decoder.scheduling.first_levelling import level
from decoder.scheduling.remaining import RemainingWork
from islands.events import note, warn

_MOST_NAMED = 5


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
        raise InputError(
            Message("bad-freeze", "{--freeze} is {days!r}.", remedy="Give a number of days, 0 or more.", days=days)
        )
    if len(plans) != 1:
        remedy = "Name its file, such as {example}."
        example = Option("from", "runs/march/plans/004.json")
        raise InputError(Message("freeze-needs-one-plan", "{--freeze} needs one plan.", remedy=remedy, example=example))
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
    while missed := _out_of_reach(problem, pins):
        late += missed
        pins = {name: pin for name, pin in pins.items() if name not in missed}
    if late:
        named = ", ".join(f"'{name}'" for name in late[:_MOST_NAMED]) + (", ..." if len(late) > _MOST_NAMED else "")
        warn(
            "not_frozen", f"Tasks that can no longer start as planned, and so are not frozen: {len(late):,} ({named})."
        )
    note("frozen", f"Tasks frozen: {len(pins):,}.", tasks=len(pins))
    return _pinned(problem, pins)


def _out_of_reach(problem: Problem, pins: dict[str, Pin]) -> list[str]:
    """The tasks whose links or crews no longer let them start by these pins."""
    return [name for name in level(RemainingWork(_pinned(problem, pins))).missed if name in pins]


def _pinned(problem: Problem, pins: dict[str, Pin]) -> Problem:
    tasks = [task.model_copy(update={"pin": pins.get(task.id, task.pin)}) for task in problem.tasks]
    activities = []
    for activity in problem.activities:
        units = [
            u.model_copy(update={"pin": pins.get(unit_id(activity.id, u.location), u.pin)}) for u in activity.units
        ]
        activities.append(activity.model_copy(update={"units": units}))
    return problem.model_copy(update={"tasks": tasks, "activities": activities})
