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
from decoder.scheduling.instance import NONE, Array, Row, joined, record

ARC = record(cost="f8", tail="i4", head="i4")
# A node of the spanning tree. Its children are a list that is linked both ways.
NODE = record(
    flow="f8",  # on its arc
    arc="i4",  # the one that joins it to its parent
    parent="i4",
    depth="i4",
    child="i4",  # the first
    sibling="i4",  # the next child of its parent
    prior="i4",  # the one before
    upward="?",  # its arc points to its parent
)

_PIVOTS_PER_CALL = 5000  # Between calls, Python looks at the clock.
_MOST_PIVOTS_PER_NODE = 100
_SPARE_CALLS = 2
_SMALLEST_BLOCK = 10  # arcs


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
    """The cheapest flow on `arcs` that takes each node's supply, or meets its demand if that is negative.

    The root takes or gives what is over, at each node's cost `to_root` or `from_root`.
    """
    root = len(supplies)
    nodes = np.zeros(root + 1, NODE)
    potentials = np.zeros(root + 1)
    arcs = joined([np.zeros(2 * root, ARC), arcs])
    by_node = [np.ascontiguousarray(column, float) for column in (supplies, to_root, from_root)]
    _plant_tree(nodes, potentials, arcs, *by_node)
    for _ in range(_SPARE_CALLS + _MOST_PIVOTS_PER_NODE * len(nodes) // _PIVOTS_PER_CALL):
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
    """Sets the root's arcs and the first tree: a star, in which every node trades with the root alone."""
    root = len(supplies)
    for index in range(root):
        _set_arc(arcs[2 * index], index, root, to_root[index])
        _set_arc(arcs[2 * index + 1], root, index, from_root[index])
        node = nodes[index]
        node.flow = abs(supplies[index])
        node.upward = supplies[index] >= 0
        if node.upward:
            node.arc = 2 * index
            potentials[index] = to_root[index]
        else:
            node.arc = 2 * index + 1
            potentials[index] = -from_root[index]
        node.parent = root
        node.depth = 1
        node.child = NONE
        node.prior = index - 1
        node.sibling = index + 1 if index + 1 < root else NONE


@inline
def _set_arc(arc: Row, tail: int, head: int, cost: float) -> None:
    arc.tail = tail
    arc.head = head
    arc.cost = cost


@entry
def _pivot(nodes: Array, potentials: Array, arcs: Array, tolerance: float, pivots: int) -> int:
    """Improves the tree by up to so many pivots, and returns the value of a `Stop`."""
    block = max(_SMALLEST_BLOCK, int(math.sqrt(len(arcs)) / 2))
    cursor = 0
    for _ in range(pivots):
        entering, reduced_cost, cursor = _entering_arc(potentials, arcs, tolerance, block, cursor)
        if entering == NONE:
            return Stop.OPTIMAL.value
        tail = arcs[entering].tail
        head = arcs[entering].head
        leaving, amount, is_above_tail = _push_round_cycle(nodes, tail, head)
        if leaving == NONE:
            return Stop.UNBOUNDED.value
        # The subtree that the leaving arc cuts off now hangs from the entering one.
        if is_above_tail:
            _rehang(nodes, tail, head, leaving, entering, amount, True)
            _shift_subtree(nodes, potentials, tail, reduced_cost)
        else:
            _rehang(nodes, head, tail, leaving, entering, amount, False)
            _shift_subtree(nodes, potentials, head, -reduced_cost)
    return Stop.PIVOT_LIMIT.value


@inline
def _entering_arc(potentials: Array, arcs: Array, tolerance: float, block: int, cursor: int) -> tuple[int, float, int]:
    """The arc with the lowest reduced cost in the first block from `cursor` on that has a negative one, or NONE.

    Also returns that cost, and where the next search begins.
    """
    entering = NONE
    lowest = -tolerance
    seen = 0
    while entering == NONE and seen < len(arcs):
        end = min(cursor + block, len(arcs))
        for index in range(cursor, end):
            reduced = arcs[index].cost + potentials[arcs[index].head] - potentials[arcs[index].tail]
            if reduced < lowest:
                entering = index
                lowest = reduced
        seen += end - cursor
        cursor = end % len(arcs)
    return entering, lowest, cursor


@inline
def _push_round_cycle(nodes: Array, tail: int, head: int) -> tuple[int, float, bool]:
    """Sends as much as can go round the cycle that an arc from `tail` to `head` closes in the tree.

    Returns the node whose arc runs dry, the amount sent, and whether that node is above the tail.
    """
    # Climb from both ends to where they meet. Only arcs that point against the cycle can run dry, and of those that
    # tie, the last on the way round from the top leaves: that keeps the tree strongly feasible.
    above_tail = tail
    above_head = head
    tail_node = NONE
    head_node = NONE
    tail_room = math.inf
    head_room = math.inf
    while above_tail != above_head:
        if nodes[above_tail].depth >= nodes[above_head].depth:
            node = nodes[above_tail]
            if node.upward and node.flow < tail_room:
                tail_node = above_tail
                tail_room = node.flow
            above_tail = node.parent
        else:
            node = nodes[above_head]
            if not node.upward and node.flow <= head_room:
                head_node = above_head
                head_room = node.flow
            above_head = node.parent

    top = above_tail
    amount = min(tail_room, head_room)
    if amount:
        _send_up(nodes, tail, top, -amount)
        _send_up(nodes, head, top, amount)
    if tail_room < head_room:
        return tail_node, amount, True
    return head_node, amount, False


@inline
def _send_up(nodes: Array, node: int, top: int, amount: float) -> None:
    """Sends an amount along the tree from a node up to `top`."""
    while node != top:
        nodes[node].flow += amount if nodes[node].upward else -amount
        node = nodes[node].parent


@inline
def _rehang(nodes: Array, node: int, parent: int, last: int, arc: int, flow: float, upward: bool) -> None:
    """Hangs `node` from `parent` by a new arc, turning round the path from it up to `last`."""
    while parent != last:
        row = nodes[node]
        # Its old parent is next to be hung, from this node and by the arc that joined them.
        next_step = (row.parent, row.arc, row.flow, not row.upward)
        _detach(nodes, node)
        _attach(nodes, node, parent)
        row.arc = arc
        row.flow = flow
        row.upward = upward
        parent = node
        node, arc, flow, upward = next_step


@inline
def _detach(nodes: Array, node: int) -> None:
    """Takes a node out of its parent's children."""
    row = nodes[node]
    if row.prior == NONE:
        nodes[row.parent].child = row.sibling
    else:
        nodes[row.prior].sibling = row.sibling
    if row.sibling != NONE:
        nodes[row.sibling].prior = row.prior


@inline
def _attach(nodes: Array, node: int, parent: int) -> None:
    """Makes a node the first child of `parent`."""
    row = nodes[node]
    row.parent = parent
    row.prior = NONE
    row.sibling = nodes[parent].child
    nodes[parent].child = node
    if row.sibling != NONE:
        nodes[row.sibling].prior = node


@inline
def _shift_subtree(nodes: Array, potentials: Array, top: int, change: float) -> None:
    """Adds `change` to the potentials of `top` and all below it, and sets their depths anew."""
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
