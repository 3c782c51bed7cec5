"""Where a plan is cut into slices: where least is cut through, so between the phases of a job if it has any."""

import numpy as np

from decoder.scheduling.instance import FORWARD, Array, Instance, owners_of_links
from islands.search.parameters import Parameters

FEWEST_SLICES = 3
_SHORTEST, _LONGEST = 0.5, 2.0  # slices, against the usual size
_BLUR = 0.5  # A cut may count as so much worse than it is, so that the next slicing cuts elsewhere.


def choose_cuts(
    instance: Instance, order: Array, edges: Array, parameters: Parameters, random: np.random.Generator
) -> list[int]:
    """Places in a list that is sorted by start, from 0 to its length. None if the plan is too wide for its length."""
    count = len(order)
    under_way = _under_way(order, edges)
    size = max(parameters.slice_tasks, parameters.slice_depth * float(under_way.mean()))
    if count < FEWEST_SLICES * size:
        return []
    severed = under_way + _links_across(instance, order)
    severed += (severed * _BLUR * random.random(count)).astype(int)
    shortest = int(_SHORTEST * size)
    longest = int(_LONGEST * size)
    cuts = [0]
    while count - cuts[-1] > longest:
        first = cuts[-1] + shortest
        last = min(cuts[-1] + longest, count - shortest)
        cuts.append(first + int(severed[first : last + 1].argmin()))
    return [*cuts, count]


def _under_way(order: Array, edges: Array) -> Array:
    """By place in the list: how many tasks began before this one, and have not finished when it starts."""
    starts = edges[2 * order]
    takes_time = edges[::2] < edges[1::2]
    begun = np.cumsum(takes_time[order]) - takes_time[order]
    finished = np.searchsorted(np.sort(edges[1::2][takes_time]), starts, side="right")
    return (begun - finished).clip(0)


def _links_across(instance: Instance, order: Array) -> Array:
    """By place in the list: how many links run from before it to it or beyond."""
    positions = np.argsort(order, kind="stable")
    one_end = positions[instance.links[FORWARD]["edge"] >> 1]
    other_end = positions[owners_of_links(instance)]
    opened = np.bincount(np.minimum(one_end, other_end) + 1, minlength=len(order) + 1)
    closed = np.bincount(np.maximum(one_end, other_end) + 1, minlength=len(order) + 1)
    return np.cumsum(opened - closed)[:-1]
