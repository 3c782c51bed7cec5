"""Giving one task another mode or start, while some others give way to it."""

import heapq
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from decoder.scheduling.instance import NEVER
from decoder.scheduling.loads import Span
from decoder.scheduling.remaining import Option
from islands.settling.timetable import Timetable

_MOST_DISPLACED = 40  # tasks, by one that is shifted: each costs time, and so long a cascade seldom ends well


@dataclass
class Shifter:
    """`last_finishes` has the moment by which each project must end, and under None that for all other work.

    `own_starts` are those in the file, by open task. `placings` counts the work done, the same on every machine.
    """

    timetable: Timetable
    last_finishes: Mapping[str | None, int]
    own_starts: Mapping[int, int]
    placings: int = 0

    def __post_init__(self) -> None:
        self._time = self.timetable.work.time
        self._last_starts: dict[tuple[int, int], int] = {}
        self.ranks = {task: rank for rank, task in enumerate(self.timetable.work.topological_order())}

    def last_start(self, task: int, option: Option) -> int:
        """By its window, its maximal lags and its project's end."""
        key = (task, option.position)
        if key in self._last_starts:
            return self._last_starts[key]
        links = self.timetable.links
        finish = self.last_finishes[self.timetable.work.tasks[task].node.work.project]
        if task == self.timetable.work.milestone:
            finish = self.timetable.finish_as_given(task)
        in_time = self._time.start_to_finish_by(option.calendar, finish, option.length)
        start: int = min(in_time, links.last_start(task, option))
        if not links.has_max_lags:  # Only those depend on other tasks' dates.
            self._last_starts[key] = start
        return start

    def last_edges(self, tasks: Collection[int], giving_way: Collection[int]) -> dict[int, Span]:
        """For each of these tasks, the last start and finish that links allow, if those `giving_way` are put off."""
        timetable = self.timetable
        limits = {}
        pushed: dict[int, Span] = {}
        for task in sorted(tasks, key=self.ranks.__getitem__, reverse=True):
            limits[task] = last_start, last_finish = timetable.links.last_edges(task, pushed)
            if task in giving_way:
                option = timetable.options[task]
                start = min(last_start, self.last_start(task, option))
                if last_finish < NEVER:
                    start = min(start, self._time.start_to_finish_by(option.calendar, last_finish, option.length))
                pushed[task] = self._time.span_from(option.calendar, start, option.length)
        return limits

    def first_start(self, task: int) -> int:
        """By its links. It is never made to start sooner than in the file, or sooner still if it does already."""
        start = self.timetable.links.first_start(task, self.timetable.options[task])
        return max(start, min(self.timetable.edges[task][0], self.own_starts.get(task, 0)))

    def bring_forward(self, task: int) -> bool:
        """To its first room, with no other task moved. Says whether it moved."""
        timetable = self.timetable
        option = timetable.options[task]
        present = timetable.edges[task][0]
        first = self.first_start(task)
        if first >= present:
            return False
        timetable.lift(task)
        start = timetable.first_room(task, option, first, present - 1)
        timetable.undo()
        return start is not None and self.shift(task, option, start)

    def bring_followers_forward(self, task: int) -> None:
        """Those of a task that has moved forward, and theirs in turn."""
        waiting = set(self.timetable.links.followers(task))
        while waiting:
            follower = min(waiting, key=self.ranks.__getitem__)
            waiting.remove(follower)
            if self.bring_forward(follower):
                waiting.update(self.timetable.links.followers(follower))

    def shift(self, task: int, option: Option, start: int, giving_way: Collection[int] = ()) -> bool:
        """Makes the change, if it can be made at no loss, and says whether it was.

        Tasks that hold its crews then, or follow it too closely, go to their first room. They must be among those
        `giving_way`, and not be under way.
        """
        timetable = self.timetable
        span = self._time.span_from(option.calendar, start, option.length)
        start = span[0]
        for follower in timetable.links.too_soon_after(task, span):
            if follower not in giving_way:
                return False
        if not timetable.links.first_start(task, option) <= start <= self.last_start(task, option):
            return False
        if _Cascade(self, task, giving_way).settles(option, start):
            return timetable.keep()
        timetable.undo()
        return False


class _Cascade:
    """One task that is shifted, and those that it displaces."""

    def __init__(self, shifter: Shifter, task: int, giving_way: Collection[int]) -> None:
        self._shifter = shifter
        self._timetable = shifter.timetable
        self._task = task
        self._giving_way = giving_way
        self._displaced: set[int] = set()
        self._waiting: list[tuple[int, int]] = []  # a heap by rank, so that each is placed after those it waits for

    def settles(self, option: Option, start: int) -> bool:
        """Whether all of them find a place. If not, the timetable is left half changed."""
        timetable = self._timetable
        timetable.lift(self._task)
        while shortage := timetable.shortage(self._task, option, start):
            holder = self._last_holder(*shortage)
            if holder is None or not self._displace(holder):
                return False
        if not self._place(self._task, option, start):
            return False
        while self._waiting:
            _, task = heapq.heappop(self._waiting)
            own = timetable.options[task]
            room = timetable.first_room(task, own, self._shifter.first_start(task), self._shifter.last_start(task, own))
            if room is None or not self._place(task, own, room):
                return False
        return True

    def _place(self, task: int, option: Option, start: int) -> bool:
        self._shifter.placings += 1
        self._timetable.place(task, option, start)
        followers = self._timetable.links.too_soon_after(task, self._timetable.edges[task])
        return all(map(self._displace, followers))

    def _may_give_way(self, task: int) -> bool:
        return task in self._giving_way and task != self._task and not self._timetable.work.tasks[task].started

    def _displace(self, task: int) -> bool:
        if task in self._displaced:
            return True
        if not self._may_give_way(task) or len(self._displaced) == _MOST_DISPLACED:
            return False
        self._displaced.add(task)
        self._timetable.lift(task)
        heapq.heappush(self._waiting, (self._shifter.ranks[task], task))
        return True

    def _last_holder(self, resource: str, moment: int) -> int | None:
        """Of the tasks that hold a resource at this moment and may give way, the one that started last."""
        edges = self._timetable.edges
        uses = self._timetable.uses[resource]
        at_work = [task for task in uses if edges[task][0] <= moment < edges[task][1]]
        holders = [task for task in at_work if any(use.begin <= moment < use.end for use in uses[task])]
        return max(filter(self._may_give_way, holders), key=lambda task: (edges[task], task), default=None)
