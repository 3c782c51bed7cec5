"""MS Project's calendars: a base, a usual week, other weeks for a time, and exceptions that may recur."""

import calendar as months
import datetime
from collections.abc import Iterator
from itertools import islice

from decoder.formats.planners.calendars import DAY, Calendar, Hours, day_hours, each_date, five_days
from decoder.formats.planners.xml_tree import Element

STANDARD = five_days("Standard", (8 * 60, 12 * 60), (13 * 60, 17 * 60))

_YEARLY_BY_DATE, _YEARLY_BY_PLACE, _MONTHLY_BY_DATE, _MONTHLY_BY_PLACE, _WEEKLY, _EVERY_FEW_DAYS = range(2, 8)
_LAST = 4  # as a place in the month
_FIRST_DATE, _LAST_DATE = datetime.date(1984, 1, 1), datetime.date(2149, 12, 31)


class CalendarSet:
    def __init__(self, root: Element) -> None:
        self._elements = {element.text("UID"): element for element in root.all("Calendars", "Calendar")}
        self._read: dict[str, Calendar] = {}
        self.default = self.get(root.text("CalendarUID")) or self.get(next(iter(self._elements), "")) or STANDARD

    def get(self, key: str) -> Calendar | None:
        if key in self._elements and key not in self._read:
            chain = [key]
            while not (element := self._elements[chain[-1]]).flag("IsBaseCalendar"):
                base = element.text("BaseCalendarUID")
                if base not in self._elements or base in chain:
                    break
                chain.append(base)
            calendar = None
            for one in reversed(chain):
                calendar = self._read[one] = self._read.get(one) or self._derive(self._elements[one], calendar)
        return self._read.get(key)

    def _derive(self, element: Element, base: Calendar | None) -> Calendar:
        days = element.all("WeekDays", "WeekDay")
        own = _week(days, (base or STANDARD).week)
        week = tuple(own.get(day, hours) for day, hours in enumerate((base or STANDARD).week))
        dates: dict[datetime.date, Hours] = {}
        for other in element.all("WorkWeeks", "WorkWeek"):
            changed = _week(other.all("WeekDays", "WeekDay") + other.all("WeekDay"), week)
            dates |= {date: changed[date.weekday()] for date in _period(other) if date.weekday() in changed}
        # Newer files repeat their exceptions in the old style, where a recurring one may span all its years.
        exceptions = element.all("Exceptions", "Exception") or [day for day in days if day.text("DayType") == "0"]
        holidays: dict[datetime.date, Hours] = {}
        for exception in sorted(exceptions, key=_precedence):
            holidays |= dict.fromkeys(_dates(exception), _hours(exception, STANDARD.week[0]))
        if base and week == base.week and not dates and not holidays:
            return base
        name = element.label("Name") or element.text("UID")
        return Calendar(name, week, dates | (base.dates if base else {}) | holidays)


def _precedence(exception: Element) -> int:
    """Where two fall on one day, the rarer counts: a single date before a yearly one, and that before a weekly one."""
    by_rarity = (_EVERY_FEW_DAYS, _WEEKLY, _MONTHLY_BY_PLACE, _MONTHLY_BY_DATE, _YEARLY_BY_PLACE, _YEARLY_BY_DATE)
    return by_rarity.index(int(exception.number("Type") or 0)) if _recurs(exception) else len(by_rarity)


def _dates(exception: Element) -> list[datetime.date]:
    dates = _period(exception)
    if not dates or not _recurs(exception):
        return dates
    most = int(exception.number("Occurrences") or 0) if exception.flag("EnteredByOccurrences") else 0
    return list(islice(_recurring(exception, dates), most if most > 0 else None))


def _recurring(exception: Element, dates: list[datetime.date]) -> Iterator[datetime.date]:
    kind, first = exception.number("Type"), dates[0]
    every = max(1, int(exception.number("Period") or 1))
    if kind == _EVERY_FEW_DAYS:
        yield from dates[::every]
    elif kind == _WEEKLY:
        chosen, lead = int(exception.number("DaysOfWeek") or 0), first.isoweekday() % 7  # Weeks begin on Sunday.
        for number, date in enumerate(dates):
            if chosen >> date.isoweekday() % 7 & 1 and (number + lead) // 7 % every == 0:
                yield date
    else:
        is_yearly = kind in (_YEARLY_BY_DATE, _YEARLY_BY_PLACE)
        month = 12 * first.year + (int(exception.number("Month") or 0) % 12 if is_yearly else first.month - 1)
        if not is_yearly and _day_in(exception, month) < first:
            month += 1
        while month // 12 <= dates[-1].year:
            if first <= (date := _day_in(exception, month)) <= dates[-1]:
                yield date
            month += 12 if is_yearly else every


def _recurs(exception: Element) -> bool:
    return (exception.number("Type") or 1) in range(_YEARLY_BY_DATE, _EVERY_FEW_DAYS + 1)


def _day_in(exception: Element, month: int) -> datetime.date:
    """`month` counts from January of the year 0."""
    first = datetime.date(month // 12, month % 12 + 1, 1)
    dates = each_date(first, first + (months.monthrange(first.year, first.month)[1] - 1) * DAY)
    if exception.number("Type") in (_YEARLY_BY_DATE, _MONTHLY_BY_DATE):
        return dates[min(max(int(exception.number("MonthDay") or 1), 1), len(dates)) - 1]
    item, place = int(exception.number("MonthItem") or 0), int(exception.number("MonthPosition") or 0)
    # The items are: any day, a weekday, a day of the weekend, then Sunday to Saturday.
    weekdays = {0: range(7), 1: range(5), 2: (5, 6)}.get(item, [(item - 4) % 7])
    return [date for date in dates if date.weekday() in weekdays][place if 0 <= place < _LAST else -1]


def _period(element: Element) -> list[datetime.date]:
    for period in element.all("TimePeriod"):
        first, last = period.date("FromDate"), period.date("ToDate")
        if first:
            return each_date(max(first, _FIRST_DATE), min(last or first, _LAST_DATE))
    return []


def _week(days: list[Element], usual: tuple[Hours, ...]) -> dict[int, Hours]:
    """By weekday from Monday; the file counts from Sunday."""
    numbers = {(int(number) - 2) % 7: day for day in days if (number := day.number("DayType"))}
    return {number: _hours(day, usual[number] or STANDARD.week[0]) for number, day in numbers.items()}


def _hours(day: Element, default: Hours) -> Hours:
    shifts = [
        shift for shift in day.all("WorkingTimes", "WorkingTime") if shift.text("FromTime") and shift.text("ToTime")
    ]
    if not day.flag("DayWorking", bool(shifts)):
        return ()
    return day_hours((shift.minute_of_day("FromTime"), shift.minute_of_day("ToTime")) for shift in shifts) or default
