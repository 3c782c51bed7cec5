"""As late as possible: the last step in making a plan, which puts off the tasks that ask for it.

No other task moves, no limit or window is broken, and nothing ends later or costs more. Where a resource comes and
goes for nothing, a task may go behind others that use it. Where it travels or is paid to wait, its routes stay.
"""

import dataclasses
import math
from collections import defaultdict
from itertools import pairwise

from decoder.model.plan import Move, Plan
from decoder.model.problem import Task
from decoder.scheduling import time
from decoder.scheduling.instance import NEVER
from decoder.scheduling.loads import Span
from decoder.scheduling.passing import ON_LEAVE, passings
from decoder.scheduling.remaining import Wait
from islands.analysis.network import PlanNetwork

_NOISE = 1e-9  # of money


def postponed(network: PlanNetwork) -> Plan:
    """The network's plan with new dates and moves, and its old costs. It is that very plan if no task can move."""
    postponing = _Postponing(network)
    while postponing.sweep():
        pass
    return postponing.plan()


class _Postponing:
    def __init__(self, network: PlanNetwork) -> None:
        self._network = network
        self._work = work = network.work
        self._loads = network.fleet.loads
        self._edges = list(network.edges)
        self._tasks = [task for task in reversed(work.topological_order()) if self._may_move(task)]
        self._followers: dict[int, list[tuple[int, Wait]]] = {task: [] for task in self._tasks}
        for later, own in enumerate(work.tasks):
            for wait in own.waits:
                if wait.earlier in self._followers:
                    self._followers[wait.earlier].append((later, wait))
        held = {name for task in self._tasks for name in network.mode(task).demand}
        self._free = {name for name in held if self._moves_for_nothing(name)}
        self._profiles = {name: self._loads.empty_profile(name, self._step(name)) for name in self._free}
        for task in range(len(work.tasks) if self._free else 0):
            self._take(task, 1)
        self._journeys = [journey for journey in network.journeys if journey.move.resource not in self._free]
        self._journeys_of = defaultdict[int | None, list[int]](list)
        for number, journey in enumerate(self._journeys):
            self._journeys_of[journey.source].append(number)
            self._journeys_of[journey.to].append(number)
        self._last_finishes = self._ends_not_to_pass()

    def _may_move(self, task: int) -> bool:
        own = self._work.tasks[task]
        return isinstance(own.node.work, Task) and own.node.work.as_late_as_possible is not None and not own.started

    def _step(self, resource: str) -> int:
        return self._network.plan.steps.get(resource, 0)

    def _moves_for_nothing(self, name: str) -> bool:
        """Whether any dates within its limit can be given new routes at no cost."""
        resource = self._work.resources[name]
        if not resource.renewable or resource.capacity is None:
            return False
        if name in self._work.pooled:
            return True
        leaves_overlap = any(later[0] < earlier[1] for earlier, later in pairwise(self._loads.leaves(name)))
        fleet = self._network.fleet
        return not (fleet.idle_rate(name) or fleet.travels(name) or resource.at or leaves_overlap)

    def _ends_not_to_pass(self) -> dict[int, int]:
        """By task: the end of the plan, of its project, and of each hammock that it may close."""
        work = self._work
        ends: dict[str | None, int] = {}
        for node, row in zip(work.nodes, self._network.rows, strict=True):
            finish = work.timeline.round_up(row.finish)
            ends[node.work.project] = max(finish, ends.get(node.work.project, finish))
        ends[None] = self._network.end
        last_finishes = {task: ends[work.tasks[task].node.work.project] for task in self._tasks}
        for hammock in work.hammocks:
            _, closed = hammock.span(self._edges, work.timeline.as_of)
            for task in last_finishes.keys() & hammock.lasts:
                last_finishes[task] = min(last_finishes[task], time.next_start(work.table, hammock.calendar, closed))
        return last_finishes

    def sweep(self) -> bool:
        """Moves each task as far as the others now allow, and says whether any did move."""
        before = list(self._edges)
        for task in self._tasks:
            self._take(task, -1)
            self._move(task, self._last_with_room(task, self._last_start(task)))
            self._take(task, 1)
        return self._edges != before

    def _take(self, task: int, sign: int) -> None:
        for name, use in self._loads.of_task(task, self._network.options[task], self._edges[task]):
            if name in self._profiles:
                self._profiles[name].take(use.begin, use.end, sign * use.units)

    def _last_start(self, task: int) -> int:
        """By its window, its links and its routes."""
        table = self._work.table
        own = self._network.options[task]
        limits = [min(own.latest, NEVER // 2), min(self._last_finishes[task], self._last_finish_on_routes(task))]
        for later, wait in self._followers[task]:
            moment = self._edges[later][wait.to_finish]
            calendar = self._network.options[later].calendar
            moment = time.linked_latest(table, wait.calendar, moment, wait.lag, wait.to_finish, calendar)
            limits[wait.from_finish] = min(limits[wait.from_finish], moment)
        for wait in self._work.tasks[task].waits:
            if wait.max_lag is not None:
                moment = self._edges[wait.earlier][wait.from_finish]
                moment = time.latest_within(table, wait.calendar, moment, wait.max_lag)
                limits[wait.to_finish] = min(limits[wait.to_finish], moment)
        start = min(limits[0], time.start_to_finish_by(table, own.calendar, limits[1], own.length))
        return time.last_start(table, own.calendar, start)

    def _last_finish_on_routes(self, task: int) -> int:
        """Its units must reach their next task in time, and stay clear of every absence that they are clear of."""
        fleet = self._network.fleet
        finish = NEVER // 2
        for number in self._journeys_of[task]:
            journey = self._journeys[number]
            if journey.source == task:
                needed = self._edges[journey.to][0]
                finish = min(finish, time.before(self._work.table, journey.calendar, needed, journey.ticks))
            else:
                finish = min(finish, fleet.last_finish_before_absence(journey.move.resource, task, self._edges))
        return finish

    def _last_with_room(self, task: int, start: int) -> Span:
        """Its last dates from this start back at which the free resources have room. At worst, those that it has."""
        table = self._work.table
        own = self._network.options[task]
        while start > self._edges[task][0]:
            span = time.span_from(table, own.calendar, start, own.length)
            for name, use in self._loads.of_task(task, own, span):
                if name in self._profiles and (end := self._profiles[name].last_room(use)) < use.end:
                    start = time.start_to_finish_by(table, own.calendar, max(end, 0), own.length - use.rest)
                    break
            else:
                return span
        return self._edges[task]

    def _move(self, task: int, span: Span) -> None:
        """Unless its crews would then cost more."""
        fleet = self._network.fleet
        numbers = self._journeys_of[task]
        cost = math.fsum(fleet.cost(self._journeys[number], self._edges) for number in numbers)
        present = self._edges[task]
        self._edges[task] = span
        changed = {number: fleet.by_cheaper_way(self._journeys[number], self._edges) for number in numbers}
        if span == present or math.fsum(fleet.cost(own, self._edges) for own in changed.values()) > cost + _NOISE:
            self._edges[task] = present
            return
        for number, journey in changed.items():
            self._journeys[number] = journey

    def plan(self) -> Plan:
        network = self._network
        if self._edges == network.edges:
            return network.plan
        per_day = self._work.timeline.ticks_per_day
        rows = list(network.rows)
        for task in self._tasks:
            number = self._work.tasks[task].number
            start, finish = self._edges[task]
            rows[number] = rows[number]._replace(start=start / per_day, finish=finish / per_day)
        moves = [journey.move for journey in self._journeys] + self._new_moves()
        starts = {row.id: row.start for row in rows}
        moves.sort(key=lambda move: starts[move.to])
        return self._work.timeline.with_dates(dataclasses.replace(network.plan, tasks=rows, transfers=moves))

    def _new_moves(self) -> list[Move]:
        """Of the resources that come and go for nothing. A pooled one has none."""
        names = [task.node.id for task in self._work.tasks]
        uses = self._loads.of_plan(self._network.options, self._edges) if self._free else {}
        quantities = defaultdict[tuple[str, str | None, str, bool], int](int)
        for resource in sorted(self._free - self._work.pooled):
            limit = self._loads.limit(resource, self._step(resource))
            for source, to, units, were_away in passings(uses[resource], limit, self._loads.leaves(resource)):
                if to.task != ON_LEAVE:
                    origin = names[source.task] if source else None
                    quantities[resource, origin, names[to.task], were_away and source is not None] += units
        moves = []
        for (resource, origin, destination, is_by_pool), units in quantities.items():
            quantity = units / self._loads.scales[resource].factor
            move = Move(resource, origin, destination, quantity if quantity % 1 else int(quantity))
            moves.append(move.detailed(via="away") if is_by_pool else move)
        return moves
