"""Which of the parts' combined plans a round assembles into plans of the whole, and which of those it polishes."""

from islands.archipelago.agenda import Agenda, Budget
from islands.archipelago.combination import Combination
from islands.archipelago.front import most_plans
from islands.archipelago.stages import RIVAL
from islands.search.dominance import Point
from islands.search.messages import Assembly, Migrant, Report
from islands.search.parameters import Parameters

# Islands are kept equally busy by these measured prices, in evaluations of all parts.
_ASSEMBLY_PRICE = 16
_LEAST_POLISHING_PRICE = 100
_TASKS_PER_POLISHING_PRICE = 80  # It costs one more for every so many tasks.

_FEWEST_POLISHED = 8  # Fewer polished plans would hide the plans between them for less than they save.
_CLOSING_SHARE_UNPOLISHED = 0.5  # of the last rounds, for assembling, where the budget has no room for polishing
# The running means of the markup and the saving are over about so many plans.
_MARKUPS_REMEMBERED = 3
_SAVINGS_REMEMBERED = 4


def note_assemblies(agenda: Agenda, reports: list[Report]) -> None:
    """Learns what assembled plans really cost, and what polishing takes off them."""
    for report in reports:
        for markup in report.markups:
            agenda.markup += (markup - agenda.markup) / _MARKUPS_REMEMBERED
        for saving in report.savings:
            agenda.saving += (saving - agenda.saving) / _SAVINGS_REMEMBERED


class Assemblies:
    """Assembling gets a steady share of the work, and polishing all that the end of a known budget can hold."""

    def __init__(self, tasks: int, islands: int, parameters: Parameters, polishes: bool) -> None:
        self._polishes = polishes
        self._islands = islands
        self._parameters = parameters
        self._most_plans = most_plans(tasks)
        self._polished_price = _ASSEMBLY_PRICE + _LEAST_POLISHING_PRICE + tasks // _TASKS_PER_POLISHING_PRICE

    def price(self, assembly: Assembly) -> int:
        """The evaluations that it takes the time of."""
        return self._polished_price if assembly.polish else _ASSEMBLY_PRICE

    def choose(
        self, agenda: Agenda, combined: Combination, total: int, budget: Budget, front: list[Point]
    ) -> list[Assembly]:
        """For a round of `total` evaluations, the plans that promise to add most to the front; polished ones first."""
        parameters = self._parameters
        plans = min(len(combined.costs), self._most_plans)
        closing_budget = parameters.closing_effort * budget.total()
        can_polish = self._polishes and closing_budget >= min(plans, _FEWEST_POLISHED) * self._polished_price
        price = self._polished_price if can_polish else _ASSEMBLY_PRICE
        reserve = min(plans * price, closing_budget)
        is_closing = budget.left is not None and budget.left <= reserve + total
        agenda.polishing_credit += total * parameters.assembly_effort

        known = front + agenda.expected
        polished: list[Migrant] = []
        polished_points: list[Point] = []
        if can_polish and (is_closing or self._polishes_on_the_way(agenda, budget, plans)):
            count = self._polished_count(total, budget)
            rival_plans = agenda.archives.get(RIVAL, [])
            polished, polished_points = combined.most_promising(rival_plans, known, agenda.saving, count)
            agenda.polishing_credit = max(0, agenda.polishing_credit - len(polished) * price)

        count = self._unpolished_count(agenda, total, is_closing and not can_polish)
        unpolished, unpolished_points = combined.most_promising([], known + polished_points, 0.0, count)
        agenda.expected = polished_points + unpolished_points
        return [Assembly(plan, True) for plan in polished] + [Assembly(plan, False) for plan in unpolished]

    def _polishes_on_the_way(self, agenda: Agenda, budget: Budget, plans: int) -> bool:
        """Whether the run is long, and has saved up enough to polish a plan on every island."""
        is_long = budget.total() >= self._parameters.long_budget * self._most_plans * self._polished_price
        return is_long and agenda.polishing_credit >= min(self._islands, plans) * self._polished_price

    def _polished_count(self, total: int, budget: Budget) -> int:
        """As many on each island as fill its epoch, but hardly more than the budget has left."""
        per_island = max(1, total // self._islands // self._polished_price)
        count = self._islands * per_island
        if budget.left:
            count = min(count, 1 + budget.left // self._polished_price)
        return count

    def _unpolished_count(self, agenda: Agenda, total: int, fills_front: bool) -> int:
        """A few, unless the run is ending and these are the plans that it will end with."""
        share = _CLOSING_SHARE_UNPOLISHED if fills_front else self._parameters.assembly_effort / 2
        fewest = 1 if agenda.expected else 2
        return max(fewest, int(share * total / _ASSEMBLY_PRICE))
