"""Who holds the units of a resource, and taking them.

A resource's holders are its pool, a stretch sorted by when they are free and by task, and the newest in any order.
They are sorted only when a task searches them, so a crew that goes from unit to unit costs the same among any number.
"""

import math

from decoder.compiling.jit import inline
from decoder.scheduling.instance import NEVER, NONE, Instance, Row
from decoder.scheduling.schedule import DIRECT, FROM_POOL, Schedule, set_start
from decoder.scheduling.time import after_work, work_by
from decoder.scheduling.travel import direct_trip


@inline
def trip_to(instance: Instance, resource: int, holder: Row, task: Row) -> tuple[int, float]:
    return direct_trip(instance, resource, holder.task, holder.location, task)


@inline
def arrival_from(instance: Instance, resource: int, holder: Row, travel: int) -> int:
    return after_work(instance.calendars, instance.resources[resource].calendar, holder.free, holder.clock, travel)


@inline
def find_holder(schedule: Schedule, resource: int, task: int) -> int:
    holder = _last_place(schedule, resource, task)
    return holder if holder != NONE and schedule.holders[holder].units else NONE


@inline
def _last_place(schedule: Schedule, resource: int, task: int) -> int:
    holder, stock = schedule.holder_of[task, resource], schedule.stocks[resource]
    is_listed = stock.first_holder < holder < stock.end_holder and schedule.holders[holder].task == task
    return holder if is_listed else NONE


@inline
def take(
    instance: Instance, schedule: Schedule, resource: int, holder: int, most: int, travel: int, fare: float
) -> int:
    """Draws as much of what is missing as the holder has, up to `most`, and returns when it arrives."""
    source, stock, totals = schedule.holders[holder], schedule.stocks[resource], schedule.totals[0]
    units = min(source.units, stock.missing, most)
    draw = schedule.draws[totals.draws]
    draw.units, draw.travel, draw.fare, draw.resource, draw.source = units, travel, fare, resource, source.task
    draw.way = DIRECT if source.task >= 0 else FROM_POOL
    totals.draws += 1
    source.units -= units
    stock.missing -= units
    return arrival_from(instance, resource, source, travel)


@inline
def shortlist(
    schedule: Schedule, count: int, short: int, holder: int, rank: float, travel: int, fare: float
) -> tuple[int, int, float]:
    """Adds an offer to those kept by rank, ties by fare, and drops the worst that are not needed.

    Returns their count, the units that they fall `short` by, and the rank that a further offer has to match.
    """
    offers, place, units = schedule.offers, count, schedule.holders[holder].units
    while place and (
        offers[place - 1].rank > rank or (offers[place - 1].rank == rank and offers[place - 1].fare > fare)
    ):
        offers[place] = offers[place - 1]
        place -= 1
    offer = offers[place]
    offer.rank, offer.travel, offer.fare, offer.units, offer.holder = rank, travel, fare, units, holder
    short -= units
    while short + offers[count].units <= 0:
        short += offers[count].units
        count -= 1
    return count + 1, short, math.inf if short > 0 else offers[count].rank


@inline
def take_offers(instance: Instance, schedule: Schedule, resource: int, count: int) -> int:
    """Returns when the last units arrive."""
    last = 0
    for index in range(count):
        offer = schedule.offers[index]
        last = max(last, take(instance, schedule, resource, offer.holder, NEVER, offer.travel, offer.fare))
        schedule.stocks[resource].emptied += schedule.holders[offer.holder].units == 0
    return last


@inline
def _move(schedule: Schedule, resource: int, source: int, target: int) -> None:
    schedule.holder_of[schedule.holders[source].task, resource] = target
    schedule.holders[target] = schedule.holders[source]


@inline
def sort_holders(schedule: Schedule, resource: int) -> None:
    stock, holders = schedule.stocks[resource], schedule.holders
    first, end = stock.first_holder + 1, stock.end_sorted
    if 4 * stock.emptied > end - first:
        end, stock.emptied = first, 0
        for index in range(first, stock.end_sorted):
            has_units = holders[index].units > 0
            _move(schedule, resource, index, end)
            end += has_units
    for index in range(stock.end_sorted, stock.end_holder):
        new, place = holders[index], end
        free, clock, units, task, location = new.free, new.clock, new.units, new.task, new.location
        while holders[place - 1].free + (holders[place - 1].task > task) > free:
            _move(schedule, resource, place - 1, place)
            place -= 1
        new = holders[place]
        new.free, new.clock, new.units, new.task, new.location = free, clock, units, task, location
        schedule.holder_of[task, resource] = place
        end += 1
    stock.end_sorted = stock.end_holder = end


@inline
def last_free_by(schedule: Schedule, resource: int, time: int) -> int:
    """The last of the sorted holders that is free by then; at least the pool."""
    low = schedule.stocks[resource].first_holder
    count = schedule.stocks[resource].end_sorted - low
    while count > 1:
        half = count >> 1
        low += half * (schedule.holders[low + half].free <= time)
        count -= half
    return low


@inline
def place(instance: Instance, schedule: Schedule, task: int, start: int) -> None:
    """Starts a task whose draws are chosen, and makes it a holder."""
    slot = schedule.slots[task]
    mode, slot.end_draw = instance.modes[slot.mode], schedule.totals[0].draws
    set_start(instance, schedule.edges, task, mode, start)
    for index in range(slot.first_draw, slot.end_draw):
        schedule.draws[index].to = task
    for index in range(mode.first_need, mode.end_need):
        add_holder(instance, schedule, task, instance.needs[index].resource, instance.needs[index].units)


@inline
def add_holder(instance: Instance, schedule: Schedule, task: int, resource: int, units: int) -> None:
    stock, free = schedule.stocks[resource], schedule.edges[2 * task + 1]
    holder, clock = stock.end_holder, work_by(instance.calendars, instance.resources[resource].calendar, free)
    new = schedule.holders[holder]
    new.free, new.clock, new.units, new.task, new.location = free, clock, units, task, instance.tasks[task].location
    schedule.holder_of[task, resource], stock.end_holder = holder, holder + 1


@inline
def drop_emptied(schedule: Schedule, task: int) -> None:
    """The holders that a task has drawn the last units from, once its draws are all chosen."""
    for index in range(schedule.slots[task].first_draw, schedule.totals[0].draws):
        draw = schedule.draws[index]
        holder = _last_place(schedule, draw.resource, draw.source) if draw.source >= 0 else NONE
        if holder != NONE:  # A task can draw twice from one holder, which is then gone the second time.
            drop_if_empty(schedule, draw.resource, holder)


@inline
def drop_if_empty(schedule: Schedule, resource: int, holder: int) -> None:
    """This may move another of the newest holders to its place."""
    stock = schedule.stocks[resource]
    if schedule.holders[holder].units or holder == stock.first_holder:
        return
    if holder < stock.end_sorted:
        stock.emptied += 1
    else:
        stock.end_holder -= 1
        _move(schedule, resource, stock.end_holder, holder)
