"""Drawing units where the pool is more than a beginning: stations, absences, off-hire, and crews already at work.

This tries a start, lists every way in which units could come, and takes the cheapest; failing that, it tries the next
start at which more can. It is slower than the usual draw, so only the tasks that need it come here.
"""

import math

import numpy as np

from decoder.compiling.jit import inline, kernel
from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.generation.absences import (
    TALLY,
    first_with_places,
    least_limit,
    room_in,
)
from decoder.scheduling.generation.ways import WAY, Pools, await_preferred, list_ways, units_of
from decoder.scheduling.holders import drop_emptied
from decoder.scheduling.instance import NEVER, NONE, Instance, Row, most_draws
from decoder.scheduling.schedule import AWAY, FIRST_STATION, Schedule
from decoder.scheduling.time import before, span_from, start_to_finish_by
from decoder.scheduling.travel import trip


def new_pools(instance: Instance) -> Pools | None:
    if instance.calendars is None:
        return None
    ways = np.zeros(6 * (len(instance.tasks) + len(instance.stations) + 1), WAY)
    tallies, taken = np.zeros(len(instance.absences), TALLY), np.zeros(3 * most_draws(instance), WAY)
    return Pools(np.zeros(len(instance.stations), "i8"), tallies, ways, taken)


@inline
def restock(pools: Pools | None, instance: Instance, schedule: Schedule) -> None:
    if pools is None:
        return
    for index in range(len(pools.tallies)):
        pools.tallies[index].out = pools.tallies[index].sent = 0
    for resource in range(len(instance.resources)):
        row, stock = instance.resources[resource], schedule.stocks[resource]
        stock.from_stations, left = 0, stock.limit
        for station in range(row.first_station, row.end_station):
            pools.station_units[station] = min(left, instance.stations[station].units)
            left -= pools.station_units[station]


@inline
def needs_pool_rules(pools: Pools | None, instance: Instance, schedule: Schedule, task: Row, mode: Row) -> bool:
    if pools is None:
        return False
    needed = task.started
    for index in range(mode.first_need, mode.end_need):
        row, stock = instance.resources[instance.needs[index].resource], schedule.stocks[instance.needs[index].resource]
        needed |= (row.first_absence < row.end_absence) | (row.off_hire >= 0) | (stock.from_stations < row.stationed)
    return needed


@inline
def draw_by_pool_rules(
    pools: Pools | None, instance: Instance, chromosome: Chromosome, schedule: Schedule, task: int, ready: int
) -> int:
    """Returns the start. A task for which the units never are all there takes them anyway, and misses its window."""
    if pools is None:
        return ready
    return _draw(pools, instance, chromosome, schedule, task, ready)


@kernel
def _draw(pools: Pools, instance: Instance, chromosome: Chromosome, schedule: Schedule, task: int, ready: int) -> int:
    slot = schedule.slots[task]
    mode, heeds_absences = instance.modes[slot.mode], True
    if not instance.tasks[task].started:
        ready = await_preferred(instance, chromosome, schedule, task, ready)
        ready += instance.waits[chromosome.genes[task].patience]
    start = ready
    while True:
        start, finish = span_from(instance.calendars, mode.calendar, start, mode.length)
        retry = start
        for index in range(mode.first_need, mode.end_need):
            if retry == start:
                need = instance.needs[index]
                count = list_ways(pools, instance, chromosome, schedule, task, need.resource, start, finish)
                retry = _take_cheapest(pools, instance, schedule, slot, need, count, start, heeds_absences)
        if retry == start:
            _narrow_window(pools, instance, schedule, task, start, finish, heeds_absences)
            drop_emptied(schedule, task)
            return start
        _give_back(pools, instance, schedule, slot)
        start, heeds_absences = (ready, False) if retry == NEVER else (retry, heeds_absences)


@inline
def _available(pools: Pools, instance: Instance, schedule: Schedule, limit: int, way: Row, heeds_absences: bool) -> int:
    units = min(way.units, units_of(pools, schedule, way.holder))
    if way.way == AWAY:
        way.sent_to = first_with_places(instance, pools.tallies, way.first_spanned, way.first_out)
        if way.sent_to == NONE:
            return 0
        units = min(units, instance.absences[way.sent_to].units - pools.tallies[way.sent_to].sent)
    return min(units, room_in(instance, pools.tallies, limit, way.first_out, way.end_out)) if heeds_absences else units


@inline
def _take_cheapest(
    pools: Pools,
    instance: Instance,
    schedule: Schedule,
    slot: Row,
    need: Row,
    count: int,
    start: int,
    heeds_absences: bool,
) -> int:
    """Returns `start` once the need is met, else the next start that is worth a try."""
    missing, limit, totals = need.units, schedule.stocks[need.resource].limit, schedule.totals[0]
    while missing:
        best, units, lowest = NONE, 0, math.inf
        for index in range(count):
            way = pools.ways[index]
            if way.rank < lowest and way.arrival <= start:
                available = _available(pools, instance, schedule, limit, way, heeds_absences)
                if available:
                    best, units, lowest = index, min(available, missing), way.rank
        if best == NONE:
            return _next_chance(pools, schedule, count, start, missing)
        way, draw = pools.ways[best], schedule.draws[totals.draws]
        draw.units, draw.travel, draw.fare, draw.resource, draw.way = (
            units,
            way.travel,
            way.fare,
            need.resource,
            way.way,
        )
        draw.source = schedule.holders[way.holder].task if way.holder >= 0 else way.holder
        pools.taken[totals.draws - slot.first_draw] = way
        _book(pools, schedule, way, need.resource, units)
        totals.draws, way.units, missing = totals.draws + 1, way.units - units, missing - units
    return start


@inline
def _book(pools: Pools, schedule: Schedule, way: Row, resource: int, units: int) -> None:
    if way.holder >= 0:
        schedule.holders[way.holder].units -= units
    else:
        pools.station_units[FIRST_STATION - way.holder] -= units
        schedule.stocks[resource].from_stations += units
    for index in range(way.first_out, way.end_out):
        pools.tallies[index].out += units
    if way.way == AWAY:
        pools.tallies[way.sent_to].sent += units


@inline
def _next_chance(pools: Pools, schedule: Schedule, count: int, start: int, missing: int) -> int:
    """When enough more units can have arrived, or else when an absence stops being in the way."""
    reopens, moment = NEVER, start
    for index in range(count):
        if units_of(pools, schedule, pools.ways[index].holder):
            reopens = min(reopens, pools.ways[index].reopens)
    while missing > 0 and moment < reopens:
        soonest, units = NEVER, 0
        for index in range(count):
            way = pools.ways[index]
            if moment < way.arrival <= soonest:
                units = units_of(pools, schedule, way.holder) + (units if way.arrival == soonest else 0)
                soonest = way.arrival
        moment, missing = soonest, missing - units
    return min(moment, reopens)


@inline
def _give_back(pools: Pools, instance: Instance, schedule: Schedule, slot: Row) -> None:
    totals = schedule.totals[0]
    while totals.draws > slot.first_draw:
        totals.draws -= 1
        draw = schedule.draws[totals.draws]
        _book(pools, schedule, pools.taken[totals.draws - slot.first_draw], draw.resource, -draw.units)


@inline
def _narrow_window(
    pools: Pools, instance: Instance, schedule: Schedule, task: int, start: int, finish: int, heeds_absences: bool
) -> None:
    """Within the window that is left, the task may move without its units meeting any further absence."""
    slot, table = schedule.slots[task], instance.calendars
    mode = instance.modes[slot.mode]
    for index in range(slot.first_draw, schedule.totals[0].draws):
        way, resource = pools.taken[index - slot.first_draw], schedule.draws[index].resource
        row = instance.resources[resource]
        slot.earliest = max(slot.earliest, way.floor)
        schedule.stocks[resource].reserved = least_limit(instance, pools.tallies, row)
        if way.end_out < row.end_absence:
            home = trip(instance, resource, instance.tasks[task].location, row.pool)[0]
            done = before(table, row.calendar, instance.absences[way.end_out].start, home)
            slot.latest = min(slot.latest, start_to_finish_by(table, mode.calendar, done, mode.length))
        for absence in range(way.first_out, way.end_out if not heeds_absences else 0):
            if pools.tallies[absence].out + instance.absences[absence].units > schedule.stocks[resource].limit:
                slot.latest = min(slot.latest, start - max(1, finish - instance.absences[absence].start))
