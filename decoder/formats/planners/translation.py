"""A schedule as the plain data of a problem. Tasks stand in the order of the activities."""

from collections import Counter, defaultdict
from datetime import datetime, timedelta
from typing import Any

from decoder.formats.changes import Change, Data, applied
from decoder.formats.draft import Draft
from decoder.formats.planners.calendars import ELAPSED, OFFICE, Calendar
from decoder.formats.planners.constraints import FINISH, START
from decoder.formats.planners.hammocks import Hammocks
from decoder.formats.planners.lump_sums import LumpSums
from decoder.formats.planners.resources import Resources
from decoder.formats.planners.schedule import Activity, Link, Names, Project, Schedule
from decoder.model.calendars import WorkCalendar, minutes_per_day
from decoder.model.problem import Problem
from decoder.scheduling.remaining import RemainingWork

PAST = timedelta(days=366)  # Calendars carry decades of old holidays. Only a late date can be before the start.


class _Calendars:
    """Those that work alike become one. The commonest among the tasks comes first, as the default."""

    def __init__(self, schedule: Schedule) -> None:
        uses = Counter(activity.calendar for activity in schedule.activities if activity.calendar is not ELAPSED)
        used = [calendar for calendar, _ in uses.most_common()] or [OFFICE]
        used += dict.fromkeys(link.calendar for link in schedule.links if link.lag and link.calendar is not ELAPSED)
        used += dict.fromkeys(own.calendar for own in schedule.hammocks if own.cost)
        names, by_hours = Names(ELAPSED.name), dict[object, Data]()
        self.ids = {ELAPSED: ELAPSED.name}
        since = schedule.start.date() - PAST
        for calendar in used:
            recent = calendar.since(since)
            if (hours := (recent.week, recent.unusual)) not in by_hours:
                by_hours[hours] = recent.to_data(names.unique(calendar.name))
            self.ids[calendar] = by_hours[hours]["id"]
        self.data = list(by_hours.values())
        weeks = [WorkCalendar(id=own["id"], workdays=own["workdays"], hours=own["hours"]) for own in self.data]
        self._days = {week.id: minutes_per_day(week) for week in weeks}
        self.default, self.default_day = weeks[0].id, self._days[weeks[0].id]
        # The tools price by the hour and a problem by the day, so where there are prices all days are equally long.
        if any(one.cost or one.resource.price for activity in schedule.activities for one in activity.assignments):
            for own in self.data:
                if self._days[own["id"]] != self.default_day:
                    own["hours_per_day"], self._days[own["id"]] = self.default_day / 60, self.default_day

    def days(self, calendar: Calendar, minutes: int) -> float:
        return minutes and minutes / self.day_minutes(calendar)

    def day_minutes(self, calendar: Calendar) -> float:
        return self._days.get(self.ids[calendar], 24 * 60)


class Translation:
    """`as_of` is None where no work has started. `days` has what remains of each activity, by the file."""

    def __init__(self, schedule: Schedule, as_of: datetime | None) -> None:
        self._as_of, self._calendars = as_of, _Calendars(schedule)
        activities, calendars = schedule.activities, self._calendars
        origin = schedule.start
        self.hours_per_day = calendars.default_day / 60
        self.days = {one: calendars.days(one.calendar, one.remaining) for one in activities}
        self.resources = Resources(schedule, self.days, self.hours_per_day, as_of or origin)
        self._releases: dict[Project, datetime | None] = dict.fromkeys(one.project for one in activities)
        for one in activities:
            if not one.actual_start:
                self._releases[one.project] = min(one.earliest, self._releases[one.project] or one.earliest)
        self._hammocks = Hammocks(schedule, calendars.ids.__getitem__, calendars.day_minutes)
        self._lump_sums = LumpSums(schedule, self.resources.unpaid, self._hammocks.lump_sums)
        self._keys = Names()
        open_work = [one for one in activities if not one.actual_finish]
        self._has_priorities = len({one.priority for one in open_work}) > 1
        self._links = defaultdict(list)
        for link in schedule.links:
            self._links[link.later].append(self._link(link))
        self.data: Data = {
            "name": schedule.name,
            "currency": schedule.currency,
            "calendar": {"start": min(origin, as_of or origin).date()},
            "calendars": calendars.data,
            "finish_links": "working_time",
            "resources": self.resources.data,
            "projects": [_given(id=p.id, name=p.name, release=at, due=p.due) for p, at in self._releases.items()],
            "tasks": [self._task(activity) for activity in activities],
            "hammocks": self._hammocks.data,
        }
        if sites := dict.fromkeys(project.site for project in self._releases if project.site):
            self.data["locations"] = [{"id": site} for site in sites]
        self.changes = +self.resources.changes + self._hammocks.changes + self._lump_sums.changes
        if schedule.float_by_project and len({one.project for one in open_work}) > 1:
            self.data["float_to"] = "project_finish"
        if as_of:
            self.data["as_of"] = as_of
            self.data["out_of_sequence"] = "override" if schedule.override else "retain"
            self.data["progress"] = [self._progress(one, as_of) for one in activities if one.actual_start]

    def lump_sums(self, data: Data) -> Change:
        """Those of started work and of hammocks, added to each mode of the tasks that bear them."""
        modes = {task["id"]: task["modes"] for task in data["tasks"]}
        days_left = {row["task"]: row.get("remaining") for row in data.get("progress", ())}
        tasks = {}
        for activity, cost in self._lump_sums.by_task.items():
            days = days_left.get(activity.id)
            key = "labor_cost" if days else "cost"
            amount = cost / (days or 1)
            tasks[activity.id] = {"modes": [mode | {key: mode.get(key, 0) + amount} for mode in modes[activity.id]]}
        return Change({"tasks": tasks})

    def day_minutes(self, activity: Activity) -> float:
        """The minutes of work in one of its days."""
        return self._calendars.day_minutes(activity.calendar)

    def _task(self, activity: Activity) -> Data:
        minutes = activity.whole_duration
        days, calendar = self._calendars.days(activity.calendar, minutes), self._calendars.ids[activity.calendar]
        length = {"duration": days} if days == round(days, 3) else {"hours": minutes / 60}
        task = _given(
            id=activity.id,
            key=self._keys.unique(activity.guid or activity.key),
            name=activity.name,
            group=list(activity.group),
            project=activity.project.id,
            location=activity.project.site,
            calendar=None if calendar == self._calendars.default else calendar,
            start_milestone=activity.start_milestone,
            as_late_as_possible=activity.as_late_as_possible,
            priority=self._has_priorities and not activity.actual_finish and activity.priority,
            after=self._links[activity],
            modes=[length | self.resources.needs(activity)],
        )
        if not activity.actual_start and (moment := activity.not_before) != self._releases[activity.project]:
            task["not_before"] = moment
        for rule in activity.constraints:
            if not rule.not_after or activity.actual(rule.edge):
                continue
            if rule.edge == START and rule.not_before:
                task["pin"] = {"start": rule.date}
            else:
                finish = rule.date if rule.edge == FINISH else activity.finish_from(rule.date)
                task["deadline"] = min(finish, task.get("deadline", finish))
        return task

    def _link(self, link: Link) -> Data:
        data, ids = _given(id=link.earlier.id, type=link.type, from_remainder=link.from_remainder), self._calendars.ids
        if not link.lag:
            return data
        other = ids[link.calendar] != ids[link.earlier.calendar] and ids[link.calendar]
        return data | _given(lag=self._calendars.days(link.calendar, link.lag), calendar=other)

    def _progress(self, activity: Activity, as_of: datetime) -> Data:
        row: Data = {"task": activity.id, "start": activity.actual_start}
        if activity.actual_finish:
            return row | {"finish": activity.actual_finish}
        if max(resume := activity.not_before, row["start"]) > as_of:
            row["resume"] = resume
        return row | {"remaining": self._calendars.days(activity.calendar, activity.remaining)}


def work_of(schedule: Schedule, as_of: datetime | None, name: str, is_sound: bool = False) -> RemainingWork:
    """A schedule's open work, with no choices. Unless it `is_sound`, its faults are told under its `name`."""
    translation = Translation(schedule, as_of)
    data = applied(translation.data, [translation.lump_sums(translation.data)])
    return RemainingWork(Problem.model_validate(data) if is_sound else Draft(name, data).problem())


def scaled_stints(mode: Data, factor: float) -> Data:
    """Its `during`, where it takes so many times as long."""
    return {
        name: [{key: days * factor for key, days in stint.items()} for stint in stints]
        for name, stints in mode.get("during", {}).items()
    }


def _given(**keys: Any) -> Data:
    return {key: value for key, value in keys.items() if value}
