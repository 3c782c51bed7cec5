"""A problem as numbered tasks with their modes, links and trips: what every peer's model is built from.

It is the checker's reading of the problem, so a peer shares no fault with the decoder.
"""

import heapq
import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Literal, NamedTuple

from decoder.checker import Checker
from decoder.checker.calendars import ALWAYS, DAY, NEVER, WorkTime
from decoder.checker.jobs import Option, project_members, worked_units
from decoder.checker.limits import flex_of, limit_at
from decoder.checker.timetable import read_timetable
from decoder.checker.travel import Trip
from decoder.errors import InfeasibleError
from decoder.model.plan import Move, Plan, PlannedTask
from decoder.model.problem import Problem, Resource


class Way(NamedTuple):
    """To a task from another or, where `source` is None, from the pool or from the location `at`."""

    source: int | None
    to: int
    at: str | None = None
    via: Literal["off_hire", "away"] | None = None


class Link(NamedTuple):
    """`type` is FS, SS, FF or SF. The lag is ticks of work on `calendar`."""

    earlier: int
    later: int
    type: str
    lag: int
    calendar: WorkTime


Route = tuple[str, Way, float]  # a resource, and its units that go this way

_NO_TASK = -1


class _Holder(NamedTuple):
    """Parts of units that are `free` from some moment on, with the last task that had them."""

    free: int
    task: int
    was_away: bool
    parts: int


class Tables:
    """`renewable` and `consumable` have the resources with a limit."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.checker = problem, Checker(problem)
        self.clock, self.journeys = self.checker.clock, self.checker.fleet.journeys
        self.ids, self.jobs = list(self.checker.jobs), list(self.checker.jobs.values())
        self.tasks = range(len(self.ids))
        self.numbers = number = dict(zip(self.ids, self.tasks, strict=True))
        self.options: list[list[Option]] = [list(job.options.values()) for job in self.jobs]
        self.renewable = [resource for resource in problem.resources if resource.id in self.journeys]
        self.consumable = [r for r in problem.resources if not r.renewable and r.capacity is not None]
        members = project_members(problem)
        self.projects = [(p, [number[name] for name in members[p.id]]) for p in problem.projects if members[p.id]]
        self.crews = [
            (activity.crews, [number[name] for name in worked_units(activity)])
            for activity in self.checker.logic.taking_turns
        ]
        logic = self.checker.logic
        self.links = [
            Link(number[earlier], number[wait.later], kind, wait.lag, wait.calendar)
            for kind, waits in logic.waits.items()
            for wait in waits
            for earlier in logic.tasks_of(wait.earlier)
        ]
        self.max_lags = [
            Link(number[wait.earlier], number[wait.later], kind, wait.lag, wait.calendar)
            for kind, waits in logic.max_lags.items()
            for wait, _ in waits
        ]

    def trip(self, key: str, way: Way) -> Trip:
        source = None if way.source is None else self.ids[way.source]
        trip = self.journeys[key].trip(source, self.ids[way.to], way.at, way.via)
        if trip is None:
            raise ValueError(f"no travel for '{key}' from '{source or way.at or 'the pool'}' to '{self.ids[way.to]}'")
        return trip

    def needs_routes(self, resource: Resource) -> bool:
        """Whether the units in use at each moment are too little to tell a feasible plan by."""
        return self.journeys[resource.id].roads.travels or bool(resource.away or resource.at)

    def users(self, resource: Resource) -> dict[int, float]:
        """The tasks that may hold the resource, with the most that each may hold."""
        most = {task: max(option.holds.get(resource.id, 0) for option in self.options[task]) for task in self.tasks}
        return {task: units for task, units in most.items() if units}

    def ways(self, resource: Resource) -> Iterator[Way]:
        """All that the resource's units may go."""
        users, can_leave = self.users(resource), bool(self.journeys[resource.id].absences)
        for to in users:
            yield Way(None, to)
            for place in dict.fromkeys(row.location for row in resource.at):
                yield Way(None, to, place)
                yield from [Way(None, to, place, "away")] * can_leave
            for source in users:
                if source != to and to not in self.finished_before[source]:
                    yield Way(source, to)
                    yield from [Way(source, to, via="away")] * can_leave
                    yield from [Way(source, to, via="off_hire")] * bool(resource.off_hire)

    def parts(self, resource: Resource) -> int:
        """Into how many a unit must be cut, for all the resource's amounts to be whole."""
        key, options = resource.id, (option for own in self.options for option in own)
        amounts = {option.holds.get(key) or option.consumes.get(key) for option in options}
        amounts |= {resource.capacity, flex_of(resource).step, self.checker.fleet.spent.get(key)}
        amounts |= {row.units for row in resource.away} | {row.units for row in resource.at}
        return math.lcm(*(Fraction(units).limit_denominator(1000).denominator for units in amounts if units))

    @cached_property
    def finished_before(self) -> list[set[int]]:
        """For each task, those that a chain of finish-to-start links makes it wait for."""
        direct: dict[int, set[int]] = {task: set() for task in self.tasks}
        for link in self.links:
            if link.type == "FS" and link.lag >= 0:
                direct[link.later].add(link.earlier)
        before: list[set[int]] = [set() for _ in self.tasks]
        for task in TopologicalSorter(direct).static_order():
            before[task] = direct[task].union(*(before[earlier] for earlier in direct[task]))
        return before

    def horizon(self) -> int:
        """Ticks enough for every plan on the front: a longer plan has a pause that can be closed at no cost.

        On calendars that is no proof, as a pause may pay by fitting later work to the week. They get a week more.
        """
        moments = [job.earliest for job in self.jobs] + [job.fact.finish or 0 for job in self.jobs if job.fact]
        moments += self.checker.windows.pinned_starts.values()
        moments += (own.end for fleet in self.journeys.values() for own in fleet.absences if own.end != NEVER)
        gaps: list[dict[WorkTime, int]] = [{ALWAYS: 0} for _ in self.tasks]
        spans = [(link.later, link.calendar, link.lag) for link in self.links]
        spans += [(link.earlier, link.calendar, -link.lag) for link in self.max_lags]
        for resource in self.renewable:
            roads = self.journeys[resource.id].roads
            if roads.travels:
                spans += ((way.to, roads.calendar, self.trip(resource.id, way)[0]) for way in self.ways(resource))
        for task, calendar, ticks in spans:
            gaps[task][calendar] = max(gaps[task].get(calendar, 0), ticks)
        end = max(moments)
        for task in self.tasks:
            end = max(calendar.after(end, ticks) for calendar, ticks in gaps[task].items())
            end = max(option.calendar.after(end, option.length) for option in self.options[task])
        return end + 7 * DAY * self.clock.dated

    def hand_over(self, resource: Resource, modes: Sequence[int], starts: Sequence[int]) -> Iterator[Route]:
        """Routes where any free unit will do: each task or absence takes what is free, and only then from the pool."""
        key = resource.id
        parts = self.parts(resource)
        turns = [
            (start, end, _NO_TASK, min(units, limit_at(resource))) for start, end, units in self.journeys[key].absences
        ]
        for task in self.tasks:
            option = self.options[task][modes[task]]
            if units := option.holds.get(key):
                turns.append((starts[task], option.calendar.after(starts[task], option.length), task, units))
        holders: list[_Holder] = []
        for start, finish, task, units in sorted(turns):
            taken = _take_units(holders, start, round(units * parts))
            if task == _NO_TASK:
                for holder in taken:
                    heapq.heappush(holders, holder._replace(free=finish, was_away=True))
                continue
            for _, source, was_away, count in taken:
                way = Way(None, task) if source == _NO_TASK else Way(source, task, via="away" if was_away else None)
                yield key, way, count / parts
            heapq.heappush(holders, _Holder(finish, task, False, round(units * parts)))

    def plan(
        self, steps: Mapping[str, int], modes: Sequence[int], starts: Sequence[int], routes: Sequence[Route]
    ) -> Plan:
        """A peer's answer, with each move on its cheaper way, passed and priced by the checker."""
        rows = [self._row(task, modes[task], starts[task]) for task in self.tasks]
        table, moves = read_timetable(rows, self.checker.jobs, self.clock, []), []
        for key, (source, to, at, via), units in routes:
            move = Move(key, None if source is None else self.ids[source], self.ids[to], units)
            if self.journeys[key].other_way_saves(move.detailed(via=via), table):
                via = None if via else "off_hire"
            moves.append(move.detailed(at=at, via=via))
        try:
            return self.checker.price(Plan(0, 0, dict(steps), {}, rows, moves))
        except InfeasibleError as error:
            # Not to be taken for a problem that has no plan.
            raise RuntimeError(f"A peer's model is wrong. {error}") from error

    def _row(self, task: int, mode: int, start: int) -> PlannedTask:
        fact, (name, option) = self.jobs[task].fact, list(self.jobs[task].options.items())[mode]
        if fact and fact.finish_day is not None:
            return PlannedTask(self.ids[task], name, fact.start_day, fact.finish_day)
        days = (moment / self.clock.per_day for moment in (start, option.calendar.after(start, option.length)))
        return PlannedTask(self.ids[task], name, *days).detailed(actual_start=fact and fact.start_day)


def _take_units(holders: list[_Holder], moment: int, wanted: int) -> list[_Holder]:
    """Takes them off the heap as far as they are free by then. The rest come from the pool."""
    taken = []
    while wanted and holders and holders[0].free <= moment:
        holder = heapq.heappop(holders)
        if holder.parts > wanted:
            heapq.heappush(holders, holder._replace(parts=holder.parts - wanted))
        taken.append(holder._replace(parts=min(wanted, holder.parts)))
        wanted -= taken[-1].parts
    if wanted:
        taken.append(_Holder(moment, _NO_TASK, False, wanted))
    return taken


def direct_cost(option: Option) -> float:
    return option.labor + option.equipment + option.material + option.fixed
