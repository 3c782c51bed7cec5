"""A choice of one option for each node of a network: its dates and its cost, and two ways to improve it."""

from typing import NamedTuple

import numpy as np

from decoder.compiling.jit import also_inline, inline, kernel
from decoder.relaxation.closure import Closure, add_rule, is_chosen, set_saving, solve
from decoder.relaxation.network import Network
from decoder.scheduling.instance import BACKWARD, FORWARD, NEVER, Array, Row, copy_rows, record

FIGURES = record(duration="i8", cost="f8")


class Choice(NamedTuple):
    options: Array  # by node
    edges: Array  # by direction: the early dates, and the late ones mirrored in time
    figures: Array  # one row


def new_choices(network: Network, count: int) -> Choice:
    """Room for so many, of which `choice_at` gives one."""
    nodes = len(network.nodes)
    return Choice(np.zeros((count, nodes), "i4"), np.zeros((count, 2, 2 * nodes), "i8"), np.zeros((count, 1), FIGURES))


@also_inline
def choice_at(choices: Choice, index: int) -> Choice:
    return Choice(choices.options[index], choices.edges[index], choices.figures[index])


@kernel
def copy_choice(source: Choice, target: Choice) -> None:
    copy_rows(source.options, target.options, len(source.options))
    for direction in range(2):
        copy_rows(source.edges[direction], target.edges[direction], 2 * len(source.options))
    copy_rows(source.figures, target.figures, 1)


@inline
def early_start(choice: Choice, node: int) -> int:
    return choice.edges[FORWARD, 2 * node]


@inline
def late_start(choice: Choice, node: int) -> int:
    return -choice.edges[BACKWARD, 2 * node + 1]


@inline
def _awaited(network: Network, choice: Choice, direction: int, node: int) -> tuple[int, int]:
    """The moments from which the node's arcs let it start, and finish."""
    start = -NEVER
    finish = -NEVER
    for index in range(network.arc_bounds[direction, node], network.arc_bounds[direction, node + 1]):
        arc = network.arcs[direction, index]
        moment = choice.edges[direction, arc.edge] + arc.lag
        start = max(start, -NEVER if arc.to_finish else moment)
        finish = max(finish, moment if arc.to_finish else -NEVER)
    return start, finish


@inline
def _first_start(option: Row, direction: int, start: int, finish: int) -> int:
    """In this option, for a node that may start and finish from these moments on."""
    by_window = option.earliest if direction == FORWARD else -option.latest - option.length
    return max(start, finish - option.length, by_window)


@inline
def _place(choice: Choice, direction: int, node: int, start: int, length: int) -> None:
    choice.edges[direction, 2 * node] = start
    choice.edges[direction, 2 * node + 1] = start + length


@inline
def _date_cost(node: Row, start: int) -> float:
    return node.rate * start + node.late_rate * max(0, start - node.due)


@kernel
def _set_early_dates(network: Network, choice: Choice) -> None:
    for node in network.order:
        option = network.options[choice.options[node]]
        start, finish = _awaited(network, choice, FORWARD, node)
        _place(choice, FORWARD, node, _first_start(option, FORWARD, start, finish), option.length)
    choice.figures[0].duration = early_start(choice, len(network.nodes) - 1)


@kernel
def _set_late_dates(network: Network, choice: Choice, deadline: int) -> None:
    """A milestone that is paid for may be later than its early date only by as much as the end may."""
    slip = max(0, deadline - choice.figures[0].duration)
    for position in range(len(network.order) - 1, -1, -1):
        node = network.order[position]
        row = network.nodes[node]
        last_finish = deadline
        if row.rate > 0:
            last_finish = min(deadline, early_start(choice, node) + slip)
        elif row.late_rate > 0:
            last_finish = min(deadline, max(early_start(choice, node) + slip, row.due))
        option = network.options[choice.options[node]]
        start, finish = _awaited(network, choice, BACKWARD, node)
        start = max(start, -last_finish)
        _place(choice, BACKWARD, node, _first_start(option, BACKWARD, start, finish), option.length)


@kernel
def evaluate(network: Network, choice: Choice) -> None:
    """Works out the dates and the figures. An opening is priced at its late date."""
    _set_early_dates(network, choice)
    _set_late_dates(network, choice, choice.figures[0].duration)
    cost = 0.0
    for node in range(len(network.nodes)):
        row = network.nodes[node]
        option = network.options[choice.options[node]]
        start = early_start(choice, node)
        cost += option.cost + network.miss_price * max(0, start - option.latest)
        cost += _date_cost(row, max(start, late_start(choice, node)) if row.rate < 0 else start)
    choice.figures[0].cost = cost


@kernel
def fit(network: Network, choice: Choice, deadline: int, is_favoured: Array, direction: int) -> None:
    """Gives each node in turn its cheapest option that ends all work by the deadline, or else comes nearest to that.

    Nodes earlier in the `direction` have first call on the float. An option that `is_favoured` counts as cheapest.
    """
    _set_early_dates(network, choice)
    _set_late_dates(network, choice, deadline)
    opposite = 1 - direction
    count = len(network.order)
    for position in range(count):
        node = network.order[position if direction == FORWARD else count - 1 - position]
        row = network.nodes[node]
        start, finish = _awaited(network, choice, direction, node)
        if direction == BACKWARD:
            start = max(start, -deadline)
            if row.rate > 0 or row.late_rate > 0:
                start = max(start, choice.edges[BACKWARD, 2 * node])
        if row.end_option - row.first_option > 1:
            other_start, other_finish = _awaited(network, choice, opposite, node)
            least = np.inf
            for index in range(row.first_option, row.end_option):
                option = network.options[index]
                before = _first_start(option, direction, start, finish)
                behind = _first_start(option, opposite, other_start, other_finish)
                overrun = max(0, before + option.length + behind)
                cost = -network.miss_price / 2 if is_favoured[index] else option.cost
                price = cost + 2 * network.miss_price * overrun
                if price < least:
                    least = price
                    choice.options[node] = index
        option = network.options[choice.options[node]]
        _place(choice, direction, node, _first_start(option, direction, start, finish), option.length)


@kernel
def splice(network: Network, mother: Choice, father: Choice, starts: Array, deadline: int, closure: Closure) -> bool:
    """Gives the mother the father's options wherever that makes the cheapest mix of the two that meets the deadline.

    `starts` has dates for each parent that keep the arcs. A node takes its option and its date from the same parent.
    Where an arc would break between the dates of different parents, both its nodes must follow the one.
    Returns whether any option has changed.
    """
    nodes = network.nodes
    for node in range(len(nodes)):
        hers = _price(network, mother, node, starts[0, node], deadline)
        his = _price(network, father, node, starts[1, node], deadline)
        set_saving(closure, node, hers - his)
    rules = 0
    for node in range(len(nodes)):
        her_length = network.options[mother.options[node]].length
        his_length = network.options[father.options[node]].length
        for index in range(network.arc_bounds[FORWARD, node], network.arc_bounds[FORWARD, node + 1]):
            arc = network.arcs[FORWARD, index]
            earlier = arc.edge >> 1
            she_asks = _edge(network, mother, starts[0], arc.edge) + arc.lag
            he_asks = _edge(network, father, starts[1], arc.edge) + arc.lag
            if he_asks > starts[0, node] + arc.to_finish * her_length:
                add_rule(closure, rules, earlier, node)
                rules += 1
            elif she_asks > starts[1, node] + arc.to_finish * his_length:
                add_rule(closure, rules, node, earlier)
                rules += 1
    solve(closure)
    has_changed = False
    for node in range(len(nodes)):
        if is_chosen(closure, node) and mother.options[node] != father.options[node]:
            mother.options[node] = father.options[node]
            has_changed = True
    return has_changed


@inline
def _edge(network: Network, choice: Choice, starts: Array, edge: int) -> int:
    return starts[edge >> 1] + (edge & 1) * network.options[choice.options[edge >> 1]].length


@inline
def _price(network: Network, choice: Choice, node: int, start: int, deadline: int) -> float:
    """Of a node that starts then."""
    option = network.options[choice.options[node]]
    misses = start < option.earliest or start > option.latest or start + option.length > deadline
    return option.cost + _date_cost(network.nodes[node], start) + network.miss_price * misses
