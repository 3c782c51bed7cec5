"""Who hands units to whom in a plan that gap filling has dated."""

from decoder.compiling.jit import entry, inline
from decoder.scheduling.chromosome import ANY_CREW, Chromosome
from decoder.scheduling.generation.bookings import count_units, place_of, units_among
from decoder.scheduling.generation.gap_filling import latest_start_of
from decoder.scheduling.generation.packer import Packer
from decoder.scheduling.generation.pools import Pools, draw_by_pool_rules, needs_pool_rules, restock, take_pooled
from decoder.scheduling.holders import drop_emptied, find_holder, place, shortlist, take, take_offers, trip_to
from decoder.scheduling.instance import NEVER, NONE, Instance, as_bytes
from decoder.scheduling.off_hire import choose_ways
from decoder.scheduling.ordering import Scratch, sort_by_key
from decoder.scheduling.pricing import measure, price
from decoder.scheduling.schedule import Schedule, choose_lane, clear, open_slot, plan_in, set_limits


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
    genes["patience"] = genes["pool_price"] = 0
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
        if not packer.travels and needs_pool_rules(pools, instance, schedule, instance.tasks[task], mode):
            supplied = draw_by_pool_rules(pools, instance, chromosome, schedule, task, start)
        else:
            supplied = start
            for index in range(mode.first_need, mode.end_need):
                need = instance.needs[index]
                if packer.travels:
                    _draw_booked_units(instance, schedule, packer, need.resource, task)
                else:
                    _draw_free_units(instance, schedule, need.resource, need.units, task)
            drop_emptied(schedule, task)
        supplied = take_pooled(pools, instance, schedule, task, supplied)
        if supplied > start:  # Its links were not checked for a later start, so the plan must not pass.
            slot.latest = min(slot.latest, start)
        place(instance, schedule, task, supplied)
    measure(instance, plan_in(schedule))
    choose_ways(instance.calendars, instance, plan_in(schedule))
    price(instance, plan_in(schedule))


@inline
def _draw_free_units(instance: Instance, schedule: Schedule, resource: int, units: int, task: int) -> None:
    """From the holders that became free last."""
    stock = schedule.stocks[resource]
    start = schedule.edges[2 * task]
    stock.missing = short = units
    count = 0
    for index in range(stock.first_holder, stock.end_holder):
        holder = schedule.holders[index]
        if holder.units and holder.free <= start:
            _, fare = trip_to(instance, resource, holder, instance.tasks[task])
            count, short, _ = shortlist(schedule, count, short, index, float(start - holder.free), 0, fare)
    take_offers(instance, schedule, resource, count)


@inline
def _draw_booked_units(instance: Instance, schedule: Schedule, packer: Packer, resource: int, task: int) -> None:
    """Each of the task's units comes from the last booking before it that has that unit."""
    rows = packer.bookings.rows[resource]
    stock = schedule.stocks[resource]
    index = place_of(rows, task)
    low = rows[index].low
    high = rows[index].high
    while low or high:
        index -= 1
        some_low, some_high = units_among(rows, index, low, high)
        stock.missing = count_units(some_low, some_high)
        if stock.missing == 0:
            continue
        holder = find_holder(schedule, resource, rows[index].task) if index >= 0 else NONE
        if holder == NONE:
            holder = stock.first_holder
        travel, fare = trip_to(instance, resource, schedule.holders[holder], instance.tasks[task])
        if holder == stock.first_holder and instance.tasks[task].started:  # Its crews are there already.
            travel = 0
            fare = 0.0
        take(instance, schedule, resource, holder, NEVER, travel, fare)
        low &= ~some_low
        high &= ~some_high
