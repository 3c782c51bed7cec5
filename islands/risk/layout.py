"""Lays a plan's network out as the arrays that the replay reads."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from decoder.model.problem import Task, duration_factors, is_in_group
from decoder.scheduling import time
from decoder.scheduling.ledger import ASSUMED
from decoder.scheduling.remaining import RemainingWork
from islands.analysis.network import PlanNetwork
from islands.risk.exposure import exposures
from islands.risk.replay import END, HAMMOCK, HANDOVER, HIT, NONE, PROJECT, TASK, WAIT, Layout

_ENDLESS = 2**62
_UNDATED_PARTS = 1000


class CountedCost(NamedTuple):
    """The money that the risk figures count: a plan's `planned` cost, and its `overhead` for each tick."""

    planned: float
    overhead: float


def counted_cost(network: PlanNetwork) -> CountedCost:
    """Without the prices that we assumed, which nobody pays."""
    plan = network.plan
    assumed = network.work.assumed.of_plan(plan)
    planned = round(plan.cost - assumed, 2) if assumed else plan.cost
    of_limits = (row for row in network.ledger.charges if row.part == ASSUMED and row.resource)
    assumed_overhead = sum(row.amount / (row.end - row.begin) for row in of_limits)
    return CountedCost(planned, network.ledger.overhead - assumed_overhead)


def parts_of_a_tick(work: RemainingWork) -> int:
    """An undated problem's tick may be a whole day, and rounding each draw to one would hide or inflate its overrun."""
    return 1 if work.timeline.dated else _UNDATED_PARTS


def lay_out(network: PlanNetwork, as_soon_as_possible: bool = False) -> Layout:
    """Tasks are in `network.order`, and times in parts of a tick."""
    arrays = _Arrays(network)
    starts = _earliest_starts(network) if as_soon_as_possible else [start for start, _ in network.edges]
    done = max([0, *(fact.finish or 0 for fact in network.work.facts.values())])
    milestone = network.work.milestone
    problem = network.work.problem
    per_day = network.work.timeline.ticks_per_day * arrays.scale
    return Layout(
        *arrays.tasks(starts),
        arrays.handovers(),
        arrays.projects(),
        *arrays.hammocks(),
        done=done * arrays.scale,
        end=(network.end if milestone is None else network.edges[milestone][1]) * arrays.scale,
        overhead=counted_cost(network).overhead / arrays.scale,
        indirect=problem.indirect_cost / per_day,
        whole_day=per_day * problem.whole_days,
        milestone=NONE if milestone is None else network.order.index(milestone),
    )


def with_certain_durations(plan: Layout) -> Layout:
    tasks = plan.tasks.copy()
    tasks["low"] = tasks["high"] = 1
    return plan._replace(tasks=tasks)


def exposed_to_the_record(network: PlanNetwork, as_planned: Layout) -> Layout:
    """The record stands in place of the tasks' own factors."""
    plan = with_certain_durations(as_planned)
    tasks = plan.tasks
    scale = parts_of_a_tick(network.work)
    earliest = _earliest_starts(network)
    tasks["earliest"] = [earliest[task] * scale for task in network.order]
    found = exposures(network, tasks["work_calendar"].tolist())
    tasks["exposure"] = [exposure.ticks * scale for exposure in found]
    tasks["widening"] = [exposure.widening for exposure in found]
    tasks["in_length"] = [exposure.in_length for exposure in found]
    return plan


def without_late_starts(exposed: Layout) -> Layout:
    """Work takes longer by the record, but starts late only where other work holds it back."""
    tasks = exposed.tasks.copy()
    tasks["exposure"] = 0
    return exposed._replace(tasks=tasks)


def _earliest_starts(network: PlanNetwork) -> list[int]:
    """What holds each task back, other than other tasks: its window, its crews' journeys from the pool, and times away.

    Work that is to be as late as possible keeps its planned start.
    """
    work = network.work
    fleet = network.fleet
    starts = [option.earliest for option in network.options]
    for journey in network.journeys:
        if journey.source is None:
            arrives = time.after(work.table, journey.calendar, work.timeline.as_of, journey.ticks)
            starts[journey.to] = max(starts[journey.to], arrives)
    for task, (planned, _) in enumerate(network.edges):
        demanded = (name for name, units in network.mode(task).demand.items() if units)
        ends = (absence.end for name in demanded for absence in fleet.absences.get(name, ()))
        starts[task] = max([starts[task], *(end for end in ends if end <= planned)])
        own = work.tasks[task].node.work
        is_late_work = isinstance(own, Task) and own.as_late_as_possible
        starts[task] = planned if is_late_work else min(starts[task], planned)
    return starts


class _Arrays:
    def __init__(self, network: PlanNetwork) -> None:
        self._network = network
        self._work = network.work
        self._ledger = network.ledger
        self._ranks = {task: rank for rank, task in enumerate(network.order)}
        self.scale = parts_of_a_tick(network.work)
        self._as_of = network.work.timeline.as_of * self.scale
        self._projects = [project for project in self._ledger.projects if project.tasks]
        self._targets = [(set(risk.tasks), set(risk.resources)) for risk in self._work.problem.risks]

    def tasks(self, starts: list[int]) -> tuple[Any, Any, Any]:
        """With their waits, and the risks that hit them."""
        network = self._network
        scale = self.scale
        projects = {task: number for number, project in enumerate(self._projects) for task in project.tasks}
        rates = self._ledger.work_rates()
        tasks = []
        waits: list[tuple[int, ...]] = []
        hits: list[tuple[int, float, float]] = []
        for task in network.order:
            own = self._work.tasks[task]
            option = network.options[task]
            rows = [len(waits), len(waits), len(hits), len(hits)]
            waits += self._waits(task)
            hits += self._hits(task)
            rows[1::2] = len(waits), len(hits)
            work_calendar = option.calendar if option.length else self._work.calendar_numbers[own.node.calendar]
            timing = starts[task] * scale, option.length * scale, option.calendar, work_calendar
            deadline = _ENDLESS if own.node.deadline is None else min(own.node.deadline * scale, _ENDLESS)
            factors = duration_factors(self._work.problem, own.node.work)
            whole = own.number, *timing, projects.get(task, NONE), *rows, deadline
            # The zeros are for `exposed_to_the_record` to fill in.
            tasks.append((*whole, 0, 0, *factors, rates[task] / scale, 0, 0))
        return np.array(tasks, TASK), np.array(waits, WAIT), np.array(hits, HIT)

    def _waits(self, task: int) -> Iterator[tuple[int, ...]]:
        for wait in self._network.waits[task]:
            if (earlier := self._ranks[wait.earlier]) < self._ranks[task]:
                yield earlier, wait.from_finish, wait.to_finish, wait.lag * self.scale, wait.calendar

    def _hits(self, task: int) -> Iterator[tuple[int, float, float]]:
        node = self._work.tasks[task].node
        demand = self._network.mode(task).demand
        for number, (risk, (tasks, resources)) in enumerate(zip(self._work.problem.risks, self._targets, strict=True)):
            is_named = node.id in tasks or node.work.id in tasks
            is_in_a_group = any(is_in_group(node.work.group, group) for group in risk.groups)
            if is_named or is_in_a_group or any(demand.get(name) for name in resources):
                day = self._work.timeline.work_ticks_per_day(node.calendar) * self.scale
                yield number, day if risk.days else 0, 0

    def handovers(self) -> Any:
        """The moves whose units are paid while they wait."""
        rows = []
        for journey in self._network.journeys:
            rate = journey.move.quantity * self._network.fleet.idle_rate(journey.move.resource)
            if rate and journey.source is not None and not journey.move.via:
                rows.append((self._ranks[journey.source], self._ranks[journey.to], journey.calendar, rate / self.scale))
        return np.array(rows, HANDOVER)

    def projects(self) -> Any:
        scale = self.scale
        rows = []
        for own in self._projects:
            span = self._as_of if own.begun else _ENDLESS, own.done * scale
            lateness = (0, 0) if own.is_assumed else (own.late_cost / scale, own.early_bonus / scale)
            rows.append((*span, own.overhead / scale, own.due * scale, *lateness))
        return np.array(rows, PROJECT)

    def hammocks(self) -> tuple[Any, Any]:
        """With their ends."""
        rows = []
        ends: list[tuple[int, bool]] = []
        for hammock in self._work.hammocks:
            first_end = len(ends)
            ends += [(self._ranks[task], False) for task in hammock.firsts]
            ends += [(self._ranks[task], True) for task in hammock.lasts]
            span = _ENDLESS if hammock.firsts else self._as_of, hammock.done * self.scale
            rows.append((*span, hammock.calendar, first_end, len(ends) - 1, hammock.rate / self.scale))
        return np.array(rows, HAMMOCK), np.array(ends, END)
