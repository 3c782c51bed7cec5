"""A problem on one axis of working time, in the coarsest steps that are exact, as a peer's user would write it."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from graphlib import TopologicalSorter
from typing import NamedTuple

from benchmarks.peers import CannotModel
from benchmarks.peers.tables import Link, Tables, Way
from decoder.checker.calendars import ALWAYS, NEVER, WorkTime
from decoder.checker.limits import limit_at
from decoder.model.plan import Plan
from decoder.model.problem import Project, Resource

Span = tuple[int, int]
Trips = dict[tuple[int | None, int], int]  # by source, which is None for the pool, and task


class Lag(NamedTuple):
    """The end `type[1]` of the later task is at least `steps` after the end `type[0]` of the earlier: S or F."""

    earlier: int
    later: int
    type: str
    steps: int


class Network:
    """Step 0 begins at `as_of`, and a step is `grain` ticks of work on `calendar`. A finished task lies at step 0.

    Work on another calendar has `breaks` on this axis. CannotModel if the problem does not fit one.
    """

    def __init__(self, tables: Tables) -> None:
        _refuse_untranslated(tables)
        self.tables = tables
        self._names = self._calendar_names()
        self.calendar = self._covering_calendar()
        self._breaks = {name: self._list_breaks(tables.clock.calendar(name)) for name in self._names}
        self._trips = {own.id: self._list_trips(own) for own in tables.renewable if self.travels(own)}
        self.grain = math.gcd(*self._all_ticks()) or 1
        self.lengths = [[option.length // self.grain for option in options] for options in tables.options]
        self.links = [Lag(*link[:3], self._lag_ticks(link) // self.grain) for link in tables.links]
        # A maximal lag is a negative one the other way.
        self.back_links = [
            Lag(link.later, link.earlier, link.type[::-1], -(self._lag_ticks(link) // self.grain))
            for link in tables.max_lags
        ]
        windows = tables.checker.windows
        self.releases = [0 if job.is_finished else self.step_at(job.earliest) for job in tables.jobs]
        self.deadlines = {tables.numbers[name]: self.step_at(moment) for name, moment in windows.deadlines.items()}
        self.pins = {tables.numbers[name]: self.step_at(moment) for name, moment in windows.pinned_starts.items()}
        self.pins |= {task: 0 for task in tables.tasks if tables.jobs[task].is_finished}

    @cached_property
    def horizon(self) -> int:
        """The ticks of elapsed time that are enough for any plan worth having."""
        return self.tables.horizon()

    def step_at(self, moment: int) -> int:
        """The whole steps that are worked by a moment."""
        return self._ticks_to(moment) // self.grain

    def last_step(self, deadline: float | None) -> int:
        """By which all work must end: the horizon, or a deadline in days if that is sooner."""
        clock = self.tables.clock
        if deadline is None or deadline * clock.per_day > self.horizon:
            return self.step_at(self.horizon)
        return self.step_at(clock.round_down(deadline))

    def due(self, project: Project) -> int:
        return self.step_at(self._due_moment(project))

    def days_per_step(self) -> float:
        """For the costs that run by the day. On a calendar a step over a weekend would cost more than another."""
        if self.calendar is not ALWAYS:
            raise CannotModel("costs by the calendar day")
        return self.grain / self.tables.clock.per_day

    def has_breaks(self) -> bool:
        return any(self._breaks.values())

    def breaks(self, calendar: str | None) -> list[Span]:
        """The steps in which the calendar of this name does not work."""
        return [(start // self.grain, end // self.grain) for start, end in self._breaks.get(calendar, [])]

    def absences(self, resource: Resource, last_step: int) -> Iterator[tuple[int, int, float]]:
        """The first step, the end and the units of each absence before `last_step`."""
        for start, end, units in self.tables.journeys[resource.id].absences:
            first = self.step_at(start)
            following = last_step if end == NEVER else min(last_step, self.step_at(end))
            if first < following:
                yield first, following, min(units, limit_at(resource))

    def travels(self, resource: Resource) -> bool:
        return self.tables.journeys[resource.id].roads.travels

    def trips(self, resource: Resource) -> Trips:
        """In steps. It is empty for a resource that does not travel."""
        return {pair: ticks // self.grain for pair, ticks in self._trips.get(resource.id, {}).items()}

    def plan(self, levels: Mapping[str, int], modes: Sequence[int], steps: Sequence[int]) -> Plan:
        """From the step at which each task starts. The checker has passed and priced it."""
        tables = self.tables
        starts = self._moments(modes, steps)
        routes = [route for resource in tables.renewable for route in tables.hand_over(resource, modes, starts)]
        return tables.plan(levels, modes, starts, routes)

    def _moments(self, modes: Sequence[int], steps: Sequence[int]) -> list[int]:
        """Work starts on a step's morning. A milestone lies on the evening before, unless its links want it later."""
        tables = self.tables
        links_to: dict[int, list[Link]] = {task: [] for task in tables.tasks}
        for link in tables.links:
            links_to[link.later].append(link)
        earlier_tasks = {task: [link.earlier for link in links] for task, links in links_to.items()}
        ends: dict[int, dict[str, int]] = {}
        for task in TopologicalSorter(earlier_tasks).static_order():
            job = tables.jobs[task]
            if job.fact and job.fact.finish is not None:
                ends[task] = {"S": job.fact.start, "F": job.fact.finish}
                continue
            option = tables.options[task][modes[task]]
            moment = max(job.earliest, self.calendar.after(tables.clock.as_of, steps[task] * self.grain))
            if option.length == 0:
                asked = (link.calendar.after(ends[link.earlier][link.type[0]], link.lag) for link in links_to[task])
                moment = max([moment, tables.checker.windows.pinned_starts.get(tables.ids[task], 0), *asked])
            start = option.next_start(moment)
            ends[task] = {"S": start, "F": option.done_by(start, option.length)}
        return [ends[task]["S"] for task in tables.tasks]

    def _calendar_names(self) -> list[str | None]:
        """Those of the tasks that take time, and of the resources. None is the default one."""
        tables = self.tables
        working = (job for job in tables.jobs if any(option.length for option in job.options.values()))
        of_resources = (resource.calendar for resource in tables.renewable if resource.calendar)
        return list(dict.fromkeys([*(job.calendar for job in working), *of_resources]))

    def _covering_calendar(self) -> WorkTime:
        """One that works whenever any of the others does; failing that, elapsed time."""
        clock = self.tables.clock
        if len({clock.calendar(name) for name in self._names}) == 1:
            return clock.calendar(self._names[0])

        def work(*names: str | None) -> int:
            return clock.calendar(*names).between(clock.as_of, self.horizon)

        longest = max(self._names, key=work, default=None)
        covers_all = all(work(longest, name) == work(name) for name in self._names)
        return clock.calendar(longest) if covers_all else ALWAYS

    def _list_breaks(self, calendar: WorkTime) -> list[Span]:
        """In ticks of the axis, up to the horizon."""
        if calendar is self.calendar:
            return []
        as_of = self.tables.clock.as_of
        ticks = range(self._ticks_to(self.horizon))

        def lost_by(tick: int) -> int:
            """The ticks in which the calendar does not work, up to and with this one."""
            return tick + 1 - calendar.between(as_of, self.calendar.after(as_of, tick + 1))

        breaks = []
        lost = 0
        while (start := bisect_left(ticks, lost + 1, key=lost_by)) < len(ticks):
            end = self._ticks_to(calendar.next_start(self.calendar.after(as_of, start + 1)))
            breaks.append((start, end))
            lost += end - start
        return breaks

    def _list_trips(self, resource: Resource) -> Trips:
        """In ticks. They stand for a machine's set-up times."""
        users = self.tables.users(resource)
        if limit_at(resource) != 1 or set(users.values()) - {1} or resource.away:
            raise CannotModel("crews that travel")
        if self.tables.journeys[resource.id].roads.calendar is not self.calendar:
            raise CannotModel("travel on another calendar")
        pairs = ((source, task) for source in (None, *users) for task in users if source != task)
        return {pair: self.tables.trip(resource.id, Way(*pair))[0] for pair in pairs}

    def _ticks_to(self, moment: int) -> int:
        return self.calendar.between(self.tables.clock.as_of, moment)

    def _due_moment(self, project: Project) -> int:
        clock = self.tables.clock
        return clock.as_of if project.due is None else clock.round_down(clock.finish_day(project.due))

    def _lag_ticks(self, link: Link) -> int:
        """After a finished task, it counts from step 0."""
        if link.lag and link.calendar is not self.calendar:
            raise CannotModel("a lag on another calendar")
        fact = self.tables.jobs[link.earlier].fact
        if fact is None or fact.finish is None:
            return link.lag
        return link.lag + self._ticks_to(fact.start if link.type[0] == "S" else fact.finish)

    def _all_ticks(self) -> Iterator[int]:
        """Every length and moment that must be a whole number of steps. Deadlines can be rounded down."""
        tables = self.tables
        yield from (option.length for options in tables.options for option in options)
        yield from map(self._lag_ticks, [*tables.links, *tables.max_lags])
        yield from (tick for breaks in self._breaks.values() for span in breaks for tick in span)
        yield from (ticks for trips in self._trips.values() for ticks in trips.values())
        moments = {job.earliest for job in tables.jobs if not job.is_finished}
        moments.update(tables.checker.windows.pinned_starts.values())
        moments.update(self._due_moment(project) for project, _ in tables.projects)
        moments.update(moment for own in tables.journeys.values() for away in own.absences for moment in away[:2])
        yield from map(self._ticks_to, moments - {NEVER})


def _refuse_untranslated(tables: Tables) -> None:
    checker = tables.checker
    has_absences = any(own.absences for own in tables.journeys.values())
    found = {
        "work under way": any(job.fact and not job.is_finished for job in tables.jobs),
        "resources for part of a task": any(option.stints for options in tables.options for option in options),
        "units outside their pool": any(resource.at for resource in tables.renewable),
        "absences that overlap": any(own.leaves != own.absences for own in tables.journeys.values()),
        "absences on a calendar": has_absences and tables.clock.dated,
        "pinned or shared modes": checker.windows.pinned_modes or checker.windows.one_mode,
    }
    for reason, is_found in found.items():
        if is_found:
            raise CannotModel(reason)
