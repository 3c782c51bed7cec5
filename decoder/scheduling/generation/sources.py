"""Choosing the sources of a task's units in the routing scheme: its crew, its route, or the cheapest.

Each resource's `missing` counts the units that the task being placed has yet to draw.
"""

import math

from decoder.compiling.jit import inline
from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.holders import (
    arrival_from,
    drop_if_empty,
    find_holder,
    last_free_by,
    shortlist,
    sort_holders,
    take,
    take_offers,
    trip_to,
)
from decoder.scheduling.instance import NEVER, NONE, Instance, Row
from decoder.scheduling.pricing import LEAST_IDLE_RATE, move_cost
from decoder.scheduling.schedule import POOL, Schedule
from decoder.scheduling.time import next_start, work_by


@inline
def keep_crew(instance: Instance, schedule: Schedule, task: Row, mode: Row, kept: int, start: int) -> tuple[int, bool]:
    """Draws what the task `kept`, if there is one, still holds. Returns the start, and whether units are missing."""
    is_short = False
    for index in range(mode.first_need, mode.end_need):
        resource = instance.needs[index].resource
        stock = schedule.stocks[resource]
        stock.missing = instance.needs[index].units
        holder = NONE if kept == NONE else find_holder(schedule, resource, kept)
        if holder != NONE:
            travel, fare = trip_to(instance, resource, schedule.holders[holder], task)
            arrives = take(instance, schedule, resource, holder, NEVER, travel, fare)
            start = max(start, arrives)
            drop_if_empty(schedule, resource, holder)
        is_short |= stock.missing > 0
    return start, is_short


@inline
def follow_route(
    instance: Instance, chromosome: Chromosome, schedule: Schedule, task: int, mode: Row, start: int
) -> tuple[int, bool]:
    """Draws what the sources on the task's route still hold. Returns the start, and whether units are missing."""
    missing = 0
    for index in range(mode.first_need, mode.end_need):
        need = instance.needs[index]
        schedule.stocks[need.resource].missing = need.units
        missing += need.units
    for index in range(chromosome.route_bounds[task], chromosome.route_bounds[task + 1]):
        route = chromosome.routes[index]
        stock = schedule.stocks[route.resource]
        holder = _holder_on_route(schedule, route)
        if stock.missing and holder != NONE and schedule.holders[holder].units:
            missing_before = stock.missing
            travel, fare = trip_to(instance, route.resource, schedule.holders[holder], instance.tasks[task])
            arrives = take(instance, schedule, route.resource, holder, route.units, travel, fare)
            start = max(start, arrives)
            missing -= missing_before - stock.missing
            drop_if_empty(schedule, route.resource, holder)
    return start, missing > 0


@inline
def _holder_on_route(schedule: Schedule, route: Row) -> int:
    """The holder that a route names. NONE for a station: only the pool's rules draw on those."""
    if route.source == POOL:
        return schedule.stocks[route.resource].first_holder
    if route.source < POOL:
        return NONE
    return find_holder(schedule, route.resource, route.source)


@inline
def draw_cheapest(instance: Instance, schedule: Schedule, task: Row, mode: Row, gene: Row, start: int) -> int:
    """Draws the missing units from the cheapest sources that can be there in time, and returns the start.

    In time means by the first moment at which all the units could be there, plus the task's patience.
    """
    for index in range(mode.first_need, mode.end_need):
        resource = instance.needs[index].resource
        if schedule.stocks[resource].missing:
            sort_holders(schedule, resource)
            start = _earliest_supply(instance, schedule, resource, task, start)
    deadline = next_start(instance.calendars, mode.calendar, start + instance.waits[gene.patience])
    for index in range(mode.first_need, mode.end_need):
        resource = instance.needs[index].resource
        if schedule.stocks[resource].missing:
            count = _cheapest_offers(instance, schedule, resource, task, deadline, instance.waits[gene.pool_price])
            start = max(start, take_offers(instance, schedule, resource, count))
    return start


@inline
def _earliest_supply(instance: Instance, schedule: Schedule, resource: int, task: Row, ready: int) -> int:
    """The first moment from `ready` on at which the missing units can be there. The holders must be sorted."""
    stock = schedule.stocks[resource]
    ready_clock = work_by(instance.calendars, instance.resources[resource].calendar, ready)
    count = 0
    short = stock.missing
    enough_by = NEVER
    for index in range(stock.first_holder, stock.end_holder):
        holder = schedule.holders[index]
        if max(holder.free, ready) >= enough_by:
            break  # The rest are free later still.
        if holder.units == 0:
            continue
        travel = trip_to(instance, resource, holder, task)[0]
        if instance.calendars is not None and holder.clock + travel < ready_clock:
            arrives = ready  # This saves a look-up in the calendar.
        else:
            arrives = max(ready, arrival_from(instance, resource, holder, travel))
        if arrives < enough_by:
            # The offer's `travel` holds the moment too, as whole numbers compare sooner than ranks.
            count, short, _ = shortlist(schedule, count, short, index, float(arrives), arrives, 0.0)
            enough_by = NEVER if short > 0 else schedule.offers[count - 1].travel
    return enough_by


@inline
def _cheapest_offers(
    instance: Instance, schedule: Schedule, resource: int, task: Row, deadline: int, pool_price: int
) -> int:
    """Shortlists the cheapest holders that can arrive by the deadline, and returns their count.

    A unit costs its fare and its wait until the deadline. One from the pool is taken to wait `pool_price` ticks.
    """
    stock = schedule.stocks[resource]
    row = instance.resources[resource]
    deadline_clock = work_by(instance.calendars, row.calendar, deadline)
    count = 0
    short = stock.missing
    rank_to_beat = math.inf

    pool = schedule.holders[stock.first_holder]
    if pool.units:
        travel, fare = trip_to(instance, resource, pool, task)
        if travel <= deadline_clock - pool.clock:
            rank = move_cost(row, fare, travel + pool_price) + LEAST_IDLE_RATE * deadline
            count, short, rank_to_beat = shortlist(schedule, count, short, stock.first_holder, rank, travel, fare)

    for index in range(last_free_by(schedule, resource, deadline), stock.first_holder, -1):
        holder = schedule.holders[index]
        wait = deadline_clock - holder.clock
        tie_break = LEAST_IDLE_RATE * (deadline - holder.free)
        cost_of_wait = move_cost(row, tie_break, wait)
        if cost_of_wait >= rank_to_beat:
            break  # The rest have waited longer still.
        if holder.units:
            travel, fare = trip_to(instance, resource, holder, task)
            rank = cost_of_wait + fare
            if travel <= wait and rank < rank_to_beat:
                count, short, rank_to_beat = shortlist(schedule, count, short, index, rank, travel, fare)
    return count
