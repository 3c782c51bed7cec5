"""Taking up the serial scheme at the first task in which a chromosome differs from one that was decoded before.

The schedule comes out the same as from the first task on, to the last bit.
"""

from typing import NamedTuple

import numpy as np

from decoder.compiling.jit import inline
from decoder.scheduling.chromosome import GENE, Chromosome, are_alike
from decoder.scheduling.holders import add_holder, find_holder
from decoder.scheduling.instance import NONE, Array, Instance, copy_rows, most_draws
from decoder.scheduling.schedule import DRAW, DRAW_ROOM, POOL, SLOT, Schedule, clear

# For fewer, copying takes longer than placing.
_FEWEST_TASKS = 16
_FEWEST_SKIPPED = 3


class Decoded(NamedTuple):
    """A chromosome's tasks in the order of placing, and its schedule before any was held back."""

    order: Array
    genes: Array
    levels: Array
    edges: Array
    slots: Array
    draws: Array  # and after them, the units that each holder was left with
    count: Array  # of those, in one row


def new_decoded(instance: Instance) -> Decoded:
    """Room to remember a chromosome. It holds no task where decoding cannot be resumed, or too few would gain."""
    tasks = len(instance.tasks) if _can_resume(instance) else 0
    draws = (DRAW_ROOM + 1) * most_draws(instance) if tasks else 0  # The one more is for the holders.
    return Decoded(
        order=np.zeros(tasks, "i4"),
        genes=np.zeros(tasks, GENE),
        levels=np.zeros(len(instance.resources), "i8"),
        edges=np.zeros(2 * tasks, "i8"),
        slots=np.zeros(tasks, SLOT),
        draws=np.zeros(draws, DRAW),
        count=np.zeros(1, "i8"),
    )


def _can_resume(instance: Instance) -> bool:
    """Not where a later task can change an earlier one, or where units have more to them than a holder."""
    has_pool_rules = len(instance.absences) or len(instance.stations) or (instance.resources["off_hire"] >= 0).any()
    has_pool_rules = has_pool_rules or instance.resources["pooled"].any()
    return not has_pool_rules and not len(instance.back_links) and len(instance.tasks) >= _FEWEST_TASKS


@inline
def remember(chromosome: Chromosome, schedule: Schedule, decoded: Decoded) -> None:
    """Keeps the chromosome that was just decoded, with its schedule."""
    if len(decoded.order) == 0:
        return
    order = schedule.sequence
    count = schedule.totals[0].draws
    copy_rows(order, decoded.order, len(order))
    copy_rows(chromosome.genes, decoded.genes, len(order))
    copy_rows(chromosome.levels, decoded.levels, len(decoded.levels))
    copy_rows(schedule.early_edges, decoded.edges, len(decoded.edges))
    copy_rows(schedule.slots, decoded.slots, len(order))
    copy_rows(schedule.draws, decoded.draws, count)
    for resource in range(len(schedule.stocks)):
        for index in range(schedule.stocks[resource].first_holder, schedule.stocks[resource].end_holder):
            holder = schedule.holders[index]
            left_over = decoded.draws[count]
            left_over.resource = resource
            left_over.source = holder.task
            left_over.units = holder.units
            # Without a branch, for speed: the next row overwrites one that does not count.
            count += holder.units > 0 and holder.task != POOL
    decoded.count[0] = count


@inline
def resume(instance: Instance, chromosome: Chromosome, schedule: Schedule, decoded: Decoded) -> int:
    """Puts back the tasks that need no placing again, and counts them. Both chromosomes must have the same routes."""
    order = schedule.sequence
    placed = _common_start(chromosome, order, decoded)
    if placed < _FEWEST_SKIPPED:
        return 0
    draws = decoded.slots[order[placed - 1]].end_draw
    clear(instance, schedule)
    copy_rows(decoded.edges, schedule.edges, len(decoded.edges))
    copy_rows(decoded.slots, schedule.slots, len(order))
    copy_rows(decoded.draws, schedule.draws, draws)
    schedule.totals[0].draws = draws
    if len(schedule.lanes):
        for position in range(placed):
            lane = schedule.slots[order[position]].lane
            if lane != NONE:
                schedule.lanes[lane] = order[position]
    for index in range(draws):
        draw = decoded.draws[index]
        if draw.source == POOL:
            schedule.holders[schedule.stocks[draw.resource].first_holder].units -= draw.units
    # A task that is put back holds what the later ones drew from it, and what it was left with in the end.
    for index in range(draws, decoded.count[0]):
        draw = decoded.draws[index]
        if draw.source != POOL and decoded.slots[draw.source].first_draw < draws:
            _give_back(instance, schedule, draw.source, draw.resource, draw.units)
    return placed


@inline
def _common_start(chromosome: Chromosome, order: Array, decoded: Decoded) -> int:
    """How many tasks at the head of the list are as they were, with the same genes and under the same limits."""
    for resource in range(len(decoded.levels)):
        if chromosome.levels[resource] != decoded.levels[resource]:
            return 0
    for position in range(len(decoded.order)):
        task = order[position]
        if task != decoded.order[position] or not are_alike(chromosome.genes[task], decoded.genes[task]):
            return position
    return len(decoded.order)


@inline
def _give_back(instance: Instance, schedule: Schedule, task: int, resource: int, units: int) -> None:
    """Adds units to those that a task holds."""
    holder = find_holder(schedule, resource, task)
    if holder == NONE:
        add_holder(instance, schedule, task, resource, units)
    else:
        schedule.holders[holder].units += units
