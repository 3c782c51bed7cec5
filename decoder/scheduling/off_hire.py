"""The cheaper of the two ways between tasks: straight there, or off hire by way of the pool."""

from decoder.compiling.jit import inline
from decoder.scheduling.instance import Array, Instance, Row
from decoder.scheduling.pricing import move_cost
from decoder.scheduling.schedule import AWAY, DIRECT, OFF_HIRE, FlatPlan
from decoder.scheduling.time import Table, before, work_between
from decoder.scheduling.travel import arrival, direct_trip, trip, trip_by_pool

NO_WAY = 1e300  # the cost of a move that cannot arrive in time


@inline
def take_cheaper_way(instance: Instance, edges: Array, draw: Row, may_go_direct: bool) -> float:
    """Sets the way of a draw between two tasks, and returns the cost for one unit; NO_WAY if none is in time."""
    row = instance.resources[draw.resource]
    receiver = instance.tasks[draw.to]
    origin = instance.tasks[draw.source].location
    wait = work_between(instance.calendars, row.calendar, edges[2 * draw.source + 1], edges[2 * draw.to])
    cost = NO_WAY
    travel, fare = direct_trip(instance, draw.resource, draw.source, origin, receiver)
    if may_go_direct and travel <= wait:
        _set_way(draw, DIRECT, travel, fare)
        cost = move_cost(row, fare, wait)
    if row.off_hire >= 0:
        travel, fare = trip_by_pool(instance, draw.resource, origin, receiver.location)
        fare += row.off_hire
        cost_off_hire = move_cost(row, fare, travel)
        if travel <= wait and cost_off_hire < cost:
            _set_way(draw, OFF_HIRE, travel, fare)
            cost = cost_off_hire
    return cost


@inline
def _set_way(draw: Row, way: int, travel: int, fare: float) -> None:
    draw.way = way
    draw.travel = travel
    draw.fare = fare


@inline
def choose_ways(table: Table, instance: Instance, plan: FlatPlan) -> None:
    """Gives each draw between two tasks the cheaper way, once the dates are final.

    A unit that is off hire throughout an absence may be needed for it, and so stays off hire.
    """
    if table is None:
        return
    for index in range(plan.totals[0].draws):
        draw = plan.draws[index]
        row = instance.resources[draw.resource]
        if row.off_hire >= 0 and draw.source >= 0 and draw.way != AWAY:
            may_go_direct = draw.way == DIRECT or not _spans_absence(instance, plan.edges, draw)
            take_cheaper_way(instance, plan.edges, draw, may_go_direct)


@inline
def _spans_absence(instance: Instance, edges: Array, draw: Row) -> bool:
    """Whether units that go by way of the pool are in it for the whole of some absence."""
    row = instance.resources[draw.resource]
    trip_home = trip(instance, draw.resource, instance.tasks[draw.source].location, row.pool)[0]
    trip_out = trip(instance, draw.resource, row.pool, instance.tasks[draw.to].location)[0]
    back = arrival(instance, draw.resource, edges[2 * draw.source + 1], trip_home)
    leaves = before(instance.calendars, row.calendar, edges[2 * draw.to], trip_out)
    for index in range(row.first_absence, row.end_absence):
        absence = instance.absences[index]
        if back <= absence.start and absence.end <= leaves:
            return True
    return False
