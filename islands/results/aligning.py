"""Two problems' data in the same terms, so that a new name or a later start is one difference, not one a task."""

import datetime
from collections.abc import Callable
from typing import Any, NamedTuple

from decoder.model.matching import same_projects, same_tasks, with_gone
from decoder.model.validation.review import given_data
from islands.slip.versions import Source

Data = dict[str, Any]
Ids = dict[str, str]  # the present id, by the earlier one


class Aligned(NamedTuple):
    """`before` has the ids of `after`. `new_ids` has those that have changed, by the key of their list."""

    before: Data
    after: Data
    new_ids: dict[str, Ids]


def aligned(before: Source, after: Source) -> Aligned:
    old = _data(before)
    new = _data(after)
    matched = same_tasks(before.work.problem, after.work.problem)
    ids = {
        "projects": same_projects(before.work.problem, after.work.problem, matched),
        "tasks": with_gone(matched, _ids(old, "tasks"), _ids(new, "tasks")),
        "resources": _namesakes(old, new, "resources", lambda entry: entry.get("name")),
        "hammocks": _namesakes(old, new, "hammocks", lambda entry: entry.get("name")),
        "calendars": _namesakes(old, new, "calendars", lambda entry: repr(entry | {"id": ""})),
    }
    _drop_project_names_that_are_ids(old, new, ids["projects"])
    _rename(old, ids)
    if _ids(old, "calendars")[:1] != _ids(new, "calendars")[:1] and "calendars" in old.keys() & new.keys():
        _state_calendars(old)
        _state_calendars(new)
    _keep_unlike_days(old, new)
    if before.is_imported and after.is_imported:
        _allow_for_the_reader(old, new)

    new_ids = {}
    for key in ("projects", "tasks", "resources", "calendars"):  # Hammocks are rows that move with the tasks' rows.
        present = set(_ids(new, key))
        new_ids[key] = {was: now for was, now in ids[key].items() if now in present and _bare(was) != _bare(now)}
    return Aligned(old, new, new_ids)


def _data(source: Source) -> Data:
    """Without the dates that a reader gives to tasks only because nothing may start before the status date."""
    data: Data = given_data(source.work.problem) | {"out_of_sequence": source.work.problem.out_of_sequence}
    for task, node in zip(data.get("tasks", []), source.work.nodes, strict=False):
        if source.is_imported and "not_before" in task and source.floors(node).not_before is None:
            del task["not_before"]
    if source.is_imported:
        _drop_what_steers(data)
    return data


def _drop_what_steers(data: Data) -> None:
    """The days on which a reader would like tasks to stay, and projects to end, follow from the rest."""
    for task in data.get("tasks", []):
        if stay := task.pop("stay", None):
            data["move_cost"] = stay.get("cost")
    for project in data.get("projects", []):
        if project.pop("assumed", False):
            project["due"] = project.pop("contract_due", None)
            project.pop("late_cost", None)


def _ids(data: Data, key: str) -> list[str]:
    return [entry["id"] for entry in data.get(key, [])]


def _bare(name: str) -> str:
    """A new `PROJECT:` in front of a task's id is told with the project."""
    return name.rpartition(":")[2]


def _namesakes(old: Data, new: Data, key: str, mark: Callable[[Data], str | None]) -> Ids:
    """Entries go by their mark where only one on each side has it, and else by their id."""
    marks = [[mark(entry) for entry in data.get(key, [])] for data in (old, new)]
    old_ids = _ids(old, key)
    new_ids = _ids(new, key)
    ids = {}
    for name, own in zip(old_ids, marks[0], strict=True):
        if own and marks[0].count(own) == marks[1].count(own) == 1:
            ids[name] = new_ids[marks[1].index(own)]
    free = set(new_ids) - set(ids.values())
    ids |= {name: name for name in old_ids if name not in ids and name in free}
    return with_gone(ids, old_ids, new_ids)


def _drop_project_names_that_are_ids(old: Data, new: Data, ids: Ids) -> None:
    """A project's name may only repeat its id, and the problem's that of its one project."""
    projects = {project["id"]: project for project in new.get("projects", [])}
    for was in old.get("projects", []):
        if now := projects.get(ids.get(was["id"], was["id"])):
            if old.get("name") == was.get("name", was["id"]) and new.get("name") == now.get("name", now["id"]):
                old["name"] = new["name"]
            if was.get("name") == was["id"] and now.get("name") == now["id"]:
                was["name"] = now["name"]


def _rename(data: Data, ids: dict[str, Ids]) -> None:
    def rename(entry: Data, key: str, kind: str) -> None:
        match entry.get(key):
            case str(name):
                entry[key] = ids[kind].get(name, name)
            case list(names):
                entry[key] = [ids[kind].get(name, name) for name in names]
            case dict(table):
                entry[key] = {ids[kind].get(name, name): value for name, value in table.items()}

    for kind in ids:
        for entry in data.get(kind, []):
            rename(entry, "id", kind)
    for entry in (*data.get("projects", []), *data.get("resources", []), *data.get("hammocks", [])):
        rename(entry, "calendar", "calendars")
        rename(entry, "from", "tasks")
        rename(entry, "to", "tasks")
    for work in (*data.get("tasks", []), *data.get("activities", [])):
        rename(work, "project", "projects")
        rename(work, "calendar", "calendars")
        for link in work.get("after", []):
            rename(link, "id", "tasks")
            rename(link, "calendar", "calendars")
        for mode in work["modes"]:
            rename(mode, "demand", "resources")
            rename(mode, "during", "resources")
    for row in data.get("progress", []):
        rename(row, "task", "tasks")
    for risk in data.get("risks", []):
        rename(risk, "tasks", "tasks")
        rename(risk, "resources", "resources")


def _allow_for_the_reader(old: Data, new: Data) -> None:
    """It leaves out a constraint that cannot be met, and no longer calls a task that has begun a start milestone."""
    present = {task["id"]: task for task in new["tasks"]}
    begun = {row["task"] for data in (old, new) for row in data.get("progress", [])}
    for was in old["tasks"]:
        now = present.get(was["id"], {})
        for task in (was, now):
            if was["id"] in begun:
                task.pop("start_milestone", None)
            elif "deadline" in was or "deadline" in now:
                task.setdefault("deadline", "none that can be met")


def _state_calendars(data: Data) -> None:
    """Where another calendar has become the default, leaving it out no longer means the same."""
    of_projects = {project["id"]: project.get("calendar") for project in data.get("projects", [])}
    for work in (*data.get("tasks", []), *data.get("activities", [])):
        work.setdefault("calendar", of_projects.get(work.get("project")) or data["calendars"][0]["id"])


def _keep_unlike_days(old: Data, new: Data) -> None:
    """Of each calendar's holidays and exceptions: those that the other side lacks, and that are not long past."""
    if "calendars" not in old.keys() & new.keys():
        return
    start = min(data["calendar"]["start"] for data in (old, new))
    present = {calendar["id"]: calendar for calendar in new["calendars"]}
    for was in old["calendars"]:
        now = present.get(was["id"], {})
        for key in ("holidays", "exceptions"):
            shared = [days for days in was.get(key, []) if days in now.get(key, [])]
            for calendar in (was, now):
                own = [days for days in calendar.get(key, []) if days not in shared and _last_day(days) >= start]
                calendar[key] = own or None


def _last_day(days: Any) -> datetime.date:
    if isinstance(days, datetime.date):
        return days
    table = days if isinstance(days, dict) else days.model_dump(by_alias=True)
    return datetime.date.fromisoformat(str(table.get("to") or table["from"]))
