"""Zou and Zhou's operators. Here a chromosome's `order` holds each task's priority number."""

from decoder.compiling.jit import entry, inline, kernel
from decoder.compiling.random_numbers import below, other_than, uniform
from decoder.scheduling.chromosome import Chromosome, copy_genes
from decoder.scheduling.generation.published import decode_as_published
from decoder.scheduling.instance import BACKWARD, FORWARD, Array, Instance
from decoder.scheduling.ordering import Scratch
from decoder.scheduling.schedule import Schedule
from islands.search.nsga2 import tournament
from islands.search.population import Population, chromosome_at, enrol, enrol_misfit
from islands.search.repair import repair

_CROSSOVER = 0.9
_MUTATION = 0.5  # the chance of a new mode, and that of a swap of two priorities
_LEVEL_MUTATION = 0.1  # for each resource
_EXCHANGED_PRIORITIES = 5


@entry
def breed(
    instance: Instance, population: Population, block: Array, living: int, slots: Array, scratch: Scratch, rng: Array
) -> None:
    """Fills `slots` with children. `block` holds the lowest and the highest levels."""
    for slot in slots:
        child = chromosome_at(population, slot)
        copy_genes(chromosome_at(population, tournament(population, living, rng)), child)
        if uniform(rng) < _CROSSOVER:
            father = chromosome_at(population, tournament(population, living, rng))
            cross(child, father, scratch.tasks, rng)
        mutate(instance, child, block, rng)


@inline
def cross(child: Chromosome, father: Chromosome, owners: Array, rng: Array) -> None:
    """Gives a copy of the mother the father's modes from a random task on, and his priorities for a few tasks."""
    priorities = child.order
    for task in range(below(rng, len(priorities)), len(priorities)):
        child.genes[task] = father.genes[task]
    for task in range(len(priorities)):
        owners[priorities[task]] = task
    for _ in range(_EXCHANGED_PRIORITIES):
        task = below(rng, len(priorities))
        old = priorities[task]
        new = father.order[task]
        # No two tasks may have the same priority, so the one that had the new one takes the old.
        other = owners[new]
        priorities[other] = old
        owners[old] = other
        priorities[task] = new
        owners[new] = task


@inline
def mutate(instance: Instance, child: Chromosome, block: Array, rng: Array) -> None:
    """May change one task's mode, swap two tasks' priorities, and draw each level afresh."""
    tasks = len(child.order)
    if uniform(rng) < _MUTATION:
        task = below(rng, tasks)
        row = instance.tasks[task]
        gene = child.genes[task]
        gene.mode = other_than(rng, gene.mode, row.end_mode - row.first_mode)
    if uniform(rng) < _MUTATION:
        first = below(rng, tasks)
        second = below(rng, tasks)
        child.order[first], child.order[second] = child.order[second], child.order[first]
    for resource in range(len(child.levels)):
        if uniform(rng) < _LEVEL_MUTATION:
            lowest = block[0, resource]
            highest = block[1, resource]
            child.levels[resource] = lowest + below(rng, highest - lowest + 1)


@entry
def evaluate(
    instance: Instance,
    population: Population,
    slots: Array,
    schedule: Schedule,
    scratch: Scratch,
    order: Array,
    adjacent: bool,
    rng: Array,
) -> None:
    """Repairs, decodes and enrols the chromosomes in these slots. `order` is a work array."""
    for slot in slots:
        chromosome = chromosome_at(population, slot)
        excess = repair(instance, chromosome, schedule, rng)
        if excess == 0:
            list_by_priority(instance, chromosome.order, order, scratch)
            listed = Chromosome(order, chromosome.genes, chromosome.levels, chromosome.route_bounds, chromosome.routes)
            decode_as_published(instance, listed, schedule, adjacent)
            enrol(population, slot, schedule.totals[0].duration, schedule.totals[0].cost, 0.0)
        else:
            enrol_misfit(population, slot, excess)


@entry
def list_by_priority(instance: Instance, priorities: Array, order: Array, scratch: Scratch) -> None:
    """Lists the tasks by always taking the one of highest priority whose predecessors are listed."""
    waiting = scratch.tasks  # by task: its predecessors that are not listed yet
    heap = scratch.stack
    size = 0
    for task in range(len(order)):
        waiting[task] = instance.link_bounds[FORWARD, task + 1] - instance.link_bounds[FORWARD, task]
        if waiting[task] == 0:
            size = _push(heap, size, priorities, task)
    for position in range(len(order)):
        task = heap[0]
        order[position] = task
        size = _pop(heap, size, priorities)
        for index in range(instance.link_bounds[BACKWARD, task], instance.link_bounds[BACKWARD, task + 1]):
            later = instance.links[BACKWARD, index].edge >> 1
            waiting[later] -= 1
            if waiting[later] == 0:
                size = _push(heap, size, priorities, later)


@kernel
def _push(heap: Array, size: int, priorities: Array, task: int) -> int:
    """Adds a task to a binary heap that has the highest priority on top, and returns the new size."""
    place = size
    while place and priorities[heap[(place - 1) // 2]] < priorities[task]:
        heap[place] = heap[(place - 1) // 2]
        place = (place - 1) // 2
    heap[place] = task
    return size + 1


@kernel
def _pop(heap: Array, size: int, priorities: Array) -> int:
    """Removes the top of the heap, and returns the new size."""
    size -= 1
    task = heap[size]
    place = 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and priorities[heap[child + 1]] > priorities[heap[child]]:
            child += 1
        if priorities[heap[child]] < priorities[task]:
            break
        heap[place] = heap[child]
        place = child
    heap[place] = task
    return size
