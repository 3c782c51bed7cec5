"""The serial generation scheme: place the tasks in list order, each with the cheapest sources, then hold work back."""

import math

from decoder.compiling.jit import inline, kernel
from decoder.scheduling.chromosome import ANY_CREW, ONE_CREW, ROUTED_CREW, Chromosome
from decoder.scheduling.generation.pools import Pools, draw_by_pool_rules, needs_pool_rules, restock
from decoder.scheduling.holders import (
    arrival_from,
    drop_if_empty,
    find_holder,
    last_free_by,
    place,
    shortlist,
    sort_holders,
    take,
    take_offers,
    trip_to,
)
from decoder.scheduling.instance import FORWARD, NEVER, NONE, Array, Instance, Row, copy_rows
from decoder.scheduling.off_hire import choose_ways
from decoder.scheduling.pricing import (
    LEAST_IDLE_RATE,
    add_draws,
    add_task,
    close_account,
    measure,
    move_cost,
    note_duration,
    open_account,
)
from decoder.scheduling.schedule import (
    POOL,
    Schedule,
    choose_lane,
    clear,
    open_slot,
    plan_in,
    start_by_links,
    unplace_back_links,
)
from decoder.scheduling.time import Table, next_start, work_by
from decoder.scheduling.timing import hold_back, settle

_MOST_PASSES = 3


@kernel
def decode(instance: Instance, chromosome: Chromosome, placed: int, schedule: Schedule, pools: Pools | None) -> None:
    """The schedule must have its sequence, the first `placed` tasks of that, and limits that the modes fit."""
    order = schedule.sequence
    for turn in range(_MOST_PASSES):
        _place_all(instance, chromosome, order, placed, schedule, pools, turn > 0)
        if len(instance.back_links):
            settle(instance, order, schedule)
        copy_rows(schedule.edges, schedule.early_edges, len(schedule.edges))
        if not (len(instance.back_links) and len(instance.absences) and _is_pushed_into_absence(instance, schedule)):
            break
    plan, is_priced = plan_in(schedule), _prices_as_it_goes(instance.calendars, instance)
    if is_priced:
        note_duration(plan)
        add_draws(instance, plan)
    else:
        measure(instance, plan)
    saved = hold_back(instance, order, schedule) if instance.delay_can_pay else 0.0
    if is_priced:
        plan.totals[0].idle -= saved
    else:
        choose_ways(instance.calendars, instance, plan)
        add_draws(instance, plan)
    close_account(instance, plan)


@inline
def _prices_as_it_goes(table: Table, instance: Instance) -> bool:
    """It saves three passes where, once placed, a task is only held back, at a known gain for each tick."""
    return table is None and len(instance.back_links) == 0


@inline
def set_sequence(instance: Instance, chromosome: Chromosome, schedule: Schedule) -> None:
    """Work that is under way goes on before any other takes its crews."""
    if instance.going_on == 0:
        copy_rows(chromosome.order, schedule.sequence, len(chromosome.order))
        return
    first, rest = 0, instance.going_on
    for task in chromosome.order:
        goes_on = instance.tasks[task].goes_on
        schedule.sequence[first if goes_on else rest] = task
        first, rest = first + goes_on, rest + 1 - goes_on


@inline
def _is_pushed_into_absence(instance: Instance, schedule: Schedule) -> bool:
    for task in range(len(instance.tasks)):
        slot = schedule.slots[task]
        if slot.latest < schedule.edges[2 * task] <= instance.modes[slot.mode].latest:
            return True
    return False


@inline
def _place_all(
    instance: Instance,
    chromosome: Chromosome,
    order: Array,
    placed: int,
    schedule: Schedule,
    pools: Pools | None,
    again: bool,
) -> None:
    """Gives every task its earliest start and its draws. A further pass starts none before the last one did."""
    if placed == 0:
        clear(instance, schedule)
    restock(pools, instance, schedule)
    open_account(instance, plan_in(schedule))
    unplace_back_links(instance, schedule.edges)
    if _prices_as_it_goes(instance.calendars, instance):
        for position in range(placed):
            add_task(instance, plan_in(schedule), order[position])
    for position in range(placed, len(order)):
        task = order[position]
        row, gene, slot = instance.tasks[task], chromosome.genes[task], schedule.slots[task]
        mode, activity = open_slot(instance, chromosome, schedule, task), instance.activities[row.activity]
        start = schedule.early_edges[2 * task] if again else max(mode.earliest, 0 if row.started else gene.hold)
        start = start_by_links(instance, schedule.edges, FORWARD, task, mode, start)
        by_pool_rules = needs_pool_rules(pools, instance, schedule, row, mode)
        if gene.crew == ROUTED_CREW and not by_pool_rules:
            start, slot.searched = _follow_route(instance, chromosome, schedule, task, mode, start)
        if activity.first_lane < activity.end_lane and mode.length:
            lane = choose_lane(schedule, activity, NEVER // 2 if gene.crew == ONE_CREW and not row.started else start)
            slot.crew_before, slot.lane, schedule.lanes[lane] = schedule.lanes[lane], lane, task
            if slot.crew_before != NONE:
                start = max(start, schedule.edges[2 * slot.crew_before + 1])
        if by_pool_rules:
            start, slot.searched = draw_by_pool_rules(pools, instance, chromosome, schedule, task, start), True
        else:
            if gene.crew != ROUTED_CREW:
                kept = NONE if gene.crew == ANY_CREW else slot.crew_before
                start, slot.searched = _keep_crew(instance, schedule, row, mode, kept, start)
            if slot.searched:
                start = _find_others(instance, schedule, row, mode, gene, start)
        place(instance, schedule, task, start)
        if _prices_as_it_goes(instance.calendars, instance):
            add_task(instance, plan_in(schedule), task)


@inline
def _keep_crew(instance: Instance, schedule: Schedule, task: Row, mode: Row, kept: int, start: int) -> tuple[int, bool]:
    """Draws what the `kept` unit has to give. Returns when that arrives, and whether more is needed."""
    short = False
    for index in range(mode.first_need, mode.end_need):
        resource = instance.needs[index].resource
        stock = schedule.stocks[resource]
        stock.missing = instance.needs[index].units
        holder = NONE if kept == NONE else find_holder(schedule, resource, kept)
        if holder != NONE:
            travel, fare = trip_to(instance, resource, schedule.holders[holder], task)
            start = max(start, take(instance, schedule, resource, holder, NEVER, travel, fare))
            drop_if_empty(schedule, resource, holder)
        short |= stock.missing > 0
    return start, short


@inline
def _follow_route(
    instance: Instance, chromosome: Chromosome, schedule: Schedule, task: int, mode: Row, start: int
) -> tuple[int, bool]:
    """As `_keep_crew`, from the sources that the chromosome's plan had, as far as they still have units."""
    missing = 0
    for index in range(mode.first_need, mode.end_need):
        schedule.stocks[instance.needs[index].resource].missing = instance.needs[index].units
        missing += instance.needs[index].units
    for index in range(chromosome.route_bounds[task], chromosome.route_bounds[task + 1]):
        route = chromosome.routes[index]
        stock, holder = schedule.stocks[route.resource], NONE
        if route.source >= POOL:
            holder = stock.first_holder if route.source == POOL else find_holder(schedule, route.resource, route.source)
        if stock.missing and holder != NONE and schedule.holders[holder].units:
            travel, fare = trip_to(instance, route.resource, schedule.holders[holder], instance.tasks[task])
            missing -= stock.missing
            start = max(start, take(instance, schedule, route.resource, holder, route.units, travel, fare))
            missing += stock.missing
            drop_if_empty(schedule, route.resource, holder)
    return start, missing > 0


@inline
def _find_others(instance: Instance, schedule: Schedule, task: Row, mode: Row, gene: Row, start: int) -> int:
    """Draws what is missing from the cheapest sources that can be there in time, and returns when it arrives."""
    for index in range(mode.first_need, mode.end_need):
        if schedule.stocks[instance.needs[index].resource].missing:
            sort_holders(schedule, instance.needs[index].resource)
            start = _earliest_supply(instance, schedule, instance.needs[index].resource, task, start)
    deadline = next_start(instance.calendars, mode.calendar, start + instance.waits[gene.patience])
    for index in range(mode.first_need, mode.end_need):
        resource = instance.needs[index].resource
        if schedule.stocks[resource].missing:
            count = _cheapest_offers(instance, schedule, resource, task, deadline, instance.waits[gene.pool_price])
            start = max(start, take_offers(instance, schedule, resource, count))
    return start


@inline
def _earliest_supply(instance: Instance, schedule: Schedule, resource: int, task: Row, ready: int) -> int:
    """The first time from `ready` on at which the missing units can be there."""
    stock = schedule.stocks[resource]
    count, short, enough_by = 0, stock.missing, NEVER
    clock = work_by(instance.calendars, instance.resources[resource].calendar, ready)
    for index in range(stock.first_holder, stock.end_holder):
        holder = schedule.holders[index]
        if max(holder.free, ready) >= enough_by:
            break
        if holder.units:
            travel = trip_to(instance, resource, holder, task)[0]
            is_there = instance.calendars is not None and holder.clock + travel < clock
            there = ready if is_there else max(ready, arrival_from(instance, resource, holder, travel))
            if there < enough_by:
                # Its `travel` holds the moment too, as whole numbers compare sooner than ranks.
                count, short, _ = shortlist(schedule, count, short, index, float(there), there, 0.0)
                enough_by = NEVER if short > 0 else schedule.offers[count - 1].travel
    return enough_by


@inline
def _cheapest_offers(
    instance: Instance, schedule: Schedule, resource: int, task: Row, deadline: int, pool_price: int
) -> int:
    """Shortlists the holders that can arrive by the deadline, by fare and the wait that they would be paid for."""
    stock, row, table = schedule.stocks[resource], instance.resources[resource], instance.calendars
    count, short, enough_at = 0, stock.missing, math.inf
    pool, clock = schedule.holders[stock.first_holder], work_by(table, row.calendar, deadline)
    if pool.units:
        travel, fare = trip_to(instance, resource, pool, task)
        if travel <= clock - pool.clock:
            rank = move_cost(row, fare, travel + pool_price) + LEAST_IDLE_RATE * deadline
            count, short, enough_at = shortlist(schedule, count, short, stock.first_holder, rank, travel, fare)
    for index in range(last_free_by(schedule, resource, deadline), stock.first_holder, -1):
        holder = schedule.holders[index]
        wait = clock - holder.clock
        rank = move_cost(row, LEAST_IDLE_RATE * (deadline - holder.free), wait)
        if rank >= enough_at:
            break
        if holder.units:
            travel, fare = trip_to(instance, resource, holder, task)
            if travel <= wait and rank + fare < enough_at:
                count, short, enough_at = shortlist(schedule, count, short, index, rank + fare, travel, fare)
    return count
