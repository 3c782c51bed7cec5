"""Drawing units by the pool's rules: where there are stations, absences, off-hire, or crews already at work.

This tries a start, lists every way in which units could come, and takes the cheapest; failing that, it tries the next
start at which more can. It is slower than the usual draw, so only the tasks that need it come here.
"""

import math

import numpy as np

from decoder.compiling.jit import inline, kernel
from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.generation.absences import TALLY, least_limit, leave_with_places, meets, room_for
from decoder.scheduling.generation.claims import pooled_profiles
from decoder.scheduling.generation.profiles import empty, reserve_surplus
from decoder.scheduling.generation.stints import first_start_for, hold_pooled
from decoder.scheduling.generation.ways import MOST_WAYS_PER_SOURCE, WAY, Pools, await_preferred, list_ways, units_of
from decoder.scheduling.holders import drop_emptied
from decoder.scheduling.instance import FORWARD, NEVER, NONE, Instance, Row, most_draws
from decoder.scheduling.schedule import AWAY, DRAW_ROOM, FIRST_STATION, Schedule
from decoder.scheduling.time import before, span_from, start_to_finish_by
from decoder.scheduling.travel import trip


def new_pools(instance: Instance) -> Pools | None:
    """The work arrays for the pool's rules. None for a plain problem, whose kernels then leave this code out."""
    if instance.calendars is None:
        return None
    sources = len(instance.tasks) + len(instance.stations) + 1
    return Pools(
        station_units=np.zeros(len(instance.stations), "i8"),
        tallies=np.zeros(len(instance.leaves), TALLY),
        pooled=pooled_profiles(instance),
        ways=np.zeros(MOST_WAYS_PER_SOURCE * sources, WAY),
        taken=np.zeros(DRAW_ROOM * most_draws(instance), WAY),
    )


@inline
def restock(pools: Pools | None, instance: Instance, schedule: Schedule) -> None:
    """Begins a pass: no unit is out, and the stations are filled in their order, as far as the limit goes."""
    if pools is None:
        return
    for index in range(len(pools.tallies)):
        pools.tallies[index].out = 0
        pools.tallies[index].sent = 0
    empty(pools.pooled, FORWARD)
    reserve_surplus(instance, pools.pooled, schedule.stocks)
    for resource in range(len(instance.resources)):
        row = instance.resources[resource]
        stock = schedule.stocks[resource]
        stock.from_stations = 0
        left = stock.limit
        for station in range(row.first_station, row.end_station):
            pools.station_units[station] = min(left, instance.stations[station].units)
            left -= pools.station_units[station]


@inline
def needs_pool_rules(pools: Pools | None, instance: Instance, schedule: Schedule, task: Row, mode: Row) -> bool:
    """Whether the task has started, or needs a resource with absences, off-hire or units still at a station."""
    if pools is None:
        return False
    needed = task.started
    for index in range(mode.first_need, mode.end_need):
        resource = instance.needs[index].resource
        row = instance.resources[resource]
        has_absences = row.first_absence < row.end_absence
        has_off_hire = row.off_hire >= 0
        is_stationed = schedule.stocks[resource].from_stations < row.stationed
        needed |= has_absences | has_off_hire | is_stationed  # Without branches, for speed.
    return needed


@inline
def await_pooled(pools: Pools | None, instance: Instance, mode: Row, ready: int) -> int:
    """Puts `ready` off until the mode's pooled resources have room, if they ever do."""
    if pools is None:
        return ready
    if mode.first_pooled == mode.first_need:
        return ready
    start = first_start_for(instance, pools.pooled, mode, ready, True)
    return ready if start == NEVER else start


@inline
def take_pooled(pools: Pools | None, instance: Instance, schedule: Schedule, task: int, ready: int) -> int:
    """Gives a task its units of the pooled resources, and returns its start."""
    if pools is None:
        return ready
    mode = instance.modes[schedule.slots[task].mode]
    if mode.first_pooled == mode.first_need:
        return ready
    return hold_pooled(instance, pools.pooled, schedule, task, ready)


@inline
def draw_by_pool_rules(
    pools: Pools | None, instance: Instance, chromosome: Chromosome, schedule: Schedule, task: int, ready: int
) -> int:
    """Draws all of a task's units, and returns its start.

    A task for which the units never are all there takes them anyway, and misses its window.
    """
    if pools is None:
        return ready
    return _draw(pools, instance, chromosome, schedule, task, ready)


@kernel
def _draw(pools: Pools, instance: Instance, chromosome: Chromosome, schedule: Schedule, task: int, ready: int) -> int:
    """Tries one start after another, from `ready` on, until every need is met."""
    slot = schedule.slots[task]
    mode = instance.modes[slot.mode]
    if not instance.tasks[task].started:
        ready = await_preferred(instance, chromosome, schedule, task, ready)
        ready += instance.waits[chromosome.genes[task].patience]
    start = ready
    heeds_absences = True
    while True:
        start, finish = span_from(instance.calendars, mode.calendar, start, mode.length)
        next_try = start
        for index in range(mode.first_need, mode.end_need):
            need = instance.needs[index]
            count = list_ways(pools, instance, chromosome, schedule, task, need.resource, start, finish)
            next_try = _take_cheapest(pools, instance, schedule, slot, need, count, start, heeds_absences)
            if next_try != start:
                break
        if next_try == start:
            _narrow_window(pools, instance, schedule, task, start, finish, heeds_absences)
            drop_emptied(schedule, task)
            return start
        _give_back(pools, instance, schedule, slot)
        if next_try == NEVER:
            start = ready
            heeds_absences = False
        else:
            start = next_try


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
    """Meets a need by the cheapest of the `count` listed ways that arrive by `start`.

    Returns `start` once the need is met, else the next start that is worth a try.
    """
    missing = need.units
    while missing:
        best = NONE
        best_rank = math.inf
        units = 0
        for index in range(count):
            way = pools.ways[index]
            if way.rank < best_rank and way.arrival <= start:
                available = _available(pools, instance, schedule, need.resource, way, heeds_absences)
                if available:
                    best = index
                    best_rank = way.rank
                    units = min(available, missing)
        if best == NONE:
            return _next_chance(pools, schedule, count, start, missing)
        _take(pools, instance, schedule, slot, pools.ways[best], need.resource, units)
        missing -= units
    return start


@inline
def _available(
    pools: Pools, instance: Instance, schedule: Schedule, resource: int, way: Row, heeds_absences: bool
) -> int:
    """How many units can still come this way. On the way AWAY, it also chooses the leave that they are sent on."""
    units = min(way.units, units_of(pools, schedule, way.holder))
    if way.way == AWAY:
        way.sent_to = leave_with_places(instance, pools.tallies, way)
        if way.sent_to == NONE:
            return 0
        places = instance.leaves[way.sent_to].places - pools.tallies[way.sent_to].sent
        units = min(units, places)
    if heeds_absences:
        limit = schedule.stocks[resource].limit
        units = min(units, room_for(instance, pools.tallies, limit, way))
    return units


@inline
def _take(pools: Pools, instance: Instance, schedule: Schedule, slot: Row, way: Row, resource: int, units: int) -> None:
    """Adds a draw, and keeps its way so that it can be given back."""
    totals = schedule.totals[0]
    draw = schedule.draws[totals.draws]
    draw.resource = resource
    draw.source = schedule.holders[way.holder].task if way.holder >= 0 else way.holder
    draw.units = units
    draw.way = way.way
    draw.travel = way.travel
    draw.fare = way.fare
    pools.taken[totals.draws - slot.first_draw] = way
    totals.draws += 1
    _book(pools, instance, schedule, way, resource, units)
    way.units -= units


@inline
def _give_back(pools: Pools, instance: Instance, schedule: Schedule, slot: Row) -> None:
    """Undoes the draws of the task being placed."""
    totals = schedule.totals[0]
    while totals.draws > slot.first_draw:
        totals.draws -= 1
        draw = schedule.draws[totals.draws]
        way = pools.taken[totals.draws - slot.first_draw]
        _book(pools, instance, schedule, way, draw.resource, -draw.units)


@inline
def _book(pools: Pools, instance: Instance, schedule: Schedule, way: Row, resource: int, units: int) -> None:
    """Takes units off their source, and counts them in the leaves that they meet. Negative units undo that."""
    if way.holder >= 0:
        schedule.holders[way.holder].units -= units
    else:
        pools.station_units[FIRST_STATION - way.holder] -= units
        schedule.stocks[resource].from_stations += units
    for index in range(way.first_leave, way.end_leave):
        if meets(instance, way, index):
            pools.tallies[index].out += units
    if way.way == AWAY:
        pools.tallies[way.sent_to].sent += units


@inline
def _next_chance(pools: Pools, schedule: Schedule, count: int, start: int, missing: int) -> int:
    """When enough more units can have arrived, or else when an absence stops being in the way."""
    reopens = NEVER
    for index in range(count):
        way = pools.ways[index]
        if units_of(pools, schedule, way.holder):
            reopens = min(reopens, way.reopens)
    moment = start
    while missing > 0 and moment < reopens:
        moment, units = _next_arrival(pools, schedule, count, moment)
        missing -= units
    return min(moment, reopens)


@inline
def _next_arrival(pools: Pools, schedule: Schedule, count: int, moment: int) -> tuple[int, int]:
    """The first arrival after this moment, or NEVER, and the most units that it can bring."""
    soonest = NEVER
    units = 0
    for index in range(count):
        way = pools.ways[index]
        if moment < way.arrival < soonest:
            soonest = way.arrival
            units = 0
        if way.arrival == soonest:
            units += units_of(pools, schedule, way.holder)
    return soonest, units


@inline
def _narrow_window(
    pools: Pools, instance: Instance, schedule: Schedule, task: int, start: int, finish: int, heeds_absences: bool
) -> None:
    """Narrows a task's window, so that it may move within it without its units meeting any further absence."""
    table = instance.calendars
    slot = schedule.slots[task]
    mode = instance.modes[slot.mode]
    for index in range(slot.first_draw, schedule.totals[0].draws):
        way = pools.taken[index - slot.first_draw]
        resource = schedule.draws[index].resource
        row = instance.resources[resource]
        stock = schedule.stocks[resource]
        stock.reserved = least_limit(instance, pools.tallies, row)
        slot.earliest = max(slot.earliest, way.earliest)
        if way.end_leave < row.end_leave:
            # Its units must be back in the pool when the next leave begins.
            trip_home = trip(instance, resource, instance.tasks[task].location, row.pool)[0]
            last_finish = before(table, row.calendar, instance.leaves[way.end_leave].start, trip_home)
            slot.latest = min(slot.latest, start_to_finish_by(table, mode.calendar, last_finish, mode.length))
        if heeds_absences:
            continue
        # It took units that should be away, so it misses its window by as much as it runs into their absence.
        for leave in range(way.first_leave, way.end_leave):
            if meets(instance, way, leave) and pools.tallies[leave].out + instance.leaves[leave].units > stock.limit:
                overrun = max(1, finish - instance.leaves[leave].start)
                slot.latest = min(slot.latest, start - overrun)
