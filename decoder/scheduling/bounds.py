"""A lower bound on duration, and proofs that no plan exists: from the links, and from each resource's work."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from decoder.scheduling import time
from decoder.scheduling.instance import NEVER, Array, Instance, highest_limits, modes_of_needs, ticks_needed
from decoder.scheduling.time_windows import TimeWindows, python_table, time_windows

_MOST_HEADS = 64  # About so many earliest starts are tried as the beginning of a load.
_MOST_CALENDARS = 3  # The commonest among a resource's modes each give a load of their own.
_THRESHOLDS = 5  # So many sizes are tried below which a demand counts for nothing.
# Shaved off a sum of floats and off the bound, so that rounding never makes the bound too high.
_RELATIVE_ERROR = 1e-12
_ABSOLUTE_ERROR = 1e-6


class Bounds(NamedTuple):
    duration: int  # no plan is shorter, at any level of the flexible limits
    infeasible: bool  # it is proved that there is no plan


class _Load(NamedTuple):
    """Tasks that share a resource or an activity's crews, so that their `work` cannot overlap."""

    tasks: Array
    work: Array  # by task: the least ticks for which it would take up all that they share
    calendar: int  # of those ticks


def bounds(instance: Instance) -> Bounds:
    """The longest path, or the end of the heaviest load if that is later."""
    fitting = _fitting_modes(instance)
    windows = time_windows(instance, fitting)
    table = python_table(instance)
    longest_path = (windows.earliest[1::2] + windows.tails).max()
    duration = max(0, instance.projects["done"].max(), longest_path)
    infeasible = windows.contradictory
    for load in itertools.chain(_resource_loads(instance, fitting), _crew_loads(instance, fitting)):
        if len(load.tasks):
            end, is_overdue = _end_of_load(windows, load, table)
            duration = max(duration, end)
            infeasible = infeasible or is_overdue
    return Bounds(int(duration), infeasible)


def _fitting_modes(instance: Instance) -> Array:
    """Marks the modes that need no more of any resource than its highest limit."""
    too_many = instance.needs["units"] > highest_limits(instance)[instance.needs["resource"]]
    fitting = np.ones(len(instance.modes), bool)
    fitting[modes_of_needs(instance)[too_many]] = False
    return fitting


def _least_by_task(instance: Instance, fitting: Array, by_mode: Array) -> Array:
    """Each task's least value among its modes that fit; 0 if none does."""
    values = np.minimum.reduceat(np.where(fitting, by_mode, np.inf), instance.tasks["first_mode"])
    return np.where(np.isfinite(values), values, 0)


def _resource_loads(instance: Instance, fitting: Array) -> Iterator[_Load]:
    """The loads of each renewable resource: one for each calendar, and each way to count a share of its limit."""
    modes = instance.modes
    needs = instance.needs
    need_modes = modes_of_needs(instance)
    limits = highest_limits(instance)
    lengths = ticks_needed(instance)
    for resource in np.flatnonzero(instance.resources["renewable"]):
        own = np.flatnonzero(needs["resource"] == resource)
        units_by_mode = np.zeros(len(modes))
        units_by_mode[need_modes[own]] = needs["units"][own]  # All of a mode's stints have the same.
        ticks_by_mode = np.bincount(need_modes[own], lengths[own], len(modes))
        for units, calendar in _by_calendar(modes, units_by_mode):
            for share in _shares(units, int(limits[resource])):
                work = _least_by_task(instance, fitting, share * ticks_by_mode)
                yield _Load(np.flatnonzero(work), work[work > 0], calendar)


def _by_calendar(modes: Array, units: Array) -> Iterator[tuple[Array, int]]:
    """The demands on each calendar alone, as only its hours can take them; then all, which any hour can."""
    calendars, counts = np.unique(modes["calendar"][units > 0], return_counts=True)
    commonest_first = calendars[np.argsort(-counts, kind="stable")]
    for calendar in commonest_first[:_MOST_CALENDARS]:
        yield np.where(modes["calendar"] == calendar, units, 0), int(calendar)
    if len(calendars) > 1:
        yield units, time.ELAPSED


def _crew_loads(instance: Instance, fitting: Array) -> Iterator[_Load]:
    """The load of each activity in free order: its units that have not started, shared among its crews."""
    tasks = instance.tasks
    shortest = _least_by_task(instance, fitting, instance.modes["length"])
    for first, end, first_lane, end_lane in instance.activities.tolist():
        crews = end_lane - first_lane
        if crews > 0:
            units = first + np.flatnonzero((shortest[first:end] > 0) & ~tasks["started"][first:end])
            modes = instance.modes[tasks["first_mode"][first] : tasks["end_mode"][end - 1]]
            yield _Load(units, shortest[units] / crews, _common_calendar(modes))


def _common_calendar(modes: Array) -> int:
    """The calendar that all these modes work to; ELAPSED if they differ."""
    calendars = np.unique(modes["calendar"][modes["length"] > 0])
    return int(calendars[0]) if len(calendars) == 1 else time.ELAPSED


def _shares(units: Array, limit: int) -> Iterator[Array]:
    """Ways to count a demand's share of the limit, such that tasks under way together never add up to more than 1.

    Beside the plain share, these are the dual feasible functions of Fekete and Schepers (2001).
    """
    if not limit or not units.any():
        return
    plain = units / limit
    yield plain
    # Rounded to wholes, halves or thirds: with one part, a demand of over half the limit counts as all of it.
    for parts in (1, 2, 3):
        scaled = units * (parts + 1)
        yield np.where(scaled % limit == 0, plain, scaled // limit / parts)
    if limit > 1:
        # Small demands count for nothing, and those that leave room only for a small one count as all.
        for small in np.unique(np.linspace(1, limit // 2, _THRESHOLDS).astype(int)):
            without_small = np.where(units < small, 0, plain)
            yield np.where(units > limit - small, 1, without_small)


def _end_of_load(windows: TimeWindows, load: _Load, table: time.Table) -> tuple[int, bool]:
    """The first moment at which a load lets the plan end, and whether some of its work must miss a window."""
    tasks, work, calendar = load
    heads = _working_ticks(table, calendar, windows.earliest[2 * tasks])
    end = time.finish_at_work(table, calendar, _work_bound(heads, work, windows.tails[tasks]))

    last_finishes = windows.latest[2 * tasks + 1]
    is_due = last_finishes < NEVER // 2
    if not is_due.any():
        return end, False
    # With minus its deadline as each task's tail, the bound is how late the latest must be.
    deadlines = _working_ticks(table, calendar, last_finishes[is_due])
    return end, _work_bound(heads[is_due], work[is_due], -deadlines) > 0


def _working_ticks(table: time.Table, calendar: int, moments: Array) -> Array:
    """`time.work_by` for each of many moments."""
    if table is None:
        return moments
    distinct, places = np.unique(moments, return_inverse=True)
    return np.array([time.work_by(table, calendar, moment) for moment in distinct.tolist()], "i8")[places]


def _work_bound(heads: Array, work: Array, tails: Array) -> int:
    """The largest sum of a head, a tail, and the work of the tasks that have at least that head and that tail.

    A task's *head* is the least time before its start, and its *tail* the least after its finish.
    """
    by_tail = np.argsort(-tails, kind="stable")
    heads = heads[by_tail]
    work = work[by_tail]
    tails = tails[by_tail]
    distinct = np.unique(heads)
    stride = 1 + len(distinct) // _MOST_HEADS
    bound = -math.inf
    for head in distinct[::stride]:
        later = heads >= head
        work_so_far = np.cumsum(work[later]) * (1 - _RELATIVE_ERROR)
        bound = max(bound, head + (work_so_far + tails[later]).max())
    return math.ceil(bound - _ABSOLUTE_ERROR)
