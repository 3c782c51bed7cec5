"""What a dated problem must have and may not have, and calendars that cannot be worked to."""

import datetime
from collections.abc import Iterator

from decoder.model import limits
from decoder.model.calendars import ELAPSED, DateRange, WorkCalendar, usual_shifts
from decoder.model.problem import Problem
from decoder.model.validation.faults import Fault, KeyPath, each_work, repeats, shown

START = ("calendar", "start")
_CALENDARS = [("calendars",)]


def calendar_faults(problem: Problem) -> Iterator[Fault]:
    if not problem.calendars:
        yield from _undated_faults(problem)
        return
    yield from _dated_faults(problem)
    yield from repeats("the id", ((("calendars", n, "id"), own.id) for n, own in enumerate(problem.calendars)))
    known = dict.fromkeys([*(own.id for own in problem.calendars), ELAPSED])
    for path, name in _named_calendars(problem):
        if name not in known:
            yield Fault(path, f"there is no calendar {shown(name)}", name, known)
    start = problem.calendar.start if problem.calendar else None
    for position, calendar in enumerate(problem.calendars):
        yield from _week_faults(("calendars", position), calendar)
        yield from _day_faults(("calendars", position), calendar, start)


def _named_calendars(problem: Problem) -> Iterator[tuple[KeyPath, str]]:
    for table in ("resources", "projects", "hammocks"):
        yield from (((table, n, "calendar"), r.calendar) for n, r in enumerate(getattr(problem, table)) if r.calendar)
    for path, work in each_work(problem):
        if work.calendar:
            yield (*path, "calendar"), work.calendar
        for position, link in enumerate(work.after):
            if link.calendar:
                yield (*path, "after", position, "calendar"), link.calendar
        for position, mode in enumerate(work.modes):
            if mode.calendar:
                yield (*path, "modes", position, "calendar"), mode.calendar
    for number, measure in enumerate(problem.measures):
        for position, added in enumerate(measure.add):
            if added.calendar:
                yield ("measures", number, "add", position, "calendar"), added.calendar


def _undated_faults(problem: Problem) -> Iterator[Fault]:
    for path, name in _named_calendars(problem):
        message = f"there is no calendar {shown(name)}, as the problem has no calendars; add them, or remove this"
        yield Fault(path, message, rests_on=_CALENDARS)
    for path, work in each_work(problem):
        for position, mode in enumerate(work.modes):
            if mode.hours is not None:
                message = "only a problem with calendars has hours; add a calendar, or give a duration in days"
                yield Fault((*path, "modes", position, "hours"), message, rests_on=_CALENDARS)


def _dated_faults(problem: Problem) -> Iterator[Fault]:
    if "steps_per_day" in problem.model_fields_set:
        yield Fault(("steps_per_day",), "a problem with calendars is planned to the minute; remove steps_per_day")
    if problem.calendar is None:
        yield Fault(START, "is missing, and a problem with calendars needs it; give the date of day 0")
        return
    for key in ("workdays", "holidays"):
        if key in problem.calendar.model_fields_set:
            yield Fault(("calendar", key), f"in a problem with calendars each has its own {key}; move them there")


def _week_faults(path: KeyPath, calendar: WorkCalendar) -> Iterator[Fault]:
    if calendar.id == ELAPSED:
        yield Fault((*path, "id"), f"{ELAPSED!r} is built in, as 24 hours of every day; give this calendar another id")
    week = [(*path, "workdays"), (*path, "hours")]
    for day, shifts in calendar.hours.items() if isinstance(calendar.hours, dict) else ():
        if shifts and day not in calendar.workdays:
            message = f"{day} has shifts but is not one of the workdays; add it there, or remove its shifts"
            yield Fault((*path, "hours", day), message, rests_on=week)
    if not any(usual_shifts(calendar)):
        yield Fault((*path, "hours"), "no workday has a shift; give at least one, such as 08:00-16:00", rests_on=week)


def _day_faults(path: KeyPath, calendar: WorkCalendar, start: datetime.date | None) -> Iterator[Fault]:
    for key in ("holidays", "exceptions"):
        for position, days in enumerate(getattr(calendar, key)):
            place = (*path, key, position)
            first, last = (days.from_, days.last) if isinstance(days, DateRange) else (days, days)
            if last < first:
                yield Fault(place, f"ends on {last}, before it begins on {first}; put the earlier date first")
            elif start and max((last - start).days, (start - first).days) > 365.25 * limits.CALENDAR_YEARS:
                message = f"lies over {limits.CALENDAR_YEARS} years from the start on {start}; check the year"
                yield Fault(place, message, rests_on=[START])
