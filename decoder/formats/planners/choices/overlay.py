"""The choices as a list of changes. A row that fits nothing is warned of, as the schedule moves on."""

from collections.abc import Callable, Collection

from decoder.formats.changes import Change, Data, applied
from decoder.formats.planners.choices import layout
from decoder.formats.planners.choices.matching import position_of
from decoder.formats.planners.choices.modes import mode_changes
from decoder.formats.planners.choices.places import location_changes, travel_changes
from decoder.formats.planners.choices.what_if import new_resource_changes, task_changes
from decoder.formats.planners.choices.workbook import Choices, record
from decoder.formats.planners.schedule import Schedule
from decoder.formats.planners.translation import Translation
from decoder.formats.sheets.book import Spot
from decoder.formats.sheets.columns import Layout
from decoder.formats.sheets.risks import read_risks
from decoder.formats.sheets.units import WorkingTime
from decoder.model.validation.faults import hint, shown


def lifts_start_constraints(choices: Choices, knows_holds: bool) -> bool:
    """The word `ignore` is for getting rid of our own holds, so it does nothing where those can be told apart."""
    word = choices.words[layout.START_CONSTRAINTS]
    return word == layout.IGNORE_ALL or (word == layout.IGNORE and not knows_holds)


def chosen_changes(
    choices: Choices, schedule: Schedule, translation: Translation, begun_our_way: Collection[str]
) -> list[Change]:
    """Those of every sheet but Away, which comes after the limits are chosen."""
    data = translation.data
    choices.book.numbers.time = WorkingTime(translation.hours_per_day, len(data["calendars"][0]["workdays"]))
    # Each sheet may speak of what those before it have added.
    sheets: list[Callable[[Data], list[Change]]] = [
        lambda _: [Change(choices.book.data)],
        lambda data: new_resource_changes(choices, schedule, data),
        lambda data: _resource_changes(choices, data),
        lambda data: _project_changes(choices, data),
        lambda data: location_changes(choices, schedule, data),
        lambda data: travel_changes(choices, schedule, data),
        lambda data: task_changes(choices, schedule, translation, data),
        lambda data: mode_changes(choices, schedule, translation, data, begun_our_way),
        lambda data: _risk_changes(choices, data),
    ]
    changes = []
    for read_sheet in sheets:
        own = read_sheet(data)
        data = applied(data, own)
        changes += own
    return changes


def travelling_resources(data: Data) -> set[str]:
    """Those that the choices may make travel."""
    served = {row.get("resource") for row in data.get("transfers", ()) if row.get("days") or row.get("cost")}
    return {own["id"] for own in data["resources"] if own.get("travel") or not served.isdisjoint((None, own["id"]))}


def crews_chosen(choices: Choices, data: Data) -> dict[str, bool]:
    """By id, for the resources of which the planner says whether they are crews."""
    rows = _filled_in(choices, layout.RESOURCES, data["resources"])
    return {name: given[layout.IS_CREW.key] for name, given in rows.items() if layout.IS_CREW.key in given}


def _resource_changes(choices: Choices, data: Data) -> list[Change]:
    times_away = {resource["id"]: resource.get("away") for resource in data["resources"]}
    changes = []
    for name, given in _filled_in(choices, layout.RESOURCES, data["resources"]).items():
        given.pop(layout.IS_CREW.key, None)
        if "capacity" in given and given["capacity"] is None:
            given["away"] = None
        elif "capacity" in given and choices.book.version < 4 and times_away[name]:
            given["away"] = None
            says = f"in this workbook's format, the limit of {shown(name)} also replaces the file's lower ones"
            choices.book.note(choices.book.draft.source, f"{says}; to keep those, set the format to 4 in Settings")
        changes.append(Change.to("resources", name, given))
    return changes


def _project_changes(choices: Choices, data: Data) -> list[Change]:
    rows = _filled_in(choices, layout.PROJECTS, data["projects"])
    for given in rows.values():
        given.pop(layout.WEIGHT.key, None)
    return [Change.to("projects", name, given) for name, given in rows.items()]


def weights_chosen(choices: Choices, data: Data) -> dict[str, float]:
    """By project: how many times a day of its delay counts."""
    rows = _filled_in(choices, layout.PROJECTS, data["projects"])
    return {name: given[layout.WEIGHT.key] for name, given in rows.items() if layout.WEIGHT.key in given}


def _risk_changes(choices: Choices, data: Data) -> list[Change]:
    known = {own["id"] for own in data["tasks"] + data["resources"]}
    return [Change({"risks": read_risks(choices.book, known)})]


def _filled_in(choices: Choices, sheet: Layout, records: list[Data]) -> dict[str, Data]:
    """What the rows of a sheet give these records, by id."""
    book = choices.book
    key = sheet.name.lower()
    rows = list(choices.rows(sheet))
    seen: dict[str, Data] = {}
    for table, row in rows:
        name, description = (table.value(row, column) or "" for column in sheet.columns[:2])
        position = position_of(records, name, description)
        spot = Spot(table.sheet, row)
        if position is None and sheet is layout.PROJECTS and len(rows) == len(records) == 1:
            position = 0  # Planners rename a project with each update.
            book.note(spot, f"the project {shown(name)} was taken for the file's only one, {shown(records[0]['id'])}")
        if position is None:
            known = [one["id"] for one in records]
            book.note(
                spot,
                f"no task in the file has the {key[:-1]} {shown(name)}, so the row was left out{hint(name, known)}",
            )
        elif given := record(table, row, (key, position)):
            if records[position]["id"] in seen:
                book.fault(spot, f"duplicate: {shown(records[position]['id'])} has a row above; merge the two")
            seen[records[position]["id"]] = given
    return seen
