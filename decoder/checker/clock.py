"""Days and whole steps."""

import math

_NOISE = 1e-9
_STATED_TOLERANCE = 1e-3  # of a step: a plan file may give a third of a day as 0.3333
_LARGEST_EXACT = 2.0**53


class Clock:
    def __init__(self, steps_per_day: int) -> None:
        self.per_day = steps_per_day

    def round_up(self, days: float) -> int:
        return math.ceil(days * self.per_day - _NOISE)

    def whole_step(self, days: float) -> int | None:
        """The step that a plan means by `days`; None where that lies between steps, or is no finite number."""
        steps = days * self.per_day
        if not -_LARGEST_EXACT < steps < _LARGEST_EXACT:
            return None
        nearest = round(steps)
        return nearest if abs(steps - nearest) < _STATED_TOLERANCE else None

    def day(self, step: int) -> str:
        return f"day {step / self.per_day:.10g}"
