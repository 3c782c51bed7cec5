"""The cheaper of the two ways between tasks: straight there, or off hire by way of the pool."""

from decoder.compiling.jit import inline
from decoder.scheduling.instance import Array, Instance, Row
from decoder.scheduling.pricing import move_cost
from decoder.scheduling.schedule import AWAY, DIRECT, OFF_HIRE, FlatPlan
from decoder.scheduling.time import Table, before, work_between
from decoder.scheduling.travel import arrival, direct_trip, trip, trip_by_pool

NO_WAY = 1e300


@inline
def take_cheaper_way(instance: Instance, edges: Array, draw: Row, may_go_direct: bool) -> float:
    """Sets the way of a draw between two tasks, and returns the cost for one unit; NO_WAY if none is in time."""
    row, receiver = instance.resources[draw.resource], instance.tasks[draw.to]
    origin, cost = instance.tasks[draw.source].location, NO_WAY
    wait = work_between(instance.calendars, row.calendar, edges[2 * draw.source + 1], edges[2 * draw.to])
    travel, fare = direct_trip(instance, draw.resource, draw.source, origin, receiver)
    if may_go_direct and travel <= wait:
        draw.way, draw.travel, draw.fare, cost = DIRECT, travel, fare, move_cost(row, fare, wait)
    if row.off_hire >= 0:
        travel, fare = trip_by_pool(instance, draw.resource, origin, receiver.location)
        if travel <= wait and move_cost(row, fare + row.off_hire, travel) < cost:
            draw.way, draw.travel, draw.fare = OFF_HIRE, travel, fare + row.off_hire
            cost = move_cost(row, draw.fare, travel)
    return cost


@inline
def choose_ways(table: Table, instance: Instance, plan: FlatPlan) -> None:
    """Once the dates are final. A unit that is off hire throughout an absence may be needed for it, and so stays."""
    if table is None:
        return
    for index in range(plan.totals[0].draws):
        draw = plan.draws[index]
        row = instance.resources[draw.resource]
        if row.off_hire >= 0 and draw.source >= 0 and draw.way != AWAY:
            take_cheaper_way(
                instance, plan.edges, draw, draw.way == DIRECT or not _spans_absence(instance, plan.edges, draw)
            )


@inline
def _spans_absence(instance: Instance, edges: Array, draw: Row) -> bool:
    row, spans = instance.resources[draw.resource], False
    there = trip(instance, draw.resource, instance.tasks[draw.source].location, row.pool)[0]
    on = trip(instance, draw.resource, row.pool, instance.tasks[draw.to].location)[0]
    back = arrival(instance, draw.resource, edges[2 * draw.source + 1], there)
    leaves = before(instance.calendars, row.calendar, edges[2 * draw.to], on)
    for index in range(row.first_absence, row.end_absence):
        spans |= back <= instance.absences[index].start and instance.absences[index].end <= leaves
    return spans
