"""The fronts of parts, added up: for each duration, the cheapest member of each part that ends by then."""

import numpy as np

from decoder.scheduling.instance import Array
from islands.archipelago.agenda import Archive
from islands.search.dominance import Point, added_hypervolume, staircase
from islands.search.messages import Migrant

_MOST_DURATIONS = 400


class Combination:
    """The undominated plans that parts make side by side, with their `durations` and `costs`, fastest first.

    The costs are estimates. Until the last part ends, each pays for its units, and the portfolio `overhead_rate`.
    They include the `markup` that assembled plans have shown. A migrant's cost is without it, to measure it by.
    """

    def __init__(self, archives: list[Archive], overhead_rate: float, as_of: int, markup: float) -> None:
        self._archives = archives
        durations = _possible_durations(archives)
        costs = overhead_rate * (durations - as_of).clip(0)
        choices = []
        for archive in archives:
            prices = _prices(archive, durations)
            costs = costs + prices.min(axis=0)
            choices.append(prices.argmin(axis=0))
        cheapest_faster = np.minimum.accumulate(np.append(np.inf, costs[:-1]))
        undominated = costs < cheapest_faster
        self.durations = durations[undominated]
        self._choices = np.array(choices)[:, undominated]  # by part and plan: a member of the part's archive
        self._bare_costs = costs[undominated]
        self.costs = self._bare_costs + markup * np.abs(self._bare_costs)

    def migrant(self, index: int) -> Migrant:
        """One of the plans, as the chromosomes of its parts."""
        pieces = []
        for archive, choice in zip(self._archives, self._choices[:, index], strict=True):
            pieces += archive[choice].pieces
        return Migrant(pieces, int(self.durations[index]), float(self._bare_costs[index]))

    def evenly(self, count: int) -> list[Migrant]:
        """At most `count` of the plans, evenly spaced from the fastest to the cheapest."""
        return [self.migrant(index) for index in _even_indices(len(self.costs), count)]

    def most_promising(
        self, others: Archive, front: list[Point], saving: float, count: int
    ) -> tuple[list[Migrant], list[Point]]:
        """Of these plans and `others`, up to `count` that add most to a front, and the points that they add.

        Each is taken to become cheaper by the share `saving`.
        """
        durations = np.append([other.duration for other in others], self.durations)
        costs = np.append([other.cost for other in others], self.costs)
        costs = costs - saving * np.abs(costs)
        chosen: list[int] = []
        points: list[Point] = []
        while len(chosen) < count:
            gains = added_hypervolume(staircase(front + points), durations, costs)
            best = int(gains.argmax())
            if best in chosen or gains[best] <= 0:
                break
            chosen.append(best)
            points.append((durations[best].item(), costs[best].item()))
        plans = [others[index] if index < len(others) else self.migrant(index - len(others)) for index in chosen]
        return plans, points


def _possible_durations(archives: list[Archive]) -> Array:
    """The members' durations, from the shortest that every part can meet. Of very many, an even sample."""
    shortest = max(archive[0].duration for archive in archives)
    durations = np.array([member.duration for archive in archives for member in archive], float)
    durations = np.unique(durations.clip(shortest))
    return durations[_even_indices(len(durations), _MOST_DURATIONS)]


def _prices(archive: Archive, durations: Array) -> Array:
    """By member and duration: its cost if it pays for its units until then. Infinite where it ends later."""
    figures = np.array([(member.duration, member.cost, member.flex_rate) for member in archive])
    ends, costs, rates = figures.T[:, :, None]
    waited = durations - ends
    return np.where(waited >= 0, costs + rates * waited, np.inf)


def _even_indices(length: int, count: int) -> Array:
    """At most `count` indices into so long an array, evenly spaced."""
    return np.unique(np.linspace(0, length - 1, count).round().astype(int))
