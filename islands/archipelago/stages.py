"""The stages of a search in parts, and when it goes from one to the next. The last stage is the whole."""

import itertools
import math

import numpy as np

from decoder.scheduling.instance import Instance
from islands.archipelago.agenda import Agenda, Budget, points_of
from islands.archipelago.combination import Combination
from islands.search.dominance import extends
from islands.search.messages import WHOLE, Grouping, Groups, Migrant
from islands.search.parameters import Parameters

RIVAL = "rival"  # the name of the deme of the whole, at any level, that races the parts
_PART_PREFIX = "groups"
_LEAST_NEXT_STAGE = 0.25  # Larger parts are begun only if they can have this share of what the present ones have had.


def part_name(groups: Groups) -> str:
    """The name of a part's deme."""
    return f"{_PART_PREFIX} {groups[0]} to {groups[1]}"


def parts_by_stage(groups: int, parameters: Parameters) -> list[list[Groups]]:
    """The parts that are searched in turn before the whole: first each group alone, then ever fewer and larger."""
    stages = []
    count = groups
    cuts = list(range(groups + 1))
    while count >= parameters.fewest_parts:
        stages.append(list(itertools.pairwise(cuts)))
        fewer = count // parameters.parts_merged
        cuts = [cuts[part * count // max(1, fewer)] for part in range(fewer + 1)]
        count = fewer
    return stages


def rival_is_cheaper(agenda: Agenda, combined: Combination, margin: float = 0) -> bool:
    """Whether the rival has a plan as good as the parts have halfway along their front, less a share of its cost."""
    middle = (combined.durations[0] + combined.durations[-1]) / 2
    halfway = int(np.searchsorted(combined.durations, middle))
    cost = combined.costs[halfway] - margin * abs(combined.costs[halfway])
    rival_front = points_of(agenda.archives.get(RIVAL, []))
    return not extends(rival_front, combined.durations[halfway], cost)


class Stages:
    """The parts of each stage. A problem with no grouping has only the stage of the whole."""

    def __init__(self, instance: Instance, grouping: Grouping | None, parameters: Parameters) -> None:
        self._parameters = parameters
        self._tasks = len(instance.tasks)
        self.as_of = instance.as_of
        self._parts: list[list[Groups]] = []
        if grouping:
            self._parts = parts_by_stage(len(grouping.highest), parameters)
            self._group_sizes = np.bincount(np.frombuffer(grouping.of_tasks, "i4"))
            self._overhead_rate = _overhead_rate(instance, grouping)
        self.whole = len(self._parts)  # the number of the last stage

    def in_parts(self, agenda: Agenda) -> bool:
        return agenda.stage < self.whole

    def parts(self, agenda: Agenda) -> list[Groups]:
        """Those of the present stage."""
        return self._parts[agenda.stage]

    def tasks_in(self, part: Groups) -> int:
        first, end = part
        return int(self._group_sizes[first:end].sum())

    def combined(self, agenda: Agenda) -> Combination | None:
        """The plans of the whole that the present parts add up to. None until every part has a plan."""
        archives = [agenda.archives.get(part_name(part), []) for part in self.parts(agenda)]
        if not all(archives):
            return None
        return Combination(archives, self._overhead_rate, self.as_of, agenda.markup)

    def advance(self, agenda: Agenda, budget: Budget, most_seeds: int) -> None:
        """Goes on to larger parts, or to the whole, once the present ones have had their turn."""
        if not self.in_parts(agenda):
            return
        combined = self.combined(agenda)
        if combined is None:
            if self._is_out_of_patience(agenda, budget):
                _begin(agenda, self.whole, budget)
            return
        if self._rest_is_for_the_whole(budget) or self._parts_have_lost(agenda, budget, combined):
            self._begin_whole(agenda, budget, combined.evenly(most_seeds))
        elif self._parts_are_done(agenda, budget):
            if agenda.stage + 1 == self.whole:
                self._begin_whole(agenda, budget, combined.evenly(most_seeds))
            else:
                self._begin_larger_parts(agenda, budget, most_seeds)

    def _mean_part_tasks(self, agenda: Agenda) -> float:
        return self._tasks / len(self.parts(agenda))

    def _is_out_of_patience(self, agenda: Agenda, budget: Budget) -> bool:
        """Whether a part that still has no plan must be taken to have too small a share of the fleet."""
        share, per_task = self._parameters.part_patience
        spent = budget.spent - agenda.stage_began_at
        is_late = spent > per_task * self._mean_part_tasks(agenda) or budget.share_left() < 1 - share
        return is_late and agenda.stage_has_reported()

    def _rest_is_for_the_whole(self, budget: Budget) -> bool:
        """Whether the end of the budget has come, and is long enough for a search of the whole to gain by it."""
        can_gain = budget.left is None or budget.left >= self._parameters.whole_gains_from * self._tasks
        return can_gain and budget.share_left() <= self._parameters.whole_effort

    def _parts_have_lost(self, agenda: Agenda, budget: Budget, combined: Combination) -> bool:
        """Whether the parts are clearly dearer than the rival. The less of their trial they have had, the clearer."""
        share, per_task = self._parameters.parts_judged
        merged = budget.spent - agenda.evaluations_in_flight()
        merged_in_stage = merged - agenda.stage_began_at
        tried = max(merged / (share * budget.total()), merged_in_stage / (per_task * self._mean_part_tasks(agenda)))
        if tried <= 0:
            return False
        tried = min(tried, 1)
        return rival_is_cheaper(agenda, combined, self._parameters.parts_may_trail / (tried * tried))

    def _parts_are_done(self, agenda: Agenda, budget: Budget) -> bool:
        """Whether the parts have had their evaluations, and enough are left for another stage."""
        spent = budget.spent - agenda.stage_began_at
        if spent < self._parameters.part_evaluations_per_task * self._mean_part_tasks(agenda):
            return False
        return budget.left is None or budget.left > _LEAST_NEXT_STAGE * spent

    def _begin_larger_parts(self, agenda: Agenda, budget: Budget, most_seeds: int) -> None:
        """Each begins from the combined plans of the parts within it."""
        seeds = {}
        for larger in self._parts[agenda.stage + 1]:
            inside = [part for part in self.parts(agenda) if larger[0] <= part[0] < larger[1]]
            archives = [agenda.archives[part_name(part)] for part in inside]
            combined = Combination(archives, overhead_rate=0.0, as_of=self.as_of, markup=agenda.markup)
            seeds[part_name(larger)] = combined.evenly(most_seeds)
        _begin(agenda, agenda.stage + 1, budget)
        agenda.seeds = seeds

    def _begin_whole(self, agenda: Agenda, budget: Budget, combined_plans: list[Migrant]) -> None:
        """Every deme of the whole begins afresh, from the best plans of the parts and of the rival."""
        _begin(agenda, self.whole, budget)
        agenda.seeds = {part_name(WHOLE): combined_plans + agenda.archives.get(RIVAL, [])}
        agenda.archives = {}
        agenda.ages = {}
        agenda.forget_hosts()


def _begin(agenda: Agenda, stage: int, budget: Budget) -> None:
    """Begins a stage with the next round to be planned, and forgets the parts of the one before."""
    agenda.stage = stage
    agenda.stage_began_at = budget.spent
    agenda.stage_first_round = agenda.merged_rounds + len(agenda.rounds)
    for name in list(agenda.ages):
        if name.startswith(_PART_PREFIX):
            del agenda.ages[name]
            agenda.archives.pop(name, None)


def _overhead_rate(instance: Instance, grouping: Grouping) -> float:
    """The cost for each tick that the portfolio bears and no part does.

    Parts pay only for units above their lowest limits. That leaves the level at which those limits add up,
    and the indirect cost.
    """
    resources = instance.resources
    above_capacity = np.sum(grouping.lowest, axis=0) - resources["capacity"]
    levels = np.where(resources["level_units"], above_capacity / resources["level_units"].clip(1), 0)
    levels = np.maximum(levels, resources["lowest_level"])
    return instance.indirect_cost + math.fsum(resources["level_cost"] * levels)
