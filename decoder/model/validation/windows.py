"""Moments that have no day, and windows, pins and ranges that contradict themselves.

Whether a deadline, a pin or a maximal lag can be met is for the search to say.
"""

import datetime
from collections.abc import Iterator

from decoder.model.network import mode_id, unit_id
from decoder.model.problem import Activity, Pin, Problem, Task
from decoder.model.timeline import Timeline
from decoder.model.validation.calendars import START
from decoder.model.validation.faults import Fault, KeyPath, each_work, shown
from decoder.model.values import Moment, moment_text


def each_moment(problem: Problem) -> Iterator[tuple[KeyPath, Moment]]:
    """Every day or date that the problem gives, other than day 0."""
    holders: list[tuple[KeyPath, object, tuple[str, ...]]] = [((), problem, ("as_of",))]
    of_a_project = ("release", "due", "contract_due", "deadline")
    holders += ((("projects", n), one, of_a_project) for n, one in enumerate(problem.projects))
    holders += ((("tasks", n, "stay"), one.stay, ("start",)) for n, one in enumerate(problem.tasks) if one.stay)
    holders += ((("progress", n), row, ("start", "finish", "resume")) for n, row in enumerate(problem.progress))
    for position, resource in enumerate(problem.resources):
        holders += ((("resources", position, "away", n), row, ("from_", "to")) for n, row in enumerate(resource.away))
    for path, work in each_work(problem):
        if work.not_before or work.deadline:
            holders.append((path, work, ("not_before", "deadline")))
        holders += ((place, pin, ("start",)) for place, _, pin in each_pin(path, work))
    for path, holder, keys in holders:
        yield from (((*path, key.rstrip("_")), moment) for key in keys if (moment := getattr(holder, key)))


def each_pin(path: KeyPath, work: Task | Activity) -> list[tuple[KeyPath, str | None, Pin]]:
    """Each with its task's id, or None on a unit that has no work."""
    if isinstance(work, Task):
        return [((*path, "pin"), work.id, work.pin)] if work.pin else []
    return [
        ((*path, "units", n, "pin"), unit_id(work.id, unit.location) if unit.quantity else None, unit.pin)
        for n, unit in enumerate(work.units)
        if unit.pin
    ]


def is_reversed(timeline: Timeline, start: Moment, finish: Moment) -> bool:
    """Two dates are compared as dates, since a whole weekend is one moment in working days."""
    if not isinstance(start, datetime.date) or not isinstance(finish, datetime.date):
        is_unknown = not timeline.origin and (isinstance(start, datetime.date) or isinstance(finish, datetime.date))
        return not is_unknown and timeline.finish_day(finish) < timeline.start_day(start)
    return on_the_clock(finish, datetime.time.max) < on_the_clock(start, datetime.time.min)


def on_the_clock(date: datetime.date, default: datetime.time) -> datetime.datetime:
    return date if isinstance(date, datetime.datetime) else datetime.datetime.combine(date, default)


def moment_shown(moment: Moment) -> str:
    return moment_text(moment) if isinstance(moment, datetime.date) else f"day {moment:,.10g}"


def window_faults(problem: Problem) -> Iterator[Fault]:
    if problem.calendar is None and not problem.calendars:
        for path, moment in each_moment(problem):
            if isinstance(moment, datetime.date):
                message = "is a date, but no date is given for day 0; add calendar.start, or give a number of days"
                yield Fault(path, message, rests_on=[START])
    yield from _away_faults(problem)
    begun = {row.task for row in problem.progress}
    for path, work in each_work(problem):
        yield from _pin_faults(path, work, begun)
        for position, link in enumerate(work.after):
            if link.max_lag is not None and link.max_lag < link.lag:
                place = (*path, "after", position)
                message = f"{link.max_lag:,.10g} is below the lag of {link.lag:,.10g}; raise it, or lower the lag"
                yield Fault((*place, "max_lag"), message, rests_on=[place])


def unknown_mode(path: KeyPath, work: Task | Activity, name: str | None, work_path: KeyPath) -> Iterator[Fault]:
    if name is not None and name not in (known := [mode_id(mode, n) for n, mode in enumerate(work.modes)]):
        yield Fault(path, f"{shown(work.id)} has no mode {shown(name)}", name, known, [(*work_path, "modes")])


def _away_faults(problem: Problem) -> Iterator[Fault]:
    timeline = Timeline(problem)
    for position, resource in enumerate(problem.resources):
        for n, row in enumerate(resource.away):
            if row.from_ is not None and row.to is not None and is_reversed(timeline, row.from_, row.to):
                yield Fault(
                    ("resources", position, "away", n),
                    f"ends at {moment_shown(row.to)}, before it begins at {moment_shown(row.from_)}; "
                    "put the earlier one first",
                    rests_on=[START],
                )


def _pin_faults(path: KeyPath, work: Task | Activity, begun: set[str]) -> Iterator[Fault]:
    first: str | None = None
    for place, task, pin in each_pin(path, work):
        if faults := list(unknown_mode((*place, "mode"), work, pin.mode, path)):
            yield from faults
        elif isinstance(work, Activity) and work.same_mode and pin.mode and task and task not in begun:
            first = first or pin.mode
            if pin.mode != first:
                yield Fault(
                    (*place, "mode"),
                    f"pins the mode {shown(pin.mode)} where another unit pins {shown(first)}, but all must take the "
                    "same; pin one mode, or remove same_mode",
                )
