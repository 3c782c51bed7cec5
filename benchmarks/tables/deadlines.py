"""The cheapest plan within a deadline, on cases small enough for CP-SAT's model of the whole cost."""

import math
from collections.abc import Iterator

from benchmarks.comparison import cheapest_within
from benchmarks.tables.base import Outcomes, Row, Table, finished, mean, mean_and_range
from benchmarks.trials import Trial

DEADLINES = {"four-bridges": [13], "bridge": [108, 112, 125]}
_SECONDS = 10


class Deadlines(Table):
    title = "Cost within a deadline"
    legend = (
        "One run of the product serves all deadlines. CP-SAT has the same time for each, and stops sooner only with "
        "a proof. Mean and range over the seeds that gave a plan."
    )
    columns = ("case", "deadline", "solver", "runs", "with a plan", "search seconds", "cost")

    def trials(self) -> Iterator[Trial]:
        for *_, trials in self._groups():
            yield from trials

    def rows(self, outcomes: Outcomes) -> Iterator[Row]:
        for case, deadline, solver, trials in self._groups():
            if runs := finished(trials, outcomes):
                costs = [cost for run in runs if (cost := cheapest_within(run.front, deadline)) < math.inf]
                seconds = mean([run.seconds for run in runs], ".1f")
                yield [case, deadline, solver, len(runs), len(costs), seconds, mean_and_range(costs, ",.0f")]

    def _groups(self) -> Iterator[tuple[str, float, str, list[Trial]]]:
        for case in self.cases(DEADLINES):
            for deadline in DEADLINES[case]:
                for solver in self.solvers("best", "cp-sat"):
                    told = deadline if solver == "cp-sat" else None
                    yield case, deadline, solver, self.seeded(f"example:{case}", solver, _SECONDS, deadline=told)
