"""Keeping enough units in the pool while some are away.

Each absence counts the units that are *out*: at work, travelling or waiting on site at some time within it. A unit is
counted once, by the draw that first takes it into that time. Absences are in order, so a draw meets a range of them.
"""

from decoder.compiling.jit import inline
from decoder.scheduling.instance import NEVER, NONE, Array, Instance, Row, record

TALLY = record(out="i8")


@inline
def first_from(instance: Instance, resource: Row, moment: int) -> int:
    """The first absence that does not begin before the moment."""
    index = resource.first_absence
    while index < resource.end_absence and instance.absences[index].start < moment:
        index += 1
    return index


@inline
def first_until_after(instance: Instance, resource: Row, moment: int) -> int:
    """The first absence that has not ended by the moment."""
    index = resource.first_absence
    while index < resource.end_absence and instance.absences[index].end <= moment:
        index += 1
    return index


@inline
def room_in(instance: Instance, tallies: Array, limit: int, first: int, end: int) -> int:
    """How many more units may be out in all of these absences."""
    room = NEVER
    for index in range(first, end):
        room = min(room, max(0, limit - instance.absences[index].units - tallies[index].out))
    return room


@inline
def leave_with_places(instance: Instance, sent: Array, resource: Row, first: int, end: int) -> int:
    """The first leave that lies within these absences, and on which more units can be sent than have been."""
    for index in range(resource.first_leave, resource.end_leave):
        leave = instance.leaves[index]
        if first <= leave.first_absence and leave.end_absence <= end and sent[index] < leave.units:
            return index
    return NONE


@inline
def least_limit(instance: Instance, tallies: Array, resource: Row) -> int:
    """The lowest limit that covers, in every absence, both the units that are out and those that are away."""
    limit = 0
    for index in range(resource.first_absence, resource.end_absence):
        if tallies[index].out:
            limit = max(limit, tallies[index].out + instance.absences[index].units)
    return limit
