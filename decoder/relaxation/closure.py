"""The cheapest set of nodes that is closed under rules of the form "with this one, also that one".

It is a minimum cut (Picard, 1976). The nodes that save money send it along the rules to those that cost money, by
Dinic's method. What can still be reached from a node with savings left is the set.
"""

import math
from typing import NamedTuple

import numpy as np

from decoder.compiling.jit import inline, kernel
from decoder.scheduling.instance import NONE, Array, record

# `depth` counts the pipes from the nearest node with savings. It is NONE where none reaches.
VERTEX = record(saving="f8", first_pipe="i4", next_pipe="i4", depth="i4")
# Rule n is pipe 2 * n, which takes any amount. Pipe 2 * n + 1 runs back, and takes what the rule has carried.
PIPE = record(room="f8", head="i4", sibling="i4")

_TRIFLE = 1e-7


class Closure(NamedTuple):
    vertices: Array
    pipes: Array
    queue: Array
    path: Array


def new_closure(nodes: int, most_rules: int) -> Closure:
    return Closure(
        np.zeros(nodes, VERTEX), np.zeros(2 * most_rules, PIPE), np.zeros(nodes, "i4"), np.zeros(nodes, "i4")
    )


@inline
def set_saving(closure: Closure, node: int, saving: float) -> None:
    """Begins a node afresh, with no rules. A cost is a negative saving."""
    closure.vertices[node].saving = saving
    closure.vertices[node].first_pipe = NONE


@inline
def add_rule(closure: Closure, number: int, node: int, required: int) -> None:
    _lay_pipe(closure, 2 * number, node, required, math.inf)
    _lay_pipe(closure, 2 * number + 1, required, node, 0.0)


@inline
def is_chosen(closure: Closure, node: int) -> bool:
    return bool(closure.vertices[node].depth != NONE)


@kernel
def solve(closure: Closure) -> None:
    """Finds the smallest of the cheapest sets. `is_chosen` then tells its members."""
    while True:
        sources, reaches_cost = _set_depths(closure)
        if not reaches_cost:
            return
        for index in range(sources):
            _send_from(closure, closure.queue[index])


@inline
def _lay_pipe(closure: Closure, number: int, tail: int, head: int, room: float) -> None:
    pipe = closure.pipes[number]
    pipe.room = room
    pipe.head = head
    pipe.sibling = closure.vertices[tail].first_pipe
    closure.vertices[tail].first_pipe = number


@inline
def _set_depths(closure: Closure) -> tuple[int, bool]:
    """A search in breadth. Returns how many nodes with savings head the queue, and whether they reach a cost."""
    vertices = closure.vertices
    queued = 0
    for node in range(len(vertices)):
        vertices[node].depth = NONE
        if vertices[node].saving > _TRIFLE:
            vertices[node].depth = 0
            closure.queue[queued] = node
            queued += 1
    sources = queued
    reaches_cost = False
    place = 0
    while place < queued:
        vertex = vertices[closure.queue[place]]
        place += 1
        reaches_cost |= vertex.saving < -_TRIFLE
        vertex.next_pipe = vertex.first_pipe
        number = vertex.first_pipe
        while number != NONE:
            pipe = closure.pipes[number]
            if pipe.room > _TRIFLE and vertices[pipe.head].depth == NONE:
                vertices[pipe.head].depth = vertex.depth + 1
                closure.queue[queued] = pipe.head
                queued += 1
            number = pipe.sibling
    return sources, reaches_cost


@inline
def _send_from(closure: Closure, source: int) -> None:
    """Sends a node's savings ever deeper, until they are spent or every way is blocked."""
    vertices = closure.vertices
    pipes = closure.pipes
    node = source
    steps = 0
    while vertices[source].saving > _TRIFLE:
        vertex = vertices[node]
        if vertex.saving < -_TRIFLE:
            steps = _send_along_path(closure, source, node, steps)
        elif vertex.next_pipe == NONE:
            if steps == 0:
                return
            steps -= 1
            behind = vertices[pipes[closure.path[steps] ^ 1].head]
            behind.next_pipe = pipes[behind.next_pipe].sibling
        else:
            pipe = pipes[vertex.next_pipe]
            if pipe.room > _TRIFLE and vertices[pipe.head].depth == vertex.depth + 1:
                closure.path[steps] = vertex.next_pipe
                steps += 1
            else:
                vertex.next_pipe = pipe.sibling
        node = pipes[closure.path[steps - 1]].head if steps else source


@inline
def _send_along_path(closure: Closure, source: int, sink: int, steps: int) -> int:
    """Sends all that fits. Returns how many steps of the path still have room."""
    pipes = closure.pipes
    amount = min(closure.vertices[source].saving, -closure.vertices[sink].saving)
    for step in range(steps):
        amount = min(amount, pipes[closure.path[step]].room)
    closure.vertices[source].saving -= amount
    closure.vertices[sink].saving += amount
    open_steps = steps
    for step in range(steps):
        pipes[closure.path[step]].room -= amount
        pipes[closure.path[step] ^ 1].room += amount
        if pipes[closure.path[step]].room <= _TRIFLE:
            open_steps = min(open_steps, step)
    return open_steps
