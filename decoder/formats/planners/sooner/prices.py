"""What a change costs. Unless the planner has priced it, that is assumed, in days of one gang's work."""

import statistics
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from decoder.formats.planners.sooner.terms import Terms

_WORKERS_A_GANG = 4
_GANG_DAY_WITH_NO_PRICES = 1000


class Price(NamedTuple):
    amount: float
    is_assumed: bool


class CrewCost(NamedTuple):
    """The days that are left of a task, and what the file has its crews and machines cost in each."""

    days: float
    daily: float


class Prices:
    """`gang_day` is the planner's. Or else it is what the crews and machines of the file's median site task cost a day,
    but no less than four workers at its median rate: many files price only a part of each crew.
    """

    def __init__(
        self, costs: Mapping[str, CrewCost], site_work: Iterable[str], rates: list[float], chosen_gang_day: float | None
    ) -> None:
        self._costs = costs
        daily = [costs[name].daily for name in site_work if name in costs and costs[name].daily]
        by_file = max(statistics.median(daily or [0]), _WORKERS_A_GANG * statistics.median(rates or [0]))
        self.is_chosen = chosen_gang_day is not None
        self.is_from_file = bool(by_file) and not self.is_chosen
        self.gang_day = chosen_gang_day or float(f"{by_file:.2g}") or _GANG_DAY_WITH_NO_PRICES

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
