"""The ways in which units can come to a task under the pool's rules, each with its arrival and its rank."""

from typing import NamedTuple

from decoder.compiling.jit import inline
from decoder.scheduling.chromosome import ANY_CREW, ROUTED_CREW, Chromosome
from decoder.scheduling.generation.absences import (
    first_from,
    first_until_after,
)
from decoder.scheduling.holders import arrival_from, find_holder, sort_holders, trip_to
from decoder.scheduling.instance import NEVER, NONE, Array, Instance, Row, record
from decoder.scheduling.pricing import LEAST_IDLE_RATE, move_cost
from decoder.scheduling.schedule import AWAY, DIRECT, FIRST_STATION, FROM_POOL, OFF_HIRE, POOL, Schedule
from decoder.scheduling.time import before, work_between
from decoder.scheduling.travel import arrival, trip, trip_by_pool

# One way for a source's units to come. `holder` is negative for a station, as its source is. The units become out in
# the absences from `first_out` on, and on the way AWAY they are sent to one from `first_spanned` up to that.
WAY = record(
    rank="f8",
    fare="f8",
    units="i8",
    travel="i8",
    arrival="i8",
    reopens="i8",  # the next start at which it meets one absence less
    floor="i8",  # the first start at which it meets no more
    holder="i4",
    way="i4",
    first_out="i4",
    first_spanned="i4",
    end_out="i4",
    sent_to="i4",
)
_PREFERRED = 1e12


class Pools(NamedTuple):
    station_units: Array
    tallies: Array  # by absence
    ways: Array
    taken: Array  # the way of each draw of the task being placed


@inline
def _preferred_units(
    instance: Instance, chromosome: Chromosome, schedule: Schedule, task: int, resource: int, source: int
) -> int:
    crew = chromosome.genes[task].crew
    if crew == ANY_CREW or instance.tasks[task].started:
        return 0
    if crew != ROUTED_CREW:
        return NEVER if source >= 0 and source == schedule.slots[task].crew_before else 0
    for index in range(chromosome.route_bounds[task], chromosome.route_bounds[task + 1]):
        if chromosome.routes[index].resource == resource and chromosome.routes[index].source == source:
            return chromosome.routes[index].units
    return 0


@inline
def await_preferred(instance: Instance, chromosome: Chromosome, schedule: Schedule, task: int, ready: int) -> int:
    slot, crew = schedule.slots[task], chromosome.genes[task].crew
    mode = instance.modes[slot.mode]
    first, end = chromosome.route_bounds[task], chromosome.route_bounds[task + 1]
    for need in range(mode.first_need, mode.end_need if crew != ANY_CREW else 0):
        resource = instance.needs[need].resource
        for index in range(first, end if crew == ROUTED_CREW else first + 1):
            source = chromosome.routes[index].source if crew == ROUTED_CREW else slot.crew_before
            if source >= 0 and _preferred_units(instance, chromosome, schedule, task, resource, source):
                holder = find_holder(schedule, resource, source)
                if holder != NONE:
                    travel = trip_to(instance, resource, schedule.holders[holder], instance.tasks[task])[0]
                    ready = max(ready, arrival_from(instance, resource, schedule.holders[holder], travel))
    return ready


@inline
def _back_in_pool(instance: Instance, resource: int, location: int, free: int) -> int:
    return arrival(instance, resource, free, trip(instance, resource, location, instance.resources[resource].pool)[0])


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
    """Each source's ways stand together. Returns their count."""
    sort_holders(schedule, resource)
    row, stock, receiver = instance.resources[resource], schedule.stocks[resource], instance.tasks[task]
    end_out = first_from(instance, row, _back_in_pool(instance, resource, receiver.location, finish))
    count, stations = 0, row.end_station - row.first_station
    for index in range(stock.first_holder - stations, stock.end_holder):
        holder = (
            index if index >= stock.first_holder else FIRST_STATION - (row.end_station + index - stock.first_holder)
        )
        units = units_of(pools, schedule, holder)
        source = schedule.holders[holder].task if holder >= 0 else holder
        for way in range(DIRECT, AWAY + 1) if units else range(0):
            if _can_go(row, source, way):
                new = pools.ways[count]
                new.holder, new.way, new.units, new.end_out = holder, way, units, end_out
                _describe(instance, chromosome, schedule, task, resource, start, new)
                count += 1
                preferred = _preferred_units(instance, chromosome, schedule, task, resource, source)
                if preferred:
                    pools.ways[count] = new
                    pools.ways[count].units, pools.ways[count].rank = min(units, preferred), new.rank - _PREFERRED
                    count += 1
    return count


@inline
def _can_go(resource: Row, source: int, way: int) -> bool:
    if way == AWAY:
        return source != POOL and resource.first_absence < resource.end_absence
    if way == FROM_POOL:
        return source < 0
    return source >= 0 and (way == DIRECT or resource.off_hire >= 0)


@inline
def _describe(
    instance: Instance, chromosome: Chromosome, schedule: Schedule, task: int, resource: int, start: int, new: Row
) -> None:
    row, receiver, table = instance.resources[resource], instance.tasks[task], instance.calendars
    holder = schedule.holders[max(new.holder, 0)]
    free = holder.free if new.holder >= 0 else instance.as_of
    origin = holder.location if new.holder >= 0 else instance.stations[FIRST_STATION - new.holder].location
    if new.way == FROM_POOL and receiver.started:
        # Its crews are there already. They are not those of a station, unless the pool has too few.
        new.travel, new.fare = 0, 0.0
        new.rank = -3.0 if new.holder >= 0 else -1.0 - (origin == receiver.location)
    elif new.way == FROM_POOL:
        new.travel, new.fare = trip(instance, resource, origin, receiver.location)
        paid = new.travel + instance.waits[chromosome.genes[task].pool_price]
        new.rank = move_cost(row, new.fare, paid) + LEAST_IDLE_RATE * (start + (new.holder >= 0))
    elif new.way == DIRECT:
        new.travel, new.fare = trip_to(instance, resource, holder, receiver)
        new.rank = move_cost(row, new.fare, work_between(table, row.calendar, free, start))
        new.rank += LEAST_IDLE_RATE * (start - free)
    else:
        new.travel, new.fare = trip_by_pool(instance, resource, origin, receiver.location)
        new.fare += row.off_hire if new.way == OFF_HIRE else 0.0
        new.rank = move_cost(row, new.fare, new.travel) + LEAST_IDLE_RATE * (start - free)
    new.arrival, new.reopens, new.floor = arrival(instance, resource, free, new.travel), NEVER, 0
    new.first_spanned = new.first_out = row.first_absence
    if row.first_absence == row.end_absence:
        return
    if new.holder >= 0 and new.way != FROM_POOL:
        new.first_spanned = new.first_out = first_from(instance, row, _back_in_pool(instance, resource, origin, free))
    if new.way > FROM_POOL or (new.way == FROM_POOL and new.holder >= 0):  # Straight from a station is not by the pool.
        last_leg = new.travel if new.way == FROM_POOL else trip(instance, resource, row.pool, receiver.location)[0]
        first_open = first_until_after(instance, row, before(table, row.calendar, start, last_leg))
        new.first_out = max(new.first_out, first_open)
        if first_open > row.first_absence:
            new.floor = arrival(instance, resource, instance.absences[first_open - 1].end, last_leg)
        if new.first_out < row.end_absence and instance.absences[new.first_out].end != NEVER:
            new.reopens = arrival(instance, resource, instance.absences[new.first_out].end, last_leg)


@inline
def units_of(pools: Pools, schedule: Schedule, holder: int) -> int:
    return schedule.holders[holder].units if holder >= 0 else pools.station_units[FIRST_STATION - holder]
