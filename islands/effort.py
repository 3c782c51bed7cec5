"""How many evaluations each island gets in a round."""

import numpy as np

from decoder.kernels.layout import Array
from islands.front import Point
from islands.search.strategy import KNOBS as K

# More islands than this come with a core each, which would stand idle if its island were given less.
MOST_SHARING_ISLANDS = 7

_FIRST_EPOCH_TASKS = 300_000
_LEAST_EPOCH = 30
_DEADLINES = 32


def round_size(tasks: int, islands: int, number: int) -> int:
    """Short rounds at first, for an early front, then longer ones, which cost less to coordinate."""
    growth = min(1 + number / 2, 7 + number / 25, 20)
    return int(islands * growth * max(_LEAST_EPOCH, _FIRST_EPOCH_TASKS // (tasks + 10)))


def shares(fronts: list[list[Point]]) -> Array:
    """More for the islands that are at or near the best, for the most deadlines and for the shortest duration."""
    count = len(fronts)
    if not 2 < count <= MOST_SHARING_ISLANDS or not all(fronts):
        return np.full(count, 1 / count)
    points = [np.array(front) for front in fronts]
    fastest = np.array([front[0, 0] for front in points])
    cheapest = min(points, key=lambda front: front[-1, 1])[-1]
    deadlines = np.linspace(fastest.min(), cheapest[0], _DEADLINES)
    costs = np.array(
        [np.append(front[:, 1], np.inf)[np.searchsorted(front[:, 0], deadlines, "right") - 1] for front in points]
    )
    fast = K.get("efast", 0.2)
    merit = (1 - fast) * _near_lowest(costs, K.get("etau", 0.005)).mean(axis=1) + fast * _near_lowest(fastest, 0.01)
    merit[0] += K.get("etop", 0.1)
    merit /= merit.sum()
    least = K.get("eleast", 0.1)
    capped = np.minimum(least / count + (1 - least) * merit, 0.45)
    return capped + (1 - capped.sum()) * (0.45 - capped) ** 0 * _room(capped)


def _room(capped: Array) -> Array:
    room = np.where(capped < 0.45, capped, 0)
    return room / room.sum()


def _near_lowest(values: Array, tolerance: float) -> Array:
    lowest = values.min(axis=0)
    nearness = np.exp((lowest - values) / (tolerance * np.abs(lowest) + 1e-9))
    return nearness / nearness.sum(axis=0)


def divide(total: int, parts: Array) -> list[int]:
    """Whole numbers in these proportions. What is too little to go round goes to the first."""
    ends = np.minimum(total, np.ceil(np.cumsum(parts) * total - 1e-9)).astype(int)
    ends[-1] = total
    return [int(count) for count in np.diff(ends, prepend=0)]
