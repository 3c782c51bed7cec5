"""Children made by dispatching forward and backward in turn (after Li and Willis, 1992).

Each pass takes its latest starts from the passes in the other direction, so they come to allow for the queues.
Justification only closes gaps; this also reorders a whole network at once, which no crossover of a long list does.
"""

from typing import NamedTuple

import numpy as np

from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.generation.dispatching import Urgency, dispatch
from decoder.scheduling.generation.packer import Packer
from decoder.scheduling.instance import BACKWARD, FORWARD, Array, Instance
from decoder.scheduling.ordering import Scratch
from islands.search.deme import Deme
from islands.search.dispatch_rules import DISPATCH_PRICE
from islands.search.parameters import Range
from islands.search.random_numbers import about_normal, on_log_scale

_TURNS = 16
_TASKS_A_CALL = 600  # Calling from Python takes as long as placing so many tasks,
_OVERHEAD_TASKS = 10  # and an evaluation as placing its own and so many more.
_SLACK_WEIGHTS = 0.02, 0.6
_SPAN_WEIGHTS = 0.1, 0.7
_LEARNING_RATES = 0.15, 1.0
_VARIATION = 0.12
_FRESH_WEIGHTS = 0.15  # the share of children that try any weights, and not those near the last to gain
_CHILDREN_REMEMBERED = 10
_FULL_EFFORT_SUCCESS = 0.25
_SURE_FROM_TASKS = 1000  # So large a network is expected to gain from the first.


class Weights(NamedTuple):
    """Each runs from 0 to 1 over its range."""

    slack: float
    span: float
    learning: float


class Redispatcher:
    """Makes such children, and keeps account of the share of a deme's work that they have earned."""

    def __init__(self, instance: Instance, packer: Packer, scratch: Scratch, effort: Range) -> None:
        self._instance = instance
        self._packer = packer
        self._scratch = scratch
        self._effort = effort
        self._price = DISPATCH_PRICE + _TASKS_A_CALL // (len(instance.tasks) + _OVERHEAD_TASKS)
        self._no_handicaps = np.zeros(len(instance.tasks))

    def is_due(self, deme: Deme) -> bool:
        return deme.experience.dispatch_credit > 0

    def note_other_work(self, deme: Deme, evaluations: int) -> None:
        least, most = self._effort
        share = least + (most - least) * min(1, self._success(deme) / _FULL_EFFORT_SUCCESS)
        deme.experience.dispatch_credit += evaluations * share / (1 - share)

    def note_child(self, deme: Deme, weights: Weights, is_best: bool) -> None:
        success = self._success(deme)
        deme.experience.dispatch_success = success + (is_best - success) / _CHILDREN_REMEMBERED
        if is_best:
            deme.experience.dispatch_weights = list(weights)

    def _success(self, deme: Deme) -> float:
        if deme.experience.dispatch_success is None:
            size = min(1, len(self._instance.tasks) / _SURE_FROM_TASKS)
            return _FULL_EFFORT_SUCCESS * size * size
        return deme.experience.dispatch_success

    def choose_weights(self, deme: Deme) -> Weights:
        last = deme.experience.dispatch_weights
        if not last or deme.random.random() < _FRESH_WEIGHTS:
            return Weights(*deme.random.random(len(Weights._fields)).tolist())
        return Weights(*(min(max(own + _VARIATION * about_normal(deme.random), 0.0), 1.0) for own in last))

    def relist(
        self, deme: Deme, child: Chromosome, edges: Array, weights: Weights, enough: int = 0, turns: int = _TURNS
    ) -> None:
        """Gives the child the list of the best forward pass, or of the first that is feasible and ends by `enough`.

        `edges` hold the dates to begin from, and are overwritten. The packer must have the child's limits.
        """
        slack_weight = on_log_scale(weights.slack, *_SLACK_WEIGHTS)
        span_weight = _SPAN_WEIGHTS[0] + weights.span * (_SPAN_WEIGHTS[1] - _SPAN_WEIGHTS[0])
        learning = on_log_scale(weights.learning, *_LEARNING_RATES)
        horizon = int(edges.max())
        latest_starts = [edges[::2].astype(float), -edges[1::2].astype(float)]  # by direction

        def run(instance: Instance, direction: int, floor: int) -> tuple[int, int]:
            urgency = Urgency(latest_starts[direction], self._no_handicaps, slack_weight, span_weight, -np.inf)
            missed = dispatch(instance, child, edges, self._packer, urgency, direction, floor, self._scratch)
            opposite = latest_starts[1 - direction]
            opposite += learning * (-edges[1::2] - opposite)
            deme.spent += self._price
            deme.experience.dispatch_credit -= self._price
            return missed, int(edges.max())

        best = None
        best_order = child.order
        for _ in range(turns):
            run(self._packer.mirror, BACKWARD, -horizon)
            outcome = run(self._instance, FORWARD, 0)
            if best is None or outcome < best:
                best = outcome
                best_order = child.order.copy()
            if best <= (0, enough) or not deme.in_time():
                break
        child.order[:] = best_order
        child.genes["hold"] = 0
