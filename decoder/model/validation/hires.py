"""Crews and machines that leave for good, and whether their work fits in the time until then."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from decoder.model import limits
from decoder.model.calendars import Span, merged, overlap, shifts_of_days
from decoder.model.network import Node, mode_ids, stint_ticks, unlinked_nodes
from decoder.model.problem import Problem, Progress, Resource
from decoder.model.timeline import Timeline
from decoder.model.validation.faults import Fault, shown
from decoder.model.validation.resources import highest_limit, passes

HIRE_REMEDY = (
    "keep it for longer or add units (its availability in P6 or MS Project, or its 'away' and 'capacity' in a "
    "problem), or give that work a mode that needs less of it"
)
_MOST_NAMED = 4


class Hire(NamedTuple):
    """A resource until its `last_day`, after which too few of it are left for these `tasks` in any mode.

    `when` is that moment in words.
    `days_there` and `days_of_work` are working days of one unit. The work is that of the thriftiest modes.
    """

    resource: Resource
    last_day: float
    when: str
    units_left: float
    tasks: list[Node]
    days_there: float
    days_of_work: float

    @property
    def is_too_short(self) -> bool:
        """Then no plan exists. Otherwise one may, or links and other resources may prevent it."""
        return self.days_of_work > self.days_there * (1 + limits.FRACTION_TOLERANCE)

    @property
    def facts(self) -> str:
        own = self.resource
        name = _named(own.name, own.id)
        tasks = ", ".join(_named(node.work.name, node.id) for node in self.tasks[:_MOST_NAMED])
        if len(self.tasks) > _MOST_NAMED:
            tasks += f" and {len(self.tasks) - _MOST_NAMED:,} more"
        leaves = f"is down to {self.units_left:,.10g}" if self.units_left else "leaves"
        until_then = "Over all its units, until then" if highest_limit(own) != 1 else "Until then"
        return (
            f"{name} {leaves} for good {self.when}. {until_then} it is there for {_days(self.days_there)}, and has "
            f"{_days(self.days_of_work)} of work that cannot be done later: {tasks}"
        )


class _Need(NamedTuple):
    """The least that an open task needs of a resource, in any of its modes: at once, and as units times ticks."""

    node: Node
    units: float
    work: float


class _Absence(NamedTuple):
    begin: float
    end: float
    units: float


def hire_slips(problem: Problem) -> Iterator[Fault]:
    for hire in ending_hires(problem):
        if hire.is_too_short:
            path = ("resources", problem.resources.index(hire.resource))
            yield Fault(path, f"{hire.facts}. So no plan exists; {HIRE_REMEDY}")


def ending_hires(problem: Problem) -> Iterator[Hire]:
    """For each resource whose leaving sets some work a last date: the date that is hardest to keep."""
    leaving = [own for own in problem.resources if any(row.to is None for row in own.away)]
    if not leaving:
        return
    timeline = Timeline(problem)
    nodes = unlinked_nodes(problem)
    rows = {row.task: row for row in problem.progress}
    for resource in leaving:
        needs = [_need(timeline, node, resource, rows.get(node.id)) for node in nodes if _may_use(node, resource)]
        if hires := list(_hires(timeline, resource, [need for need in needs if need.work])):
            yield max(hires, key=lambda hire: hire.days_of_work - hire.days_there)


def _may_use(node: Node, resource: Resource) -> bool:
    return any(resource.id in mode.demand for mode in node.work.modes)


def _need(timeline: Timeline, node: Node, resource: Resource, row: Progress | None) -> _Need:
    lengths = dict(enumerate(node.lengths))
    if row:
        left = node.remaining or {0: 0}  # Finished work needs nothing.
        lengths = {position: timeline.work_ticks(days, node.calendar_in(position)) for position, days in left.items()}
    elif node.pin and node.pin.mode:
        position = mode_ids(node).index(node.pin.mode)
        lengths = {position: lengths[position]}
    units = []
    works = []
    for position, length in lengths.items():
        demand = node.work.modes[position].demand.get(resource.id, 0)
        if row:  # Started work goes on with what there is.
            demand = min(demand, highest_limit(resource))
        spans = stint_ticks(timeline, node, position, length).get(resource.id, [(0, length)])
        units.append(demand)
        works.append(demand * sum(end - begin for begin, end in spans))
    return _Need(node, min(units), min(works))


def _hires(timeline: Timeline, resource: Resource, needs: list[_Need]) -> Iterator[Hire]:
    limit = highest_limit(resource)
    absences = [
        _Absence(
            begin=0 if row.from_ is None else timeline.start_tick(row.from_),
            end=math.inf if row.to is None else timeline.finish_tick(row.to),
            units=limit if row.units is None else row.units,
        )
        for row in resource.away
    ]
    for_good = [absence for absence in absences if absence.end == math.inf]
    for end in sorted({int(absence.begin) for absence in for_good}):
        left = max(0, limit - sum(absence.units for absence in for_good if absence.begin <= end))
        if not (bound := [need for need in needs if passes(need.units, left)]):
            continue
        begin = max(timeline.as_of, min(need.node.earliest for need in bound))
        modes = [(need.node, mode) for need in bound for mode in need.node.work.modes]
        calendars = list(dict.fromkeys(mode.calendar or node.calendar for node, mode in modes))
        own_calendar = None if any(mode.calendar for _, mode in modes) else resource.calendar
        shifts = _working_time(timeline, calendars, own_calendar, begin, end)
        per_day = timeline.work_ticks_per_day(calendars[0])
        yield Hire(
            resource=resource,
            last_day=end / timeline.ticks_per_day,
            when=_when(timeline, end),
            units_left=left,
            tasks=[need.node for need in bound],
            days_there=_units_times_ticks(limit, absences, shifts) / per_day,
            days_of_work=sum(need.work for need in bound) / per_day,
        )


def _working_time(timeline: Timeline, of_tasks: list[str | None], own: str | None, begin: int, end: int) -> list[Span]:
    """The ticks between these two in which any of the tasks' calendars works, and the resource's `own` too."""
    spans = [(begin, end)] if begin < end else []
    if not (timeline.dated and timeline.origin and spans):
        return spans
    origin = timeline.origin.date()
    days = range(begin // timeline.ticks_per_day - 1, end // timeline.ticks_per_day + 1)
    for names in (of_tasks, [own] if own else of_tasks):
        shifts = (shift for name in names if name for shift in shifts_of_days(timeline.calendars[name], origin, days))
        spans = overlap(spans, merged(sorted(shifts)))
    return spans


def _units_times_ticks(limit: float, absences: list[_Absence], shifts: list[Span]) -> float:
    """What there is of a resource in these shifts."""
    returning = defaultdict[float, float](float, {-math.inf: 0, math.inf: 0})
    for begin, end, units in absences:
        if begin < end:
            returning[begin] -= units
            returning[end] += units
    total = 0.0
    there = limit
    for since, until in pairwise(sorted(returning)):
        there += returning[since]
        total += max(0, there) * sum(max(0, min(end, until) - max(begin, since)) for begin, end in shifts)
    return total


def _named(name: str, key: str) -> str:
    return shown(key) if name in ("", key) else f"{shown(name)} ({key})"


def _when(timeline: Timeline, tick: int) -> str:
    day = tick / timeline.ticks_per_day
    return f"on {timeline.start_at(day):%Y-%m-%d at %H:%M}" if timeline.has_dates(abs(day)) else f"on day {day:,.10g}"


def _days(days: float) -> str:
    return "1 day" if days == 1 else f"{round(days, 2):,.10g} days"
