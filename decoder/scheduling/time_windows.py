"""How early and how late each task can be, by its links and windows alone, whichever modes are chosen."""

import itertools
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from decoder.scheduling import time
from decoder.scheduling.calendars import as_lists
from decoder.scheduling.instance import BACKWARD, FORWARD, NEVER, NO_MAX_LAG, Array, Instance, is_dated

# Maximal lags need one sweep after another. A large network gets fewer, so that about so many tasks are swept in all.
_FEWEST_SWEEPS = 2
_MOST_SWEEPS = 30
_TASKS_SWEPT = 300_000
_FAR = NEVER // 2
_LONG_AGO_ON_CALENDARS = -(2**30)


class TimeWindows(NamedTuple):
    earliest: Array  # by edge
    latest: Array  # by edge; far off where no deadline or pin lies ahead
    tails: Array  # by task: the least time from its finish to the plan's; 0 in a dated problem
    contradictory: bool  # no dates can keep the links and the windows


def time_windows(instance: Instance, fitting: Array) -> TimeWindows:
    """The window of every task's start and finish. `fitting` marks the modes that may be chosen."""
    network = _Network(instance, fitting)
    earliest, on_cycle = network.earliest()
    latest = network.latest() if instance.has_windows else np.full(len(earliest), _FAR)
    tails = np.zeros(len(instance.tasks), "i8") if network.table else network.tails()
    return TimeWindows(earliest, latest, tails, on_cycle or bool((earliest > latest).any()))


def python_table(instance: Instance) -> time.Table:
    """The calendars in the form that Python reads fastest; None if the problem is undated."""
    return as_lists(instance.calendars) if instance.calendars and is_dated(instance) else None


class _Network:
    """The modes and links of each task as lists of tuples, which Python reads faster than records."""

    def __init__(self, instance: Instance, fitting: Array) -> None:
        self.table = python_table(instance)
        self._modes = _modes_by_task(instance, fitting)
        self._links = [_links_by_task(instance, FORWARD), _links_by_task(instance, BACKWARD)]
        awaited = {task: [edge >> 1 for _, edge, _, _ in links] for task, links in enumerate(self._links[FORWARD])}
        self._order = list(TopologicalSorter(awaited).static_order())
        back = instance.back_links
        is_first_copy = back["owner"] == back["earlier"] >> 1
        limited = back[(back["max_lag"] != NO_MAX_LAG) & is_first_copy]
        self._max_lags = limited[["max_lag", "earlier", "later", "calendar"]].tolist()

    def earliest(self) -> tuple[Array, bool]:
        """The earliest moment of each edge, and whether maximal lags are seen to push tasks later without end."""
        long_ago = -_FAR if self.table is None else _LONG_AGO_ON_CALENDARS
        edges = [long_ago] * (2 * len(self._order))
        sweeps = max(_FEWEST_SWEEPS, min(_MOST_SWEEPS, _TASKS_SWEPT // len(self._order)))
        for sweep in range(sweeps):
            self._sweep(self._order, FORWARD, edges)
            before = list(edges)
            for max_lag, earlier, later, calendar in self._max_lags:
                edges[earlier] = max(edges[earlier], time.earliest_within(self.table, calendar, edges[later], max_lag))
            if edges == before:
                break
            # A longest path takes each maximal lag once. Calendars can make a cycle come to rest later.
            if self.table is None and sweep > len(self._max_lags):
                return np.array(edges), True
        return np.array(edges), False

    def tails(self) -> Array:
        """The least time from each task's finish to the plan's: its earliest start with time mirrored."""
        edges = [0] * (2 * len(self._order))
        self._sweep(self._order[::-1], BACKWARD, edges)
        return np.array(edges[::2])

    def _sweep(self, order: list[int], direction: int, edges: list[int]) -> None:
        """Raises each task's start and finish to the first that any of its modes can reach."""
        table = self.table
        for task in order:
            first_start = NEVER
            first_finish = NEVER
            for length, calendar, earliest, _ in self._modes[task]:
                start = max(edges[2 * task], time.start_to_reach(table, calendar, edges[2 * task + 1], length))
                start = max(start, earliest if direction == FORWARD else 0)
                for lag, edge, lag_calendar, to_finish in self._links[direction][task]:
                    by_link = time.linked_start(table, lag_calendar, edges[edge], lag, to_finish, calendar, length)
                    start = max(start, by_link)
                start, finish = time.span_from(table, calendar, start, length)
                first_start = min(first_start, start)
                first_finish = min(first_finish, finish)
            edges[2 * task] = first_start
            edges[2 * task + 1] = first_finish

    def latest(self) -> Array:
        """The latest moment of each edge, in whichever mode allows the latest."""
        edges = [_FAR] * (2 * len(self._order))
        for task in reversed(self._order):
            spans = self._latest_spans(task, edges[2 * task], edges[2 * task + 1])
            last_start = max(start for start, _ in spans)
            if last_start > _FAR // 2:  # No deadline lies ahead of it.
                edges[2 * task] = _FAR
                edges[2 * task + 1] = _FAR
                continue
            edges[2 * task] = last_start
            edges[2 * task + 1] = max(finish for _, finish in spans)
            for lag, edge, lag_calendar, to_finish in self._links[FORWARD][task]:
                by_mode = (
                    time.linked_latest(self.table, lag_calendar, span[to_finish], lag, to_finish, calendar)
                    for span, (_, calendar, _, _) in zip(spans, self._modes[task], strict=True)
                )
                edges[edge] = min(edges[edge], max(by_mode))
        return np.array(edges)

    def _latest_spans(self, task: int, start_by: int, finish_by: int) -> list[tuple[int, int]]:
        """A task's last start and finish in each of its modes."""
        spans = []
        for length, calendar, _, latest in self._modes[task]:
            start = min(latest, start_by, time.start_to_finish_by(self.table, calendar, finish_by, length))
            start = time.last_start(self.table, calendar, start)
            spans.append(time.span_from(self.table, calendar, start, length))
        return spans


def _modes_by_task(instance: Instance, fitting: Array) -> list[list[tuple[int, int, int, int]]]:
    """Each task's modes that fit, or all if none does."""
    rows = instance.modes[["length", "calendar", "earliest", "latest"]].tolist()
    fits = fitting.tolist()
    return [
        [rows[mode] for mode in range(first, end) if fits[mode]] or rows[first:end]
        for first, end in instance.tasks[["first_mode", "end_mode"]].tolist()
    ]


def _links_by_task(instance: Instance, direction: int) -> list[list[tuple[int, int, int, int]]]:
    rows = instance.links[direction][["lag", "edge", "calendar", "to_finish"]].tolist()
    return [rows[first:end] for first, end in itertools.pairwise(instance.link_bounds[direction].tolist())]
