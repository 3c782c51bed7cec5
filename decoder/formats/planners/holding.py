"""What it takes for a plan to stay as it is when the planner's tool schedules the file without levelling."""

import heapq
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from graphlib import TopologicalSorter
from typing import NamedTuple

from decoder.formats.planners.constraints import FINISH, START
from decoder.formats.planners.fitting import longest_lag
from decoder.formats.planners.opening import Opened
from decoder.formats.planners.schedule import Activity, Dates, Link
from decoder.scheduling import time
from decoder.scheduling.critical_path import early_edges
from decoder.scheduling.forward_pass import ForwardPass


class CrewMove(NamedTuple):
    """A task's units go on to another, by their ids. They allow it no start before `ready`.

    That is None in a problem with no dates, where the move is taken to need no time.
    """

    earlier: str
    later: str
    ready: datetime | None
    reason: str = ""  # for the planner, should it become a link


class Holding(NamedTuple):
    """How a plan is to be held: by links along these `moves` first, unless they are None, and else by constraints.

    `reason` says why a task, given by its id, must be held by one of those.
    """

    moves: Sequence[CrewMove] | None = None
    reason: Callable[[str], str] = lambda _: ""

    def renamed(self, names: Mapping[str, str]) -> "Holding":
        """For a file that has these tasks, under other ids."""
        old_names = {new: old for old, new in names.items()}
        known = (move for move in self.moves or () if move.earlier in names and move.later in names)
        moves = [move._replace(earlier=names[move.earlier], later=names[move.later]) for move in known]
        return Holding(None if self.moves is None else moves, lambda name: self.reason(old_names[name]))


BY_CONSTRAINTS = Holding()


class Holds(NamedTuple):
    """The activities that must be kept from starting sooner, and those that can no longer be as late as possible."""

    held: list[Activity]
    fixed: list[Activity]


def crew_links(opened: Opened, planned: Mapping[str, Dates], moves: Iterable[CrewMove]) -> list[tuple[Link, CrewMove]]:
    """For each activity that its links would start too soon: one finish-to-start link that puts it just where it is.

    That is along the first of the moves to it that does. A move against the file's links would close a loop.
    """
    ranks = {activity: rank for rank, activity in enumerate(_in_order_of_work(opened, planned))}
    by_id = {activity.id: activity for activity in ranks}
    holds = needed_holds(opened, planned)
    unheld = {one.id for one in holds.held if not one.actual_start}
    barred = {(one.earlier, one.later) for one in opened.stored.links if not opened.editor.allows_both(one.type, "FS")}
    links = []
    for move in moves:
        earlier, later = by_id.get(move.earlier), by_id.get(move.later)
        if (
            not (earlier and later and later.id in unheld)
            or ranks[earlier] > ranks[later]
            or (earlier, later) in barred
        ):
            continue
        finish = planned[earlier.key][FINISH]
        link = _link(opened, earlier, later, finish, move.ready or finish)
        if not later.calendar.between(link.calendar.after(finish, link.lag), planned[later.key][START]):
            links.append((link, move))
            unheld.remove(later.id)
    return links


def _in_order_of_work(opened: Opened, planned: Mapping[str, Dates]) -> list[Activity]:
    """The open activities by their planned starts, but each after all that it is linked to."""
    activities = opened.stored.activities
    numbers = {activity: number for number, activity in enumerate(activities)}
    graph = TopologicalSorter[int](dict.fromkeys(range(len(activities)), ()))
    for link in opened.stored.links:
        graph.add(numbers[link.later], numbers[link.earlier])
    graph.prepare()
    ready: list[tuple[datetime, int]] = []
    order = []
    while graph.is_active():
        for number in graph.get_ready():
            heapq.heappush(ready, (planned.get(activities[number].key, (datetime.min,))[0], number))
        _, number = heapq.heappop(ready)
        graph.done(number)
        order.append(activities[number])
    return [activity for activity in order if not activity.actual_finish]


def _link(opened: Opened, earlier: Activity, later: Activity, finish: datetime, ready: datetime) -> Link:
    """With the longest lag that runs out by `ready`, on the calendar that the tool will count it on."""
    calendar = opened.stored.lag_calendar(earlier, later)
    return Link(earlier, later, "FS", longest_lag(calendar, finish, ready), calendar)


def needed_holds(opened: Opened, planned: Mapping[str, Dates]) -> Holds:
    """An activity stays as late as possible if the tool then puts it where the plan has it."""
    work = opened.work
    activities = [opened.schedule.activities[task.number] for task in work.tasks]
    starts = [work.timeline.start_tick(planned[activity.key][0]) for activity in activities]
    calendars = [work.calendar_numbers[task.node.calendar] for task in work.tasks]
    order = work.topological_order()
    floating = {task: own.as_late_as_possible for task, own in enumerate(activities) if own.as_late_as_possible}
    fixed: list[int] = []

    def ticks_early(task: int, start: int) -> int:
        return time.work_between(work.table, calendars[task], start, starts[task])

    while True:
        options = [task.options[0] for task in work.tasks]
        forward = ForwardPass(work, options)
        held = []
        for task in order:
            start = forward.earliest(task)
            if task not in floating and ticks_early(task, start) > 0:
                held.append(task)
                options[task] = replace(options[task], earliest=starts[task])
                start = starts[task]
            elif floating.get(task) == "total_float":  # It pushes what follows it.
                start = max(start, starts[task])
            forward.place(task, start)
        edges = early_edges(work, options, floating) if floating else []
        astray = [task for task in floating if ticks_early(task, edges[task][0])]
        if not astray:
            return Holds([activities[task] for task in held], [activities[task] for task in fixed])
        # One that is out of place may be all that puts those before it out of place.
        followed = {wait.earlier for task in astray for wait in work.tasks[task].waits}
        for task in astray:
            if task not in followed:
                fixed.append(task)
                del floating[task]
