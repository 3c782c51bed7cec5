"""As late as possible: the last step in making a plan, which puts off the tasks that ask for it.

No other task moves, no limit or window is broken, and the plan ends no later and costs no more. Where a resource comes
and goes for nothing, a task may go behind others that use it. Where it travels or is paid to wait, its routes stay.
"""

import dataclasses
import functools
import math
from collections import defaultdict
from collections.abc import Iterator

from decoder.model.plan import Plan
from decoder.model.problem import Task
from decoder.scheduling import time
from decoder.scheduling.forward_pass import Edges
from decoder.scheduling.ledger import project_terms
from decoder.scheduling.loads import Span
from islands.analysis.free_resources import moves_for_nothing, new_moves
from islands.analysis.journeys import Journey
from islands.analysis.network import PlanNetwork
from islands.analysis.running_costs import RunningCosts

_NOISE = 1e-6  # of money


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
        self._trial = list(network.edges)
        self._tasks = [task for task in reversed(work.topological_order()) if self._may_move(task)]
        self._followers = network.work_in_turn.followers
        held = {name for task in self._tasks for name in network.mode(task).demand}
        self._free = {name for name in held if moves_for_nothing(network, name)}
        self._profiles = {name: self._loads.empty_profile(name, self._step(name)) for name in self._free}
        for task in range(len(work.tasks) if self._free else 0):
            self._take(task, 1)
        self._journeys = [journey for journey in network.journeys if journey.move.resource not in self._free]
        self._journeys_of = defaultdict[int | None, list[int]](list)
        for number, journey in enumerate(self._journeys):
            self._journeys_of[journey.source].append(number)
            self._journeys_of[journey.to].append(number)
        self._running_costs = RunningCosts(work, self._edges)
        self._last_finishes = self._ends_not_to_pass()

    def _may_move(self, task: int) -> bool:
        own = self._work.tasks[task]
        # What a pooled crew is paid for waiting depends on all its tasks together.
        pooled = self._work.pooled.intersection(self._network.mode(task).demand)
        if task == self._work.milestone or task in self._work.stays or any(map(self._network.fleet.idle_rate, pooled)):
            return False
        return isinstance(own.node.work, Task) and own.node.work.as_late_as_possible is not None and not own.started

    def _step(self, resource: str) -> int:
        return self._network.plan.steps.get(resource, 0)

    def _ends_not_to_pass(self) -> dict[int, int]:
        """By task: the plan's end. Where float goes by project, its project's, unless another project follows it."""
        work = self._work
        ends = dict.fromkeys(self._tasks, self._network.finish_by)
        if work.problem.float_to == "last_finish":
            return ends
        for project in project_terms(work):
            _, closed = project.span(self._edges, work.timeline.as_of)
            members = set(project.tasks)
            for task in members & ends.keys():
                if all(later in members for later, _ in self._followers[task]):
                    ends[task] = math.floor(closed)
        return ends

    def sweep(self) -> bool:
        """Moves each task as far as the others now allow, and says whether any did move."""
        before = list(self._edges)
        for task in self._tasks:
            self._take(task, -1)
            self._move(task, self._last_allowed(task))
            self._take(task, 1)
        return self._edges != before

    def _last_allowed(self, task: int) -> int:
        """Each rule in turn pulls the start back to the last that it allows, until all allow the same one."""
        present = self._edges[task][0]
        start = self._last_start(task)
        while start > present:
            tried = start
            start = self._last_with_room(task, start)
            start = self._last_clear_of_absences(task, start)
            start = self._last_no_dearer(task, start)
            if start == tried:
                return start
        return present

    def _span(self, task: int, start: int) -> Span:
        own = self._network.options[task]
        return self._work.time.span_from(own.calendar, start, own.length)

    def _edges_with(self, task: int, span: Span) -> Edges:
        """The dates of all tasks if this one moved. They hold until the next call, as a copy would take too long."""
        self._trial[task] = span
        return self._trial

    def _take(self, task: int, sign: int) -> None:
        for name, use in self._loads.of_task(task, self._network.options[task], self._edges[task]):
            if name in self._profiles:
                self._profiles[name].take(use.begin, use.end, sign * use.units)

    def _last_start(self, task: int) -> int:
        """By its window, its links and its routes."""
        table = self._work.table
        own = self._network.options[task]
        last_finish = self._last_finishes[task]
        limits = [min(own.latest, last_finish), min([last_finish, *self._last_finishes_on_routes(task)])]
        for later, wait in self._followers[task]:
            moment = self._edges[later][wait.to_finish]
            calendar = self._network.options[later].calendar
            moment = self._work.time.linked_latest(wait.calendar, moment, wait.lag, wait.to_finish, calendar)
            limits[wait.from_finish] = min(limits[wait.from_finish], moment)
        for wait in self._work.tasks[task].waits:
            if wait.max_lag is not None:
                moment = self._edges[wait.earlier][wait.from_finish]
                moment = time.latest_within(table, wait.calendar, moment, wait.max_lag)
                limits[wait.to_finish] = min(limits[wait.to_finish], moment)
        start = min(limits[0], self._work.time.start_to_finish_by(own.calendar, limits[1], own.length))
        return self._work.time.last_start(own.calendar, start)

    def _last_finishes_on_routes(self, task: int) -> Iterator[int]:
        """Its units must reach their next task in time, by the quickest way."""
        for number in self._journeys_of[task]:
            journey = self._journeys[number]
            if journey.source == task:
                ticks = min(way.ticks for way in [journey, *self._network.fleet.ways(journey)])
                yield time.before(self._work.table, journey.calendar, self._edges[journey.to][0], ticks)

    def _last_with_room(self, task: int, start: int) -> int:
        """From this start back, the last at which the free resources have room. At worst, the one that it has."""
        own = self._network.options[task]
        while start > self._edges[task][0]:
            for name, use in self._loads.of_task(task, own, self._span(task, start)):
                if name in self._profiles and (end := self._profiles[name].last_room(use)) < use.end:
                    start = self._work.time.start_to_finish_by(own.calendar, max(end, 0), own.length - use.rest)
                    break
            else:
                return start
        return self._edges[task][0]

    def _last_clear_of_absences(self, task: int, start: int) -> int:
        """This start, unless units on its routes could then not go away. If so, one that ends before that absence."""
        fleet = self._network.fleet
        own = self._network.options[task]
        present_start, present_finish = self._edges[task]
        span = self._span(task, start)
        for resource in dict.fromkeys(self._journeys[number].move.resource for number in self._journeys_of[task]):
            last_finishes = fleet.last_finishes_before_absences(resource, task)
            passed = [finish for finish in last_finishes if present_finish <= finish < span[1]]
            if passed and not self._can_spare(resource, task, span):
                sooner = self._work.time.start_to_finish_by(own.calendar, max(passed), own.length)
                return max(present_start, sooner)
        return start

    def _can_spare(self, resource: str, task: int, span: Span) -> bool:
        edges = self._edges_with(task, span)
        rerouted = self._rerouted(task, edges)
        journeys = (rerouted.get(number) or journey for number, journey in enumerate(self._journeys))
        own = [journey for journey in journeys if journey.move.resource == resource]
        return self._network.fleet.can_spare(resource, self._step(resource), own, edges)

    def _rerouted(self, task: int, edges: Edges) -> dict[int, Journey | None]:
        """By number: the journeys to and from a task, where it has moved to these dates."""
        fleet = self._network.fleet
        numbers = self._journeys_of[task]
        return {number: fleet.rerouted(self._journeys[number], self._edges, edges) for number in numbers}

    def _last_no_dearer(self, task: int, start: int) -> int:
        """From this start back, the last at which the plan costs no more than now.

        Costs rise and fall with weekends, so the range of starts is halved again and again, the later half first.
        A half is passed over where the least that each cost can be within it adds up to too much.
        """
        present = self._edges[task][0]
        if start <= present:
            return present
        calendar = self._network.options[task].calendar
        running_cost = self._running_costs.price_for(task)

        @functools.cache
        def journey_costs(start: int) -> list[float]:
            return self._journey_costs(task, self._span(task, start))

        def least_cost(first: int, last: int) -> float:
            """For a range of starts. A journey's cost is lowest at one of its ends."""
            _, first_finish = self._span(task, first)
            return running_cost(last, first_finish) + math.fsum(map(min, journey_costs(first), journey_costs(last)))

        budget = least_cost(present, present) + _NOISE
        ranges = [(present, start)]
        while ranges:
            first, last = ranges.pop()
            first = self._work.time.next_start(calendar, first)
            last = self._work.time.last_start(calendar, last)
            if least_cost(last, last) <= budget:
                return last
            if least_cost(first, last) <= budget:
                middle = (first + last) // 2
                ranges += [(first, middle), (middle + 1, last)]
        return present

    def _journey_costs(self, task: int, span: Span) -> list[float]:
        """Of each journey to or from the task, at these dates. One that cannot arrive in time costs without end."""
        edges = self._edges_with(task, span)
        journeys = self._rerouted(task, edges).values()
        return [self._network.fleet.cost(journey, edges) if journey else math.inf for journey in journeys]

    def _move(self, task: int, start: int) -> None:
        old_start = self._edges[task][0]
        if start > old_start:
            span = self._span(task, start)
            for number, journey in self._rerouted(task, self._edges_with(task, span)).items():
                assert journey, "a start at which it cannot arrive is too dear"
                self._journeys[number] = journey
            self._edges[task] = span
            self._running_costs.put_off(task, old_start)
        self._trial[task] = self._edges[task]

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
        moves = [journey.move for journey in self._journeys]
        moves += new_moves(network, self._free, network.options, self._edges)
        starts = {row.id: row.start for row in rows}
        moves.sort(key=lambda move: starts[move.to])
        return self._work.timeline.with_dates(dataclasses.replace(network.plan, tasks=rows, transfers=moves))
