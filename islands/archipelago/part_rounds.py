"""The rounds in which a portfolio is searched in parts, and its plans are assembled from theirs."""

import math
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from decoder.compiling.portable import exp, log
from decoder.scheduling.instance import Instance
from islands.archipelago import effort
from islands.archipelago.agenda import Agenda, Budget
from islands.archipelago.combination import Combination
from islands.archipelago.front import most_plans
from islands.archipelago.migration import points_of
from islands.search.dominance import Point, extends
from islands.search.messages import WHOLE, Assembly, Assignment, Grouping, Groups, Migrant
from islands.search.parameters import Parameters

ONE_FLEET = "one fleet"  # the deme of the whole, at any level, that races the parts
_PART = "groups"
# Islands are kept equally busy by these measured prices, in evaluations of all parts.
_ASSEMBLY_PRICE, _POLISHING_PRICE, _TASKS_PER_POLISHING_PRICE = 16, 100, 80
# Of the number of parts, as a task of the whole has more sources to choose from. Too low a price would hold up all.
_WHOLE_PRICE_POWER = 0.48
_LEAST_ROUND = 400  # for less, taking up each part would cost more than searching it
_FEWEST_POLISHED = 8  # Fewer polished plans would hide the plans between them for less than they save.


class Work(NamedTuple):
    """One island's share of a round."""

    evaluations: int
    assignments: list[Assignment]
    assemblies: list[Assembly]


def part_name(groups: Groups) -> str:
    return f"{_PART} {groups[0]} to {groups[1]}"


class PartRounds:
    def __init__(
        self, instance: Instance, stages: list[list[Groups]], grouping: Grouping | None, parameters: Parameters
    ) -> None:
        self.stages, self._parameters = stages, parameters
        self._tasks, self._as_of = len(instance.tasks), instance.as_of
        self._polishing_price = _POLISHING_PRICE + self._tasks // _TASKS_PER_POLISHING_PRICE
        resources = instance.resources
        self._sizes = np.bincount(np.frombuffer(grouping.of_tasks, "i4")) if grouping else np.zeros(0)
        # Parts pay for the units above their lowest limits, which leaves the level at which those add up.
        lowest = np.sum(grouping.lowest, axis=0) if grouping else resources["capacity"]
        levels = np.where(
            resources["level_units"], (lowest - resources["capacity"]) / resources["level_units"].clip(1), 0
        )
        levels = np.maximum(levels, resources["lowest_level"])
        self._daily = instance.indirect_cost + math.fsum(resources["level_cost"] * levels)

    def advance(self, agenda: Agenda, budget: Budget, most_seeds: int) -> None:
        """Goes on to larger parts, or to the whole, once these have had their turn."""
        if agenda.stage == len(self.stages):
            return
        parts, parameters, spent = self.stages[agenda.stage], self._parameters, budget.spent - agenda.stage_began
        size, left = self._tasks / len(parts), math.inf if budget.left is None else budget.left
        if not all(agenda.archives.get(part_name(part)) for part in parts):
            share, per_task = parameters.part_patience
            is_due = spent > per_task * size or budget.share_left() < 1 - share
            if is_due and agenda.merged_rounds > agenda.stage_round + 2:
                self._begin(agenda, len(self.stages), budget)
            return
        whole_gains = left >= parameters.whole_gains_from * self._tasks
        is_whole_due = whole_gains and budget.share_left() <= parameters.whole_effort
        unseen = sum(order.evaluations for orders in agenda.rounds for order in orders)
        share, per_task = parameters.parts_judged
        if budget.spent - unseen > share * (budget.spent + left) or spent - unseen >= per_task * size:
            combined = self._combined(agenda, parts, is_whole=True)
            is_whole_due |= _is_cheaper_whole(agenda, combined, parameters.parts_may_trail)
        if is_whole_due or (spent >= parameters.part_evaluations_per_task * size and left > spent / 4):
            stage = len(self.stages) if is_whole_due else agenda.stage + 1
            seeds = {}
            for larger in self.stages[stage] if stage < len(self.stages) else [WHOLE]:
                inside = [part for part in parts if larger == WHOLE or larger[0] <= part[0] < larger[1]]
                seeds[part_name(larger)] = self._combined(agenda, inside, larger == WHOLE).evenly(most_seeds)
            self._begin(agenda, stage, budget)
            agenda.seeds = seeds
            if stage == len(self.stages):  # Every deme of the whole begins again, from all the best plans.
                seeds[part_name(WHOLE)] += [own for archive in agenda.archives.values() for own in archive]
                agenda.archives, agenda.ages, agenda.hosted = {}, {}, [{} for _ in agenda.hosted]

    def _begin(self, agenda: Agenda, stage: int, budget: Budget) -> None:
        agenda.stage, agenda.stage_began = stage, budget.spent
        for name in [name for name in agenda.ages if name.startswith(_PART)]:
            del agenda.ages[name]
            agenda.archives.pop(name, None)
        agenda.stage_round = agenda.merged_rounds + len(agenda.rounds)

    def _combined(self, agenda: Agenda, parts: list[Groups], is_whole: bool) -> Combination:
        archives = [agenda.archives[part_name(part)] for part in parts]
        return Combination(archives, self._daily * is_whole, self._as_of, agenda.markup)

    def plan(
        self,
        agenda: Agenda,
        total: int,
        most: int | None,
        budget: Budget,
        front: list[Point],
        islands: int,
        top: Assignment,
    ) -> list[Work]:
        """`top` is for the whole, which gets a share while it leads: pooling can be worth more than speed."""
        total = min(max(total, min(_LEAST_ROUND, (budget.left or 2**62) // 3)), most or 2**62)
        parts, shortest, longest, assemblies, share = self.stages[agenda.stage], 0, None, [], 0.0
        if all(agenda.archives.get(part_name(part)) for part in parts):
            combined = self._combined(agenda, parts, is_whole=True)
            margin = 1 + self._parameters.part_margin * (combined.durations[0] - self._as_of)
            shortest, longest = int(combined.durations[0] - margin), int(combined.durations[-1] + margin)
            assemblies = self._assemblies(agenda, combined, total, budget, front, islands)
            if _is_cheaper_whole(agenda, combined):
                share = self._parameters.whole_ahead_effort
            else:
                top.longest = int(combined.durations[0])
                share = self._fast_end_share(agenda, budget, _whole_price(parts), top.longest)
        demes = [
            Assignment(
                deme=name, groups=part, polishes=False, evaluations=0, merged=merged, shortest=shortest, longest=longest
            )
            for part, name in zip(parts, map(part_name, parts), strict=True)
            for merged in [points_of(agenda.archives.get(name, []))]
        ]
        sizes = [self._sizes[first:end].sum() for first, end in parts]
        wanted = np.append(np.multiply(sizes, (1 - share) / self._tasks), share)
        lags = {number: max(0, own.merged[0][0] - shortest) for number, own in enumerate(demes) if shortest}
        dealt = [assemblies[island::islands] for island in range(islands)]
        prices = [sum(self._price(assembly) for assembly in own) for own in dealt]
        total = max(total, islands * max(prices))
        total = most if most and most < 1.5 * total else total  # A short last round would leave most islands idle.
        demes, sizes, work = [*demes, top], [*sizes, self._tasks * _whole_price(parts)], []
        for island, evaluations in enumerate(effort.divide(total, np.full(islands, 1 / islands))):
            tasks = max(0, evaluations - prices[island]) * self._tasks
            shares = effort.favour(effort.deal(wanted, islands, island), lags, self._parameters).items()
            assignments = [replace(demes[deme], evaluations=int(own * tasks / sizes[deme])) for deme, own in shares]
            work.append(Work(evaluations, assignments, dealt[island]))
        return work

    def _fast_end_share(self, agenda: Agenda, budget: Budget, price: float, duration: int) -> float:
        """For the whole, while it is faster than the parts or has not had a fair trial. Less with no room for one."""
        own, trial = agenda.archives.get(ONE_FLEET), self._parameters.whole_trial * self._tasks
        share, is_faster = self._parameters.fast_end_effort, bool(own and own[0].duration < duration)
        if budget.left is not None and share * (budget.spent + budget.left) < price * trial:
            return is_faster * share / 3
        return share if is_faster or agenda.ages.get(ONE_FLEET, 0) < trial else 0.0

    def _price(self, assembly: Assembly) -> int:
        return _ASSEMBLY_PRICE + assembly.polish * self._polishing_price

    def _assemblies(
        self, agenda: Agenda, combined: Combination, total: int, budget: Budget, front: list[Point], islands: int
    ) -> list[Assembly]:
        """A steady share of the work, and all that the end of a known budget can hold."""
        parameters, price = self._parameters, _ASSEMBLY_PRICE + self._polishing_price
        plans = min(len(combined.costs), most_plans(self._tasks))
        whole_budget = math.inf if budget.left is None else budget.spent + budget.left
        reserve = min(plans * price, parameters.closing_effort * whole_budget)
        polishes = parameters.polishing and reserve >= min(plans, _FEWEST_POLISHED) * price
        reserve = reserve if polishes else min(plans * _ASSEMBLY_PRICE, parameters.closing_effort * whole_budget)
        is_closing = budget.left is not None and budget.left <= reserve + total
        agenda.credit += total * parameters.assembly_effort
        polished, points = list[Migrant](), list[Point]()
        is_long = whole_budget >= parameters.long_budget * most_plans(self._tasks) * price
        if polishes and (is_closing or (is_long and agenda.credit >= min(islands, plans) * price)):
            count = min(islands * max(1, total // islands // price), 1 + (budget.left or 2**62) // price)
            whole = agenda.archives.get(ONE_FLEET, [])
            polished, points = combined.most_promising(whole, front + agenda.promised, agenda.saving, count)
            agenda.credit = max(0, agenda.credit - len(polished) * price)
        share = 0.5 if is_closing and not polishes else parameters.assembly_effort / 2
        count = max(2 if not agenda.promised else 1, int(share * total / _ASSEMBLY_PRICE))
        raw, more = combined.most_promising([], front + agenda.promised + points, 0.0, count)
        agenda.promised = points + more
        return [Assembly(plan, True) for plan in polished] + [Assembly(plan, False) for plan in raw]


def _whole_price(parts: list[Groups]) -> float:
    return float(exp(_WHOLE_PRICE_POWER * log(len(parts))))


def _is_cheaper_whole(agenda: Agenda, combined: Combination, margin: float = 0) -> bool:
    """Whether the whole has a plan as good as the parts have halfway along their front."""
    halfway = int(np.searchsorted(combined.durations, (combined.durations[0] + combined.durations[-1]) / 2))
    cost = combined.costs[halfway] - margin * abs(combined.costs[halfway])
    return not extends(points_of(agenda.archives.get(ONE_FLEET, [])), combined.durations[halfway], cost)
