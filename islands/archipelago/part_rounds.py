"""The rounds in which a portfolio is searched in parts.

One deme of the whole, the *rival*, races the parts: pooling the fleet can be worth more than their speed.
"""

import numpy as np
from msgspec.structs import replace

from decoder.compiling.portable import exp, log
from islands.archipelago import effort
from islands.archipelago.agenda import Agenda, Budget, Work, points_of
from islands.archipelago.assemblies import Assemblies
from islands.archipelago.combination import Combination
from islands.archipelago.stages import RIVAL, Stages, part_name, rival_is_cheaper
from islands.search.dominance import Point
from islands.search.messages import Assembly, Assignment, Groups
from islands.search.parameters import Parameters

_FIRST_PLANS = 12  # evaluations an island, before parts are searched
_LEAST_ROUND = 400  # for less, taking up each part would cost more than searching it
_FEWEST_ROUNDS_LEFT = 3  # A round is not raised to the least if fewer than so many would then fit the budget.
_LONGEST_LAST_ROUND = 1.5  # times the usual size
_RIVAL_PRICE_POWER = 0.48  # measured; too low a price would hold up all islands
_SPARED_RIVAL_DIVISOR = 3  # of its share, where the budget has no room for its trial or no plan is faster


class PartRounds:
    """Shares a round among the parts, the rival and the assembling of plans, so that all islands are equally busy."""

    def __init__(
        self, stages: Stages, tasks: int, islands: int, bound: int, parameters: Parameters, polishes: bool
    ) -> None:
        self._stages = stages
        self._tasks = tasks
        self._islands = islands
        self._parameters = parameters
        self._assemblies = Assemblies(tasks, islands, parameters, polishes)
        self._rival = Assignment(deme=RIVAL, polishes=False, evaluations=0, shortest=bound)

    def plan_first(self, total: int) -> list[Work]:
        """A short round of the rival alone, so that there is a front at once."""
        counts = effort.divide_evenly(min(total, _FIRST_PLANS * self._islands), self._islands)
        return [Work(count, [replace(self._rival, evaluations=count)], []) for count in counts]

    def plan(self, agenda: Agenda, total: int, most: int | None, budget: Budget, front: list[Point]) -> list[Work]:
        """Each island's work in a round of about `total` evaluations, and no more than `most`."""
        total = _long_enough(total, most, budget)
        parts = self._stages.parts(agenda)
        combined = self._stages.combined(agenda)
        demes = [self._part_assignment(agenda, part, combined) for part in parts]

        rival = self._rival
        rival_share = 0.0
        assemblies: list[Assembly] = []
        if combined is not None:
            assemblies = self._assemblies.choose(agenda, combined, total, budget, front)
            if rival_is_cheaper(agenda, combined):
                rival_share = self._parameters.whole_ahead_effort
            else:
                # It can still be of use where it is faster than any plan of the parts.
                # One linear programme of the whole would take all its share, and hold up the other islands.
                parts_fastest = int(combined.durations[0])
                rival = replace(rival, longest=parts_fastest, crashes=False)
                rival_share = self._fast_end_share(agenda, budget, _rival_price(parts), parts_fastest)

        # The rival is the last deme. An evaluation's price is in tasks placed.
        part_tasks = [self._stages.tasks_in(part) for part in parts]
        demes.append(rival)
        prices = [*part_tasks, self._tasks * _rival_price(parts)]
        wanted = np.append(np.multiply(part_tasks, (1 - rival_share) / self._tasks), rival_share)

        work = []
        for island, (evaluations, own_assemblies) in enumerate(self._epochs(total, most, assemblies)):
            tasks_to_place = max(0, evaluations - self._price(own_assemblies)) * self._tasks
            shares = effort.deal(wanted, self._islands, island)
            assignments = [
                replace(demes[deme], evaluations=int(share * tasks_to_place / prices[deme]))
                for deme, share in shares.items()
            ]
            work.append(Work(evaluations, assignments, own_assemblies))
        return work

    def _part_assignment(self, agenda: Agenda, part: Groups, combined: Combination | None) -> Assignment:
        """A part's assignment, with no evaluations yet. It aims at the durations of the combined front, or near."""
        name = part_name(part)
        own_front = points_of(agenda.archives.get(name, []))
        assignment = Assignment(deme=name, groups=part, polishes=False, evaluations=0, merged=own_front)
        if combined is not None:
            margin = 1 + self._parameters.part_margin * (combined.durations[0] - self._stages.as_of)
            assignment.shortest = int(combined.durations[0] - margin)
            assignment.longest = int(combined.durations[-1] + margin)
        return assignment

    def _fast_end_share(self, agenda: Agenda, budget: Budget, price: float, parts_fastest: int) -> float:
        """The share of a rival that is dearer than the parts: some, while it is faster or has not had a fair trial."""
        share = self._parameters.fast_end_effort
        archive = agenda.archives.get(RIVAL)
        is_faster = bool(archive and archive[0].duration < parts_fastest)
        trial = self._parameters.whole_trial * self._tasks  # in its own evaluations
        has_no_room_for_trial = share * budget.total() < price * trial
        meets_bound = bool(archive and archive[0].duration <= self._rival.shortest)
        if has_no_room_for_trial or meets_bound:
            return share / _SPARED_RIVAL_DIVISOR if is_faster else 0.0
        is_on_trial = agenda.ages.get(RIVAL, 0) < trial
        return share if is_faster or is_on_trial else 0.0

    def _epochs(self, total: int, most: int | None, assemblies: list[Assembly]) -> list[tuple[int, list[Assembly]]]:
        """Each island's evaluations and assemblies. All epochs are of one length, which has room for the assemblies."""
        dealt = [assemblies[island :: self._islands] for island in range(self._islands)]
        total = max(total, self._islands * max(self._price(own) for own in dealt))
        if most is not None and most < _LONGEST_LAST_ROUND * total:
            total = most  # A short last round would leave most islands idle.
        return list(zip(effort.divide_evenly(total, self._islands), dealt, strict=True))

    def _price(self, assemblies: list[Assembly]) -> int:
        return sum(self._assemblies.price(assembly) for assembly in assemblies)


def _long_enough(total: int, most: int | None, budget: Budget) -> int:
    """A round's evaluations, raised to what is worth taking up the parts for, as far as the budget allows."""
    least = _LEAST_ROUND
    if budget.left:
        least = min(least, budget.left // _FEWEST_ROUNDS_LEFT)
    total = max(total, least)
    return total if most is None else min(total, most)


def _rival_price(parts: list[Groups]) -> float:
    """What an evaluation of the whole costs, in evaluations of all parts. Its tasks have more sources to look at."""
    return float(exp(_RIVAL_PRICE_POWER * log(len(parts))))
