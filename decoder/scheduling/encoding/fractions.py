"""Fractions of a resource as whole numbers of smaller units."""

import math
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction

from decoder.model import limits
from decoder.model.problem import Flex, Problem

# Demands and limits may each be off by this share, which together is the ten-thousandth that the model allows.
_SNAP = 5e-5
_SIMPLE = 64  # the largest denominator of a fraction that someone would write out as a decimal
# Where no factor makes all amounts whole, it is a multiple of the first of these that has room: hundredths stay exact.
_DIVISIBLE = (3_603_600, 25_200, 100, 1)


class Scale:
    """The whole units in which a resource is counted: `factor` of them make one of the planner's.

    It makes all the `amounts` whole if it can, without `largest`, the most that the limit can be, growing too large.
    """

    def __init__(self, amounts: Iterable[float], largest: float) -> None:
        exact = {amount: _meant(amount) for amount in set(amounts) if amount % 1}
        needed = math.lcm(*(part.denominator for part in exact.values()))
        room = limits.UNITS / max(largest, 1e-6)
        if needed <= room or needed == 1:
            self.factor = needed
        else:
            divisible = next((number for number in _DIVISIBLE if number <= room), 1)
            self.factor = max(1, int(room // divisible)) * divisible
        self._parts = {amount: math.floor(fraction * self.factor) for amount, fraction in exact.items()}

    def units(self, amount: float) -> int:
        """An amount in whole units, rounded down. More than any limit stays so, without overflowing."""
        return min(self._parts[amount] if amount % 1 else int(amount) * self.factor, 2 * limits.UNITS)


def scales_of(problem: Problem) -> dict[str, Scale]:
    """For each resource, the scale that makes every amount of it in the problem whole."""
    demands = defaultdict[str, set[float]](set)
    for task in (*problem.tasks, *problem.activities):
        for mode in task.modes:
            for name, units in mode.demand.items():
                demands[name].add(units)
    scales = {}
    for resource in problem.resources:
        flex = resource.flex or Flex()
        capacity = resource.capacity or 0
        amounts = [capacity, flex.step, *demands[resource.id]]
        amounts += [away.units or 0 for away in resource.away]
        amounts += [position.units for position in resource.at]
        scales[resource.id] = Scale(amounts, largest=math.fsum([capacity, flex.up * flex.step]))
    return scales


def _meant(amount: float) -> Fraction:
    """The fraction that a decimal stands for: 1/3 for 0.33333, 2/3 for 0.6667; but 0.33 is 33/100."""
    written = Fraction(repr(amount))
    simple = written.limit_denominator(_SIMPLE)
    return simple if abs(simple - written) <= _SNAP * min(amount, 1) else written
