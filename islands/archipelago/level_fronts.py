"""The best found at each level of the flexible limits, which shows what flexibility bought."""

import math
from collections import defaultdict

import numpy as np

from decoder.scheduling.instance import Array, Instance
from islands.search.dominance import Point, staircase
from islands.search.messages import Find, Levels

_MOST_LEVELS = 64

StoredFronts = list[tuple[Levels, list[Point]]]


class LevelFronts:
    """A front of durations and costs, without their plans, for each mix of levels at which plans were found."""

    def __init__(self, stored: StoredFronts) -> None:
        self._found = {levels: staircase(points) for levels, points in stored}

    def stored(self) -> StoredFronts:
        return list(self._found.items())

    def note(self, finds: list[Find]) -> None:
        """Takes in new plans. Of too many levels, those go whose cheapest plan is dearest."""
        news = defaultdict(list)
        for find in finds:
            news[find.levels].append((find.duration, find.cost))
        for levels, points in news.items():
            self._found[levels] = staircase(self._found.get(levels, []) + points)
        while len(self._found) > _MOST_LEVELS:
            dearest = max(self._found, key=self._lowest_cost)
            del self._found[dearest]

    def forget(self, point: Point, remaining: list[Find]) -> None:
        """Drops a rejected plan. Those `remaining` on the merged front, which it may have hidden, come back."""
        kept = {levels: [own for own in points if own != point] for levels, points in self._found.items()}
        self._found = {levels: points for levels, points in kept.items() if points}
        self.note(remaining)

    def priced(self, instance: Instance) -> dict[Levels, list[Point]]:
        """For the base limit and each level at which plans were found: all that fit within it, at its price."""
        resources = instance.resources
        base = tuple(np.clip(0, resources["lowest_level"], resources["highest_level"]).tolist())
        fronts = {}
        for levels in sorted({*self._found, base}):
            if points := self._within(levels, resources["level_cost"], instance.as_of):
                fronts[levels] = points
        return fronts

    def _lowest_cost(self, levels: Levels) -> float:
        _, cost = self._found[levels][-1]
        return cost

    def _within(self, levels: Levels, level_costs: Array, as_of: int) -> list[Point]:
        """The front of the plans at these levels or lower. Those at lower levels pay for the difference."""
        points = []
        for own_levels, found in self._found.items():
            levels_above = np.subtract(levels, own_levels)
            if (levels_above >= 0).all():
                surcharge = math.fsum(level_costs * levels_above)  # for each tick
                points += [(duration, cost + max(0, duration - as_of) * surcharge) for duration, cost in found]
        return staircase(points)
