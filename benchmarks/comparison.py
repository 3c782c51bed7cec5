"""Fronts as lists of (duration, cost), and how one stands against another."""

import csv
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np

Point = tuple[float, float]

_DEADLINES = 50


class Standing(NamedTuple):
    """Ratios to a reference front; below 1 is ahead."""

    fastest: float
    cost: float


def undominated(points: Iterable[Point]) -> list[Point]:
    """By rising duration, each at least a cent cheaper than the one before."""
    front: list[Point] = []
    for duration, cost in sorted(points):
        if not front or round(front[-1][1] - cost, 6) >= 0.01:
            front.append((duration, cost))
    return front


def cheapest_within(front: Iterable[Point], deadline: float) -> float:
    """Infinite where no plan meets the deadline."""
    return min((cost for duration, cost in front if duration <= deadline + 1e-9), default=math.inf)


def workdays(days: float) -> float:
    """The working days in a dated plan's duration, from a Monday's midnight, on five days a week of 08:00 to 16:00."""
    weeks, weekday = divmod(int(days), 7)
    return 5 * weeks + weekday + (24 * (days % 1) - 8) / 8


def standing(front: Sequence[Point], reference: Sequence[Point]) -> Standing:
    """The ratio of the shortest durations, and the mean ratio of the cheapest costs within a deadline.

    The 50 deadlines are evenly spaced from the first that both fronts can meet to the reference's longest duration.
    """
    shortest, reference_shortest = min(front)[0], min(reference)[0]
    tightest = max(shortest, reference_shortest)
    deadlines = np.linspace(tightest, max(tightest, max(reference)[0]), _DEADLINES)
    costs = [(cheapest_within(front, day), cheapest_within(reference, day)) for day in deadlines]
    cost = fmean(1 if ours == theirs else ours / theirs for ours, theirs in costs)  # Both may be 0.
    return Standing(shortest / reference_shortest, cost)


def reference_front(case: str, kind: str = "pace") -> list[Point]:
    """`pace` is what some minutes of simulated annealing found; `apart`, the firms of a joined case one by one."""
    return read_front(Path(__file__).parent / "fronts" / f"{case}.{kind}.csv")


def read_front(path: Path) -> list[Point]:
    """From a CSV file with the columns `duration` and `cost`."""
    with path.open(encoding="utf-8", newline="") as file:
        return [(float(row["duration"]), float(row["cost"])) for row in csv.DictReader(file)]
