"""A finished plan's changes: which it does not need, what each of the rest is worth, and what no change can gain."""

import math

from decoder.checker import Checker
from decoder.model.changes import limit_change, mode_change
from decoder.model.finish import finish_of
from decoder.model.plan import Plan
from decoder.scheduling.encoding import Encoding
from decoder.scheduling.encoding.measures import MeasureTables
from decoder.scheduling.packed_plans import pack_plan, unpack_plan
from islands.search.dominance import is_cheaper
from islands.search.measures.bench import Outcome, Proposal, bench_for
from islands.search.measures.hastening import Hastener
from islands.search.measures.pruning import Pruner, Undoing


class Trimmer:
    """Of one problem's checked plans. With `by_date`, a change that gains only hours of the last day is needless."""

    def __init__(self, encoding: Encoding, by_date: bool, tables: MeasureTables | None = None) -> None:
        self._encoding = encoding
        self._timeline = encoding.work.timeline
        self._bench = bench_for(encoding, tables)
        self._pruner = Pruner(self._bench)
        self._by_date = by_date

    def _dated(self, plan: Plan) -> tuple[Proposal, Outcome, int]:
        """With the last tick at which it would finish as it does."""
        proposal = self._bench.proposal_for(pack_plan(self._encoding, plan))
        finish = self._timeline.round_up(finish_of(self._encoding.problem, plan))
        return proposal, self._bench.date(proposal), self._rounded(finish)

    def _rounded(self, finish: int) -> int:
        return self._bench.end_of_date(finish) if self._by_date else finish

    def trimmed(self, plan: Plan, checker: Checker) -> Plan:
        """No change of it can go alone. It is the very plan given, if none could."""
        proposal, outcome, deadline = self._dated(plan)
        if outcome.violation or outcome.finish > deadline:  # Its list does not give it again, as with some routes.
            return plan
        pruned, outcome = self._pruner.pruned(proposal, outcome, deadline)
        if pruned is proposal:
            return plan
        packed = self._bench.packed_if_feasible(pruned)
        if packed is None or is_cheaper(plan.cost, packed.cost):
            return plan
        return checker.verify(unpack_plan(self._encoding, packed))

    def utmost(self, plan: Plan, checker: Checker) -> Plan:
        """With each further change that its driving chains can take, so that the last of them is what holds it.

        It is the very plan given, where that would end later or break a rule.
        """
        proposal, outcome, _ = self._dated(plan)
        hastened, result = Hastener(self._bench).to_the_utmost(proposal)
        if hastened is proposal or result.violation or result.finish > outcome.finish:
            return plan
        packed = self._bench.packed_if_feasible(hastened)
        if packed is None:
            return plan
        return checker.verify(unpack_plan(self._encoding, packed))

    def worth(self, plan: Plan) -> dict[str, float]:
        """By the id of each change: the days that the plan would lose without it, with all else in the same order.

        They are infinite where it would then miss a deadline, or pass a limit.
        """
        proposal, outcome, finish = self._dated(plan)
        finish = max(finish, self._rounded(outcome.finish))
        days = {}
        for change in self._pruner.changes(proposal):
            without = self._bench.date(self._pruner.undone(proposal, [change]))
            lost = max(0, self._rounded(without.finish) - finish) / self._timeline.ticks_per_day
            days[self._id_of(change, proposal)] = math.inf if without.violation and not lost else round(lost, 4)
        return days

    def _id_of(self, change: Undoing, proposal: Proposal) -> str:
        work = self._encoding.work
        if change.kind == "measure":
            return work.problem.measures[change.which].id
        if change.kind == "limit":
            return limit_change(work.problem.resources[change.which].id)
        position = self._bench.instance.modes["position"][self._bench.modes_of(proposal)[change.which]]
        return mode_change(work.mode_names[change.which][position], work.names[change.which])
