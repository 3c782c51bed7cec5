"""A part of a portfolio as an instance of its own: projects that no link joins to the rest, and a share of the fleet.

Plans of parts whose shares add up to no more than the fleet can stand side by side, so parts can be searched apart.
"""

from typing import NamedTuple

import numpy as np

from decoder.scheduling.chromosome import KEEP_CREW, ROUTED_CREW, Chromosome, new_chromosome
from decoder.scheduling.instance import (
    BACKWARD,
    FORWARD,
    NONE,
    TRIP,
    Array,
    Instance,
    count_demands,
    highest_limits,
    limits_at,
)
from decoder.scheduling.schedule import POOL


class Part(NamedTuple):
    """Some of the tasks of the whole, and the instance in which they are numbered from 0."""

    tasks: Array  # their rising numbers in the whole
    instance: Instance


class Piece(NamedTuple):
    """A part's chromosome, with its plan's early starts, draws and levels."""

    part: Part
    chromosome: Chromosome
    starts: Array
    draws: Array
    levels: Array


def cut_out(whole: Instance, tasks: Array, lowest: Array, highest: Array, dealt: Array | int = 0) -> Part:
    """The part with these tasks, and only the modes, activities, projects and locations that they use.

    Its limits go from `lowest` to `highest` by single units, and it bears none of the portfolio's indirect cost.
    `dealt` is the sum of the highest limits of the parts before it.
    """
    numbers = new_numbers(tasks, len(whole.tasks))
    rows = whole.tasks[tasks]
    for column in ("follows", "advances_from", "mode_leader"):
        rows[column] = numbers[rows[column]]

    modes, needs = take_modes(whole, rows)

    used_activities = np.unique(rows["activity"])
    rows["activity"] = np.searchsorted(used_activities, rows["activity"])
    activities = whole.activities[used_activities]
    close_up(activities, "first_task", "end_task")
    close_up(activities, "first_lane", "end_lane")

    # Project 0 and location 0 stand for none, so every instance has them.
    used_projects = np.union1d(rows["project"], [0])
    rows["project"] = np.searchsorted(used_projects, rows["project"])
    resources, absences, leaves = _share_of_fleet(whole, lowest, highest, dealt)
    used_locations = np.union1d(rows["location"], [0, *resources["pool"]])
    rows["location"] = np.searchsorted(used_locations, rows["location"])
    resources["pool"] = np.searchsorted(used_locations, resources["pool"])

    links, link_bounds = _links_of(whole, tasks, numbers)
    back_links, back_link_bounds = _back_links_of(whole, tasks, numbers)
    hammocks, hammock_edges = _hammocks_of(whole, numbers)
    instance = whole._replace(
        tasks=rows,
        modes=modes,
        needs=needs,
        links=links,
        link_bounds=link_bounds,
        back_links=back_links,
        back_link_bounds=back_link_bounds,
        activities=activities,
        projects=whole.projects[used_projects],
        hammocks=hammocks,
        hammock_edges=hammock_edges,
        stays=_stays_of(whole, numbers),
        resources=resources,
        absences=absences,
        leaves=leaves,
        stations=whole.stations[:0].copy(),
        points=whole.points[used_locations],
        trip_table=np.zeros((0, 0, 0), TRIP),
        travel_rows=_travel_between(whole, used_locations),
        most_demands=count_demands(rows, modes),
        going_on=int(rows["goes_on"].sum()),
        indirect_cost=0.0,
    )
    return Part(tasks, instance)


def take_modes(whole: Instance, rows: Array) -> tuple[Array, Array]:
    """The modes of these tasks, and their needs, numbered from 0. The tasks' rows are changed to match."""
    modes = whole.modes[close_up(rows, "first_mode", "end_mode")]
    old_firsts = modes["first_pooled"].copy()
    needs = whole.needs[close_up(modes, "first_pooled", "end_use")]
    for column in ("first_need", "end_need"):
        modes[column] += modes["first_pooled"] - old_firsts
    return modes, needs


def new_numbers(kept: Array, count: int) -> Array:
    """For each of `count` old numbers, its place in `kept`, or NONE. One more at the end maps NONE to itself."""
    numbers = np.full(count + 1, NONE, "i4")
    numbers[kept] = np.arange(len(kept))
    return numbers


def close_up(rows: Array, first: str, end: str) -> Array:
    """Renumbers the ranges in two columns to lie end to end, and returns the indices that they covered before."""
    indices, bounds = _ranges(rows[first], rows[end])
    rows[first] = bounds[:-1]
    rows[end] = bounds[1:]
    return indices


def _ranges(firsts: Array, ends: Array) -> tuple[Array, Array]:
    """All the indices of these ranges in one array, and the bounds of each range in that array."""
    lengths = ends - firsts
    bounds = np.append(0, np.cumsum(lengths)).astype("i4")
    shifts = np.repeat(firsts - bounds[:-1], lengths)
    return np.arange(bounds[-1]) + shifts, bounds


def _rows_of_tasks(rows: Array, bounds: Array, tasks: Array) -> tuple[Array, Array]:
    """Of rows that are listed task by task, those of these tasks, and their new bounds."""
    indices, new_bounds = _ranges(bounds[tasks], bounds[tasks + 1])
    return rows[indices], new_bounds


def _renumbered_edges(edges: Array, numbers: Array) -> Array:
    """The same starts and finishes, of tasks that have new numbers."""
    return 2 * numbers[edges // 2] + edges % 2


def _links_of(whole: Instance, tasks: Array, numbers: Array) -> tuple[Array, Array]:
    """The links of these tasks in both directions, and their bounds."""
    forward, forward_bounds = _rows_of_tasks(whole.links[FORWARD], whole.link_bounds[FORWARD], tasks)
    backward, backward_bounds = _rows_of_tasks(whole.links[BACKWARD], whole.link_bounds[BACKWARD], tasks)
    links = np.stack([forward, backward], dtype=whole.links.dtype)
    links["edge"] = _renumbered_edges(links["edge"], numbers)
    return links, np.stack([forward_bounds, backward_bounds])


def _back_links_of(whole: Instance, tasks: Array, numbers: Array) -> tuple[Array, Array]:
    """The back links of these tasks, and their bounds."""
    links, bounds = _rows_of_tasks(whole.back_links, whole.back_link_bounds, tasks)
    links["owner"] = numbers[links["owner"]]
    links["earlier"] = _renumbered_edges(links["earlier"], numbers)
    links["later"] = _renumbered_edges(links["later"], numbers)
    return links, bounds


def _stays_of(whole: Instance, numbers: Array) -> Array:
    stays = whole.stays[numbers[whole.stays["task"]] != NONE]
    stays["task"] = numbers[stays["task"]]
    return stays


def _hammocks_of(whole: Instance, numbers: Array) -> tuple[Array, Array]:
    """The hammocks that span only tasks of the part, and their edges. The others are the portfolio's to bear."""
    is_inside = numbers[whole.hammock_edges // 2] != NONE
    ranges = whole.hammocks[["first_edge", "end_edge"]].tolist()
    hammocks = whole.hammocks[np.array([first < end and is_inside[first:end].all() for first, end in ranges], bool)]
    edges = whole.hammock_edges[close_up(hammocks, "first_edge", "end_edge")]
    return hammocks, _renumbered_edges(edges, numbers)


def _share_of_fleet(whole: Instance, lowest: Array, highest: Array, dealt: Array | int) -> tuple[Array, Array, Array]:
    """A part's resources, absences and leaves. All its units begin in the pool."""
    resources = whole.resources.copy()
    fleet = highest_limits(whole).clip(1)
    stretch = np.array([dealt / fleet, (dealt + highest) / fleet])
    absences = whole.absences.copy()
    absence_counts = resources["end_absence"] - resources["first_absence"]
    absences["units"] = _units_within(absences["units"], np.repeat(stretch, absence_counts, axis=1))
    leaves = whole.leaves.copy()
    leave_counts = resources["end_leave"] - resources["first_leave"]
    leaves["units"] = _units_within(leaves["units"], np.repeat(stretch, leave_counts, axis=1))
    leaves["places"] = np.ceil(leaves["places"] * np.repeat(highest / fleet, leave_counts))

    # A level is one unit, and level 0 is the lowest limit.
    resources["level_cost"] /= resources["level_units"].clip(1)
    resources["level_units"] = np.where(highest > lowest, 1, 0)
    resources["capacity"] = lowest
    resources["levels_per_hire"] = 1
    resources["lowest_level"] = 0
    resources["highest_level"] = highest - lowest
    for column in ("stationed", "first_station", "end_station"):
        resources[column] = 0
    return resources, absences, leaves


def _units_within(units: Array, stretch: Array) -> Array:
    """Of so many units spread evenly over the fleet, those between two shares of it.

    The ends are rounded, and not the difference, so that the parts together miss exactly the units that are away.
    """
    first, end = np.floor(units * stretch + 0.5)
    return end - first


def _travel_between(whole: Instance, locations: Array) -> Array:
    """The travel rows that have both ends among these locations, with keys in the new numbers."""
    count = len(whole.points)
    numbers = new_numbers(locations, count)
    keys = whole.travel_rows["key"]
    owners = keys // (count * count)
    origins = numbers[keys // count % count]
    destinations = numbers[keys % count]
    new_keys = (owners * len(locations) + origins) * len(locations) + destinations
    inside = (origins != NONE) & (destinations != NONE)
    rows = whole.travel_rows[inside]
    rows["key"] = new_keys[inside]
    return rows


def side_by_side(larger: Part, pieces: list[Piece]) -> Chromosome:
    """The chromosome of all the pieces' plans at once, each keeping to its own units."""
    joined = new_chromosome(larger.instance)
    numbers = [np.searchsorted(larger.tasks, piece.part.tasks) for piece in pieces]  # of their tasks, in the larger
    for piece, own_numbers in zip(pieces, numbers, strict=True):
        joined.genes[own_numbers] = piece.chromosome.genes
    joined.order[:] = _merged_order(pieces, numbers)
    _follow_draws(joined, _merged_draws(pieces, numbers))
    joined.levels[:] = _covering_levels(larger.instance, pieces)
    return joined


def _merged_order(pieces: list[Piece], numbers: list[Array]) -> Array:
    """The pieces' activity lists, interleaved by start. Each keeps its own order."""
    tasks = []
    times = []
    for piece, own_numbers in zip(pieces, numbers, strict=True):
        order = piece.chromosome.order
        tasks.append(own_numbers[order])
        times.append(np.maximum.accumulate(piece.starts[order]))  # These never fall, so sorting keeps the order.
    return np.concatenate(tasks)[np.argsort(np.concatenate(times), kind="stable")]


def _merged_draws(pieces: list[Piece], numbers: list[Array]) -> Array:
    """The pieces' draws in the new numbers, sorted by the task that draws."""
    renumbered = []
    for piece, own_numbers in zip(pieces, numbers, strict=True):
        draws = piece.draws.copy()
        from_task = draws["source"] >= 0
        draws["source"] = np.where(from_task, own_numbers[draws["source"]], POOL)
        draws["to"] = own_numbers[draws["to"]]
        renumbered.append(draws)
    merged = np.concatenate(renumbered)
    return merged[np.argsort(merged["to"], kind="stable")]


def _follow_draws(chromosome: Chromosome, draws: Array) -> None:
    """Makes sorted draws the chromosome's routes, as many as it has room for, and has every task follow its route."""
    draws = draws[: len(chromosome.routes)]
    for column in ("units", "resource", "source"):
        chromosome.routes[column][: len(draws)] = draws[column]
    chromosome.route_bounds[:] = np.searchsorted(draws["to"], np.arange(len(chromosome.route_bounds)))
    chromosome.genes["crew"] = ROUTED_CREW


def _covering_levels(instance: Instance, pieces: list[Piece]) -> Array:
    """The lowest levels whose limits hold those of all the pieces together, or else the highest."""
    resources = instance.resources
    limits = np.sum([limits_at(piece.part.instance, piece.levels) for piece in pieces], axis=0)
    above_capacity = limits - resources["capacity"]
    levels = -(-above_capacity // resources["level_units"].clip(1))  # rounded up
    return levels.clip(resources["lowest_level"], resources["highest_level"])


def restricted(chromosome: Chromosome, part: Part) -> Chromosome:
    """A chromosome of the whole problem, for the part's tasks alone. Its routes do not hold there."""
    own = new_chromosome(part.instance)
    listed = chromosome.order[np.isin(chromosome.order, part.tasks)]
    own.order[:] = np.searchsorted(part.tasks, listed)
    own.genes[:] = chromosome.genes[part.tasks]
    own.genes["crew"][own.genes["crew"] == ROUTED_CREW] = KEEP_CREW
    return own
