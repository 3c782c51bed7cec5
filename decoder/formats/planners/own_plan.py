"""The plan that a file holds: its dates, its peaks, the limits that it exceeds, and what it costs."""

import math
from collections.abc import Mapping
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

from decoder.formats.planners.comparison import Comparison, difference
from decoder.formats.planners.schedule import Dates, Schedule
from decoder.model.levels import flexible_limits, step_to_hire
from decoder.model.network import mode_ids
from decoder.model.problem import Problem, Transfer, Travel
from decoder.model.validation.resources import passes
from decoder.scheduling.forward_pass import Edges
from decoder.scheduling.ledger import ASSUMED, Ledger, waiting_charges
from decoder.scheduling.loads import Loads, Use, load_steps
from decoder.scheduling.remaining import RemainingWork
from decoder.scheduling.site_loads import site_trips, steps_with_travel


class Found(NamedTuple):
    """An activity as the file had it before our marks were undone. `mode` is the one that we had written, if any."""

    dates: Dates | None
    mode: str | None


class Overload(NamedTuple):
    resource: str
    peak: float
    limit: float
    default_of: str = ""  # the tool whose default the limit is
    is_chosen: bool = False  # by the planner, in the choices


class OwnPlan:
    """`options` and `edges` go by open task. One that the file has not dated is at its early dates."""

    def __init__(self, schedule: Schedule, work: RemainingWork, found: Mapping[str, Found]) -> None:
        self._schedule = schedule
        self._work = work
        self._loads = Loads(work)
        self.options = []
        self._stored: list[Dates | None] = []
        for task in work.tasks:
            activity = schedule.activities[task.number]
            dates, mode = found.get(activity.key, Found(activity.planned, None))
            names = mode_ids(task.node)
            self.options.append(next((one for one in task.options if names[one.position] == mode), task.options[0]))
            self._stored.append(dates)
        self.edges: Edges = [self._edges_of(task) for task in range(len(work.tasks))]
        finishes = [finish for _, finish in self.edges] + [fact.finish or 0 for fact in work.facts.values()]
        self.end = max([0, *finishes])

    @cached_property
    def by_logic(self) -> Comparison:
        """The early dates of its open work."""
        return Comparison(self._schedule, self._work)

    def _edges_of(self, task: int) -> tuple[int, int]:
        """The tools may store Monday 08:00 for Friday 17:00. No work lies between, so no days are to be gained."""
        activity = self._schedule.activities[self._work.tasks[task].number]
        stored = self._stored[task]
        if not stored or not difference(activity, stored, self.by_logic.early[activity]):
            return self.by_logic.edges[task]
        start, finish = stored
        if minutes := activity.calendar.between(start, finish):
            start = activity.calendar.next_start(start)
            finish = activity.calendar.after(start, minutes)
        return self._work.timeline.start_tick(start), self._work.timeline.start_tick(finish)

    @cached_property
    def _uses(self) -> dict[str, list[Use]]:
        return self._loads.of_plan(self.options, self.edges)

    @cached_property
    def _at_work(self) -> dict[str, list[tuple[int, int]]]:
        return {name: load_steps(uses) for name, uses in self._uses.items()}

    @cached_property
    def _steps(self) -> dict[str, list[tuple[int, int]]]:
        """By resource: the units that it needs from each moment on. Between sites, some are on the road."""
        trips = site_trips(self._work) if any(one.project.site for one in self._schedule.activities) else {}
        with_travel = {name: steps_with_travel(self._work, name, self._uses[name], trips[name]) for name in trips}
        return self._at_work | with_travel

    def load(self, resource: str) -> list[tuple[datetime, float]]:
        """The units that it needs from each moment on."""
        return self._dated(resource, self._steps)

    def _dated(self, resource: str, steps: Mapping[str, list[tuple[int, int]]]) -> list[tuple[datetime, float]]:
        factor = self._loads.scales[resource].factor
        return [(self._work.timeline.moment_of(tick), units / factor) for tick, units in steps.get(resource, ())]

    def peak(self, resource: str) -> float:
        return (
            max((units for _, units in self._steps.get(resource, ())), default=0) / self._loads.scales[resource].factor
        )

    @cached_property
    def overloads(self) -> list[Overload]:
        """Each resource's worst moment, where that is beyond its highest limit."""
        found = (self._worst_moment(own.id) for own in self._work.problem.resources if own.capacity is not None)
        return [overload for overload in found if overload]

    def _worst_moment(self, resource: str) -> Overload | None:
        factor = self._loads.scales[resource].factor
        limits = self._loads.empty_profile(resource)
        changes = dict(self._steps.get(resource, ()))
        worst = None
        load = 0.0
        for tick in sorted({*changes, *limits.ticks}):
            load = round(changes[tick] / factor, 6) if tick in changes else load
            limit = round(max(0, limits.free_at(tick)) / factor, 6)
            if passes(load, limit) and (worst is None or load - limit > worst.peak - worst.limit):
                worst = Overload(resource, load, limit)
        return worst

    def keeps_limits_and_windows(self) -> bool:
        in_time = all(start <= option.latest for option, (start, _) in zip(self.options, self.edges, strict=True))
        return in_time and not self.overloads

    def steps(self) -> dict[str, int]:
        """The lowest of each flexible limit that covers its peak, or else the highest."""
        steps = {}
        for resource in self._work.problem.resources:
            if resource.flex and resource.flex.step and resource.renewable:
                needed = math.ceil((self.peak(resource.id) - (resource.capacity or 0)) / resource.flex.step - 1e-6)
                lowest = resource.flex.up if resource.away else -resource.flex.down
                steps[resource.id] = step_to_hire(resource, min(max(lowest, needed), resource.flex.up))
        return steps

    def to_data(self) -> dict[str, Any]:
        """For earlier.json."""
        work = self._work
        per_day = work.timeline.ticks_per_day
        tasks = []
        for number, node in enumerate(work.nodes):
            fact = work.facts.get(number)
            if (task := work.open_positions.get(number)) is None:
                assert fact
                position, start, finish = fact.mode, fact.start_day, fact.finish_day
            else:
                position = self.options[task].position
                start = fact.start_day if fact else self.edges[task][0] / per_day
                finish = self.edges[task][1] / per_day
            tasks.append({"id": node.id, "mode": mode_ids(node)[position], "start": start, "finish": finish})
        steps = self.steps()
        ledger = Ledger(work, self.options, self.edges, steps)
        for name, at_work in self._at_work.items():
            ledger.charges += waiting_charges(work, name, at_work, self._loads.scales[name].factor)
        is_portfolio = any(one.project.site for one in self._schedule.activities)
        return {
            "format": 1,
            "label": "the plan in the files" if is_portfolio else f"the plan in the {self._schedule.tool} file",
            "duration": self.end / per_day,
            "cost": None if _prices_routes(work.problem) else round(ledger.total(), 2),
            "assumed": round(math.fsum(charge.amount for charge in ledger.charges if charge.part == ASSUMED), 2),
            "steps": steps,
            "limits": flexible_limits(work.problem, steps),
            "tasks": tasks,
        }


def _prices_routes(problem: Problem) -> bool:
    """The file's plan does not say which units go where, so it has no price where that matters."""
    trips: list[Transfer | Travel] = [*problem.transfers, *(own.travel for own in problem.resources if own.travel)]
    paid = [own for own in problem.resources if own.idle_rate]
    if any(trip.cost for trip in trips) or any(own.away for own in paid):
        return True
    return bool(paid) and any(trip.days for trip in trips)
