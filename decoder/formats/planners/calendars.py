"""Calendars as both tools keep them: a usual week and single dates, with no shift past midnight."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from decoder.model import calendars as native
from decoder.model.calendars import Span
from decoder.model.problem import Problem
from decoder.model.timeline import Timeline
from decoder.model.weekdays import DAY_MINUTES, WEEK
from decoder.scheduling import time
from decoder.scheduling.calendars import Calendars, as_lists

Hours = tuple[Span, ...]
Week = tuple[Hours, ...]  # from Monday

DAY, MINUTE = datetime.timedelta(days=1), datetime.timedelta(minutes=1)
ALL_DAY: Hours = ((0, DAY_MINUTES),)
_ORIGIN = datetime.datetime(2020, 1, 1)
_LONG_AGO = datetime.date(1970, 1, 1)


@dataclass(frozen=True, eq=False)
class Calendar:
    name: str
    week: Week
    dates: dict[datetime.date, Hours] = field(default_factory=dict)

    def hours_on(self, date: datetime.date) -> Hours:
        return self.dates.get(date, self.week[date.weekday()])

    @cached_property
    def unusual(self) -> tuple[tuple[datetime.date, Hours], ...]:
        return tuple(sorted((date, hours) for date, hours in self.dates.items() if hours != self.week[date.weekday()]))

    @property
    def week_minutes(self) -> int:
        return sum(end - start for hours in self.week for start, end in hours)

    def works_like(self, other: "Calendar") -> bool:
        return self is other or (self.week == other.week and self.unusual == other.unusual)

    def since(self, first: datetime.date) -> "Calendar":
        """Without its holidays and exceptions from before that date."""
        return Calendar(self.name, self.week, {date: hours for date, hours in self.unusual if date >= first})

    def overlap(self, other: "Calendar") -> "Calendar":
        if self.works_like(other):
            return self
        week = tuple(tuple(native.overlap(ours, theirs)) for ours, theirs in zip(self.week, other.week, strict=True))
        dates = {
            day: tuple(native.overlap(self.hours_on(day), other.hours_on(day))) for day in self.dates | other.dates
        }
        return Calendar(f"{self.name} and {other.name}", week, dates)

    def runs(self) -> list[tuple[datetime.date, datetime.date, Hours]]:
        """The unusual dates, with neighbours that work alike joined: the first, the last and their hours."""
        runs: list[tuple[datetime.date, datetime.date, Hours]] = []
        for date, hours in self.unusual:
            joins = runs and runs[-1][1:] == (date - DAY, hours)
            runs.append((runs.pop()[0] if joins else date, date, hours))
        return runs

    def to_data(self, name: str) -> dict[str, Any]:
        """An entry of a problem's `calendars`."""
        week, runs = self.week, self.runs()
        if not self.week_minutes:  # It works on single dates alone. A problem's calendar needs a week, for afterwards.
            week, runs = OFFICE.week, [(_LONG_AGO, runs[-1][1], ()), *runs] if runs else []
        hours = {day: _shifts(spans) for day, spans in zip(WEEK, week, strict=True) if spans}
        return {
            "id": name,
            "workdays": list(hours),
            "hours": hours if len(set(week) - {()}) > 1 else next(iter(hours.values())),
            "holidays": [first if first == last else {"from": first, "to": last} for first, last, on in runs if not on],
            "exceptions": [{"from": first, "to": last, "hours": _shifts(on)} for first, last, on in runs if on],
        }

    @classmethod
    def from_native(cls, calendar: native.WorkCalendar) -> "Calendar":
        """A night shift is cut at midnight."""

        def hours(of: native.WorkCalendar, date: datetime.date) -> Hours:
            return tuple(native.overlap(native.shifts_of_days(of, date, range(-1, 1)), ALL_DAY))

        usual = calendar.model_copy(update={"holidays": [], "exceptions": []})
        monday = _ORIGIN.date() - _ORIGIN.weekday() * DAY
        dates = {date for first, last, _ in native.special_days(calendar) for date in each_date(first, last + DAY)}
        week = tuple(hours(usual, monday + day * DAY) for day in range(7))
        return cls(calendar.id, week, {date: hours(calendar, date) for date in dates})

    def after(self, moment: datetime.datetime, minutes: int) -> datetime.datetime:
        """When so much is worked; for a negative amount, the last moment from which it is."""
        return _ORIGIN + time.after(*self._table, (moment - _ORIGIN) // MINUTE, minutes) * MINUTE

    def next_start(self, moment: datetime.datetime) -> datetime.datetime:
        """The first working minute from this moment on."""
        return self.after(moment, 1) - MINUTE

    def between(self, earlier: datetime.datetime, later: datetime.datetime) -> int:
        """In working minutes."""
        if earlier == later:  # Most are, and then no table is needed.
            return 0
        return time.work_between(*self._table, (earlier - _ORIGIN) // MINUTE, (later - _ORIGIN) // MINUTE)

    @cached_property
    def _table(self) -> tuple[time.Table, int]:
        problem = Problem.model_validate({"calendar": {"start": _ORIGIN.date()}, "calendars": [self.to_data("own")]})
        calendars = Calendars(problem, Timeline(problem))
        number = calendars.number("own")
        return as_lists(calendars.table()), number


def five_days(name: str, *hours: Span) -> Calendar:
    return Calendar(name, (hours,) * 5 + ((), ()))


OFFICE = five_days("Standard", (8 * 60, 16 * 60))
ELAPSED = Calendar(native.ELAPSED, (ALL_DAY,) * 7)


def day_hours(shifts: Iterable[Span]) -> Hours:
    """Sorted and merged. A shift that ends by its own start ends at midnight, and what it has left opens the day."""
    spans = [span for start, end in shifts for span in ([(start, end)] if start < end else _wrapped(start, end))]
    merged: list[Span] = []
    for start, end in sorted(spans):
        joins = merged and start <= merged[-1][1]
        merged.append((merged[-1][0], max(end, merged.pop()[1])) if joins else (start, end))
    return tuple(merged)


def _wrapped(start: int, end: int) -> list[Span]:
    return [] if start == end != 0 else [span for span in ((0, end), (start, DAY_MINUTES)) if span[0] < span[1]]


def each_date(first: datetime.date, last: datetime.date) -> list[datetime.date]:
    return [first + day * DAY for day in range((last - first).days + 1)]


def clock(minute: int) -> str:
    """As both tools write it: a day ends at 00:00."""
    return f"{minute // 60 % 24:02}:{minute % 60:02}"


def _shifts(hours: Hours) -> list[str]:
    return [f"{clock(start)}-{'24:00' if end == DAY_MINUTES else clock(end)}" for start, end in hours]
