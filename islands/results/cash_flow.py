"""A plan's spending by month and by cost part."""

import datetime
import math
from itertools import accumulate, pairwise
from typing import NamedTuple

from islands.analysis.network import PlanNetwork
from islands.results.site import COST_LABELS, Site

_DAYS_A_PERIOD = 20  # working days, where there are no dates
_MOST_PERIODS = 600  # Longer plans get longer periods.


class CashFlow(NamedTuple):
    """For each period: its name, the day on which it ends, and what is spent on each part in use, to the cent."""

    periods: list[str]
    ends: list[float]
    parts: dict[str, list[float]]
    totals: list[float]


def cash_flow(site: Site, network: PlanNetwork) -> CashFlow:
    """From the status date on. The totals add up to the plan's cost, less what is assumed."""
    plan = network.plan
    end = max(site.days(site.timeline.as_of), plan.duration)
    names, borders = periods_to(site, end)
    spent = network.ledger.by_period([site.timeline.round_up(day) for day in borders])
    nothing = [0.0] * len(names)
    paid = site.spend_by_part(plan)
    parts = {
        part: _in_cents(spent.get(part, nothing), paid[part])
        for part in COST_LABELS
        if paid[part] or any(spent.get(part, ()))
    }
    totals = _in_cents([math.fsum(amounts) for amounts in zip(nothing, *parts.values(), strict=True)], site.spend(plan))
    return CashFlow(names, [*borders, end], parts, totals)


def periods_to(site: Site, last_day: float) -> tuple[list[str], list[float]]:
    """From the status date on: their names, and the days on which the second and each later one begins."""
    today = site.days(site.timeline.as_of)
    end = max(today, last_day)
    return (_months if site.finish(end) else _runs_of_days)(site, today, end)


def _months(site: Site, first_day: float, last_day: float) -> tuple[list[str], list[float]]:
    first, last = site.timeline.span_dates(first_day, last_day)
    numbers = range(12 * first.year + first.month - 1, 12 * last.year + last.month)
    firsts = [datetime.date(n // 12, n % 12 + 1, 1) for n in numbers[:: math.ceil(len(numbers) / _MOST_PERIODS)]]
    return [date.isoformat()[:7] for date in firsts], [site.timeline.start_day(date) for date in firsts[1:]]


def _runs_of_days(site: Site, first_day: float, last_day: float) -> tuple[list[str], list[float]]:
    length = _DAYS_A_PERIOD * max(1, math.ceil((last_day - first_day) / _DAYS_A_PERIOD / _MOST_PERIODS))
    begins = range(length * math.floor(first_day / length), max(math.floor(first_day) + 1, math.ceil(last_day)), length)
    return [f"days {day} to {day + length}" for day in begins], list(begins[1:])


def _in_cents(amounts: list[float], total: float) -> list[float]:
    """Rounded so that they add up to the total, which the checker has rounded too."""
    running = [*(round(amount, 2) for amount in accumulate(amounts[:-1])), total]
    return [round(later - earlier, 2) + 0.0 for earlier, later in pairwise([0, *running])]
