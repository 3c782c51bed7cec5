"""The share of each round that goes to the deme which chooses measures. Every island runs it.

The other demes take no measure. What any deme finds reaches it by way of the merged front.
"""

from islands.archipelago import effort
from islands.archipelago.agenda import Agenda
from islands.archipelago.front import MergedFront
from islands.search.allocator import Terms
from islands.search.messages import MEASURES, Order
from islands.spacing import spread

_UNTAKEN = "untaken"  # all the other demes together
_TERMS = {MEASURES: Terms(least=0.6, usual=0.85), _UNTAKEN: Terms(least=0.04, usual=0.15)}
_MOST_PLANS_SENT = 24  # to an island in a round


class MeasureRounds:
    def __init__(self, front: MergedFront, is_for_a_milestone: bool) -> None:
        self._front = front
        self._runs_alone = is_for_a_milestone  # The other demes go by the last finish.

    def share_of(self, agenda: Agenda, total: int) -> int:
        """Of a round's evaluations."""
        return total if self._runs_alone else round(total * agenda.choosers.shares(_TERMS)[MEASURES])

    def add_to(self, agenda: Agenda, orders: list[Order], evaluations: int) -> None:
        """Deals these evenly to a round's orders, and gives each the plans that its island lacks."""
        for order, own in zip(orders, effort.divide_evenly(evaluations, len(orders)), strict=True):
            order.for_measures = own
            order.evaluations += own
            had = set(agenda.sent.get(order.island, ()))
            lacking = [elite for elite in self._front.elites if elite.key not in had]
            sent = spread(lacking, _MOST_PLANS_SENT)
            had.update(elite.key for elite in sent)
            agenda.sent[order.island] = [elite.key for elite in self._front.elites if elite.key in had]
            order.plans = agenda.earlier_packed + [elite.packed for elite in sent]
        agenda.earlier_packed = []

    def note(self, agenda: Agenda, orders: list[Order], contributors: set[str]) -> None:
        """Each side gains by the rounds in which it adds to the merged front."""
        for_measures = sum(order.for_measures for order in orders)
        work = {MEASURES: for_measures, _UNTAKEN: sum(order.evaluations for order in orders) - for_measures}
        has_gained = {MEASURES: MEASURES in contributors, _UNTAKEN: bool(contributors - {MEASURES})}
        for side, evaluations in work.items():
            agenda.choosers.record(_TERMS, side, evaluations, evaluations * has_gained[side])
