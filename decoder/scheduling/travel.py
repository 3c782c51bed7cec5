"""The time and cost of moving one unit of a resource."""

import math

import numpy as np

from decoder.compiling.jit import entry, inline, kernel
from decoder.scheduling.instance import NONE, TRIP, Array, Instance, Row
from decoder.scheduling.time import after

_SMALL_TABLE = 200_000  # cells
_CELLS_PER_LISTED_TRIP = 8  # A larger table may have so many for each trip that the problem lists.
_ROUNDING = 1e-9  # So little over a whole tick is not rounded up.


@inline
def trip(instance: Instance, resource: int, origin: int, destination: int) -> tuple[int, float]:
    """The working ticks, on the resource's calendar, and the fare for one unit to go between two locations."""
    if len(instance.trip_table):
        known = instance.trip_table[resource, destination, origin]
        return known.ticks, known.fare
    return _work_out(instance, resource, origin, destination)


@inline
def direct_trip(instance: Instance, resource: int, source: int, origin: int, task: Row) -> tuple[int, float]:
    """The trip from a source at `origin` straight to a task. Linear work carries its resources along, for nothing."""
    if source == task.advances_from and source != NONE:
        return 0, 0.0
    return trip(instance, resource, origin, task.location)


@inline
def trip_by_pool(instance: Instance, resource: int, origin: int, destination: int) -> tuple[int, float]:
    """The trip between two locations by way of the resource's pool."""
    pool = instance.resources[resource].pool
    ticks_home, fare_home = trip(instance, resource, origin, pool)
    ticks_out, fare_out = trip(instance, resource, pool, destination)
    return ticks_home + ticks_out, fare_home + fare_out


@inline
def arrival(instance: Instance, resource: int, free: int, travel: int) -> int:
    """When units that set off at `free` have travelled for so many working ticks."""
    return after(instance.calendars, instance.resources[resource].calendar, free, travel)


def suits_trip_table(instance: Instance) -> bool:
    """Whether a table of all trips would be small, or the problem lists most of it anyway."""
    cells = len(instance.resources) * len(instance.points) * len(instance.points)
    return cells <= max(_SMALL_TABLE, _CELLS_PER_LISTED_TRIP * len(instance.travel_rows))


def longest_trip(instance: Instance) -> int:
    """A bound on the ticks that any trip takes."""
    resources = instance.resources
    located = instance.points[~np.isnan(instance.points["x"])]
    diagonal = 0.0
    if len(located):
        diagonal = math.sqrt(np.square(np.ptp(located["x"])) + np.square(np.ptp(located["y"])))
    by_distance = diagonal * resources["pace"].max(initial=0)
    listed = instance.travel_rows["days"].max(initial=0) * resources["ticks_per_day"].max(initial=0)
    return math.ceil(max(by_distance, listed))


def with_trip_table(instance: Instance) -> Instance:
    """Looks trips up instead of working them out, where that suits it."""
    if not suits_trip_table(instance):
        return instance
    table = np.zeros((len(instance.resources), len(instance.points), len(instance.points)), TRIP)
    _tabulate(instance.resources, instance.points, instance.travel_rows, table)
    return instance._replace(trip_table=table)


@entry
def _tabulate(resources: Array, points: Array, rows: Array, table: Array) -> None:
    for resource in range(len(table)):
        for destination in range(len(points)):
            for origin in range(len(points)):
                cell = table[resource, destination, origin]
                cell.ticks, cell.fare = _by_the_rules(resources, points, rows, resource, origin, destination)


@inline
def _work_out(instance: Instance, resource: int, origin: int, destination: int) -> tuple[int, float]:
    return _by_the_rules(instance.resources, instance.points, instance.travel_rows, resource, origin, destination)


@inline
def _by_the_rules(
    resources: Array, points: Array, rows: Array, resource: int, origin: int, destination: int
) -> tuple[int, float]:
    """A trip by the first that applies: the resource's own row, its pace over the distance, the row for all."""
    if origin == destination or origin == 0 or destination == 0:
        return 0, 0.0
    mover = resources[resource]
    row = _find_row(rows, len(points), resource, origin, destination) if len(rows) else NONE
    if row == NONE:
        across = points[origin].x - points[destination].x
        along = points[origin].y - points[destination].y
        squared = across * across + along * along  # NaN without coordinates
        if mover.pace >= 0 and squared >= 0:
            distance = math.sqrt(squared)
            return math.ceil(distance * mover.pace - _ROUNDING), distance * mover.fare
        row = _find_row(rows, len(points), NONE, origin, destination)
    if row == NONE:
        return 0, 0.0
    return math.ceil(rows[row].days * mover.ticks_per_day - _ROUNDING), rows[row].fare / mover.scale


@kernel
def _find_row(rows: Array, locations: int, resource: int, origin: int, destination: int) -> int:
    """The listed trip of a resource, or of all if that is NONE, by binary search. NONE if it is not listed."""
    key = ((resource + 1) * locations + origin) * locations + destination
    low = 0
    high = len(rows)
    while low < high:
        middle = (low + high) >> 1
        if rows[middle].key < key:
            low = middle + 1
        else:
            high = middle
    return low if low < len(rows) and rows[low].key == key else NONE
