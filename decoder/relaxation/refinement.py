"""Splits the durations into ever narrower ranges, each with a bound. The bound holds wherever this is cut short."""

import math
from collections.abc import Callable
from typing import NamedTuple

from decoder.relaxation.bound import CostBound
from decoder.relaxation.solver import Allowance, Solution, Solver, is_worth_starting
from decoder.scheduling.instance import Instance

_MOST_RANGES = 300
_HALF_A_CENT = 0.005


class _Range(NamedTuple):
    """Durations in ticks, both ends included, and the relaxation's cheapest solution among them."""

    shortest: int
    longest: float
    best: Solution


def cost_bound(instance: Instance, shortest: int, ticks_per_day: int, allowance: Allowance) -> CostBound | None:
    """The bound for an instance with no plan under `shortest` ticks. None where there is no time for one, or no plan.

    A first pass lets modes be mixed. On a small problem, a second has whole modes.
    """
    if not len(instance.tasks) or not is_worth_starting(instance, allowance):
        return None
    try:
        solver = Solver(instance, allowance)
    except OverflowError:
        return None
    mixed = _refine(solver, shortest, _cut_in_the_middle)
    if all(span.best.cost == math.inf for span in mixed):
        return None
    passes = [mixed]
    if solver.make_integer() and (whole := _refine(solver, shortest, _cut_at_the_best)):
        passes.append(whole)
    return _as_bound(passes, ticks_per_day)


def _cut_in_the_middle(span: _Range) -> int:
    """Where the second part of a range begins. One with no end is cut just after its best solution."""
    if span.longest == math.inf:
        return span.best.duration + 1
    return (span.shortest + int(span.longest) + 1) // 2


def _cut_at_the_best(span: _Range) -> int:
    """With whole modes the cost falls in steps, and one of them is at the best solution."""
    return span.best.duration


def _refine(solver: Solver, shortest: int, where_to_cut: Callable[[_Range], int]) -> list[_Range]:
    """Ranges that cover every duration from `shortest` on, in order. There are none if the first solve fails."""
    best = solver.solve(shortest, math.inf)
    if best is None:
        return []
    ranges = [_Range(shortest, math.inf, best)]
    while len(ranges) < _MOST_RANGES:
        position = _widest_loose(ranges)
        if position is None:
            break
        span = ranges[position]
        parts = _split(solver, span, where_to_cut(span))
        if parts is None:
            break
        ranges[position : position + 1] = parts
    return ranges


def _split(solver: Solver, span: _Range, cut: int) -> list[_Range] | None:
    """The parts of a range before `cut` and from it on. None where the solver has no more answers."""
    parts = []
    for shortest, longest in ((span.shortest, cut - 1), (cut, span.longest)):
        holds_the_best = shortest <= span.best.duration <= longest
        may_cost_more = shortest != span.shortest and solver.depends_on_shortest
        best = span.best if holds_the_best and not may_cost_more else solver.solve(shortest, longest)
        if best is None:
            return None
        parts.append(_Range(shortest, longest, best))
    return parts


def _widest_loose(ranges: list[_Range]) -> int | None:
    """The position of the widest range that is worth splitting, if any is.

    Such a range is cheaper than all before it, and its shortest duration is not known to be as cheap as its best.
    """
    widest = None
    greatest_width = 0.0
    cheapest_before = math.inf
    for position, span in enumerate(ranges):
        lowers_the_bound = span.best.cost < cheapest_before - _HALF_A_CENT
        is_loose = span.best.duration > span.shortest
        width = span.longest - span.shortest
        if lowers_the_bound and is_loose and width > greatest_width:
            widest = position
            greatest_width = width
        cheapest_before = min(cheapest_before, span.best.cost)
    return widest


def _as_bound(passes: list[list[_Range]], ticks_per_day: int) -> CostBound | None:
    """At each duration, the highest of what the passes allow for it or for any shorter one."""
    durations = sorted({span.shortest for ranges in passes for span in ranges})
    costs_by_pass = [_cheapest_within(ranges, durations) for ranges in passes]
    first_duration_at: dict[float, int] = {}
    for duration, *costs in zip(durations, *costs_by_pass, strict=True):
        if max(costs) < math.inf:
            cost = round(max(costs), 2) + 0.0  # The sum turns -0.0 into 0.0.
            first_duration_at.setdefault(cost, duration)
    if not first_duration_at:
        return None
    # A step ends a tick before the next begins. The last holds for ever, so its own beginning will do.
    beginnings = list(first_duration_at.values())
    ends = [beginning - 1 for beginning in beginnings[1:]] + [beginnings[-1]]
    steps = [(end / ticks_per_day, cost) for end, cost in zip(ends, first_duration_at, strict=True)]
    return CostBound(shortest=beginnings[0] / ticks_per_day, steps=steps, tick=1 / ticks_per_day)


def _cheapest_within(ranges: list[_Range], durations: list[int]) -> list[float]:
    """For each of the rising durations, the least cost of the ranges that begin no later."""
    cost_from = {span.shortest: span.best.cost for span in ranges}
    cheapest = math.inf
    costs = []
    for duration in durations:
        cheapest = min(cheapest, cost_from.get(duration, math.inf))
        costs.append(cheapest)
    return costs
