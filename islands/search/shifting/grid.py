"""What crews are paid for waiting, reckoned from their units at work in each *slot* of time.

Each day is cut into slots at the few times of day at which most tasks start and finish. So it is near the true price,
and a change to a few tasks needs only the slots around them to be priced again.
"""

from typing import NamedTuple

import numpy as np

from decoder.compiling.jit import entry, inline, kernel
from decoder.model.weekdays import DAY_MINUTES
from decoder.scheduling.generation.site_days import trip_ticks
from decoder.scheduling.instance import NONE, Array, Instance, Row, modes_of_needs, record, tasks_of_modes
from decoder.scheduling.time import span_of_part, start_to_finish_by, work_by

_MOST_CUTS = 6  # in a day
_DAYS_KEPT_AT_A_SITE = 15  # A unit that a site leaves idle for so long is taken to have gone to another.
_MOST_SLOTS_SNAPPED = 40
_STRIDE = 8  # slots

# The units at work of one resource, everywhere or at one site. A unit that waits costs the `rate` for each working
# tick, up to its `reach`. `first` and `end` bound the slots that have changed; `end` is 0 if none has.
LINE = record(rate="f8", reach="i8", peak="i8", new_peak="i8", first="i4", end="i4", calendar="i4")
LOT = record(units="i8", since="i8")


class Lines(NamedTuple):
    rows: Array
    numbers: Array  # by resource and location. Location 0 has the line of all sites together.


class Grid(NamedTuple):
    lines: Array
    line_of: Array  # as `Lines.numbers`
    at_work: Array  # by line and slot
    clocks: Array  # by line and slot: the work on its calendar before the slot
    cuts: Array  # the minutes of the day at which slots begin
    nearest_cut: Array  # by minute of the day. It may be the next day's first.
    first_day: int
    lots: Array  # a stack of the units that wait


def lines_of(instance: Instance) -> Lines:
    """A line for each crew that is paid to wait, and one for each site of each that is paid to travel."""
    numbers = np.full((len(instance.resources), len(instance.points)), NONE, "i4")
    rows: list[tuple[float, ...]] = []
    for number, (resource, fare) in enumerate(zip(instance.resources, _mean_fares(instance), strict=True)):
        terms = []  # each the location, the rate and the reach
        if rate := resource["idle_rate"]:
            terms.append((0, rate, min(resource["off_hire"] / rate, 2**40) if resource["off_hire"] >= 0 else 2**40))
        if fare:
            reach = _DAYS_KEPT_AT_A_SITE * resource["ticks_per_day"]
            terms += [(site, fare / reach, reach) for site in _sites_of(instance, number)]
        for site, rate, reach in terms:
            numbers[number, site] = len(rows)
            rows.append((rate, round(reach), 0, 0, 0, 0, resource["calendar"]))
    return Lines(np.array(rows, LINE), numbers)


def _sites_of(instance: Instance, resource: int) -> list[int]:
    users = tasks_of_modes(instance)[modes_of_needs(instance)[instance.needs["resource"] == resource]]
    return [site for site in np.unique(instance.tasks["location"][users]).tolist() if site]


def _mean_fares(instance: Instance) -> Array:
    """By resource: what a trip costs a unit, with its pay on the road."""
    rows = instance.travel_rows
    owners = rows["key"] // (len(instance.points) * len(instance.points))
    count = len(instance.resources) + 1
    means = np.bincount(owners, rows["fare"], count) / np.bincount(owners, minlength=count).clip(1)
    resources = instance.resources
    fares = np.maximum(means[1:], means[0]) / resources["scale"] * (resources["renewable"] & ~resources["pooled"])
    return fares + trip_ticks(instance) * resources["idle_rate"] * (fares > 0)


def new_grid(instance: Instance, lines: Lines, edges: Array, last_tick: int) -> Grid:
    """An empty one, for plans that end by then. `edges` are some starts and finishes, which tell where to cut."""
    counts = np.bincount(edges % DAY_MINUTES, minlength=DAY_MINUTES)
    cuts = np.sort(np.argsort(-counts, kind="stable")[: min(_MOST_CUTS, max(1, np.count_nonzero(counts)))])
    with_tomorrow = np.append(cuts, cuts[0] + DAY_MINUTES)
    nearest_cut = abs(np.arange(DAY_MINUTES)[:, None] - with_tomorrow).argmin(axis=1)
    first_day = instance.as_of // DAY_MINUTES
    slots = (last_tick // DAY_MINUTES - first_day + 3) * len(cuts)
    shape = (len(lines.rows), slots)
    grid = Grid(
        lines=lines.rows.copy(),
        line_of=lines.numbers,
        at_work=np.zeros(shape, "i8"),
        clocks=np.zeros(shape, "i8"),
        cuts=cuts,
        nearest_cut=nearest_cut,
        first_day=first_day,
        lots=np.zeros(slots, LOT),
    )
    _set_clocks(instance, grid)
    return grid


@entry
def _set_clocks(instance: Instance, grid: Grid) -> None:
    for number in range(len(grid.lines)):
        line = grid.lines[number]
        for slot in range(len(grid.lots)):
            grid.clocks[number, slot] = work_by(instance.calendars, line.calendar, _moment_of(grid, slot))
        line.reach = min(line.reach, grid.clocks[number, len(grid.lots) - 1] - grid.clocks[number, 0])


@inline
def _slot_at(grid: Grid, moment: int) -> int:
    """The one that begins nearest to it."""
    slot = (moment // DAY_MINUTES - grid.first_day) * len(grid.cuts) + grid.nearest_cut[moment % DAY_MINUTES]
    return min(max(0, slot), len(grid.lots) - 1)


@inline
def _moment_of(grid: Grid, slot: int) -> int:
    return (grid.first_day + slot // len(grid.cuts)) * DAY_MINUTES + grid.cuts[slot % len(grid.cuts)]


@kernel
def add_work(instance: Instance, grid: Grid, task: int, mode: Row, start: int, finish: int, sign: int) -> None:
    """Adds a task at these dates, or takes it off. With a `sign` of 0, it only marks those slots as changed."""
    location = instance.tasks[task].location
    for index in range(mode.first_pooled, mode.end_need):
        need = instance.needs[index]
        begin = start
        until = finish
        if need.length:
            begin, until = span_of_part(
                instance.calendars, mode.calendar, start, need.offset, need.offset + need.length
            )
        first = _slot_at(grid, begin)
        end = _slot_at(grid, until)
        _add_to_line(grid, grid.line_of[need.resource, 0], first, end, sign * need.units)
        if location:
            _add_to_line(grid, grid.line_of[need.resource, location], first, end, sign * need.units)


@inline
def _add_to_line(grid: Grid, number: int, first: int, end: int, units: int) -> None:
    if number == NONE or end <= first:
        return
    line = grid.lines[number]
    if units == 0:
        line.first = min(line.first, first) if line.end else first
        line.end = max(line.end, end)
        return
    for slot in range(first, end):
        grid.at_work[number, slot] += units


@kernel
def price_changed_slots(grid: Grid, is_after: bool) -> float:
    """What the slots around those that are marked cost, but for a constant. Call it before a change, and after it.

    The first hire of a unit is free. That is reckoned as a full wait for each hire, less one for each unit of the peak.
    """
    cost = 0.0
    for number in range(len(grid.lines)):
        line = grid.lines[number]
        if line.end:
            peak = _peak_after(grid, number) if is_after else _peak_before(grid, number)
            cost += line.rate * (_ticks_waited(grid, number) - float(line.reach) * peak)
    return cost


@inline
def _peak_before(grid: Grid, number: int) -> int:
    line = grid.lines[number]
    line.new_peak = _peak(grid.at_work[number], line.first, line.end)  # for now, that of the changed slots
    return line.peak


@inline
def _peak_after(grid: Grid, number: int) -> int:
    line = grid.lines[number]
    peak = _peak(grid.at_work[number], line.first, line.end)
    if peak < line.peak:
        may_have_fallen = line.new_peak == line.peak
        peak = _peak(grid.at_work[number], 0, len(grid.lots)) if may_have_fallen else line.peak
    line.new_peak = peak
    return peak


@kernel
def _ticks_waited(grid: Grid, number: int) -> float:
    """By all the units of a line, within its reach of the changed slots. A wait beyond that counts as the reach."""
    line = grid.lines[number]
    clocks = grid.clocks[number]
    at_work = grid.at_work[number]
    first = line.first
    while first and clocks[line.first] - clocks[first] <= line.reach:
        first = max(0, first - _STRIDE)
    last_clock = clocks[line.end] + line.reach
    ticks = 0.0
    lots = 0
    before = 0
    for slot in range(first, len(clocks)):
        wanted = at_work[slot] - before
        if wanted == 0:
            continue
        if clocks[slot] > last_clock:
            break
        before = at_work[slot]
        if wanted < 0:
            grid.lots[lots].units = -wanted
            grid.lots[lots].since = clocks[slot]
            lots += 1
            continue
        while wanted and lots:
            lot = grid.lots[lots - 1]
            units = min(wanted, lot.units)
            ticks += float(units) * min(line.reach, clocks[slot] - lot.since)
            wanted -= units
            lot.units -= units
            lots -= lot.units == 0
        ticks += float(wanted) * line.reach
    return ticks


@kernel
def _peak(at_work: Array, first: int, end: int) -> int:
    peak = 0
    for slot in range(first, end):
        peak = max(peak, at_work[slot])
    return peak


@inline
def close_change(grid: Grid, is_kept: bool) -> None:
    """Clears the marks."""
    for number in range(len(grid.lines)):
        line = grid.lines[number]
        if line.end and is_kept:
            line.peak = line.new_peak
        line.end = 0


@inline
def note_peaks(grid: Grid) -> None:
    for number in range(len(grid.lines)):
        grid.lines[number].peak = _peak(grid.at_work[number], 0, len(grid.lots))


@kernel
def snapped(instance: Instance, grid: Grid, mode: Row, start: int, span: int, by_its_start: bool) -> int:
    """A start near this one, at which a task begins as units are freed, or else ends as more are needed."""
    number = grid.line_of[instance.needs[mode.first_pooled].resource, 0]
    if number == NONE:
        return start
    first = max(1, _slot_at(grid, start if by_its_start else start + span))
    for slot in range(first, min(len(grid.lots), first + _MOST_SLOTS_SNAPPED)):
        change = grid.at_work[number, slot] - grid.at_work[number, slot - 1]
        if change < 0 and by_its_start:
            return _moment_of(grid, slot)
        if change > 0 and not by_its_start:
            return start_to_finish_by(instance.calendars, mode.calendar, _moment_of(grid, slot), mode.length)
    return start
