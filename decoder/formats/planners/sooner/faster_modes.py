"""The modes that hasten site work: more hours, and a bigger crew."""

import math
from collections.abc import Collection

from decoder.formats.changes import Change, Data
from decoder.formats.planners.calendars import Calendar
from decoder.formats.planners.choices.modes import finish_is_set, scaled_mode
from decoder.formats.planners.sooner.job import Job
from decoder.formats.planners.sooner.longer_hours import with_more_hours
from decoder.formats.planners.sooner.terms import BIGGER_CREW, MORE_HOURS, Terms
from decoder.model.calendars import ELAPSED
from decoder.scheduling.remaining import OpenTask

_LEAST_DAYS = 1.5  # that must be left of a task. A shorter one, such as a pour, is hardly done faster.


class FasterModes:
    """`begun_our_way` has the keys of the activities that are under way in a mode that we wrote into the file."""

    def __init__(self, job: Job, begun_our_way: Collection[str]) -> None:
        self._job = job
        self._calendars: dict[tuple[str, float | None, float | None], str | None] = {}
        self._new_calendars: dict[str, Data] = {}
        self.added: dict[str, list[Data]] = {}  # by task
        for task in job.work.tasks:
            activity = job.activities.get(task.node.id)
            if not activity or activity.key in begun_our_way or finish_is_set(activity):
                continue
            if modes := self._modes(task):
                self.added[activity.id] = modes

    @property
    def change(self) -> Change:
        tasks = {name: {"modes": {mode["id"]: mode for mode in modes}} for name, modes in self.added.items()}
        progress = {name: {"may_change_mode": True} for name in self.added if name in self._job.begun}
        return Change({"calendars": self._new_calendars, "tasks": tasks} | ({"progress": progress} if progress else {}))

    def _modes(self, task: OpenTask) -> list[Data]:
        job = self._job
        name = task.node.id
        days = job.crew_costs[name].days
        taken = {mode.id for mode in task.node.work.modes}
        modes = []
        for kind, build in ((MORE_HOURS, self._more_hours), (BIGGER_CREW, self._bigger_crew)):
            terms = job.offer.terms(kind, job.activities[name])
            is_long_enough = days >= _LEAST_DAYS or (days and terms.is_offered)
            is_open = is_long_enough and task.node.lengths[0] and job.is_offered(kind, name) and kind not in taken
            if is_open and (mode := build(task, terms)):
                work = terms.crew * mode["hours"] * 60 / task.node.lengths[0]
                price = job.prices.of(terms, [name], (work - 1) * days * job.crew_costs[name].daily)
                modes.append(mode | {"id": kind, "cost": mode["cost"] + price.amount, "assumed": price.is_assumed})
        return modes

    def _scaled(self, task: OpenTask, time: float, crew: float) -> Data:
        first = task.node.work.modes[0].model_dump(by_alias=True, exclude_defaults=True)
        rule = {"id": "", "time": time, "crew": crew}
        mode = scaled_mode({"demand": {}} | first, task.node.lengths[0], rule, self._job.work.resources)
        return mode | ({"calendar": first["calendar"]} if "calendar" in first else {})

    def _more_hours(self, task: OpenTask, terms: Terms) -> Data | None:
        calendar = self._longer_calendar(str(task.node.calendar_in(0)), terms)
        return self._scaled(task, 1, 1) | {"calendar": calendar} if calendar else None

    def _bigger_crew(self, task: OpenTask, terms: Terms) -> Data | None:
        """It takes whole hours."""
        minutes = task.node.lengths[0]
        shortened = 60 * math.ceil(minutes * terms.time / 60 - 1e-9)
        return self._scaled(task, shortened / minutes, terms.crew) if shortened < minutes else None

    def _longer_calendar(self, name: str, terms: Terms) -> str | None:
        key = (name, terms.days_a_week, terms.hours_a_day)
        if key in self._calendars or name == ELAPSED:
            return self._calendars.get(key)
        timeline = self._job.work.timeline
        longer = with_more_hours(Calendar.from_native(timeline.calendars[name]), *key[1:])
        self._calendars[key] = longer.name if longer else None
        if longer and longer.name not in timeline.calendars:
            # A day's work, and so a day's pay, stays what it was.
            hours_per_day = {"hours_per_day": timeline.work_ticks_per_day(name) / 60}
            self._new_calendars[longer.name] = longer.to_data(longer.name) | hours_per_day
        return self._calendars[key]
