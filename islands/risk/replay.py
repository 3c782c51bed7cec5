"""Replays a plan with other durations, in compiled code. Tasks are in an order that keeps their waits."""

import math
from typing import Any, NamedTuple

import numpy as np

from decoder.compiling.jit import entry, inline, kernel
from decoder.scheduling import time
from decoder.scheduling.pricing import paid_delay, paid_span
from decoder.scheduling.time import Table

NONE = -1
_LONGEST = 2.0**40  # ticks: however many risks multiply a task's time, no sum overflows
_LEAST_OVERRUN = -0.8  # however the record is widened, the work that is left takes some time


def _record(whole: str, real: str = "") -> np.dtype:
    return np.dtype([(name, "i8") for name in whole.split()] + [(name, "f8") for name in real.split()])


# A task starts no sooner than `start`. Its waits are the rows from `first_wait` to `end_wait`, and its hits likewise.
# A milestone takes no notice of its `work_calendar` until a risk gives it a length. Rates are money for each tick.
# The record's overrun moves `start`, though never before `earliest`. exposure.py explains the other fields for that.
TASK = _record(
    "node start length calendar work_calendar project first_wait end_wait first_hit end_hit deadline earliest exposure",
    "low high rate widening in_length",
)
WAIT = _record("earlier from_finish to_finish lag calendar")
# A risk that hits a task. `day` is 0 if it multiplies the task's time, and else the ticks of each day that it adds.
# `added` has the ticks that it added in the present replay.
HIT = _record("risk", "day added")
HANDOVER = _record("source to calendar", "rate")
PROJECT = _record("opened done", "overhead due late bonus")
# It spans its rows of the layout's `ends`, each the start or the finish of a task. If begun, it has `opened`.
HAMMOCK = _record("opened done calendar first_end last_end", "rate")
END = _record("task is_finish")
# One replay's state of a task. `driver` is the wait that delayed it. Its own luck gave it `overrun` ticks more work.
STATE = _record("start finish driver", "overrun")
# Over all replays: in how many a task or a risk made the plan late, and the ticks that it added to the end and saved.
# A task also has its `overrun` in those replays, and the replays in which it was `late` for its deadline.
TALLY = _record("delays late last_delay", "overrun added saved")


class Layout(NamedTuple):
    """A plan as arrays. It ends at `done` or later, and at `end` if all goes to plan.

    With a `milestone`, its end is the finish of that task. Overheads still run until the last work is done.
    With the ticks of a `whole_day`, lateness and the `indirect` part of the `overhead` count each day that is begun.
    """

    tasks: Any
    waits: Any
    hits: Any
    handovers: Any
    projects: Any
    hammocks: Any
    ends: Any
    done: int
    end: int
    overhead: float
    indirect: float
    whole_day: int
    milestone: int


class Luck(NamedTuple):
    """A row for each replay: a standard normal number for each task of the problem, and each risk's effect.

    An effect is the share of the time, or the days, that the risk adds. It is 0 where the risk does not happen.
    By the record, the whole job overruns by the `usual` share of its time, and by the replay's `surprises` more.
    """

    tasks: Any
    risks: Any
    usual: float
    surprises: Any


class Outcomes(NamedTuple):
    """A row for each replay. `costs` has only the parts that change with time."""

    ends: Any
    costs: Any
    opened: Any
    closed: Any


class Tallies(NamedTuple):
    tasks: Any
    risks: Any


@entry
def replay(table: Table, plan: Layout, luck: Luck, states: Any, outcomes: Outcomes, tallies: Tallies) -> None:
    for tally in tallies.risks:
        tally.last_delay = NONE
    for run in range(len(luck.tasks)):
        end = plan.done
        last = NONE
        cost = 0.0
        for number in range(len(plan.tasks)):
            task = plan.tasks[number]
            state = states[number]
            overrun = max(luck.usual + luck.surprises[run] * task.widening, _LEAST_OVERRUN)
            # A job is early only if its work is quicker, but may be late because work starts late.
            growth = 1 + (overrun * task.in_length if overrun > 0 else overrun)
            length = _length(plan, task, state, luck, run, growth)
            _place(table, plan, states, number, _moved_start(table, task, length, overrun), length, growth)
            cost += task.rate * length
            tallies.tasks[number].late += state.finish > task.deadline
            if state.finish >= end:
                end = state.finish
                last = number
        for handover in plan.handovers:
            waited = time.work_between(
                table, handover.calendar, states[handover.source].finish, states[handover.to].start
            )
            cost += handover.rate * waited
        cost += _project_costs(plan, states, outcomes.opened[run], outcomes.closed[run])
        cost += _hammock_costs(table, plan, states)
        rest_of_the_day = paid_span(0, end, plan.whole_day) - end
        outcomes.costs[run] = cost + plan.overhead * end + plan.indirect * rest_of_the_day
        if plan.milestone != NONE:
            last = plan.milestone
            end = states[last].finish
        outcomes.ends[run] = end
        if end != plan.end and last != NONE:
            _share_out(plan, states, last, end - plan.end, tallies, run)


@inline
def _length(plan: Layout, task: Any, state: Any, luck: Luck, run: int, growth: float) -> int:
    """By the record and its own luck, and then by each risk in turn. Work never shrinks to nothing."""
    length = task.length * growth * _triangular_factor(task.low, task.high, luck.tasks[run, task.node])
    state.overrun = length - task.length
    for row in range(task.first_hit, task.end_hit):
        hit = plan.hits[row]
        hit.added = max(-length, min(luck.risks[run, hit.risk] * (hit.day if hit.day else length), _LONGEST - length))
        length += hit.added
    return max(int(length + 0.5), min(task.length, 1))


@inline
def _triangular_factor(low: float, high: float, normal: float) -> float:
    """From `low` to `high` with its peak at 1, at the quantile that a standard normal number has."""
    width = high - low
    if width == 0:
        return low
    quantile = 0.5 * math.erfc(-normal / math.sqrt(2))
    if quantile * width < 1 - low:
        return low + math.sqrt(quantile * width * (1 - low))
    return high - math.sqrt((1 - quantile) * width * (high - 1))


@inline
def _moved_start(table: Table, task: Any, length: int, overrun: float) -> int:
    """The start at which the task finishes as late, or as early, as the job's overrun makes it."""
    if overrun == 0:
        return task.start
    slip = int(overrun * task.exposure) - (length - task.length)
    work = time.work_by(table, task.work_calendar, task.start) + slip
    if length:
        moved = time.start_at_work(table, task.work_calendar, work)
    else:
        moved = time.finish_at_work(table, task.work_calendar, work)
    if overrun > 0:
        return max(task.start, moved)
    return max(task.earliest, min(task.start, moved))


@inline
def _place(table: Table, plan: Layout, states: Any, number: int, start: int, length: int, growth: float) -> None:
    task = plan.tasks[number]
    state = states[number]
    calendar = task.work_calendar if length else task.calendar
    state.driver = NONE
    for row in range(task.first_wait, task.end_wait):
        wait = plan.waits[row]
        moment = states[wait.earlier].finish if wait.from_finish else states[wait.earlier].start
        # An overlap grows with the work, or a ladder of overlapping tasks would overrun many times over.
        lag = int(wait.lag * growth) if wait.lag < 0 and growth > 1 else wait.lag
        allowed = time.linked_start(table, wait.calendar, moment, lag, wait.to_finish, calendar, length)
        if allowed > start:
            start = allowed
            state.driver = row
    state.start, state.finish = time.span_from(table, calendar, start, length)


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
        cost += paid_delay(delay, plan.whole_day) * (project.late if delay > 0 else project.bonus)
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
def _share_out(plan: Layout, states: Any, last: int, shift: int, tallies: Tallies, run: int) -> None:
    """Shares a later end among the overruns on the chain of waits that led to it, and an earlier among the gains."""
    sign = 1.0 if shift > 0 else -1.0
    total = _along_the_chain(plan, states, last, sign, 0.0, tallies, run)
    if total > 0:
        _along_the_chain(plan, states, last, sign, abs(shift) / total, tallies, run)


@kernel
def _along_the_chain(
    plan: Layout, states: Any, number: int, sign: float, worth: float, tallies: Tallies, run: int
) -> float:
    """Adds up the ticks of work gained or lost, from the last task back. Each is tallied at `worth`, if not 0."""
    total = 0.0
    by_finish = True
    while True:
        state = states[number]
        is_held_by_finish = state.driver != NONE and plan.waits[state.driver].to_finish != 0
        if by_finish and not is_held_by_finish:
            total += _count(tallies.tasks[number], sign, state.overrun, worth, True)
            for row in range(plan.tasks[number].first_hit, plan.tasks[number].end_hit):
                tally = tallies.risks[plan.hits[row].risk]
                ticks = _count(tally, sign, plan.hits[row].added, worth, tally.last_delay != run)
                if ticks and worth:
                    tally.last_delay = run
                total += ticks
        if state.driver == NONE:
            return total
        by_finish = plan.waits[state.driver].from_finish != 0
        number = plan.waits[state.driver].earlier


@inline
def _count(tally: Any, sign: float, change: float, worth: float, is_first_in_replay: bool) -> float:
    """Returns the ticks of a change of length that goes the way of `sign`."""
    ticks = max(0.0, sign * change)
    if ticks and worth and sign > 0:
        tally.delays += is_first_in_replay
        tally.overrun += ticks
        tally.added += ticks * worth
    elif ticks and worth:
        tally.saved += ticks * worth
    return ticks
