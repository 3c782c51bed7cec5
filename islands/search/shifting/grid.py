"""What crews are paid for waiting, reckoned from their mean units at work on each working day.

It is near the true price, and a change to a few tasks needs only the days around them to be priced again.
"""

from typing import NamedTuple

import numpy as np

from decoder.compiling.jit import inline, kernel
from decoder.scheduling.generation.site_days import trip_ticks
from decoder.scheduling.instance import NONE, Array, Instance, Row, record
from decoder.scheduling.time import span_of_part, work_by

_DAYS_KEPT_AT_A_SITE = 15  # A unit that a site leaves idle for so long is taken to have gone to another.

# The work of one resource, everywhere or at one site. Its `rate` is for a tick of waiting, and its `fee` for a tick a
# day of work that is taken up again after `reach` days or more. `first` and `last` bound the days that have changed.
LINE = record(
    rate="f8",
    fee="f8",
    day="i8",
    origin="i8",
    peak="i8",
    new_peak="i8",
    reach="i4",
    first="i4",
    last="i4",
    calendar="i4",
)
LOT = record(amount="i8", day="i4")


class Grid(NamedTuple):
    lines: Array
    work: Array  # by line and day: units times ticks
    line_of: Array  # by resource and location. Location 0 has the line of all sites together.
    lots: Array  # a stack of the units that wait


def new_grid(instance: Instance, last_tick: int) -> Grid:
    """For plans that end by then."""
    line_of = np.full((len(instance.resources), len(instance.points)), NONE, "i4")
    rows: list[tuple[float, ...]] = []
    days = 1
    for number, (resource, fare) in enumerate(zip(instance.resources, _mean_fares(instance), strict=True)):
        day = max(1, round(resource["ticks_per_day"]))
        calendar = int(resource["calendar"])
        origin = int(work_by(instance.calendars, calendar, instance.as_of)) // day * day
        own_days = (int(work_by(instance.calendars, calendar, last_tick)) - origin) // day + 2
        terms = []
        if rate := resource["idle_rate"]:
            reach = min(own_days, resource["off_hire"] / rate / day) if resource["off_hire"] >= 0 else own_days
            terms.append((0, rate, reach))
        if fare:
            users = np.unique(instance.tasks["location"][instance.tasks["resource_bits"] >> number % 63 & 1 == 1])
            terms += [(site, fare / day / _DAYS_KEPT_AT_A_SITE, _DAYS_KEPT_AT_A_SITE) for site in users[users > 0]]
        for site, rate, reach in terms:
            line_of[number, site] = len(rows)
            rows.append((rate, rate * reach, day, origin, 0, 0, int(reach) + 1, 0, NONE, calendar))
            days = max(days, own_days)
    return Grid(np.array(rows, LINE), np.zeros((len(rows), days), "i8"), line_of, np.zeros(days + 1, LOT))


def _mean_fares(instance: Instance) -> Array:
    """By resource: what a trip costs one of its whole units, with its pay on the road."""
    rows = instance.travel_rows
    owners = rows["key"] // len(instance.points) ** 2
    count = len(instance.resources) + 1
    means = np.bincount(owners, rows["fare"], count) / np.bincount(owners, minlength=count).clip(1)
    resources = instance.resources
    fares = np.maximum(means[1:], means[0]) / resources["scale"] * (resources["renewable"] & ~resources["pooled"])
    return fares + trip_ticks(instance) * resources["idle_rate"] * (fares > 0)


@kernel
def add_work(instance: Instance, grid: Grid, task: int, mode: Row, start: int, finish: int, sign: int) -> None:
    """Adds a task at these dates, or takes it off. With a `sign` of 0, it only marks those days as changed."""
    location = instance.tasks[task].location
    for index in range(mode.first_pooled, mode.end_need):
        need = instance.needs[index]
        begin = start
        end = finish
        if need.length:
            begin, end = span_of_part(instance.calendars, mode.calendar, start, need.offset, need.offset + need.length)
        _add_to_line(instance, grid, grid.line_of[need.resource, 0], begin, end, sign * need.units)
        if location:
            _add_to_line(instance, grid, grid.line_of[need.resource, location], begin, end, sign * need.units)


@inline
def _add_to_line(instance: Instance, grid: Grid, number: int, start: int, finish: int, units: int) -> None:
    if number == NONE:
        return
    line = grid.lines[number]
    begin = max(0, work_by(instance.calendars, line.calendar, start) - line.origin)
    end = min(work_by(instance.calendars, line.calendar, finish) - line.origin, (grid.work.shape[1] - 1) * line.day)
    if end <= begin:
        return
    first = begin // line.day
    last = (end - 1) // line.day
    if units == 0:
        line.first = first if line.last == NONE else min(line.first, first)
        line.last = max(line.last, last)
        return
    for day in range(first, last + 1):
        grid.work[number, day] += units * (min(end, (day + 1) * line.day) - max(begin, day * line.day))


@kernel
def price_changed_days(grid: Grid, is_after: bool) -> float:
    """What the days around those that are marked cost, but for a constant. Call it before a change, and after it.

    The first hire of a unit is free. That is reckoned as a fee for each, less one for each unit of the peak.
    """
    cost = 0.0
    for number in range(len(grid.lines)):
        line = grid.lines[number]
        if line.last == NONE:
            continue
        first = max(0, line.first - line.reach - 1)
        end = min(grid.work.shape[1], line.last + line.reach + 2)
        cost += _price_days(grid, number, first, end)
        peak = _peak(grid.work[number], line.first, line.last + 1)
        if not is_after:
            line.new_peak = peak  # of the changed days, for now
            cost -= line.fee * line.peak
            continue
        if peak < line.peak:
            may_have_fallen = line.new_peak == line.peak
            peak = _peak(grid.work[number], 0, grid.work.shape[1]) if may_have_fallen else line.peak
        line.new_peak = peak
        cost -= line.fee * peak
    return cost


@inline
def _price_days(grid: Grid, number: int, first: int, end: int) -> float:
    line = grid.lines[number]
    cost = 0.0
    lots = 0
    before = 0
    for day in range(first, end):
        wanted = grid.work[number, day] - before
        before = grid.work[number, day]
        if wanted < 0:
            grid.lots[lots].amount = -wanted
            grid.lots[lots].day = day
            lots += 1
            continue
        while wanted and lots:
            lot = grid.lots[lots - 1]
            amount = min(wanted, lot.amount)
            cost += amount * min(line.fee, line.rate * (day - lot.day))
            wanted -= amount
            lot.amount -= amount
            lots -= lot.amount == 0
        cost += wanted * line.fee
    return cost


@inline
def _peak(work: Array, first: int, end: int) -> int:
    peak = 0
    for day in range(first, end):
        peak = max(peak, work[day])
    return peak


@inline
def close_change(grid: Grid, is_kept: bool) -> None:
    """Clears the marks."""
    for number in range(len(grid.lines)):
        line = grid.lines[number]
        if line.last != NONE and is_kept:
            line.peak = line.new_peak
        line.last = NONE


@inline
def note_peaks(grid: Grid) -> None:
    for number in range(len(grid.lines)):
        grid.lines[number].peak = _peak(grid.work[number], 0, grid.work.shape[1])
