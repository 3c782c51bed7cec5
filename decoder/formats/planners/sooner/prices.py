"""What a change costs. Unless the planner has priced it, that is assumed, in days of one gang's work."""

import statistics
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from decoder.formats.planners.sooner.terms import Terms

_GANG_DAY_WITH_NO_PRICES = 1000


class Price(NamedTuple):
    amount: float
    is_assumed: bool


class CrewCost(NamedTuple):
    """The days that are left of a task, and what the file has its crews and machines cost in each."""

    days: float
    daily: float


class Prices:
    """`gang_day` is the planner's, or else the median of what the file's site work costs a day in crews and machines."""

    def __init__(self, costs: Mapping[str, CrewCost], site_work: Iterable[str], chosen_gang_day: float | None) -> None:
        self._costs = costs
        daily = [costs[name].daily for name in site_work if name in costs and costs[name].daily]
        self.is_chosen = chosen_gang_day is not None
        self.is_from_file = bool(daily) and not self.is_chosen
        typical = float(f"{statistics.median(daily):.2g}") if daily else _GANG_DAY_WITH_NO_PRICES
        self.gang_day = typical if chosen_gang_day is None else chosen_gang_day

    def of(self, terms: Terms, tasks: Iterable[str], paid_by_rates: float = 0) -> Price:
        """Of a change to these tasks. The file's own rates already pay for so much of its premium."""
        costs = [self._costs[name] for name in tasks]
        if terms.is_priced:
            crews = sum(days * (daily or self.gang_day) for days, daily in costs)
            is_guessed = bool(terms.premium) and not self.is_chosen and not all(cost.daily for cost in costs)
        else:
            # Many files price only some of a task's crew, which would make a change to that task seem a bargain.
            crews = sum(days * max(daily, self.gang_day) for days, daily in costs)
            is_guessed = True
        premium = max(0, terms.premium * crews - paid_by_rates)
        return Price(round(premium + terms.gang_days * self.gang_day + terms.lump_sum, 2), is_guessed)
