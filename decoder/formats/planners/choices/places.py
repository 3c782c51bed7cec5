"""The sheets Locations and Travel: where the work is, and what it takes to get there."""

from itertools import combinations

from decoder.formats.changes import Change, Data
from decoder.formats.planners.choices import layout
from decoder.formats.planners.choices.matching import matching, plain, position_of
from decoder.formats.planners.choices.workbook import Choices, record
from decoder.formats.planners.schedule import Schedule
from decoder.formats.sheets.book import Spot
from decoder.model.validation.faults import hint, shown

_MOST_FOR_ANY = 500  # locations


def location_changes(choices: Choices, schedule: Schedule, data: Data) -> list[Change]:
    """The sites of a portfolio are locations already."""
    places = {plain(site["id"]): dict(site) for site in data.get("locations", ())}
    tasks: dict[str, Data] = {}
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
                tasks[schedule.activities[position].id] = {"location": place["id"]}
    return [Change({"locations": list(places.values()), "tasks": tasks})]


def travel_changes(choices: Choices, schedule: Schedule, data: Data) -> list[Change]:
    places = {plain(place["id"]): place["id"] for place in data["locations"]}
    sites = _sites_by_project(schedule)
    pools = {}
    for resource in data["resources"]:
        if pool := resource.get("pool"):
            pools[resource["id"]] = {"pool": places.setdefault(plain(pool), pool)}
    named: list[Data] = []
    general: list[Data] = []
    for table, row in choices.rows(layout.TRAVEL):
        given, spot = record(table, row, ("transfers", len(named))), Spot(table.sheet, row)
        if "days" not in given and "cost" not in given:
            continue
        ends = [given.get(end, layout.ANY) for end in ("from", "to")]
        ends = [end if plain(end) in places else sites.get(plain(end), end) for end in ends]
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
    transfers = named + _for_any(general, named, list(places.values()))
    if sites:
        transfers = _for_those_that_move(transfers, data)
    return [Change({"resources": pools, "transfers": transfers})]


def _sites_by_project(schedule: Schedule) -> dict[str, str]:
    """A site may be named by the id of one of its projects."""
    projects = dict.fromkeys(one.project for one in schedule.activities)
    return {plain(project.id): project.site for project in projects if project.site}


def _for_those_that_move(rows: list[Data], data: Data) -> list[Data]:
    """Each row for all resources, as a row for each crew that works in several places. The others then never travel."""
    places = {own["id"]: {own.get("pool")} for own in data["resources"] if own.get("renewable", True)}
    for task in data["tasks"]:
        for name in places.keys() & task["modes"][0]["demand"].keys():
            places[name].add(task.get("location"))
    by_distance = {own["id"] for own in data["resources"] if own.get("travel")}
    movers = [name for name, own in places.items() if len(own - {None}) > 1 and name not in by_distance]
    own_rows = [row for row in rows if "resource" in row]
    taken = {(frozenset((row["from"], row["to"])), row["resource"]) for row in own_rows}
    general = [row for row in rows if "resource" not in row]
    each = [row | {"resource": name} for name in movers for row in general]
    each = [row for row in each if (frozenset((row["from"], row["to"])), row["resource"]) not in taken]
    return own_rows + each + (general if by_distance else [])


def _for_any(general: list[Data], named: list[Data], places: list[str]) -> list[Data]:
    """A row for each pair that has none yet. A row with one end named goes before one with neither."""
    taken, rows = {(frozenset((row["from"], row["to"])), row.get("resource")) for row in named}, []
    for row in sorted(general, key=lambda row: row["from"] == row["to"]):
        ends = {row["from"], row["to"]} - {layout.ANY}
        for pair in combinations(places, 2):
            if ends <= set(pair) and (key := (frozenset(pair), row.get("resource"))) not in taken:
                taken.add(key)
                rows.append(row | {"from": pair[0], "to": pair[1]})
    return rows
