"""When one plan is better than another. Durations are compared in whole ticks, and costs in whole cents."""

import bisect
import math
from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np

from decoder.compiling.jit import also_inline
from decoder.scheduling.instance import Array

Point = tuple[float, float]  # a duration and a cost
Item = TypeVar("Item")

_TWO_CENTS = 0.02
_SMALL_SHARE = 0.001


@also_inline
def is_cheaper(cost: float, than: float) -> bool:
    """Whether the first cost is lower, once both are rounded to cents."""
    if not cost < than:
        return False
    if cost + _TWO_CENTS < than:  # Rounding takes time, and cannot close such a gap.
        return True
    return bool(np.floor(100 * cost + 0.5) < np.floor(100 * than + 0.5))


@also_inline
def covers(duration: float, cost: float, other_duration: float, other_cost: float) -> bool:
    """Whether the first is at least as good in both."""
    return duration <= other_duration and not is_cheaper(other_cost, cost)


def undominated(items: Iterable[Item], point: Callable[[Item], Point], most: int) -> list[Item]:
    """The items that no other covers, by rising duration; of equals, the first. It thins them to `most`."""
    kept: list[Item] = []
    points: list[Point] = []
    by_duration = sorted(((point(item), item) for item in items), key=lambda pair: pair[0][0])
    for (duration, cost), item in by_duration:
        if kept:
            last_duration, last_cost = points[-1]
            if not is_cheaper(cost, last_cost):
                continue
            if duration == last_duration:  # The last is as fast, but dearer.
                kept.pop()
                points.pop()
        kept.append(item)
        points.append((duration, cost))
    return kept if len(kept) <= most else _thinned(kept, np.array(points), most)


def _thinned(items: list[Item], points: Array, most: int) -> list[Item]:
    """Drops the item that saves the least share of cost for the shortest time, until `most` are left. The ends stay."""
    while len(items) > most:
        until_next = np.diff(points[1:, 0])
        below_previous = _shares_saved(points[:-2, 1], points[1:-1, 1])
        least = 1 + int(np.argmin(until_next * below_previous))
        points = np.delete(points, least, axis=0)
        del items[least]
    return items


def staircase(points: Iterable[Point], most: int = 200) -> list[Point]:
    """The undominated points, by rising duration and so by falling cost."""
    return undominated(((duration, cost) for duration, cost in points), lambda point: point, most)


def extends(front: list[Point], duration: float, cost: float) -> bool:
    """Whether no point of a staircase covers this one."""
    as_fast = bisect.bisect_right(front, (duration, np.inf))
    return as_fast == 0 or is_cheaper(cost, front[as_fast - 1][1])


def added_hypervolume(front: list[Point], durations: Array, costs: Array) -> Array:
    """The area that each point would add under a staircase. For one that is faster than all, it is infinite."""
    if not front:
        return np.ones(len(durations))
    step_starts, step_costs = np.array(front).T
    # The last step is taken to run for a tenth of the front, and counts in full however slow the point is.
    last_end = step_starts[-1] + 1 + (step_starts[-1] - step_starts[0]) / 10
    step_ends = np.append(step_starts[1:], last_end)
    widths = np.maximum(step_ends - np.maximum(step_starts, durations[:, None]), 0)  # by point and step
    widths[:, -1] = last_end - step_starts[-1]
    depths = np.maximum(step_costs - costs[:, None], 0)
    return np.where(durations < step_starts[0], np.inf, (widths * depths).sum(axis=1))


def share_gained(before: list[Point], after: list[Point], longest: float | None = None) -> float:
    """How much better a staircase has become: the share off its shortest duration, plus the mean share off its costs.

    The mean is over the durations that both reach, up to `longest`. Any first staircase gains 1.
    """
    if not before:
        return 1.0
    old = np.array(before, float)
    new = np.array(after, float)
    fastest = old[0, 0]
    slowest = max(fastest, min(max(old[-1, 0], new[-1, 0]), longest or np.inf))
    last_end = slowest + 1 + (slowest - fastest) / 10
    starts = np.union1d(old[:, 0], new[:, 0]).clip(fastest, last_end)
    widths = np.diff(starts, append=last_end)
    old_costs = old[old[:, 0].searchsorted(starts, "right") - 1, 1]
    new_costs = new[new[:, 0].searchsorted(starts, "right") - 1, 1]
    off_cost = math.fsum(widths * _shares_saved(old_costs, new_costs)) / (last_end - fastest)
    off_duration = (fastest - new[0, 0]) / max(1, fastest)
    return float(off_cost + off_duration)


def _shares_saved(dearer: Array, cheaper: Array) -> Array:
    """Of each dearer cost. One that is near nothing is taken to be a small share of the largest."""
    sizes = np.maximum(np.abs(dearer), np.abs(cheaper))
    return (dearer - cheaper) / (sizes + _SMALL_SHARE * sizes.max() + _TWO_CENTS)
