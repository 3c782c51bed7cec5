"""The choices that change the work itself: tasks' dates and durations, new resources, and times away."""

from decoder.formats.changes import Change, Data
from decoder.formats.planners.choices import layout
from decoder.formats.planners.choices.matching import matching, plain, position_of
from decoder.formats.planners.choices.workbook import Choices, record
from decoder.formats.planners.schedule import Activity, Schedule
from decoder.formats.planners.translation import Translation, scaled_stints
from decoder.formats.sheets.book import Spot
from decoder.model.validation.faults import hint, shown

_FILES_MODE = "1"


def task_changes(choices: Choices, schedule: Schedule, translation: Translation, data: Data) -> list[Change]:
    book = choices.book
    tasks = data["tasks"]
    changed: dict[str, Change] = {}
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
            changed[activity.id] = _task_change(activity, tasks[position], translation.days[activity], given)
    return list(changed.values())


def _task_position(schedule: Schedule, tasks: list[Data], name: str, description: str) -> int | None:
    """In MS Project the id is the row's number, so a name that stands beside it outranks it."""
    by_id = position_of(tasks, name, description)
    if by_id is None or not description or plain(tasks[by_id].get("name", "")) == plain(description):
        return by_id
    by_name = position_of(tasks, "", description)
    return by_name if by_name is not None and schedule.tool != "P6" else by_id


def _task_change(activity: Activity, task: Data, days_in_file: float, given: Data) -> Change:
    """For work under way, the duration is what remains of it, and the earliest date is when it may go on."""
    keys = {"deadline": given["deadline"]} if "deadline" in given else {}
    if activity.actual_start:
        names = {"duration": "remaining", "not_before": "resume"}
        progress = {names[key]: given[key] for key in names if key in given}
        return Change({"tasks": {activity.id: keys}, "progress": {activity.id: progress}})
    if "not_before" in given:
        keys |= {"not_before": given["not_before"], "pin": None}
    if (days := given.get("duration")) is not None:
        # Its crews stay as they are, and are paid for the new time.
        stints = scaled_stints(task["modes"][0], days / days_in_file) if days and days_in_file else None
        keys |= {"start_milestone": None, "modes": {_FILES_MODE: {"hours": None, "duration": days, "during": stints}}}
    return Change.to("tasks", activity.id, keys)


def new_resource_changes(choices: Choices, schedule: Schedule, data: Data) -> list[Change]:
    """A further row of one gives it to more tasks."""
    book = choices.book
    in_file = {plain(resource["id"]) for resource in data["resources"]}
    added: set[str] = set()
    changes = []
    for table, row in choices.rows(layout.NEW_RESOURCES):
        spot = Spot(table.sheet, row)
        rule = record(table, row, ("resources", len(data["resources"]) + len(added)))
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
            added.add(name)
            changes.append(Change.to("resources", name, {"id": name, "capacity": None, "rate": 0, "idle_rate": 0}))
        given = {key: rule[key] for key in ("capacity", "rate", "kind") if rule.get(key) is not None}
        changes.append(Change.to("resources", name, given))
        fitting = [n for n in matching(schedule.activities, rule) if not schedule.activities[n].actual_finish]
        if not fitting:
            book.note(spot, f"fits no open task, so it gives {shown(name)} to none")
        need = {"modes": {_FILES_MODE: {"demand": {name: rule.get("units", 1)}}}}
        changes.append(Change({"tasks": {schedule.activities[position].id: need for position in fitting}}))
    return changes


def absence_changes(choices: Choices, data: Data) -> list[Change]:
    """They come after the limits are chosen, which would otherwise replace them."""
    book = choices.book
    absences: dict[str, list[Data]] = {}
    for table, row in choices.rows(layout.AWAY):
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
            resource = data["resources"][position]
            away = absences.setdefault(resource["id"], list(resource.get("away", [])))
            away.append(table.record(row, layout.AWAY.columns[1:], ("resources", position, "away", len(away))))
    return [Change.to("resources", name, {"away": away}) for name, away in absences.items()]
