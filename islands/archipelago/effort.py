"""How a round's evaluations are shared. A deme that earns more than one island may get runs on several."""

import math

import numpy as np

from decoder.compiling.portable import exp
from decoder.scheduling.instance import Array
from islands.archipelago.partition import MOST_DEFAULT_ISLANDS
from islands.search.dominance import Point
from islands.search.parameters import Parameters

_LEAST_EPOCH = 10
_DEADLINES = 32
_ROUNDS_LEFT = 5
_ISLANDS_AT_USUAL_PACE = 32

Shares = dict[int, float]  # of one island's epoch, by deme


def round_size(tasks: int, islands: int, number: int, left: int | None, parameters: Parameters) -> int:
    """Short rounds at first, for an early front, and as `left` runs out. Longer ones cost less to coordinate."""
    first = islands * max(_LEAST_EPOCH, parameters.first_epoch_tasks // (tasks + 10))
    size = int(first * min(1 + number / 2, 7 + number / 25, 20) * (stretch(islands) if number else 1))
    return size if left is None else min(size, max(int(first * stretch(islands)), left // _ROUNDS_LEFT))


def stretch(islands: int) -> float:
    """Many islands get longer epochs, so that their reports come no faster than the coordinator can take them."""
    return max(1, islands / _ISLANDS_AT_USUAL_PACE)


def merits(fronts: list[list[Point]], parameters: Parameters) -> Array:
    """More for the demes at or near the best: for most deadlines, and for the shortest duration.

    The first deme has the highest limits, so it is always given something to search for the fastest plan with.
    """
    count = len(fronts)
    if not any(fronts):
        return np.full(count, 1 / count)
    points = [np.array(front or [(np.inf, np.inf)], float) for front in fronts]
    fastest = np.array([front[0, 0] for front in points])
    deadlines = np.linspace(fastest.min(), min(points, key=lambda front: front[-1, 1])[-1, 0], _DEADLINES)
    costs = np.array([np.append(np.inf, p[:, 1])[np.searchsorted(p[:, 0], deadlines, "right")] for p in points])
    earned = 0.8 * _near_lowest(costs, 0.005).mean(axis=1) + 0.2 * _near_lowest(fastest, 0.01)
    earned[0] += 0.1
    return parameters.even_effort / count + (1 - parameters.even_effort) * earned / earned.sum()


def _near_lowest(values: Array, tolerance: float) -> Array:
    lowest = values.min(axis=0)
    nearness = exp(((lowest - values) / (tolerance * np.abs(lowest) + 1e-9)).clip(-100))
    return nearness / nearness.sum(axis=0)


def epoch_sizes(homes: list[int], wanted: Array, parameters: Parameters) -> Array:
    """One long epoch gains more than two short ones side by side. But many islands have a core each to keep busy."""
    most = max(1 / len(homes), parameters.largest_epoch if len(homes) <= MOST_DEFAULT_ISLANDS else 0)
    sizes = np.minimum(wanted[homes] / np.bincount(homes)[homes], most)
    room = most - sizes + 1e-12
    return sizes + (1 - sizes.sum()) * room / room.sum()


def lend(
    homes: list[int], sizes: Array, wanted: Array, guests: list[int | None], parameters: Parameters
) -> list[Shares]:
    """Each island serves its own deme, and gives what is over to one other. `guests` are those of the round before."""
    unmet, shares = wanted.copy(), []
    for home, size in zip(homes, sizes, strict=True):
        own = float(np.clip(unmet[home] / size, parameters.least_at_home, 1))
        shares.append({home: 1.0 if own > 1 - parameters.least_loan else own})
        unmet[home] -= shares[-1][home] * size
    lenders = [island for island, home in enumerate(homes) if shares[island][home] < 1]
    for loyal in (True, False):
        for island in list(lenders):
            spare, guest = 1 - shares[island][homes[island]], guests[island] if loyal else int(unmet.argmax())
            if guest is not None and (not loyal or unmet[guest] > parameters.guest_kept_from * spare * sizes[island]):
                shares[island][guest] = shares[island].get(guest, 0) + spare
                unmet[guest] -= spare * sizes[island]
                lenders.remove(island)
    return shares


def deal(wanted: Array, islands: int, island: int) -> Shares:
    """By McNaughton's wrap-around rule: a deme that does not fit an island spills to the next."""
    cuts = np.append(0, np.cumsum(wanted)) * islands / wanted.sum()
    own = np.diff(cuts.clip(island, island + 1))
    return {int(deme): float(own[deme]) for deme in np.flatnonzero(own > 1e-9)}


def favour(shares: Shares, lags: dict[int, float], parameters: Parameters) -> Shares:
    """The parts' fastest plan waits for the slowest part, so an island gives those that lag more of its effort."""
    weights = {deme: share * lags[deme] * lags[deme] for deme, share in shares.items() if deme in lags}
    total, moved = math.fsum(weights.values()), parameters.slowest_parts_effort
    if not total:
        return shares
    spare = moved * math.fsum(shares[deme] for deme in weights)
    return shares | {deme: (1 - moved) * shares[deme] + spare * weight / total for deme, weight in weights.items()}


def divide(total: int, parts: Array) -> list[int]:
    """Whole numbers in these proportions. What is too little to go round goes to the first."""
    ends = np.minimum(total, np.ceil(np.cumsum(parts) * total - 1e-9)).astype(int)
    ends[-1] = total
    return [int(count) for count in np.diff(ends, prepend=0)]
