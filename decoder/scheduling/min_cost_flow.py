"""Min-cost flow by the network simplex method, for arcs without capacities.

It prices by blocks and keeps its trees strongly feasible.
The last node is the root. Node n has an arc to the root at position 2 * n and one from it at 2 * n + 1.
"""

import math
from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from decoder.compiling.jit import entry, inline
from decoder.scheduling.instance import NONE, Array, joined, record

ARC = record(cost="f8", tail="i4", head="i4")
NODE = record(flow="f8", arc="i4", parent="i4", depth="i4", child="i4", sibling="i4", prior="i4", upward="?")

_PIVOTS_PER_CALL = 5000


class Stop(IntEnum):
    OPTIMAL = 0
    UNBOUNDED = 1  # a cycle of arcs has a negative cost
    PIVOT_LIMIT = 2
    OUT_OF_TIME = 3


class Flow(NamedTuple):
    """The last tree's solution, which is the cheapest only where `stop` says so."""

    stop: Stop
    flows: Array
    potentials: Array  # no arc has cost + potential of head - potential of tail below 0, and the root's is 0


def make_arcs(tails: Array, heads: Array, costs: Array) -> Array:
    arcs = np.empty(len(tails), ARC)
    arcs["tail"], arcs["head"], arcs["cost"] = tails, heads, costs
    return arcs


def cheapest_flow(
    supplies: Array, to_root: Array, from_root: Array, arcs: Array, tolerance: float, in_time: Callable[[], bool]
) -> Flow:
    """The root takes or gives what is over. The flows returned are those of `arcs`."""
    root = len(supplies)
    nodes, potentials, arcs = np.zeros(root + 1, NODE), np.zeros(root + 1), joined([np.zeros(2 * root, ARC), arcs])
    _plant_tree(nodes, potentials, arcs, *(np.ascontiguousarray(own, float) for own in (supplies, to_root, from_root)))
    for _ in range(2 + 100 * len(nodes) // _PIVOTS_PER_CALL):
        stop = Stop(_pivot(nodes, potentials, arcs, tolerance, _PIVOTS_PER_CALL)) if in_time() else Stop.OUT_OF_TIME
        if stop != Stop.PIVOT_LIMIT:
            break
    flows = np.zeros(len(arcs))
    flows[nodes["arc"][:root]] = nodes["flow"][:root]
    return Flow(stop, flows[2 * root :], potentials[:root])


@entry
def _plant_tree(
    nodes: Array, potentials: Array, arcs: Array, supplies: Array, to_root: Array, from_root: Array
) -> None:
    """The first tree is a star, in which every node trades with the root alone."""
    root = len(supplies)
    for index in range(root):
        node, up, down = nodes[index], arcs[2 * index], arcs[2 * index + 1]
        up.tail, up.head, up.cost = index, root, to_root[index]
        down.tail, down.head, down.cost = root, index, from_root[index]
        node.upward, node.flow = supplies[index] >= 0, abs(supplies[index])
        node.arc, potentials[index] = (2 * index, up.cost) if node.upward else (2 * index + 1, -down.cost)
        node.parent, node.depth, node.child = root, 1, NONE
        node.prior, node.sibling = index - 1, index + 1 if index + 1 < root else NONE


@entry
def _pivot(nodes: Array, potentials: Array, arcs: Array, tolerance: float, pivots: int) -> int:
    block, cursor = max(10, int(math.sqrt(len(arcs)) / 2)), 0
    for _ in range(pivots):
        entering, lowest, seen = NONE, -tolerance, 0
        while entering == NONE and seen < len(arcs):
            end = min(cursor + block, len(arcs))
            for index in range(cursor, end):
                reduced = arcs[index].cost + potentials[arcs[index].head] - potentials[arcs[index].tail]
                if reduced < lowest:
                    entering, lowest = index, reduced
            seen += end - cursor
            cursor = end % len(arcs)
        if entering == NONE:
            return Stop.OPTIMAL.value
        tail, head = arcs[entering].tail, arcs[entering].head
        leaving, amount, tail_side = _push_round_cycle(nodes, tail, head)
        if leaving == NONE:
            return Stop.UNBOUNDED.value
        top = tail if tail_side else head
        _rehang(nodes, top, head if tail_side else tail, leaving, entering, amount, tail_side)
        _shift_subtree(nodes, potentials, top, lowest if tail_side else -lowest)
    return Stop.PIVOT_LIMIT.value


@inline
def _push_round_cycle(nodes: Array, tail: int, head: int) -> tuple[int, float, bool]:
    """Returns the node whose arc runs dry, the amount sent, and whether that node is above the tail."""
    a, b = tail, head
    tail_node, tail_room, head_node, head_room = NONE, math.inf, NONE, math.inf
    while a != b:
        if nodes[a].depth >= nodes[b].depth:
            if nodes[a].upward and nodes[a].flow < tail_room:
                tail_node, tail_room = a, nodes[a].flow
            a = nodes[a].parent
        else:
            if not nodes[b].upward and nodes[b].flow <= head_room:
                head_node, head_room = b, nodes[b].flow
            b = nodes[b].parent
    amount = min(tail_room, head_room)
    while amount and tail != a:
        nodes[tail].flow += -amount if nodes[tail].upward else amount
        tail = nodes[tail].parent
    while amount and head != a:
        nodes[head].flow += amount if nodes[head].upward else -amount
        head = nodes[head].parent
    return (tail_node, amount, True) if tail_room < head_room else (head_node, amount, False)


@inline
def _rehang(nodes: Array, node: int, parent: int, last: int, arc: int, flow: float, upward: bool) -> None:
    """Hangs `node` from `parent`, turning round the path from it up to `last`."""
    while parent != last:
        row = nodes[node]
        old = row.parent, row.arc, row.flow, not row.upward
        if row.prior == NONE:
            nodes[row.parent].child = row.sibling
        else:
            nodes[row.prior].sibling = row.sibling
        if row.sibling != NONE:
            nodes[row.sibling].prior = row.prior
        row.parent, row.arc, row.flow, row.upward = parent, arc, flow, upward
        row.prior, row.sibling, nodes[parent].child = NONE, nodes[parent].child, node
        if row.sibling != NONE:
            nodes[row.sibling].prior = node
        parent = node
        node, arc, flow, upward = old


@inline
def _shift_subtree(nodes: Array, potentials: Array, top: int, change: float) -> None:
    node = top
    while True:
        potentials[node] += change
        nodes[node].depth = nodes[nodes[node].parent].depth + 1
        if nodes[node].child != NONE:
            node = nodes[node].child
            continue
        while node != top and nodes[node].sibling == NONE:
            node = nodes[node].parent
        if node == top:
            return
        node = nodes[node].sibling
