"""The arrays in which a plan is built, and the steps that all generation schemes take."""

from typing import NamedTuple

import numpy as np

from decoder.compiling.jit import also_inline, inline
from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.instance import NEVER, NONE, Array, Instance, Row, as_bytes, most_draws, record
from decoder.scheduling.time import linked_start, span_from, work_by

# A draw's source is a task, the pool, or a station: FIRST_STATION for the first, and so on downward.
POOL, FIRST_STATION = NONE, NONE - 1
# The way that a draw goes. Only on the first does its wait cost anything.
DIRECT, FROM_POOL, OFF_HIRE, AWAY = 0, 1, 2, 3
UNPLACED = -(2**44)

SLOT = record(
    push="f8",  # what those who wait for its units gain for each tick that it is held back
    earliest="i8",  # its mode's window, narrowed so that its units meet no further absence
    latest="i8",
    mode="i4",
    crew_before="i4",
    first_draw="i4",
    end_draw="i4",
    lane="i4",
    searched="?",  # its crew was not enough, so it looked for other sources
    pulls="u1",  # how often a back link has pushed it
)
# A finished task that still has units to pass on. Each resource's first holder is its pool.
# `clock` is the moment `free` in the resource's working time.
HOLDER = record(free="i8", clock="i8", units="i8", task="i4", location="i4")
STOCK = record(
    limit="i8",
    used="i8",
    from_stations="i8",
    reserved="i8",  # the least limit that leaves enough units for the absences
    level="i8",  # the lowest that covers the plan
    missing="i8",
    first_holder="i4",
    end_sorted="i4",
    end_holder="i4",
    emptied="i4",
)
DRAW = record(fare="f8", units="i4", travel="i4", resource="i4", source="i4", to="i4", way="i4")  # the fare is for one
OFFER = record(rank="f8", units="i8", travel="i8", fare="f8", holder="i4")
SPAN = record(first="i8", last="i8")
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
)


class FlatPlan(NamedTuple):
    """A plan as arrays: what is left of a schedule once its scheme is done."""

    edges: Array
    slots: Array
    draws: Array
    stocks: Array
    spans: Array  # by project
    totals: Array  # one row


class Schedule(NamedTuple):
    edges: Array
    slots: Array
    draws: Array
    stocks: Array
    spans: Array
    totals: Array
    early_edges: Array  # before any task was held back
    latest_edges: Array
    holders: Array
    holder_of: Array  # by task and resource; may be stale, so check the holder's task
    offers: Array
    lanes: Array  # the last unit of each crew of the activities in free order
    sequence: Array  # the order of placing
    positions: Array


def new_schedule(instance: Instance) -> Schedule:
    tasks, resources = len(instance.tasks), len(instance.resources)
    room = 1 + np.minimum(np.bincount(instance.needs["resource"], minlength=resources), tasks)
    stocks = np.zeros(resources, STOCK)
    stocks["first_holder"] = np.cumsum(room) - room
    return Schedule(
        edges=np.zeros(2 * tasks, "i8"),
        slots=np.zeros(tasks, SLOT),
        draws=np.zeros(3 * most_draws(instance), DRAW),  # A route may ask for less than a source has.
        stocks=stocks,
        spans=np.zeros(len(instance.projects), SPAN),
        totals=np.zeros(1, TOTALS),
        early_edges=np.zeros(2 * tasks, "i8"),
        latest_edges=np.zeros(2 * tasks, "i8"),
        holders=np.zeros(room.sum(), HOLDER),
        holder_of=np.zeros((tasks, resources), "i4"),
        offers=np.zeros(tasks + 2, OFFER),
        lanes=np.zeros(instance.activities["end_lane"].max(), "i4"),
        sequence=np.zeros(tasks, "i4"),
        positions=np.zeros(tasks, "i4"),
    )


@also_inline
def plan_in(schedule: Schedule) -> FlatPlan:
    return FlatPlan(schedule.edges, schedule.slots, schedule.draws, schedule.stocks, schedule.spans, schedule.totals)


def copy_of(plan: FlatPlan | Schedule) -> FlatPlan:
    draws = plan.draws[: plan.totals[0]["draws"]]
    arrays = plan.edges, plan.slots, draws, plan.stocks, plan.spans, plan.totals
    return FlatPlan(*(as_bytes(array).copy().view(array.dtype) for array in arrays))


@inline
def set_limits(instance: Instance, chromosome: Chromosome, stocks: Array) -> None:
    for resource in range(len(instance.resources)):
        row = instance.resources[resource]
        stocks[resource].limit = row.capacity + row.level_units * chromosome.levels[resource]


@inline
def clear(instance: Instance, schedule: Schedule) -> None:
    """Sends every unit back to its pool."""
    for resource in range(len(instance.resources)):
        stock, row = schedule.stocks[resource], instance.resources[resource]
        stock.emptied = stock.reserved = 0
        stock.end_sorted = stock.end_holder = stock.first_holder + 1
        pool = schedule.holders[stock.first_holder]
        pool.free, pool.units, pool.task = instance.as_of, max(0, stock.limit - row.stationed), POOL
        pool.clock, pool.location = work_by(instance.calendars, row.calendar, instance.as_of), row.pool
    for lane in range(len(schedule.lanes)):
        schedule.lanes[lane] = NONE
    schedule.totals[0].draws = 0


@inline
def unplace_back_links(instance: Instance, edges: Array) -> None:
    """Until it is placed, a task holds back none that is listed before it."""
    for index in range(len(instance.back_links)):
        task = instance.back_links[index].owner
        edges[2 * task] = edges[2 * task + 1] = UNPLACED


@inline
def start_by_link(instance: Instance, edges: Array, link: Row, mode: Row) -> int:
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
    edges[2 * task], edges[2 * task + 1] = span_from(instance.calendars, mode.calendar, start, mode.length)


@inline
def choose_lane(schedule: Schedule, activity: Row, ready: int) -> int:
    """The crew that became free last before `ready`, else the one that will be free first."""
    best, best_misfit = NONE, 2 * NEVER
    for lane in range(activity.first_lane, activity.end_lane):
        unit = schedule.lanes[lane]
        free = -1 if unit == NONE else schedule.edges[2 * unit + 1]
        misfit = ready - free if free <= ready else NEVER + free
        if misfit < best_misfit:
            best, best_misfit = lane, misfit
    return best


@inline
def open_slot(instance: Instance, chromosome: Chromosome, schedule: Schedule, task: int) -> Row:
    """Begins to place a task, and returns its mode."""
    slot = schedule.slots[task]
    slot.mode = instance.tasks[task].first_mode + chromosome.genes[task].mode
    mode = instance.modes[slot.mode]
    slot.earliest, slot.latest, slot.first_draw = mode.earliest, mode.latest, schedule.totals[0].draws
    slot.crew_before, slot.lane, slot.push = instance.tasks[task].follows, NONE, 0.0
    return mode
