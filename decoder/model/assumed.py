"""The part of a plan's cost that rests on prices of ours, and so is not the planner's money."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from decoder.model.network import mode_ids, unlinked_nodes
from decoder.model.plan import Plan, PlannedTask
from decoder.model.problem import Problem
from decoder.model.timeline import Timeline


class Stay(NamedTuple):
    """A task costs so much more unless it starts from the tick `first` on, and before `end`."""

    first: int
    end: int
    cost: float

    def cost_at(self, start: int) -> float:
        return 0 if self.first <= start < self.end else self.cost


class AssumedPrices:
    """Those of one problem: for holding units, for modes and measures, for moving tasks, and for projects' delays.

    It is false if there are none. `stays` go by the ids of the tasks that have not begun.
    `of_modes` has each assumed sum of a mode that is still to be paid, by the ids of the task and the mode.
    """

    def __init__(self, problem: Problem) -> None:
        timeline = Timeline(problem)
        self._today = timeline.as_of / timeline.ticks_per_day
        flexible = ((own.id, own.flex) for own in problem.resources if own.flex)
        self._of_steps = {name: flex.cost for name, flex in flexible if flex.assumed and flex.cost}
        self._of_measures = {own.id: own.cost for own in problem.measures if own.assumed and own.cost}
        self.of_modes = _of_modes(problem)
        self.stays = _stays(problem, timeline)
        self._ticks_per_day = timeline.ticks_per_day
        self._whole_days = problem.whole_days
        self._delays = {
            own.id: (timeline.finish_day(own.due), own)
            for own in problem.projects
            if own.assumed and own.due is not None
        }
        nodes = unlinked_nodes(problem) if self._delays else []
        self._delayed_project = {node.id: node.work.project for node in nodes if node.work.project in self._delays}

    def __bool__(self) -> bool:
        return self.are_of_fleets or self.are_of_changes or self.are_of_dates

    @property
    def are_of_fleets(self) -> bool:
        return bool(self._of_steps)

    @property
    def are_of_delays(self) -> bool:
        return bool(self._delays)

    @property
    def are_of_dates(self) -> bool:
        return bool(self.stays) or self.are_of_delays

    @property
    def virtue(self) -> str:
        """In what a plan is best, if they add least to it."""
        if self.are_of_delays:
            return "least delay"
        return "fewest tasks moved" if self.stays and not self.are_of_fleets else "smallest fleet"

    @property
    def are_of_changes(self) -> bool:
        """Whether any is for a mode or a measure. The others only rank plans."""
        return bool(self.of_modes or self._of_measures)

    def of_plan(self, plan: Plan) -> float:
        of_dates = self.of_moves(plan.tasks) + self.of_delays(plan.tasks)
        return round(self.of_limits(plan.steps, plan.duration) + self.of_changes(plan) + of_dates, 2)

    def moved(self, tasks: Iterable[PlannedTask]) -> list[str]:
        """The ids of those that do not stay on their day."""
        staying = ((task, self.stays.get(task.id)) for task in tasks) if self.stays else ()
        return [task.id for task, stay in staying if stay and stay.cost_at(round(task.start * self._ticks_per_day))]

    def of_moves(self, tasks: Iterable[PlannedTask]) -> float:
        """What is in the cost part `fixed`, beside `of_changes`."""
        return round(math.fsum(self.stays[name].cost for name in self.moved(tasks)), 2)

    def of_delays(self, tasks: Iterable[PlannedTask]) -> float:
        """What is in the cost part `lateness`."""
        delays = list(self.delays(tasks).items())
        if self._whole_days:
            delays = [(name, math.ceil(round(days, 9))) for name, days in delays]
        terms = {name: project for name, (_, project) in self._delays.items()}
        rates = {name: terms[name].late_cost if days > 0 else terms[name].early_bonus for name, days in delays}
        return round(math.fsum(days * rates[name] for name, days in delays), 2)

    def delays(self, tasks: Iterable[PlannedTask]) -> dict[str, float]:
        """By project whose lateness is assumed: the days by which it ends after the date that it is to keep."""
        finishes: dict[str, float] = {}
        for task in tasks if self._delays else ():
            if project := self._delayed_project.get(task.id):
                finishes[project] = max(task.finish, finishes.get(project, task.finish))
        return {name: finish - self._delays[name][0] for name, finish in finishes.items()}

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


def _stays(problem: Problem, timeline: Timeline) -> dict[str, Stay]:
    """On calendars a task stays if it starts on the same date."""
    begun = {row.task for row in problem.progress}
    ticks = timeline.ticks_per_day if timeline.dated else 1
    stays = {}
    for task in problem.tasks:
        if task.stay and task.stay.cost and task.id not in begun:
            first = timeline.start_tick(task.stay.start) // ticks * ticks
            stays[task.id] = Stay(first, first + ticks, task.stay.cost)
    return stays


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
