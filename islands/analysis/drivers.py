"""What each task of a plan waited for, and the chain of such waits that sets the plan's end."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from operator import attrgetter
from typing import Literal, NamedTuple

from decoder.model.network import Arc
from decoder.scheduling import time
from decoder.scheduling.remaining import Wait
from islands.analysis.journeys import Journey
from islands.analysis.network import Handover, PlanNetwork

Kind = Literal["pin", "link", "actual", "turn", "crew", "away", "resume", "earliest", "as_of", "max_lag"]


class Cause(NamedTuple):
    """Something that allows no start before `moment`. `task` is the open task that it comes from, if any."""

    kind: Kind
    moment: int
    task: int | None = None
    detail: Wait | Arc | Journey | Handover | None = None

    @property
    def resource(self) -> str | None:
        """The one whose units it brings, if any."""
        if isinstance(self.detail, Journey):
            return self.detail.move.resource
        return self.detail.resource if isinstance(self.detail, Handover) else None


class Shortage(NamedTuple):
    """The working days for which tasks were ready but for one resource, and how many such tasks are on the chain."""

    resource: str
    days: float
    tasks: int
    driving_tasks: int


class Drivers:
    """`causes` has, by open task, the last thing that it waited for. A plan may hold it back beyond that.

    It has every task. With `wanted`, it has those, the ones that end the plan, and all that their causes lead back to.
    """

    def __init__(self, network: PlanNetwork, wanted: Iterable[int] | None = None) -> None:
        self._network = network
        self._table = network.work.table
        self._time = network.work.time
        self._arrivals: dict[int, list[Journey]] = {}
        for journey in network.journeys:
            self._arrivals.setdefault(journey.to, []).append(journey)
        self._handovers: dict[int, list[Handover]] = {}
        for handover in network.handovers:
            self._handovers.setdefault(handover.to, []).append(handover)
        self._last = [task for task in network.order if network.edges[task][1] == network.end]
        if network.work.milestone is not None:
            self._last = [network.work.milestone]
        self.causes: dict[int, Cause] = {}
        binding = self._trace(range(len(network.edges)) if wanted is None else [*wanted, *self._last])
        self._forced = self._follow_forced_starts(binding)
        self._chain = self._follow_chain()

    def chain(self) -> list[int]:
        """From the first task to the one that ends the plan. Empty where no open task ends it."""
        return self._chain

    def _follow_chain(self) -> list[int]:
        task = max(reversed(self._last), key=self._forced.__contains__, default=None)
        chain: dict[int, None] = {}
        while task is not None and task not in chain:
            chain[task] = None
            task = self.causes[task].task
        return list(chain)[::-1]

    def shortages(self) -> list[Shortage]:
        """Most waiting first. A wait goes to the resource that came last; those that came together share it."""
        waits, chain = defaultdict[str, dict[int, float]](dict), self.chain()
        for task in sorted(self._arrivals.keys() | self._handovers.keys()):
            causes = list(self._all_causes(task))
            arrivals = [(cause.moment, cause.resource) for cause in causes if cause.resource]
            ready = max(cause.moment for cause in causes if not cause.resource)
            if arrivals and (last := max(arrivals)[0]) > ready:
                resources = {resource for moment, resource in arrivals if moment == last}
                if days := self._network.working_days(task, ready, last):
                    for resource in resources:
                        waits[resource][task] = days / len(resources)
        found = [
            Shortage(resource, math.fsum(days.values()), len(days), sum(task in days for task in chain))
            for resource, days in waits.items()
        ]
        return sorted(found, key=lambda shortage: (-shortage.days, shortage.resource))

    def _all_causes(self, task: int) -> Iterator[Cause]:
        """Of several that bind together, the first is the one to name."""
        network, table, work = self._network, self._table, self._network.work
        edges, own, open_task = network.edges, network.options[task], work.tasks[task]
        node = open_task.node
        if node.pin and node.pin.start is not None and not open_task.started:
            yield Cause("pin", edges[task][0])
        for wait in open_task.waits:
            earlier, from_finish, to_finish, lag, _, calendar = wait
            moment = edges[earlier][from_finish]
            start = self._time.linked_start(calendar, moment, lag, to_finish, own.calendar, own.length)
            yield Cause("link", start, earlier, wait)
        if work.facts:
            yield from self._links_to_facts(task)
        for earlier in network.turns.get(task, ()):
            yield Cause("turn", edges[earlier][1], earlier)
        if open_task.started and (resume := work.facts[open_task.number].resume) > work.timeline.as_of:
            yield Cause("resume", resume)
        elif not open_task.started and node.earliest > work.timeline.as_of:
            yield Cause("earliest", node.earliest)
        yield Cause("as_of", work.timeline.as_of)
        for handover in self._handovers.get(task, ()):
            wait = handover.wait
            yield Cause(
                "crew", time.after(table, wait.calendar, edges[wait.earlier][1], wait.lag), wait.earlier, handover
            )
        for journey in self._arrivals.get(task, ()):
            freed = network.fleet.freed(journey, edges)
            arrival = time.after(table, journey.calendar, freed, journey.ticks)
            yield Cause("crew", arrival, journey.source, journey)
            if journey.move.via or not (journey.source is not None or journey.move.at):
                for absence in network.fleet.absences.get(journey.move.resource, ()):
                    arrival = time.after(table, journey.calendar, absence.end, journey.travel)
                    if self._binds_from(task) <= arrival <= edges[task][0]:
                        yield Cause("away", arrival, None, journey)

    def _links_to_facts(self, task: int) -> Iterator[Cause]:
        work, own = self._network.work, self._network.options[task]
        for arc, actual in work.tasks[task].after_facts:
            calendar, to_finish = work.calendar_numbers[arc.calendar], arc.type[1] == "F"
            start = self._time.linked_start(calendar, actual, arc.lag, to_finish, own.calendar, own.length)
            yield Cause("actual", start, None, arc)

    def _binds_from(self, task: int) -> int:
        """The first moment from which the task could have started no sooner than it does."""
        calendar, start = self._network.options[task].calendar, self._network.edges[task][0]
        return self._time.last_start(calendar, start - 1) + 1

    def _trace(self, tasks: Iterable[int]) -> dict[int, list[Cause]]:
        """Gives these tasks, and those behind them, their latest cause. Returns the causes that bind each."""
        pulls = defaultdict[int, list[Cause]](list)
        for task, cause in self._pulls():
            pulls[task].append(cause)
        binding: dict[int, list[Cause]] = {}
        pending = list(tasks)
        while pending:
            task = pending.pop()
            if task in binding:
                continue
            candidates = list(self._all_causes(task))
            threshold = self._binds_from(task)
            binding[task] = [cause for cause in candidates if cause.moment >= threshold] + pulls.get(task, [])
            self.causes[task] = max(candidates, key=attrgetter("moment"))
            pending += [cause.task for cause in (self.causes[task], *binding[task]) if cause.task is not None]
        return binding

    def _follow_forced_starts(self, binding: dict[int, list[Cause]]) -> set[int]:
        """The tasks that an unbroken chain of binding waits leads to. Each gets its cause from such a chain."""
        forced: set[int] = set()
        pending = [task for task in self._network.order if binding.get(task)]
        while True:
            for task in pending:
                for cause in binding[task]:
                    if cause.task is None or cause.task in forced:
                        self.causes[task] = cause
                        forced.add(task)
                        break
            rest = [task for task in reversed(pending) if task not in forced]  # A maximal lag binds backwards.
            if len(rest) == len(pending):
                return forced
            pending = rest

    def _pulls(self) -> Iterator[tuple[int, Cause]]:
        """The tasks that start when they do so as not to run too far ahead of a later one."""
        network, table = self._network, self._table
        for later, wait, max_lag in network.work.max_lags:
            own = network.options[wait.earlier]
            moment = time.earliest_within(table, wait.calendar, network.edges[later][wait.to_finish], max_lag)
            if wait.from_finish:
                moment = time.start_to_reach(table, own.calendar, moment, own.length)
            if moment >= self._binds_from(wait.earlier):
                yield wait.earlier, Cause("max_lag", moment, later, wait)
