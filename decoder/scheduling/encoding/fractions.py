"""Fractions of a resource as whole numbers of smaller units."""

import math
from collections.abc import Iterable
from fractions import Fraction

from decoder.model import limits

# Demands and limits may each be off by this share, which together is the ten-thousandth that the model allows.
_SNAP = 5e-5
_SIMPLE = 64  # the largest denominator of a fraction that someone would write out as a decimal
_DIVISIBLE = 720_720  # by every number up to 16


class Scale:
    """The whole units in which a resource is counted: `factor` of them make one of the planner's.

    It makes all the `amounts` whole if it can, without `largest`, the most that the limit can be, growing too large.
    """

    def __init__(self, amounts: Iterable[float], largest: float) -> None:
        self._exact: dict[float, Fraction] = {amount: _meant(amount) for amount in set(amounts) if amount % 1}
        needed = math.lcm(*(part.denominator for part in self._exact.values()))
        room = limits.UNITS / max(largest, 1e-6)
        if needed <= room or needed == 1:
            self.factor = needed
        elif room >= _DIVISIBLE:
            self.factor = int(room // _DIVISIBLE) * _DIVISIBLE
        else:
            self.factor = max(1, int(room))

    def units(self, amount: float) -> int:
        """An amount in whole units, rounded down. More than any limit stays so, without overflowing."""
        units: int = math.floor(self._exact[amount] * self.factor) if amount % 1 else int(amount) * self.factor
        return min(units, 2 * limits.UNITS)


def _meant(amount: float) -> Fraction:
    """The fraction that a decimal stands for: 1/3 for 0.33333, 2/3 for 0.6667; but 0.33 is 33/100."""
    written = Fraction(repr(amount))
    simple = written.limit_denominator(_SIMPLE)
    return simple if abs(simple - written) <= _SNAP * min(amount, 1) else written
