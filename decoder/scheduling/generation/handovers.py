"""Who hands units to whom in a plan that gap filling has dated."""

from decoder.compiling.jit import entry, inline, kernel
from decoder.scheduling.chromosome import ANY_CREW, Chromosome
from decoder.scheduling.generation.bookings import ON_LEAVE, Bookings, count_units, place_of
from decoder.scheduling.generation.gap_filling import latest_start_of
from decoder.scheduling.generation.packer import Packer
from decoder.scheduling.generation.pools import Pools, draw_by_pool_rules, needs_pool_rules, restock, take_pooled
from decoder.scheduling.holders import arrival_from, drop_emptied, place, shortlist, take_offers, trip_to
from decoder.scheduling.instance import Instance, Row, as_bytes, pays_waiting
from decoder.scheduling.off_hire import choose_ways
from decoder.scheduling.ordering import Scratch, sort_by_key
from decoder.scheduling.pricing import add_draws, close_account, measure
from decoder.scheduling.schedule import (
    AWAY,
    DIRECT,
    FROM_POOL,
    POOL,
    Schedule,
    choose_lane,
    clear,
    open_slot,
    plan_in,
    set_limits,
)
from decoder.scheduling.time import Table, before, start_to_finish_by
from decoder.scheduling.travel import arrival

_FROM_ELSEWHERE = 1e11  # more than any wait in ticks
_TIE_BREAK = 1e-4


def hand_over(
    instance: Instance,
    chromosome: Chromosome,
    schedule: Schedule,
    packer: Packer,
    pools: Pools | None,
    scratch: Scratch,
) -> None:
    """Gives the plan that was just packed its draws, and prices it."""
    genes = as_bytes(chromosome.genes).copy().view(chromosome.genes.dtype)
    genes["crew"] = ANY_CREW  # Its dates are settled, so no task may wait for a crew that it prefers.
    genes["patience"] = 0
    # To take on new units is no way for a site to save what it pays for waiting.
    genes["pool_price"] = len(instance.waits) - 1 if instance.is_schedule and pays_waiting(instance) else 0
    _draw_by_start(instance, chromosome._replace(genes=genes), schedule, packer, pools, scratch)


@entry
def _draw_by_start(
    instance: Instance,
    chromosome: Chromosome,
    schedule: Schedule,
    packer: Packer,
    pools: Pools | None,
    scratch: Scratch,
) -> None:
    by_start = scratch.stack
    for task in range(len(by_start)):
        by_start[task] = task
        scratch.keys[task] = schedule.edges[2 * task]
    sort_by_key(by_start, len(by_start), scratch.keys, scratch.tasks)
    set_limits(instance, chromosome, schedule.stocks)
    clear(instance, schedule)
    restock(pools, instance, schedule)
    for task in by_start:
        start = schedule.edges[2 * task]
        slot = schedule.slots[task]
        mode = open_slot(instance, chromosome, schedule, task)
        slot.latest = latest_start_of(instance, packer, schedule.edges, task)
        activity = instance.activities[instance.tasks[task].activity]
        if activity.first_lane < activity.end_lane and mode.length:
            lane = choose_lane(schedule, activity, start)
            slot.crew_before = schedule.lanes[lane]
            schedule.lanes[lane] = task
        supplied = start
        if packer.travels:
            for index in range(mode.first_need, mode.end_need):
                _draw_booked_units(instance, schedule, packer, instance.needs[index], task)
        elif _has_pool_rules(pools, instance, schedule, task, mode):
            supplied = draw_by_pool_rules(pools, instance, chromosome, schedule, task, start)
        else:
            for index in range(mode.first_need, mode.end_need):
                need = instance.needs[index]
                supplied = max(supplied, _draw_free_units(instance, schedule, need.resource, need.units, task))
            drop_emptied(schedule, task)
        supplied = take_pooled(pools, instance, schedule, task, supplied)
        if supplied > start:  # Its links were not checked for a later start, so the plan must not pass.
            slot.latest = min(slot.latest, start)
        place(instance, schedule, task, supplied)
    measure(instance, plan_in(schedule))
    choose_ways(instance.calendars, instance, plan_in(schedule))
    add_draws(instance, plan_in(schedule))
    if packer.travels:
        _heed_leaves(instance.calendars, instance, schedule, packer.bookings)
    close_account(instance, plan_in(schedule))


@inline
def _has_pool_rules(pools: Pools | None, instance: Instance, schedule: Schedule, task: int, mode: Row) -> bool:
    """Whether those must choose its units. In a schedule file, off hire alone changes only what a move costs."""
    if not instance.is_schedule:
        return needs_pool_rules(pools, instance, schedule, instance.tasks[task], mode)
    for index in range(mode.first_need, mode.end_need):
        row = instance.resources[instance.needs[index].resource]
        if row.pool or row.stationed or row.first_absence < row.end_absence:
            return needs_pool_rules(pools, instance, schedule, instance.tasks[task], mode)
    return False


@inline
def _draw_free_units(instance: Instance, schedule: Schedule, resource: int, units: int, task: int) -> int:
    """From the holders that became free last, and returns when the units are there.

    In a schedule file, those of the task's own site and of the pool go before any that must travel.
    """
    stock = schedule.stocks[resource]
    start = schedule.edges[2 * task]
    stock.missing = short = units
    count = 0
    for index in range(stock.first_holder, stock.end_holder):
        holder = schedule.holders[index]
        if holder.units and holder.free <= start:
            travel, fare = trip_to(instance, resource, holder, instance.tasks[task])
            rank = float(start - holder.free)
            if instance.is_schedule and (travel or fare):
                is_late = arrival_from(instance, resource, holder, travel) > start
                rank = _FROM_ELSEWHERE * (1 + is_late) + fare + _TIE_BREAK * rank
            count, short, _ = shortlist(schedule, count, short, index, rank, travel, fare)
    return take_offers(instance, schedule, resource, count)


@inline
def _draw_booked_units(instance: Instance, schedule: Schedule, packer: Packer, need: Row, task: int) -> None:
    """Each of the task's units comes from the last holder before it that has that unit, perhaps after a leave."""
    if not packer.placings[task].holds_units:  # They never are all there. It takes them anyway, and misses its window.
        pool = instance.resources[need.resource].pool
        _add_draw(instance, schedule, need.resource, POOL, pool, task, need.units, False)
        return
    rows = packer.bookings.rows[need.resource]
    index = place_of(rows, task)
    low = rows[index].low
    high = rows[index].high
    away_low = away_high = 0
    while low or high:
        index -= 1
        row = rows[index]
        if row.holder == ON_LEAVE:
            away_low |= row.low
            away_high |= row.high
            continue
        units = count_units(low & row.low, high & row.high)
        # Units that are still in the pool need not be sent there.
        sent_away = 0 if row.holder == POOL else count_units(low & row.low & away_low, high & row.high & away_high)
        _add_draw(instance, schedule, need.resource, row.holder, row.location, task, units - sent_away, False)
        _add_draw(instance, schedule, need.resource, row.holder, row.location, task, sent_away, True)
        low &= ~row.low
        high &= ~row.high


@kernel
def _add_draw(
    instance: Instance, schedule: Schedule, resource: int, source: int, origin: int, task: int, units: int, away: bool
) -> None:
    """Sends so many units, if any, from a source at `origin` to a task: straight there, or `away` on leave first."""
    if units == 0:
        return
    draw = schedule.draws[schedule.totals[0].draws]
    schedule.totals[0].draws += 1
    draw.resource = resource
    draw.source = source
    draw.units = units
    draw.way = DIRECT if source >= 0 else FROM_POOL
    trips = instance.trip_table[resource]
    destination = instance.tasks[task].location
    if away:
        pool = instance.resources[resource].pool
        draw.way = AWAY
        draw.travel = trips[pool, origin].ticks + trips[destination, pool].ticks
        draw.fare = trips[pool, origin].fare + trips[destination, pool].fare
    elif draw.way == FROM_POOL and instance.tasks[task].started:  # Its crews are there already.
        draw.travel = 0
        draw.fare = 0.0
    else:
        draw.travel = trips[destination, origin].ticks
        draw.fare = trips[destination, origin].fare


@inline
def _heed_leaves(table: Table, instance: Instance, schedule: Schedule, bookings: Bookings) -> None:
    """Sets what the leaves ask of the limits and of the tasks' windows. The draws must be in the account."""
    if table is None:
        return
    for resource in range(len(instance.resources)):
        _reserve_for_leaves(instance, schedule, resource, bookings.longest_trip)
        rows = bookings.rows[resource]
        for leave in range(bookings.counts[resource]):
            if rows[leave].holder == ON_LEAVE:
                for other in range(bookings.counts[resource]):
                    _keep_clear_of(instance, schedule, resource, rows[other], rows[leave])


@inline
def _reserve_for_leaves(instance: Instance, schedule: Schedule, resource: int, longest_trip: int) -> None:
    """Keeps the limit high enough for the units that are drawn and those that go on leave before all are home."""
    row = instance.resources[resource]
    stock = schedule.stocks[resource]
    drawn = stock.used + stock.from_stations
    all_home = arrival(instance, resource, schedule.totals[0].duration, longest_trip)
    for index in range(row.first_leave, row.end_leave):
        leave = instance.leaves[index]
        if drawn and leave.start < all_home:
            stock.reserved = max(stock.reserved, min(stock.limit, drawn + leave.units))


@inline
def _keep_clear_of(instance: Instance, schedule: Schedule, resource: int, booking: Row, leave: Row) -> None:
    """Narrows the window of a task that has units of this leave, so that polishing cannot move it into that."""
    if booking.holder < 0 or (booking.low & leave.low) | (booking.high & leave.high) == 0:
        return
    slot = schedule.slots[booking.holder]
    trips = instance.trip_table[resource]
    if leave.finish <= booking.start:
        back_on_site = arrival(instance, resource, leave.finish, trips[booking.location, leave.location].ticks)
        slot.earliest = max(slot.earliest, back_on_site)
    else:
        table = instance.calendars
        mode = instance.modes[slot.mode]
        trip_home = trips[leave.location, booking.location].ticks
        last_finish = before(table, instance.resources[resource].calendar, leave.start, trip_home)
        slot.latest = min(slot.latest, start_to_finish_by(table, mode.calendar, last_finish, mode.length))
