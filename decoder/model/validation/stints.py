"""Stints that lie outside their task, or are of a resource that cannot come and go for nothing."""

from collections.abc import Iterator

from decoder.model.network import Node, mode_days
from decoder.model.problem import Mode, Problem, Resource, pooled_resources
from decoder.model.timeline import Timeline
from decoder.model.validation.faults import Fault, KeyPath, each_work, shown
from decoder.model.validation.travel import places_visited

_NOISE = 1e-6


def stint_faults(problem: Problem, nodes: list[Node]) -> Iterator[Fault]:
    if not (pooled := pooled_resources(problem)):
        return
    timeline = Timeline(problem)
    visited = places_visited(problem, nodes)
    obstacles = {own.id: _obstacle(problem, own, visited[own.id]) for own in problem.resources if own.id in pooled}
    calendars = {node.work.id: node.calendar for node in nodes}
    for path, work in each_work(problem):
        for position, mode in enumerate(work.modes):
            hours_per_day = timeline.work_ticks_per_day(mode.calendar or calendars.get(work.id)) / 60
            for name in mode.during:
                place = (*path, "modes", position, "during", name)
                if obstacle := obstacles.pop(name, None):  # Once is enough for a resource.
                    yield Fault(place, f"{shown(name)} cannot serve for a part of a task, as it {obstacle}")
                yield from _misplaced(place, mode, name, hours_per_day)


def _misplaced(place: KeyPath, mode: Mode, name: str, hours_per_day: float) -> Iterator[Fault]:
    if name not in mode.demand:
        message = f"the mode has no demand for {shown(name)}; give its units there, or remove this"
        yield Fault(place, message, rests_on=[(*place[:-2], "demand")])
    if mode.duration is None and mode.hours is None:  # Its units differ in length, and each takes what fits.
        return
    days = mode_days(mode, 0, hours_per_day)
    for position, stint in enumerate(mode.during[name]):
        if (end := stint.from_ + stint.days) > days + _NOISE:
            yield Fault(
                (*place, position),
                f"ends after {end:.6g} working days, but the mode takes {days:.6g}; shorten it, or begin it sooner",
                rests_on=[place[:-2]],
            )


def _obstacle(problem: Problem, resource: Resource, places: set[str]) -> str:
    """Why its units must be followed from task to task, with the remedy. Empty if they need not be."""
    if not resource.renewable:
        return "is a stock that is used up; remove `during`"
    if resource.capacity is None:
        return ""
    if resource.away and (resource.rate if resource.idle_rate is None else resource.idle_rate):
        return "is paid to wait, and is away at times; set its idle_rate to 0, or split the task"
    places = places | {resource.pool or "", *(position.location for position in resource.at)}
    rows = (row for row in problem.transfers if row.resource in (None, resource.id) and {row.from_, row.to} <= places)
    if any(trip and (trip.days or trip.cost) for trip in (resource.travel, *rows)):
        return "travels; remove its travel, or split the task"
    return ""
