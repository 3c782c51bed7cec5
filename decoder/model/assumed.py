"""The part of a plan's cost that rests on prices of ours, and so is not the planner's money."""

import math
from collections.abc import Iterable, Mapping

from decoder.model.network import mode_ids, unlinked_nodes
from decoder.model.plan import Plan
from decoder.model.problem import Problem
from decoder.model.timeline import Timeline


class AssumedPrices:
    """Those of one problem: for holding units, for modes and for measures. It is false if there are none.

    `of_modes` has each assumed sum of a mode that is still to be paid, by the ids of the task and the mode.
    """

    def __init__(self, problem: Problem) -> None:
        timeline = Timeline(problem)
        self._today = timeline.as_of / timeline.ticks_per_day
        flexible = ((own.id, own.flex) for own in problem.resources if own.flex)
        self._of_steps = {name: flex.cost for name, flex in flexible if flex.assumed and flex.cost}
        self._of_measures = {own.id: own.cost for own in problem.measures if own.assumed and own.cost}
        self.of_modes = _of_modes(problem)

    def __bool__(self) -> bool:
        return bool(self._of_steps or self.are_of_changes)

    @property
    def are_of_changes(self) -> bool:
        """Whether any is for a mode or a measure. Otherwise they only rank fleets."""
        return bool(self.of_modes or self._of_measures)

    def of_plan(self, plan: Plan) -> float:
        return round(self.of_limits(plan.steps, plan.duration) + self.of_changes(plan), 2)

    def of_limits(self, steps: Mapping[str, int], until: float, since: float | None = None) -> float:
        """What is in the cost part `flex`, between two days. It runs from the status date, unless another is given."""
        days = max(0, until - (self._today if since is None else since))
        return round(math.fsum(steps.get(name, 0) * cost for name, cost in self._of_steps.items()) * days, 2)

    def of_changes(self, plan: Plan) -> float:
        """What is in the cost part `fixed`."""
        modes = ((task.id, task.mode) for task in plan.tasks) if self.of_modes else ()
        return self.of_choices(modes, plan.measures)

    def of_choices(self, modes: Iterable[tuple[str, str]], measures: Iterable[str]) -> float:
        """The same, from each task's id with that of its mode, and the ids of the measures."""
        amounts = [self.of_modes.get(mode, 0) for mode in modes]
        amounts += [self._of_measures.get(name, 0) for name in measures]
        return round(math.fsum(amounts), 2)


def _of_modes(problem: Problem) -> dict[tuple[str, str], float]:
    if not any(mode.assumed for work in (*problem.tasks, *problem.activities) for mode in work.modes):
        return {}
    begun = {row.task for row in problem.progress}
    amounts = {}
    for node in unlinked_nodes(problem):
        modes = node.work.modes
        open_modes = list(node.remaining) if node.id in begun else list(range(len(modes)))
        names = mode_ids(node)
        for position in open_modes[1:]:
            extra = modes[position].cost - modes[open_modes[0]].cost
            if modes[position].assumed and extra > 0:
                amounts[node.id, names[position]] = extra
    return amounts
