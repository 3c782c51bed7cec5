"""The content of new elements of MS Project's XML, for a new file and for a copy alike."""

from datetime import date, datetime

from decoder.formats.planners import fitting
from decoder.formats.planners.calendars import DAY, Calendar, Hours, clock
from decoder.formats.planners.fields import decimal
from decoder.formats.planners.xml_tree import Content

Children = list[tuple[str, Content]]


def children(**fields: Content | float | datetime | None) -> Children:
    """Those that have a value."""

    def text(value: Content | float | datetime) -> Content:
        if isinstance(value, datetime):
            return value.isoformat()
        return decimal(value) if isinstance(value, int | float) else value

    return [(tag, text(value)) for tag, value in fields.items() if value is not None]


def calendar_element(calendar: Calendar, key: int) -> Children:
    week = [("WeekDay", children(DayType=day + 1) + _day(calendar.week[day - 1])) for day in range(7)]
    exceptions = [("Exception", _exception(*run)) for run in calendar.runs()]
    name = fitting.calendar_name(calendar)[:51]
    return children(UID=key, Name=name, IsBaseCalendar=True, BaseCalendarUID=-1, WeekDays=week, Exceptions=exceptions)


def _exception(first: date, last: date, hours: Hours) -> Children:
    period = children(FromDate=f"{first}T00:00:00", ToDate=f"{last}T23:59:00")
    days = (last - first) // DAY + 1
    return children(EnteredByOccurrences=False, TimePeriod=period, Occurrences=days, Type=1) + _day(hours)


def _day(hours: Hours) -> Children:
    shifts = [
        ("WorkingTime", children(FromTime=f"{clock(start)}:00", ToTime=f"{clock(end)}:00")) for start, end in hours
    ]
    return children(DayWorking=bool(hours), WorkingTimes=shifts)
