"""Choosing from a front: a list of plans by rising duration and falling cost."""

from collections.abc import Sequence
from itertools import pairwise

from islands.results.records import Entry

_HALF_CENT = 0.005
_NOISE = 1e-9  # of a day


def knee(front: Sequence[Entry]) -> Entry:
    """The plan furthest below the straight line from the fastest to the cheapest; with none below it, the cheapest.

    Up to that plan, days are bought for less than their average price over the whole front; beyond it, for more.
    """
    fastest, cheapest = front[0], front[-1]
    if len(front) < 3:
        return cheapest
    average = day_price(fastest, cheapest)

    def gain(entry: Entry) -> float:
        return round(average * (cheapest.duration - entry.duration) - (entry.cost - cheapest.cost), 2)

    return max(reversed(front[1:]), key=gain)


def at_same_finish(front: Sequence[Entry], duration: float) -> Entry | None:
    """The cheapest plan that ends by then."""
    in_time = (entry for entry in front if entry.duration <= duration + _NOISE)
    return min(in_time, key=lambda entry: entry.cost, default=None)


def at_same_cost(front: Sequence[Entry], cost: float) -> Entry | None:
    """The fastest plan that costs no more."""
    return next((entry for entry in front if entry.cost <= cost + _HALF_CENT), None)


def on_target(front: Sequence[Entry], target: float | None) -> Entry | None:
    """The cheapest plan that keeps the finish which the planner has already, where there is one to keep."""
    return None if target is None else at_same_finish(front, target)


def day_price(faster: Entry, slower: Entry) -> float:
    """What each day saved costs, in going from the slower plan to the faster."""
    return (faster.cost - slower.cost) / (slower.duration - faster.duration)


def hull(front: Sequence[Entry]) -> list[Entry]:
    """The lower convex hull: the plans that are best for some worth of a day. Along it, days only get dearer."""
    kept: list[Entry] = []
    for entry in front:
        while len(kept) > 1 and _height(kept[-1], kept[-2], entry) > _HALF_CENT:
            kept.pop()
        kept.append(entry)
    return kept


def day_prices(front: Sequence[Entry]) -> list[float | None]:
    """For each plan on the hull but the slowest, its price of a day against the next slower one there."""
    prices = {faster: day_price(faster, slower) for faster, slower in pairwise(hull(front))}
    return [prices.get(entry) for entry in front]


def _height(entry: Entry, faster: Entry, slower: Entry) -> float:
    """How far a plan's cost lies above the straight line between two others."""
    return entry.cost - slower.cost - day_price(faster, slower) * (slower.duration - entry.duration)


def roles(front: Sequence[Entry], suggested: Entry | None = None) -> dict[Entry, list[str]]:
    """The plans to look at first, fastest first. One plan may have several roles."""
    found: dict[Entry, list[str]] = {}
    for role, entry in [("fastest", front[0]), ("suggested", suggested or knee(front)), ("cheapest", front[-1])]:
        found.setdefault(entry, []).append(role)
    return found
