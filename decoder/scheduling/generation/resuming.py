"""Taking up the serial scheme at the first task in which a chromosome differs from one that was decoded before.

The schedule comes out the same as from the first task on, to the last bit.
"""

from typing import NamedTuple

import numpy as np

from decoder.compiling.jit import inline
from decoder.scheduling.chromosome import GENE, Chromosome, are_alike
from decoder.scheduling.holders import add_holder, find_holder
from decoder.scheduling.instance import NONE, Array, Instance, copy_rows, most_draws
from decoder.scheduling.schedule import DRAW, POOL, SLOT, Schedule, clear

_FEWEST_TASKS, _FEWEST_SKIPPED = 16, 3  # For fewer, copying takes longer than placing.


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
    """It holds no task where a later one can change an earlier one, or where units have more to them than a holder."""
    has_pool_rules = len(instance.absences) or len(instance.stations) or (instance.resources["off_hire"] >= 0).any()
    tasks = len(instance.tasks)
    tasks = 0 if has_pool_rules or len(instance.back_links) or tasks < _FEWEST_TASKS else tasks
    return Decoded(
        np.zeros(tasks, "i4"),
        np.zeros(tasks, GENE),
        np.zeros(len(instance.resources), "i8"),
        np.zeros(2 * tasks, "i8"),
        np.zeros(tasks, SLOT),
        np.zeros(4 * most_draws(instance) if tasks else 0, DRAW),
        np.zeros(1, "i8"),
    )


@inline
def remember(chromosome: Chromosome, schedule: Schedule, decoded: Decoded) -> None:
    """The chromosome that was just decoded."""
    if len(decoded.order) == 0:
        return
    order, count = schedule.sequence, schedule.totals[0].draws
    copy_rows(order, decoded.order, len(order))
    copy_rows(chromosome.genes, decoded.genes, len(order))
    copy_rows(chromosome.levels, decoded.levels, len(decoded.levels))
    copy_rows(schedule.early_edges, decoded.edges, len(decoded.edges))
    copy_rows(schedule.slots, decoded.slots, len(order))
    copy_rows(schedule.draws, decoded.draws, count)
    for resource in range(len(schedule.stocks)):
        for index in range(schedule.stocks[resource].first_holder, schedule.stocks[resource].end_holder):
            holder, rest = schedule.holders[index], decoded.draws[count]
            rest.resource, rest.source, rest.units = resource, holder.task, holder.units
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
    for position in range(placed if len(schedule.lanes) else 0):
        lane = schedule.slots[order[position]].lane
        if lane != NONE:
            schedule.lanes[lane] = order[position]
    for index in range(draws):
        draw = decoded.draws[index]
        if draw.source == POOL:
            schedule.holders[schedule.stocks[draw.resource].first_holder].units -= draw.units
    for index in range(draws, decoded.count[0]):
        draw = decoded.draws[index]
        if draw.source != POOL and decoded.slots[draw.source].first_draw < draws:
            _give_back(instance, schedule, draw.source, draw.resource, draw.units)
    return placed


@inline
def _common_start(chromosome: Chromosome, order: Array, decoded: Decoded) -> int:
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
    holder = find_holder(schedule, resource, task)
    if holder == NONE:
        add_holder(instance, schedule, task, resource, units)
    else:
        schedule.holders[holder].units += units
