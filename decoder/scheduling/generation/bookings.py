"""Which units of a travelling resource each task holds, so that a task can go between two others.

A set of units is two words, `low` and `high`, with one bit a unit.
"""

from typing import NamedTuple

import numpy as np

from decoder.compiling.bits import count_bits
from decoder.compiling.jit import inline, kernel
from decoder.scheduling.instance import NEVER, NONE, Array, Instance, Row, highest_limits, record
from decoder.scheduling.time import before
from decoder.scheduling.travel import arrival, suits_trip_table

_WORD_UNITS = 63
_MOST_UNITS = 2 * _WORD_UNITS
# Bookings miss plans in which a detour is quicker. A smaller problem is better served by routing, which reaches all.
_FEWEST_TASKS = 20

BOOKING = record(start="i8", finish="i8", low="i8", high="i8", location="i4", task="i4")


class Bookings(NamedTuple):
    rows: Array  # by resource, in order of finish
    counts: Array
    limits: Array
    longest_trip: int


def suits_bookings(instance: Instance) -> bool:
    """Few enough units and locations, and every unit begins in its pool and goes straight from task to task."""
    resources = instance.resources
    has_pool_rules = len(instance.absences) or len(instance.stations) or (resources["off_hire"] >= 0).any()
    # Bookings leave time for a direct trip between any two tasks of a unit, which linear work does not need.
    has_linear_work = (instance.tasks["advances_from"] != NONE).any()
    return bool(
        len(instance.tasks) >= _FEWEST_TASKS
        and suits_trip_table(instance)
        and (highest_limits(instance)[resources["renewable"]] <= _MOST_UNITS).all()
        and not (has_pool_rules or has_linear_work)
    )


def new_bookings(instance: Instance, travels: bool) -> Bookings:
    """Where nothing travels, they have no room for any."""
    resources = len(instance.resources) if travels else 0
    rows = np.zeros((resources, len(instance.tasks)), BOOKING)
    longest_trip = int(instance.trip_table["ticks"].max()) if travels else 0
    return Bookings(rows, np.zeros(resources, "i8"), highest_limits(instance), longest_trip)


@inline
def count_units(low: int, high: int) -> int:
    return count_bits(low) + count_bits(high)


@inline
def _free_units(
    instance: Instance, bookings: Bookings, resource: int, location: int, start: int, finish: int
) -> tuple[int, int, int]:
    """The units that can serve from `start` to `finish`, and the first later start at which another may."""
    trips = instance.trip_table[resource]
    rows = bookings.rows[resource]
    limit = bookings.limits[resource]
    low = (1 << min(limit, _WORD_UNITS)) - 1
    high = (1 << max(0, limit - _WORD_UNITS)) - 1
    retry = NEVER
    harmless = before(instance.calendars, instance.resources[resource].calendar, start, bookings.longest_trip)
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
    """`start` if enough units can serve then, else a later start to try."""
    location = instance.tasks[task].location
    for index in range(instance.modes[mode].first_need, instance.modes[mode].end_need):
        resource = instance.needs[index].resource
        from_pool = instance.trip_table[resource, location, instance.resources[resource].pool].ticks
        first_arrival = arrival(instance, resource, instance.as_of, from_pool)
        if start < first_arrival and not instance.tasks[task].started:
            return first_arrival
        low, high, retry = _free_units(instance, bookings, resource, location, start, finish)
        if count_units(low, high) < instance.needs[index].units:
            return retry
    return start


@kernel
def book(instance: Instance, bookings: Bookings, task: int, mode: int, start: int, finish: int) -> None:
    """Gives the task its units for a span that `first_opening` has passed."""
    location = instance.tasks[task].location
    for index in range(instance.modes[mode].first_need, instance.modes[mode].end_need):
        resource = instance.needs[index].resource
        low, high, _ = _free_units(instance, bookings, resource, location, start, finish)
        rows = bookings.rows[resource]
        place = bookings.counts[resource]
        bookings.counts[resource] += 1
        while place and rows[place - 1].finish > finish:
            rows[place] = rows[place - 1]
            place -= 1
        new = rows[place]
        new.start = start
        new.finish = finish
        new.location = location
        new.task = task
        _choose_units(rows, place, new, low, high, instance.needs[index].units)


@inline
def _choose_units(rows: Array, place: int, new: Row, low: int, high: int, missing: int) -> None:
    """Takes the free units that finished their last task latest, which wastes the least of their time."""
    new.low = new.high = 0
    while missing:
        place -= 1
        some_low, some_high = units_among(rows, place, low, high)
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
def units_among(rows: Array, place: int, low: int, high: int) -> tuple[int, int]:
    """Those of these units that a booking holds. Before the first booking stands the pool, which holds all."""
    if place < 0:
        return low, high
    return low & rows[place].low, high & rows[place].high


@inline
def place_of(rows: Array, task: int) -> int:
    place = 0
    while rows[place].task != task:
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
