"""What projects and hammocks cost, where one task of a plan is put off and all others stay."""

import functools
import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from decoder.scheduling.forward_pass import Edges
from decoder.scheduling.instance import NEVER
from decoder.scheduling.ledger import ProjectTerms, project_terms
from decoder.scheduling.remaining import RemainingWork

Price = Callable[[int, int], float]  # of a start and a finish


@dataclass
class _Payer:
    """A project or a hammock. It runs from the first start of `firsts`, if any, to the last finish of `lasts`."""

    firsts: set[int]
    lasts: set[int]
    opened: int
    closed: float
    cost: Callable[..., float]  # of an `opened` and a `closed`


class RunningCosts:
    """It reads the open tasks' `edges` as they change. Tell it of each task that is `put_off`."""

    def __init__(self, work: RemainingWork, edges: Edges) -> None:
        self._edges = edges
        as_of = work.timeline.as_of
        payers = []
        for project in project_terms(work):
            if project.overhead or project.late_cost or project.early_bonus:
                firsts = set() if project.begun else set(project.tasks)
                cost = functools.partial(_project_cost, project)
                payers.append(_Payer(firsts, set(project.tasks), *project.span(edges, as_of), cost))
        for hammock in work.hammocks:
            cost = functools.partial(hammock.cost, work.table)
            payers.append(_Payer(set(hammock.firsts), set(hammock.lasts), *hammock.span(edges, as_of), cost))
        self._payers_of = defaultdict[int, list[_Payer]](list)
        for payer in payers:
            for task in payer.firsts | payer.lasts:
                self._payers_of[task].append(payer)

    def price_for(self, task: int) -> Price:
        """What the task's project and hammocks cost if it has a later start and finish.

        The price never rises with the start, and never falls with the finish.
        """
        payers = self._payers_of[task]
        openings = [self._opening_without(payer, task) for payer in payers]

        def price(start: int, finish: int) -> float:
            costs = []
            for payer, opened in zip(payers, openings, strict=True):
                first = min(opened, start) if task in payer.firsts else opened
                last = max(payer.closed, finish) if task in payer.lasts else payer.closed
                costs.append(payer.cost(first, last))
            return math.fsum(costs)

        return price

    def put_off(self, task: int, old_start: int) -> None:
        for payer in self._payers_of[task]:
            if task in payer.firsts and old_start == payer.opened:
                payer.opened = min(self._edges[first][0] for first in payer.firsts)
            if task in payer.lasts:
                payer.closed = max(payer.closed, self._edges[task][1])

    def _opening_without(self, payer: _Payer, task: int) -> int:
        if task not in payer.firsts or self._edges[task][0] > payer.opened:
            return payer.opened
        return min((self._edges[other][0] for other in payer.firsts if other != task), default=NEVER)


def _project_cost(project: ProjectTerms, opened: int, closed: float) -> float:
    return project.overheads(opened, closed) + project.lateness(closed)
