"""Replays a plan with other durations, in compiled code. Tasks are in an order that keeps their waits."""

import math
from typing import Any, NamedTuple

import numpy as np

from decoder.compiling.jit import entry, inline, kernel
from decoder.scheduling import time
from decoder.scheduling.time import Table

NONE = -1

# A task's waits are the rows from its `first_wait` to its `end_wait`. Rates are money for each tick.
TASK = np.dtype(
    [(name, "i8") for name in ("node", "start", "length", "calendar", "project", "first_wait", "end_wait", "deadline")]
    + [(name, "f8") for name in ("low", "high", "rate")]
)
WAIT = np.dtype([(name, "i8") for name in ("earlier", "from_finish", "to_finish", "lag", "calendar")])
HANDOVER = np.dtype([(name, "i8") for name in ("source", "to", "calendar")] + [("rate", "f8")])
PROJECT = np.dtype([("opened", "i8"), ("done", "i8")] + [(name, "f8") for name in ("overhead", "due", "late", "bonus")])
# It spans its rows of the layout's `ends`, each the start or the finish of a task. If begun, it has `opened`.
HAMMOCK = np.dtype(
    [(name, "i8") for name in ("opened", "done", "calendar", "first_end", "last_end")] + [("rate", "f8")]
)
END = np.dtype([("task", "i8"), ("is_finish", "i8")])
# One replay's state of a task: `driver` is the wait that delayed it, and `overrun` the work beyond its planned length.
STATE = np.dtype([(name, "i8") for name in ("start", "finish", "overrun", "driver")])
TALLY = np.dtype([(name, "i8") for name in ("delays", "overrun", "late")])


class Layout(NamedTuple):
    """A plan as arrays. It ends at `done` or later, and a project opens at `opened` or earlier."""

    tasks: Any
    waits: Any
    handovers: Any
    projects: Any
    hammocks: Any
    ends: Any
    done: int
    end: int
    overhead: float


class Outcomes(NamedTuple):
    """A row for each replay. `costs` has only the parts that change with time."""

    ends: Any
    costs: Any
    opened: Any
    closed: Any


@entry
def replay(table: Table, plan: Layout, draws: Any, states: Any, outcomes: Outcomes, tallies: Any) -> None:
    """One replay for each row of `draws`, which has a number from 0 to 1 for each task of the problem."""
    for run in range(len(draws)):
        end, last, cost = plan.done, NONE, 0.0
        for number in range(len(plan.tasks)):
            task, state = plan.tasks[number], states[number]
            length = _stretched(task.length, task.low, task.high, draws[run, task.node])
            _place(table, plan, states, number, length)
            cost += task.rate * length
            tallies[number].late += state.finish > task.deadline
            if state.finish >= end:
                end, last = state.finish, number
        for handover in plan.handovers:
            freed, needed = states[handover.source].finish, states[handover.to].start
            cost += handover.rate * time.work_between(table, handover.calendar, freed, needed)
        cost += _project_costs(plan, states, outcomes.opened[run], outcomes.closed[run])
        cost += _hammock_costs(table, plan, states)
        outcomes.ends[run], outcomes.costs[run] = end, cost + plan.overhead * end
        if end > plan.end:
            _blame(plan, states, last, tallies)


@inline
def _stretched(length: int, low: float, high: float, draw: float) -> int:
    """The inverse of the triangular distribution from `low` to `high`, with its peak at 1."""
    width = high - low
    if draw * width < 1 - low:
        factor = low + math.sqrt(draw * width * (1 - low))
    else:
        factor = high - math.sqrt((1 - draw) * width * (high - 1))
    return max(int(length * factor + 0.5), min(length, 1))


@inline
def _place(table: Table, plan: Layout, states: Any, number: int, length: int) -> None:
    task, state = plan.tasks[number], states[number]
    start, state.driver = task.start, NONE
    for row in range(task.first_wait, task.end_wait):
        wait = plan.waits[row]
        moment = states[wait.earlier].finish if wait.from_finish else states[wait.earlier].start
        allowed = time.linked_start(table, wait.calendar, moment, wait.lag, wait.to_finish, task.calendar, length)
        if allowed > start:
            start, state.driver = allowed, row
    state.start, state.finish = time.span_from(table, task.calendar, start, length)
    state.overrun = length - task.length


@kernel
def _project_costs(plan: Layout, states: Any, opened: Any, closed: Any) -> float:
    for number in range(len(plan.projects)):
        opened[number], closed[number] = plan.projects[number].opened, plan.projects[number].done
    for number in range(len(plan.tasks)):
        own = plan.tasks[number].project
        if own != NONE:
            opened[own], closed[own] = min(opened[own], states[number].start), max(closed[own], states[number].finish)
    cost = 0.0
    for number in range(len(plan.projects)):
        project = plan.projects[number]
        delay = closed[number] - project.due
        cost += project.overhead * (closed[number] - opened[number])
        cost += delay * (project.late if delay > 0 else project.bonus)
    return cost


@kernel
def _hammock_costs(table: Table, plan: Layout, states: Any) -> float:
    cost = 0.0
    for hammock in plan.hammocks:
        opened = hammock.opened
        closed = hammock.done
        for row in range(hammock.first_end, hammock.last_end + 1):
            state = states[plan.ends[row].task]
            if plan.ends[row].is_finish:
                closed = max(closed, state.finish)
            else:
                opened = min(opened, state.start)
        cost += hammock.rate * max(0, time.work_between(table, hammock.calendar, opened, closed))
    return cost


@kernel
def _blame(plan: Layout, states: Any, number: int, tallies: Any) -> None:
    """Walks back from the last task, and counts each overrun that moved the end."""
    by_finish = True
    while True:
        state = states[number]
        is_held_by_finish = state.driver != NONE and plan.waits[state.driver].to_finish != 0
        if by_finish and not is_held_by_finish and state.overrun > 0:
            tallies[number].delays += 1
            tallies[number].overrun += state.overrun
        if state.driver == NONE:
            return
        number, by_finish = plan.waits[state.driver].earlier, plan.waits[state.driver].from_finish != 0
