"""Children whose modes are chosen by an integer programme.

Each is for a deadline that no island has tried or, in a long network, for a price of time, slice by slice.
"""

import numpy as np

from decoder.relaxation.crashing import crash, mode_classes
from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.generation.packer import travels
from decoder.scheduling.instance import FORWARD, Instance
from decoder.scheduling.ordering import arrange, new_scratch
from decoder.scheduling.schedule import plan_in
from islands.search.deme import Deme
from islands.search.dominance import extends, staircase
from islands.search.strategy import Strategy
from islands.search.time_cost.sliced_modes import crash_in_slices

_PRICE_PER_TASK = 60  # Solving the programme takes about as long as so many evaluations for each task.
_MOST_TASKS = 1000  # in one programme
_LEAST_EFFORT = 0.02  # shares of a deme's work
_MOST_EFFORT = 0.8
_SUCCESS_WEIGHT = 1.5  # It gets the most effort while two tries in three succeed.
_TRIES_REMEMBERED = 12
_MOST_DEADLINES = 400
_WHOLE_FRONT = 10**6  # points
_FASTEST_SHARE = 0.95  # Deadlines begin at this share of the shortest duration so far.
_STRETCHES = 8  # The front's slope is taken over an eighth of it, and deadlines go an eighth beyond its cheap end.
_GOLDEN = 0.6180339887498949  # The fractions of its multiples spread evenly, and so deal deadlines to islands.


class ExactModes:
    """Breeds by crashing: the cheapest modes that meet a deadline."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._classes = mode_classes(instance)  # None where the programme does not suit the problem
        self._in_slices = len(instance.tasks) > _MOST_TASKS
        if self._in_slices and travels(instance):
            self._classes = None
        self._scratch = new_scratch(instance)

    def is_due(self, deme: Deme) -> bool:
        """Whether the deme has a feasible member, and has earned another try by its other work."""
        return self._classes is not None and deme.experience.exact_credit >= 0 and not deme.least_violation()

    def note_other_work(self, deme: Deme, evaluations: int) -> None:
        """Earns credit: the more, the more of the tries have lately added to the front."""
        if self._classes is None:
            return
        success = min(1, _SUCCESS_WEIGHT * deme.experience.exact_success)
        share = _LEAST_EFFORT + (_MOST_EFFORT - _LEAST_EFFORT) * success
        deme.experience.exact_credit += evaluations * share / (1 - share)

    def breed(self, strategy: Strategy, deme: Deme) -> None:
        """Tries for one child."""
        experience = deme.experience
        members = deme.population.members
        front = staircase([*deme.assignment.merged, *members[deme.best()][["duration", "cost"]].tolist()], _WHOLE_FRONT)
        if self._in_slices:
            child, work = crash_in_slices(strategy, deme, np.array(front), self._scratch)
        else:
            child = self._for_deadline(strategy, deme, np.array(front))
            work = len(self._instance.tasks)
        success = 0.0
        if child is not None:
            (member,) = members[strategy.add(deme, [child])]
            if not member["violation"] and extends(front, member["duration"], member["cost"]):
                success = 1.0
        experience.exact_success += (success - experience.exact_success) / _TRIES_REMEMBERED

        price = int(_PRICE_PER_TASK * work)
        experience.exact_credit -= price
        experience.age += price
        deme.spent += price

    def _for_deadline(self, strategy: Strategy, deme: Deme, front: np.ndarray) -> Chromosome | None:
        """From the cheapest member that meets the next deadline, or else from the fastest."""
        assert self._classes is not None
        best = deme.best()
        deadline = self._next_deadline(deme, front)
        deme.experience.deadlines_tried = [*deme.experience.deadlines_tried[-_MOST_DEADLINES:], deadline]
        in_time = np.searchsorted(deme.population.members["duration"][best], deadline, side="right")
        parent = deme.chromosome(best[max(0, in_time - 1)])
        found = crash(self._instance, self._classes, plan_in(strategy.decode(parent)), deadline, deme.seconds_left())
        if not found or len(found[0]) != len(parent.order):
            return None
        return self._child(parent, *found)

    def _child(self, parent: Chromosome, modes: np.ndarray, starts: np.ndarray) -> Chromosome:
        """The parent in these modes, listed by these starts, with no task held."""
        child = parent._replace(order=parent.order.copy(), genes=parent.genes.copy())
        child.genes["mode"] = modes - self._instance.tasks["first_mode"]
        child.genes["hold"] = 0
        self._scratch.keys[:] = starts
        arrange(self._instance, child, FORWARD, self._scratch)
        return child

    def _next_deadline(self, deme: Deme, front: np.ndarray) -> int:
        """Of this island's share of the deadlines, one that is far from those tried and where the front is steep."""
        durations, costs = front.T
        earliest = max(deme.assignment.shortest, _FASTEST_SHARE * durations[0])
        latest = durations[-1] + (durations[-1] - durations[0]) / _STRETCHES
        deadlines = np.unique(np.linspace(min(earliest, durations[0]), latest, _MOST_DEADLINES).round())

        first, last = deme.assignment.share
        lots = deadlines * _GOLDEN % 1
        is_own = (first <= lots) & (lots < last)
        if is_own.any():
            deadlines = deadlines[is_own]

        width = (latest - earliest) / _STRETCHES + 1
        drops = np.interp(deadlines - width, durations, costs) - np.interp(deadlines + width, durations, costs)
        tried = np.array([-np.inf, *deme.experience.deadlines_tried])
        distances = np.abs(deadlines[:, None] - tried).min(axis=1).clip(0, width)
        promise = distances * (drops + drops.mean() / 2 + 1e-9)  # A flat stretch gets its turn too.
        if not promise.any():
            return int(deme.random.choice(deadlines))
        return int(deadlines[promise.argmax()])
