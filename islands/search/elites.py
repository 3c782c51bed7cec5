"""What an island offers after an epoch: plans for the merged front, and emigrants for other demes."""

import math

from decoder.scheduling.chromosome import to_bytes
from decoder.scheduling.instance import Array, Instance
from decoder.scheduling.packed_plans import pack_flat_plan
from decoder.scheduling.schedule import FlatPlan, plan_in
from islands.search.deme import Deme
from islands.search.dominance import Point, extends, staircase
from islands.search.messages import WHOLE, Find, Migrant, Report
from islands.search.polishing import polished_plans, polishing_share
from islands.search.population import MISFIT
from islands.search.strategy import Strategy


class Elites:
    """Fills in a report's finds and emigrants. `front` is the merged front, as far as the island knows it."""

    def __init__(self, instance: Instance, report: Report, front: list[Point]) -> None:
        self._instance = instance
        self._report = report
        self._front = front

    def offer(self, plan: FlatPlan, deme: str) -> None:
        """Reports a plan of the whole problem: in full if it extends the front, and otherwise just its figures."""
        totals = plan.totals[0]
        if totals["violation"]:
            self._offer_infeasible(plan, float(totals["violation"]))
            return
        duration = int(totals["duration"])
        cost = float(totals["cost"])
        packed = None
        if extends(self._front, duration, cost):
            packed = pack_flat_plan(self._instance, plan).to_bytes()
            self._front = staircase([*self._front, (duration, cost)])
        levels = tuple(plan.stocks["level"].tolist())
        self._report.finds.append(Find(duration, cost, levels, packed, deme))

    def _offer_infeasible(self, plan: FlatPlan, violation: float) -> None:
        """While there is no feasible plan, the report holds the one that misses its windows least."""
        least = self._report.nearest[0] if self._report.nearest else math.inf
        if not self._front and violation < least:
            self._report.nearest = violation, pack_flat_plan(self._instance, plan).to_bytes()

    def collect(self, strategy: Strategy, deme: Deme) -> None:
        """Ends a deme's epoch: polishes, offers the new members of its first front, and chooses emigrants of them."""
        if polishing_share(strategy, deme):
            for plan in polished_plans(strategy, deme, lambda: self._front):
                self.offer(plan, deme.assignment.deme)
        members = deme.population.members
        best = deme.best()
        new_slots = best[~members["offered"][best]]
        members["offered"][new_slots] = True
        if deme.assignment.groups == WHOLE:
            self._offer_members(strategy, deme, new_slots)
        leaving = _choose_emigrants(strategy, deme, new_slots)
        self._report.emigrants[deme.assignment.deme] = [self._emigrant(strategy, deme, slot) for slot in leaving]

    def _offer_members(self, strategy: Strategy, deme: Deme, slots: Array) -> None:
        """Offers these members' plans: once time is up, only those that extend the front. With no front, the best."""
        members = deme.population.members
        for slot in slots:
            if deme.in_time() or extends(self._front, int(members["duration"][slot]), float(members["cost"][slot])):
                self.offer(plan_in(strategy.decode(deme.chromosome(slot))), deme.assignment.deme)
                deme.spent += 1
        if not self._front and deme.least_violation() < MISFIT:
            self.offer(plan_in(strategy.decode(deme.chromosome(deme.ranked()[0]))), deme.assignment.deme)

    def _emigrant(self, strategy: Strategy, deme: Deme, slot: int) -> Migrant:
        """A member as a migrant. That of a part also says what its levels cost for each tick."""
        chromosome = deme.chromosome(slot)
        member = deme.population.members[slot]
        resources = strategy.instance.resources
        flex_rate = 0.0
        if deme.assignment.groups != WHOLE and resources["level_units"].any():
            flex_rate = math.fsum(resources["level_cost"] * strategy.decode(chromosome).stocks["level"])
        return Migrant(
            pieces=[(deme.assignment.groups, to_bytes(strategy.emigrant(chromosome)))],
            duration=int(member["duration"]),
            cost=float(member["cost"]),
            flex_rate=flex_rate,
            island=self._report.island,
            round=self._report.epoch,
        )


def _choose_emigrants(strategy: Strategy, deme: Deme, slots: Array) -> Array:
    """Those of these members that are new to the deme's front on all islands: all of a part's, or a random few."""
    members = deme.population.members
    own_front = deme.assignment.own_front
    new_slots = [slot for slot in slots if extends(own_front, members["duration"][slot], members["cost"][slot])]
    shuffled = deme.random.permutation(new_slots)
    if deme.assignment.groups != WHOLE:
        return shuffled
    return shuffled[: min(2 * strategy.parameters.most_migrants, strategy.size // 2)]
