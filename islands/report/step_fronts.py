"""A fair yardstick for flexibility: the best that the base limit can do."""

import math
from collections.abc import Iterator, Sequence

from islands.report.records import StepFront
from islands.report.site import Site

Point = tuple[float, float]


def with_full_base(site: Site, fronts: Sequence[StepFront]) -> list[StepFront]:
    """A plan that fits a lowered limit fits the base limit too, only without the saving.

    Counting those plans at the base keeps the luck of the search from passing for a gain of flexibility.
    """
    at_base = [point for front in fronts for point in _priced_at_base(site, front)]
    others = [front for front in fronts if any(front.steps.values())]
    return [front for front in (StepFront(steps={}, points=_best(at_base)), *others) if front.points]


def _priced_at_base(site: Site, front: StepFront) -> Iterator[Point]:
    if all(n <= 0 for n in front.steps.values()):
        daily = sum(front.steps.get(r.id, 0) * r.flex.cost for r in site.problem.resources if r.flex)
        yield from ((duration, round(cost - duration * daily, 2)) for duration, cost in front.points)


def _best(points: list[Point]) -> list[Point]:
    best, lowest = [], math.inf
    for duration, cost in sorted(points):
        if cost < lowest:
            best.append((duration, cost))
            lowest = cost
    return best
