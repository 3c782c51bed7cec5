"""Who holds the units of a resource, and taking them. A *holder* is the pool, or a placed task with units to pass on.

A resource's holders lie in three stretches of `schedule.holders`:

    first_holder          its pool
    up to end_sorted      sorted by when they are free, then by task; some may be empty
    up to end_holder      the newest, in any order

They are sorted only when a task searches them, so a crew that goes from unit to unit costs the same among any number.
"""

import math

from decoder.compiling.jit import inline
from decoder.scheduling.instance import NEVER, NONE, Instance, Row
from decoder.scheduling.schedule import DIRECT, FROM_POOL, Schedule, set_start
from decoder.scheduling.time import after_work, work_by
from decoder.scheduling.travel import direct_trip

# Empty holders are swept out of the sorted stretch once they are more than one in so many.
_SWEEP_AT_ONE_IN = 4


@inline
def trip_to(instance: Instance, resource: int, holder: Row, task: Row) -> tuple[int, float]:
    """The working ticks and the fare for one unit to go from a holder straight to a task."""
    return direct_trip(instance, resource, holder.task, holder.location, task)


@inline
def arrival_from(instance: Instance, resource: int, holder: Row, travel: int) -> int:
    """When a holder's units arrive, if they set off as soon as they are free."""
    return after_work(instance.calendars, instance.resources[resource].calendar, holder.free, holder.clock, travel)


@inline
def find_holder(schedule: Schedule, resource: int, task: int) -> int:
    """A task's place among a resource's holders, or NONE if it holds no units."""
    holder = _listed_at(schedule, resource, task)
    if holder != NONE and schedule.holders[holder].units:
        return holder
    return NONE


@inline
def _listed_at(schedule: Schedule, resource: int, task: int) -> int:
    """A task's place among a resource's holders, even if it is empty; or NONE."""
    holder = schedule.holder_of[resource, task]
    stock = schedule.stocks[resource]
    is_listed = stock.first_holder < holder < stock.end_holder and schedule.holders[holder].task == task
    return holder if is_listed else NONE


@inline
def take(
    instance: Instance, schedule: Schedule, resource: int, holder: int, most: int, travel: int, fare: float
) -> int:
    """Draws as much of what is missing as the holder has, up to `most`, and returns when it arrives."""
    source = schedule.holders[holder]
    stock = schedule.stocks[resource]
    totals = schedule.totals[0]
    units = min(source.units, stock.missing, most)
    draw = schedule.draws[totals.draws]
    draw.units = units
    draw.travel = travel
    draw.fare = fare
    draw.resource = resource
    draw.source = source.task
    draw.way = DIRECT if source.task >= 0 else FROM_POOL
    totals.draws += 1
    source.units -= units
    stock.missing -= units
    return arrival_from(instance, resource, source, travel)


@inline
def shortlist(
    schedule: Schedule, count: int, short: int, holder: int, rank: float, travel: int, fare: float
) -> tuple[int, int, float]:
    """Adds a holder's offer to the shortlist: the fewest best offers that together meet a need.

    The list is the first `count` of `schedule.offers`, by rank and then by fare. It falls `short` of the need by so
    many units, which is negative if it has some to spare.
    Returns the new `count` and `short`, and the rank that a further offer has to match.
    """
    offers = schedule.offers
    units = schedule.holders[holder].units
    place = count
    while place and _is_worse(offers[place - 1], rank, fare):
        offers[place] = offers[place - 1]
        place -= 1
    offer = offers[place]
    offer.rank = rank
    offer.travel = travel
    offer.fare = fare
    offer.units = units
    offer.holder = holder
    short -= units

    last = count
    while short + offers[last].units <= 0:  # The others meet the need without the worst.
        short += offers[last].units
        last -= 1
    rank_to_match = math.inf if short > 0 else offers[last].rank
    return last + 1, short, rank_to_match


@inline
def _is_worse(offer: Row, rank: float, fare: float) -> bool:
    return offer.rank > rank or (offer.rank == rank and offer.fare > fare)


@inline
def take_offers(instance: Instance, schedule: Schedule, resource: int, count: int) -> int:
    """Draws the missing units from the shortlist, best first, and returns when the last arrive."""
    last = 0
    for index in range(count):
        offer = schedule.offers[index]
        arrives = take(instance, schedule, resource, offer.holder, NEVER, offer.travel, offer.fare)
        last = max(last, arrives)
        is_empty = schedule.holders[offer.holder].units == 0
        schedule.stocks[resource].emptied += is_empty  # Without a branch, for speed.
    return last


@inline
def sort_holders(schedule: Schedule, resource: int) -> None:
    """Sorts the newest holders in among the others, by insertion."""
    stock = schedule.stocks[resource]
    end = stock.end_sorted
    if _SWEEP_AT_ONE_IN * stock.emptied > end - (stock.first_holder + 1):
        end = _sweep_out_empty(schedule, resource)
    for index in range(stock.end_sorted, stock.end_holder):
        _insert(schedule, resource, index, end)
        end += 1
    stock.end_sorted = end
    stock.end_holder = end


@inline
def _sweep_out_empty(schedule: Schedule, resource: int) -> int:
    """Closes up the sorted holders that have units, and returns where they now end."""
    stock = schedule.stocks[resource]
    stock.emptied = 0
    end = stock.first_holder + 1
    for index in range(stock.first_holder + 1, stock.end_sorted):
        # Without a branch, for speed: an empty one is moved too, and the next overwrites it.
        has_units = schedule.holders[index].units > 0
        _move(schedule, resource, index, end)
        end += has_units
    return end


@inline
def _insert(schedule: Schedule, resource: int, index: int, end: int) -> None:
    """Moves the holder at `index` to its place among the sorted ones, which end at `end`."""
    holders = schedule.holders
    # A row is a view, which making room may overwrite.
    free = holders[index].free
    clock = holders[index].clock
    units = holders[index].units
    task = holders[index].task
    location = holders[index].location

    place = end
    # One comparison for (free, task), for speed. The pool is free first and is no task, so it ends the loop.
    while holders[place - 1].free + (holders[place - 1].task > task) > free:
        _move(schedule, resource, place - 1, place)
        place -= 1
    _write(holders[place], free, clock, units, task, location)
    schedule.holder_of[resource, task] = place


@inline
def _write(holder: Row, free: int, clock: int, units: int, task: int, location: int) -> None:
    holder.free = free
    holder.clock = clock
    holder.units = units
    holder.task = task
    holder.location = location


@inline
def _move(schedule: Schedule, resource: int, source: int, target: int) -> None:
    """Copies a holder to another place, and notes where its task now is."""
    schedule.holder_of[resource, schedule.holders[source].task] = target
    schedule.holders[target] = schedule.holders[source]


@inline
def last_free_by(schedule: Schedule, resource: int, time: int) -> int:
    """The last of the sorted holders that is free by then; at least the pool."""
    low = schedule.stocks[resource].first_holder
    count = schedule.stocks[resource].end_sorted - low
    while count > 1:  # A binary search without a branch, for speed.
        half = count >> 1
        low += half * (schedule.holders[low + half].free <= time)
        count -= half
    return low


@inline
def place(instance: Instance, schedule: Schedule, task: int, start: int) -> None:
    """Starts a task whose draws are chosen, and makes it a holder."""
    slot = schedule.slots[task]
    mode = instance.modes[slot.mode]
    slot.end_draw = schedule.totals[0].draws
    set_start(instance, schedule.edges, task, mode, start)
    for index in range(slot.first_draw, slot.end_draw):
        schedule.draws[index].to = task
    for index in range(mode.first_need, mode.end_need):
        add_holder(instance, schedule, task, instance.needs[index].resource, instance.needs[index].units)


@inline
def add_holder(instance: Instance, schedule: Schedule, task: int, resource: int, units: int) -> None:
    """Lists a task as the newest holder, with units that are free from its finish."""
    stock = schedule.stocks[resource]
    holder = stock.end_holder
    free = schedule.edges[2 * task + 1]
    clock = work_by(instance.calendars, instance.resources[resource].calendar, free)
    _write(schedule.holders[holder], free, clock, units, task, instance.tasks[task].location)
    schedule.holder_of[resource, task] = holder
    stock.end_holder = holder + 1


@inline
def drop_emptied(schedule: Schedule, task: int) -> None:
    """Drops the holders that a task has drawn the last units from, once its draws are all chosen."""
    for index in range(schedule.slots[task].first_draw, schedule.totals[0].draws):
        draw = schedule.draws[index]
        holder = _listed_at(schedule, draw.resource, draw.source) if draw.source >= 0 else NONE
        if holder != NONE:  # A task can draw twice from one holder, which is then gone the second time.
            drop_if_empty(schedule, draw.resource, holder)


@inline
def drop_if_empty(schedule: Schedule, resource: int, holder: int) -> None:
    """Drops a holder with no units left. A sorted one stays until the next sweep; the newest takes another's place."""
    stock = schedule.stocks[resource]
    if schedule.holders[holder].units or holder == stock.first_holder:
        return
    if holder < stock.end_sorted:
        stock.emptied += 1
    else:
        stock.end_holder -= 1
        _move(schedule, resource, stock.end_holder, holder)
