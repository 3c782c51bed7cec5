"""One version of a job: a problem with its early dates, or with a plan's."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from decoder.model.network import Arc, Node, mode_ids
from decoder.scheduling import time
from decoder.scheduling.critical_path import early_edges
from decoder.scheduling.forward_pass import Edges
from decoder.scheduling.remaining import Option, RemainingWork, Wait
from islands.analysis.network import PlanNetwork
from islands.slip.axis import Axis
from islands.slip.tasks import Dates, Hours, Link, Progress, Task


class Floors(NamedTuple):
    """In ticks: the status date as it binds a task that has not begun, and its constraint, if that is later."""

    today: int
    not_before: int | None


class Source(NamedTuple):
    """What a version is made of. It `is_imported` from P6 or MS Project.

    A run has a `plan`. Such a file has `stored` finishes instead: in days, by id.
    """

    work: RemainingWork
    has_dates: bool
    is_imported: bool
    plan: PlanNetwork | None = None
    stored: Mapping[str, float] | None = None

    def floors(self, node: Node) -> Floors:
        timeline = self.work.timeline
        today = timeline.as_of
        if self.is_imported:  # Such a project's release is its own data date.
            releases = (project.release for project in self.work.problem.projects if project.id == node.work.project)
            today = max([today, *map(timeline.start_tick, releases)])
        earliest = node.earliest
        if node.pin and node.pin.start is not None:
            earliest = max(earliest, timeline.start_tick(node.pin.start))
        if earliest <= time.next_start(self.work.table, self.work.calendar_numbers[node.calendar], today):
            return Floors(max(today, earliest), None)
        return Floors(today, earliest)


class Version:
    """Its tasks go by the names that `ids` gives them, which are the same in both versions.

    In `dates` no task is put off for being as late as possible, as that moves no finish but its own.
    `held` has options that start no sooner than a file's stored dates.
    """

    def __init__(self, source: Source, ids: Mapping[str, str], held: list[Option] | None = None) -> None:
        self.work = work = source.work
        self.source = source
        self.axis = Axis(work.timeline, source.has_dates)
        self._ids = ids
        self._is_held = bool(held or source.plan)
        self._names = [ids.get(node.id, node.id) for node in work.nodes]
        self._numbers = {name: number for number, name in enumerate(self._names)}
        self._options = source.plan.options if source.plan else held or [task.options[0] for task in work.tasks]
        self.dates = self._dates_at(source.plan.edges if source.plan else early_edges(work, self._options, {}))
        self._tasks: dict[str, Task] = {}

    def node(self, name: str) -> Node:
        return self.work.nodes[self._numbers[name]]

    def task(self, name: str) -> Task:
        if name not in self._tasks:
            self._tasks[name] = self._held_to_its_dates(self._task(self._numbers[name]), self.dates[name])
        return self._tasks[name]

    def mode(self, name: str) -> str:
        return mode_ids(self.node(name))[self._mode_position(self._numbers[name])]

    def length_in(self, name: str, mode: str) -> float | None:
        """None if the task has no such mode."""
        node = self.node(name)
        lengths = dict(zip(mode_ids(node), node.lengths, strict=True))
        return self.axis.work(lengths[mode]) if mode in lengths else None

    def days_of(self, name: str) -> float:
        """Its duration, in days of its own calendar."""
        ticks = self.axis.work_ticks(self.task(name).length)
        return ticks / self.work.timeline.work_ticks_per_day(self.node(name).calendar)

    def is_held_by_constraint(self, name: str) -> bool:
        task = self.task(name)
        if task.has_begun or task.not_before is None:
            return False
        return task.dates_from(self.axis.tick(task.not_before)).start >= self.dates[name].start

    @cached_property
    def finishes(self) -> dict[str, float]:
        """As they are scheduled, with the tasks that are as late as possible put off."""
        dates = self.dates if self.source.plan else self._dates_at(early_edges(self.work, self._options))
        return {name: own.finish for name, own in dates.items()}

    @cached_property
    def stored_finishes(self) -> dict[str, float]:
        """As the file has them. Where no working minute lies between one and ours, it is ours."""
        finishes = dict(self.finishes)
        for task in self.work.tasks if self.source.stored else ():
            name = self._names[task.number]
            theirs = self.finish_in_file(name)
            calendar = self.work.calendar_numbers[task.node.calendar]
            if time.work_between(self.work.table, calendar, self.axis.tick(finishes[name]), self.axis.tick(theirs)):
                finishes[name] = theirs
        return finishes

    def finish_in_file(self, name: str) -> float:
        assert self.source.stored
        return self.axis.finish(self.work.timeline.round_up(self.source.stored[self.node(name).id]))

    def held_to_stored_dates(self) -> "Version":
        """With each task no sooner than its file has it. Work that keeps to a levelled plan is then not slow."""
        if self.stored_finishes == self.finishes:
            return self
        options = []
        for task, option in zip(self.work.tasks, self._options, strict=True):
            name = self._names[task.number]
            earliest = option.earliest
            floats = getattr(task.node.work, "as_late_as_possible", None)
            if self.stored_finishes[name] > self.finishes[name] and not floats:
                finish = self.axis.tick(self.stored_finishes[name])
                earliest = time.start_to_finish_by(self.work.table, option.calendar, finish, option.length)
            options.append(replace(option, earliest=earliest))
        return Version(self.source, self._ids, options)

    def driving_path(self, last: str) -> list[str]:
        """The chain of waits that sets this task's finish, first task first. It goes on back through what was built."""
        path: dict[str, None] = {}
        name: str | None = last
        while name is not None and name not in path:
            path[name] = None
            name = self._driver(name)
        return list(path)[::-1]

    def _driver(self, name: str) -> str | None:
        task = self.task(name)
        dates = self.dates[name]

        def allowed(link: Link) -> int:
            return task.first_tick(link, self.dates[link.earlier])

        latest = max(task.holding_links(self.dates), key=allowed, default=None)
        if latest and not dates.is_finished and task.dates_from(allowed(latest)).start >= dates.start:
            return latest.earlier
        if self.is_held_by_constraint(name) or task.held_to is not None:
            return None
        # It has begun, or waits for the status date. Lost time may lie with the work that came before it.
        past = [link for link in task.links if link.actual(self.dates[link.earlier]) is not None]
        if task.has_begun:
            past = [link for link in past if not link.to_finish] or past
        return max(past, key=allowed).earlier if past else None

    def _dates_at(self, edges: Edges) -> dict[str, Dates]:
        dates = {}
        for number, name in enumerate(self._names):
            fact = self.work.facts.get(number)
            began = self.axis.start(fact.start) if fact else None
            if fact and fact.finish is not None:
                finish = self.axis.finish(fact.finish)
                dates[name] = Dates(self.axis.start(fact.start), finish, began, self.axis.start(fact.resume))
            else:
                dates[name] = Dates(*self.axis.span(*edges[self.work.open_positions[number]]), began)
        return dates

    def _mode_position(self, number: int) -> int:
        if number in self.work.open_positions:
            return self._options[self.work.open_positions[number]].position
        return self.work.facts[number].mode

    def _task(self, number: int) -> Task:
        work = self.work
        node = work.nodes[number]
        position = work.open_positions.get(number)
        calendar = work.calendar_numbers[node.calendar]
        if position is not None and self._options[position].length:
            calendar = self._options[position].calendar
        length = self.axis.work(node.lengths[self._mode_position(number)])
        links = tuple(self._link(arc) for arc in node.arcs if not self._is_implied(arc, node))
        implied_links = tuple(self._link(arc) for arc in node.arcs if self._is_implied(arc, node))
        crew_links = self._crew_links(position)
        of_lags = {link.earlier: link.calendar for link in crew_links + implied_links + links}
        today, not_before = self.source.floors(node)
        return Task(
            hours=Hours(self.axis, work.table, calendar, of_lags),
            length=length,
            progress=self._progress(number, length) or Progress(self.axis.start(today)),
            is_start_milestone=getattr(node.work, "start_milestone", False),
            links=links,
            implied_links=implied_links,
            crew_links=crew_links,
            overrides=work.problem.out_of_sequence == "override",
            not_before=None if not_before is None else self.axis.start(not_before),
        )

    def _progress(self, number: int, length: float) -> Progress | None:
        if not (fact := self.work.facts.get(number)):
            return None
        finish = None if fact.finish is None else self.axis.finish(fact.finish)
        left = self._options[self.work.open_positions[number]].length if fact.finish is None else 0
        done = length - self.axis.work(left)
        return Progress(self.axis.start(fact.resume), self.axis.start(fact.start), finish, done)

    def _is_implied(self, arc: Arc, node: Node) -> bool:
        """Whether a reader added it, for P6 holds work back through a task that was begun or done out of sequence."""
        if not self.source.is_imported or arc.earlier not in self.work.open_positions:
            return False
        return arc.from_remainder or any(arc.earlier in self._skipped.get(other.earlier, ()) for other in node.arcs)

    @cached_property
    def _skipped(self) -> dict[int, set[int]]:
        """For each finished task: the open ones that lead to it through finished work alone."""
        finished = [number for number in self.work.facts if number not in self.work.open_positions]
        followers: dict[int, list[int]] = {}
        for number in finished:
            for arc in self.work.nodes[number].arcs:
                followers.setdefault(arc.earlier, []).append(number)
        skipped: dict[int, set[int]] = {number: set() for number in finished}
        for first in followers.keys() & self.work.open_positions.keys():
            pending = list(followers[first])
            while pending:
                number = pending.pop()
                if first not in skipped[number]:
                    skipped[number].add(first)
                    pending += followers.get(number, [])
        return skipped

    def _link(self, arc: Arc) -> Link:
        return Link(
            earlier=self._names[arc.earlier],
            from_finish=arc.type[0] == "F",
            to_finish=arc.type[1] == "F",
            lag=self.axis.work(arc.lag),
            axis=self.axis,
            calendar=self.work.calendar_numbers[arc.calendar],
            from_remainder=arc.from_remainder,
        )

    def _crew_links(self, position: int | None) -> tuple[Link, ...]:
        if position is None or not self.source.plan:
            return ()
        beyond_links = self.source.plan.waits[position][len(self.work.tasks[position].waits) :]
        return tuple(map(self._crew_link, beyond_links))

    def _crew_link(self, wait: Wait) -> Link:
        earlier = self._names[self.work.tasks[wait.earlier].number]
        return Link(earlier, True, False, self.axis.work(wait.lag), self.axis, wait.calendar)

    def _held_to_its_dates(self, task: Task, dates: Dates) -> Task:
        if task.dates(self.dates).start >= dates.start:
            return task
        return replace(task, held_to=dates.start) if self._is_held else replace(task, pulled_to=dates.start)
