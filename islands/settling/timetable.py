"""A checked plan whose tasks can be given other modes and dates, as long as it stays feasible and no dearer."""

import dataclasses
import math
from collections.abc import Iterator

from decoder.checker import Checker
from decoder.checker.limits import limit_at
from decoder.model.plan import Plan
from decoder.scheduling import time
from decoder.scheduling.loads import Profile, Span, Use
from decoder.scheduling.remaining import Option
from islands.analysis.free_resources import moves_for_nothing, new_moves, waits_where_it_is
from islands.analysis.network import PlanNetwork
from islands.settling.links import Links
from islands.settling.overheads import Overheads
from islands.settling.routes import Routes
from islands.settling.waiting import Waiting

_NOISE = 1e-6  # of money, and of a stock


class Timetable:
    """A change begins by lifting tasks off their crews, and placing them anew. Then `keep` it, or `undo` it.

    Whoever places a task minds its links and the room for it. `keep` minds all else.
    `options` and `edges` go by open task. `uses` has what the placed tasks hold, by limited resource and by task.
    """

    def __init__(self, network: PlanNetwork, checker: Checker) -> None:
        self._network = network
        self._checker = checker
        _, self._remainders = checker.order_of(network.plan)
        self.work = work = network.work
        self._time = work.time
        self.options = list(network.options)
        self.edges = list(network.edges)
        self.links = Links(work, self.options, self.edges)
        self._kept_options = list(network.options)
        self._kept_edges = list(network.edges)
        self._changing: dict[int, None] = {}  # the tasks of the present change, in order
        self.last_moved: list[int] = []  # those of the last change that was kept
        self._loads = network.fleet.loads
        limited = [own.id for own in work.problem.resources if own.renewable and own.capacity is not None]
        self._profiles = {name: self._loads.empty_profile(name, self._step(name)) for name in limited}
        # The crews that measures have set free are held like resources. No resource's id begins with a line break.
        self._sharing: dict[int, list[str]] = {}
        for measure, tasks, crews in work.crews:
            self._profiles[f"\n{measure.id}"] = Profile(crews)
            for task in tasks:
                self._sharing.setdefault(task, []).append(f"\n{measure.id}")
        self.uses: dict[str, dict[int, list[Use]]] = {name: {} for name in self._profiles}
        self._holding: dict[int, list[str]] = {}  # by placed task: the resources that it has `uses` of
        # Most tasks of a schedule file hold no limited resource in any mode, and then only links matter to them.
        self._users = self._loads.limited_users | self._sharing.keys()
        waiting = [name for name in limited if waits_where_it_is(network, name)]
        self._free = [name for name in limited if name in waiting or moves_for_nothing(network, name)]
        routed = (name for name in limited if name not in self._free)
        self._routes = {name: Routes(network, name, self.edges, self.uses[name]) for name in routed}
        self._overheads = Overheads(network)
        for task in sorted(self._users):
            self._take_crews(task)
        self._waiting = {name: Waiting(network, name, self._profiles[name]) for name in waiting}

    def _step(self, resource: str) -> int:
        return self._network.plan.steps.get(resource, 0)

    def finish_as_given(self, task: int) -> int:
        """Before any change."""
        return self._network.edges[task][1]

    def crews(self, task: int, option: Option) -> list[str]:
        """The limited resources that it holds in this mode."""
        return [name for name in self._demand(task, option) if name in self._profiles]

    def _demand(self, task: int, option: Option) -> dict[str, float]:
        return self.work.tasks[task].node.work.modes[option.position].demand

    def _uses_from(self, task: int, option: Option, start: int) -> Iterator[tuple[str, Use]]:
        return self._uses(task, option, self._time.span_from(option.calendar, start, option.length))

    def _uses(self, task: int, option: Option, span: Span) -> Iterator[tuple[str, Use]]:
        for name, use in self._loads.of_task(task, option, span):
            if name in self._profiles:
                yield name, use
        for name in self._sharing.get(task, ()) if option.length else ():
            yield name, Use(*span, units=1, task=task)

    def shortage(self, task: int, option: Option, start: int) -> tuple[str, int] | None:
        """A resource that lacks room for a lifted task at this start, and the first moment at which it does."""
        for name, use in self._uses_from(task, option, start):
            if (moment := self._profiles[name].last_room(use)) < use.end:
                return name, max(moment, use.begin)
        return None

    def arrival(self, task: int, option: Option, start: int) -> int:
        """Its first working moment from this start on, by which those of its crews that travel can be there."""
        last_arrival = start
        for name, routes in self._routes.items():
            if name in self._demand(task, option):
                last_arrival = max(last_arrival, routes.arrival(task, start))
        return self._time.next_start(option.calendar, last_arrival)

    def first_room(self, task: int, option: Option, start: int, last: int) -> int | None:
        """A lifted task's first start from this one to the `last`, at which its crews are free and can be there."""
        if not self._routes and task not in self._users:
            start = self._time.next_start(option.calendar, start)
            return start if start <= last else None
        table = self.work.table
        while start <= last:
            start = tried = self.arrival(task, option, start)
            for name, use in self._uses_from(task, option, tried):
                begin = self._profiles[name].first_room(use, option.length - use.offset - use.rest)
                if begin > use.begin:
                    begin = min(begin, self._network.end)  # It may be NEVER, which no calendar reaches.
                    start = max(tried + 1, time.start_to_reach(table, option.calendar, begin + 1, use.offset + 1))
                    break
            if start == tried and start <= last:
                return start
        return None

    def lift(self, task: int) -> None:
        """Frees its crews. Its dates stay as they were until it is placed."""
        self._changing[task] = None
        for name in self._holding.pop(task, ()):
            for use in self.uses[name].pop(task, ()):
                self._profiles[name].take(use.begin, use.end, -use.units)

    def place(self, task: int, option: Option, start: int) -> None:
        """Of a lifted task."""
        self.options[task] = option
        self.edges[task] = self._time.span_from(option.calendar, start, option.length)
        self._take_crews(task)

    def _take_crews(self, task: int) -> None:
        if task not in self._users:
            return
        for name, use in self._uses(task, self.options[task], self.edges[task]):
            self._profiles[name].take(use.begin, use.end, use.units)
            self.uses[name].setdefault(task, []).append(use)
            self._holding.setdefault(task, []).append(name)

    def undo(self) -> None:
        for task in self._changing:
            self.lift(task)
            self.options[task] = self._kept_options[task]
            self.edges[task] = self._kept_edges[task]
            self._take_crews(task)
        self._changing.clear()

    def keep(self) -> bool:
        """Keeps the change if it is feasible and costs no more, or else undoes it. Says whether it was kept."""
        tasks = self._changing
        if any(
            self._takes_turns(task) or self._waits_without_cause(task) or self._overdraws_a_stock(task)
            for task in tasks
        ):
            self.undo()
            return False
        held = {
            name
            for task in tasks
            for own in (self.options, self._kept_options)
            for name in self._demand(task, own[task])
        }
        mended = {name: routes.mended(tasks, self._kept_edges) for name, routes in self._routes.items() if name in held}
        costs = [way.extra_cost if way else math.inf for way in mended.values()]
        waiting = {name: own for name, own in self._waiting.items() if name in held}
        costs += (own.extra_cost(*self._uses_changed(name)) for name, own in waiting.items())
        costs += (self._extra_direct_cost(task) + self._extra_for_moving(task) for task in tasks)
        costs += (self._overheads.moved(task, self._kept_edges[task], self.edges[task]) for task in tasks)
        if math.fsum(costs) > _NOISE:
            for task in tasks:
                self._overheads.moved(task, self.edges[task], self._kept_edges[task])
            self.undo()
            return False
        for name, way in mended.items():
            assert way, "a change that no routes serve is too dear"
            self._routes[name].take(way)
        for own in waiting.values():
            own.kept()
        for task in tasks:
            self._kept_options[task] = self.options[task]
            self._kept_edges[task] = self.edges[task]
        self.last_moved = list(tasks)
        tasks.clear()
        return True

    def _uses_changed(self, resource: str) -> tuple[list[Use], list[Use]]:
        """What the tasks of the present change held of it before, and what they hold now."""
        before = (self._uses(task, self._kept_options[task], self._kept_edges[task]) for task in self._changing)
        old = [use for uses in before for name, use in uses if name == resource]
        return old, [use for task in self._changing for use in self.uses[resource].get(task, ())]

    def _extra_for_moving(self, task: int) -> float:
        stay = self.work.stays.get(task)
        return stay.cost_at(self.edges[task][0]) - stay.cost_at(self._kept_edges[task][0]) if stay else 0

    def _extra_direct_cost(self, task: int) -> float:
        if self.options[task] is self._kept_options[task]:
            return 0
        own = self.work.tasks[task]
        now = math.fsum(amount for _, _, amount in self.work.paid(own, self.options[task]))
        before = math.fsum(amount for _, _, amount in self.work.paid(own, self._kept_options[task]))
        return now - before

    def _takes_turns(self, task: int) -> bool:
        """A unit that no links keep to its activity's `crews` stays where the search put it."""
        return self.work.tasks[task].node.work.id in self.work.taking_turns

    def _waits_without_cause(self, task: int) -> bool:
        """Work that is under way goes on at once, unless a link holds it back or one of its crews is short."""
        remainders = self._remainders
        goes_on = remainders.going_on.get(self.work.tasks[task].node.id)
        if goes_on is None or self.edges[task][0] <= goes_on:
            return False
        held = (name for name, uses in self.uses.items() if task in uses and name in self.work.resources)
        return not any(remainders.is_short(name, self._step(name)) for name in held)

    def _overdraws_a_stock(self, task: int) -> bool:
        before = self._demand(task, self._kept_options[task])
        for name, units in self._demand(task, self.options[task]).items():
            resource = self.work.resources[name]
            if resource.renewable or resource.capacity is None or units <= before.get(name, 0):
                continue
            unstarted = (other for other, own in enumerate(self.work.tasks) if not own.started)
            used = math.fsum(self._demand(other, self.options[other]).get(name, 0) for other in unstarted)
            if used + self._checker.fleet.spent.get(name, 0) > limit_at(resource, self._step(name)) + _NOISE:
                return True
        return False

    def plan(self) -> Plan:
        """With its new modes, dates and moves, and its old figures. It is the very plan given, if nothing changed."""
        network = self._network
        if self.edges == network.edges and self.options == network.options:
            return network.plan
        timeline = self.work.timeline
        rows = list(network.rows)
        for task, own in enumerate(self.work.tasks):
            if self.edges[task] != network.edges[task] or self.options[task] is not network.options[task]:
                start, finish = (tick / timeline.ticks_per_day for tick in self.edges[task])
                mode = self.work.mode_names[task][self.options[task].position]
                rows[own.number] = rows[own.number]._replace(mode=mode, start=start, finish=finish)
        moves = [journey.move for routes in self._routes.values() for journey in routes.journeys]
        moves += new_moves(network, self._free, self.options, self.edges)
        starts = {row.id: row.start for row in rows}
        moves.sort(key=lambda move: starts[move.to])
        return dataclasses.replace(network.plan, tasks=rows, transfers=moves)
