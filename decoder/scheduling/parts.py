"""A part of a portfolio as an instance of its own: projects that no link joins to the rest, and a share of the fleet.

Plans of parts whose shares add up to no more than the fleet can stand side by side, so parts can be searched apart.
"""

from typing import NamedTuple

import numpy as np

from decoder.scheduling.chromosome import KEEP_CREW, ROUTED_CREW, Chromosome, new_chromosome
from decoder.scheduling.instance import NONE, TRIP, Array, Instance, count_demands, highest_limits, limits_at
from decoder.scheduling.schedule import POOL


class Part(NamedTuple):
    tasks: Array  # their rising numbers in the whole
    instance: Instance


def cut_out(whole: Instance, tasks: Array, lowest: Array, highest: Array) -> Part:
    """Its limits go from `lowest` to `highest` by single units, and it bears none of the portfolio's indirect cost."""
    numbers = np.full(len(whole.tasks) + 1, NONE, "i4")  # The last stands for NONE.
    numbers[tasks] = np.arange(len(tasks))
    rows = whole.tasks[tasks]
    for column in ("follows", "advances_from", "mode_leader"):
        rows[column] = numbers[rows[column]]
    modes = whole.modes[_gather(rows, "first_mode", "end_mode")]
    held = modes["end_need"] - modes["first_need"]
    needs = whole.needs[_gather(modes, "first_need", "end_use")]
    modes["end_need"] = modes["first_need"] + held
    kept, rows["activity"] = np.unique(rows["activity"], return_inverse=True)
    activities = whole.activities[kept]
    _gather(activities, "first_task", "end_task")
    _gather(activities, "first_lane", "end_lane")
    projects = np.union1d(rows["project"], [0])
    rows["project"] = np.searchsorted(projects, rows["project"])
    resources, absences = _share_of_fleet(whole, lowest, highest)
    locations = np.union1d(rows["location"], [0, *resources["pool"]])
    rows["location"], resources["pool"] = (np.searchsorted(locations, n) for n in (rows["location"], resources["pool"]))
    instance = whole._replace(
        tasks=rows,
        modes=modes,
        needs=needs,
        **_links_of(whole, tasks, numbers),
        activities=activities,
        projects=whole.projects[projects],
        resources=resources,
        absences=absences,
        stations=whole.stations[:0].copy(),
        points=whole.points[locations],
        trip_table=np.zeros((0, 0, 0), TRIP),
        travel_rows=_travel_between(whole, locations),
        most_demands=count_demands(rows, modes),
        going_on=int(rows["goes_on"].sum()),
        indirect_cost=0.0,
    )
    return Part(tasks, instance)


def _gather(rows: Array, first: str, end: str) -> Array:
    """The indices that the rows' ranges cover. The ranges are renumbered to lie end to end."""
    indices, bounds = _ranges(rows[first], rows[end])
    rows[first], rows[end] = bounds[:-1], bounds[1:]
    return indices


def _ranges(firsts: Array, ends: Array) -> tuple[Array, Array]:
    bounds = np.append(0, np.cumsum(ends - firsts)).astype("i4")
    return np.repeat(firsts - bounds[:-1], ends - firsts) + np.arange(bounds[-1]), bounds


def _links_of(whole: Instance, tasks: Array, numbers: Array) -> dict[str, Array]:
    def renumbered(edges: Array) -> Array:
        return 2 * numbers[edges >> 1] + (edges & 1)

    picks = [_ranges(bounds[tasks], bounds[tasks + 1]) for bounds in (*whole.link_bounds, whole.back_link_bounds)]
    links = np.stack([whole.links[way][picks[way][0]] for way in range(2)], dtype=whole.links.dtype)
    back = whole.back_links[picks[2][0]]
    links["edge"], back["owner"] = renumbered(links["edge"]), numbers[back["owner"]]
    back["earlier"], back["later"] = renumbered(back["earlier"]), renumbered(back["later"])
    link_bounds = np.stack([picks[0][1], picks[1][1]])
    return {"links": links, "link_bounds": link_bounds, "back_links": back, "back_link_bounds": picks[2][1]}


def _share_of_fleet(whole: Instance, lowest: Array, highest: Array) -> tuple[Array, Array]:
    """All its units are taken to be in the pool, and its share of those that are away is rounded."""
    resources, absences = whole.resources.copy(), whole.absences.copy()
    shares = np.repeat(highest / highest_limits(whole).clip(1), resources["end_absence"] - resources["first_absence"])
    absences["units"] = (absences["units"] * shares).round()
    resources["level_cost"] /= resources["level_units"].clip(1)
    resources["capacity"], resources["level_units"] = lowest, highest > lowest
    resources["lowest_level"], resources["highest_level"] = 0, highest - lowest
    resources["stationed"] = resources["first_station"] = resources["end_station"] = 0
    return resources, absences


def _travel_between(whole: Instance, locations: Array) -> Array:
    numbers, count = np.full(len(whole.points), NONE), len(whole.points)
    numbers[locations] = np.arange(len(locations))
    keys = whole.travel_rows["key"]
    owners, origins, destinations = keys // (count * count), numbers[keys // count % count], numbers[keys % count]
    inside = (origins != NONE) & (destinations != NONE)
    rows = whole.travel_rows[inside]
    rows["key"] = ((owners * len(locations) + origins) * len(locations) + destinations)[inside]
    return rows


class Piece(NamedTuple):
    """A part's chromosome, with its plan's early starts, draws and levels."""

    part: Part
    chromosome: Chromosome
    starts: Array
    draws: Array
    levels: Array


def side_by_side(larger: Part, pieces: list[Piece]) -> Chromosome:
    """The chromosome of all the pieces' plans at once, each keeping to its own units."""
    instance = larger.instance
    joined, keys, listed, draws = new_chromosome(instance), [], [], []
    for piece in pieces:
        numbers: Array = np.searchsorted(larger.tasks, piece.part.tasks)
        order = piece.chromosome.order
        joined.genes[numbers] = piece.chromosome.genes
        listed.append(numbers[order])
        keys.append(np.maximum.accumulate(piece.starts[order]))
        own = piece.draws.copy()
        own["to"], own["source"] = numbers[own["to"]], np.where(own["source"] >= 0, numbers[own["source"]], POOL)
        draws.append(own)
    joined.order[:] = np.concatenate(listed)[np.argsort(np.concatenate(keys), kind="stable")]
    moves = np.concatenate(draws)
    moves = moves[np.argsort(moves["to"], kind="stable")][: len(joined.routes)]
    for column in ("units", "resource", "source"):
        joined.routes[column][: len(moves)] = moves[column]
    joined.route_bounds[:] = np.searchsorted(moves["to"], np.arange(len(instance.tasks) + 1))
    joined.genes["crew"] = ROUTED_CREW
    limits, resources = np.sum([limits_at(p.part.instance, p.levels) for p in pieces], axis=0), instance.resources
    levels = -((resources["capacity"] - limits) // resources["level_units"].clip(1))
    joined.levels[:] = levels.clip(resources["lowest_level"], resources["highest_level"])
    return joined


def restricted(chromosome: Chromosome, part: Part) -> Chromosome:
    """A chromosome of the whole problem, for the part's tasks alone. Its routes do not hold there."""
    own, inside = new_chromosome(part.instance), np.isin(chromosome.order, part.tasks)
    own.order[:], own.genes[:] = np.searchsorted(part.tasks, chromosome.order[inside]), chromosome.genes[part.tasks]
    own.genes["crew"][own.genes["crew"] == ROUTED_CREW] = KEEP_CREW
    return own
