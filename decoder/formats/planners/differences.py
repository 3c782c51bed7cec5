"""How each task of a plan differs from the file's activity: in its dates, its mode and its calendar.

That is told from the solved problem and the file's own, so it does not matter where a change came from.
"""

import functools
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime, time

from decoder.formats.planners.calendars import DAY, ELAPSED, MINUTE, Calendar, day_hours, each_date
from decoder.formats.planners.editor import Change
from decoder.formats.planners.opening import Opened
from decoder.formats.planners.schedule import Activity, shared_calendar
from decoder.formats.planners.solved import Solved
from decoder.formats.planners.translation import PAST
from decoder.model.calendars import overlap
from decoder.model.network import mode_ids
from decoder.model.plan import PlannedTask
from decoder.model.weekdays import DAY_MINUTES
from decoder.scheduling.remaining import OpenTask, Option

WHAT_IF = "what-if"  # in the marks, the mode of a task whose own time or crew was changed


class Differences:
    """`base` is the file that what was `solved` was read from."""

    def __init__(self, base: Opened, solved: Solved) -> None:
        self.base = base
        self.solved = solved
        self.work = solved.work
        # A problem has one calendar for all of the file's that work alike. Any of those stands for it.
        self._in_file = {ELAPSED.name: ELAPSED}
        for node, activity in zip(base.work.nodes, base.schedule.activities, strict=True):
            self._in_file.setdefault(str(node.calendar), activity.calendar)
        self._solved: dict[str, Calendar] = {}
        self._with_past: dict[tuple[Calendar, Calendar], Calendar] = {}

    def calendar(self, name: str | None) -> Calendar:
        """One of the solved problem's. If the file has one that works alike, it is that very one."""
        name = name or str(self.work.timeline.default_calendar)
        if name not in self._solved:
            self._solved[name] = self._find_calendar(name)
        return self._solved[name]

    def _find_calendar(self, name: str) -> Calendar:
        solved = self.work.timeline.calendars[name]
        before = self.base.work.timeline.calendars
        if name in self._in_file and solved == before[name]:
            return self._in_file[name]
        calendar = Calendar.from_native(solved)
        # A portfolio may have older holidays than this file alone was read with.
        since = self.base.schedule.start.date() - PAST + DAY
        recent = calendar.since(since)
        alike = (
            own
            for key, own in self._in_file.items()
            if Calendar.from_native(before[key]).since(since).works_like(recent)
        )
        return next(alike, calendar)

    def changes(self, tasks: Iterable[PlannedTask]) -> dict[str, Change]:
        """By id."""
        before = {task.node.id: task for task in self.base.work.tasks}
        now = self.solved.open_tasks
        changes = {}
        for task in tasks:
            change = Change(self.work.timeline.span_at(task.start, task.finish))
            if task.id in before and task.id in now:
                solved = now[task.id]
                option = next(own for own in solved.options if mode_ids(solved.node)[own.position] == task.mode)
                change = self._with_calendar(change, before[task.id], solved, option)
                change = self._with_mode(change, before[task.id], solved, option)
            changes[task.id] = change
        return changes

    def _with_calendar(self, change: Change, before: OpenTask, now: OpenTask, option: Option) -> Change:
        """A task works while its own calendar does, and that of each resource that it holds throughout."""
        mode = now.node.work.modes[option.position]
        held = [name for name, units in mode.demand.items() if units and option.length and name not in mode.during]
        names = filter(None, (self.work.resources[name].calendar for name in held if not mode.calendar))
        own = self.calendar(now.node.calendar_in(option.position))
        calendar = functools.reduce(shared_calendar, map(self.calendar, names), own)
        if calendar.works_like(self._in_file[str(before.node.calendar)]):
            return change
        activity = self._activity(before)
        if activity.actual_start:
            calendar = self._keeping_past(activity.calendar, calendar)
        return change._replace(calendar=calendar)

    def _keeping_past(self, old: Calendar, new: Calendar) -> Calendar:
        """For started work. The tools count its actual duration on its calendar, so the days behind it stay."""
        if (old, new) not in self._with_past:
            schedule = self.base.schedule
            begun = min(one.actual_start for one in schedule.activities if one.actual_start and not one.actual_finish)
            as_of = self.base.work.timeline.moment_of(self.base.work.timeline.as_of)
            today = as_of.date()
            minute = (as_of - datetime.combine(today, time())) // MINUTE
            dates = {date: old.hours_on(date) for date in each_date(begun.date(), today - DAY)}
            worked = overlap(old.hours_on(today), [(0, minute)])
            dates[today] = day_hours(worked + overlap(new.hours_on(today), [(minute, DAY_MINUTES)]))
            calendar = replace(new, name=f"{new.name[:20]} from {today}", dates=new.dates | dates)
            self._with_past[old, new] = new if calendar.works_like(new) else calendar
        return self._with_past[old, new]

    def _with_mode(self, change: Change, before: OpenTask, now: OpenTask, option: Option) -> Change:
        """A task's time, crew and cost may differ from the file's by its mode, or by a what-if."""
        resources = self.work.resources
        first = before.node.work.modes[0]
        chosen = now.node.work.modes[option.position]
        demand = self.solved.demand_of(first)
        held = (key for key in demand if key in resources and resources[key].renewable)
        crew = round(next((chosen.demand[key] / demand[key] for key in held if chosen.demand.get(key)), 1), 9)
        old_minutes = before.options[0].length
        # Not the mode's length, as the calendar of a resource that it needs for a while may make it wait.
        minutes = (change.calendar or self._activity(before).calendar).between(*change.dates)
        if not option.position and minutes == old_minutes and crew == 1:
            return change
        if not (old_minutes and minutes):
            return change  # A milestone cannot be scaled, nor scaled back. The file is refused if its dates differ.
        if self.solved.site:  # A pool's rate may be lower than this file's, and then every mode has the rest.
            first = now.node.work.modes[0]
        # The tool scales the assignments' costs by the work, so only what goes beyond that is an expense.
        daily = chosen.labor_cost + chosen.equipment_cost - crew * (first.labor_cost + first.equipment_cost)
        days = option.length / self.work.timeline.work_ticks_per_day(now.node.calendar_in(option.position))
        name = mode_ids(now.node)[option.position] if option.position else WHAT_IF
        assumed = self.work.assumed.of_modes.get((now.node.id, name), 0)  # It is not the planner's money.
        extra_cost = round((chosen.cost - assumed - first.cost + daily * days) / self.solved.exchange_rate, 2)
        return change._replace(mode=name, time=minutes / old_minutes, crew=crew, extra_cost=extra_cost)

    def _activity(self, task: OpenTask) -> Activity:
        return self.base.schedule.activities[task.number]
