"""The costs that run with time: those of the whole plan, of each project and of each hammock."""

import bisect
import functools
from collections import defaultdict
from collections.abc import Callable, Iterable

from decoder.scheduling.forward_pass import Edges
from decoder.scheduling.ledger import ProjectTerms, project_terms
from decoder.scheduling.loads import Span
from islands.analysis.network import PlanNetwork


class _Stretch:
    """A cost from the first of some starts, or else from `as_of`, to the last of some finishes, or else to `done`."""

    def __init__(self, price: Callable[..., float], as_of: int, done: float) -> None:
        self._price = price  # of the two moments
        self._as_of = as_of
        self._done = done
        self.moments: tuple[list[int], list[int]] = ([], [])  # the starts and the finishes, each in order

    def cost(self) -> float:
        starts, finishes = self.moments
        return self._price(min(starts[:1], default=self._as_of), max([self._done, *finishes[-1:]]))


class Overheads:
    """Tell it of each task that is `moved`."""

    def __init__(self, network: PlanNetwork) -> None:
        work = network.work
        as_of = work.timeline.as_of
        self._stretches = defaultdict[tuple[int, int], list[_Stretch]](list)  # by task and edge
        steps = network.plan.steps
        holding = sum(steps.get(own.id, 0) * own.flex.cost for own in work.problem.resources if own.flex)
        if rate := (work.problem.indirect_cost + holding) / work.timeline.ticks_per_day:
            done = max([as_of, *(fact.ended or 0 for fact in work.facts.values())])
            whole = _Stretch(lambda opened, closed: rate * (closed - opened), as_of, done)
            self._add(whole, [], range(len(work.tasks)), network.edges)
        for project in project_terms(work):
            if project.overhead or project.late_cost or project.early_bonus:
                stretch = _Stretch(functools.partial(_project_cost, project), as_of, project.done)
                self._add(stretch, [] if project.begun else project.tasks, project.tasks, network.edges)
        for hammock in work.hammocks:
            stretch = _Stretch(functools.partial(hammock.cost, work.table), as_of, hammock.done)
            self._add(stretch, set(hammock.firsts), set(hammock.lasts), network.edges)

    def _add(self, stretch: _Stretch, firsts: Iterable[int], lasts: Iterable[int], edges: Edges) -> None:
        for edge, tasks in enumerate((firsts, lasts)):
            for task in tasks:
                stretch.moments[edge].append(edges[task][edge])
                self._stretches[task, edge].append(stretch)
            stretch.moments[edge].sort()

    def moved(self, task: int, old: Span, new: Span) -> float:
        """Takes note of a task's new dates, and returns what they add to the cost."""
        added = 0.0
        for edge in (0, 1):
            for stretch in self._stretches[task, edge]:
                before = stretch.cost()
                moments = stretch.moments[edge]
                del moments[bisect.bisect_left(moments, old[edge])]
                bisect.insort(moments, new[edge])
                added += stretch.cost() - before
        return added


def _project_cost(project: ProjectTerms, opened: int, closed: float) -> float:
    return project.overheads(opened, closed) + project.lateness(closed)
