"""Children made by dispatching forward and backward in turn (after Li and Willis, 1992).

Each pass takes its latest starts from the passes in the other direction, so they come to allow for the queues.
Justification only closes gaps; this also reorders a whole network at once, which no crossover of a long list does.
"""

from typing import NamedTuple

import numpy as np

from decoder.compiling.random_numbers import about_normal, on_log_scale
from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.generation.dispatching import Urgency, dispatch
from decoder.scheduling.instance import BACKWARD, FORWARD, Instance
from islands.search.allocator import Terms
from islands.search.deme import Deme
from islands.search.dispatch_rules import DISPATCH_PRICE
from islands.search.makespan.forward_backward import pack_member
from islands.search.messages import Kind
from islands.search.operators.operator import Operator
from islands.search.parameters import OVERHEAD_TASKS
from islands.search.strategies import MakespanStrategy, Strategy

_TURNS = 16
_TASKS_A_CALL = 600  # Calling from Python takes as long as placing so many tasks.
_SLACK_WEIGHTS = 0.02, 0.6
_SPAN_WEIGHTS = 0.1, 0.7
_LEARNING_RATES = 0.15, 1.0
_VARIATION = 0.12
_FRESH_WEIGHTS = 0.15  # the share of children that try any weights, and not those near the last to gain


class Weights(NamedTuple):
    """Each runs from 0 to 1 over its range."""

    slack: float
    span: float
    learning: float


class Redispatching(Operator):
    """For duration alone: one child of the best member."""

    name = "redispatching"
    terms = Terms(least=0.02, usual=0.02, trial=2)
    strategy: MakespanStrategy

    @staticmethod
    def why_off(instance: Instance, kind: Kind) -> str | None:
        return None if len(instance.needs) else "no task needs a resource"

    def is_ready(self, deme: Deme) -> bool:
        return self.strategy.has_parents(deme)

    def run(self, deme: Deme) -> None:
        strategy = self.strategy
        best = deme.ranked()[0]
        child = deme.copy_of(best)
        weights = choose_weights(deme)
        pack_member(strategy.instance, child, strategy.schedule, strategy.packer)
        relist(strategy, deme, child, weights)
        (slot,) = strategy.add(deme, [child])
        before, after = deme.population.members[["violation", "duration"]][[best, slot]].tolist()
        if after < before:
            deme.experience.dispatch_weights = list(weights)


def choose_weights(deme: Deme) -> Weights:
    """Mostly near those of the last child to gain."""
    last = deme.experience.dispatch_weights
    if not last or deme.random.random() < _FRESH_WEIGHTS:
        return Weights(*deme.random.random(len(Weights._fields)).tolist())
    return Weights(*(min(max(own + _VARIATION * about_normal(deme.random), 0.0), 1.0) for own in last))


def relist(
    strategy: Strategy, deme: Deme, child: Chromosome, weights: Weights, enough: int = 0, turns: int = _TURNS
) -> None:
    """Gives the child the list of the best forward pass, or of the first that is feasible and ends by `enough`.

    The strategy's schedule holds the dates to begin from, and its packer must have the child's limits.
    """
    packer = strategy.packer
    edges = strategy.schedule.edges
    slack_weight = on_log_scale(weights.slack, *_SLACK_WEIGHTS)
    span_weight = _SPAN_WEIGHTS[0] + weights.span * (_SPAN_WEIGHTS[1] - _SPAN_WEIGHTS[0])
    learning = on_log_scale(weights.learning, *_LEARNING_RATES)
    horizon = int(edges.max())
    latest_starts = [edges[::2].astype(float), -edges[1::2].astype(float)]  # by direction
    no_handicaps = np.zeros(len(child.order))

    def run(instance: Instance, direction: int, floor: int) -> tuple[int, int]:
        urgency = Urgency(latest_starts[direction], no_handicaps, slack_weight, span_weight, -np.inf)
        missed = dispatch(instance, child, edges, packer, urgency, direction, floor, strategy.scratch)
        opposite = latest_starts[1 - direction]
        opposite += learning * (-edges[1::2] - opposite)
        deme.spent += DISPATCH_PRICE + _TASKS_A_CALL // (len(child.order) + OVERHEAD_TASKS)
        return missed, int(edges.max())

    best = None
    best_order = child.order
    for _ in range(turns):
        run(packer.mirror, BACKWARD, -horizon)
        outcome = run(strategy.instance, FORWARD, 0)
        if best is None or outcome < best:
            best = outcome
            best_order = child.order.copy()
        if best <= (0, enough) or not deme.in_time():
            break
    child.order[:] = best_order
    child.genes["hold"] = 0
