"""What it takes for a plan to stay as it is when the planner's tool schedules the file without levelling."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime
from graphlib import TopologicalSorter
from typing import NamedTuple

from decoder.formats.planners import marks
from decoder.formats.planners.fitting import longest_lag
from decoder.formats.planners.link_marks import crew_links_mark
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


class Holds(NamedTuple):
    """The activities that must be kept from starting sooner, and those that can no longer be as late as possible."""

    held: list[Activity]
    fixed: list[Activity]


def crew_links(opened: Opened, planned: Mapping[str, Dates], moves: Iterable[CrewMove]) -> dict[Activity, list[Link]]:
    """By later activity: a finish-to-start link for each move that the file's own links do not imply.

    A move against the file's links gets none, as that would close a loop. Nor does one that its mark has no room for.
    """
    schedule = opened.stored
    order = _in_order_of_work(opened, planned)
    ranks = {activity: rank for rank, activity in enumerate(order)}
    by_id = {activity.id: activity for activity in order}
    wanted = defaultdict[Activity, dict[Activity, datetime]](dict)
    for move in moves:
        earlier, later = by_id.get(move.earlier), by_id.get(move.later)
        if earlier and later and ranks[earlier] < ranks[later] and not later.actual_start:
            ready = move.ready or planned[earlier.key][1]
            wanted[later][earlier] = max(ready, wanted[later].get(earlier, ready))
    existing = defaultdict[Activity, list[Link]](list)
    for link in schedule.links:
        if link.earlier in ranks:
            existing[link.later].append(link)
    added = defaultdict[Activity, list[Link]](list)
    finished_before: dict[Activity, int] = {}  # a bit for each activity, by rank
    for later in order:
        implied = 0
        for link in existing[later]:
            if link.type == "FS" and link.lag >= 0 and link.earlier in finished_before and not later.actual_start:
                implied |= finished_before[link.earlier] | 1 << ranks[link.earlier]
        linked = {link.earlier for link in existing[later] if not opened.editor.allows_both(link.type, "FS")}
        for earlier in sorted(wanted[later].keys() - linked, key=ranks.__getitem__, reverse=True):
            link = _link(opened, earlier, later, planned[earlier.key][1], wanted[later][earlier])
            is_needed = link.lag > 0 or not implied >> ranks[earlier] & 1
            if is_needed and len(crew_links_mark(opened.editor, [*added[later], link])) <= marks.LONGEST:
                added[later].append(link)
                if link.lag >= 0:
                    implied |= finished_before[earlier] | 1 << ranks[earlier]
        finished_before[later] = implied
    return {later: links for later, links in added.items() if links}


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
