"""Offering one problem's plans to another, so that neither is credited with what only its search found."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from decoder.checker import Checker
from decoder.errors import InfeasibleError
from decoder.model.finish import finish_of
from decoder.model.plan import Plan
from decoder.model.problem import Problem
from decoder.scheduling.encoding import Encoding, encode
from decoder.scheduling.packed_plans import PackedPlan, pack_earlier, pack_flat_plan, unpack_plan
from decoder.scheduling.schedule import copy_of
from decoder.scheduling.seeding import chromosome_of_earlier
from decoder.scheduling.travel import with_trip_table
from islands.results.carrying import carried
from islands.search.dominance import Point, extends, staircase
from islands.search.kinds import kinds_for
from islands.search.measures.bench import Bench, bench_for
from islands.search.parameters import Parameters
from islands.search.repair import repair
from islands.search.strategies import Strategy, new_strategy

_DAY_DIGITS = 6  # Days that come by two ways differ in their last digits.


class _Offer(NamedTuple):
    """`point` is what a plan promises, and `plans` makes the forms in which to check it, until one passes."""

    point: Point
    number: int
    plans: Callable[[], Iterable[Plan]]


class Taker:
    """A problem that takes the plans of others where they beat its `front` of durations and costs."""

    def __init__(self, problem: Problem, front: Iterable[Point]) -> None:
        self.problem = problem
        self._front = [_point(*point) for point in front]

    def keep(self, plan: Plan) -> None:
        self._front = self._with(self._front, plan)

    def gains(self, plans: list[Plan], source: Problem, loosened: bool = False) -> list[tuple[int, Plan]]:
        """The plans of `source` that would improve the front: with their numbers, as the checker prices them here.

        One that is infeasible here keeps its order, modes and routes, and is put off as far as it must be. `loosened`
        plans keep no dates, so that they show what only the source's inputs held back.
        """
        front = self._front
        gains = []
        offers = self._offers(carried(plans, source, self.problem), loosened)
        for point, number, forms in sorted(offers, key=lambda offer: offer.point):
            plan = self._first_feasible(forms()) if extends(front, *point) else None
            if plan and extends(front, *self._point_of(plan)):
                front = self._with(front, plan)
                gains.append((number, plan))
        return gains

    def _point_of(self, plan: Plan) -> Point:
        return _point(finish_of(self.problem, plan), plan.cost)

    def _with(self, front: list[Point], plan: Plan) -> list[Point]:
        return staircase([*front, self._point_of(plan)], most=len(front) + 1)

    def _offers(self, plans: list[Plan], loosened: bool) -> Iterator[_Offer]:
        """Decoding is far quicker than checking, so it says which plans are worth a check."""
        for number, plan in enumerate(plans):
            packed = self._decoded(plan, loosened)
            if packed:
                finish = self._bench.finish_of(packed.arrays()[0], packed.duration) if self._bench else packed.duration
                point = _point(finish / self._encoding.work.timeline.ticks_per_day, packed.cost)
                yield _Offer(point, number, partial(self._forms, None if loosened else plan, packed))
            if not loosened:  # The decoder does not repeat every plan.
                yield _Offer(self._point_of(plan), number, partial(self._forms, plan, None))

    def _forms(self, as_it_is: Plan | None, decoded: PackedPlan | None) -> Iterator[Plan]:
        if as_it_is:
            yield as_it_is
        if decoded:
            yield unpack_plan(self._encoding, decoded)

    def _first_feasible(self, plans: Iterable[Plan]) -> Plan | None:
        for plan in plans:
            try:
                return self._checker.price(plan)
            except InfeasibleError:
                continue
        return None

    def _decoded(self, plan: Plan, loosened: bool) -> PackedPlan | None:
        """None if it then breaks a limit or a window."""
        if self._bench:
            return self._decoded_with_measures(self._bench, plan, loosened)
        strategy = self._strategy
        chromosome = chromosome_of_earlier(self._encoding, plan)
        if loosened:
            chromosome.genes["hold"] = 0
        chromosome = strategy.immigrant(chromosome)
        fixed_random_state = np.zeros(1, "u8")
        if repair(strategy.instance, chromosome, strategy.schedule, fixed_random_state):
            return None
        decoded = copy_of(strategy.decode(chromosome))
        return None if decoded.totals[0]["violation"] else pack_flat_plan(strategy.instance, decoded)

    def _decoded_with_measures(self, bench: Bench, plan: Plan, loosened: bool) -> PackedPlan | None:
        proposal = bench.proposal_for(pack_earlier(self._encoding, plan))
        if loosened:
            proposal.chromosome.genes["hold"] = 0
        if bench.date(proposal).violation:
            return None
        return bench.packed_if_feasible(proposal)

    @cached_property
    def _bench(self) -> Bench | None:
        return bench_for(self._encoding) if self._encoding.work.has_changes_to_buy else None

    @cached_property
    def _checker(self) -> Checker:
        return Checker(self.problem)

    @cached_property
    def _encoding(self) -> Encoding:
        return encode(self.problem)

    @cached_property
    def _strategy(self) -> Strategy:
        """The one that a search of this problem decodes with, whose kernels are therefore compiled."""
        instance = with_trip_table(self._encoding.instance)
        return new_strategy(kinds_for(instance, "best")[0], instance, "best", Parameters())


def _point(duration: float, cost: float) -> Point:
    return round(duration, _DAY_DIGITS), cost
