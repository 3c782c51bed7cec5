"""What the writers of new files share: a schedule fitted to what a tool can say."""

import itertools
import re
from collections.abc import Callable, Iterable
from datetime import datetime

from decoder.formats.planners.calendars import ELAPSED, Calendar
from decoder.formats.planners.limits import Period
from decoder.formats.planners.schedule import Activity, Dates, Link, Names, Resource, Schedule, Stint

ADDED_CALENDAR = "islands: "  # begins its name

_CURRENCIES = {
    "$": "USD",
    "£": "GBP",
    "€": "EUR",
    "¥": "JPY",
    "₹": "INR",
    "₩": "KRW",
    "₽": "RUB",
    "R$": "BRL",
    "zł": "PLN",
}


def currency_named(label: str) -> str:
    """Its code, where the label is one or is a sign that we know."""
    return _CURRENCIES.get(label.strip(), label.strip().upper())


def currency_code(schedule: Schedule) -> str:
    """The tools need one of three letters."""
    label = schedule.currency.strip()
    if re.fullmatch("[A-Za-z]{3}", label):
        return label.upper()
    schedule.count(
        "currencies that have no code of three letters (written as USD)", bool(label and label not in _CURRENCIES)
    )
    return _CURRENCIES.get(label, "USD")


def short_ids(schedule: Schedule, ids: list[str], length: int) -> list[str]:
    """Those that are too long are cut, and end in a number that keeps them apart."""
    taken = {name for name in ids if len(name) <= length}
    numbers = itertools.count(1)
    short = []
    for name in ids:
        if len(name) > length:
            schedule.count(f"ids of over {length} characters (cut)")
            candidates = (f"{name[: length - 1 - len(str(number))]}~{number}" for number in numbers)
            short.append(next(candidate for candidate in candidates if candidate not in taken))
        else:
            short.append(name)
    return short


def calendar_keys(schedule: Schedule) -> dict[Calendar, int]:
    """From 1, which is the default."""
    used = dict.fromkeys([schedule.calendar, *(activity.calendar for activity in schedule.activities)])
    return {calendar: key for key, calendar in enumerate(used, 1)}


def calendar_name(calendar: Calendar) -> str:
    return "24 hours" if calendar is ELAPSED else calendar.name


def added_calendar_name(calendar: Calendar, taken: Iterable[str]) -> str:
    """For a calendar that we add to a planner's file. It is short enough for both tools."""
    return Names(*taken).unique(f"{ADDED_CALENDAR}{calendar_name(calendar)[:36]}".strip())


def day_minutes(calendar: Calendar) -> int:
    return round(calendar.week_minutes / max(1, sum(map(bool, calendar.week))))


def lag_on(schedule: Schedule, link: Link, calendar_of: Callable[[Link], Calendar]) -> int:
    """The lag that, on the calendar which the tool will use, runs out no later at the planned dates."""
    calendar, source = calendar_of(link), link.edges[0]
    if not link.lag or calendar.works_like(link.calendar):
        return link.lag
    schedule.count("lags on a calendar that the tool cannot use for them (converted at the planned dates)")
    assert link.earlier.planned
    moment = link.earlier.actual(source) or link.earlier.planned[source]
    return longest_lag(calendar, moment, link.calendar.after(moment, link.lag))


def longest_lag(calendar: Calendar, since: datetime, until: datetime) -> int:
    """The most minutes of work that, counted from one moment, run out by the other."""
    lag = calendar.between(since, until)
    while calendar.after(since, lag) > until:
        lag -= 1
    return lag


def limits_of(schedule: Schedule, resource: Resource) -> list[Period]:
    """The tools have a limit for everything. Where there is none, they get one that cannot be reached."""
    if resource.limits:
        return resource.limits
    shares = (one for activity in schedule.activities for one in activity.assignments if one.resource is resource)
    return [Period(schedule.start, max(1, sum(one.units for one in shares)))]


def whole_dates(activity: Activity) -> Dates:
    """From its actual start, if it has one."""
    assert activity.planned
    return activity.actual_start or activity.planned[0], activity.planned[1]


def stint_dates(activity: Activity, stint: Stint) -> Dates:
    assert activity.planned
    calendar = activity.calendar
    start = activity.planned[0]
    return calendar.next_start(calendar.after(start, stint.begin)), calendar.after(start, stint.end)


def share_left(activity: Activity) -> float:
    if activity.actual_finish:
        return 0
    return activity.remaining / activity.duration if activity.duration else 1
