"""Counts and times that are past the limits."""

import math
from collections.abc import Iterator

from decoder.model import limits
from decoder.model.network import Node, mode_days
from decoder.model.problem import Activity, Problem
from decoder.model.timeline import Timeline
from decoder.model.validation.calendars import START
from decoder.model.validation.faults import Fault, KeyPath, each_work
from decoder.model.validation.overlaps import Overlaps
from decoder.model.validation.windows import each_moment

_DUE_DAYS = ("due", "contract_due")


def count_faults(problem: Problem) -> Iterator[Fault]:
    counts = [(1, len(task.modes)) for task in problem.tasks]
    counts += [(sum(unit.quantity > 0 for unit in a.units), len(a.modes)) for a in problem.activities]
    tasks, choices = sum(units for units, _ in counts), sum(units * modes for units, modes in counts)
    if not tasks:
        yield Fault((), "there is no work to plan; add tasks, or activities with a quantity above 0")
    if tasks > limits.TASKS:
        yield Fault((), f"there are {tasks:,} tasks and the limit is {limits.TASKS:,}; split the portfolio")
    elif choices > limits.TASK_MODES:
        yield Fault((), f"the tasks have {choices:,} modes in all and the limit is {limits.TASK_MODES:,}; remove some")


def span_faults(problem: Problem) -> Iterator[Fault]:
    timeline = Timeline(problem)
    per_day = timeline.ticks_per_day
    remedy = "check the number" + ("" if timeline.dated else ", or lower steps_per_day")
    for path, days in _spans(problem):
        if abs(days) * per_day > limits.SPAN_STEPS - 1:
            yield Fault(path, f"a time of {days:,.6g} days is too long: {_limit(limits.SPAN_STEPS, per_day)}; {remedy}")
    for path, moment in each_moment(problem):
        # People write the year 9999 for "never". A due day is only ever a price.
        most = limits.FAR_STEPS if path[-1] in ("deadline", "from", "to") else limits.SPAN_STEPS
        if path[-1] not in _DUE_DAYS and abs(days := timeline.start_day(moment)) * per_day > most - 1:
            yield Fault(
                path, f"{days:,.6g} days from day 0 is too long: {_limit(most, per_day)}; {remedy}", rests_on=[START]
            )


def _limit(steps: int, per_day: int) -> str:
    return f"the limit is under {steps:,} steps, at {per_day:,} a day"


def horizon_faults(problem: Problem, nodes: list[Node]) -> Iterator[Fault]:
    """No decoded plan is longer than all its tasks, lags and moves end to end, after the last fixed moment."""
    overlaps = Overlaps(problem)
    timeline = overlaps.timeline
    delays = (moment for path, moment in each_moment(problem) if path[-1] not in (*_DUE_DAYS, "deadline"))
    horizon = max([0, *map(timeline.start_tick, delays)]) + len(nodes) * _longest_move(problem, overlaps)
    if timeline.dated:
        horizon += 366 * limits.CALENDAR_YEARS * timeline.ticks_per_day  # Every day until then may be a holiday.
    for node in nodes:
        rest = max([0, *(timeline.work_ticks(days, node.calendar_in(n)) for n, days in node.remaining.items())])
        if timeline.dated:
            horizon += max(overlaps.longest_of_mode(node, mode, max(rest, n)) for mode, n in enumerate(node.lengths))
            lags = ((max(abs(arc.lag), abs(arc.max_lag or 0)), frozenset([arc.calendar])) for arc in node.arcs)
            horizon += max([0, *(overlaps.longest(lag, calendar) for lag, calendar in lags if lag)])
        else:
            horizon += max(rest, *node.lengths) + max([0, *(arc.lag for arc in node.arcs)])
    if horizon >= limits.HORIZON_STEPS:
        remedy = "and calendars that seldom work" if timeline.dated else "or lower steps_per_day"
        yield Fault(
            (),
            f"all the work, lags and travel end to end take {horizon:,} steps and the limit of this time horizon is "
            f"{limits.HORIZON_STEPS:,}; check the longest times, {remedy}",
        )


def _longest_move(problem: Problem, overlaps: Overlaps) -> int:
    days, timeline = max((days for _, days in _travels(problem)), default=0), overlaps.timeline
    journeys = 2 if any(resource.off_hire or resource.away for resource in problem.resources) else 1
    calendars = {timeline.default_calendar, *(resource.calendar for resource in problem.resources if resource.calendar)}
    return journeys * max(overlaps.longest(timeline.work_ticks(days, name), frozenset([name])) for name in calendars)


def _spans(problem: Problem) -> Iterator[tuple[KeyPath, float]]:
    """In days of 24 hours where it matters, which no calendar's day exceeds."""
    yield from _travels(problem)
    for position, measure in enumerate(problem.measures):
        yield from ((("measures", position, "add", n, "lag"), link.lag) for n, link in enumerate(measure.add))
    yield from (
        (("progress", n, "remaining"), row.remaining) for n, row in enumerate(problem.progress) if row.remaining
    )
    for path, work in each_work(problem):
        for position, link in enumerate(work.after):
            if link.lag:
                yield (*path, "after", position, "lag"), link.lag
            if link.max_lag:
                yield (*path, "after", position, "max_lag"), link.max_lag
        quantity = max((unit.quantity for unit in work.units), default=0) if isinstance(work, Activity) else 0
        for position, mode in enumerate(work.modes):
            key = "hours" if mode.hours else "productivity" if mode.productivity else "duration"
            yield (*path, "modes", position, key), mode_days(mode, quantity, 24)
            for name, stints in mode.during.items():
                yield (*path, "modes", position, "during", name), max(stint.from_ + stint.days for stint in stints)


def _travels(problem: Problem) -> Iterator[tuple[KeyPath, float]]:
    for position, row in enumerate(problem.transfers):
        yield ("transfers", position, "days"), row.days
    points = [(place.x, place.y) for place in problem.locations if place.x is not None]
    diagonal = math.hypot(*(max(axis) - min(axis) for axis in zip(*points, strict=True)))
    for position, resource in enumerate(problem.resources):
        if resource.travel:
            yield ("resources", position, "travel", "days"), resource.travel.days * diagonal
