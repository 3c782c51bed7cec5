"""The routing scheme, a serial generation scheme: place the tasks in list order, then hold work back.

A task starts as early as its links and its units allow. `sources` chooses where the units come from, or `pools` does
where the pool has rules of its own.
"""

from decoder.compiling.jit import inline, kernel
from decoder.scheduling.chromosome import ANY_CREW, ONE_CREW, ROUTED_CREW, Chromosome
from decoder.scheduling.generation.pools import (
    Pools,
    await_pooled,
    draw_by_pool_rules,
    needs_pool_rules,
    restock,
    take_pooled,
)
from decoder.scheduling.generation.sources import draw_cheapest, follow_route, keep_crew
from decoder.scheduling.holders import place
from decoder.scheduling.instance import FORWARD, NEVER, NONE, Array, Instance, Row, copy_rows
from decoder.scheduling.off_hire import choose_ways
from decoder.scheduling.pricing import add_draws, add_task, close_account, measure, note_duration, open_account
from decoder.scheduling.schedule import (
    Schedule,
    choose_lane,
    clear,
    open_slot,
    plan_in,
    start_by_links,
    unplace_back_links,
)
from decoder.scheduling.time import Table
from decoder.scheduling.timing import hold_back, settle

_MOST_PASSES = 3
# By this moment every crew is free, so the one that became free last is the one that finishes last.
_AFTER_ALL_WORK = NEVER // 2


@kernel
def decode(instance: Instance, chromosome: Chromosome, placed: int, schedule: Schedule, pools: Pools | None) -> None:
    """Turns a chromosome into a priced schedule.

    The schedule must have its sequence, the first `placed` tasks of that, and limits that the modes fit.
    """
    order = schedule.sequence
    for turn in range(_MOST_PASSES):
        _place_all(instance, chromosome, order, placed, schedule, pools, turn > 0)
        if len(instance.back_links):
            settle(instance, order, schedule)
        copy_rows(schedule.edges, schedule.early_edges, len(schedule.edges))
        if not _is_pushed_past_its_units(instance, schedule):
            break
    _hold_back_and_price(instance, schedule)


@inline
def set_sequence(instance: Instance, chromosome: Chromosome, schedule: Schedule) -> None:
    """Sets the order of placing: the chromosome's, but work under way goes on before any other takes its crews."""
    if instance.going_on == 0:
        copy_rows(chromosome.order, schedule.sequence, len(chromosome.order))
        return
    next_going_on = 0
    next_other = instance.going_on
    for task in chromosome.order:
        if instance.tasks[task].goes_on:
            schedule.sequence[next_going_on] = task
            next_going_on += 1
        else:
            schedule.sequence[next_other] = task
            next_other += 1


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
    """One pass: gives every task after the first `placed` its draws and its earliest start."""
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
        _place_task(instance, chromosome, schedule, pools, task, again)
        if _prices_as_it_goes(instance.calendars, instance):
            add_task(instance, plan_in(schedule), task)


@inline
def _place_task(
    instance: Instance, chromosome: Chromosome, schedule: Schedule, pools: Pools | None, task: int, again: bool
) -> None:
    """Each step can only put the start off. A further pass starts no task before the last pass did."""
    row = instance.tasks[task]
    gene = chromosome.genes[task]
    slot = schedule.slots[task]
    mode = open_slot(instance, chromosome, schedule, task)

    if again:
        start = schedule.early_edges[2 * task]
    elif row.started:
        start = max(mode.earliest, 0)
    else:
        start = max(mode.earliest, gene.hold)
    start = start_by_links(instance, schedule.edges, FORWARD, task, mode, start)
    start = await_pooled(pools, instance, mode, start)

    if needs_pool_rules(pools, instance, schedule, row, mode):
        start = _join_lane(instance, schedule, task, mode, gene, start)
        start = draw_by_pool_rules(pools, instance, chromosome, schedule, task, start)
        slot.searched = True
    else:
        # A route comes before the lane, as its arrival decides which lane fits. A kept crew is the lane's.
        if gene.crew == ROUTED_CREW:
            start, slot.searched = follow_route(instance, chromosome, schedule, task, mode, start)
        start = _join_lane(instance, schedule, task, mode, gene, start)
        if gene.crew != ROUTED_CREW:
            kept = NONE if gene.crew == ANY_CREW else slot.crew_before
            start, slot.searched = keep_crew(instance, schedule, row, mode, kept, start)
        if slot.searched:
            start = draw_cheapest(instance, schedule, row, mode, gene, start)
    place(instance, schedule, task, take_pooled(pools, instance, schedule, task, start))


@inline
def _join_lane(instance: Instance, schedule: Schedule, task: int, mode: Row, gene: Row, ready: int) -> int:
    """Gives a unit of an activity in free order to one of its crews. Returns when it can then start."""
    row = instance.tasks[task]
    activity = instance.activities[row.activity]
    if activity.first_lane >= activity.end_lane or mode.length == 0:
        return ready
    follows_last = gene.crew == ONE_CREW and not row.started
    lane = choose_lane(schedule, activity, _AFTER_ALL_WORK if follows_last else ready)
    slot = schedule.slots[task]
    slot.lane = lane
    slot.crew_before = schedule.lanes[lane]
    schedule.lanes[lane] = task
    if slot.crew_before == NONE:
        return ready
    return max(ready, schedule.edges[2 * slot.crew_before + 1])


@inline
def _is_pushed_past_its_units(instance: Instance, schedule: Schedule) -> bool:
    """Whether a back link has delayed a task past the last start at which its units are there."""
    if len(instance.back_links) == 0 or not instance.has_windows:
        return False
    for task in range(len(instance.tasks)):
        slot = schedule.slots[task]
        if slot.latest < schedule.edges[2 * task] <= instance.modes[slot.mode].latest:
            return True
    return False


@inline
def _hold_back_and_price(instance: Instance, schedule: Schedule) -> None:
    """Gives the placed tasks their final dates, and fills in the totals."""
    plan = plan_in(schedule)
    prices_early_dates = _prices_as_it_goes(instance.calendars, instance)
    if prices_early_dates:
        note_duration(plan)
        add_draws(instance, plan)
    else:
        measure(instance, plan)

    saved = 0.0
    if instance.delay_can_pay:
        saved = hold_back(instance, schedule.sequence, schedule)

    if prices_early_dates:
        plan.totals[0].idle -= saved
    else:
        choose_ways(instance.calendars, instance, plan)
        add_draws(instance, plan)
    close_account(instance, plan)


@inline
def _prices_as_it_goes(table: Table, instance: Instance) -> bool:
    """Whether tasks can be priced as they are placed, which saves three passes.

    They can if a placed task is only ever held back, at a known gain for each tick.
    """
    return table is None and len(instance.back_links) == 0
