"""The tools' rules that a problem has no key for: expected finishes, and constraints that outrank links.

They depend on the early dates, so they are applied in a forward pass over the problem as first translated.
"""

from datetime import datetime
from typing import NamedTuple

from decoder.formats.planners.constraints import FINISH, START
from decoder.formats.planners.schedule import Activity, Schedule
from decoder.formats.planners.translation import work_of
from decoder.model.validation.faults import listed
from decoder.scheduling import time
from decoder.scheduling.forward_pass import ForwardPass
from decoder.scheduling.remaining import RemainingWork


def status_date(schedule: Schedule) -> datetime | None:
    """None if no work has begun."""
    actuals = [one.actual_finish or one.actual_start for one in schedule.activities if one.actual_start]
    return (schedule.status_date or max(actuals)) if actuals else None


class Ruled(NamedTuple):
    """A schedule under its tool's rules, the `as_of` of its problem, and what to tell the planner of that."""

    schedule: Schedule
    as_of: datetime | None
    notes: list[str]


def with_tool_rules(stored: Schedule, name: str) -> Ruled:
    """The stored schedule stays as it is. `name` is the file's, for messages."""
    as_of = _first_possible_start(stored)
    if not _needs_forward_pass(stored):
        return Ruled(stored, as_of, [])
    schedule = stored.copy()
    work = work_of(schedule, as_of, name)
    rules = _Rules(schedule, work)
    starts = [rules.place(task) for task in work.topological_order()]
    outranked = [link for link in schedule.links if link[:4] in rules.outranked]
    schedule.links = [link for link in schedule.links if link[:4] not in rules.outranked]
    schedule.count("links that a mandatory constraint or a manual date outranks (left out)", len(outranked))
    notes = []
    if names := sorted({link.later.id for link in outranked}):
        notes.append(
            f"a constraint or a manual date starts work sooner than its links allow, and outranks them: {listed(names)}"
        )
    if (status := status_date(schedule)) is None:
        return Ruled(schedule, None, notes)
    if schedule.status_date and (past := sum(start < status for start in starts)):
        notes.append(
            f"open work lies before the status date ({past:,} tasks), and is planned there as the file has it; "
            "to move it on, use Update Project in MS Project"
        )
    return Ruled(schedule, min([status, *starts]), notes)


def _first_possible_start(schedule: Schedule) -> datetime | None:
    """The status date, or an earlier moment from which open work may start: MS Project leaves it in the past."""
    if (status := status_date(schedule)) is None:
        return None
    return min([status, *(one.earliest for one in schedule.activities if not one.actual_finish)])


def _needs_forward_pass(schedule: Schedule) -> bool:
    unfinished = (one for one in schedule.activities if not one.actual_finish)
    has_rules = any(one.expected_finish or any(rule.outranks_links for rule in one.constraints) for one in unfinished)
    return has_rules or _first_possible_start(schedule) != status_date(schedule)


class _Rules:
    """Changes a schedule's activities, and its `work` on the way.

    `outranked` has the earlier and the later activity, the type and the lag of each link that must go.
    """

    def __init__(self, schedule: Schedule, work: RemainingWork) -> None:
        self._activities = schedule.activities
        self._work = work
        self._tick = work.timeline.start_tick
        self._forward = ForwardPass(work, [task.options[0] for task in work.tasks])
        self.outranked: set[tuple[Activity, Activity, str, int]] = set()

    def place(self, task: int) -> datetime:
        """Returns its early start."""
        activity = self._activities[self._work.tasks[task].number]
        if activity.expected_finish:
            self._meet_expected_finish(task, activity, activity.expected_finish)
        for rule in activity.constraints:
            if rule.outranks_links and (rule.edge == FINISH or not activity.actual_start):
                self._outrank_links(task, activity, max(activity.earliest, activity.start_for(rule.edge, rule.date)))
        start, _ = self._forward.place(task, self._forward.earliest(task))
        return self._work.timeline.moment_of(start)

    def _meet_expected_finish(self, task: int, activity: Activity, finish: datetime) -> None:
        own = self._work.tasks[task]
        starts = [self._forward.by_link(task, wait) for wait in own.waits if not wait.to_finish]
        starts += [self._forward.by_fact(task, arc, actual) for arc, actual in own.after_facts if arc.type[1] == "S"]
        calendar = self._work.calendar_numbers[own.node.calendar]
        start = max([self._tick(activity.not_before), *starts])
        minutes = time.work_between(self._work.table, calendar, start, self._tick(finish))
        if minutes > 0:
            activity.set_remaining(minutes)
            activity.start_milestone = False
            own.options[0].length = minutes
            own.options[0].calendar = calendar
            self._open_window(task, activity)

    def _outrank_links(self, task: int, activity: Activity, bound: datetime) -> None:
        own = self._work.tasks[task]
        calendar = self._work.calendar_numbers[own.node.calendar]

        def is_late(start: int) -> bool:
            return time.work_between(self._work.table, calendar, self._tick(bound), start) > 0

        waits = [wait for wait in own.waits if is_late(self._forward.by_link(task, wait))]
        facts = [fact for fact in own.after_facts if is_late(self._forward.by_fact(task, *fact))]
        for wait in waits:
            earlier = self._activities[self._work.tasks[wait.earlier].number]
            self.outranked.add((earlier, activity, "SF"[wait.from_finish] + "SF"[wait.to_finish], wait.lag))
            own.waits.remove(wait)
        for arc, actual in facts:
            self.outranked.add((self._activities[arc.earlier], activity, arc.type, arc.lag))
            own.after_facts.remove((arc, actual))
        if waits or facts:
            activity.wait_until(START, bound)
            self._open_window(task, activity)

    def _open_window(self, task: int, activity: Activity) -> None:
        """Works out its earliest start afresh."""
        own = self._work.tasks[task]
        by_facts = (self._forward.by_fact(task, *fact) for fact in own.after_facts)
        own.options[0].earliest = max([self._tick(activity.not_before), *by_facts])
