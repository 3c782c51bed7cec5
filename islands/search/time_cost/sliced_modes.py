"""Choosing a long network's modes exactly, one slice at a time.

No one deadline tells how much of it each slice should have. One price for time in all of them does.
"""

import itertools

import numpy as np

from decoder.relaxation.crashing import crash, mode_classes
from decoder.scheduling.chromosome import Chromosome
from decoder.scheduling.instance import FORWARD, Array
from decoder.scheduling.ordering import Scratch, arrange
from decoder.scheduling.schedule import copy_of
from decoder.scheduling.slices import SliceCutter, routes_in_slice
from islands.search.cuts import choose_cuts
from islands.search.deme import Deme
from islands.search.random_numbers import log_uniform_between
from islands.search.strategy import Strategy

_MOST_SLICES = 40  # for one child, so that an epoch does not run far over
_LARGEST_SLICE = 1000  # tasks
_SLOPES = 0.03, 8  # what a tick is worth beyond its indirect cost, against the mean slope of the front
_CHEAPEST_EVERY = 6  # One child in so many is for the least cost.


def crash_in_slices(strategy: Strategy, deme: Deme, front: Array, scratch: Scratch) -> tuple[Chromosome | None, float]:
    """A child of the member that is best at the next price; and its work, as the tasks of one programme as slow."""
    instance = strategy.instance
    slope = _next_slope(deme, front)
    best = deme.population.members[deme.best()]
    parent = deme.chromosome(deme.best()[np.argmin(best["cost"] + slope * best["duration"])])
    plan = copy_of(strategy.decode(parent))
    child = parent._replace(order=parent.order.copy(), genes=parent.genes.copy())
    scratch.keys[:] = plan.edges[::2]
    arrange(instance, child, FORWARD, scratch)
    spans = list(itertools.pairwise(choose_cuts(instance, child.order, plan.edges, strategy.parameters, deme.random)))
    first = deme.random.integers(max(0, len(spans) - _MOST_SLICES) + 1)
    cutter = SliceCutter(instance, child._replace(genes=parent.genes), plan.edges)
    work = 1.0
    for span in spans[first : first + _MOST_SLICES]:
        if not deme.in_time():
            break
        piece = cutter.cut(*span)
        classes = mode_classes(piece.instance) if len(piece.tasks) <= _LARGEST_SLICE else None
        if classes is None:
            continue
        no_deadline = int(4 * plan.edges.max())
        routes = routes_in_slice(piece, plan)
        found = crash(piece.instance, classes, routes, no_deadline, deme.seconds_left(), instance.indirect_cost + slope)
        work += len(piece.tasks) * len(piece.tasks) / len(instance.tasks)
        if found and len(found[0]) == len(piece.tasks):
            own = np.flatnonzero(piece.is_own)
            modes = found[0][own] - piece.instance.tasks["first_mode"][own]
            child.genes["mode"][piece.tasks[own]] = piece.first_modes[own] + modes
    child.genes["hold"] = 0
    return child if spans else None, work


def _next_slope(deme: Deme, front: Array) -> float:
    """The island that has the cheap end of the front begins there."""
    tried = deme.experience.prices_tried
    deme.experience.prices_tried += 1
    _, last = deme.assignment.share
    if len(front) == 1 or (last == 1 and tried % _CHEAPEST_EVERY == 0):
        return 0.0
    (shortest, dearest), (longest, cheapest) = front[0], front[-1]
    return float((dearest - cheapest) / (longest - shortest) * log_uniform_between(deme.random, *_SLOPES))
