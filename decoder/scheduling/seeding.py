"""From a plan to a chromosome that decodes to it, or to as near it as the problem now allows."""

import heapq
import math

import numpy as np

from decoder.model.network import mode_ids
from decoder.model.plan import Plan
from decoder.scheduling.chromosome import ANY_CREW, KEEP_CREW, ROUTED_CREW, Chromosome, new_chromosome
from decoder.scheduling.encoding import Encoding
from decoder.scheduling.instance import FORWARD, NONE, Array, Instance, owners_of_links
from decoder.scheduling.packed_plans import PackedPlan, modes_at, number_moves

_MOST_IN_32_BITS = 2**31 - 1


def chromosome_of_packed(instance: Instance, packed: PackedPlan) -> Chromosome:
    """The chromosome with a packed plan's order, modes, levels and routes."""
    edges, positions, moves = packed.arrays()
    return _chromosome(instance, edges[::2], positions, moves, np.array(packed.levels, "i8"))


def chromosome_of_earlier(encoding: Encoding, plan: Plan) -> Chromosome:
    """The chromosome of a plan for another state of the problem, with its tasks held to their dates.

    A task that the plan does not have goes as soon as it can.
    """
    work = encoding.work
    planned = {task.id: task for task in plan.tasks}
    starts = np.full(len(work.tasks), -math.inf)
    positions = np.zeros(len(work.tasks), "i4")
    for number, task in enumerate(work.tasks):
        if earlier := planned.get(task.node.id):
            names = mode_ids(task.node)
            starts[number] = earlier.start
            positions[number] = names.index(earlier.mode) if earlier.mode in names else 0
    levels = np.array([plan.steps.get(resource.id, 0) for resource in work.problem.resources], "i8")
    chromosome = _chromosome(encoding.instance, starts, positions, number_moves(encoding, plan.transfers), levels)
    chromosome.genes["hold"] = (starts * work.timeline.ticks_per_day).round().clip(0, _MOST_IN_32_BITS)
    return chromosome


def without_routes(instance: Instance, chromosome: Chromosome) -> Chromosome:
    """The same chromosome, with no task following its route.

    Once lengths have changed, crews that find their own way do better than those that wait for their old sources.
    A task still waits for its own activity's crew, unless its route had none of that.
    """
    activities = instance.tasks["activity"]
    route_lengths = np.diff(chromosome.route_bounds)
    takers = np.repeat(np.arange(len(activities)), route_lengths)
    sources = chromosome.routes["source"][: len(takers)]
    from_own_activity = (sources >= 0) & (activities[sources.clip(0)] == activities[takers])
    genes = chromosome.genes.copy()
    genes["crew"] = np.where(route_lengths > 0, ANY_CREW, KEEP_CREW)
    genes["crew"][takers[from_own_activity]] = KEEP_CREW
    return chromosome._replace(genes=genes)


def _chromosome(instance: Instance, starts: Array, positions: Array, moves: Array, levels: Array) -> Chromosome:
    """From each task's start and its mode's position in the file, the plan's moves, and its levels."""
    tasks = instance.tasks
    resources = instance.resources
    chromosome = new_chromosome(instance)
    modes = modes_at(instance, positions) - tasks["first_mode"]
    chromosome.genes["mode"] = np.where(tasks["mode_leader"] == NONE, modes, modes[tasks["mode_leader"]])
    chromosome.levels[:] = levels.clip(resources["lowest_level"], resources["highest_level"])
    moves = moves[np.argsort(moves["to"], kind="stable")]
    moves = moves[: len(chromosome.routes)]
    _set_routes(instance, chromosome, moves)
    _set_order(instance, chromosome, starts, moves)
    return chromosome


def _set_routes(instance: Instance, chromosome: Chromosome, moves: Array) -> None:
    """Makes each task follow the moves to it, which must be sorted by task."""
    routes = chromosome.routes[: len(moves)]
    routes["resource"] = moves["resource"]
    routes["source"] = moves["source"]
    units = moves["quantity"] * instance.resources["scale"][moves["resource"]]
    routes["units"] = units.round().clip(1, _MOST_IN_32_BITS)
    chromosome.route_bounds[:] = np.searchsorted(moves["to"], np.arange(len(instance.tasks) + 1))
    has_route = np.diff(chromosome.route_bounds) > 0
    chromosome.genes["crew"] = np.where(has_route, ROUTED_CREW, KEEP_CREW)


def _set_order(instance: Instance, chromosome: Chromosome, starts: Array, moves: Array) -> None:
    """Lists the tasks by start, each after those that it is linked to and, if that can be, after its sources."""
    links = instance.links[FORWARD]
    later = owners_of_links(instance)
    earlier = links["edge"] >> 1
    overtaken = links["loose"] & (starts[later] < starts[earlier]) & np.isfinite(starts[later])
    chromosome.genes["overtakes"][later[overtaken]] = True

    by_links = np.stack([earlier[~overtaken], later[~overtaken]])
    handovers = moves[moves["source"] >= 0]
    by_moves = np.stack([handovers["source"], handovers["to"]])
    order = _listed_by(starts, np.concatenate([by_links, by_moves], axis=1))
    if len(order) < len(starts):  # Old moves run against new links.
        order = _listed_by(starts, by_links)
    if len(order) == len(starts):
        chromosome.order[:] = order


def _listed_by(starts: Array, arcs: Array) -> Array:
    """The tasks by start, but with the head of each arc after its tail. Those on or behind a cycle are left out."""
    order = np.argsort(starts, kind="stable")
    ranks = np.argsort(order, kind="stable")
    tails, heads = ranks[arcs]
    if (tails < heads).all():
        return order

    # A topological sort that always takes the lowest rank that waits for nothing.
    awaited = np.bincount(heads, minlength=len(order)).tolist()
    followers: list[list[int]] = [[] for _ in awaited]
    for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
        followers[tail].append(head)
    ready = [rank for rank, count in enumerate(awaited) if not count]
    listed = []
    while ready:
        rank = heapq.heappop(ready)
        listed.append(rank)
        for head in followers[rank]:
            awaited[head] -= 1
            if not awaited[head]:
                heapq.heappush(ready, head)
    return order[listed]
