"""A plan as a plain network, in which modes can be chosen quickly: no limits, and one axis of time.

The axis is the working time of the commonest calendar. Each length and lag is measured on it where the plan has it, so
the network is exact on one calendar, and otherwise right near that plan. The limits show only as the arcs by which a
task waits for another's crew. What is found in a network is a proposal, which a generation scheme must date and price.

The *nodes* are the tasks, then a milestone for the end of each project and hammock, and last the end of all work.
"""

import math
from typing import NamedTuple

import numpy as np

from decoder.compiling.jit import entry
from decoder.model.weekdays import WEEK_MINUTES
from decoder.scheduling.instance import (
    FORWARD,
    NEVER,
    NONE,
    Array,
    Instance,
    is_dated,
    owners_of_links,
    record,
    tasks_of_modes,
)
from decoder.scheduling.schedule import FlatPlan
from decoder.scheduling.time import ELAPSED, after, earliest_finish, next_start, span_from, work_between
from decoder.scheduling.timing import start_by_draw

# A node's start costs `rate` for each tick, and `late_rate` more for each after `due`.
NODE = record(rate="f8", late_rate="f8", due="i8", first_option="i4", end_option="i4")
# A mode that a node may take, and when it may then start. `mode` counts among the task's own.
OPTION = record(length="i8", earliest="i8", latest="i8", cost="f8", mode="i4")
# Its node waits for an edge of another. Edges are numbered as those of tasks are.
ARC = record(lag="i8", edge="i4", to_finish="i4")


class Network(NamedTuple):
    nodes: Array
    options: Array
    order: Array  # of the nodes, each after those that it waits for
    arcs: Array  # by direction; the backward ones are those of the network mirrored in time
    arc_bounds: Array  # by direction and node


class _Arcs(NamedTuple):
    earlier_edges: Array
    later_edges: Array
    lags: Array


def commonest_calendar(instance: Instance) -> int:
    """That on which most work is done."""
    if not is_dated(instance):
        return ELAPSED
    return int(np.bincount(instance.modes["calendar"], instance.modes["length"]).argmax())


def on_axis(instance: Instance, moments: Array) -> Array:
    """The working ticks from `as_of` to each of these moments. NEVER stays as it is."""
    positions = np.array(moments, "i8")
    _count_working_ticks(instance, commonest_calendar(instance), positions)
    return positions


def network_of(instance: Instance, plan: FlatPlan, order: Array, is_open: Array, keeps_routes: bool) -> Network:
    """The network of a plan, in which tasks may take the modes that `is_open` marks.

    `order` lists the tasks by start, each after those that it is linked to. With `keeps_routes` every handover of units
    is an arc. Otherwise only those are that hold a task up.
    """
    lengths = np.zeros(len(instance.modes), "i8")
    link_lags = np.zeros(instance.links.shape[1], "i8")
    draw_lags = np.zeros(len(plan.draws), "i8")
    _measure(instance, plan, commonest_calendar(instance), lengths, link_lags, draw_lags)
    positions = on_axis(instance, plan.edges)

    links = instance.links[FORWARD]
    by_links = _Arcs(links["edge"], 2 * owners_of_links(instance) + links["to_finish"], link_lags)
    by_crews = _crew_arcs(plan, order, positions, by_links, draw_lags, keeps_routes)
    nodes, floors, to_milestones = _nodes(instance, plan)
    arcs = _Arcs(*map(np.concatenate, zip(by_links, by_crews, to_milestones, strict=True)))

    options = _options(instance, lengths, is_open, floors)
    counts = np.ones(len(nodes), "i4")
    counts[: len(order)] = np.add.reduceat(is_open, instance.tasks["first_mode"], dtype="i4")
    nodes["end_option"] = np.cumsum(counts)
    nodes["first_option"] = nodes["end_option"] - counts
    with_milestones = np.append(order, np.arange(len(order), len(nodes))).astype("i4")
    return Network(nodes, options, with_milestones, *_arc_tables(arcs, len(nodes)))


def nodes_of_options(network: Network) -> Array:
    return np.repeat(np.arange(len(network.nodes)), network.nodes["end_option"] - network.nodes["first_option"])


def _crew_arcs(
    plan: FlatPlan, order: Array, positions: Array, links: _Arcs, draw_lags: Array, keeps_routes: bool
) -> _Arcs:
    """From the finish of a task to the start of the next that its crew, or some of its units, work on."""
    is_handover = plan.draws["source"] >= 0
    sources = plan.draws["source"][is_handover]
    takers = plan.draws["to"][is_handover]
    lags = draw_lags[is_handover]
    if not keeps_routes:
        is_driving = positions[links.earlier_edges] + links.lags >= positions[links.later_edges]
        is_driven_by_link = np.isin(takers, links.later_edges[is_driving] // 2)
        holds_up = (positions[2 * sources + 1] + lags >= positions[2 * takers]) & ~is_driven_by_link
        sources, takers, lags = sources[holds_up], takers[holds_up], lags[holds_up]

    followers = np.flatnonzero(plan.slots["crew_before"] != NONE)
    sources = np.append(sources, plan.slots["crew_before"][followers])
    takers = np.append(takers, followers)
    lags = np.append(lags, np.zeros(len(followers), "i8"))
    places = np.argsort(order)
    is_in_order = places[sources] < places[takers]  # Any other might close a cycle.
    return _Arcs(2 * sources[is_in_order] + 1, 2 * takers[is_in_order], lags[is_in_order])


def _nodes(instance: Instance, plan: FlatPlan) -> tuple[Array, Array, _Arcs]:
    """The nodes with their rates, the moment before which each milestone cannot be, and the arcs to the milestones.

    A project or hammock is paid for until its milestone, and from the start of the task that opens it in the plan.
    """
    tasks = len(instance.tasks)
    projects = instance.projects
    hammocks = instance.hammocks
    nodes = np.zeros(tasks + len(projects) + len(hammocks) + 1, NODE)
    end = len(nodes) - 1
    starts = plan.edges[::2]

    overhead = instance.indirect_cost + math.fsum(instance.resources["level_cost"] * plan.stocks["level"])
    nodes["rate"][end] = max(0.0, overhead) * _pace(instance, ELAPSED)

    of_projects = nodes[tasks : tasks + len(projects)]
    of_projects["rate"] = (projects["indirect_cost"] + projects["early_bonus"]) * _pace(instance, ELAPSED)
    of_projects["late_rate"] = (projects["late_cost"] - projects["early_bonus"]).clip(0) * _pace(instance, ELAPSED)
    of_projects["due"] = on_axis(instance, np.where(of_projects["late_rate"] > 0, projects["due"], NEVER))
    by_start = np.argsort(starts, kind="stable")
    opened, places = np.unique(instance.tasks["project"][by_start], return_index=True)
    opening_rates = projects["indirect_cost"][opened] * ~projects["under_way"][opened]
    nodes["rate"][by_start[places]] -= opening_rates * _pace(instance, ELAPSED)

    last_tasks = _tasks_that_may_end_projects(instance)
    finishes = [2 * last_tasks + 1, 2 * np.arange(tasks, end) + 1]
    milestones = [tasks + instance.tasks["project"][last_tasks], np.full(end - tasks, end)]
    for node, hammock in enumerate(hammocks, tasks + len(projects)):
        rate = hammock["rate"] * _pace(instance, hammock["calendar"])
        edges = instance.hammock_edges[hammock["first_edge"] : hammock["end_edge"]]
        openers = edges[edges % 2 == 0] // 2
        closing_edges = edges[edges % 2 == 1]
        nodes["rate"][node] = rate
        if len(openers):
            nodes["rate"][openers[starts[openers].argmin()]] -= rate
        finishes.append(closing_edges)
        milestones.append(np.full(len(closing_edges), node))

    floors = np.concatenate([projects["done"], hammocks["done"], [0]])
    earlier_edges = np.concatenate(finishes)
    return nodes, floors, _Arcs(earlier_edges, 2 * np.concatenate(milestones), np.zeros(len(earlier_edges), "i8"))


def _tasks_that_may_end_projects(instance: Instance) -> Array:
    """Those whose finish no other task of the project waits for."""
    links = instance.links[FORWARD]
    projects = instance.tasks["project"]
    earlier = links["edge"] // 2
    is_awaited = (
        (links["edge"] % 2 == 1) & (links["lag"] >= 0) & (projects[earlier] == projects[owners_of_links(instance)])
    )
    return np.setdiff1d(np.arange(len(projects)), earlier[is_awaited])


def _pace(instance: Instance, calendar: int) -> float:
    """The ticks that a calendar works, on average, for each tick of the axis."""
    if instance.calendars is None or not is_dated(instance):
        return 1.0
    week_work = np.append(WEEK_MINUTES, instance.calendars.week_work[1:])
    return float(week_work[calendar] / max(1, week_work[commonest_calendar(instance)]))


def _options(instance: Instance, lengths: Array, is_open: Array, floors: Array) -> Array:
    """The open modes, and then one of no length for each milestone."""
    rows = np.flatnonzero(is_open)
    modes = instance.modes[rows]
    options = np.zeros(len(rows) + len(floors), OPTION)
    options["earliest"] = on_axis(instance, np.append(modes["earliest"], floors).clip(instance.as_of))
    options["latest"] = NEVER
    of_tasks = options[: len(rows)]
    of_tasks["length"] = lengths[rows]
    of_tasks["latest"] = on_axis(instance, modes["latest"])
    of_tasks["cost"] = modes["cost"]
    of_tasks["mode"] = rows - instance.tasks["first_mode"][tasks_of_modes(instance)[rows]]
    return options


def _arc_tables(arcs: _Arcs, nodes: int) -> tuple[Array, Array]:
    """The network's `arcs` and `arc_bounds`."""
    tables = np.zeros((2, len(arcs.lags)), ARC)
    bounds = np.zeros((2, nodes + 1), "i4")
    # Mirrored in time, the earlier node waits for the later, and starts and finishes change places.
    mirrored = _Arcs(arcs.later_edges ^ 1, arcs.earlier_edges ^ 1, arcs.lags)
    for direction, (awaited_edges, waiting_edges, lags) in enumerate((arcs, mirrored)):
        by_node = np.argsort(waiting_edges // 2, kind="stable")
        tables[direction]["lag"] = lags[by_node]
        tables[direction]["edge"] = awaited_edges[by_node]
        tables[direction]["to_finish"] = waiting_edges[by_node] % 2
        bounds[direction] = np.searchsorted(waiting_edges[by_node] // 2, np.arange(nodes + 1))
    return tables, bounds


@entry
def _count_working_ticks(instance: Instance, axis: int, moments: Array) -> None:
    for index in range(len(moments)):
        if moments[index] < NEVER // 2:
            moments[index] = work_between(instance.calendars, axis, instance.as_of, moments[index])


@entry
def _measure(instance: Instance, plan: FlatPlan, axis: int, lengths: Array, link_lags: Array, draw_lags: Array) -> None:
    """Fills in how far along the axis each mode, link and handover reaches, from where it begins in the plan."""
    table = instance.calendars
    edges = plan.edges
    for task in range(len(instance.tasks)):
        for row in range(instance.tasks[task].first_mode, instance.tasks[task].end_mode):
            mode = instance.modes[row]
            _, finish = span_from(table, mode.calendar, edges[2 * task], mode.length)
            lengths[row] = work_between(table, axis, edges[2 * task], finish)
        calendar = instance.modes[plan.slots[task].mode].calendar
        for index in range(instance.link_bounds[FORWARD, task], instance.link_bounds[FORWARD, task + 1]):
            link = instance.links[FORWARD, index]
            moment = edges[link.edge]
            if link.to_finish:
                asked = earliest_finish(table, link.calendar, calendar, moment, link.lag)
            else:
                asked = next_start(table, calendar, after(table, link.calendar, moment, link.lag))
            link_lags[index] = work_between(table, axis, moment, asked)
    for index in range(len(plan.draws)):
        draw = plan.draws[index]
        if draw.source >= 0:
            arrival = start_by_draw(instance, edges, draw)
            draw_lags[index] = work_between(table, axis, edges[2 * draw.source + 1], arrival)
