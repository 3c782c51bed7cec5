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


def location_changes(choices: Choices, schedule: Schedule) -> list[Change]:
    places: dict[str, Data] = {}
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


def travel_changes(choices: Choices, data: Data) -> list[Change]:
    places = {plain(place["id"]): place["id"] for place in data["locations"]}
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
    return [Change({"resources": pools, "transfers": transfers})]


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
