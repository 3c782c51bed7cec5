"""What an island gives and takes: plans for the merged front, emigrants for other demes, and migrants from them.

Migrants compete with a deme's members, and replace those that they outrank.
"""

import math
from collections.abc import Callable

from decoder.scheduling.chromosome import Chromosome, to_bytes
from decoder.scheduling.instance import Array, Instance
from decoder.scheduling.packed_plans import PackedPlan, pack_flat_plan
from decoder.scheduling.schedule import FlatPlan, plan_in
from islands.search.deme import Deme
from islands.search.dominance import Point, covers, extends, staircase
from islands.search.messages import WHOLE, Find, Migrant, Report
from islands.search.population import MISFIT
from islands.search.strategies import Strategy

_MIGRANTS_SHARE = 0.25  # of a deme's evaluations, at most


class Elites:
    """Fills in a report's finds and emigrants. `front` is the merged front, as far as the island knows it."""

    def __init__(self, instance: Instance, report: Report, front: list[Point]) -> None:
        self._instance = instance
        self._report = report
        self.front = front

    def offer(self, plan: FlatPlan, deme: str) -> None:
        """Reports a plan of the whole problem: in full if it extends the front, and otherwise just its figures."""
        totals = plan.totals[0]
        find = Find(int(totals["duration"]), float(totals["cost"]), tuple(plan.stocks["level"].tolist()), None, deme)
        self._offer(find, float(totals["violation"]), lambda: pack_flat_plan(self._instance, plan))

    def offer_packed(self, plan: PackedPlan, finish: int, violation: float, deme: str) -> None:
        """The same, of a plan that the front is to judge by this finish."""
        self._offer(Find(finish, plan.cost, tuple(plan.levels), None, deme), violation, lambda: plan)

    def _offer(self, find: Find, violation: float, packed: Callable[[], PackedPlan]) -> None:
        """While there is no feasible plan, the report holds the one that misses its windows least."""
        if violation:
            least = self._report.nearest[0] if self._report.nearest else math.inf
            if not self.front and violation < least:
                self._report.nearest = violation, packed().to_bytes()
            return

        if extends(self.front, find.duration, find.cost):
            find.plan = packed().to_bytes()
            self.front = staircase([*self.front, (find.duration, find.cost)], most=len(self.front) + 1)
            for other in self._report.finds:
                if covers(find.duration, find.cost, other.duration, other.cost):
                    other.plan = None  # It would only weigh the report down.
        self._report.finds.append(find)

    def collect(self, strategy: Strategy, deme: Deme) -> None:
        """Ends a deme's epoch: offers the new members of its first front, and chooses emigrants of them."""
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
            if deme.in_time() or extends(self.front, int(members["duration"][slot]), float(members["cost"][slot])):
                self.offer(plan_in(strategy.decode(deme.chromosome(slot))), deme.assignment.deme)
                deme.spent += 1
        if not self.front and deme.least_violation() < MISFIT:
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


def affordable_migrants(deme: Deme) -> list[Migrant]:
    """The first of the migrants that a deme was sent: as many as leave it most of its epoch to breed in."""
    return deme.assignment.migrants[: int(deme.left() * _MIGRANTS_SHARE)]


def admit(strategy: Strategy, deme: Deme, migrants: list[Migrant], read: Callable[[Migrant], Chromosome]) -> int:
    """Decodes migrants under this deme's limits, and returns how many earn a place in it."""
    accepted = 0
    batch = min(strategy.size, strategy.batch)
    for first in range(0, len(migrants), batch):
        if deme.living and not deme.in_time():  # However short the time, an empty deme gets members.
            break
        chromosomes = [strategy.immigrant(read(migrant)) for migrant in migrants[first : first + batch]]
        slots = strategy.add(deme, chromosomes)
        strategy.select(deme)
        accepted += int(deme.population.members["alive"][slots].sum())
    return accepted
