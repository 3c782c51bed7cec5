"""What an island offers after an epoch: plans for the merged front, and emigrants for other demes."""

import math

from decoder.scheduling.chromosome import to_bytes
from decoder.scheduling.instance import Instance
from decoder.scheduling.packed_plans import pack_flat_plan
from decoder.scheduling.schedule import FlatPlan, plan_in
from islands.search.deme import Deme
from islands.search.dominance import Point, extends, staircase
from islands.search.messages import WHOLE, Find, Migrant, Report
from islands.search.polishing import polished_plans, polishing_share
from islands.search.population import MISFIT
from islands.search.strategy import Strategy


class Elites:
    """Fills in a report."""

    def __init__(self, instance: Instance, report: Report, front: list[Point]) -> None:
        self._instance, self._report, self._front = instance, report, front

    def offer(self, plan: FlatPlan, deme: str) -> None:
        """A plan of the whole problem."""
        totals, levels, packed = plan.totals[0], tuple(plan.stocks["level"].tolist()), None
        duration, cost, violation = int(totals["duration"]), float(totals["cost"]), float(totals["violation"])
        if violation:
            if not self._front and violation < (self._report.nearest or [math.inf])[0]:
                self._report.nearest = violation, pack_flat_plan(self._instance, plan).to_bytes()
            return
        if extends(self._front, duration, cost):
            packed = pack_flat_plan(self._instance, plan).to_bytes()
            self._front = staircase([*self._front, (duration, cost)])
        self._report.finds.append(Find(duration, cost, levels, packed, deme))

    def collect(self, strategy: Strategy, deme: Deme) -> None:
        assignment, members = deme.assignment, deme.population.members
        is_whole = assignment.groups == WHOLE
        if polishing_share(strategy, deme):
            for plan in polished_plans(strategy, deme, lambda: self._front):
                self.offer(plan, assignment.deme)
        best = deme.best()
        news = best[~members["offered"][best]]
        for slot in news if is_whole else ():
            if deme.in_time() or extends(self._front, *members[slot][["duration", "cost"]].tolist()):
                self.offer(plan_in(strategy.decode(deme.chromosome(slot))), assignment.deme)
                deme.spent += 1
        members["offered"][news] = True
        if is_whole and not self._front and deme.least_violation() < MISFIT:
            self.offer(plan_in(strategy.decode(deme.chromosome(deme.ranked()[0]))), assignment.deme)
        news = [
            slot for slot in news if extends(assignment.own_front, members["duration"][slot], members["cost"][slot])
        ]
        most = min(2 * strategy.parameters.most_migrants, strategy.size // 2) if is_whole else len(news)
        chosen = deme.random.permutation(news)[:most]
        self._report.emigrants[assignment.deme] = [self._emigrant(strategy, deme, slot) for slot in chosen]

    def _emigrant(self, strategy: Strategy, deme: Deme, slot: int) -> Migrant:
        chromosome, member, rates = deme.chromosome(slot), deme.population.members[slot], strategy.instance.resources
        varies = deme.assignment.groups != WHOLE and rates["level_units"].any()
        flex_rate = math.fsum(rates["level_cost"] * strategy.decode(chromosome).stocks["level"]) if varies else 0.0
        pieces = [(deme.assignment.groups, to_bytes(strategy.emigrant(chromosome)))]
        figures = int(member["duration"]), float(member["cost"]), flex_rate
        return Migrant(pieces, *figures, self._report.island, self._report.epoch)
