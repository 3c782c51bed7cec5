"""How a plan is held in the planner's tool, and why each task that is held starts no sooner."""

from collections.abc import Iterator
from functools import cached_property

from decoder.formats.planners.holding import CrewMove, Holding
from decoder.model.matching import bare_id
from decoder.scheduling import time
from decoder.scheduling.remaining import Wait
from islands.analysis.network import turn_waits
from islands.results.site import name_of
from islands.results.study import Study


def holding_of(study: Study, by_links: bool) -> Holding:
    holds = _Holds(study)
    return Holding(list(holds.moves()) if by_links else None, holds.reason)


class _Holds:
    def __init__(self, study: Study) -> None:
        self._study = study
        self._site = study.site
        self._network = study.network
        self._work = study.network.work

    def _steps(self) -> Iterator[tuple[int, Wait, str | None]]:
        """Each task with a task that it takes units from, and their resource. The largest moves come first."""
        network = self._network
        for journey in sorted(network.journeys, key=lambda journey: -journey.move.quantity):
            if journey.source is not None:
                wait = Wait(journey.source, True, False, journey.ticks, None, journey.calendar)
                yield journey.to, wait, journey.move.resource
        yield from ((handover.to, handover.wait, handover.resource) for handover in network.handovers)
        yield from ((task, wait, None) for task, wait in turn_waits(network.turns))

    def moves(self) -> Iterator[CrewMove]:
        work = self._work
        for task, wait, resource in self._steps():
            ready = self._ready(wait)
            # In an undated problem a day's end is the next one's start, and a link counts from the evening.
            moment = work.timeline.finish_at(self._site.days(ready)) if work.timeline.origin else None
            yield CrewMove(work.names[wait.earlier], work.names[task], moment, self._waits_for(task, wait, resource))

    def _ready(self, wait: Wait) -> int:
        return time.after(self._work.table, wait.calendar, self._network.edges[wait.earlier][1], wait.lag)

    def _waits_for(self, task: int, wait: Wait, resource: str | None) -> str:
        crew = "its crew" if resource is None else name_of(self._site.resources[resource])
        source = self._work.tasks[wait.earlier].node
        words = f"Waits for {crew}, from {f'{source.work.name} ({bare_id(source)})' if source.work.name else source.id}"
        is_elsewhere = source.location not in (None, self._work.tasks[task].node.location)
        return f"{words} at {source.location}" if is_elsewhere else words

    @cached_property
    def _by_crews(self) -> dict[int, str]:
        """The reasons of the tasks that start as soon as some units reach them."""
        network = self._network
        reasons: dict[int, str] = {}
        for task, wait, resource in self._steps():
            could_start = self._work.time.next_start(network.options[task].calendar, self._ready(wait))
            if task not in reasons and could_start >= network.edges[task][0]:
                reasons[task] = self._waits_for(task, wait, resource)
        return reasons

    def reason(self, name: str) -> str:
        task = self._study.open_position(name)
        assert task is not None, "finished work is never held"
        if task in self._by_crews:
            return self._by_crews[task]
        network = self._network
        start, _ = network.edges[task]
        cause = self._study.drivers.causes[task]
        if self._work.time.next_start(network.options[task].calendar, cause.moment) >= start:
            return f"Waits for {self._study.reason(task).text}"
        if self._work.stays.get(task) and not self._work.stays[task].cost_at(start):
            return "Stays on the date that it had"
        crews = [key for key, units in network.mode(task).demand.items() if units and network.fleet.idle_rate(key)]
        if crews:
            return f"Put off so that {name_of(self._site.resources[crews[0]])} waits less"
        return "Left on the date that the plan gives it, which its links alone would bring forward"
