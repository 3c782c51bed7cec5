"""The cheapest routes for a plan's starts: a transportation problem for each resource, solved as a min-cost flow.

A resource's *users* are the tasks that hold some of it. Its *depots* are its pool and its stations.
"""

import math
from collections.abc import Callable

import numpy as np

from decoder.compiling.jit import entry, inline
from decoder.scheduling.instance import Array, Instance, Row, as_bytes, joined
from decoder.scheduling.min_cost_flow import Flow, Stop, cheapest_flow, make_arcs
from decoder.scheduling.off_hire import NO_WAY, take_cheaper_way
from decoder.scheduling.pricing import move_cost, paid_ticks, reprice
from decoder.scheduling.schedule import DIRECT, DRAW, FIRST_STATION, FROM_POOL, POOL, FlatPlan, copy_of
from decoder.scheduling.travel import arrival, trip

_SOURCES_PER_TASK = 12  # The flow may choose among a task's present sources, the depots, and so many more.
_MOST_LOOKED_AT = 150  # Those are the cheapest of so many users that finished last before it.
_MOST_LEVELS_DOWN = 3
_TOLERANCE = 1e-12  # of the flow, as a share of its largest cost


def reroute(instance: Instance, plan: FlatPlan, in_time: Callable[[], bool]) -> FlatPlan:
    """The plan with the same dates and the cheapest draws.

    A resource with absences keeps its routes, as those decide which units are out.
    """
    draws = plan.draws
    routes = [draws[:0]]
    for resource in np.unique(draws["resource"]).tolist():
        row = instance.resources[resource]
        present = draws.compress(draws["resource"] == resource)
        has_absences = row["first_absence"] < row["end_absence"]
        routes.append(present if has_absences else _at_best_level(instance, plan, present, in_time))
    new = with_draws(plan, joined(routes))
    reprice(instance, new)
    return new


def with_draws(plan: FlatPlan, draws: Array) -> FlatPlan:
    """A copy of a plan with other draws, not yet priced."""
    by_task = draws.take(draws["to"].argsort(kind="stable"))
    new = copy_of(plan)._replace(draws=by_task)
    bounds = np.searchsorted(by_task["to"], np.arange(len(new.slots) + 1))
    new.slots["first_draw"] = bounds[:-1]
    new.slots["end_draw"] = bounds[1:]
    new.totals["draws"] = len(draws)
    return new


def _at_best_level(instance: Instance, plan: FlatPlan, present: Array, in_time: Callable[[], bool]) -> Array:
    """The cheapest draws of one resource, whose `present` ones are given.

    It lowers a flexible limit while that saves more than the longer waits cost. One that is free is used in full.
    """
    resource = present["resource"][0]
    row = instance.resources[resource]
    level = plan.stocks["level"][resource]
    saving_per_level = row["level_cost"] * (plan.totals[0]["duration"] - instance.as_of)
    if saving_per_level:
        lowest = max(row["lowest_level"], level - _MOST_LEVELS_DOWN)
        levels = list(range(level, lowest - 1, -1))
    else:
        levels = [row["highest_level"]]
    best = present
    to_beat = math.inf
    for tried in levels:
        limit = row["capacity"] + row["level_units"] * tried
        if tried < level and limit < _peak(plan.edges, present):
            break
        draws, cost = _cheapest(instance, plan.edges, present, limit, in_time)
        if cost >= to_beat:
            break
        best = draws
        to_beat = cost + saving_per_level
    return best


def _peak(edges: Array, draws: Array) -> int:
    """The most units that are at work at once."""
    finishes = edges[2 * draws["to"] + 1]
    starts = edges[2 * draws["to"]]
    changes = np.concatenate([-draws["units"], draws["units"]])
    in_time_order = np.argsort(np.concatenate([finishes, starts]), kind="stable")  # At one moment, finishes go first.
    return int(changes[in_time_order].cumsum().max())


def _cheapest(
    instance: Instance, edges: Array, present: Array, limit: int, in_time: Callable[[], bool]
) -> tuple[Array, float]:
    """The cheapest draws of one resource under a limit, and their cost; the present ones and infinity if it fails."""
    resource = int(present["resource"][0])
    demands = np.bincount(present["to"], present["units"])
    users = demands.nonzero()[0]
    users = users[edges[2 * users + 1].argsort(kind="stable")]
    depots, stocked = _depots(instance, resource, present, limit)
    draws, costs = _candidates(instance, edges, present, users, depots)

    # The nodes are the users' finishes, which supply; their starts, which demand; and the depots.
    supplies = np.concatenate([demands[users], -demands[users], np.minimum(stocked, demands.sum())])
    node_of = np.zeros(len(instance.tasks) + len(instance.stations) + 1, "i4")  # The depots count from the end.
    node_of[users] = np.arange(len(users))
    node_of[depots] = 2 * len(users) + np.arange(len(depots))
    arcs = make_arcs(node_of[draws["source"]], node_of[draws["to"]] + len(users), costs)
    flow = _transport(supplies, arcs, in_time)

    draws["units"] = flow.flows.round()
    if flow.stop != Stop.OPTIMAL or draws["units"].sum() < demands.sum():
        return present, math.inf
    return draws.compress(draws["units"] > 0), float((costs * draws["units"]).sum())


def _transport(supplies: Array, arcs: Array, in_time: Callable[[], bool]) -> Flow:
    """The cheapest flow in which supplies may be left over for nothing, and demands are met if they can be."""
    barred = (1 + arcs["cost"].max()) * len(supplies)  # dearer than any path
    to_root = np.where(supplies > 0, 0, barred)
    # Units that are lacking must show at a user. At the same price they could come by a source whose move is free.
    from_root = np.where(supplies < 0, barred, 2 * barred)
    return cheapest_flow(supplies, to_root, from_root, arcs, barred * _TOLERANCE, in_time)


def _candidates(instance: Instance, edges: Array, present: Array, users: Array, depots: Array) -> tuple[Array, Array]:
    """The draws among which the flow chooses, and the cost of each for one unit."""
    spare = 2  # one for the draw being tried, and one for a draw that falls off a full list
    draws = np.zeros(len(present) + len(users) * (_SOURCES_PER_TASK + len(depots)) + spare, DRAW)
    costs = np.zeros(len(draws))
    as_bytes(draws[: len(present)])[:] = as_bytes(present)
    finished = edges[2 * users + 1].searchsorted(edges[2 * users], side="right")
    count = _list_draws(instance, edges, users, finished, depots, len(present), draws, costs)
    return draws[:count], costs[:count]


def _depots(instance: Instance, resource: int, present: Array, limit: int) -> tuple[Array, Array]:
    """The pool and the stations as sources, and their units. Where the limit is under the stations', those in use."""
    row = instance.resources[resource]
    if row["first_station"] == row["end_station"]:
        return np.array([POOL], "i8"), np.array([max(0, limit)])
    stations = np.arange(row["first_station"], row["end_station"])
    units = instance.stations["units"][stations]
    if row["stationed"] > limit:
        units = [present["units"][present["source"] == FIRST_STATION - station].sum() for station in stations]
    in_pool = max(0, limit - row["stationed"])
    return np.array([POOL, *(FIRST_STATION - stations)], "i8"), np.array([in_pool, *units])


@entry
def _list_draws(
    instance: Instance,
    edges: Array,
    users: Array,
    finished: Array,
    depots: Array,
    count: int,
    draws: Array,
    costs: Array,
) -> int:
    """Adds to the `count` present draws, for each user: the depots, and the cheapest of those that lately finished.

    `users` are in order of finish, and the first `finished[n]` end by the start of the nth. Returns the new count.
    """
    resource = draws[0].resource
    row = instance.resources[resource]
    for index in range(count):
        costs[index] = move_cost(row, draws[index].fare, paid_ticks(instance, edges, draws[index]))
    new = draws[-1]
    new.resource = resource
    for index in range(len(users)):
        new.to = users[index]
        count = _add_cheapest_users(instance, edges, users, finished[index], new, count, draws, costs)
        for depot in depots:
            new.source = depot
            cost = _from_depot(instance, edges, new)
            if cost < NO_WAY:
                draws[count] = new
                costs[count] = cost
                count += 1
    return count


@inline
def _add_cheapest_users(
    instance: Instance, edges: Array, users: Array, finished: int, new: Row, count: int, draws: Array, costs: Array
) -> int:
    """Adds the cheapest draws to the task `new.to` from the first `finished` users, and returns the new count."""
    row = instance.resources[new.resource]
    first = count
    end = first + _SOURCES_PER_TASK
    oldest = max(0, finished - _MOST_LOOKED_AT)
    for earlier in range(finished - 1, oldest - 1, -1):
        new.source = users[earlier]
        new.way = DIRECT
        if count == end and row.off_hire < 0:
            cost_of_wait = move_cost(row, 0.0, paid_ticks(instance, edges, new))
            if cost_of_wait >= costs[count - 1]:
                break  # Those before it have waited longer still.
        cost = take_cheaper_way(instance, edges, new, True)
        if cost < NO_WAY:
            place = count
            while place > first and costs[place - 1] > cost:
                draws[place] = draws[place - 1]
                costs[place] = costs[place - 1]
                place -= 1
            draws[place] = new
            costs[place] = cost
            count = min(count + 1, end)
    return count


@inline
def _from_depot(instance: Instance, edges: Array, draw: Row) -> float:
    """Sets the trip of a draw from a depot, and returns the cost for one unit; NO_WAY if it is not in time."""
    row = instance.resources[draw.resource]
    task = instance.tasks[draw.to]
    if task.started:
        origin = task.location  # Its crews are there already.
    elif draw.source == POOL:
        origin = row.pool
    else:
        origin = instance.stations[FIRST_STATION - draw.source].location
    draw.way = FROM_POOL
    draw.travel, draw.fare = trip(instance, draw.resource, origin, task.location)
    in_time = arrival(instance, draw.resource, instance.as_of, draw.travel) <= edges[2 * draw.to]
    return move_cost(row, draw.fare, draw.travel) if in_time else NO_WAY
