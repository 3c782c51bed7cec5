"""The arrays in which a plan is built, and the steps that all generation schemes take."""

from typing import NamedTuple

import numpy as np

from decoder.compiling.jit import also_inline, inline
from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.instance import NEVER, NONE, Array, Instance, Row, as_bytes, level_to_hire, most_draws, record
from decoder.scheduling.time import linked_start, span_from, work_by

# A draw's source is a task, the pool, or a station: FIRST_STATION for the first, and so on downward.
POOL = NONE
FIRST_STATION = NONE - 1
# The way that a draw goes. Only on the first does its wait cost anything.
DIRECT = 0  # straight from one task to the next
FROM_POOL = 1  # to the units' first task, from the pool or a station
OFF_HIRE = 2  # by way of the pool, for a fee
AWAY = 3  # by way of the pool, to sit out an absence
UNPLACED = -(2**44)  # the dates of a task that is not placed yet: so early that they hold back no other
DRAW_ROOM = 3  # times `most_draws`, as a route may ask for less than a source has

# What a scheme has chosen for a task, but for its dates.
SLOT = record(
    push="f8",  # the idle cost that is saved for each tick that it is held back
    earliest="i8",  # its mode's window, narrowed so that its units meet no further absence
    latest="i8",
    mode="i4",
    crew_before="i4",  # the unit that its crew did last
    first_draw="i4",
    end_draw="i4",
    lane="i4",
    searched="?",  # its crew was not enough, so it looked for other sources
    times_pushed="u1",  # by back links
)
# A finished task that still has units to pass on. Each resource's first holder is its pool.
# `clock` is the moment `free` in the resource's working time.
HOLDER = record(free="i8", clock="i8", units="i8", task="i4", location="i4")
# The state of one resource in a schedule.
STOCK = record(
    limit="i8",
    used="i8",  # drawn from the pool; of a non-renewable, used up
    from_stations="i8",
    reserved="i8",  # the least limit that leaves enough units for the absences; of a pooled resource, its peak
    level="i8",  # the lowest that covers the plan
    missing="i8",  # what the task being placed has yet to draw
    first_holder="i4",
    end_sorted="i4",
    end_holder="i4",
    emptied="i4",  # about how many of the sorted holders have no units left
)
# Units that go from a source to a task. The fare is for one of them.
DRAW = record(fare="f8", units="i4", travel="i4", resource="i4", source="i4", to="i4", way="i4")
# A holder on the shortlist for a need.
OFFER = record(rank="f8", units="i8", travel="i8", fare="f8", holder="i4")
SPAN = record(first="i8", last="i8")  # a project's first start and last finish
CHANGE = record(moment="i8", units="i8")  # in the units of a resource that are at work

TOTALS = record(
    duration="i8",
    cost="f8",
    violation="f8",  # the ticks by which windows and maximal lags are missed
    misses="i8",
    draws="i8",
    direct="f8",
    transfer="f8",
    idle="f8",
    indirect="f8",
    flex="f8",
    lateness="f8",
    moved="f8",  # the price of the tasks that do not stay on their day
)


class FlatPlan(NamedTuple):
    """A plan as arrays: what is left of a schedule once its scheme is done."""

    edges: Array
    slots: Array
    draws: Array
    stocks: Array
    spans: Array  # by project
    totals: Array  # one row
    changes: Array  # room for pricing the waiting of crews from their units at work; mostly empty


class Schedule(NamedTuple):
    """A plan in the making: the arrays of a `FlatPlan`, and then the schemes' work arrays."""

    edges: Array
    slots: Array
    draws: Array
    stocks: Array
    spans: Array
    totals: Array
    changes: Array
    early_edges: Array  # before any task was held back
    latest_edges: Array
    holders: Array
    holder_of: Array  # by resource and task; may be stale, so check the holder's task
    offers: Array
    lanes: Array  # the last unit of each crew of the activities in free order
    sequence: Array  # the order of placing
    positions: Array  # by task: its place in that order, once settled


def new_schedule(instance: Instance) -> Schedule:
    tasks = len(instance.tasks)
    resources = len(instance.resources)
    # A resource's holders are its pool and, at most, every task that may need it.
    room = 1 + np.minimum(np.bincount(instance.needs["resource"], minlength=resources), tasks)
    stocks = np.zeros(resources, STOCK)
    stocks["first_holder"] = np.cumsum(room) - room
    return Schedule(
        edges=np.zeros(2 * tasks, "i8"),
        slots=np.zeros(tasks, SLOT),
        draws=np.zeros(DRAW_ROOM * most_draws(instance), DRAW),
        stocks=stocks,
        spans=np.zeros(len(instance.projects), SPAN),
        totals=np.zeros(1, TOTALS),
        changes=np.zeros(2 * _most_paid_needs(instance), CHANGE),
        early_edges=np.zeros(2 * tasks, "i8"),
        latest_edges=np.zeros(2 * tasks, "i8"),
        holders=np.zeros(room.sum(), HOLDER),
        holder_of=np.zeros((resources, tasks), "i4"),
        offers=np.zeros(tasks + 2, OFFER),
        lanes=np.zeros(instance.activities["end_lane"].max(), "i4"),
        sequence=np.zeros(tasks, "i4"),
        positions=np.zeros(tasks, "i4"),
    )


def _most_paid_needs(instance: Instance) -> int:
    """Of one resource whose waiting may be priced with no draws."""
    resources = instance.resources
    is_priced_so = (resources["idle_rate"] > 0) & (resources["pooled"] | instance.is_schedule)
    return int((np.bincount(instance.needs["resource"], minlength=len(resources)) * is_priced_so).max(initial=0))


@also_inline
def plan_in(schedule: Schedule) -> FlatPlan:
    """The plan that a schedule holds, in the same arrays."""
    return FlatPlan(
        schedule.edges,
        schedule.slots,
        schedule.draws,
        schedule.stocks,
        schedule.spans,
        schedule.totals,
        schedule.changes,
    )


def copy_of(plan: FlatPlan | Schedule) -> FlatPlan:
    """The plan in arrays of its own, with no room for more draws."""
    draws = plan.draws[: plan.totals[0]["draws"]]
    arrays = plan.edges, plan.slots, draws, plan.stocks, plan.spans, plan.totals, plan.changes
    return FlatPlan(*(as_bytes(array).copy().view(array.dtype) for array in arrays))


@inline
def set_limits(instance: Instance, chromosome: Chromosome, stocks: Array) -> None:
    """Sets each resource's limit to that of the chromosome's level."""
    for resource in range(len(instance.resources)):
        row = instance.resources[resource]
        stocks[resource].limit = row.capacity + row.level_units * level_to_hire(row, chromosome.levels[resource])


@inline
def clear(instance: Instance, schedule: Schedule) -> None:
    """Sends every unit back to its pool."""
    for resource in range(len(instance.resources)):
        row = instance.resources[resource]
        stock = schedule.stocks[resource]
        stock.emptied = stock.reserved = 0
        stock.end_sorted = stock.end_holder = stock.first_holder + 1
        pool = schedule.holders[stock.first_holder]
        pool.task = POOL
        pool.location = row.pool
        pool.units = max(0, stock.limit - row.stationed)
        pool.free = instance.as_of
        pool.clock = work_by(instance.calendars, row.calendar, instance.as_of)
    for lane in range(len(schedule.lanes)):
        schedule.lanes[lane] = NONE
    schedule.totals[0].draws = 0


@inline
def unplace_back_links(instance: Instance, edges: Array) -> None:
    """Forgets the dates of the tasks with back links: until it is placed, one holds back none listed before it."""
    for index in range(len(instance.back_links)):
        task = instance.back_links[index].owner
        edges[2 * task] = edges[2 * task + 1] = UNPLACED


@inline
def start_by_link(instance: Instance, edges: Array, link: Row, mode: Row) -> int:
    """The first start that one link allows a task in this mode."""
    moment = edges[link.edge]
    return linked_start(instance.calendars, link.calendar, moment, link.lag, link.to_finish, mode.calendar, mode.length)


@inline
def start_by_links(instance: Instance, edges: Array, direction: int, task: int, mode: Row, start: int) -> int:
    """The first moment from `start` on that the task's links allow."""
    for index in range(instance.link_bounds[direction, task], instance.link_bounds[direction, task + 1]):
        start = max(start, start_by_link(instance, edges, instance.links[direction, index], mode))
    return start


@inline
def finish_from(instance: Instance, mode: Row, start: int) -> int:
    return span_from(instance.calendars, mode.calendar, start, mode.length)[1]


@inline
def set_start(instance: Instance, edges: Array, task: int, mode: Row, start: int) -> None:
    """Sets a task's start, at the first working tick from `start` on, and its finish."""
    edges[2 * task], edges[2 * task + 1] = span_from(instance.calendars, mode.calendar, start, mode.length)


@inline
def choose_lane(schedule: Schedule, activity: Row, ready: int) -> int:
    """The activity's crew that became free last before `ready`, else the one that will be free first."""
    best = NONE
    best_misfit = 2 * NEVER
    for lane in range(activity.first_lane, activity.end_lane):
        unit = schedule.lanes[lane]
        free = -1 if unit == NONE else schedule.edges[2 * unit + 1]  # A crew that has not worked yet was free first.
        misfit = ready - free if free <= ready else NEVER + free
        if misfit < best_misfit:
            best = lane
            best_misfit = misfit
    return best


@inline
def open_slot(instance: Instance, chromosome: Chromosome, schedule: Schedule, task: int) -> Row:
    """Begins to place a task, and returns its mode."""
    slot = schedule.slots[task]
    slot.mode = instance.tasks[task].first_mode + chromosome.genes[task].mode
    mode = instance.modes[slot.mode]
    slot.earliest = mode.earliest
    slot.latest = mode.latest
    slot.first_draw = schedule.totals[0].draws
    slot.crew_before = instance.tasks[task].follows
    slot.lane = NONE
    slot.push = 0.0
    return mode
