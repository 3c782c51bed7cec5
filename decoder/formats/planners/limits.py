"""The limits of an imported file's crews and machines: as stated, as its own plan needs them, or flexible."""

import math
import statistics
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from itertools import pairwise
from typing import Any, NamedTuple

Data = dict[str, Any]

STATED, PLANNED, FLEXIBLE = RULES = ("stated", "planned", "flexible")
HOLDING_SHARE = 0.25  # of a unit's rate: what it costs a day to have it, beyond the work that it does
UNIT_DAYS = "unit-days"  # the currency of a file with no rates

LIMITS_REMEDY = (
    "--limits planned allows the crews that the file's own plan uses, and --limits flexible finds the smallest fleet "
    "for each date. To set your own: islands init choices.xlsx --for FILE"
)

_GRAIN = 100  # Limits that we choose are in hundredths of a unit.
_NOISE = 1e-6
# Plans are much later than the file's own if they add both so large a share of the time to go, and so many days.
_MUCH_LATER_SHARE = 0.1
_MUCH_LATER_DAYS = 5


class Period(NamedTuple):
    """A resource's limit from this moment until the next period."""

    since: datetime
    units: float


class Holding(NamedTuple):
    """What `flexible` needs to know of a resource: its keys, its open demands, and its `planned` limits."""

    data: Data
    demands: Sequence[float]
    periods: list[Period]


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


def make_flexible(holdings: Sequence[Holding], share: float) -> bool:
    """Lets each limit go down to its largest single demand. Says whether any of them has a rate.

    Only the units above that cost anything, so the cheapest plan is the one with the smallest fleet.
    """
    rates = [holding.data["rate"] for holding in holdings if holding.data.get("rate")]
    for resource, demands, periods in holdings:
        resource |= limit_keys(periods)
        step = _step(demands)
        least = rounded_up(max(demands))
        steps = math.floor((resource["capacity"] - least) / step + _NOISE)
        if steps > 0:
            daily = share * (resource.get("rate") or statistics.median(rates)) if rates else 1
            resource |= {"capacity": least, "flex": {"step": step, "up": steps, "cost": round(daily * step, 9)}}
    return bool(rates)


def _step(demands: Iterable[float]) -> float:
    """The largest of which every demand is a multiple, if that is a hundredth or more; and no more than one unit."""
    parts = [demand * _GRAIN for demand in demands]
    if any(abs(part - round(part)) > _NOISE for part in parts):
        return 1 / _GRAIN
    return math.gcd(_GRAIN, *map(round, parts)) / _GRAIN


def prices_time(data: Mapping[str, Any]) -> bool:
    """Whether the planner has said what a later finish costs."""
    prices = ("indirect_cost", "late_cost", "early_bonus")
    return any(owner.get(price) for owner in (data, *data["projects"]) for price in prices)


def has_other_money(data: Mapping[str, Any]) -> bool:
    """Whether anything but the fleet makes one plan dearer than another."""
    return bool(
        prices_time(data)
        or data.get("hammocks")
        or any(len({mode.get("cost", 0) for mode in task["modes"]}) > 1 for task in data["tasks"])
        or any(own.get("idle_rate") or own.get("travel", {}).get("cost") for own in data["resources"])
        or any(row.get("cost") for row in data.get("transfers", ()))
    )


def count_in_units(data: Data) -> None:
    """Leaves out the sums that are the same in every plan, so that a plan's cost is its fleet alone."""
    data["currency"] = UNIT_DAYS
    for resource in data["resources"]:
        resource["rate"] = 0
    for task in data["tasks"]:
        for mode in task["modes"]:
            for key in ("cost", "labor_cost", "equipment_cost"):
                mode.pop(key, None)
