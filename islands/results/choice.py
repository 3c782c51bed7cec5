"""Choosing from a front: a list of plans by rising duration and falling cost.

Where a part of the cost is assumed, a later plan may have a smaller fleet and spend no less. The suggestion weighs the
fleet as the search did. Budgets and the price of a day go by the planner's own money alone, unless what is assumed
is the price of the changes that buy the days.
"""

from collections.abc import Sequence
from itertools import pairwise

from islands.results.records import Entry

_HALF_CENT = 0.005
ROUNDING = 0.015  # A cost and its assumed part are each rounded to a cent, so equal spends may differ by one.
_NOISE = 1e-9  # of a day


def knee(front: Sequence[Entry]) -> Entry:
    """The plan furthest below the straight line from the fastest to the cheapest; with none below it, the cheapest.

    Up to that plan, days are bought for less than their average price over the whole front; beyond it, for more.
    """
    fastest, cheapest = front[0], front[-1]
    if len(front) < 3:
        return cheapest
    average = (fastest.cost - cheapest.cost) / (cheapest.duration - fastest.duration)

    def gain(entry: Entry) -> float:
        return round(average * (cheapest.duration - entry.duration) - (entry.cost - cheapest.cost), 2)

    return max(reversed(front[1:]), key=gain)


def at_same_finish(front: Sequence[Entry], duration: float) -> Entry | None:
    """The cheapest plan that ends by then."""
    in_time = (entry for entry in front if entry.duration <= duration + _NOISE)
    return min(in_time, key=lambda entry: entry.cost, default=None)


def at_same_cost(front: Sequence[Entry], price: float) -> Entry | None:
    """The fastest plan whose price is no higher."""
    return next((entry for entry in front if entry.price <= price + (ROUNDING if entry.assumed else _HALF_CENT)), None)


def on_target(front: Sequence[Entry], target: float | None) -> Entry | None:
    """The cheapest plan that keeps the finish which the planner has already, where there is one to keep."""
    return None if target is None else at_same_finish(front, target)


def day_price(faster: Entry, slower: Entry) -> float:
    """What each day saved costs, in going from the slower plan to the faster."""
    return (faster.price - slower.price) / (slower.duration - faster.duration)


def money_savers(front: Sequence[Entry]) -> list[Entry]:
    """The fastest plan, and each that spends less than all before it. With no assumed prices, that is every plan."""
    if not any(entry.assumed for entry in front):
        return list(front)
    kept = [front[0]]
    for entry in front[1:]:
        if entry.price < kept[-1].price - ROUNDING:
            kept.append(entry)
    return kept


def trades_fleet_alone(front: Sequence[Entry]) -> bool:
    """Whether ending later buys a smaller fleet, and saves no money."""
    return len(front) > 1 and len(money_savers(front)) == 1


def hull(front: Sequence[Entry]) -> list[Entry]:
    """The lower convex hull: the plans that are best for some worth of a day. Along it, days only get dearer."""
    kept: list[Entry] = []
    for entry in money_savers(front):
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
    return entry.price - slower.price - day_price(faster, slower) * (slower.duration - entry.duration)


def roles(front: Sequence[Entry], suggested: Entry | None = None) -> dict[Entry, list[str]]:
    """The plans to look at first, fastest first. One plan may have several roles."""
    found: dict[Entry, list[str]] = {}
    is_cheapest = money_savers(front)[-1] == front[-1]
    last_role = "cheapest" if is_cheapest else front[-1].virtue
    for role, entry in [("fastest", front[0]), ("suggested", suggested or knee(front)), (last_role, front[-1])]:
        found.setdefault(entry, []).append(role)
    return found
