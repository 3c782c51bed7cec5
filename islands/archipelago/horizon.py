"""How late a plan may end, and still be of use."""

import math
from typing import NamedTuple

FOR_A_SCHEDULE_FILE = 0.25


class Horizon(NamedTuple):
    """It lies a `share` of the time to go after the fastest plan, or after `own_finish` if that is later.

    `own_finish` is the duration of a P6 or MS Project file's own plan, in days.
    """

    share: float
    own_finish: float = 0

    def last_tick(self, fastest: int, as_of: int, ticks_per_day: int) -> int:
        later = max(fastest, round(self.own_finish * ticks_per_day))
        return later + math.floor(self.share * max(0, later - as_of))
