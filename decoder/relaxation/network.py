"""A plan as a plain network, in which modes can be chosen quickly: no limits, and one axis of time.

The axis is the working time of the commonest calendar. Each length and lag is measured on it where the plan has it, so
the network is exact on one calendar, and otherwise right near that plan. The limits show only as the arcs by which a
task waits for another's crew. What is found in a network is a proposal, which a generation scheme must date and price.

The *nodes* are the tasks, then milestones: the *opening* of each project and hammock, their *closings*, and the end.
"""

import math
from typing import NamedTuple

import numpy as np

from decoder.compiling.jit import entry
from decoder.model.weekdays import WEEK_MINUTES
from decoder.relaxation.axis import commonest_calendar
from decoder.scheduling.instance import (
    BACKWARD,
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
    miss_price: float  # of each tick by which a window or a deadline is missed: more than can be saved


class _Arcs(NamedTuple):
    earlier_edges: Array
    later_edges: Array
    lags: Array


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
    arcs = _Arcs(*map(np.concatenate, zip(by_links, by_crews, _milestone_arcs(instance), strict=True)))

    nodes = _nodes(instance, plan)
    counts = np.ones(len(nodes), "i4")
    counts[: len(order)] = np.add.reduceat(is_open, instance.tasks["first_mode"], dtype="i4")
    nodes["end_option"] = np.cumsum(counts)
    nodes["first_option"] = nodes["end_option"] - counts
    openings, closings_and_end = np.split(np.arange(len(order), len(nodes)), [(len(nodes) - len(order)) // 2])
    full_order = np.concatenate([openings, order, closings_and_end]).astype("i4")
    options = _options(instance, lengths, is_open)
    all_rates = math.fsum(np.abs(nodes["rate"]) + nodes["late_rate"])
    miss_price = 1 + math.fsum(np.abs(options["cost"])) + all_rates * int(positions.max())
    return Network(nodes, options, full_order, *_arc_tables(arcs, len(nodes)), miss_price)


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
    places = np.argsort(order, kind="stable")
    is_in_order = places[sources] < places[takers]  # Any other might close a cycle.
    return _Arcs(2 * sources[is_in_order] + 1, 2 * takers[is_in_order], lags[is_in_order])


def _nodes(instance: Instance, plan: FlatPlan) -> Array:
    """With their rates. A project or a hammock is paid for from its opening to its closing."""
    projects = instance.projects
    hammocks = instance.hammocks
    tasks = len(instance.tasks)
    spans = len(projects) + len(hammocks)
    nodes = np.zeros(tasks + 2 * spans + 1, NODE)
    openings = nodes[tasks : tasks + spans]
    closings = nodes[tasks + spans : -1]

    pace = _pace(instance, ELAPSED)
    hammock_rates = [rate * _pace(instance, calendar) for rate, calendar in hammocks[["rate", "calendar"]].tolist()]
    openings["rate"] = -np.append(pace * projects["indirect_cost"] * ~projects["under_way"], hammock_rates)
    closings["rate"] = np.append(pace * (projects["indirect_cost"] + projects["early_bonus"]), hammock_rates)
    late_rates = pace * (projects["late_cost"] - projects["early_bonus"]).clip(0)
    closings["late_rate"][: len(projects)] = late_rates
    closings["due"][: len(projects)] = on_axis(instance, np.where(late_rates > 0, projects["due"], 0))

    overhead = instance.indirect_cost + math.fsum(instance.resources["level_cost"] * plan.stocks["level"])
    nodes["rate"][-1] = pace * max(0.0, overhead)
    return nodes


def _milestone_arcs(instance: Instance) -> _Arcs:
    """From each opening to the starts that it spans, from the finishes to each closing, and from those to the end."""
    projects = instance.tasks["project"]
    hammocks = instance.hammocks
    spans = len(instance.projects) + len(hammocks)
    first_tasks = _outermost_tasks(instance, BACKWARD)
    last_tasks = _outermost_tasks(instance, FORWARD)
    of_hammock_edges = len(instance.projects) + np.repeat(
        np.arange(len(hammocks)), hammocks["end_edge"] - hammocks["first_edge"]
    )
    edges = np.concatenate([2 * first_tasks, 2 * last_tasks + 1, instance.hammock_edges])
    openings = len(projects) + np.concatenate([projects[first_tasks], projects[last_tasks], of_hammock_edges])
    is_start = edges % 2 == 0
    closings = len(projects) + spans + np.arange(spans)
    earlier = np.append(np.where(is_start, 2 * openings, edges), 2 * closings)
    later = np.append(np.where(is_start, edges, 2 * (openings + spans)), np.full(spans, 2 * closings[-1] + 2))
    return _Arcs(earlier, later, np.zeros(len(earlier), "i8"))


def _outermost_tasks(instance: Instance, direction: int) -> Array:
    """Those whose finish no other task of their project waits for; or the same, mirrored in time."""
    links = instance.links[direction]
    projects = instance.tasks["project"]
    awaited = links["edge"] // 2
    waiting_projects = np.repeat(projects, np.diff(instance.link_bounds[direction]))
    is_covered = (links["edge"] % 2 == 1) & (links["lag"] >= 0) & (projects[awaited] == waiting_projects)
    return np.setdiff1d(np.arange(len(projects)), awaited[is_covered])


def _pace(instance: Instance, calendar: int) -> float:
    """The ticks that a calendar works, on average, for each tick of the axis."""
    if instance.calendars is None or not is_dated(instance):
        return 1.0
    week_work = np.append(WEEK_MINUTES, instance.calendars.week_work[1:])
    return float(week_work[calendar] / max(1, week_work[commonest_calendar(instance)]))


def _options(instance: Instance, lengths: Array, is_open: Array) -> Array:
    """The open modes, and then one of no length for each milestone."""
    done = np.append(instance.projects["done"], instance.hammocks["done"])
    floors = np.concatenate([np.zeros_like(done), done, [0]])
    rows = np.flatnonzero(is_open)
    modes = instance.modes[rows]
    options = np.zeros(len(rows) + len(floors), OPTION)
    options["earliest"] = on_axis(instance, np.append(modes["earliest"], floors).clip(instance.as_of))
    options["latest"] = NEVER
    # What has no start ahead of it is paid for from now on.
    has_starts = np.isin(len(instance.tasks) + np.arange(len(done)), _milestone_arcs(instance).earlier_edges // 2)
    options["latest"][len(rows) + np.flatnonzero(~has_starts)] = 0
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
