"""Children whose modes are chosen by an integer programme, each for a deadline that no island has tried."""

import numpy as np

from decoder.relaxation.crashing import crash, mode_classes
from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.instance import FORWARD, Instance
from decoder.scheduling.ordering import arrange, new_scratch
from decoder.scheduling.schedule import plan_in
from islands.search.deme import Deme
from islands.search.dominance import extends, staircase
from islands.search.strategy import Strategy

_PRICE_PER_TASK = 60  # in evaluations
_MOST_EFFORT, _LEAST_EFFORT = 0.8, 0.02
_TRIES_REMEMBERED = 12
_MOST_DEADLINES = 400
_GOLDEN = 0.6180339887498949


class ExactModes:
    def __init__(self, instance: Instance) -> None:
        self._instance, self._classes, self._scratch = instance, mode_classes(instance), new_scratch(instance)

    def is_due(self, deme: Deme) -> bool:
        """Its share of the work follows the share of its tries that have lately added to the front."""
        own = deme.experience
        return self._classes is not None and own.exact_owed >= 0 and not deme.least_violation()

    def note_other_work(self, deme: Deme, evaluations: int) -> None:
        share = _LEAST_EFFORT + (_MOST_EFFORT - _LEAST_EFFORT) * min(1, 1.5 * deme.experience.exact_success)
        deme.experience.exact_owed += evaluations * share / (1 - share) * (self._classes is not None)

    def breed(self, strategy: Strategy, deme: Deme) -> None:
        assert self._classes is not None
        own, members, best = deme.experience, deme.population.members, deme.best()
        front = staircase([*deme.assignment.merged, *members[best][["duration", "cost"]].tolist()], 10**6)
        deadline, price = self._next_deadline(deme, np.array(front)), _PRICE_PER_TASK * len(self._instance.tasks)
        parent = deme.chromosome(best[max(0, np.searchsorted(members["duration"][best], deadline, side="right") - 1)])
        found = crash(self._instance, self._classes, plan_in(strategy.decode(parent)), deadline, deme.seconds_left())
        own.deadlines_tried = [*own.deadlines_tried[-_MOST_DEADLINES:], deadline]
        gained = False
        if found and len(found[0]) == len(parent.order):
            child = members[strategy.add(deme, [self._child(parent, *found)])[0]]
            gained = not child["violation"] and extends(front, child["duration"], child["cost"])
        own.exact_success += (gained - own.exact_success) / _TRIES_REMEMBERED
        own.exact_owed, own.age, deme.spent = own.exact_owed - price, own.age + price, deme.spent + price

    def _child(self, parent: Chromosome, modes: np.ndarray, starts: np.ndarray) -> Chromosome:
        child = parent._replace(order=parent.order.copy(), genes=parent.genes.copy())
        child.genes["mode"], child.genes["hold"] = modes - self._instance.tasks["first_mode"], 0
        self._scratch.keys[:] = starts
        arrange(self._instance, child, FORWARD, self._scratch)
        return child

    def _next_deadline(self, deme: Deme, front: np.ndarray) -> int:
        """Of this island's share of the deadlines, the one with most cost between it and those that were tried."""
        fastest, cheapest = (
            max(deme.assignment.shortest, 0.95 * front[0, 0]),
            front[-1, 0] + (front[-1, 0] - front[0, 0]) / 8,
        )
        deadlines = np.unique(np.linspace(min(fastest, front[0, 0]), cheapest, _MOST_DEADLINES).round())
        (first, last), lots = deme.assignment.share, deadlines * _GOLDEN % 1
        mine = deadlines[(first <= lots) & (lots < last)]
        deadlines, tried = mine if len(mine) else deadlines, np.array([-np.inf, *deme.experience.deadlines_tried])
        width = (cheapest - fastest) / 8 + 1
        drops = np.interp(deadlines - width, *front.T) - np.interp(deadlines + width, *front.T)
        distances = np.abs(deadlines[:, None] - tried).min(axis=1).clip(0, width)
        worth = distances * (drops + drops.mean() / 2 + 1e-9)
        return int(deadlines[worth.argmax()] if worth.any() else deme.random.choice(deadlines))
