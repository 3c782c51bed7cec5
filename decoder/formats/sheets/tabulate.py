"""Lays a problem's data out as sheets, in such a way that reading them gives the same problem."""

import datetime
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from decoder.errors import InputError
from decoder.formats.sheets import dated_layout, layout, live_layout, measure_layout
from decoder.formats.sheets.assembly import named_places
from decoder.formats.sheets.book import NO_SHIFTS
from decoder.formats.sheets.columns import Column, Layout
from decoder.formats.sheets.grid import LIST_HEADINGS, may_head_no_location
from decoder.formats.sheets.headings import heading_of, unique_folds
from decoder.formats.sheets.links import links_text
from decoder.formats.sheets.names import group_cell, name_cell, quoted
from decoder.formats.sheets.risks import TARGETS
from decoder.formats.sheets.sheet import fold
from decoder.model import limits
from decoder.model.network import unit_id

_Record = dict[str, Any]
_LONGEST_CELL = 30_000
_WIDEST_GRID = 200
_TEXT = ("name", "label", "group", "shifts", "links")
_RESERVED = {
    spelling
    for one in (layout.QUANTITIES, layout.MODES, layout.LINKS, layout.TASKS, layout.TRANSFERS, layout.LOCATIONS)
    for column in one.columns[: one.required]
    for spelling in column.spellings
} | {"duration", "productivity", *LIST_HEADINGS}


@dataclass
class Page:
    """A sheet to write. Its cells are text, numbers and dates."""

    name: str
    rows: list[list[object]] = field(default_factory=list)
    headers: set[int] = field(default_factory=set)
    notes: dict[tuple[int, int], str] = field(default_factory=dict)
    text_columns: set[int] = field(default_factory=set)

    def add_header(self, headings: list[tuple[str, str]]) -> None:
        if not self.headers:
            self.notes.update(((len(self.rows), column), note) for column, (_, note) in enumerate(headings))
        self.headers.add(len(self.rows))
        self.rows.append([heading for heading, _ in headings])

    def widths(self) -> list[int]:
        widths = [10] * max(map(len, self.rows))
        for cells in self.rows[:200]:
            for column, cell in enumerate(cells):
                widths[column] = min(50, max(widths[column], len(str(cell)) + 3))
        return widths


def tabulate(data: _Record) -> list[Page]:
    """In the layout of the data's format, so that the release that knew no other can still read format 1."""
    version = data["format"]
    after, link_rows = _links(data)
    tasks, activities = ([w | {"after": after[w["id"]]} for w in data.get(key, ())] for key in ("tasks", "activities"))
    plain = (layout.RESOURCES, layout.PROJECTS, layout.LOCATIONS, layout.TRANSFERS)
    holidays = [{"from": date} for date in data.get("calendar", {}).get("holidays", ())]
    pages = [
        _settings(data),
        _table(layout.ACTIVITIES, activities, version),
        _quantities(data),
        _table(layout.TASKS, tasks, version),
        _modes(activities + tasks, [resource["id"] for resource in data.get("resources", ())], version),
        *(_table(one, data.get(one.name.lower(), []), version) for one in plain),
        _table(layout.HOLIDAYS, holidays + _entries(data, "calendars", "holidays", "calendar"), version),
        *([_table(layout.LINKS, link_rows, version)] if link_rows or version > 1 else []),
        *(
            _table(one, rows, version)
            for one, rows in (_dated_rows(data) | _live_rows(data) | _measure_rows(data)).items()
            if one.since <= version
        ),
    ]
    _require_few_cells(sum(len(page.rows) * len(page.widths()) for page in pages))
    return pages


def _links(data: _Record) -> tuple[dict[str, str], list[_Record]]:
    """Each work's cell `after`; and rows of the sheet Links for the work whose links a cell cannot hold."""
    works = [*data.get("tasks", ()), *data.get("activities", ())]
    known = {work["id"] for work in works}
    known.update(unit_id(work["id"], unit["location"]) for work in works for unit in work.get("units", ()))
    cells: dict[str, str] = {}
    rows: list[_Record] = []
    for work in works:
        links = [{"id": link} if isinstance(link, str) else link for link in work.get("after", ())]
        cells[work["id"]] = links_text(links, known)
        if len(cells[work["id"]]) > _LONGEST_CELL or any(link.keys() - {"id", "type", "lag"} for link in links):
            cells[work["id"]] = ""
            rows += (link | {"work": work["id"], "after": links_text([{"id": link["id"]}], known)} for link in links)
    return cells, rows


def _entries(data: _Record, table: str, key: str, owner: str) -> list[_Record]:
    """The lists that a table's records hold, as rows that name their record."""
    return [
        (entry if isinstance(entry, dict) else {"from": entry}) | {owner: record["id"]}
        for record in data.get(table, ())
        for entry in record.get(key, ())
    ]


def _dated_rows(data: _Record) -> dict[Layout, list[_Record]]:
    calendars = [
        own | own["hours"] | {"hours": None} if isinstance(own.get("hours"), dict) else own
        for own in data.get("calendars", ())
    ]
    holders = [(task["id"], task) for task in data.get("tasks", ())]
    holders += ((unit_id(a["id"], unit["location"]), unit) for a in data.get("activities", ()) for unit in a["units"])
    return {
        dated_layout.CALENDARS: calendars,
        dated_layout.EXCEPTIONS: _entries(data, "calendars", "exceptions", "calendar"),
        dated_layout.PINS: [holder["pin"] | {"task": name} for name, holder in holders if "pin" in holder],
        dated_layout.PROGRESS: data.get("progress", []),
        dated_layout.AWAY: _entries(data, "resources", "away", "resource"),
        dated_layout.POSITIONS: _entries(data, "resources", "at", "resource"),
    }


def _live_rows(data: _Record) -> dict[Layout, list[_Record]]:
    stints = [
        stint | {"work": work["id"], "resource": resource, "mode": mode.get("id", str(position + 1))}
        for work in (*data.get("activities", ()), *data.get("tasks", ()))
        for position, mode in enumerate(work["modes"])
        for resource, own in mode.get("during", {}).items()
        for stint in own
    ]
    hammocks = [own | {key: _ids_cell(own[key]) for key in ("from", "to")} for own in data.get("hammocks", ())]
    risks = list(map(_risk_row, data.get("risks", ())))
    return {live_layout.DURING: stints, live_layout.HAMMOCKS: hammocks, live_layout.RISKS: risks}


def _measure_rows(data: _Record) -> dict[Layout, list[_Record]]:
    measures = [
        own | {"at_most": own["at_most"] | {"tasks": _ids_cell(own["at_most"]["tasks"])}} if "at_most" in own else own
        for own in data.get("measures", ())
    ]
    links = [
        link | {"measure": own["id"], "change": change}
        for own in measures
        for change in measure_layout.LINK_CHANGES
        for link in own.get(change, ())
    ]
    return {measure_layout.MEASURES: measures, measure_layout.MEASURE_LINKS: links}


def _risk_row(risk: _Record) -> _Record:
    effect = "factor" if "factor" in risk else "days"
    targets = {key: _ids_cell(risk[key]) for key in TARGETS if key in risk}
    return risk | {"effect": effect} | risk[effect] | targets


def _ids_cell(ids: list[str]) -> str:
    """Several are in quotes, so that together they cannot pass for one."""
    text = name_cell(ids[0]) if len(ids) == 1 and not re.search("[;,\n]", ids[0]) else "; ".join(map(quoted, ids))
    if len(text) > _LONGEST_CELL:
        raise InputError(f"a list of {len(ids):,} names is more than a cell can hold; write JSON instead")
    return text


def _require_few_cells(cells: int) -> None:
    if cells > limits.CELLS:
        raise InputError(f"as sheets this problem has over {limits.CELLS:,} cells, the limit; write JSON instead")


def _name(name: str) -> str:
    """In quotes where a row or a column with this name could pass for a header."""
    return quoted(name) if heading_of(name) in _RESERVED else name_cell(name)


def _cell(record: _Record, column: Column) -> object:
    outer, _, inner = column.key.rpartition(".")
    value = (record.get(outer, {}) if outer else record).get(inner)
    if value is None:
        # An empty `flex` or `off_hire` would otherwise leave no trace.
        return 0 if column.key in ("flex.step", "off_hire.cost") and outer in record else ""
    match column.kind:
        case "switch":
            return "yes" if value else "no"
        case "date" | "moment" if isinstance(value, str):
            return _date_cell(value)
        case "name" | "label":
            return " ".join(value) if isinstance(value, list) else _name(value)
        case "group":
            return group_cell(value)
        case "shifts":
            return ", ".join(value) or NO_SHIFTS
    return value


def _date_cell(text: str) -> object:
    """A date cell cannot tell midnight from a date alone, which may mean the day's end."""
    if "T" not in text:
        return datetime.date.fromisoformat(text)
    return text if text.endswith("T00:00") or text < "1901" else datetime.datetime.fromisoformat(text)


def _table(table: Layout, records: list[_Record], version: int) -> Page:
    columns = [column for column in table.columns if column.since <= version]
    page = Page(table.name, text_columns={n for n, column in enumerate(columns) if column.kind in _TEXT})
    page.add_header([(f"{c.heading} ({c.unit})" if c.unit else c.heading, c.note) for c in columns])
    page.rows += ([_cell(record, column) for column in columns] for record in records)
    return page


def _settings(data: _Record) -> Page:
    page = _table(layout.SETTINGS, [], data["format"])
    page.text_columns = {0}
    for setting in (setting for setting in layout.SETTING_ROWS if setting.since <= data["format"]):
        page.notes[len(page.rows), 0] = setting.note
        page.rows.append([setting.heading, _cell(data, setting)])
    return page


def _modes(works: list[_Record], resources: list[str], version: int) -> Page:
    modes = [mode | {"work": work["id"]} for work in works for mode in work["modes"]]
    _require_few_cells(len(modes) * len(resources))
    page = _table(layout.MODES, modes, version)
    for name in resources:
        page.notes[0, len(page.rows[0])] = layout.DEMAND_NOTE
        is_heading = any(heading_of(name) in column.spellings for column in layout.MODES.columns)
        page.rows[0].append(quoted(name) if is_heading else name_cell(name))
    for row, mode in zip(page.rows[1:], modes, strict=True):
        row += (mode.get("demand", {}).get(name, "") for name in resources)
    return page


def _quantities(data: _Record) -> Page:
    page = Page(layout.QUANTITIES.name, text_columns={0})
    activity, location, _ = layout.QUANTITIES.columns
    named = named_places(data)
    folded = unique_folds(named)

    def heading(place: str) -> tuple[str, str]:
        is_mistakable = place not in named and (fold(place) in folded or may_head_no_location(place))
        return quoted(place) if is_mistakable else _name(place), location.note

    for places, lines in _grids(data.get("activities", [])) or [([], [])]:
        page.rows += [[]] if page.rows else []
        page.add_header([(activity.heading, activity.note), *map(heading, places)])
        page.rows += ([_name(name), *(units.get(place, "") for place in places)] for name, units in lines)
    return page


def _grids(activities: list[_Record]) -> list[tuple[list[str], list[tuple[str, dict[str, float]]]]]:
    """Neighbouring activities share a grid where the locations of one are among the other's, in the same order."""
    grids: list[tuple[list[str], list[tuple[str, dict[str, float]]]]] = []
    for name, units in _grid_lines(activities):
        if grids and _runs_within(grids[-1][0], list(units)):
            grids[-1][0][:] = units
        elif not grids or not _runs_within(list(units), grids[-1][0]):
            grids.append((list(units), []))
        grids[-1][1].append((name, units))
    return grids


def _grid_lines(activities: list[_Record]) -> Iterator[tuple[str, dict[str, float]]]:
    for activity in activities:
        units = [(unit["location"], unit.get("quantity", 1)) for unit in activity["units"]]
        for first in range(0, len(units) or 1, _WIDEST_GRID):
            yield activity["id"], dict(units[first : first + _WIDEST_GRID])


def _runs_within(some: list[str], others: list[str]) -> bool:
    remaining = iter(others)
    return all(place in remaining for place in some)
