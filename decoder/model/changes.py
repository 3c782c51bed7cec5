"""The ids of the changes that a plan can make to a problem as it stands, and the problem without some of them.

A change is a measure, a task in another mode than its own, or a limit that is raised. What stands before the first
colon of its id is its *kind*.
"""

from collections.abc import Collection, Iterator
from typing import Any

from decoder.errors import InputError
from decoder.messages import Option, at
from decoder.model.network import mode_id, unit_id
from decoder.model.problem import Activity, Problem, Task
from decoder.model.public import Problem as PublicProblem
from decoder.model.validation.faults import hint, shown
from decoder.model.validation.review import checked, given_data

LIMIT = "limit"


def mode_change(mode: str, task: str) -> str:
    return f"{mode}:{task}"


def limit_change(resource: str) -> str:
    return f"{LIMIT}:{resource}"


def kind_of(change: str) -> str:
    return change.partition(":")[0]


def without(problem: Problem, asked: Collection[str], carried: Collection[str] = ()) -> Problem:
    """Each name is a change, a kind, or a task whose other modes all go. InputError if one that is `asked` is none.

    Those `carried` were ruled out in an earlier run, and may be gone since.
    """
    known = dict.fromkeys(name for names in _all_names(problem) for name in names)
    as_ids = {name: name if name in known else "-".join(name.lower().split()) for name in (*asked, *carried)}
    struck = set(as_ids.values())
    for name in asked:
        if as_ids[name] not in known and name not in carried:
            remedy = "Copy an id from the column 'change' that `islands pick` gives, or name a kind, such as more-hours"
            raise InputError(
                at(Option("without", name), f"there is no change {shown(name)}{hint(name, known)}. {remedy}.")
            )

    data = given_data(problem)
    data["measures"] = [own for own in data.get("measures", []) if struck.isdisjoint(_names(own["id"]))]
    for resource in data.get("resources", []):
        if "flex" in resource and not struck.isdisjoint(_names(limit_change(resource["id"]))):
            resource["flex"].pop("up", None)
    begun_in = {row.task: row.mode for row in problem.progress}
    works: list[Task | Activity] = [*problem.tasks, *problem.activities]
    for work, keys in zip(works, [*data.get("tasks", []), *data.get("activities", [])], strict=True):
        gone = {position for position, names in _mode_names(work, begun_in) if not struck.isdisjoint(names)}
        if gone:
            keys["modes"] = _modes_left(keys["modes"], gone)
    return checked(data, PublicProblem)


def _modes_left(modes: list[dict[str, Any]], gone: Collection[int]) -> list[dict[str, Any]]:
    """A mode with no id goes by its position, which must not change."""
    return [{"id": str(position + 1)} | mode for position, mode in enumerate(modes) if position not in gone]


def _names(change: str) -> list[str]:
    return [change, kind_of(change)]


def _all_names(problem: Problem) -> Iterator[list[str]]:
    """For each change: all that rules it out."""
    yield from (_names(measure.id) for measure in problem.measures)
    yield from (_names(limit_change(own.id)) for own in problem.resources if own.flex and own.flex.up)
    begun_in = {row.task: row.mode for row in problem.progress}
    works: list[Task | Activity] = [*problem.tasks, *problem.activities]
    for work in works:
        yield from (names for _, names in _mode_names(work, begun_in))


def _mode_names(work: Task | Activity, begun_in: dict[str, str | None]) -> Iterator[tuple[int, list[str]]]:
    """Of each mode but the first, and those that work has begun in or is pinned to. Units share theirs."""
    pins = [work.pin] if isinstance(work, Task) else [unit.pin for unit in work.units]
    tasks = [work.id] if isinstance(work, Task) else [unit_id(work.id, unit.location) for unit in work.units]
    fixed = {begun_in.get(task) for task in tasks} | {pin.mode for pin in pins if pin}
    for position, mode in enumerate(work.modes):
        if position and (name := mode_id(mode, position)) not in fixed:
            yield position, [name, work.id, *(mode_change(name, task) for task in {work.id, *tasks})]
