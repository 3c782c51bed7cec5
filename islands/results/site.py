"""A problem as the site sees it: what things are called, what a plan draws, and on which dates."""

import datetime
import math
from collections import Counter
from collections.abc import Collection

from decoder.model.levels import flexible_limits, limit_at
from decoder.model.network import Node, mode_id
from decoder.model.plan import Plan
from decoder.model.problem import Mode, Problem, Project, Resource
from decoder.scheduling.loads import load_steps
from decoder.scheduling.remaining import RemainingWork
from islands.analysis.journeys import Fleet
from islands.analysis.network import PlanNetwork
from islands.results.records import EarlierPlan

COST_LABELS = {
    "labor": ("Labor", "crews at work"),
    "equipment": ("Equipment", "machines at work"),
    "material": ("Material", "quantities and stock"),
    "fixed": ("Fixed", "lump sums of modes and measures"),
    "transfer": ("Transfer", "cost of the moves"),
    "idle": ("Idle", "waiting or travelling"),
    "indirect": ("Indirect", "daily overheads and hammocks"),
    "flex": ("Flexible limits", "raised or lowered"),
    "lateness": ("Lateness", "penalties less bonuses"),
}


class Site:
    """Looks up facts of checked plans that last at most `horizon` days."""

    def __init__(self, problem: Problem, horizon: float, earlier: EarlierPlan | None = None) -> None:
        self.problem, self.earlier = problem, earlier
        self.work = RemainingWork(problem)
        self.fleet = Fleet(self.work)
        self.nodes = self.work.nodes
        self.timeline = self.work.timeline
        self.resources = _with_distinct_names(self.work.resources)
        self.positions = {node.id: position for position, node in enumerate(self.nodes)}
        self.projects = {project.id: project for project in problem.projects}
        self._project_of = {node.id: node.work.project for node in self.nodes}
        self.flexible = [self.resources[key] for key in flexible_limits(problem, {})]
        self.has_assumed_prices = bool(self.work.assumed)
        self._pays_for_flex = any(own.flex and not own.flex.assumed for own in problem.resources)
        unlimited = {key for key, own in self.resources.items() if own.renewable and own.capacity is None}
        self.unmoved = unlimited | self.work.pooled  # the crews and machines that plans list no moves of
        self.mode_positions = {
            work.id: {mode_id(mode, position): position for position, mode in enumerate(work.modes)}
            for work in (*problem.tasks, *problem.activities)
        }
        self.day_kind = "calendar days" if self.timeline.dated else "working days"
        self.notices: list[str] = []
        self.loadings: Collection[str] = ()  # the resources that are money or effort
        self.site_of_project: dict[str, str] = {}  # in a portfolio of files
        self.has_dates = self.timeline.has_dates(horizon)
        if problem.calendar and not self.has_dates:
            self.notices.append(f"The plans run past the year 9999, so they show {self.day_kind} and no dates.")

    def node(self, task: str) -> Node:
        return self.nodes[self.positions[task]]

    def site_of(self, node: Node) -> str | None:
        return self.site_of_project.get(node.work.project or "")

    @property
    def crews(self) -> list[str]:
        """The ids of the crews and machines."""
        return [key for key, own in self.resources.items() if own.renewable and key not in self.loadings]

    def mode(self, task: str, name: str) -> Mode:
        work = self.node(task).work
        return work.modes[self.mode_positions[work.id][name]]

    def days(self, ticks: int) -> float:
        return ticks / self.timeline.ticks_per_day

    def span(self, start: float, finish: float) -> tuple[datetime.date | None, datetime.date | None]:
        """With the times of day in a dated problem, and Nones where there are no dates."""
        if not (self.has_dates and self.timeline.has_dates(max(abs(start), abs(finish)))):
            return None, None
        return self.timeline.span_at(start, finish) if self.timeline.dated else self.timeline.span_dates(start, finish)

    def start(self, day: float) -> datetime.date | None:
        return self.span(day, day + self.days(1))[0]

    def finish(self, day: float) -> datetime.date | None:
        return self.span(day, day)[1]

    def finish_date(self, day: float) -> datetime.date | None:
        return self.timeline.span_dates(0, day)[1] if self.finish(day) and day >= 0 else None

    def end_of_date(self, day: float) -> float:
        """The last day at which a plan finishes on the same date as one that ends at this."""
        date = self.finish_date(day)
        return day if date is None else max(day, self.timeline.finish_day(date))

    def days_later(self, before: float, after: float) -> float:
        """From one finish to another. Where days are calendar days, only the dates count."""
        if self.timeline.dated:
            return _whole_days(after) - _whole_days(before)
        return round(after - before, 4)

    def days_to_go(self, duration: float) -> float:
        """From the status date. Where days are calendar days, the first and the last count whole."""
        today = self.days(self.timeline.as_of)
        return max(0, _whole_days(duration) - math.floor(today) if self.timeline.dated else round(duration - today, 4))

    @property
    def target(self) -> float | None:
        """The finish that the suggested plan is to keep, if any."""
        return None if self.earlier is None or self.earlier.target is None else self.end_of_date(self.earlier.target)

    def due(self, project: Project) -> float | None:
        return None if project.promised is None else self.timeline.finish_day(project.promised)

    def drawn(self, plan: Plan) -> dict[str, float]:
        """By resource: the units that are sent out or consumed; with no moves, the most that work at once."""
        units = dict.fromkeys(self.resources, 0.0)
        for move in plan.transfers:
            if move.source is None:
                units[move.resource] += move.quantity
        consumed = {key for key, resource in self.resources.items() if not resource.renewable}
        for task in plan.tasks if consumed else ():
            for key, demand in self.mode(task.id, task.mode).demand.items():
                if key in consumed:
                    units[key] += demand
        if self.unmoved:
            network = PlanNetwork(self.work, self.fleet, plan)
            uses = network.uses
            for key in self.unmoved:
                peak = max((load for _, load in load_steps(uses[key])), default=0)
                units[key] = peak / self.fleet.loads.scales[key].factor
        return {key: round(amount, 4) for key, amount in units.items()}

    def assumed(self, plan: Plan) -> float:
        """The part of its cost that nobody pays."""
        return self.work.assumed.of_plan(plan)

    def spend(self, plan: Plan) -> float:
        return round(plan.cost - self.assumed(plan), 2)

    def spend_by_part(self, plan: Plan) -> dict[str, float]:
        assumed = self.work.assumed
        flex = round(plan.costs["flex"] - assumed.of_limits(plan.steps, plan.duration), 2)
        fixed = round(plan.costs["fixed"] - assumed.of_changes(plan) - assumed.of_moves(plan.tasks), 2)
        lateness = round(plan.costs["lateness"] - assumed.of_delays(plan.tasks), 2)
        # The checker and we may round the same sum to neighbouring cents.
        left = {"flex": flex if self._pays_for_flex else 0, "fixed": fixed if abs(fixed) > 0.01 else 0}
        return (
            plan.costs | left | ({"lateness": lateness if abs(lateness) > 0.01 else 0} if assumed.are_of_delays else {})
        )

    def project_finishes(self, plan: Plan | EarlierPlan) -> dict[str, float]:
        """The last finish of each project that has work."""
        finishes: dict[str, float] = {}
        for task in plan.tasks:
            if (project := self._project_of.get(task.id)) is not None:
                finishes[project] = max(finishes.get(project, task.finish), task.finish)
        return finishes


def _whole_days(duration: float) -> int:
    return math.ceil(duration - 1e-9)


def _with_distinct_names(resources: dict[str, Resource]) -> dict[str, Resource]:
    """P6 lets two resources have one name. Their ids then tell them apart."""
    counts = Counter(name_of(own).casefold() for own in resources.values())
    return {
        key: own.model_copy(update={"name": f"{own.name} ({key})"})
        if own.name and counts[own.name.casefold()] > 1
        else own
        for key, own in resources.items()
    }


def limit(resource: Resource, steps: dict[str, int]) -> float | None:
    return limit_at(resource, steps.get(resource.id, 0))


def name_of(thing: Resource | Project) -> str:
    return thing.name or thing.id
