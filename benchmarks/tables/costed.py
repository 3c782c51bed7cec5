"""Public instance sets, written as problem files, each against its reference values of cost or duration."""

import csv
import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from statistics import fmean
from typing import NamedTuple

from benchmarks.comparison import Point, cheapest_within, workdays
from benchmarks.tables.base import OVER_BOUND, Outcomes, Row, Table, cost_gap, mean_and_range
from benchmarks.trials import METHODS, Trial
from decoder.errors import InputError

_SECONDS = 10
_NO_PLAN = 1.0  # the excess that it counts as
_OWN_SECONDS = {"mista": 30}
_DURATIONS: dict[str, Callable[[float], float]] = {"duration": float, "whole days": math.ceil, "workdays": workdays}


class _Reference(NamedTuple):
    """A row of best.csv. `offset` is a constant part of the cost, which the published value leaves out."""

    file: str
    measure: str
    deadline: float
    offset: float
    value: float
    seconds: float

    def gap(self, front: list[Point]) -> float:
        """Infinite where no plan meets the deadline."""
        if self.measure in _DURATIONS:
            durations = [_DURATIONS[self.measure](days) for days, _ in front if days <= self.deadline]
            return min(durations, default=math.inf) / self.value - 1
        return (cheapest_within(front, self.deadline) - self.offset) / self.value - 1


def _overall(gaps: list[list[float]], refusals: list[list[str | None]]) -> str:
    """A solver's one figure for a set. Both lists are by seed and reference value."""
    means = []
    for own_gaps, own_refusals in zip(gaps, refusals, strict=True):
        modelled = [gap for gap, refusal in zip(own_gaps, own_refusals, strict=True) if not refusal]
        if modelled:
            means.append(fmean(_NO_PLAN if gap == math.inf else gap for gap in modelled))
    reasons = [refusal for refusal in refusals[0] if refusal]
    named = " or ".join(dict.fromkeys(reasons))
    if not means:
        return f"cannot model {named}"
    figure = mean_and_range(means, "+.2%")
    return f"{figure}; cannot model {named} in {len(reasons)} of {len(refusals[0])}" if reasons else figure


class CostedSets(Table):
    title = "Public sets with costs"
    legend = (
        "*Gap* is the mean excess over the reference values for which the solver had a plan: mean and range over the "
        "seeds. *Reached* counts the values met or beaten. *Overall* is that mean over all the values that the solver "
        "can model, with 100% for each that it has no plan for. One run of the product serves all deadlines of an "
        "instance; a peer's equal time is split among them, and includes building its model."
    )
    columns = ("set", "solver", "seconds", "seeds", "values", "with a plan", "gap", "reached", "overall", OVER_BOUND)

    def trials(self) -> Iterator[Trial]:
        for name, solver in self._groups():
            for trials in self._by_seed(name, solver):
                yield from trials

    def rows(self, outcomes: Outcomes) -> Iterator[Row]:
        for name, solver in self._groups():
            ended = [trials for trials in self._by_seed(name, solver) if all(trial in outcomes for trial in trials)]
            gaps = [[row.gap(outcomes[t].front) for row, t in zip(self._sets[name], own, strict=True)] for own in ended]
            found = [[gap for gap in own if gap < math.inf] for own in gaps]
            if ended:
                yield [
                    name,
                    solver,
                    self._seconds(name),
                    len(ended),
                    sum(map(len, gaps)),
                    sum(map(len, found)),
                    mean_and_range([fmean(own) for own in found if own], "+.2%"),
                    sum(gap < 1e-9 for own in found for gap in own),
                    _overall(gaps, [[outcomes[trial].cannot_model for trial in own] for own in ended]),
                    cost_gap(outcomes[trial] for trial in set().union(*ended)),
                ]

    def _seconds(self, name: str) -> str:
        limits = {self.choices.seconds or row.seconds for row in self._sets[name]}
        return ", ".join(f"{limit:g}" for limit in sorted(limits))

    def _groups(self) -> list[tuple[str, str]]:
        """The general model for CP-SAT runs only where it is asked for."""
        solvers = self.solvers("best", "pyjobshop", "highs")
        if "cp-sat" in self.choices.solvers:
            solvers.append("cp-sat")
        return [(name, solver) for name in self.cases(self._sets) for solver in solvers]

    def _by_seed(self, name: str, solver: str) -> Iterator[tuple[Trial, ...]]:
        """For each seed, the trial that answers each of the set's reference values."""
        values, by_row = Counter(row.file for row in self._sets[name]), []
        for row in self._sets[name]:
            trials = self.seeded(row.file, solver, row.seconds)
            if solver not in METHODS:
                deadline = None if row.measure in _DURATIONS else row.deadline
                trials = [replace(own, seconds=own.seconds / values[row.file], deadline=deadline) for own in trials]
            by_row.append(trials)
        return zip(*by_row, strict=True)

    @cached_property
    def _sets(self) -> dict[str, list[_Reference]]:
        folder = self.choices.costed
        if folder is None:
            raise InputError("The costed table needs --costed, a folder with best.csv and a folder for each set.")
        sets: dict[str, list[_Reference]] = {}
        try:
            for row in csv.DictReader((folder / "best.csv").read_text(encoding="utf-8-sig").splitlines()):
                file = str(folder.resolve() / row["set"] / row["file"])
                seconds = float(row.get("seconds") or _OWN_SECONDS.get(row["set"], _SECONDS))
                numbers = float(row["deadline"] or math.inf), float(row["offset"] or 0), float(row["reference"])
                sets.setdefault(row["set"], []).append(_Reference(file, row["measure"], *numbers, seconds))
        except (OSError, KeyError, TypeError, ValueError) as error:
            raise InputError(
                f"{folder / 'best.csv'}: {error}. Its columns are set, file, measure, deadline, offset and reference."
            ) from None
        files = {name: list(dict.fromkeys(row.file for row in rows)) for name, rows in sets.items()}
        kept = {file for own in files.values() for file in own[:: self.choices.every]}
        return {name: [row for row in rows if row.file in kept] for name, rows in sets.items()}
