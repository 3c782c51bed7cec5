"""Sorting a list of tasks, and mending it so that each task follows those it is linked to."""

from typing import NamedTuple

import numpy as np

from decoder.compiling.jit import entry, kernel
from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.instance import FORWARD, NONE, Array, Instance


class Scratch(NamedTuple):
    """The work arrays for sorting and mending a list."""

    tasks: Array
    stack: Array
    cursor: Array  # by task: its next link to look at while it awaits its place, else NONE
    keys: Array  # by task


def new_scratch(instance: Instance) -> Scratch:
    count = len(instance.tasks)
    return Scratch(
        tasks=np.zeros(count, "i4"),
        stack=np.zeros(count, "i4"),
        cursor=np.full(count, NONE, "i4"),
        keys=np.zeros(count),
    )


@kernel
def mend(instance: Instance, chromosome: Chromosome, first: int, end: int, direction: int, scratch: Scratch) -> None:
    """Reorders the list from `first` to `end` so that each task follows those it is linked to.

    Forward, it pulls awaited tasks ahead of those that wait; backward, it pushes waiting tasks behind. It is a search
    in depth, which writes a task once all that its links lead to are written.
    """
    order = chromosome.order
    cursor = scratch.cursor
    stack = scratch.stack
    bounds = instance.link_bounds[direction]
    for position in range(first, end):
        task = order[position]
        scratch.tasks[position] = task
        cursor[task] = bounds[task]

    is_forward = direction == FORWARD
    stride = 1 if is_forward else -1
    start = first if is_forward else end - 1
    written = start
    for offset in range(end - first):
        root = scratch.tasks[start + stride * offset]
        if cursor[root] == NONE:
            continue  # An earlier task has pulled it along.
        stack[0] = root
        depth = 1
        while depth:
            task = stack[depth - 1]
            if cursor[task] == bounds[task + 1]:
                order[written] = task
                cursor[task] = NONE
                written += stride
                depth -= 1
                continue
            link = instance.links[direction, cursor[task]]
            other = link.edge >> 1
            cursor[task] += 1
            if cursor[other] == NONE:
                continue  # It is written, or lies outside the stretch.
            later = task if is_forward else other
            if not (link.loose and chromosome.genes[later].overtakes):
                stack[depth] = other
                depth += 1


@kernel
def sort_by_key(order: Array, count: int, keys: Array, spare: Array) -> None:
    """Sorts the first `count` entries by their keys, keeping the order of ties: a merge sort from the bottom up."""
    width = 1
    while width < count:
        for first in range(0, count - width, 2 * width):
            middle = first + width
            end = min(first + 2 * width, count)
            if keys[order[middle - 1]] <= keys[order[middle]]:
                continue  # The two runs are in order already.
            for index in range(first, middle):
                spare[index] = order[index]
            left = first
            right = middle
            written = first
            while left < middle:
                if right < end and keys[order[right]] < keys[spare[left]]:
                    order[written] = order[right]
                    right += 1
                else:
                    order[written] = spare[left]
                    left += 1
                written += 1
        width *= 2


@entry
def arrange(instance: Instance, chromosome: Chromosome, direction: int, scratch: Scratch) -> None:
    """Orders the tasks by `scratch.keys`, as far as the links allow."""
    sort_by_key(chromosome.order, len(chromosome.order), scratch.keys, scratch.tasks)
    mend(instance, chromosome, 0, len(chromosome.order), direction, scratch)
