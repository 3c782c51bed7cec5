"""Turning the old version into the new, one change at a time, and noting what each does to the finish.

Only the two driving paths are replayed. The old path alone gives the old finish and the new path the new one, so the
steps add up to the slip, and a change on neither path gets no days. The new path goes first, from its start: so a
delay uses up float before it counts, and of two delays side by side only the one that now drives is charged.

Of two runs, both plans are kept through the changes, and the later of their finishes counts. Giving up the old plan
comes last, and is what planning again has won back.
"""

from collections import defaultdict
from dataclasses import replace
from functools import cached_property
from itertools import takewhile
from typing import Any

from decoder.model.network import Node
from decoder.model.problem import Problem
from islands.slip.causes import Cause
from islands.slip.network import Network
from islands.slip.tasks import Link, Task
from islands.slip.versions import Version

_SETS_LIMITS = {"id", "capacity", "flex", "away", "pool", "travel", "at", "calendar"}  # of a resource's keys

Step = tuple[Cause, dict[str, Any]]  # with the fields of a task that it sets


class Replay:
    """`days` has what each change did, by task and cause."""

    def __init__(self, old: Version, new: Version, milestone: str | None) -> None:
        self._old = old
        self._new = new
        old_path = old.driving_path(milestone or _last(old))
        new_path = new.driving_path(milestone or _last(new))
        self._new_day = new.axis.day(new.dates[new_path[-1]].finish)
        names = list(dict.fromkeys(new_path + old_path))
        at_first = [name for name in names if name in old.dates]
        self._networks = [Network({name: self._at_first(name) for name in at_first}, milestone)]
        self._day = self._finish_day()
        self._drives = True
        self.days = defaultdict[tuple[str, Cause], float](float)

        if new.source.plan:
            self._networks.append(Network({name: self._in_new_plan(name) for name in at_first}, milestone))
            self._charge(self._first_replanned(new_path), self._cause_of_waits, self._finish_day())
        self._replay(new_path)
        self._drives = False
        self._replay(names[len(new_path) :])
        self._drop_removed(names)
        if new.source.plan:
            self._charge(self._first_replanned(new_path), self._cause_of_waits, self._new_day)

    def _at_first(self, name: str) -> Task:
        """A link from added work is part of that work. It is there from the start, and holds once the work is."""
        task = self._old.task(name)
        if name not in self._new.dates:
            return task
        return replace(task, links=task.links + _from_outside(self._new.task(name).links, self._old))

    def _replay(self, path: list[str]) -> None:
        for position, name in enumerate(path):
            if name not in self._old.dates:
                self._add(name, path[position:])
            elif name not in self._new.dates:
                self._make(name, Cause.REMOVED, {"length": 0})
            else:
                self._update(name)

    def _add(self, name: str, onward: list[str]) -> None:
        """A chain of added tasks is linked in first, with no lengths, so that each is charged its own."""
        for added in takewhile(lambda other: other not in self._old.dates, onward):
            for network in self._networks:
                if added not in network.tasks:
                    network.add(added, _without_length(self._new.task(added)))
        task = self._new.task(name)
        self._make(name, Cause.ADDED, {"length": task.length, "progress": task.progress})

    def _drop_removed(self, names: list[str]) -> None:
        for name in names:
            if name not in self._new.dates:
                for network in self._networks:
                    network.remove(name)
                self._charge(name, Cause.REMOVED, self._finish_day())

    def _update(self, name: str) -> None:
        new = self._new.task(name)
        constraint: Step = (Cause.CONSTRAINT, {"not_before": new.not_before})
        if new.progress.today < self._old.task(name).progress.today:  # The old start may have hidden the constraint.
            self._make(name, *constraint)
        facts = {"progress": new.progress, "implied_links": new.implied_links}
        if new.has_begun:
            self._catch_up(name, facts | {"held_to": None})
        else:
            for step in ((Cause.PROGRESS, facts), self._calendar_step(name), self._duration_step(name)):
                self._make(name, *step)
        links = new.links + _from_outside(self._old.task(name).links, self._new)
        self._make(name, *constraint)
        self._make(name, self._link_cause(name), {"links": links, "overrides": new.overrides})
        self._make(name, Cause.LINK, {"pulled_to": new.pulled_to})
        self._make(name, self._cause_of_waits, {"held_to": new.held_to})

    def _catch_up(self, name: str, facts: dict[str, Any]) -> None:
        """For work that has begun, the facts say how far it moved. Other changes can only explain a part of that."""
        days = []
        for cause, fields in (self._calendar_step(name), self._duration_step(name), (Cause.PROGRESS, facts)):
            self._change(name, fields)
            days.append((cause, self._finish_day()))
        by_facts = days[-1][1]
        for cause, day in days:
            # MS Project overwrites the duration of finished work with the time that it took.
            if not (cause == Cause.DURATION and self._new.dates[name].is_finished):
                self._charge(name, cause, _between(self._day, day, by_facts))

    def _calendar_step(self, name: str) -> Step:
        new = self._new.task(name)
        is_alike = self._old.mode(name) == self._new.mode(name) and self._old.days_of(name) == self._new.days_of(name)
        if is_alike:  # Longer days then make it more hours of work.
            return Cause.CALENDAR, {"hours": new.hours, "length": new.length}
        return Cause.CALENDAR, {"hours": new.hours}

    def _duration_step(self, name: str) -> Step:
        new = self._new.task(name)
        return Cause.DURATION, {"length": new.length, "is_start_milestone": new.is_start_milestone}

    def _link_cause(self, name: str) -> Cause:
        """A mandatory constraint outranks links, which the readers then leave out. That is the constraint's doing."""
        old = self._old.task(name)
        new = self._new.task(name)
        if old.not_before == new.not_before or len(old.links) == len(new.links):
            return Cause.LINK
        with_fewer = self._old if len(old.links) < len(new.links) else self._new
        return Cause.CONSTRAINT if with_fewer.is_held_by_constraint(name) else Cause.LINK

    def _in_new_plan(self, name: str) -> Task:
        """With its old inputs, but the mode and the crews that the new plan gives it."""
        task = self._at_first(name)
        if name not in self._new.dates:
            return replace(task, crew_links=())
        length = self._old.length_in(name, self._new.mode(name))
        if length is None or task.has_begun:
            length = task.length
        return replace(task, length=length, crew_links=self._new.task(name).crew_links)

    def _first_replanned(self, path: list[str]) -> str:
        """The first task that the new plan gives another mode or other crews; with none, the last."""

        def choices(version: Version, name: str) -> object:
            return version.mode(name), {link.earlier for link in version.task(name).crew_links}

        kept = (name for name in path if name in self._old.dates)
        return next((name for name in kept if choices(self._old, name) != choices(self._new, name)), path[-1])

    @cached_property
    def _cause_of_waits(self) -> Cause:
        """Of those that no link or constraint asks for."""
        if not self._new.source.plan:
            return Cause.STORED
        return Cause.CHOICES if _has_same_crews(self._old, self._new) else Cause.LIMITS

    def _make(self, name: str, cause: Cause, fields: dict[str, Any]) -> None:
        self._change(name, fields)
        self._charge(name, cause, self._finish_day())

    def _change(self, name: str, fields: dict[str, Any]) -> None:
        self._networks[-1].change(name, **fields)
        if len(self._networks) == 1:
            return
        is_kept = name in self._old.dates and name in self._new.dates
        if "length" in fields and is_kept and not self._new.task(name).has_begun:  # The old plan keeps its mode.
            length = self._new.length_in(name, self._old.mode(name))
            fields = fields | {"length": fields["length"] if length is None else length}
        self._networks[0].change(name, **fields)

    def _charge(self, name: str, cause: Cause, day: float) -> None:
        if (
            not self._drives
        ):  # Work that no longer drives cannot have put the finish back, only have let it come sooner.
            day = _between(self._day, day, self._new_day)
        self.days[name, cause] += day - self._day
        self._day = day

    def _finish_day(self) -> float:
        return self._new.axis.day(max(network.finish for network in self._networks))


def _last(version: Version) -> str:
    return max(version.dates, key=lambda name: version.dates[name].finish)


def _between(one: float, day: float, other: float) -> float:
    """The day, or the nearer of the other two if it lies outside them."""
    return sorted([one, day, other])[1]


def _from_outside(links: tuple[Link, ...], version: Version) -> tuple[Link, ...]:
    """Those from tasks that the version does not have."""
    return tuple(link for link in links if link.earlier not in version.dates)


def _without_length(task: Task) -> Task:
    progress = task.progress
    if progress.start is not None:
        progress = progress._replace(today=progress.start, start=None, finish=None, done=0)
    return replace(task, length=0, progress=progress)


def _has_same_crews(old: Version, new: Version) -> bool:
    """Whether there are as many units, that travel as long, and that the same work needs."""
    in_both = (name for name in new.dates if name in old.dates)
    has_same_needs = all(_needs(old.node(name)) == _needs(new.node(name)) for name in in_both)
    return has_same_needs and _fleet(old.work.problem) == _fleet(new.work.problem)


def _needs(node: Node) -> object:
    return [mode.demand for mode in node.work.modes], getattr(node.work, "crews", 1)


def _fleet(problem: Problem) -> object:
    limits = [resource.model_dump(include=_SETS_LIMITS) for resource in problem.resources]
    return limits, problem.transfers, problem.locations
