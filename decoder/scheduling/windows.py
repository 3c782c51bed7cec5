"""How far a schedule misses its windows and its back links: the constraints that a forward pass cannot just obey."""

from decoder.compiling.jit import inline, kernel
from decoder.scheduling.instance import NO_MAX_LAG, Array, Instance, Row
from decoder.scheduling.schedule import UNPLACED, FlatPlan
from decoder.scheduling.time import earliest_within, linked_start, start_to_reach


@inline
def start_by_back_link(instance: Instance, edges: Array, link: Row, task: int, mode: Row) -> int:
    """What the link asks of one of its two tasks: of the later by its lag, of the earlier by its maximal lag."""
    table = instance.calendars
    if link.later >> 1 == task:
        moment = edges[link.earlier]
        return linked_start(table, link.calendar, moment, link.lag, link.later & 1, mode.calendar, mode.length)
    if link.max_lag == NO_MAX_LAG:
        return UNPLACED
    moment = earliest_within(table, link.calendar, edges[link.later], link.max_lag)
    return start_to_reach(table, mode.calendar, moment, mode.length) if link.earlier & 1 else moment


@inline
def start_by_back_links(instance: Instance, edges: Array, task: int, mode: Row) -> int:
    start = UNPLACED
    for index in range(instance.back_link_bounds[task], instance.back_link_bounds[task + 1]):
        start = max(start, start_by_back_link(instance, edges, instance.back_links[index], task, mode))
    return start


@inline
def missed_by(instance: Instance, edges: Array, task: int, mode: Row, latest: int) -> int:
    start = edges[2 * task]
    return max(0, start - latest) + max(0, start_by_back_links(instance, edges, task, mode) - start)


@inline
def add_violation(instance: Instance, plan: FlatPlan) -> None:
    totals = plan.totals[0]
    totals.violation, totals.misses = 0.0, 0
    if instance.has_windows or len(instance.back_links):
        _count_misses(instance, plan)


@kernel
def _count_misses(instance: Instance, plan: FlatPlan) -> None:
    totals = plan.totals[0]
    for task in range(len(instance.tasks)):
        slot = plan.slots[task]
        miss = missed_by(instance, plan.edges, task, instance.modes[slot.mode], slot.latest)
        totals.violation += miss
        totals.misses += miss > 0
