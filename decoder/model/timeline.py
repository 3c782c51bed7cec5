"""A problem's axis of time: days, dates and ticks, each turned into the others.

A tick is the smallest time that a plan knows: a minute in a dated problem, else one of `steps_per_day`.
"""

import dataclasses
import datetime
import functools
import math

from decoder.model.calendars import DEFAULT_SHIFT, ELAPSED, ELAPSED_CALENDAR, minutes_per_day
from decoder.model.dates import WorkingCalendar
from decoder.model.plan import Plan, PlannedTask, with_details
from decoder.model.problem import Problem
from decoder.model.values import Moment, shift_minutes
from decoder.model.weekdays import DAY_MINUTES

_NOISE = 1e-9
_MOST_SPANS = 2**16  # whose dates are remembered, as the plans of a front share most of them
# An undated problem has no hours, so its working day is shown as the default shift.
_OPENS, _CLOSES = shift_minutes(DEFAULT_SHIFT)


class Timeline:
    """Days are calendar days in a dated problem, and working days in any other."""

    def __init__(self, problem: Problem) -> None:
        self.dated = bool(problem.calendars)
        self.ticks_per_day = DAY_MINUTES if self.dated else problem.steps_per_day
        self.calendars = {ELAPSED: ELAPSED_CALENDAR} | {own.id: own for own in problem.calendars} if self.dated else {}
        self.default_calendar = problem.calendars[0].id if self.dated else None
        self.origin = datetime.datetime.combine(problem.calendar.start, datetime.time()) if problem.calendar else None
        self._working_days = WorkingCalendar(problem.calendar) if problem.calendar and not self.dated else None
        self._work_per_day: dict[str | None, float] = {k: minutes_per_day(own) for k, own in self.calendars.items()}
        self.as_of = 0 if problem.as_of is None else max(0, self.start_tick(problem.as_of))
        self._known_dates = functools.lru_cache(_MOST_SPANS)(self._dates)

    def start_day(self, moment: Moment) -> float:
        """A date alone is that day's beginning."""
        return self._day(moment, 0)

    def finish_day(self, moment: Moment) -> float:
        """A date alone is that day's end."""
        return self._day(moment, DAY_MINUTES)

    def start_tick(self, moment: Moment) -> int:
        """The first tick that is not before it."""
        return self.round_up(self.start_day(moment))

    def finish_tick(self, moment: Moment) -> int:
        """The last tick that is not after it."""
        return -self.round_up(-self.finish_day(moment))

    def round_up(self, days: float) -> int:
        # A date far from day 0 comes back from days with more noise than a short time does.
        return math.ceil(days * self.ticks_per_day - (1e-6 if self.dated else _NOISE))

    def exact_ticks(self, days: float) -> float:
        """Not rounded, but for the noise in a day that stands for a whole tick."""
        later = self.round_up(days)
        return later if later == self.finish_tick(days) else days * self.ticks_per_day

    def work_ticks_per_day(self, calendar: str | None) -> float:
        """The ticks of work in one of that calendar's days; None is the default calendar."""
        return self._work_per_day.get(calendar or self.default_calendar, self.ticks_per_day)

    def work_ticks(self, days: float, calendar: str | None) -> int:
        return math.ceil(days * self.work_ticks_per_day(calendar) - _NOISE)

    def whole_work_ticks(self, days: float, calendar: str | None) -> int:
        """As `work_ticks`, but rounded down."""
        return -self.work_ticks(-days, calendar)

    def has_dates(self, day: float) -> bool:
        """Whether every moment up to `day` has a date. Dates need a calendar, and end with the year 9999."""
        if self._working_days:
            return self._working_days.reaches(day)
        return self.origin is not None and day < (datetime.datetime.max - self.origin).days

    def start_at(self, day: float) -> datetime.datetime:
        if self._working_days:
            return self._in_shift(self._working_days.start_date(day), day - math.floor(day + _NOISE))
        assert self.origin
        return self.origin + datetime.timedelta(minutes=round(day * DAY_MINUTES))

    def finish_at(self, day: float) -> datetime.datetime:
        """In an undated problem a whole day is an evening: a five-day week ends on Friday at 16:00."""
        if self._working_days and abs(day) > _NOISE:
            return self._in_shift(self._working_days.finish_date(day), day + 1 - math.ceil(day - _NOISE))
        return self.start_at(day)

    def moment_of(self, tick: int) -> datetime.datetime:
        return self.start_at(tick / self.ticks_per_day)

    def span_at(self, start: float, finish: float) -> tuple[datetime.datetime, datetime.datetime]:
        """A milestone has one moment: that of the work which it closes."""
        last = self.finish_at(finish)
        return (self.start_at(start) if finish > start else last), last

    def span_dates(self, start: float, finish: float) -> tuple[datetime.date, datetime.date]:
        """The first and the last date of some work. Work that ends at midnight ends on the day before."""
        first, last = self.span_at(start, finish)
        return first.date(), max(first, last - datetime.timedelta(minutes=last > first)).date()

    def with_dates(self, plan: Plan) -> Plan:
        """The plan with `start_at` and `finish_at`, where it can have them."""
        if not self.has_dates(plan.duration):
            return plan
        details = [task.__dict__ | self._known_dates(task.start, task.finish) for task in plan.tasks]
        tasks = with_details(PlannedTask, plan.tasks, details)
        return dataclasses.replace(plan, tasks=tasks, finish_at=self.finish_at(plan.duration))

    def _dates(self, start: float, finish: float) -> dict[str, datetime.datetime]:
        start_at, finish_at = self.span_at(start, finish)
        return {"start_at": start_at, "finish_at": finish_at}

    def _day(self, moment: Moment, default_minute: int) -> float:
        if not isinstance(moment, datetime.date):
            return moment
        if self.origin is None:  # Validation refuses this, and goes on to look for other faults.
            return 0
        date, minute = moment, default_minute
        if isinstance(moment, datetime.datetime):
            date, minute = moment.date(), 60 * moment.hour + moment.minute
        if not self._working_days:
            return (date - self.origin.date()).days + minute / DAY_MINUTES
        share = min(max((minute - _OPENS) / (_CLOSES - _OPENS), 0), 1)
        return self._working_days.days_before(date) + share * self._working_days.works(date)

    @staticmethod
    def _in_shift(date: datetime.date, share: float) -> datetime.datetime:
        minute = _OPENS + round(share * (_CLOSES - _OPENS))
        return datetime.datetime.combine(date, datetime.time(*divmod(minute, 60)))
