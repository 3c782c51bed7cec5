"""From a chromosome whose modes fit its limits to a whole priced schedule, by each generation scheme."""

from decoder.compiling.jit import entry, inline
from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.generation.bookings import count_units
from decoder.scheduling.generation.gap_filling import Packer
from decoder.scheduling.generation.pools import Pools
from decoder.scheduling.generation.published import decode_as_published
from decoder.scheduling.generation.serial import decode, set_sequence
from decoder.scheduling.holders import drop_emptied, find_holder, place, shortlist, take, take_offers, trip_to
from decoder.scheduling.instance import NEVER, NONE, Instance
from decoder.scheduling.ordering import Scratch, sort_by_key
from decoder.scheduling.pricing import measure, price
from decoder.scheduling.schedule import Schedule, choose_lane, clear, open_slot, plan_in, set_limits


@entry
def decode_serial(instance: Instance, chromosome: Chromosome, schedule: Schedule, pools: Pools | None) -> None:
    set_limits(instance, chromosome, schedule.stocks)
    set_sequence(instance, chromosome, schedule)
    decode(instance, chromosome, 0, schedule, pools)


@entry
def decode_published(instance: Instance, chromosome: Chromosome, schedule: Schedule, adjacent: bool) -> None:
    set_limits(instance, chromosome, schedule.stocks)
    decode_as_published(instance, chromosome, schedule, adjacent)


@entry
def hand_over(instance: Instance, chromosome: Chromosome, schedule: Schedule, packer: Packer, scratch: Scratch) -> None:
    """Goes through the tasks that were just packed, by start, to see who hands units to whom."""
    by_start = scratch.stack
    for task in range(len(by_start)):
        by_start[task], scratch.keys[task] = task, schedule.edges[2 * task]
    sort_by_key(by_start, len(by_start), scratch.keys, scratch.tasks)
    set_limits(instance, chromosome, schedule.stocks)
    clear(instance, schedule)
    for task in by_start:
        mode = open_slot(instance, chromosome, schedule, task)
        activity = instance.activities[instance.tasks[task].activity]
        if activity.first_lane < activity.end_lane and mode.length:
            lane = choose_lane(schedule, activity, schedule.edges[2 * task])
            schedule.slots[task].crew_before, schedule.lanes[lane] = schedule.lanes[lane], task
        for index in range(mode.first_need, mode.end_need):
            resource = instance.needs[index].resource
            if packer.travels:
                _draw_booked_units(instance, schedule, packer, resource, task)
            else:
                _draw_free_units(instance, schedule, resource, instance.needs[index].units, task)
        drop_emptied(schedule, task)
        place(instance, schedule, task, schedule.edges[2 * task])
    measure(instance, plan_in(schedule))
    price(instance, plan_in(schedule))


@inline
def _draw_free_units(instance: Instance, schedule: Schedule, resource: int, units: int, task: int) -> None:
    stock, count, start = schedule.stocks[resource], 0, schedule.edges[2 * task]
    stock.missing = units
    for index in range(stock.first_holder, stock.end_holder):
        holder = schedule.holders[index]
        if holder.units and holder.free <= start:
            rank, fare = float(start - holder.free), trip_to(instance, resource, holder, instance.tasks[task])[1]
            count, units, _ = shortlist(schedule, count, units, index, rank, 0, fare)
    take_offers(instance, schedule, resource, count)


@inline
def _draw_booked_units(instance: Instance, schedule: Schedule, packer: Packer, resource: int, task: int) -> None:
    rows, index = packer.bookings.rows[resource], 0
    while rows[index].task != task:
        index += 1
    low, high = rows[index].low, rows[index].high
    while low or high:
        index -= 1
        shared = (low & rows[index].low, high & rows[index].high) if index >= 0 else (low, high)
        if count_units(*shared):
            holder = find_holder(schedule, resource, rows[index].task) if index >= 0 else NONE
            holder = schedule.stocks[resource].first_holder if holder == NONE else holder
            schedule.stocks[resource].missing = count_units(*shared)
            travel, fare = trip_to(instance, resource, schedule.holders[holder], instance.tasks[task])
            take(instance, schedule, resource, holder, NEVER, travel, fare)
            low, high = low & ~shared[0], high & ~shared[1]
