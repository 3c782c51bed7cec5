"""Which units of a travelling resource each task holds, so that a task can go between two others.

A set of units is two words, `low` and `high`, with one bit a unit. Before any task is placed, each unit is booked
where it begins, at its pool or a station, and at its pool for each of its leaves.
"""

from typing import NamedTuple

from decoder.compiling.bits import count_bits
from decoder.compiling.jit import inline, kernel
from decoder.scheduling.instance import NEVER, Array, Instance, Row, record
from decoder.scheduling.time import before
from decoder.scheduling.travel import arrival

WORD_UNITS = 63
MOST_UNITS = 2 * WORD_UNITS

# Its `holder` is a task, the pool or a station, numbered as the source of a draw is; or else ON_LEAVE.
BOOKING = record(start="i8", finish="i8", low="i8", high="i8", location="i4", holder="i4")
ON_LEAVE = -(2**31)


class Bookings(NamedTuple):
    rows: Array  # by resource, in order of finish
    counts: Array
    first_rows: Array  # by direction and resource: the rows before any task is placed
    first_counts: Array
    limits: Array
    longest_trip: int


@inline
def cancel_all(bookings: Bookings, direction: int) -> None:
    """Leaves only the bookings that are made before any task is placed."""
    for resource in range(len(bookings.counts)):
        bookings.counts[resource] = bookings.first_counts[direction, resource]
        for place in range(bookings.counts[resource]):
            bookings.rows[resource, place] = bookings.first_rows[direction, resource, place]


@inline
def count_units(low: int, high: int) -> int:
    return count_bits(low) + count_bits(high)


@inline
def _free_units(
    instance: Instance, bookings: Bookings, resource: int, task: Row, start: int, finish: int
) -> tuple[int, int, int]:
    """The units that can serve from `start` to `finish`, and the first later start at which another may."""
    location = task.location
    trips = instance.trip_table[resource]
    rows = bookings.rows[resource]
    limit = bookings.limits[resource]
    low = (1 << min(limit, WORD_UNITS)) - 1
    high = (1 << max(0, limit - WORD_UNITS)) - 1
    retry = NEVER
    harmless = before(instance.calendars, instance.resources[resource].calendar, start, bookings.longest_trip)
    if task.started:  # Its crews are there already, wherever the others begin.
        harmless = max(harmless, instance.as_of)
    index = bookings.counts[resource] - 1
    while index >= 0 and rows[index].finish > harmless:
        other = rows[index]
        here = arrival(instance, resource, other.finish, trips[location, other.location].ticks)
        onward = arrival(instance, resource, finish, trips[other.location, location].ticks)
        # Arithmetic, not branches: a clash cannot be predicted.
        clash = (here > start) & (onward > other.start)
        low &= ~(other.low * clash)
        high &= ~(other.high * clash)
        retry = min(retry, here if clash else NEVER)
        index -= 1
    return low, high, retry


@kernel
def first_opening(instance: Instance, bookings: Bookings, task: int, mode: int, start: int, finish: int) -> int:
    """`start` if enough units can serve then, else a later start to try. NEVER if too few will ever be back."""
    for index in range(instance.modes[mode].first_need, instance.modes[mode].end_need):
        resource = instance.needs[index].resource
        low, high, retry = _free_units(instance, bookings, resource, instance.tasks[task], start, finish)
        if count_units(low, high) < instance.needs[index].units:
            return retry
    return start


@kernel
def book(instance: Instance, bookings: Bookings, task: int, mode: int, start: int, finish: int) -> None:
    """Gives the task its units for a span that `first_opening` has passed."""
    for index in range(instance.modes[mode].first_need, instance.modes[mode].end_need):
        resource = instance.needs[index].resource
        low, high, _ = _free_units(instance, bookings, resource, instance.tasks[task], start, finish)
        rows = bookings.rows[resource]
        place = bookings.counts[resource]
        bookings.counts[resource] += 1
        while place and rows[place - 1].finish > finish:
            rows[place] = rows[place - 1]
            place -= 1
        new = rows[place]
        new.start = start
        new.finish = finish
        new.location = instance.tasks[task].location
        new.holder = task
        _choose_units(rows, place, new, low, high, instance.needs[index].units)


@inline
def _choose_units(rows: Array, place: int, new: Row, low: int, high: int, missing: int) -> None:
    """Takes the free units that finished their last task latest, which wastes the least of their time."""
    new.low = new.high = 0
    while missing:
        place -= 1
        some_low = low & rows[place].low
        some_high = high & rows[place].high
        for _ in range(count_units(some_low, some_high) - missing):
            if some_high:
                some_high &= some_high - 1  # drops one unit
            else:
                some_low &= some_low - 1
        missing -= count_units(some_low, some_high)
        new.low |= some_low
        new.high |= some_high
        low &= ~some_low
        high &= ~some_high


@inline
def place_of(rows: Array, task: int) -> int:
    place = 0
    while rows[place].holder != task:
        place += 1
    return place


@inline
def cancel(instance: Instance, bookings: Bookings, task: int, mode: int) -> None:
    for index in range(instance.modes[mode].first_need, instance.modes[mode].end_need):
        resource = instance.needs[index].resource
        rows = bookings.rows[resource]
        bookings.counts[resource] -= 1
        for place in range(place_of(rows, task), bookings.counts[resource]):
            rows[place] = rows[place + 1]
