"""Ids that are given twice or never, and keys that contradict each other."""

from collections.abc import Iterator

from decoder.model.network import mode_id, unit_id
from decoder.model.problem import Activity, Problem, Task
from decoder.model.validation.faults import Fault, KeyPath, each_work, repeats, shown

_LENGTHS = {"duration": "a duration", "hours": "hours", "productivity": "a productivity"}


def reference_faults(problem: Problem) -> Iterator[Fault]:
    for table in ("locations", "resources", "projects"):
        yield from repeats("the id", (((table, n, "id"), row.id) for n, row in enumerate(getattr(problem, table))))
    resources = dict.fromkeys(resource.id for resource in problem.resources)
    projects = dict.fromkeys(project.id for project in problem.projects)
    yield from _transfer_faults(problem, resources)
    for path, work in each_work(problem):
        if work.project is not None and work.project not in projects:
            yield Fault((*path, "project"), f"there is no project {shown(work.project)}", work.project, projects)
        yield from _mode_faults(path, work, resources)
        if isinstance(work, Activity) and work.kind == "linear" and work.order == "any":
            yield Fault((*path, "order"), "linear work is in fixed order; make the order 'fixed' or the kind 'block'")


def work_id_faults(problem: Problem) -> Iterator[Fault]:
    """Tasks, activities and units share one space of ids."""
    names = [((*path, "id"), work.id) for path, work in each_work(problem)]
    for position, activity in enumerate(problem.activities):
        places = [(("activities", position, "units", n, "location"), u.location) for n, u in enumerate(activity.units)]
        yield from repeats("the location", places)
    units: dict[tuple[str, str], KeyPath] = {
        (activity.id, unit.location): ("activities", position, "units", n, "location")
        for position, activity in enumerate(problem.activities)
        for n, unit in enumerate(activity.units)
        if unit.quantity > 0
    }
    yield from repeats("the id", names + [(path, unit_id(*unit)) for unit, path in units.items()])


def linkable_ids(problem: Problem) -> dict[str, None]:
    units = (unit_id(a.id, unit.location) for a in problem.activities for unit in a.units if unit.quantity > 0)
    return dict.fromkeys([*(work.id for _, work in each_work(problem)), *units])


def link_faults(problem: Problem) -> Iterator[Fault]:
    known = linkable_ids(problem)
    idle = {unit_id(a.id, unit.location) for a in problem.activities for unit in a.units if unit.quantity == 0}
    for path, work in each_work(problem):
        for position, link in enumerate(work.after):
            if link.id in known:
                continue
            place = (*path, "after", position)
            if link.id in idle:
                yield Fault(place, f"{shown(link.id)} has a quantity of 0, so it is no task; link to another unit")
            else:
                yield Fault(place, f"there is no task, activity or unit {shown(link.id)}", link.id, known)


def hammock_faults(problem: Problem) -> Iterator[Fault]:
    """Hammocks, and the tasks' keys."""
    yield from repeats("the key", ((("tasks", n, "key"), own.key) for n, own in enumerate(problem.tasks) if own.key))
    yield from repeats("the id", ((("hammocks", n, "id"), own.id) for n, own in enumerate(problem.hammocks)))
    known = linkable_ids(problem) if problem.hammocks else {}
    idle = {activity.id for activity in problem.activities if not any(unit.quantity for unit in activity.units)}
    for position, hammock in enumerate(problem.hammocks):
        for key, names in (("from", hammock.from_), ("to", hammock.to)):
            place = ("hammocks", position, key)
            for name in names:
                if name in idle:
                    yield Fault(place, f"{shown(name)} has no quantity above 0, so it has no dates; name other work")
                elif name not in known:
                    yield Fault(place, f"there is no task, activity or unit {shown(name)}", name, known)


def _unknown_resource(path: KeyPath, name: str, resources: dict[str, None]) -> Fault:
    return Fault(path, f"there is no resource {shown(name)}", name, resources)


def _transfer_faults(problem: Problem, resources: dict[str, None]) -> Iterator[Fault]:
    seen: dict[tuple[str | None, str, str], tuple[float, float]] = {}
    for position, row in enumerate(problem.transfers):
        if row.resource is not None and row.resource not in resources:
            yield _unknown_resource(("transfers", position, "resource"), row.resource, resources)
        if seen.setdefault((row.resource, row.from_, row.to), (row.days, row.cost)) != (row.days, row.cost):
            pair = f"from {shown(row.from_)} to {shown(row.to)}"
            yield Fault(("transfers", position), f"duplicate: travel {pair} is given twice, differently; remove one")


def _mode_faults(path: KeyPath, work: Task | Activity, resources: dict[str, None]) -> Iterator[Fault]:
    if len(work.modes) > 1:
        names = (((*path, "modes", n, "id"), mode_id(mode, n)) for n, mode in enumerate(work.modes))
        yield from repeats("the mode id", names)
    for position, mode in enumerate(work.modes):
        place = (*path, "modes", position)
        lengths = [words for key, words in _LENGTHS.items() if getattr(mode, key) is not None]
        if mode.productivity is not None and isinstance(work, Task):
            yield Fault((*place, "productivity"), "a task has no quantity; give a duration, or make it an activity")
        elif len(lengths) > 1:
            yield Fault(place, f"has both {lengths[0]} and {lengths[1]}; remove one")
        elif not lengths:
            yield Fault(place, "needs a duration" + (" or a productivity" if isinstance(work, Activity) else ""))
        for name in mode.demand:
            if name not in resources:
                yield _unknown_resource((*place, "demand", name), name, resources)
