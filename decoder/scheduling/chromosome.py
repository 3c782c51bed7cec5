"""What the search varies, and a generation scheme turns into a schedule."""

from typing import NamedTuple

import numpy as np

from decoder.compiling.jit import inline, kernel
from decoder.scheduling.instance import NONE, Array, Instance, Row, as_bytes, copy_rows, most_draws, record

# Where a task looks first for its resources.
ANY_CREW = 0  # nowhere: it takes the cheapest
KEEP_CREW = 1  # the unit before it
ONE_CREW = 2  # the unit of its activity that finishes last
ROUTED_CREW = 3  # the sources on its route
GENE = record(
    hold="i4",  # it starts no earlier
    mode="u2",  # among its own
    patience="u2",  # how long it waits for a cheaper source, as an index of `Instance.waits`
    pool_price="u1",  # the wait that a unit from the pool is taken to cost, likewise
    crew="u1",
    overtakes="?",  # it may be listed before the tasks that it has loose links to
    is_critical="?",  # it had no float when the list was last justified; no scheme reads this
)
ROUTE = record(units="i4", resource="i4", source="i4")


class Chromosome(NamedTuple):
    """A list of the tasks, a gene for each, and a level for each resource.

    One that is made from a plan has that plan's moves as `routes`. No mutation changes them.
    """

    order: Array  # an activity list: tasks, each after those that it is linked to
    genes: Array
    levels: Array  # by resource
    route_bounds: Array  # by task
    routes: Array


def new_chromosome(instance: Instance) -> Chromosome:
    """The tasks in the file's order and their shortest modes, at the highest levels."""
    count = len(instance.tasks)
    return Chromosome(
        np.arange(count, dtype="i4"),
        np.zeros(count, GENE),
        instance.resources["highest_level"].copy(),
        np.zeros(count + 1, "i4"),
        np.zeros(most_draws(instance), ROUTE),
    )


def assign(target: Chromosome, source: Chromosome) -> None:
    """Copies one chromosome into another. Of the routes, the last array, only the rows in use are copied."""
    for mine, theirs in zip(target[:-1], source[:-1], strict=True):
        as_bytes(mine)[:] = as_bytes(theirs)
    if count := source.route_bounds[-1]:
        as_bytes(target.routes[:count])[:] = as_bytes(source.routes[:count])


def to_bytes(chromosome: Chromosome) -> bytes:
    """The arrays end to end. The routes are left out unless a task follows one."""
    arrays = [chromosome.order, chromosome.genes, chromosome.levels]
    count = chromosome.route_bounds[-1]
    if count and (chromosome.genes["crew"] == ROUTED_CREW).any():
        arrays += [chromosome.route_bounds, chromosome.routes[:count]]
    return b"".join(map(as_bytes, arrays))


def read_into(target: Chromosome, data: bytes) -> None:
    """Fills a chromosome from what `to_bytes` gave."""
    target.route_bounds[:] = 0
    rest = np.frombuffer(data, "u1")
    for array in target:
        if count := min(array.nbytes, len(rest)):
            as_bytes(array)[:count] = rest[:count]
            rest = rest[count:]


def from_bytes(instance: Instance, data: bytes) -> Chromosome:
    chromosome = new_chromosome(instance)
    read_into(chromosome, data)
    return chromosome


@kernel
def copy_genes(source: Chromosome, target: Chromosome) -> None:
    """Copies all of a chromosome but the routes."""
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
    """Whether two genes are the same in all that decoding reads. Without branches, for speed."""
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
    """Gives a mode to a task, and to those that must share it."""
    first, end = sharing_mode(instance, task)
    for other in range(first, end):
        if instance.tasks[other].mode_leader == instance.tasks[task].mode_leader:
            genes[other].mode = mode
