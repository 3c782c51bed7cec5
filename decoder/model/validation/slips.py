"""What a valid problem may say, but probably does not mean."""

from collections.abc import Iterator

from decoder.model.network import mode_days
from decoder.model.problem import Problem
from decoder.model.timeline import Timeline
from decoder.model.validation.faults import Fault, KeyPath, each_work, listed, nearest, shown
from decoder.model.validation.feasibility import shortage
from decoder.model.validation.hires import hire_slips
from decoder.model.validation.progress import progress_slips
from decoder.model.validation.resources import highest_limit, passes
from decoder.model.validation.time_slips import time_slips

_MOST_STRAYS = 20
_MOST_MODES = 3


def likely_slips(problem: Problem) -> Iterator[Fault]:
    yield from hire_slips(problem)
    yield from _resource_slips(problem)
    yield from _project_slips(problem)
    yield from _place_slips(problem)
    yield from _unpriced_due_days(problem)
    yield from _mode_slips(problem)
    yield from _id_slips(problem)
    yield from time_slips(problem)
    yield from progress_slips(problem)
    for position, activity in enumerate(problem.activities):
        if not any(unit.quantity for unit in activity.units):
            yield Fault(("activities", position), "has no quantity above 0, so it gives no task")


def _resource_slips(problem: Problem) -> Iterator[Fault]:
    modes = (mode for _, work in each_work(problem) for mode in work.modes)
    used = {name for mode in modes for name, units in mode.demand.items() if units}
    for position, resource in enumerate(problem.resources):
        path = ("resources", position)
        if resource.id not in used:
            yield Fault(path, f"the resource {shown(resource.id)} is unused: no mode demands it")
        if resource.flex and not resource.flex.step and resource.flex.down + resource.flex.up:
            yield Fault((*path, "flex"), "has no step, so the limit is the same at every step")
        if resource.flex and resource.flex.step and not resource.flex.down + resource.flex.up:
            yield Fault((*path, "flex"), "has neither down nor up, so the limit is fixed")
        if not resource.renewable and (resource.pool or resource.travel or resource.idle_rate):
            yield Fault(path, "is not renewable, so its pool, travel and idle_rate have no effect")
        elif resource.capacity is None and (resource.pool or resource.travel or resource.idle_rate):
            yield Fault(path, "has no capacity and only costs, so its pool, travel and idle_rate have no effect")
        if passes(placed := sum(entry.units for entry in resource.at), limit := highest_limit(resource)):
            yield Fault((*path, "at"), f"places {placed:,.10g} units, but no more than {limit:,.10g} will be used")


def _project_slips(problem: Problem) -> Iterator[Fault]:
    used, timeline = {work.project for _, work in each_work(problem)}, Timeline(problem)
    for position, project in enumerate(problem.projects):
        path = ("projects", position)
        if project.id not in used:
            yield Fault(path, "no task or activity belongs to this project")
        if project.due is None and (project.late_cost or project.early_bonus):
            yield Fault(path, "has no due day, so its late_cost and early_bonus have no effect")
        if project.contract_due is not None and not project.assumed:
            yield Fault((*path, "contract_due"), "has no effect unless assumed is true; give the date as due")
        if project.due is not None and timeline.finish_day(project.due) < max(0, timeline.start_day(project.release)):
            yield Fault((*path, "due"), "is before the project may start, so it will be late in every plan")


def _unpriced_due_days(problem: Problem) -> Iterator[Fault]:
    found = [
        position
        for position, project in enumerate(problem.projects)
        if project.due is not None and project.deadline is None and not project.late_cost + project.early_bonus
    ]
    if found:
        others = f" (nor does that of {listed([problem.projects[n].id for n in found[1:]])})" if found[1:] else ""
        remedy = "give it a late cost (late_cost), or make it a deadline"
        yield Fault(("projects", found[0], "due"), f"does not bind{others}, as being late costs nothing; {remedy}")


def _mode_slips(problem: Problem) -> Iterator[Fault]:
    """Work that has no mode that fits is no slip, but a problem with no plan."""
    highest = {r.id: highest_limit(r) for r in problem.resources if r.capacity is not None}
    stocks = {r.id: highest[r.id] for r in problem.resources if not r.renewable and r.id in highest}
    found = []
    for path, work in (entry for entry in each_work(problem) if len(entry[1].modes) > 1):
        shortages = [shortage(mode, mode_days(mode, 1) > 0, highest, stocks) for mode in work.modes]
        for position, name in enumerate(shortages if not all(shortages) else ()):
            if name:
                needs = f"needs {work.modes[position].demand[name]:,.10g} of {shown(name)}"
                message = f"never fits, so it is not used: it {needs}, whose limit is at most {highest[name]:,.10g}"
                found.append(Fault((*path, "modes", position), message))
    yield from found[:_MOST_MODES]
    if len(found) > _MOST_MODES:
        yield Fault((), f"{len(found) - _MOST_MODES:,} more of the modes never fit")


def _id_slips(problem: Problem) -> Iterator[Fault]:
    tables: list[list[tuple[KeyPath, str]]] = [[(path, work.id) for path, work in each_work(problem)]]
    for key in ("resources", "projects", "calendars"):
        tables.append([((key, position), record.id) for position, record in enumerate(getattr(problem, key))])
    for table in tables:
        spellings: dict[str, str] = {}
        for path, name in table:
            if (other := spellings.setdefault(name.strip().casefold(), name)) != name:
                message = f"{shown(other)} and {shown(name)} differ only in case or spaces, and were read as two ids"
                yield Fault(path, f"{message}; if they are one, remove one")


def _place_slips(problem: Problem) -> Iterator[Fault]:
    for position, location in enumerate(problem.locations):
        if location.x is None and location.y:
            yield Fault(("locations", position), "has y but no x, so it has no coordinates")
    known = {unit.location for activity in problem.activities for unit in activity.units}
    known.update(task.location for task in problem.tasks if task.location)
    known.update(resource.pool for resource in problem.resources if resource.pool)
    known.update(entry.location for resource in problem.resources for entry in resource.at)
    known.update(location.id for location in problem.locations)
    spellings: dict[str, str] = {}
    for place in sorted(known):
        if (other := spellings.setdefault("".join(place.casefold().split()), place)) != place:
            yield Fault((), f"{shown(other)} and {shown(place)} are two locations; if they are one, spell them alike")
    strays: dict[str, int] = {}
    for position, row in enumerate(problem.transfers):
        if row.from_ == row.to and (row.days or row.cost):
            yield Fault(("transfers", position), "leads from a location to itself, which always takes nothing")
        for place in (row.from_, row.to):
            if place not in known:
                strays.setdefault(place, position)
    for place, position in list(strays.items())[:_MOST_STRAYS]:
        ending = f"; did you mean {shown(match)}?" if (match := nearest(place, known)) else ""
        yield Fault(("transfers", position), f"no work or pool is at {shown(place)}{ending}")
