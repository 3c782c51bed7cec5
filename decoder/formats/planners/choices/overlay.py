"""Lays the choices over a schedule's problem. A row that fits nothing is warned of, as the schedule moves on."""

from itertools import combinations
from typing import Any, NamedTuple

from decoder.formats.planners.choices import layout
from decoder.formats.planners.choices.matching import matching, plain, position_of
from decoder.formats.planners.choices.modes import add_modes
from decoder.formats.planners.choices.what_if import add_resources, change_tasks
from decoder.formats.planners.choices.workbook import Choices, record
from decoder.formats.planners.schedule import Schedule
from decoder.formats.planners.translation import Translation
from decoder.formats.sheets.book import Spot
from decoder.formats.sheets.columns import Layout
from decoder.formats.sheets.risks import read_risks
from decoder.formats.sheets.units import WorkingTime
from decoder.model.validation.faults import hint, shown

_MOST_FOR_ANY = 500  # locations


def lift_start_constraints(choices: Choices, schedule: Schedule, knows_holds: bool) -> None:
    """The word `ignore` is for getting rid of our own holds, so it does nothing where those can be told apart."""
    word = choices.words[layout.START_CONSTRAINTS]
    if word == layout.IGNORE_ALL or (word == layout.IGNORE and not knows_holds):
        for activity in schedule.activities:
            activity.constraints = [one for one in activity.constraints if one.not_after or one.outranks_links]


class Chosen(NamedTuple):
    """By id: the resources whose limits the choices set, the tasks that they change, and those given a deadline."""

    limits: frozenset[str] = frozenset()
    tasks: frozenset[str] = frozenset()
    deadlines: frozenset[str] = frozenset()


def lay_over(choices: Choices, schedule: Schedule, translation: Translation) -> Chosen:
    data = translation.data
    choices.book.numbers.time = WorkingTime(translation.hours_per_day, len(data["calendars"][0]["workdays"]))
    data.update(choices.book.data)
    new = add_resources(choices, schedule, data)
    given = _update(choices, layout.RESOURCES, data["resources"])
    _update(choices, layout.PROJECTS, data["projects"])
    _locate(choices, schedule, data)
    _add_travel(choices, data)
    tasks = change_tasks(choices, schedule, translation)
    add_modes(choices, schedule, translation)
    data["risks"] = read_risks(choices.book, {own["id"] for own in data["tasks"] + data["resources"]})
    return Chosen(
        limits=frozenset(new | {name for name, keys in given.items() if "capacity" in keys or "flex" in keys}),
        tasks=frozenset(tasks),
        deadlines=frozenset(name for name, keys in tasks.items() if "deadline" in keys),
    )


def routed_resources(data: dict[str, Any]) -> set[str]:
    """Those that the choices may make travel, or pay to wait."""
    served = {row.get("resource") for row in data["transfers"] if row.get("days") or row.get("cost")}
    return {
        own["id"]
        for own in data["resources"]
        if own.get("idle_rate") or own.get("travel") or not served.isdisjoint((None, own["id"]))
    }


def _update(choices: Choices, sheet: Layout, records: list[dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """Returns what the choices give, by id."""
    book, key, rows = choices.book, sheet.name.lower(), list(choices.rows(sheet))
    seen: dict[str, dict[str, Any]] = {}
    for table, row in rows:
        name, description = (table.value(row, column) or "" for column in sheet.columns[:2])
        position, spot = position_of(records, name, description), Spot(table.sheet, row)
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
            if "capacity" in given:
                records[position].pop("away", None)
            records[position] |= given
    return seen


def _locate(choices: Choices, schedule: Schedule, data: dict[str, Any]) -> None:
    places: dict[str, dict[str, Any]] = {}
    for table, row in choices.rows(layout.LOCATIONS):
        if not (name := table.value(row, layout.LOCATIONS.column("id"))):
            continue
        place = places.setdefault(plain(name), {"id": name})
        given = record(table, row, ("locations", list(places).index(plain(name))))
        place |= {key: given[key] for key in ("x", "y") if key in given}
        if given.get("wbs") or given.get("code"):
            if not (found := matching(schedule.activities, given)):
                choices.book.note(Spot(table.sheet, row), f"fits no task in the file, so it puts none at {shown(name)}")
            for position in found:
                data["tasks"][position]["location"] = place["id"]
    data["locations"] = list(places.values())


def _add_travel(choices: Choices, data: dict[str, Any]) -> None:
    places = {plain(place["id"]): place["id"] for place in data["locations"]}
    for resource in data["resources"]:
        if pool := resource.get("pool"):
            resource["pool"] = places.setdefault(plain(pool), pool)
    named: list[dict[str, Any]] = []
    general: list[dict[str, Any]] = []
    for table, row in choices.rows(layout.TRAVEL):
        given, spot = record(table, row, ("transfers", len(named))), Spot(table.sheet, row)
        if "days" not in given and "cost" not in given:
            continue
        ends = [given.get(end, layout.ANY) for end in ("from", "to")]
        if strays := [end for end in ends if end != layout.ANY and plain(end) not in places]:
            ending = hint(strays[0], list(places.values()))
            choices.book.note(spot, f"there is no location {shown(strays[0])}, so the row was left out{ending}")
        elif (name := given.get("resource")) and (position := position_of(data["resources"], name, None)) is None:
            choices.book.note(spot, f"no task in the file has the resource {shown(name)}, so the row was left out")
        elif layout.ANY in ends and len(places) > _MOST_FOR_ANY:
            choices.book.fault(
                spot, f"{layout.ANY} serves up to {_MOST_FOR_ANY} locations; give them coordinates instead"
            )
        else:
            given |= dict(zip(("from", "to"), (places.get(plain(end), end) for end in ends), strict=True))
            given |= {"resource": data["resources"][position]["id"]} if name else {}
            (general if layout.ANY in ends else named).append(given)
    data["transfers"] = named + _for_any(general, named, list(places.values()))


def _for_any(general: list[dict[str, Any]], named: list[dict[str, Any]], places: list[str]) -> list[dict[str, Any]]:
    """A row for each pair that has none yet. A row with one end named goes before one with neither."""
    taken, rows = {(frozenset((row["from"], row["to"])), row.get("resource")) for row in named}, []
    for row in sorted(general, key=lambda row: row["from"] == row["to"]):
        ends = {row["from"], row["to"]} - {layout.ANY}
        for pair in combinations(places, 2):
            if ends <= set(pair) and (key := (frozenset(pair), row.get("resource"))) not in taken:
                taken.add(key)
                rows.append(row | {"from": pair[0], "to": pair[1]})
    return rows
