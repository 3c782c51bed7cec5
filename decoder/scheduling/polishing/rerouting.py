"""The cheapest routes for a plan's starts: a transportation problem for each resource, solved as a min-cost flow."""

import math
from collections.abc import Callable

import numpy as np

from decoder.compiling.jit import entry, inline
from decoder.scheduling.instance import Array, Instance, as_bytes, joined
from decoder.scheduling.min_cost_flow import Stop, cheapest_flow, make_arcs
from decoder.scheduling.off_hire import NO_WAY, take_cheaper_way
from decoder.scheduling.pricing import move_cost, paid_ticks, reprice
from decoder.scheduling.schedule import DIRECT, DRAW, FIRST_STATION, FROM_POOL, POOL, FlatPlan, copy_of
from decoder.scheduling.travel import arrival, trip

_SOURCES_PER_TASK = 12
_MOST_LOOKED_AT = 150
_MOST_LEVELS_DOWN = 3


def reroute(instance: Instance, plan: FlatPlan, in_time: Callable[[], bool]) -> FlatPlan:
    """A resource with absences keeps its routes, as those decide which units are out."""
    draws, routes = plan.draws, [plan.draws[:0]]
    for resource in np.unique(draws["resource"]).tolist():
        present, row = draws.compress(draws["resource"] == resource), instance.resources[resource]
        is_free = row["first_absence"] == row["end_absence"]
        routes.append(_at_best_level(instance, plan, present, in_time) if is_free else present)
    new = with_draws(plan, joined(routes))
    reprice(instance, new)
    return new


def with_draws(plan: FlatPlan, draws: Array) -> FlatPlan:
    new = copy_of(plan)._replace(draws=draws.take(draws["to"].argsort(kind="stable")))
    bounds = np.searchsorted(new.draws["to"], np.arange(len(new.slots) + 1))
    new.slots["first_draw"], new.slots["end_draw"], new.totals["draws"] = bounds[:-1], bounds[1:], len(draws)
    return new


def _at_best_level(instance: Instance, plan: FlatPlan, present: Array, in_time: Callable[[], bool]) -> Array:
    """Lowers a flexible limit while that saves more than the longer waits cost. One that is free is used in full."""
    resource = present["resource"][0]
    row, level = instance.resources[resource], plan.stocks["level"][resource]
    saving = row["level_cost"] * (plan.totals[0]["duration"] - instance.as_of)
    lowest = max(row["lowest_level"], level - _MOST_LEVELS_DOWN)
    best, to_beat = present, math.inf
    for tried in range(level, lowest - 1, -1) if saving else [row["highest_level"]]:
        limit = row["capacity"] + row["level_units"] * tried
        if tried < level and limit < _peak(plan.edges, present):
            break
        draws, cost = _cheapest(instance, plan.edges, present, limit, in_time)
        if cost >= to_beat:
            break
        best, to_beat = draws, cost + saving
    return best


def _peak(edges: Array, draws: Array) -> int:
    moments = np.concatenate([2 * edges[2 * draws["to"] + 1], 2 * edges[2 * draws["to"]] + 1])
    return int(np.concatenate([-draws["units"], draws["units"]])[np.argsort(moments, kind="stable")].cumsum().max())


def _cheapest(
    instance: Instance, edges: Array, present: Array, limit: int, in_time: Callable[[], bool]
) -> tuple[Array, float]:
    """From the pool, the stations and the finishes of one resource's users to their starts; and what that costs."""
    resource, demands = int(present["resource"][0]), np.bincount(present["to"], present["units"])
    users, starts, finishes = demands.nonzero()[0], edges[::2], edges[1::2]
    users = users[finishes[users].argsort(kind="stable")]
    depots, stocked = _depots(instance, resource, present, limit)
    draws = np.zeros(len(present) + len(users) * (_SOURCES_PER_TASK + len(depots)) + 2, DRAW)
    as_bytes(draws[: len(present)])[:], costs = as_bytes(present), np.zeros(len(draws))
    finished = finishes[users].searchsorted(starts[users], side="right")
    count = _list_draws(instance, edges, users, finished, depots, len(present), draws, costs)
    draws, costs = draws[:count], costs[:count]
    nodes = np.zeros(len(instance.tasks) + len(instance.stations) + 1, "i4")  # The depots count from the end.
    nodes[users], nodes[depots] = np.arange(len(users)), 2 * len(users) + np.arange(len(depots))
    supplies = np.concatenate([demands[users], -demands[users], np.minimum(stocked, demands.sum())])
    barred = (1 + costs.max()) * len(supplies)
    arcs = make_arcs(nodes[draws["source"]], nodes[draws["to"]] + len(users), costs)
    # Units that are lacking must show at a user. At the same price they could come by a source whose move is free.
    to_root, from_root = np.where(supplies > 0, 0, barred), np.where(supplies < 0, barred, 2 * barred)
    flow = cheapest_flow(supplies, to_root, from_root, arcs, barred * 1e-12, in_time)
    draws["units"] = flow.flows.round()
    if flow.stop != Stop.OPTIMAL or draws["units"].sum() < demands.sum():
        return present, math.inf
    return draws.compress(draws["units"] > 0), float((costs * draws["units"]).sum())


def _depots(instance: Instance, resource: int, present: Array, limit: int) -> tuple[Array, Array]:
    """The pool and the stations as sources, and their units. Where the limit is under the stations', those in use."""
    row = instance.resources[resource]
    if row["first_station"] == row["end_station"]:
        return np.array([POOL], "i8"), np.array([max(0, limit)])
    stations = np.arange(row["first_station"], row["end_station"])
    units = instance.stations["units"][stations]
    if row["stationed"] > limit:
        units = [present["units"][present["source"] == FIRST_STATION - station].sum() for station in stations]
    return np.array([POOL, *(FIRST_STATION - stations)], "i8"), np.array([max(0, limit - row["stationed"]), *units])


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
        new.to, first = users[index], count
        for earlier in range(finished[index] - 1, max(-1, finished[index] - 1 - _MOST_LOOKED_AT), -1):
            new.source, new.way = users[earlier], DIRECT
            is_full = count == first + _SOURCES_PER_TASK and row.off_hire < 0
            if is_full and move_cost(row, 0.0, paid_ticks(instance, edges, new)) >= costs[count - 1]:
                break  # Those before it have waited longer still.
            cost, place = take_cheaper_way(instance, edges, new, True), count
            if cost < NO_WAY:
                while place > first and costs[place - 1] > cost:
                    draws[place], costs[place] = draws[place - 1], costs[place - 1]
                    place -= 1
                draws[place], costs[place] = new, cost
                count = min(count + 1, first + _SOURCES_PER_TASK)
        for depot in depots:
            new.source = depot
            costs[count] = _from_depot(instance, edges, new)
            draws[count] = new
            count += costs[count] < NO_WAY
    return count


@inline
def _from_depot(instance: Instance, edges: Array, draw: Array) -> float:
    row, task = instance.resources[draw.resource], instance.tasks[draw.to]
    origin = row.pool if draw.source == POOL else instance.stations[FIRST_STATION - draw.source].location
    draw.way = FROM_POOL
    draw.travel, draw.fare = trip(instance, draw.resource, task.location if task.started else origin, task.location)
    in_time = arrival(instance, draw.resource, instance.as_of, draw.travel) <= edges[2 * draw.to]
    return move_cost(row, draw.fare, draw.travel) if in_time else NO_WAY
