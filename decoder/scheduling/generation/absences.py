"""Keeping enough units in the pool while some are away.

Each leave counts the units that are *out*: at work, travelling or waiting on site at some time within it. A unit is
counted once, by the draw that first takes it into that time. A draw meets those of a range of leaves that its units
have not sat out in the pool.
"""

from decoder.compiling.jit import inline
from decoder.scheduling.instance import NEVER, NONE, Array, Instance, Row, record

TALLY = record(out="i8", sent="i8")  # `sent` went on the leave between two tasks


@inline
def first_from(instance: Instance, resource: Row, moment: int) -> int:
    """The first leave that does not begin before the moment."""
    index = resource.first_leave
    while index < resource.end_leave and instance.leaves[index].start < moment:
        index += 1
    return index


@inline
def meets(instance: Instance, way: Row, leave: int) -> bool:
    """Whether the way's units leave the pool before this leave is over."""
    return instance.leaves[leave].end > way.leaves_pool


@inline
def room_for(instance: Instance, tallies: Array, limit: int, way: Row) -> int:
    """How many more units may be out in all the leaves that this way meets."""
    room = NEVER
    for index in range(way.first_leave, way.end_leave):
        if meets(instance, way, index):
            room = min(room, max(0, limit - instance.leaves[index].units - tallies[index].out))
    return room


@inline
def leave_with_places(instance: Instance, tallies: Array, way: Row) -> int:
    """The first leave that the way's units can sit out, and on which more can be sent than have been."""
    for index in range(way.first_leave, way.end_leave):
        if not meets(instance, way, index) and tallies[index].sent < instance.leaves[index].places:
            return index
    return NONE


@inline
def least_limit(instance: Instance, tallies: Array, resource: Row) -> int:
    """The lowest limit that covers, in every leave, both the units that are out and those that are away."""
    limit = 0
    for index in range(resource.first_leave, resource.end_leave):
        if tallies[index].out:
            limit = max(limit, tallies[index].out + instance.leaves[index].units)
    return limit
