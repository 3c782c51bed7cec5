"""When one plan is better than another. Durations are compared in whole ticks, and costs in whole cents."""

import bisect
from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np

from decoder.compiling.jit import also_inline
from decoder.scheduling.instance import Array

Point = tuple[float, float]  # a duration and a cost
Item = TypeVar("Item")


@also_inline
def is_cheaper(cost: float, than: float) -> bool:
    return cost < than and (cost + 0.02 < than or np.floor(100 * cost + 0.5) < np.floor(100 * than + 0.5))


@also_inline
def covers(duration: float, cost: float, other_duration: float, other_cost: float) -> bool:
    """Whether the first is at least as good in both."""
    return duration <= other_duration and not is_cheaper(other_cost, cost)


def undominated(items: Iterable[Item], point: Callable[[Item], Point], most: int) -> list[Item]:
    """By rising duration; of equals, the first. Beyond `most`, those that add the least hypervolume go."""
    kept: list[Item] = []
    last: Point | None = None
    for own, item in sorted(((point(item), item) for item in items), key=lambda pair: pair[0][0]):
        if not last or is_cheaper(own[1], last[1]):
            kept[len(kept) - bool(last and last[0] == own[0]) :], last = [item], own
    if len(kept) <= most:
        return kept
    points = np.array([point(item) for item in kept])
    while len(kept) > most:
        least = 1 + int(np.argmin(np.diff(points[1:, 0]) * -np.diff(points[:-1, 1])))
        points = np.delete(points, least, axis=0)
        del kept[least]
    return kept


def staircase(points: Iterable[Point], most: int = 200) -> list[Point]:
    return undominated(((duration, cost) for duration, cost in points), lambda point: point, most)


def extends(front: list[Point], duration: float, cost: float) -> bool:
    """Whether no point of a staircase covers this one."""
    rivals = bisect.bisect_right(front, (duration, np.inf))
    return not rivals or is_cheaper(cost, front[rivals - 1][1])


def added_hypervolume(front: list[Point], durations: Array, costs: Array) -> Array:
    """What each point would add to a staircase, which is taken to run a tenth further. A faster one adds most."""
    if not front:
        return np.ones(len(durations))
    points = np.array(front)
    ends = np.append(points[1:, 0], points[-1, 0] + 1 + (points[-1, 0] - points[0, 0]) / 10)
    widths = np.maximum(ends - np.maximum(points[:, 0], durations[:, None]), 0)
    widths[:, -1] = ends[-1] - points[-1, 0]
    depths = np.maximum(points[:, 1] - costs[:, None], 0)
    return np.where(durations < points[0, 0], np.inf, (widths * depths).sum(axis=1))
