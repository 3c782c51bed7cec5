"""The critical path method: early and late dates in the first modes, with no limit on resources."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from decoder.model.network import mode_id
from decoder.model.problem import Task
from decoder.scheduling import time
from decoder.scheduling.forward_pass import Edges, ForwardPass
from decoder.scheduling.instance import NEVER
from decoder.scheduling.remaining import Option, RemainingWork, Wait

_MOST_SWEEPS = 200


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


def critical_path(work: RemainingWork, like_p6: bool = False) -> CriticalPath:
    """Every task's early and late dates, and its total float.

    A pinned or started task takes its own mode. A deadline that cannot be met shows as a negative float.
    `like_p6` asks for the late dates that P6 would show: see `_Passes.late_like_p6`.
    """
    options = [task.options[0] for task in work.tasks]
    passes = _Passes(work, options)
    early = passes.with_floating(_floating(work))
    late = passes.late_like_p6() if like_p6 else passes.late()
    rows = _task_dates(work, options, early, late)
    end = max(passes.end, work.last_actual_finish)
    return CriticalPath(rows, end / work.timeline.ticks_per_day, passes.max_lags_hold)


def early_edges(work: RemainingWork, options: list[Option], floating: Mapping[int, str] | None = None) -> Edges:
    """The early dates in these modes. `floating` replaces the tasks that are as late as possible, with their kinds."""
    return _Passes(work, options).with_floating(_floating(work) if floating is None else floating)


class _Passes:
    def __init__(self, work: RemainingWork, options: list[Option]) -> None:
        self._work = work
        self._options = options
        self._order = work.topological_order()
        settled = _early(work, self._order, options, with_max_lags=True)
        self.max_lags_hold = settled is not None
        self._early = settled or _early(work, self._order, options, with_max_lags=False) or []
        self.end = max([0, *(finish for _, finish in self._early), int(work.last_actual_finish)])

    def late(self) -> Edges:
        return _late(self._work, self._order, self._options, self._ends({}), self.max_lags_hold)

    def late_like_p6(self) -> Edges:
        """Float runs to a project's due date, its Must Finish By. A late finish is an evening, not the next morning."""
        work = self._work
        promised = {own.id: own.promised for own in work.problem.projects}
        due = {name: work.timeline.finish_tick(date) for name, date in promised.items() if date is not None}
        return _late(work, self._order, self._options, self._ends(due), self.max_lags_hold, self._early)

    def _ends(self, due: Mapping[str, int]) -> list[int]:
        """By when each task must finish: its project's date in `due`, or else the finish that `float_to` names."""
        work = self._work
        by_project = _project_finishes(work, self._early) if work.problem.float_to == "project_finish" else {}
        by_project.update(due.items())
        return [by_project.get(task.node.work.project, self.end) for task in work.tasks]

    def with_floating(self, floating: Mapping[int, str]) -> Edges:
        """The early dates, where these tasks use up their total or their free float."""
        early = list(self._early)
        if delayed := [task for task, kind in floating.items() if kind == "total_float"]:
            late = self.late()
            raised = list(self._options)
            for task in delayed:
                raised[task] = replace(raised[task], earliest=max(raised[task].earliest, late[task][0]))
            early = _early(self._work, self._order, raised, self.max_lags_hold) or early
        if delayed := [task for task, kind in floating.items() if kind == "free_float"]:
            _use_free_float(self._work, self._order, self._options, early, set(delayed))
        return early


def _project_finishes(work: RemainingWork, early: Edges) -> dict[str | None, int]:
    """When the open work of each project ends."""
    ends: dict[str | None, int] = {}
    for task, (_, finish) in zip(work.tasks, early, strict=True):
        project = task.node.work.project
        ends[project] = max(finish, ends.get(project, finish))
    return ends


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
    return _late(work, work.topological_order(), options, [NEVER // 4] * len(options), with_max_lags=False)


def _floating(work: RemainingWork) -> dict[int, str]:
    """The tasks, not yet started, that are as late as possible, with the kind of float that each is to use up."""
    unstarted = ((n, task.node.work) for n, task in enumerate(work.tasks) if not task.started)
    return {n: own.as_late_as_possible for n, own in unstarted if isinstance(own, Task) and own.as_late_as_possible}


def _use_free_float(
    work: RemainingWork, order: list[int], options: list[Option], early: Edges, delayed: set[int]
) -> None:
    """Moves these tasks as late as they can go without moving another, or the end of their project."""
    table = work.table
    ends = _project_finishes(work, early)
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
    forward = ForwardPass(work, options)
    edges = forward.edges
    max_lags = _max_lags(work, order[::-1]) if with_max_lags else []
    for _ in range(_MOST_SWEEPS):
        for task in order:
            forward.place(task, max(edges[task][0], forward.earliest(task)))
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


def _late(
    work: RemainingWork,
    order: list[int],
    options: list[Option],
    ends: list[int],
    with_max_lags: bool,
    p6_early: Edges | None = None,
) -> Edges:
    """The backward pass from each task's last finish in `ends`, repeated while maximal lags pull tasks earlier.

    Given the early dates as `p6_early`, it follows P6's habits, as far as they make no float negative.
    """
    table = work.table
    edges = [(0, 0)] * len(order)
    limits = [[min(option.latest, NEVER // 2), end] for option, end in zip(options, ends, strict=True)]
    max_lags = _max_lags(work, order) if with_max_lags else []
    for _ in range(_MOST_SWEEPS):
        for task in reversed(order):
            own = options[task]
            edges[task] = _last_span(table, own, *limits[task])
            is_finish_milestone = not own.length and own.calendar == time.ELAPSED
            if p6_early and not own.length and edges[task][0] < min(limits[task]):
                closing = edges[task][0] + 1  # A start milestone may stand at the very end of a day.
                edges[task] = closing, closing
            for wait in work.tasks[task].waits:
                earlier, from_finish, to_finish, lag, _, calendar = wait
                moment = time.linked_latest(table, calendar, edges[task][to_finish], lag, to_finish, own.calendar)
                if p6_early and (to_finish or is_finish_milestone):
                    evening = _from_evening(work, task, wait, edges[task][1])
                    moment = min(moment, max(evening, p6_early[earlier][from_finish]))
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


def _from_evening(work: RemainingWork, task: int, wait: Wait, late_finish: int) -> int:
    """P6's last moment for a link's earlier end. It counts back from the later task's last working minute.

    Work on a calendar with longer hours could go on beyond that, but P6 gives it no float for those hours.
    """
    calendar = work.calendar_numbers[work.tasks[task].node.calendar]
    evening = time.finish_at_work(work.table, calendar, time.work_by(work.table, calendar, late_finish))
    return time.before(work.table, wait.calendar, evening, wait.lag)
