"""Choosing from a front: a list of plans by rising duration and falling cost."""

from collections.abc import Sequence

from islands.report.records import Entry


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


def day_price(faster: Entry, slower: Entry) -> float:
    """What each day saved costs, in going from the slower plan to the faster."""
    return (faster.cost - slower.cost) / (slower.duration - faster.duration)


def day_prices(front: Sequence[Entry]) -> list[float | None]:
    """Each plan's price of a day against the next slower plan. The slowest has none."""
    return [*map(day_price, front, front[1:]), None]


def roles(front: Sequence[Entry]) -> dict[Entry, list[str]]:
    """The plans to look at first, fastest first. One plan may have several roles."""
    found: dict[Entry, list[str]] = {}
    for role, entry in [("fastest", front[0]), ("suggested", knee(front)), ("cheapest", front[-1])]:
        found.setdefault(entry, []).append(role)
    return found
