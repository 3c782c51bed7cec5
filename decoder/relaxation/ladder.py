"""A ladder of deadlines, whose rungs each hold the cheapest choice of modes that is known for theirs.

Choices for nearby deadlines differ in few tasks, so each rung has much to take from its neighbours.
"""

from typing import NamedTuple

import numpy as np

from decoder.compiling.jit import entry, inline, kernel
from decoder.compiling.random_numbers import below, log_uniform, uniform
from decoder.relaxation.choices import (
    Choice,
    choice_at,
    copy_choice,
    early_start,
    evaluate,
    fit,
    late_start,
    new_choices,
    splice,
)
from decoder.relaxation.closure import Closure, new_closure
from decoder.relaxation.network import Network
from decoder.scheduling.instance import NEVER, NONE, Array, copy_rows

# Where fathers come from. The rest are other rungs.
_FROM_THE_MIX = 0.5  # where there is one
_SHAKEN = 0.3  # of the others: the mother, with some tasks sped up at random and the float given out again
_MOST_SHAKEN = 0.2  # of the modes
_NEAR_RUNGS = 3  # A shaken father is for a deadline so near.
_MOST_RUNGS_DOWN = 8  # to a mother that has time to spare


class Ladder(NamedTuple):
    deadlines: Array  # by rung, rising
    rungs: Choice  # An empty one has an infinite cost.
    is_new: Array  # by rung: it has become cheaper
    child: Choice
    father: Choice
    starts: Array  # by parent and node
    is_favoured: Array  # by option
    closure: Closure


def new_ladder(network: Network, deadlines: Array) -> Ladder:
    """It has one more rung, for what is slower than all these."""
    nodes = len(network.nodes)
    rungs = new_choices(network, len(deadlines) + 1)
    rungs.figures["cost"] = np.inf
    return Ladder(
        deadlines=np.append(deadlines, NEVER),
        rungs=rungs,
        is_new=np.zeros(len(deadlines) + 1, bool),
        child=choice_at(new_choices(network, 1), 0),
        father=choice_at(new_choices(network, 1), 0),
        starts=np.zeros((2, nodes), "i8"),
        is_favoured=np.zeros(len(network.options), bool),
        closure=new_closure(nodes, network.arcs.shape[1]),
    )


@entry
def take_in(network: Network, ladder: Ladder, options: Array) -> int:
    """Puts a choice on its rung, if it is the cheapest there. Returns its duration."""
    copy_rows(options, ladder.child.options, len(options))
    _offer(network, ladder, ladder.child)
    return int(ladder.child.figures[0].duration)


@entry
def climb(network: Network, ladder: Ladder, mix: Array, steps: int, rng: Array) -> None:
    """Each step splices a father into a mother, for a random rung. Some rung must be filled. `mix` may be empty."""
    child = ladder.child
    if len(mix):  # Where overheads make an earlier end pay, it must not be fitted to a deadline.
        _round(network, mix, child, rng)
        _offer(network, ladder, child)
    for _ in range(steps):
        rung = below(rng, len(ladder.deadlines) - 1)
        deadline = ladder.deadlines[rung]
        _choose_father(network, ladder, mix, rung, rng)
        mother = _best_by(ladder, rung - below(rng, 2) * log_uniform(rng, _MOST_RUNGS_DOWN))

        # Both parents' tasks lie equally far through their float. Each parent begins on time or ends on the deadline.
        lateness = min(max(3 * uniform(rng) - 1, 0.0), 1.0)
        _set_starts(mother, ladder.starts[0], lateness, below(rng, 2) * deadline)
        _set_starts(ladder.father, ladder.starts[1], lateness, below(rng, 2) * deadline)

        copy_rows(mother.options, child.options, len(child.options))
        if splice(network, child, ladder.father, ladder.starts, deadline, ladder.closure):
            fit(network, child, deadline, ladder.is_favoured, below(rng, 2))
            _offer(network, ladder, child)


@inline
def _choose_father(network: Network, ladder: Ladder, mix: Array, rung: int, rng: Array) -> None:
    father = ladder.father
    rungs = len(ladder.deadlines) - 1
    if len(mix) and uniform(rng) < _FROM_THE_MIX:
        _round(network, mix, father, rng)
    elif uniform(rng) < _SHAKEN:
        copy_rows(_best_by(ladder, rung).options, father.options, len(father.options))
        rung = min(max(rung + below(rng, 2 * _NEAR_RUNGS + 1) - _NEAR_RUNGS, 0), rungs - 1)
        share = uniform(rng)
        _favour(ladder, _MOST_SHAKEN * share * share, rng)
        fit(network, father, ladder.deadlines[rung], ladder.is_favoured, below(rng, 2))
        _favour(ladder, 0.0, rng)
    else:
        copy_choice(_best_by(ladder, rung + (2 * below(rng, 2) - 1) * log_uniform(rng, rungs)), father)
        return
    fit(network, father, ladder.deadlines[rung], ladder.is_favoured, below(rng, 2))
    _offer(network, ladder, father)


@kernel
def _offer(network: Network, ladder: Ladder, choice: Choice) -> None:
    """Evaluates a choice, and puts it on its rung unless that holds a cheaper one. So equals drift."""
    evaluate(network, choice)
    figures = choice.figures[0]
    rung = 0
    while ladder.deadlines[rung] < figures.duration:
        rung += 1
    held = ladder.rungs.figures[rung, 0]
    if figures.cost <= held.cost:
        ladder.is_new[rung] |= figures.cost < held.cost
        copy_choice(choice, choice_at(ladder.rungs, rung))


@inline
def _best_by(ladder: Ladder, rung: int) -> Choice:
    """The cheapest on the rungs up to this one or, if they are all empty, the next above them."""
    best = NONE
    least = np.inf
    for other in range(len(ladder.deadlines)):
        cost = ladder.rungs.figures[other, 0].cost
        if cost < least and (other <= rung or best == NONE):
            best = other
            least = cost
    return choice_at(ladder.rungs, best)


@inline
def _round(network: Network, mix: Array, choice: Choice, rng: Array) -> None:
    """Each node takes an option with the chance of its share."""
    for node in range(len(network.nodes)):
        option = network.nodes[node].first_option
        mark = uniform(rng)
        while option + 1 < network.nodes[node].end_option and mark >= mix[option]:
            mark -= mix[option]
            option += 1
        choice.options[node] = option


@kernel
def _favour(ladder: Ladder, share: float, rng: Array) -> None:
    for option in range(len(ladder.is_favoured)):
        ladder.is_favoured[option] = share > 0 and uniform(rng) < share


@kernel
def _set_starts(choice: Choice, starts: Array, lateness: float, end: int) -> None:
    """Each node's start, this share of the way from early to late. With an `end`, all move together to end then."""
    shift = end - choice.figures[0].duration if end else 0
    for node in range(len(starts)):
        early = early_start(choice, node)
        starts[node] = early + int(lateness * max(0, late_start(choice, node) - early)) + shift
