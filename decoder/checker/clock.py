"""Days, dates and whole ticks. A tick is a minute in a dated problem, else one of `steps_per_day`."""

import datetime
import functools
import math

from decoder.checker.calendars import ALWAYS, DAY, Overlap, Roster, WorkTime
from decoder.model.calendars import WorkCalendar
from decoder.model.problem import Problem
from decoder.model.values import Moment

_ELAPSED = "elapsed"
_NOISE = 1e-9
_MOST_DAYS = 2**15  # whose ticks are remembered from plan to plan
_LARGEST_EXACT = 2.0**53
_MINUTE = datetime.timedelta(minutes=1)
_SHOWN_DAY = 8 * 60  # the minutes that an undated problem's working day has on the clock


class Clock:
    """A calendar is asked for by its id, and None is the default one. An undated problem has only `ALWAYS`."""

    def __init__(self, problem: Problem) -> None:
        self.dated = bool(problem.calendars)
        self.per_day = DAY if self.dated else problem.steps_per_day
        # In ticks. A plan file may give a third of a day as 0.3333.
        self._stated_tolerance = 0.1 if self.dated else 1e-3
        self._moment_noise = 1e-6 if self.dated else _NOISE
        self._default = problem.calendars[0].id if self.dated else _ELAPSED
        self._origin: datetime.datetime | None = None
        self._rosters: dict[str, Roster] = {}
        self._overlaps: dict[frozenset[str], WorkTime] = {frozenset(): ALWAYS}
        self._working_days: WorkTime | None = None
        if calendar := problem.calendar:
            self._origin = datetime.datetime.combine(calendar.start, datetime.time())
            self._rosters = {own.id: Roster(own, calendar.start) for own in problem.calendars}
            if not self.dated:
                shown = WorkCalendar(id="shown", workdays=calendar.workdays, holidays=list(calendar.holidays))
                self._working_days = Overlap([Roster(shown, calendar.start)])
        self.as_of = 0 if problem.as_of is None else max(0, self.round_up(self.start_day(problem.as_of)))
        self.whole_tick = functools.lru_cache(_MOST_DAYS)(self.whole_tick)  # type: ignore[method-assign]

    def calendar(self, *names: str | None) -> WorkTime:
        """The time in which all these calendars work."""
        key = frozenset(name or self._default for name in names) - {_ELAPSED}
        if key not in self._overlaps:
            self._overlaps[key] = Overlap([self._rosters[name] for name in key])
        return self._overlaps[key]

    def day_length(self, calendar: str | None) -> float:
        """The ticks of work in one of its days."""
        roster = self._rosters.get(calendar or self._default)
        return roster.day_length if roster else self.per_day

    def start_day(self, moment: Moment) -> float:
        return self._days_to(moment, 0) if isinstance(moment, datetime.date) else moment

    def finish_day(self, moment: Moment) -> float:
        return self._days_to(moment, DAY) if isinstance(moment, datetime.date) else moment

    def round_up(self, day: float) -> int:
        return math.ceil(day * self.per_day - self._moment_noise)

    def round_down(self, day: float) -> int:
        return math.floor(day * self.per_day + self._moment_noise)

    def unrounded(self, day: float) -> float:
        """In ticks; whole ones, if it is only noise that says otherwise."""
        ticks = day * self.per_day
        return round(ticks) if abs(ticks - round(ticks)) <= self._moment_noise else ticks

    def whole_tick(self, day: float) -> int | None:
        """The tick that a plan means by `day`; None where that lies between ticks, or is no finite number."""
        ticks = day * self.per_day
        if not -_LARGEST_EXACT < ticks < _LARGEST_EXACT:
            return None
        nearest = round(ticks)
        return nearest if abs(ticks - nearest) < self._stated_tolerance else None

    def is_same_day(self, stated: float, day: float) -> bool:
        return abs(stated) < _LARGEST_EXACT and abs(stated - day) * self.per_day < self._stated_tolerance

    def date(self, day: float, *, is_finish: bool = False) -> datetime.datetime | None:
        """None with no calendar, or beyond the years that dates have. A whole working day finishes in the evening."""
        if self._origin is None:
            return None
        minute = round(day * DAY)
        if self._working_days:
            whole = math.ceil(day - _NOISE) - 1 if is_finish and abs(day) > _NOISE else math.floor(day + _NOISE)
            morning = self._working_days.tick(self._working_days.worked(0) + whole * _SHOWN_DAY)
            minute = morning + round((day - whole) * _SHOWN_DAY)
        try:
            return self._origin + minute * _MINUTE
        except OverflowError:
            return None

    def day(self, tick: int) -> str:
        """A moment, for a message."""
        date = self.date(tick / DAY) if self.dated else None
        return date.isoformat(timespec="minutes") if date else f"day {tick / self.per_day:.10g}"

    def span(self, ticks: int) -> str:
        """A length of elapsed time, for a message."""
        if not self.dated:
            return counted(ticks / self.per_day, "day")
        parts = {"day": ticks // DAY, "hour": ticks % DAY // 60, "minute": ticks % 60}
        return " ".join(counted(count, unit) for unit, count in parts.items() if count)

    def _days_to(self, date: datetime.date, time_of_day: int) -> float:
        assert self._origin, "validation refuses a date where there is no calendar"
        if isinstance(date, datetime.datetime):
            minute = (date - self._origin) // _MINUTE
        else:
            minute = (date - self._origin.date()).days * DAY + time_of_day
        return self._working_days.between(0, minute) / _SHOWN_DAY if self._working_days else minute / DAY


def work_ticks(days: float, day_length: float) -> int:
    """Work, a lag or a journey, rounded up."""
    return math.ceil(days * day_length - _NOISE)


def counted(count: float, unit: str) -> str:
    return f"{round(count, 5):.10g} {unit}{'' if count == 1 else 's'}"
