"""Tasks and activities, with their quantities, modes and links."""

from collections.abc import Collection
from typing import Any

from decoder.formats.sheets import layout
from decoder.formats.sheets.book import Book, Spot, put
from decoder.formats.sheets.columns import Layout
from decoder.formats.sheets.exports.layout import TASK_COLUMNS
from decoder.formats.sheets.exports.outline import Entry, read_outline
from decoder.formats.sheets.grid import Grid
from decoder.formats.sheets.headings import find_header, headings_in
from decoder.formats.sheets.links import LinkReader, read_link_type
from decoder.formats.sheets.resources import demand_measure
from decoder.formats.sheets.sheet import Sheet, is_blank
from decoder.formats.sheets.table import Table, open_table
from decoder.model.network import unit_id
from decoder.model.validation.faults import MOST_LISTED, KeyPath, hint, shown

_Record = dict[str, Any]
_MODE_COLUMNS = layout.MODES.columns[1:]
_TIME_COLUMNS = [column for column in _MODE_COLUMNS if column.key in ("duration", "hours", "productivity")]
# The path of rows that can be linked to, but are not in the problem.
_NO_TASK = "summaries"


class WorkReader:
    def __init__(self, book: Book) -> None:
        self.book = book
        self.resources = {record["id"]: demand_measure(record) for record in book.data["resources"] if "id" in record}
        self.works: dict[str, tuple[KeyPath, _Record]] = {}
        self.link_cells: list[tuple[KeyPath, _Record, Spot]] = []
        self.linkable: set[str] = set()

    def read_list(self, key: str, plain: Layout) -> tuple[Table | None, list[Entry]]:
        """A sheet with a column of durations or productivities gives each row's first mode too."""
        records = self.book.data[key] = []
        if (table := self._open_list(plain)) is None:
            return None, []
        entries = read_outline(table) if plain is layout.TASKS else [Entry(row) for row in table.rows()]
        mode_cells = [at for column, at in table.columns.items() if column in _MODE_COLUMNS] + [*table.demands.values()]
        after = plain.column("after")
        for entry in entries:
            row, path = entry.row, (key, len(records)) if entry.is_task else (_NO_TASK, entry.row)
            work: _Record = table.record(row, plain.columns, path) | {"after": [], "modes": []}
            entry.path, entry.work = path, work
            records += [work] if entry.is_task else []
            if "id" in work:
                self._register(path, work)
            self.link_cells.append((path, work, table.spot(row, after)))
            if not all(is_blank(table.sheet.cell(row, at)) for at in mode_cells):
                self._add_mode(table, row, path, work)
        return table, entries

    def _open_list(self, plain: Layout) -> Table | None:
        columns = plain.columns + (TASK_COLUMNS if plain is layout.TASKS else ())
        wide = plain._replace(columns=columns + _MODE_COLUMNS)
        if (sheet := self.book.sheets.get(plain.name)) and (header := find_header(sheet, wide.columns, 1)) is not None:
            times = {name for column in _TIME_COLUMNS if column.since <= self.book.version for name in column.spellings}
            if times.isdisjoint(headings_in(sheet, header)):
                return open_table(self.book, plain._replace(columns=columns))
        return open_table(self.book, wide, self.resources)

    def _register(self, path: KeyPath, work: _Record) -> None:
        """A task's id outranks the same text on a summary row, where it may be only a title."""
        if work["id"] not in self.works or self.works[work["id"]][0][0] == _NO_TASK != path[0]:
            self.works[work["id"]] = path, work

    def read_modes(self) -> None:
        if table := open_table(self.book, layout.MODES, self.resources):
            for row in table.rows():
                if owner := self.owner(table.spot(row, layout.MODES.columns[0])):
                    self._add_mode(table, row, *owner)
        for name, (path, work) in self.works.items():
            if not work["modes"] and path[0] != _NO_TASK:
                message = f"{shown(name)} has no mode; give it a duration, here or in a row of the sheet Modes"
                self.book.fault(self.book.origins[path], message, (*path, "modes"))

    def _add_mode(self, table: Table, row: int, owner: KeyPath, work: _Record) -> None:
        path = (*owner, "modes", len(work["modes"]))
        mode = table.record(row, _MODE_COLUMNS, path)
        for resource, position in table.demands.items():
            if table.sheet.cell(row, position) != "":
                units = self.book.value(
                    table.spot_at(row, position), self.resources[resource], (*path, "demand", resource)
                )
                if units is not None:
                    mode.setdefault("demand", {})[resource] = units
        work["modes"].append(mode)

    def read_quantities(self, places: Collection[str]) -> None:
        if sheet := self.book.sheets.get(layout.QUANTITIES.name):
            self._read_units(sheet, places)
        for name, (path, work) in self.works.items():
            if path[0] == "activities" and "units" not in work:
                message = f"{shown(name)} has no quantities; add a row for it to the sheet Quantities"
                self.book.fault(self.book.origins[path], message, (*path, "units"))
        for activity in self.book.data["activities"]:
            activity.setdefault("units", [])

    def _read_units(self, sheet: Sheet, places: Collection[str]) -> None:
        activity, location, quantity = layout.QUANTITIES.columns
        if (header := find_header(sheet, layout.QUANTITIES.columns, layout.QUANTITIES.required)) is not None:
            table = Table(self.book, layout.QUANTITIES, header)
            for row in table.rows():
                place = self.book.value(table.spot(row, location), "name")
                self._add_units(table.spot(row, activity), [(place, table.spot(row, quantity))] if place else [])
        else:
            for line in Grid(self.book, sheet, activity, None, places).rows():
                self._add_units(line.label, line.cells)

    def _add_units(self, label: Spot, cells: list[tuple[str, Spot]]) -> None:
        if (owner := self.owner(label)) is None:
            return
        path, activity = owner
        if path[0] != "activities":
            self.book.fault(label, f"{shown(activity['id'])} is a task; move it to the sheet Activities")
            return
        activity.setdefault("units", [])
        for place, spot in cells:
            unit_path, faults = (*path, "units", len(activity["units"])), len(self.book.draft.faults)
            self.book.origins[unit_path] = spot
            quantity = self.book.value(spot, "number", (*unit_path, "quantity"))
            if quantity is None and spot.column is not None and faults == len(self.book.draft.faults):
                quantity = 0
            activity["units"].append({"location": place, "quantity": 1 if quantity is None else quantity})
            self.linkable.add(unit_id(activity["id"], place))

    def read_links(self) -> None:
        self.linkable.update(self.works)
        for path, work, spot in self.link_cells:
            self._add_links(path, work, spot)
        if (table := open_table(self.book, layout.LINKS)) is None:
            return
        name, after, *details = layout.LINKS.columns
        for row in table.rows():
            owner = self.owner(table.spot(row, name))
            for link in self._add_links(*owner, table.spot(row, after)) if owner else ():
                for column in details:
                    value = table.value(row, column)
                    value = read_link_type(value) if value and column.key == "type" else value
                    if value is not None and link.get(column.key) not in (None, "FS", 0, value):
                        self.book.fault(table.spot(row, column), "differs from what is typed in the link; remove one")
                    put(link, column.key, value)

    def _add_links(self, path: KeyPath, work: _Record, spot: Spot) -> list[_Record]:
        links: list[_Record] = []
        if not is_blank(spot.cell):
            reader = LinkReader(self.linkable, lambda text: self.book.number(spot, text, "lag"))
            with self.book.reading(spot):
                links = reader.read(spot.cell)
            self.book.origins[(*path, "after")] = spot
        for link in links:
            self.book.origins[(*path, "after", len(work["after"]))] = spot
            work["after"].append(link)
        return links

    def owner(self, spot: Spot) -> tuple[KeyPath, _Record] | None:
        if (name := self.book.value(spot, "name")) is not None and name not in self.works:
            ending = hint(name, self.works) if len(self.book.draft.faults) < MOST_LISTED else ""
            self.book.fault(spot, f"there is no task or activity {shown(name)}{ending}")
        elif name is None and isinstance(spot.cell, str) and "#" not in spot.cell:
            self.book.fault(spot, "names no task or activity; fill it in on every row")
        return self.works.get(name)
