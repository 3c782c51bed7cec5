"""The fronts of parts, added up: for each duration, the cheapest member of each part that ends by then."""

import numpy as np

from decoder.scheduling.instance import Array
from islands.archipelago.migration import Archive
from islands.search.dominance import Point, added_hypervolume, staircase
from islands.search.messages import Migrant

_MOST_DURATIONS = 400


class Combination:
    """`costs` are estimates: until the last part ends, each pays for its units, and the portfolio `daily`.

    They include the `markup` that assembled plans have shown. A migrant's cost is without it, to measure it by.
    """

    def __init__(self, archives: list[Archive], daily: float, as_of: int, markup: float) -> None:
        self._archives = archives
        rows = [np.array([(m.duration, m.cost, m.flex_rate) for m in archive]).T for archive in archives]
        durations = np.unique(np.concatenate([row[0] for row in rows]).clip(max(row[0, 0] for row in rows)))
        durations = durations[np.unique(np.linspace(0, len(durations) - 1, _MOST_DURATIONS).round().astype(int))]
        costs, choices = daily * (durations - as_of).clip(0), []
        for own, cost, rate in rows:
            waited = durations - own[:, None]
            prices = np.where(waited >= 0, cost[:, None] + rate[:, None] * waited, np.inf)
            costs = costs + prices.min(axis=0)
            choices.append(prices.argmin(axis=0))
        useful = costs < np.minimum.accumulate(np.append(np.inf, costs[:-1]))
        self.durations, self._sums, self._choices = durations[useful], costs[useful], np.array(choices)[:, useful]
        self.costs = self._sums + markup * np.abs(self._sums)

    def migrant(self, index: int) -> Migrant:
        chosen = [archive[choice] for archive, choice in zip(self._archives, self._choices[:, index], strict=True)]
        pieces = [piece for member in chosen for piece in member.pieces]
        return Migrant(pieces, int(self.durations[index]), float(self._sums[index]))

    def evenly(self, count: int) -> list[Migrant]:
        return [self.migrant(n) for n in np.unique(np.linspace(0, len(self.costs) - 1, count).round().astype(int))]

    def most_promising(
        self, others: Archive, front: list[Point], saving: float, count: int
    ) -> tuple[list[Migrant], list[Point]]:
        """Of these plans and others, those that add most to a front at this share less, and the points they add."""
        durations = np.append([own.duration for own in others], self.durations)
        costs = np.append([own.cost for own in others], self.costs)
        hoped: Array = costs - saving * np.abs(costs)
        chosen, points = list[int](), list[Point]()
        while len(chosen) < count:
            promise = added_hypervolume(staircase(front + points), durations, hoped)
            if (index := int(promise.argmax())) in chosen or promise[index] <= 0:
                break
            chosen.append(index)
            points.append((durations[index].item(), hoped[index].item()))
        return [others[n] if n < len(others) else self.migrant(n - len(others)) for n in chosen], points
