"""What the search varies, and a generation scheme turns into a schedule."""

from typing import NamedTuple

import numpy as np

from decoder.compiling.jit import inline, kernel
from decoder.scheduling.instance import NONE, Array, Instance, Row, as_bytes, copy_rows, most_draws, record

# Where a task looks first for its resources: nowhere, the unit before it, the unit that finished last, or its route.
ANY_CREW, KEEP_CREW, ONE_CREW, ROUTED_CREW = 0, 1, 2, 3
# `patience` and `pool_price` index `Instance.waits`. A task that `overtakes` may be listed before its loose links.
# No task starts before its `hold`.
GENE = record(hold="i4", mode="u2", patience="u2", pool_price="u2", crew="u1", overtakes="?")
ROUTE = record(units="i4", resource="i4", source="i4")


class Chromosome(NamedTuple):
    """One that is made from a plan has that plan's moves as `routes`. No mutation changes them."""

    order: Array  # an activity list: tasks, each after those that it is linked to
    genes: Array
    levels: Array  # by resource
    route_bounds: Array  # by task
    routes: Array


def new_chromosome(instance: Instance) -> Chromosome:
    count = len(instance.tasks)
    return Chromosome(
        np.arange(count, dtype="i4"),
        np.zeros(count, GENE),
        instance.resources["highest_level"].copy(),
        np.zeros(count + 1, "i4"),
        np.zeros(most_draws(instance), ROUTE),
    )


def assign(target: Chromosome, source: Chromosome) -> None:
    for mine, theirs in zip(target[:-1], source[:-1], strict=True):
        as_bytes(mine)[:] = as_bytes(theirs)
    if count := source.route_bounds[-1]:
        as_bytes(target.routes[:count])[:] = as_bytes(source.routes[:count])


def to_bytes(chromosome: Chromosome) -> bytes:
    count = chromosome.route_bounds[-1]
    count = count and count * (chromosome.genes["crew"] == ROUTED_CREW).any()
    routes = (chromosome.route_bounds, chromosome.routes[:count]) if count else ()
    return b"".join(map(as_bytes, (chromosome.order, chromosome.genes, chromosome.levels, *routes)))


def read_into(target: Chromosome, data: bytes) -> None:
    rest, target.route_bounds[:] = np.frombuffer(data, "u1"), 0
    for array in target:
        if count := min(array.nbytes, len(rest)):
            as_bytes(array)[:count], rest = rest[:count], rest[count:]


def from_bytes(instance: Instance, data: bytes) -> Chromosome:
    chromosome = new_chromosome(instance)
    read_into(chromosome, data)
    return chromosome


@kernel
def copy_genes(source: Chromosome, target: Chromosome) -> None:
    """All but the routes."""
    copy_rows(source.order, target.order, len(source.order))
    copy_rows(source.genes, target.genes, len(source.genes))
    copy_rows(source.levels, target.levels, len(source.levels))


@inline
def copy_routes(source: Chromosome, target: Chromosome) -> None:
    if source.route_bounds[-1] or target.route_bounds[-1]:
        copy_rows(source.route_bounds, target.route_bounds, len(source.route_bounds))
        copy_rows(source.routes, target.routes, source.route_bounds[-1])


@inline
def are_alike(gene: Row, other: Row) -> bool:
    """In all that decoding reads."""
    same_waits = (gene.hold == other.hold) & (gene.patience == other.patience) & (gene.pool_price == other.pool_price)
    return bool(same_waits & (gene.mode == other.mode) & (gene.crew == other.crew))


@inline
def sharing_mode(instance: Instance, task: int) -> tuple[int, int]:
    """A range of tasks. Those in it that have this task's `mode_leader` take one mode with it."""
    row = instance.tasks[task]
    if row.mode_leader == NONE:
        return task, task + 1
    return row.mode_leader, instance.activities[row.activity].end_task


@inline
def set_mode(instance: Instance, genes: Array, task: int, mode: int) -> None:
    first, end = sharing_mode(instance, task)
    for other in range(first, end):
        if instance.tasks[other].mode_leader == instance.tasks[task].mode_leader:
            genes[other].mode = mode
