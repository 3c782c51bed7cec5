"""A calendar with more working time: a further day in the week, or longer days."""

import datetime
from collections import Counter

from decoder.formats.planners.calendars import DAY, Calendar, Hours, day_hours
from decoder.model.weekdays import DAY_MINUTES

_USUAL_WEEK = 5  # days. A week of no more gets a further day, and any other gets longer days.
_FURTHER_MINUTES = 120
_LONGEST_DAY = 12 * 60  # that is offered unasked


def with_more_hours(calendar: Calendar, days_a_week: float | None, hours_a_day: float | None) -> Calendar | None:
    """As the planner asks, or else as is usual. None if it then works no more than it did."""
    days = sum(map(bool, calendar.week))
    if not days:
        return None
    usual_day, _ = Counter(filter(None, calendar.week)).most_common(1)[0]
    minutes = _minutes(usual_day)
    if days_a_week is None and hours_a_day is None:
        days_a_week = days + 1 if days <= _USUAL_WEEK else days
        hours_a_day = None if days <= _USUAL_WEEK else min(minutes + _FURTHER_MINUTES, _LONGEST_DAY) / 60

    longer = calendar
    words = []
    for _ in range(days, round(days_a_week or days)):
        longer = _with_a_further_day(longer, calendar, usual_day)
        words = [f"{round(days_a_week or days)}-day week"]
    if hours_a_day and (further := round(60 * hours_a_day) - minutes) > 0:
        week = tuple(_longer(hours, further) for hours in longer.week)
        longer = Calendar("", week, {date: _longer(hours, further) for date, hours in longer.dates.items()})
        words.append(f"{hours_a_day:.3g}-hour days")
    return Calendar(f"{', '.join(words)} ({calendar.name})", longer.week, longer.dates) if words else None


def _minutes(hours: Hours) -> int:
    return sum(end - start for start, end in hours)


def _with_a_further_day(calendar: Calendar, original: Calendar, hours: Hours) -> Calendar:
    """It is the first day of the weekend. A weekend that a holiday lengthens stays free."""
    week = list(calendar.week)
    resting = [day for day in (5, 6, 4, 3, 2, 1, 0) if not week[day]]
    added = next((day for day in resting if week[day - 1]), resting[0])
    week[added] = hours

    dates = dict(calendar.dates)
    for holiday in (date for date, worked in original.unusual if not worked):
        for step in (DAY, -DAY):
            date: datetime.date = holiday + step
            while not original.week[date.weekday()]:
                dates.setdefault(date, ())
                date += step
    return Calendar("", tuple(week), dates)


def _longer(hours: Hours, minutes: int) -> Hours:
    """At the end of the day and, if that reaches midnight, at its beginning."""
    if not hours:
        return hours
    first, last = hours[0][0], hours[-1][1]
    later = min(minutes, DAY_MINUTES - last)
    spans = [*hours, (last, last + later), (max(0, first - (minutes - later)), first)]
    return day_hours(span for span in spans if span[0] < span[1])
