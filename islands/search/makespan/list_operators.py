"""Crossover and mutation of activity lists, where only the duration counts."""

from decoder.compiling.jit import inline, kernel
from decoder.compiling.random_numbers import below, log_uniform
from decoder.scheduling.chromosome import Chromosome, copy_genes
from decoder.scheduling.instance import FORWARD, Array, Instance
from decoder.scheduling.ordering import Scratch, mend

_MOST_SHIFTS = 3
_LONGEST_SHIFT = 40  # places in the list
_LOOKS_FOR_CRITICAL = 20


@kernel
def cross_lists(mother: Chromosome, father: Chromosome, child: Chromosome, first: int, end: int, taken: Array) -> None:
    """Two-point crossover: the mother's list, with the places from `first` to `end` filled from the father's."""
    copy_genes(mother, child)
    for position in range(len(child.order)):
        taken[mother.order[position]] = position < first
    written = first
    for task in father.order:
        if written < end and not taken[task]:
            child.order[written] = task
            child.genes[task] = father.genes[task]
            taken[task] = True
            written += 1
    for task in mother.order:
        child.genes[task].hold = 0  # A parent's holds suit its own list alone.
        if not taken[task]:
            child.order[written] = task
            written += 1


@inline
def critical_position(chromosome: Chromosome, rng: Array) -> int:
    """A random place in the list. If a few looks find a critical task, it is that one's."""
    position = below(rng, len(chromosome.order))
    for _ in range(_LOOKS_FOR_CRITICAL):
        if chromosome.genes[chromosome.order[position]].is_critical:
            break
        position = below(rng, len(chromosome.order))
    return position


@kernel
def shift_tasks(instance: Instance, child: Chromosome, scratch: Scratch, rng: Array) -> None:
    """Moves a few tasks some way up or down the list, each with those that its links drag along."""
    order = child.order
    for _ in range(log_uniform(rng, _MOST_SHIFTS)):
        origin = critical_position(child, rng)
        direction = below(rng, 2)
        distance = 1 + below(rng, min(len(order) // 2, _LONGEST_SHIFT))
        stride = -1 if direction == FORWARD else 1
        target = min(max(origin + stride * distance, 0), len(order) - 1)
        task = order[origin]
        for position in range(origin, target, stride):
            order[position] = order[position + stride]
        order[target] = task
        mend(instance, child, min(origin, target), max(origin, target) + 1, direction, scratch)
