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


def chromosome_of_packed(instance: Instance, packed: PackedPlan) -> Chromosome:
    edges, positions, moves = packed.arrays()
    return _chromosome(instance, edges[::2], positions, moves, np.array(packed.levels, "i8"))


def chromosome_of_earlier(encoding: Encoding, plan: Plan) -> Chromosome:
    """Of a plan for another state of the problem, with its tasks held to their dates. A new one goes when it can."""
    work, given = encoding.work, {task.id: task for task in plan.tasks}
    starts, positions = np.full(len(work.tasks), -math.inf), np.zeros(len(work.tasks), "i4")
    for number, task in enumerate(work.tasks):
        if earlier := given.get(task.node.id):
            names = mode_ids(task.node)
            starts[number] = earlier.start
            positions[number] = names.index(earlier.mode) if earlier.mode in names else 0
    levels = np.array([plan.steps.get(resource.id, 0) for resource in work.problem.resources], "i8")
    chromosome = _chromosome(encoding.instance, starts, positions, number_moves(encoding, plan.transfers), levels)
    chromosome.genes["hold"] = (starts * work.timeline.ticks_per_day).round().clip(0, 2**31 - 1)
    return chromosome


def without_routes(instance: Instance, chromosome: Chromosome) -> Chromosome:
    """Once lengths have changed, crews that find their own way do better than those that wait for their old sources.

    A task still waits for its own activity's crew, unless its route had none of that.
    """
    genes, activities, counts = chromosome.genes.copy(), instance.tasks["activity"], np.diff(chromosome.route_bounds)
    takers = np.repeat(np.arange(len(genes)), counts)
    sources = chromosome.routes["source"][: len(takers)]
    genes["crew"] = np.where(counts, ANY_CREW, KEEP_CREW)
    genes["crew"][takers[(sources >= 0) & (activities[sources.clip(0)] == activities[takers])]] = KEEP_CREW
    return chromosome._replace(genes=genes)


def _chromosome(instance: Instance, starts: Array, positions: Array, moves: Array, levels: Array) -> Chromosome:
    chromosome, tasks, resources = new_chromosome(instance), instance.tasks, instance.resources
    modes = modes_at(instance, positions) - tasks["first_mode"]
    chromosome.genes["mode"] = np.where(tasks["mode_leader"] == NONE, modes, modes[tasks["mode_leader"]])
    chromosome.levels[:] = levels.clip(resources["lowest_level"], resources["highest_level"])
    moves = moves[np.argsort(moves["to"], kind="stable")][: len(chromosome.routes)]
    routes = chromosome.routes[: len(moves)]
    routes["resource"], routes["source"] = moves["resource"], moves["source"]
    routes["units"] = (moves["quantity"] * resources["scale"][moves["resource"]]).round().clip(1, 2**31 - 1)
    chromosome.route_bounds[:] = np.searchsorted(moves["to"], np.arange(len(tasks) + 1))
    chromosome.genes["crew"] = np.where(np.diff(chromosome.route_bounds), ROUTED_CREW, KEEP_CREW)
    links, later = instance.links[FORWARD], owners_of_links(instance)
    earlier = links["edge"] >> 1
    overtaken = links["loose"] & (starts[later] < starts[earlier]) & np.isfinite(starts[later])
    chromosome.genes["overtakes"][later[overtaken]] = True
    binding, handed = ~overtaken, moves[moves["source"] >= 0]
    arcs = np.stack([earlier[binding], later[binding]])
    handovers = np.stack([handed["source"], handed["to"]])
    for wanted in (np.concatenate([arcs, handovers], axis=1), arcs):  # Old moves may run against new links.
        if len(order := _listed_by(starts, wanted)) == len(tasks):
            chromosome.order[:] = order
            break
    return chromosome


def _listed_by(starts: Array, arcs: Array) -> Array:
    """By start, but with the head of each arc after its tail. Tasks on or behind a cycle are left out."""
    order = np.argsort(starts, kind="stable")
    ranks = np.argsort(order, kind="stable")
    tails, heads = ranks[arcs[0]], ranks[arcs[1]]
    if (tails < heads).all():
        return order
    waiting, listed = np.bincount(heads, minlength=len(order)).tolist(), []
    followers: list[list[int]] = [[] for _ in waiting]
    for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
        followers[tail].append(head)
    free = [rank for rank, count in enumerate(waiting) if not count]
    while free:
        listed.append(heapq.heappop(free))
        for head in followers[listed[-1]]:
            waiting[head] -= 1
            if not waiting[head]:
                heapq.heappush(free, head)
    return order[listed]
