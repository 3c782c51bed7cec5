"""What a planner asks of a P6 or MS Project file, by an option or in the choices."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from decoder.formats.planners.limits import RULES
from decoder.messages import Option, at
from decoder.model import limits as most


class Asked(NamedTuple):
    """The fields are those of `decoder.read`. None is for what was not given."""

    encoding: str | None = None
    limits: str | None = None
    sooner: bool = False
    paid_waiting: float | None = None
    move_cost: float | None = None
    keep_float: float | None = None

    def outranking(self, other: "Asked") -> "Asked":
        """With the other's values for what is not given here."""
        values = zip(self, other, Asked(), strict=True)
        return Asked(*(theirs if ours is unset else ours for ours, theirs, unset in values))  # type: ignore[arg-type]

    def numbers(self) -> dict[Option, float]:
        """Those that are given, each under its option."""
        values = {"paid-waiting": self.paid_waiting, "move-cost": self.move_cost, "keep-float": self.keep_float}
        return {Option(name): value for name, value in values.items() if value is not None}

    def faults(self) -> Iterator[str]:
        if self.limits not in (None, *RULES):
            yield at(Option("limits", repr(self.limits)), f"must be one of {', '.join(RULES)}")
        for option, value in self.numbers().items():
            highest = most.FLOAT_DAYS if option.name == "keep-float" else most.AMOUNT
            if not (isinstance(value, int | float) and math.isfinite(value) and 0 <= value <= highest):
                yield at(option._replace(value=repr(value)), f"must be a number from 0 to {highest:,}")
