"""The bookings that are made before any task is placed: where each unit begins, and which units take each leave."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from decoder.scheduling.generation.bookings import BOOKING, ON_LEAVE, WORD_UNITS, Bookings
from decoder.scheduling.instance import BACKWARD, FORWARD, NEVER, Array, Instance, highest_limits
from decoder.scheduling.mirror import LONG_AGO
from decoder.scheduling.schedule import FIRST_STATION, POOL
from decoder.scheduling.time import after


class _Booking(NamedTuple):
    """A row of BOOKING, with its units by number."""

    start: int
    finish: int
    units: set[int]
    location: int
    holder: int

    def as_row(self) -> tuple[int, ...]:
        high, low = divmod(sum(1 << unit for unit in self.units), 1 << WORD_UNITS)
        return self.start, self.finish, low, high, self.location, self.holder


def drawn_resources(instance: Instance) -> Array:
    """Marks the resources whose units go from task to task, and so are booked."""
    return instance.resources["renewable"] & ~instance.resources["pooled"]


def new_bookings(instance: Instance, travels: bool) -> Bookings:
    """Where nothing travels, they have no room for any."""
    resources = len(instance.resources) if travels else 0
    limits = highest_limits(instance)
    lists: dict[tuple[int, int], list[_Booking]] = {}
    for resource in np.flatnonzero(drawn_resources(instance)[:resources]).tolist():
        lists[FORWARD, resource], lists[BACKWARD, resource] = _first_bookings(instance, resource, int(limits[resource]))
    most = max(map(len, lists.values()), default=0)
    first_rows = np.zeros((2, resources, most), BOOKING)
    first_counts = np.zeros((2, resources), "i8")
    for key, bookings in lists.items():
        first_counts[key] = len(bookings)
        first_rows[key][: len(bookings)] = [booking.as_row() for booking in bookings]
    return Bookings(
        rows=np.zeros((resources, most + len(instance.tasks)), BOOKING),
        counts=np.zeros(resources, "i8"),
        first_rows=first_rows,
        first_counts=first_counts,
        limits=limits,
        longest_trip=int(instance.trip_table["ticks"].max()) if travels else 0,
    )


def _first_bookings(instance: Instance, resource: int, limit: int) -> tuple[list[_Booking], list[_Booking]]:
    """For a pass forward and for one backward. The mirror has no stations, as it has no release dates."""
    row = instance.resources[resource]
    pool = int(row["pool"])
    origins = _origins(instance, resource, limit)
    leaves = list(_leaves(instance, resource, limit))

    forward = list(origins)
    for origin in origins:
        # Units that leave from a station are not back before they could have reached the pool.
        trip_home = int(instance.trip_table["ticks"][resource, pool, origin.location])
        in_pool = after(instance.calendars, row["calendar"], instance.as_of, trip_home)
        for leave in leaves:
            if units := leave.units & origin.units:
                forward.append(leave._replace(finish=max(leave.finish, in_pool), units=units))

    backward = [_Booking(-NEVER, LONG_AGO, set(range(limit)), pool, POOL)]
    backward += [leave._replace(start=-leave.finish, finish=-leave.start) for leave in leaves]
    return _by_finish(forward), _by_finish(backward)


def _by_finish(bookings: Iterable[_Booking]) -> list[_Booking]:
    return sorted(bookings, key=lambda booking: booking.finish)


def _origins(instance: Instance, resource: int, limit: int) -> list[_Booking]:
    """The stations are filled in their order, as far as the limit goes. The pool has the other units."""
    row = instance.resources[resource]
    origins = []
    first_unit = 0
    for station in range(row["first_station"], row["end_station"]):
        units, location = instance.stations[station].tolist()
        end_unit = min(limit, first_unit + units)
        stationed = set(range(first_unit, end_unit))
        origins.append(_Booking(-NEVER, instance.as_of, stationed, location, FIRST_STATION - station))
        first_unit = end_unit
    return [*origins, _Booking(-NEVER, instance.as_of, set(range(first_unit, limit)), int(row["pool"]), POOL)]


def _leaves(instance: Instance, resource: int, limit: int) -> Iterator[_Booking]:
    """Sends the same units away again and again, so that as many as can be are free for long tasks."""
    row = instance.resources[resource]
    leaves = instance.leaves[["start", "end", "units"]][row["first_leave"] : row["end_leave"]].tolist()
    returns = [-NEVER] * limit  # by unit: the end of its last leave
    for start, end, units in sorted(leaves, key=lambda leave: (leave[0], -leave[1])):
        gone_already = sum(moment >= end for moment in returns)
        going = _next_to_leave(returns, start)[: min(units, limit) - gone_already]
        for unit in going:
            returns[unit] = end
        if going:
            yield _Booking(start, end, set(going), int(row["pool"]), ON_LEAVE)


def _next_to_leave(returns: list[int], start: int) -> list[int]:
    """First the units that came back last, then the pool's and the stations', then those that are due back soonest."""
    by_return = sorted(range(len(returns)), key=returns.__getitem__)
    present = [unit for unit in by_return if returns[unit] <= start]
    return present[::-1] + by_return[len(present) :]
