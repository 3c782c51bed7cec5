"""The share of each round that goes to the deme which chooses measures. Every island runs it.

The other demes take no measure. What any deme finds reaches it by way of the merged front.
"""

from decoder.scheduling.remaining import RemainingWork
from islands.archipelago import effort
from islands.archipelago.agenda import Agenda
from islands.archipelago.front import MergedFront
from islands.search.allocator import Terms
from islands.search.measures.steps import WHY_ONLY_EXCHANGING
from islands.search.messages import MEASURES, Order, Report
from islands.spacing import spread

_UNTAKEN = "untaken"  # all the other demes together
_TERMS = {MEASURES: Terms(least=0.6, usual=0.8), _UNTAKEN: Terms(least=0.1, usual=0.2)}
_MOST_PLANS_SENT = 24  # to an island in a round


def why_no_other_demes(work: RemainingWork) -> str | None:
    """Why the deme that chooses measures runs alone, if it does."""
    if work.problem.milestone is not None:
        return WHY_ONLY_EXCHANGING
    if work.assumed.are_of_changes and not any(own.flex and own.flex.down for own in work.problem.resources):
        return "this search buys days with changes, and seeks no smaller fleet"
    return None


class MeasureRounds:
    def __init__(self, front: MergedFront, runs_alone: bool) -> None:
        self._front = front
        self._runs_alone = runs_alone

    def share_of(self, agenda: Agenda, total: int) -> int:
        """Of a round's evaluations."""
        if self._runs_alone:
            return total
        for_untaken = round(total * agenda.choosers.shares(_TERMS)[_UNTAKEN])
        if agenda.untaken_debt > 0:
            agenda.untaken_debt -= max(1, for_untaken)
            return total
        return total - for_untaken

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

    def note(self, agenda: Agenda, orders: list[Order], reports: list[Report], contributors: set[str]) -> None:
        """Each side gains by the rounds in which it adds to the merged front."""
        for_measures = sum(order.for_measures for order in orders)
        for_untaken = sum(order.evaluations for order in orders) - for_measures
        overspent = sum(report.overspent for report in reports)
        agenda.untaken_debt += overspent
        work = {MEASURES: for_measures, _UNTAKEN: for_untaken + overspent}
        has_gained = {MEASURES: MEASURES in contributors, _UNTAKEN: bool(contributors - {MEASURES})}
        for side, evaluations in work.items():
            agenda.choosers.record(_TERMS, side, evaluations, evaluations * has_gained[side])
