"""The choices that change the work itself: tasks' dates and durations, new resources, and times away."""

from typing import Any

from decoder.formats.planners.choices import layout
from decoder.formats.planners.choices.matching import matching, plain, position_of
from decoder.formats.planners.choices.workbook import Choices, record
from decoder.formats.planners.schedule import Activity, Schedule
from decoder.formats.planners.translation import Translation
from decoder.formats.sheets.book import Spot
from decoder.model.validation.faults import hint, shown

Data = dict[str, Any]


def change_tasks(choices: Choices, schedule: Schedule, translation: Translation) -> dict[str, Data]:
    """Returns what the choices give, by task id."""
    book = choices.book
    tasks = translation.data["tasks"]
    changed: dict[str, Data] = {}
    for table, row in choices.rows(layout.TASKS):
        name, description = (table.value(row, column) or "" for column in layout.TASKS.columns[:2])
        spot = Spot(table.sheet, row)
        if (position := _task_position(schedule, tasks, name, description)) is None:
            book.fault(spot, f"the file has no task {shown(name)}{hint(name, [task['id'] for task in tasks])}")
            continue
        activity = schedule.activities[position]
        given = record(table, row, ("tasks", position))
        if activity.id in changed:
            book.fault(spot, f"duplicate: {shown(activity.id)} has a row above; merge the two")
        elif activity.actual_finish:
            book.note(spot, f"{shown(activity.id)} is finished, so the row was left out")
        elif given.get("duration", 0) < 0:
            book.fault(table.spot(row, layout.TASKS.column("duration")), "must be 0 or more days")
        elif given:
            changed[activity.id] = given
            _change_task(translation, activity, tasks[position], given)
    return changed


def _task_position(schedule: Schedule, tasks: list[Data], name: str, description: str) -> int | None:
    """In MS Project the id is the row's number, so a name that stands beside it outranks it."""
    by_id = position_of(tasks, name, description)
    if by_id is None or not description or plain(tasks[by_id].get("name", "")) == plain(description):
        return by_id
    by_name = position_of(tasks, "", description)
    return by_name if by_name is not None and schedule.tool != "P6" else by_id


def _change_task(translation: Translation, activity: Activity, task: Data, given: Data) -> None:
    if "duration" in given:
        translation.set_remaining(activity, given["duration"])
    if "deadline" in given:
        task["deadline"] = given["deadline"]
    if "not_before" in given and activity.actual_start:
        translation.progress_of(activity)["resume"] = given["not_before"]
    elif "not_before" in given:
        task["not_before"] = given["not_before"]
        task.pop("pin", None)


def add_resources(choices: Choices, schedule: Schedule, data: Data) -> set[str]:
    """Returns their ids. A further row of one gives it to more tasks."""
    book = choices.book
    in_file = {plain(resource["id"]) for resource in data["resources"]}
    added: dict[str, Data] = {}
    for table, row in choices.rows(layout.NEW_RESOURCES):
        spot = Spot(table.sheet, row)
        rule = record(table, row, ("resources", len(data["resources"])))
        if not (name := rule.get("id")):
            continue
        if plain(name) in in_file:
            book.fault(
                spot, f"the file has a resource {shown(name)}; change it in the sheet Resources, or give another id"
            )
            continue
        if rule.keys().isdisjoint(layout.MATCHING_KEYS):
            book.fault(
                spot, f"does not say which tasks need {shown(name)}; fill in 'name contains', 'WBS', 'code' or 'task'"
            )
            continue
        if name not in added:
            added[name] = {"id": name, "rate": 0, "idle_rate": 0}
            data["resources"].append(added[name])
        added[name] |= {key: rule[key] for key in ("capacity", "rate", "kind") if rule.get(key) is not None}
        fitting = [n for n in matching(schedule.activities, rule) if not schedule.activities[n].actual_finish]
        if not fitting:
            book.note(spot, f"fits no open task, so it gives {shown(name)} to none")
        for position in fitting:
            data["tasks"][position]["modes"][0]["demand"][name] = rule.get("units", 1)
    return set(added)


def add_absences(choices: Choices, data: Data) -> bool:
    """Says whether there were any. They come after the limits are chosen, which would otherwise replace them."""
    book = choices.book
    rows = list(choices.rows(layout.AWAY))
    for table, row in rows:
        name = table.value(row, layout.AWAY.column("resource")) or ""
        spot = Spot(table.sheet, row)
        if (position := position_of(data["resources"], name, None)) is None:
            known = [resource["id"] for resource in data["resources"]]
            book.note(
                spot, f"no task in the file has the resource {shown(name)}, so the row was left out{hint(name, known)}"
            )
        elif data["resources"][position].get("capacity") is None:
            book.fault(
                spot, f"{shown(name)} has no limit, so none of it can be away; give it one in the sheet Resources"
            )
        else:
            away = data["resources"][position].setdefault("away", [])
            away.append(table.record(row, layout.AWAY.columns[1:], ("resources", position, "away", len(away))))
    return bool(rows)
