"""Shortest durations on the public instance sets."""

import csv
import itertools
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from benchmarks.tables.base import Outcomes, Row, Table, mean
from benchmarks.trials import Trial
from decoder.errors import InputError

_SECONDS = 10


class _Contest(NamedTuple):
    """The solvers' trials on one instance with one seed."""

    best_known: float
    trials: dict[str, Trial]


class PublicSets(Table):
    title = "Public sets"
    legend = (
        "*Distance* is the mean excess of the shortest duration found over the best known, among the runs that gave "
        "a plan. *Wins* are the runs in which no other solver did as well. A run counts once every solver has had it."
    )
    columns = ("set", "solver", "seconds", "runs", "with a plan", "distance", "at best known or better", "wins")

    def trials(self) -> Iterator[Trial]:
        """The sets take turns, so that a run that is cut short has some of each."""
        for contests in itertools.zip_longest(*self._sets.values()):
            for contest in filter(None, contests):
                yield from contest.trials.values()

    def rows(self, outcomes: Outcomes) -> Iterator[Row]:
        for name, contests in self._sets.items():
            ended = [contest for contest in contests if all(trial in outcomes for trial in contest.trials.values())]
            distances = [_distances(contest, outcomes) for contest in ended]
            for solver, trial in ended[0].trials.items() if ended else ():
                own = [found[solver] for found in distances if solver in found]
                yield [
                    name,
                    solver,
                    f"{trial.seconds:g}",
                    len(ended),
                    len(own),
                    mean(own, ".2%"),
                    sum(distance <= 0 for distance in own),
                    sum(_winners(found) == [solver] for found in distances),
                ]

    @cached_property
    def _sets(self) -> dict[str, list[_Contest]]:
        listed, solvers = self._listed(), self.solvers("best", "cp-sat")
        return {
            name: [
                _Contest(best_known, dict(zip(solvers, trials, strict=True)))
                for file, best_known in listed[name][:: self.choices.every]
                for trials in zip(*(self.seeded(file, solver, _SECONDS) for solver in solvers), strict=True)
            ]
            for name in self.cases(listed)
        }

    def _listed(self) -> dict[str, list[tuple[str, float]]]:
        folder = self.choices.instances
        if folder is None:
            raise InputError("The public table needs --instances, a folder of instances with best.csv.")
        sets: dict[str, list[tuple[str, float]]] = {}
        try:
            for row in csv.DictReader((folder / "best.csv").read_text(encoding="utf-8-sig").splitlines()):
                sets.setdefault(row["set"], []).append((str(folder.resolve() / row["file"]), float(row["best_known"])))
        except (OSError, KeyError, TypeError, ValueError) as error:
            raise InputError(
                f"{folder / 'best.csv'}: {error}. It must list instances in the columns set, file and best_known."
            ) from None
        return sets


def _distances(contest: _Contest, outcomes: Outcomes) -> dict[str, float]:
    fronts = {solver: outcomes[trial].front for solver, trial in contest.trials.items()}
    return {solver: min(front)[0] / contest.best_known - 1 for solver, front in fronts.items() if front}


def _winners(distances: dict[str, float]) -> list[str]:
    return [solver for solver, distance in distances.items() if distance == min(distances.values())]
