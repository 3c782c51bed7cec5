"""Evaluations a second, core for core."""

from collections.abc import Iterator
from statistics import fmean

from benchmarks.tables.base import NOTHING, Outcomes, Row, Table, finished
from benchmarks.trials import Trial

CASES = ("bridge", "portfolio-120", "portfolio-600")
_SECONDS = 10


class Speed(Table):
    title = "Evaluations a second"
    legend = (
        "Means over the seeds. `paper` and pymoo do the same work, a whole decoding for each evaluation; "
        "`best` does other work for each, so its figure is less of a like for like."
    )
    columns = ("case", "solver", "cores", "evaluations a second", "times pymoo, a core", "times one core")

    def trials(self) -> Iterator[Trial]:
        for case in self.cases(CASES):
            for trials in self._groups(case).values():
                yield from trials

    def rows(self, outcomes: Outcomes) -> Iterator[Row]:
        for case in self.cases(CASES):
            rates = {
                key: fmean(run.evaluations / run.seconds for run in runs)
                for key, trials in self._groups(case).items()
                if (runs := finished(trials, outcomes))
            }
            for (solver, cores), rate in rates.items():
                peer, alone = rates.get(("pymoo", 1)), rates.get((solver, 1))
                against_peer = f"{rate / cores / peer:,.1f}" if peer else NOTHING
                against_one_core = f"{rate / alone:.2f}" if alone and cores > 1 else NOTHING
                yield [case, solver, cores, f"{rate:,.0f}", against_peer, against_one_core]

    def _groups(self, case: str) -> dict[tuple[str, int], list[Trial]]:
        pairs = [(solver, 1) for solver in self.solvers("pymoo", "paper", "best")]
        pairs += [(solver, self.choices.cores) for solver in self.solvers("best")]
        return {(solver, n): self.seeded(f"example:{case}", solver, _SECONDS, cores=n) for solver, n in pairs}
