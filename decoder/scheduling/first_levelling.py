"""One quick plan within the highest limits, the most urgent work first.

It shows, before any search, which deadlines and pins a plan can keep, and what the limits cost in time. It knows
nothing of travel or of maximal lags.
"""

import heapq
import math
from collections import Counter
from graphlib import TopologicalSorter
from typing import NamedTuple

from decoder.model.problem import Activity
from decoder.scheduling import time
from decoder.scheduling.critical_path import late_edges
from decoder.scheduling.forward_pass import Edges, ForwardPass
from decoder.scheduling.instance import NEVER
from decoder.scheduling.loads import Loads, Profile, Span, Use
from decoder.scheduling.remaining import OpenTask, Option, RemainingWork


class Levelled(NamedTuple):
    """`missed` has the ticks by which tasks start too late, by id. `waits` has those spent waiting, by resource."""

    finish: int
    missed: dict[str, int]
    waits: Counter[str]
    edges: Edges


def level(work: RemainingWork, with_limits: bool = True) -> Levelled:
    """In the shortest modes or, if that misses fewer windows, in the first."""
    loads = Loads(work) if with_limits else None
    first = [task.options[0] for task in work.tasks]
    shortest = [_shortest_that_fits(task, work, loads) for task in work.tasks]
    levelled = _Levelling(work, shortest, loads).result()
    if levelled.missed and shortest != first:
        return min(levelled, _Levelling(work, first, loads).result(), key=lambda own: len(own.missed))
    return levelled


def _shortest_that_fits(task: OpenTask, work: RemainingWork, loads: Loads | None) -> Option:
    def length(option: Option) -> float:
        for name, units in task.node.work.modes[option.position].demand.items():
            if (
                loads
                and work.resources[name].capacity is not None
                and loads.scales[name].units(units) > loads.limit(name)
            ):
                return math.inf
        return option.length

    return task.options[0] if len(task.options) == 1 else min(task.options, key=length)


class _Levelling:
    def __init__(self, work: RemainingWork, options: list[Option], loads: Loads | None) -> None:
        self._work = work
        self._options = options
        self._loads = loads
        self._forward = ForwardPass(work, options)
        self._waits = Counter[str]()
        self._profiles: dict[str, Profile] = {}
        self._crews: dict[str, Profile] = {}
        if loads:
            limited = (own.id for own in work.problem.resources if own.renewable and own.capacity is not None)
            self._profiles = {name: loads.empty_profile(name) for name in limited}
            self._crews = {own.id: Profile(own.crews) for own in work.problem.activities if own.id in work.taking_turns}
        self._reserved: dict[int, Span] | None = None

    def result(self) -> Levelled:
        tasks = self._work.tasks
        urgency = late_edges(self._work, self._options)
        graph = TopologicalSorter({number: [wait.earlier for wait in task.waits] for number, task in enumerate(tasks)})
        graph.prepare()
        ready: list[tuple[bool, int, int]] = []
        while graph.is_active():
            for number in graph.get_ready():
                heapq.heappush(ready, (not tasks[number].started, urgency[number][0], number))
            *_, number = heapq.heappop(ready)
            self._place(number)
            graph.done(number)
        edges = self._forward.edges
        lateness = (
            (task.node.id, span[0] - own.latest) for task, own, span in zip(tasks, self._options, edges, strict=True)
        )
        missed = {name: ticks for name, ticks in lateness if ticks > 0}
        return Levelled(max((finish for _, finish in edges), default=0), missed, self._waits, edges)

    def _place(self, task: int) -> None:
        if self._reserved is None and not self._work.tasks[task].started:
            self._reserved = self._reserve_pins()  # What has no choice goes first: started work, then pins.
        if self._reserved and task in self._reserved:
            self._take(task, self._reserved.pop(task), -1)
        start = self._first_gap(task, self._forward.earliest(task))
        self._take(task, self._forward.place(task, start), 1)

    def _reserve_pins(self) -> dict[int, Span]:
        """Keeps their units for the pinned tasks that find room, the earliest first."""
        reserved = {}
        unstarted = (number for number, task in enumerate(self._work.tasks) if not task.started)
        pinned = [task for task in unstarted if self._options[task].earliest == self._options[task].latest]
        for task in sorted(pinned, key=lambda task: self._options[task].earliest):
            span = self._span(task, self._options[task].earliest)
            if all(profile.first_room(use) == use.begin for _, profile, use in self._needs(task, span)):
                self._take(task, span, 1)
                reserved[task] = span
        return reserved

    def _span(self, task: int, moment: int) -> Span:
        own = self._options[task]
        return time.span_from(self._work.table, own.calendar, moment, own.length)

    def _needs(self, task: int, span: Span) -> list[tuple[str | None, Profile, Use]]:
        """Each with its resource, or None for a crew of its activity."""
        if not self._loads:
            return []
        uses = self._loads.of_task(task, self._options[task], span)
        needs: list[tuple[str | None, Profile, Use]]
        needs = [(name, self._profiles[name], use) for name, use in uses if name in self._profiles]
        work = self._work.tasks[task].node.work
        if isinstance(work, Activity) and work.id in self._crews and span[0] < span[1]:
            needs.append((None, self._crews[work.id], Use(*span, 1, task)))
        return needs

    def _first_gap(self, task: int, ready: int) -> int:
        """`ready` itself if it never fits, which is for the search to say."""
        table = self._work.table
        calendar = self._options[task].calendar
        start = ready
        while True:
            for name, profile, use in self._needs(task, self._span(task, start)):
                room = profile.first_room(use, self._options[task].length - use.offset - use.rest)
                if room >= NEVER:
                    return ready
                if room > use.begin:
                    later = time.start_to_reach(table, calendar, room + 1, use.offset + 1)
                    if name:
                        self._waits[name] += later - start
                    start = later
                    break
            else:
                return start

    def _take(self, task: int, span: Span, sign: int) -> None:
        for _, profile, use in self._needs(task, span):
            profile.take(use.begin, use.end, sign * use.units)
