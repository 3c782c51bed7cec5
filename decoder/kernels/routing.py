"""The `best` method: place tasks in order, choosing sources by cost, then hold work back."""

import math

from decoder.kernels.holders import add_offer, find_holder, hand_over, pop_offer, take, take_offers, trip_to
from decoder.kernels.jit import inline, kernel
from decoder.kernels.layout import ANY_CREW, FORWARD, NEVER, NONE, ONE_CREW, Chromosome, Instance, Row
from decoder.kernels.pricing import add_overheads
from decoder.kernels.schedule import Schedule, choose_lane, clear, linked_start, place

# Even where waiting is free, the units freed last are taken first, which leaves the others for earlier work.
_LEAST_IDLE_RATE = 1e-9


@kernel
def decode(instance: Instance, chromosome: Chromosome, schedule: Schedule) -> None:
    """The schedule's limits must be set, and the modes must fit them."""
    _route(instance, chromosome, schedule)
    _hold_back(instance, chromosome, schedule)
    add_overheads(instance, schedule)


@inline
def _route(instance: Instance, chromosome: Chromosome, schedule: Schedule) -> None:
    """Gives every task its earliest start and its draws."""
    clear(instance, schedule)
    for position in range(len(chromosome.order)):
        task = chromosome.order[position]
        row, gene, slot = instance.tasks[task], chromosome.genes[task], schedule.slots[task]
        slot.mode = row.first_mode + gene.mode
        mode, activity = instance.modes[slot.mode], instance.activities[row.activity]
        start = max(row.earliest, linked_start(instance, schedule.edges, FORWARD, task, mode.length))
        slot.crew_before = row.follows
        if activity.first_lane < activity.end_lane and mode.length:
            lane = choose_lane(schedule, activity, NEVER // 2 if gene.crew == ONE_CREW else start)
            slot.crew_before, schedule.lanes[lane] = schedule.lanes[lane], task
            if slot.crew_before != NONE:
                start = max(start, schedule.edges[2 * slot.crew_before + 1])
        slot.first_draw = schedule.totals[0].draws
        start = _gather(instance, schedule, row, mode, gene, NONE if gene.crew == ANY_CREW else slot.crew_before, start)
        slot.end_draw = schedule.totals[0].draws
        place(instance, schedule, task, start)
        hand_over(instance, schedule, task)


@inline
def _gather(instance: Instance, schedule: Schedule, task: Row, mode: Row, gene: Row, kept: int, start: int) -> int:
    """Draws the mode's demands, from the `kept` unit first, and returns when all have arrived."""
    short = False
    for index in range(mode.first_need, mode.end_need):
        resource = instance.needs[index].resource
        stock = schedule.stocks[resource]
        stock.missing = instance.needs[index].units
        holder = NONE if kept == NONE else find_holder(schedule, resource, kept)
        if holder != NONE:
            travel, fare = trip_to(instance, resource, schedule.holders[holder], task)
            start = max(start, take(schedule, resource, holder, travel, fare))
        short |= stock.missing > 0
    if not short:
        return start
    for index in range(mode.first_need, mode.end_need):
        if schedule.stocks[instance.needs[index].resource].missing:
            start = _earliest_supply(instance, schedule, instance.needs[index].resource, task, start)
    deadline, pool_price = start + instance.waits[gene.patience], instance.waits[gene.pool_price]
    for index in range(mode.first_need, mode.end_need):
        resource = instance.needs[index].resource
        if schedule.stocks[resource].missing:
            count = _price_offers(instance, schedule, resource, task, deadline, pool_price)
            start = max(start, take_offers(schedule, resource, count))
    return start


@inline
def _earliest_supply(instance: Instance, schedule: Schedule, resource: int, task: Row, ready: int) -> int:
    """The first time from `ready` on at which the missing units can be there."""
    stock = schedule.stocks[resource]
    missing, count, enough_by = stock.missing, 0, NEVER
    for index in range(stock.first_holder, stock.end_holder):
        holder = schedule.holders[index]
        if holder.free >= enough_by or holder.units == 0:
            continue
        arrival = holder.free + trip_to(instance, resource, holder, task)[0]
        if arrival <= ready:
            missing -= holder.units
            if missing <= 0:
                return ready
        elif arrival < enough_by:
            count = add_offer(schedule, count, index, arrival, 0, 0.0)
            if holder.units >= missing:
                enough_by = arrival
    while missing > 0:
        offer = pop_offer(schedule, count)
        count -= 1
        missing -= schedule.holders[offer.holder].units
        ready = int(offer.rank)
    return ready


@inline
def _price_offers(
    instance: Instance, schedule: Schedule, resource: int, task: Row, deadline: int, pool_price: int
) -> int:
    """Lists the holders that can arrive by the deadline and may be among the cheapest."""
    stock, idle_rate = schedule.stocks[resource], instance.resources[resource].idle_rate
    count, enough_at = 0, math.inf
    for index in range(stock.end_holder - 1, stock.first_holder - 1, -1):
        holder = schedule.holders[index]
        waited = deadline - holder.free
        rank = _LEAST_IDLE_RATE * waited + idle_rate * (pool_price if holder.task == NONE else waited)
        if waited < 0 or rank > enough_at or holder.units == 0:
            continue
        travel, fare = trip_to(instance, resource, holder, task)
        rank += fare + (idle_rate * travel if holder.task == NONE else 0.0)
        if travel <= waited and rank <= enough_at:
            count = add_offer(schedule, count, index, rank, travel, fare)
            if holder.units >= stock.missing:
                enough_at = rank
    return count


@inline
def _hold_back(instance: Instance, chromosome: Chromosome, schedule: Schedule) -> None:
    """Delays every task that does not lose by it, last first, as far as the tasks after it allow."""
    edges, latest, totals = schedule.edges, schedule.latest_edges, schedule.totals[0]
    for edge in range(len(latest)):
        latest[edge] = totals.duration
    saved = 0.0
    for project in range(len(schedule.spans)):
        schedule.spans[project].first = NEVER
    for position in range(len(chromosome.order) - 1, -1, -1):
        task = chromosome.order[position]
        slot, project = schedule.slots[task], instance.tasks[task].project
        span = schedule.spans[project]
        if slot.push >= -1e-9:
            finish = min(latest[2 * task + 1], span.last) if project else latest[2 * task + 1]
            slot.delay = min(latest[2 * task] - edges[2 * task], finish - edges[2 * task + 1])
            edges[2 * task] += slot.delay
            edges[2 * task + 1] += slot.delay
            saved += slot.push * slot.delay
        start = edges[2 * task]
        span.first = min(span.first, start)
        for index in range(instance.link_bounds[FORWARD, task], instance.link_bounds[FORWARD, task + 1]):
            link = instance.links[FORWARD, index]
            latest[link.edge] = min(latest[link.edge], edges[2 * task + link.to_finish] - link.lag)
        if slot.crew_before != NONE:
            latest[2 * slot.crew_before + 1] = min(latest[2 * slot.crew_before + 1], start)
        for index in range(slot.first_draw, slot.end_draw):
            draw = schedule.draws[index]
            if draw.source != NONE:
                latest[2 * draw.source + 1] = min(latest[2 * draw.source + 1], start - draw.travel)
    totals.cost -= saved
