"""The limits of an imported file's crews and machines: as stated, as its own plan needs them, or flexible."""

import math
from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import pairwise
from typing import Any, NamedTuple

from decoder.messages import Message

Data = dict[str, Any]

STATED, PLANNED, FLEXIBLE = RULES = ("stated", "planned", "flexible")
HOLDING_SHARE = 0.25  # of a unit's rate: what it costs a day to have it, beyond the work that it does

LIMITS_REMEDY = Message(
    "other-limits",
    "{--limits planned} allows the crews that the file's own plan uses, and {--limits flexible} finds the smallest "
    "fleet for each date.",
    remedy="To set your own: islands init choices.xlsx --for FILE",
)

_GRAIN = 100  # Limits that we choose are in hundredths of a unit.
_NOISE = 1e-6
_TRIFLE = 1e-4  # of a unit: fractions such as a third add up to a little more than they should
# Plans are much later than the file's own if they add both so large a share of the time to go, and so many days.
_MUCH_LATER_SHARE = 0.1
_MUCH_LATER_DAYS = 5


class Period(NamedTuple):
    """A resource's limit from this moment until the next period."""

    since: datetime
    units: float


def is_much_later(days_later: float, days_to_go: float) -> bool:
    return days_later >= max(_MUCH_LATER_DAYS, _MUCH_LATER_SHARE * days_to_go)


def limit_keys(periods: Sequence[Period]) -> Data:
    """A resource's `capacity` and `away`, for limits that change with time."""
    capacity = max(period.units for period in periods)
    ends = [*(period.since for period in periods[1:]), None]
    away = []
    for number, (period, end) in enumerate(zip(periods, ends, strict=True)):
        if period.units < capacity:
            units = capacity - period.units
            away.append(_given({"from": period.since if number else None, "to": end, "units": units}))
    return {"capacity": capacity, "away": away}


def _given(row: Data) -> Data:
    return {key: value for key, value in row.items() if value}


def as_planned(periods: Sequence[Period], load: Iterable[tuple[datetime, float]], earlier_peak: float) -> list[Period]:
    """Each period raised to the most that the file's plan has at work in it. `load` has the units from each moment on.

    `earlier_peak` is that of the planner's plan before one of ours replaced it.
    """
    peaks = [0.0] * len(periods)
    for (since, units), (until, _) in pairwise(load):
        for number, period in enumerate(periods):
            is_last = number + 1 == len(periods)
            if period.since < until and (is_last or since < periods[number + 1].since):
                peaks[number] = max(peaks[number], units)
    highest = max(period.units for period in periods)
    raised = []
    for period, peak in zip(periods, peaks, strict=True):
        needed = max(peak, earlier_peak if period.units == highest else 0)
        raised.append(period._replace(units=max(period.units, rounded_up(needed))) if needed else period)
    return raised


def rounded_up(units: float) -> float:
    return math.ceil(units * _GRAIN - _NOISE) / _GRAIN


def whole_units(units: float) -> int:
    """What must be hired to have so many at work."""
    return math.ceil(units - _TRIFLE)


def flexible_step(demands: Iterable[float]) -> float:
    """The largest of which every demand is a multiple, if that is a hundredth or more; and no more than one unit."""
    parts = [demand * _GRAIN for demand in demands]
    if any(abs(part - round(part)) > _NOISE for part in parts):
        return 1 / _GRAIN
    return math.gcd(_GRAIN, *map(round, parts)) / _GRAIN


def steps_within(room: float, step: float) -> int:
    return math.floor(room / step + _NOISE)
