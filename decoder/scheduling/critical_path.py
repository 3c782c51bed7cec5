"""The critical path method: early and late dates in the first modes, with no limit on resources."""

from dataclasses import replace
from typing import NamedTuple

from decoder.model.network import mode_id
from decoder.model.problem import Task
from decoder.scheduling import time
from decoder.scheduling.instance import NEVER
from decoder.scheduling.remaining import Option, RemainingWork, Wait

_MOST_SWEEPS = 200

Edges = list[tuple[int, int]]  # each open task's start and finish


class TaskDates(NamedTuple):
    """In days from day 0. `total_float` is in days of the task's own calendar, and None once the task is finished."""

    id: str
    mode: str
    start: float
    finish: float
    late_start: float
    late_finish: float
    total_float: float | None
    actual_start: float | None


class CriticalPath(NamedTuple):
    """`max_lags_hold` is false where the maximal lags cannot all be kept in these modes, and so were left out."""

    tasks: list[TaskDates]
    duration: float
    max_lags_hold: bool


def critical_path(work: RemainingWork) -> CriticalPath:
    """Every task's early and late dates, and its total float.

    A pinned or started task takes its own mode. A deadline that cannot be met shows as a negative float.
    """
    order = work.topological_order()
    options = [task.options[0] for task in work.tasks]
    settled = _early(work, order, options, with_max_lags=True)
    max_lags_hold = settled is not None
    early = settled or _early(work, order, options, with_max_lags=False) or []
    end = max([0, *(finish for _, finish in early), *(fact.finish or 0 for fact in work.facts.values())])
    late = _late(work, order, options, end, max_lags_hold)
    if delayed := _as_late_as_possible(work, "total_float"):
        raised = list(options)
        for task in delayed:
            raised[task] = replace(options[task], earliest=max(options[task].earliest, late[task][0]))
        early = _early(work, order, raised, max_lags_hold) or early
    if delayed := _as_late_as_possible(work, "free_float"):
        _use_free_float(work, order, options, early, delayed)
    return CriticalPath(_task_dates(work, options, early, late), end / work.timeline.ticks_per_day, max_lags_hold)


def _task_dates(work: RemainingWork, options: list[Option], early: Edges, late: Edges) -> list[TaskDates]:
    """The dates of all tasks in days, with the finished ones as the facts give them."""
    per_day = work.timeline.ticks_per_day
    rows = []
    for number, node in enumerate(work.nodes):
        fact = work.facts.get(number)
        task = work.open_positions.get(number)
        if fact and fact.finish_day is not None:
            name = mode_id(node.work.modes[fact.mode], fact.mode)
            days = (fact.start_day, fact.finish_day)
            rows.append(TaskDates(node.id, name, *days, *days, total_float=None, actual_start=fact.start_day))
        elif task is not None:
            name = mode_id(node.work.modes[options[task].position], options[task].position)
            slack = time.work_between(work.table, work.calendar_numbers[node.calendar], early[task][0], late[task][0])
            start, finish, late_start, late_finish = (tick / per_day for tick in (*early[task], *late[task]))
            total_float = slack / work.timeline.work_ticks_per_day(node.calendar)
            actual_start = fact.start_day if fact else None
            rows.append(TaskDates(node.id, name, start, finish, late_start, late_finish, total_float, actual_start))
    return rows


def late_edges(work: RemainingWork, options: list[Option]) -> Edges:
    """The last dates that deadlines and pins allow in these modes. Work that leads to none lies far ahead."""
    return _late(work, work.topological_order(), options, NEVER // 4, with_max_lags=False)


def _as_late_as_possible(work: RemainingWork, kind: str) -> set[int]:
    """The tasks, not yet started, that are to use up this kind of float."""
    unstarted = ((n, task.node.work) for n, task in enumerate(work.tasks) if not task.started)
    return {n for n, own in unstarted if isinstance(own, Task) and own.as_late_as_possible == kind}


def _use_free_float(
    work: RemainingWork, order: list[int], options: list[Option], early: Edges, delayed: set[int]
) -> None:
    """Moves these tasks as late as they can go without moving another, or the end of their project."""
    table = work.table
    ends: dict[str | None, int] = {}
    for task, (_, finish) in zip(work.tasks, early, strict=True):
        ends[task.node.work.project] = max(finish, ends.get(task.node.work.project, finish))
    limits = {n: [min(options[n].latest, NEVER // 2), ends[work.tasks[n].node.work.project]] for n in delayed}
    for n in reversed(order):
        own = options[n]
        if n in delayed:
            early[n] = max(early[n], _last_span(table, own, *limits[n]))
        for earlier, from_finish, to_finish, lag, _, calendar in work.tasks[n].waits:
            if earlier in delayed:
                moment = time.linked_latest(table, calendar, early[n][to_finish], lag, to_finish, own.calendar)
                limits[earlier][from_finish] = min(limits[earlier][from_finish], moment)


def _last_span(table: time.Table, own: Option, start: int, finish: int) -> tuple[int, int]:
    """The last start and finish of a mode that are no later than these."""
    start = min(start, time.start_to_finish_by(table, own.calendar, finish, own.length))
    return time.span_from(table, own.calendar, time.last_start(table, own.calendar, start), own.length)


def _max_lags(work: RemainingWork, order: list[int]) -> list[tuple[int, Wait, int]]:
    """Each link with a maximal lag: its later task, the link, and that lag."""
    return [(later, w, w.max_lag) for later in order for w in work.tasks[later].waits if w.max_lag is not None]


def _early(work: RemainingWork, order: list[int], options: list[Option], with_max_lags: bool) -> Edges | None:
    """The forward pass, repeated while maximal lags push tasks later. None if they never stop."""
    table = work.table
    edges = [(option.earliest, 0) for option in options]
    max_lags = _max_lags(work, order[::-1]) if with_max_lags else []
    for _ in range(_MOST_SWEEPS):
        for task in order:
            own = options[task]
            start = edges[task][0]
            for earlier, from_finish, to_finish, lag, _, calendar in work.tasks[task].waits:
                moment = edges[earlier][from_finish]
                start = max(start, time.linked_start(table, calendar, moment, lag, to_finish, own.calendar, own.length))
            edges[task] = time.span_from(table, own.calendar, start, own.length)
        moved = False
        for later, wait, max_lag in max_lags:
            own = options[wait.earlier]
            moment = time.earliest_within(table, wait.calendar, edges[later][wait.to_finish], max_lag)
            if moment > edges[wait.earlier][wait.from_finish] and not work.tasks[wait.earlier].started:
                start = time.start_to_reach(table, own.calendar, moment, own.length) if wait.from_finish else moment
                edges[wait.earlier] = time.span_from(table, own.calendar, start, own.length)
                moved = True
        if not moved:
            return edges
    return None


def _late(work: RemainingWork, order: list[int], options: list[Option], end: int, with_max_lags: bool) -> Edges:
    """The backward pass from `end`, repeated while maximal lags pull tasks earlier."""
    table = work.table
    edges = [(0, 0)] * len(order)
    limits = [[min(option.latest, NEVER // 2), end] for option in options]
    max_lags = _max_lags(work, order) if with_max_lags else []
    for _ in range(_MOST_SWEEPS):
        for task in reversed(order):
            own = options[task]
            edges[task] = _last_span(table, own, *limits[task])
            for earlier, from_finish, to_finish, lag, _, calendar in work.tasks[task].waits:
                moment = time.linked_latest(table, calendar, edges[task][to_finish], lag, to_finish, own.calendar)
                limits[earlier][from_finish] = min(limits[earlier][from_finish], moment)
        moved = False
        for later, wait, max_lag in max_lags:
            moment = time.latest_within(table, wait.calendar, edges[wait.earlier][wait.from_finish], max_lag)
            if moment < edges[later][wait.to_finish]:
                limits[later][wait.to_finish] = min(limits[later][wait.to_finish], moment)
                moved = True
        if not moved:
            break
    return edges
