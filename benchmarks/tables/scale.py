"""Time and memory on a very large portfolio."""

from collections.abc import Iterator

from benchmarks.tables.base import NOTHING, Outcomes, Row, Table
from benchmarks.trials import SYNTHETIC, Trial

_SECONDS = 60


class Scale(Table):
    title = "Scale"
    legend = (
        "A synthetic portfolio with a location for every five tasks. *Wall seconds* run from its file to checked "
        "plans and their report. Memory is the peak resident size of a process, an island's sampled every 0.25 s."
    )
    columns = ("tasks", "seed", "search seconds", "wall seconds", "evaluations", "plans", "island MB", "coordinator MB")

    def trials(self) -> Iterator[Trial]:
        for solver in self.solvers("best"):
            yield from self.seeded(f"{SYNTHETIC}{self.choices.tasks}", solver, _SECONDS)

    def rows(self, outcomes: Outcomes) -> Iterator[Row]:
        for trial in self.trials():
            if run := outcomes.get(trial):
                yield [
                    f"{self.choices.tasks:,}",
                    trial.seed,
                    f"{run.seconds:.0f}",
                    f"{run.whole_job['wall_seconds']:.0f}",
                    f"{run.evaluations:,}",
                    len(run.front),
                    _megabytes(run.whole_job["island_bytes"]),
                    _megabytes(run.whole_job["coordinator_bytes"]),
                ]


def _megabytes(size: float) -> str:
    return f"{size / 1e6:,.0f}" if size else NOTHING
