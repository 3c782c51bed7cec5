"""The cost that no plan of a duration can beat, and how a front stands against it."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

Point = tuple[float, float]  # a duration in days, and a cost

_CENT = 0.0101  # costs that are closer than this count as equal
_NOISE = 1e-9  # and so do durations that are closer than this


class CostBound(NamedTuple):
    """A staircase under the front. No plan takes under `shortest` days.

    Each of `steps` says that no plan within its duration costs less. They go by rising duration and falling cost,
    and the last holds for every longer plan too.
    """

    shortest: float
    steps: list[Point]
    tick: float  # in days

    def within(self, duration: float) -> float:
        """The least that a plan can cost if it takes no longer than this."""
        position = bisect_left(self.steps, duration - _NOISE, key=lambda step: step[0])
        _, cost = self.steps[min(position, len(self.steps) - 1)]
        return cost

    def reaching(self, duration: float) -> list[Point]:
        """The steps, with the last drawn out to at least this duration."""
        last_duration, last_cost = self.steps[-1]
        return [*self.steps[:-1], (max(last_duration, duration), last_cost)]

    def gap(self, duration: float, cost: float) -> float:
        """The most by which a plan that is no longer can be cheaper, as a share of this cost."""
        bound = self.within(duration)
        if cost - bound < _CENT:
            return 0
        return (cost - bound) / max(abs(cost), abs(bound))

    def is_met_by(self, front: Sequence[Point]) -> bool:
        """Whether no plan can be faster than the front, nor cheaper at any duration, between its plans or beyond."""
        if not front:
            return False
        fastest, _ = front[0]
        if fastest > self.shortest + _NOISE:
            return False
        # Each plan is the front's answer until a tick before the next one, and the last for ever.
        reaches = [duration - self.tick for duration, _ in front[1:]] + [math.inf]
        return all(cost - self.within(reach) < _CENT for (_, cost), reach in zip(front, reaches, strict=True))
