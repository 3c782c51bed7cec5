"""The checker's own reading of calendars: a day is the set of its working minutes, held as the bits of a number."""

import datetime
import functools
import itertools
import operator
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence

from decoder.model.calendars import DateRange, WorkCalendar

DAY = 24 * 60
NEVER = 2**62
_MOST_ANSWERS = 2**15
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_USUAL_HOURS = ("08:00-16:00",)
_WHOLE_DAY = (1 << DAY) - 1


class WorkTime:
    """Time in which every tick works."""

    def worked(self, moment: int) -> int:
        """The working ticks before a moment, counted from any fixed origin."""
        return moment

    def tick(self, work: int) -> int:
        """The working tick that has so much work before it."""
        return work

    def between(self, earlier: int, later: int) -> int:
        return self.worked(later) - self.worked(earlier)

    def next_start(self, moment: int) -> int:
        return self.tick(self.worked(moment))

    def after(self, moment: int, work: int) -> int:
        """The first moment by which so much is worked; if it is negative, the last moment from which it is."""
        if work > 0:
            return self.tick(self.worked(moment) + work - 1) + 1
        return self.tick(self.worked(moment) + work) if work else moment


ALWAYS = WorkTime()


class Roster:
    """The shifts of one calendar. Days count from `origin`; `changes` has those on which its week may change."""

    def __init__(self, calendar: WorkCalendar, origin: datetime.date) -> None:
        self._first_weekday = origin.weekday()
        self._usual = [_usual_minutes(calendar, weekday) for weekday in _WEEKDAYS]
        rules = [(*_dates(days), 0) for days in calendar.holidays]
        rules += [(*_dates(days), _minutes(days.hours)) for days in calendar.exceptions]
        spans = [((first - origin).days, (last - origin).days + 1, minutes) for first, last, minutes in rules]
        self.changes = sorted({day for first, end, _ in spans for day in (first, end)})
        self._instead: list[int | None] = [None] * (len(self.changes) + 1)
        for first, end, minutes in spans:
            for stretch in range(bisect_right(self.changes, first), bisect_right(self.changes, end)):
                self._instead[stretch] = minutes
        lengths = Counter(minutes.bit_count() for minutes in self._usual if minutes)
        commonest = max(((count, length) for length, count in lengths.items()), default=(0, DAY))[1]
        self.day_length = calendar.hours_per_day * 60 if calendar.hours_per_day else commonest

    def minutes(self, day: int) -> int:
        """Between the day's two midnights, so with what is left of the night before."""
        return (self._shifts(day) & _WHOLE_DAY) | (self._shifts(day - 1) >> DAY)

    def _shifts(self, day: int) -> int:
        instead = self._instead[bisect_right(self.changes, day)]
        return self._usual[(self._first_weekday + day) % 7] if instead is None else instead


class Overlap(WorkTime):
    """The minutes in which all the rosters work, as stretches of days within which every week is alike."""

    def __init__(self, rosters: Sequence[Roster]) -> None:
        changes = {day + night for roster in rosters for day in roster.changes for night in (0, 1)} | {0}
        # The first stretch also stands for all time before it, and the last for all time after.
        self._firsts = [min(changes) - 7, *sorted(changes)]
        self._weeks: list[list[tuple[int, ...]]] = []
        self._sums: list[list[int]] = []
        self._before = [0]
        for first, end in zip(self._firsts, [*self._firsts[1:], self._firsts[-1] + 7], strict=True):
            days = range(first, min(end, first + 7))
            week = [_listed(functools.reduce(operator.and_, (own.minutes(day) for own in rosters))) for day in days]
            sums = [0, *itertools.accumulate(map(len, week))]
            self._weeks.append(week)
            self._sums.append(sums)
            self._before.append(self._before[-1] + (end - first) // 7 * sums[-1] + sums[(end - first) % 7])
        self._before.pop()
        # The plans of one problem ask about the same few moments again and again.
        remembering = functools.lru_cache(_MOST_ANSWERS)
        self.worked = remembering(self.worked)  # type: ignore[method-assign]
        self.next_start = remembering(self.next_start)  # type: ignore[method-assign]
        self.after = remembering(self.after)  # type: ignore[method-assign]

    def worked(self, moment: int) -> int:
        day, minute = divmod(moment, DAY)
        stretch = bisect_right(self._firsts, day, 1) - 1
        weeks, weekday = divmod(day - self._firsts[stretch], 7)
        sums, minutes = self._sums[stretch], self._weeks[stretch][weekday]
        return self._before[stretch] + weeks * sums[-1] + sums[weekday] + bisect_left(minutes, minute)

    def tick(self, work: int) -> int:
        stretch = bisect_right(self._before, work, 1) - 1
        sums = self._sums[stretch]
        if not sums[-1]:
            return -NEVER if work < 0 else NEVER
        weeks, work = divmod(work - self._before[stretch], sums[-1])
        weekday = bisect_right(sums, work) - 1
        return (self._firsts[stretch] + 7 * weeks + weekday) * DAY + self._weeks[stretch][weekday][work - sums[weekday]]


def _dates(days: datetime.date | DateRange) -> tuple[datetime.date, datetime.date]:
    return (days.from_, days.to or days.from_) if isinstance(days, DateRange) else (days, days)


def _usual_minutes(calendar: WorkCalendar, weekday: str) -> int:
    if weekday not in calendar.workdays:
        return 0
    return _minutes(calendar.hours.get(weekday, _USUAL_HOURS) if isinstance(calendar.hours, dict) else calendar.hours)


def _minutes(shifts: Iterable[str]) -> int:
    minutes = 0
    for shift in shifts:
        opens, closes = (60 * int(time[:2]) + int(time[3:]) for time in shift.split("-"))
        minutes |= ((1 << ((closes - opens) % DAY or DAY)) - 1) << opens
    return minutes


@functools.lru_cache(maxsize=1024)
def _listed(minutes: int) -> tuple[int, ...]:
    return tuple(minute for minute in range(DAY) if minutes >> minute & 1)
