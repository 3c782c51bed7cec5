"""The ways in which units can come to a task under the pool's rules, each with its arrival and its rank."""

from typing import NamedTuple

from decoder.compiling.jit import inline
from decoder.scheduling.chromosome import ANY_CREW, ROUTED_CREW, Chromosome
from decoder.scheduling.generation.absences import first_from, meets
from decoder.scheduling.generation.profiles import Profiles
from decoder.scheduling.holders import arrival_from, find_holder, sort_holders, trip_to
from decoder.scheduling.instance import NEVER, NONE, Array, Instance, Row, record
from decoder.scheduling.pricing import LEAST_IDLE_RATE, move_cost
from decoder.scheduling.schedule import AWAY, DIRECT, FIRST_STATION, FROM_POOL, OFF_HIRE, POOL, Schedule
from decoder.scheduling.time import before, work_between
from decoder.scheduling.travel import arrival, trip, trip_by_pool

# One way for a source's units to come to the task being placed.
WAY = record(
    rank="f8",  # the lowest is taken first: about what one unit costs
    fare="f8",
    units="i8",
    travel="i8",
    arrival="i8",
    reopens="i8",  # the next start at which it meets one leave less
    earliest="i8",  # the first start at which it meets no more
    leaves_pool="i8",  # -NEVER if its units do not pass through the pool
    holder="i4",  # negative for a station, as its source is
    way="i4",  # DIRECT, FROM_POOL, OFF_HIRE or AWAY
    first_leave="i4",  # its units meet, or sit out, the leaves from this one up to `end_leave`
    end_leave="i4",
    sent_to="i4",  # the leave that they are sent on, on the way AWAY
)
MOST_WAYS_PER_SOURCE = 6  # DIRECT, OFF_HIRE and AWAY, and each again for the units that the task prefers

_PREFERRED = 1e12  # Taken off a rank, it puts the way before all others.
# A started task has its crews already. They count as the pool's, or else as a station's: at best the one where it is.
_STARTED_FROM_POOL = -3.0
_STARTED_FROM_OWN_STATION = -2.0
_STARTED_FROM_OTHER_STATION = -1.0


class Pools(NamedTuple):
    """The work arrays for drawing by the pool's rules."""

    station_units: Array  # those not yet drawn
    tallies: Array  # by leave
    pooled: Profiles
    ways: Array  # for the need being met
    taken: Array  # the way of each draw of the task being placed


@inline
def units_of(pools: Pools, schedule: Schedule, holder: int) -> int:
    """The units that a holder has left; or a station, if `holder` is negative."""
    if holder >= 0:
        return schedule.holders[holder].units
    return pools.station_units[FIRST_STATION - holder]


@inline
def await_preferred(instance: Instance, chromosome: Chromosome, schedule: Schedule, task: int, ready: int) -> int:
    """The first moment from `ready` on at which the task's kept crew, or the crews on its route, can be there."""
    crew = chromosome.genes[task].crew
    if crew == ANY_CREW:
        return ready
    slot = schedule.slots[task]
    mode = instance.modes[slot.mode]
    for need in range(mode.first_need, mode.end_need):
        resource = instance.needs[need].resource
        if crew != ROUTED_CREW:
            ready = _await_source(instance, schedule, task, resource, slot.crew_before, ready)
            continue
        for index in range(chromosome.route_bounds[task], chromosome.route_bounds[task + 1]):
            route = chromosome.routes[index]
            if route.resource == resource:
                ready = _await_source(instance, schedule, task, resource, route.source, ready)
    return ready


@inline
def _await_source(instance: Instance, schedule: Schedule, task: int, resource: int, source: int, ready: int) -> int:
    """Puts `ready` off until a source's units can be there, if it is a task that still holds some."""
    index = find_holder(schedule, resource, source) if source >= 0 else NONE
    if index == NONE:
        return ready
    holder = schedule.holders[index]
    travel = trip_to(instance, resource, holder, instance.tasks[task])[0]
    return max(ready, arrival_from(instance, resource, holder, travel))


@inline
def list_ways(
    pools: Pools,
    instance: Instance,
    chromosome: Chromosome,
    schedule: Schedule,
    task: int,
    resource: int,
    start: int,
    finish: int,
) -> int:
    """Fills `pools.ways` for a task that would run from `start` to `finish`, and returns their count."""
    sort_holders(schedule, resource)
    row = instance.resources[resource]
    stock = schedule.stocks[resource]
    end_leave = first_from(instance, row, _back_in_pool(instance, resource, instance.tasks[task].location, finish))
    stations = row.end_station - row.first_station
    holders = stock.end_holder - stock.first_holder
    count = 0
    for number in range(stations + holders):
        if number < stations:
            holder = FIRST_STATION - (row.first_station + number)
            source = holder
        else:
            holder = stock.first_holder + number - stations
            source = schedule.holders[holder].task
        units = units_of(pools, schedule, holder)
        if units == 0:
            continue
        preferred = _preferred_units(instance, chromosome, schedule, task, resource, source)
        for kind in range(DIRECT, AWAY + 1):
            if not _can_go(row, source, kind):
                continue
            way = pools.ways[count]
            way.holder = holder
            way.way = kind
            way.units = units
            way.end_leave = end_leave
            _describe(instance, chromosome, schedule, task, resource, start, way)
            count += 1
            if preferred:
                pools.ways[count] = way
                pools.ways[count].units = min(units, preferred)
                pools.ways[count].rank = way.rank - _PREFERRED
                count += 1
    return count


@inline
def _preferred_units(
    instance: Instance, chromosome: Chromosome, schedule: Schedule, task: int, resource: int, source: int
) -> int:
    """How many units a task wants from this source before any other: all of a kept crew, or what its route says."""
    crew = chromosome.genes[task].crew
    if crew == ANY_CREW or instance.tasks[task].started:
        return 0
    if crew != ROUTED_CREW:
        is_kept = source >= 0 and source == schedule.slots[task].crew_before
        return NEVER if is_kept else 0
    for index in range(chromosome.route_bounds[task], chromosome.route_bounds[task + 1]):
        route = chromosome.routes[index]
        if route.resource == resource and route.source == source:
            return route.units
    return 0


@inline
def _can_go(resource: Row, source: int, kind: int) -> bool:
    """Whether a source's units can take this kind of way at all."""
    is_task = source >= 0
    if kind == DIRECT:
        return is_task
    if kind == FROM_POOL:
        return not is_task
    if kind == OFF_HIRE:
        return is_task and resource.off_hire >= 0
    return source != POOL and resource.first_absence < resource.end_absence


@inline
def _describe(
    instance: Instance, chromosome: Chromosome, schedule: Schedule, task: int, resource: int, start: int, way: Row
) -> None:
    """Fills in the rest of a way whose holder and kind are set."""
    row = instance.resources[resource]
    receiver = instance.tasks[task]
    is_station = way.holder < 0
    if is_station:
        free = instance.as_of
        origin = instance.stations[FIRST_STATION - way.holder].location
    else:
        free = schedule.holders[way.holder].free
        origin = schedule.holders[way.holder].location

    if way.way == FROM_POOL and receiver.started:
        way.travel = 0
        way.fare = 0.0
        way.rank = _rank_for_started(is_station, origin, receiver)
    elif way.way == FROM_POOL:
        way.travel, way.fare = trip(instance, resource, origin, receiver.location)
        paid = way.travel + instance.waits[chromosome.genes[task].pool_price]
        tie_break = start if is_station else start + 1  # At the same cost, a station goes before the pool.
        way.rank = move_cost(row, way.fare, paid) + LEAST_IDLE_RATE * tie_break
    elif way.way == DIRECT:
        way.travel, way.fare = trip_to(instance, resource, schedule.holders[way.holder], receiver)
        paid = work_between(instance.calendars, row.calendar, free, start)
        way.rank = move_cost(row, way.fare, paid) + LEAST_IDLE_RATE * (start - free)
    else:
        way.travel, way.fare = trip_by_pool(instance, resource, origin, receiver.location)
        if way.way == OFF_HIRE:
            way.fare += row.off_hire
        way.rank = move_cost(row, way.fare, way.travel) + LEAST_IDLE_RATE * (start - free)
    way.arrival = arrival(instance, resource, free, way.travel)
    _meet_leaves(instance, resource, origin, free, receiver.location, start, way)


@inline
def _rank_for_started(is_station: bool, origin: int, receiver: Row) -> float:
    if not is_station:
        return _STARTED_FROM_POOL
    if origin == receiver.location:
        return _STARTED_FROM_OWN_STATION
    return _STARTED_FROM_OTHER_STATION


@inline
def _meet_leaves(
    instance: Instance, resource: int, origin: int, free: int, destination: int, start: int, way: Row
) -> None:
    """Sets the leaves in which a way's units become out, and the starts between which those stay the same."""
    row = instance.resources[resource]
    way.first_leave = row.first_leave
    way.leaves_pool = -NEVER
    way.earliest = 0
    way.reopens = NEVER
    if row.first_leave == row.end_leave:
        return

    is_station = way.holder < 0
    if not is_station and way.way != FROM_POOL:
        # The task that holds them has counted them as out until they could be back in the pool.
        way.first_leave = first_from(instance, row, _back_in_pool(instance, resource, origin, free))
    if way.way == DIRECT or (way.way == FROM_POOL and is_station):
        return  # They never pass through the pool, so they are out all along.

    # They are in the pool until the last leg of their trip.
    last_leg = way.travel if way.way == FROM_POOL else trip(instance, resource, row.pool, destination)[0]
    way.leaves_pool = before(instance.calendars, row.calendar, start, last_leg)
    last_over = -NEVER
    next_over = NEVER
    for index in range(row.first_leave, row.end_leave):
        if not meets(instance, way, index):
            last_over = max(last_over, instance.leaves[index].end)
        elif index >= way.first_leave:
            next_over = min(next_over, instance.leaves[index].end)
    if last_over != -NEVER:
        way.earliest = arrival(instance, resource, last_over, last_leg)
    if next_over != NEVER:
        way.reopens = arrival(instance, resource, next_over, last_leg)


@inline
def _back_in_pool(instance: Instance, resource: int, location: int, free: int) -> int:
    """When units that are free at a location can be in their pool."""
    trip_home = trip(instance, resource, location, instance.resources[resource].pool)[0]
    return arrival(instance, resource, free, trip_home)
