"""Who works on what: the column `Resource Names`, or a sheet with one assignment a row."""

import re
from collections import defaultdict
from typing import Any

from decoder.formats.sheets.book import Book, Spot
from decoder.formats.sheets.exports.layout import ASSIGNMENTS, RESOURCE_NAMES
from decoder.formats.sheets.exports.outline import Entry
from decoder.formats.sheets.headings import heading_of
from decoder.formats.sheets.layout import MODES, RESOURCES
from decoder.formats.sheets.resources import demand_measure
from decoder.formats.sheets.sheet import fold, is_blank, tidy
from decoder.formats.sheets.table import Table, open_table
from decoder.formats.sheets.units import parse_unit
from decoder.model import limits
from decoder.model.validation.faults import listed, nearest, shown
from decoder.model.validation.resources import passes

_Record = dict[str, Any]
_ENTRY = re.compile(r"(?:[^,;\n\[]|\[[^\]]*\]?)+")
_WITH_UNITS = re.compile(r"(.*?)\s*(?:\[([^\[\]]*)\])?")
_MOST_PIECES = 4  # of a name that has commas


class Assignments:
    def __init__(self, book: Book, tasks: Table, entries: list[Entry]) -> None:
        self.book, self.tasks, self.entries = book, tasks, entries
        self.resources: list[_Record] = book.data["resources"]
        self.declared = [record["id"] for record in self.resources if "id" in record]
        self.known = {fold(r[key]): r for key in ("name", "id") for r in self.resources if key in r and "id" in r}
        self.known |= {record["id"]: record for record in self.resources if "id" in record}
        self.added: list[str] = []

    def read(self) -> None:
        sheet = self.book.sheets.get(RESOURCES.name)
        is_export = bool(sheet and sheet.is_export)
        if is_export and any(record.get("rate") for record in self.resources):
            self._drop_total_costs()
        for entry in self.entries:
            if not is_blank((spot := self.tasks.spot(entry.row, RESOURCE_NAMES)).cell):
                with self.book.reading(spot):
                    self._read_names(entry, spot)
        if table := open_table(self.book, ASSIGNMENTS):
            self._read_rows(table)
        if self.added:
            twins = [f"{shown(n)} may be {shown(t)}" for n in self.added[:20] if (t := nearest(n, self.declared, 0.8))]
            remedy = "give them a row in the sheet Resources" + (f" ({'; '.join(twins)})" if twins else "")
            self.book.note(self.tasks.sheet.place, f"no limit or rate is known for {listed(self.added)}; {remedy}")
        if sheet and is_export:
            self._raise_limits(sheet.place)

    def _drop_total_costs(self) -> None:
        heading = self.tasks.spot(self.tasks.header, MODES.column("cost"))
        if heading_of(heading.cell) == "cost":
            for entry in self.entries:
                entry.mode.pop("cost", None)
            self.book.note(heading, "was left out, as it includes what the resources cost; export 'Fixed Cost' instead")

    def _find(self, name: str) -> _Record | None:
        return self.known.get(name) or self.known.get(fold(name))

    def _resource(self, name: str, spot: Spot, is_stock: bool = False) -> _Record:
        if (record := self._find(name)) is None:
            record = self.known[fold(name)] = {"id": name, "renewable": not is_stock}
            self.book.origins["resources", len(self.resources)] = spot
            self.resources.append(record)
            self.added.append(name)
        return record

    def _read_names(self, entry: Entry, spot: Spot) -> None:
        """`Crane[50%],Labor[200%],Concrete[12 m3],Permit[$500]`."""
        spot = spot._replace(heading=None)
        text = spot.cell if isinstance(spot.cell, str) else self.book.value(spot, "name") or ""
        pieces = [piece for piece in map(tidy, _ENTRY.findall(text)) if piece.strip("-")]
        while pieces:
            joins = (_name_and_units(", ".join(pieces[:n])) for n in range(min(len(pieces), _MOST_PIECES), 1, -1))
            name, units = next((join for join in joins if self._find(join[0])), _name_and_units(pieces[0]))
            del pieces[: 1 + name.count(",")]
            unit = parse_unit(re.sub(r"[\d.,' ]+", " ", units))
            if unit.currency:
                self._add(entry, spot, None, self.book.number(spot, units, "money") or 0)
                continue
            resource = self._resource(name, spot, is_stock=unit.of not in ("", "%"))
            amount = self.book.number(spot, units, demand_measure(resource)) if units else 1
            self._add(entry, spot, resource["id"], amount or 0)

    def _add(self, entry: Entry, spot: Spot, resource: str | None, amount: float) -> None:
        """With no resource, the amount is a cost."""
        if entry.is_summary:
            self.book.note_once(spot, "the resources of summary rows were left out; assign them to their tasks")
        for position, mode in enumerate(entry.work["modes"] if entry.is_task else ()):
            if resource is None:
                mode["cost"] = mode.get("cost", 0) + amount
            else:
                mode.setdefault("demand", {})[resource] = amount
                self.book.origins[(*entry.path, "modes", position, "demand", resource)] = spot

    def _read_rows(self, table: Table) -> None:
        resource_id, task_id, task_name, _, _ = ASSIGNMENTS.columns
        column, key = (task_id, "id") if task_id in table.columns else (task_name, "name")
        entries: dict[object, list[Entry]] = defaultdict(list)
        for entry in self.entries:
            entries[entry.work.get(key)].append(entry)
        rows: dict[tuple[str, str], list[int]] = defaultdict(list)
        for row in table.rows():
            if name := table.value(row, resource_id):
                rows[table.value(row, column) or "", name].append(row)
        for (task, name), its_rows in rows.items():
            spot = table.spot(its_rows[0], column)
            # Tasks of one name have their assignments in the same order, if each has this resource.
            owners = entries[task] * (len(its_rows) if len(entries[task]) == 1 else 1)
            if not owners:
                self.book.fault(spot, f"there is no task {shown(task)}; export all the tasks, or remove the row")
            elif len(owners) == len(its_rows):
                self._assign_rows(table, self._resource(name, spot), list(zip(owners, its_rows, strict=True)))
            elif RESOURCE_NAMES not in self.tasks.columns:
                remedy = "export the column 'Task ID' here, or 'Resource Names' with the tasks"
                self.book.note(
                    spot, f"{len(owners)} tasks are named {shown(task)}, so {shown(name)} was left out; {remedy}"
                )

    def _assign_rows(self, table: Table, resource: _Record, rows: list[tuple[Entry, int]]) -> None:
        totals: dict[int, float] = defaultdict(float)
        for entry, row in rows:
            spot = table.spot_at(row, None)
            with self.book.reading(spot):
                if (units := self._units(table, row, entry, resource)) is None:
                    units = entry.mode.get("demand", {}).get(resource["id"], 1)
                totals[entry.row] += units
                self._add(entry, spot, resource["id"], totals[entry.row])

    def _units(self, table: Table, row: int, entry: Entry, resource: _Record) -> float | None:
        units, work = (table.spot(row, ASSIGNMENTS.column(key)) for key in ("units", "work"))
        if not resource.get("renewable", True):
            amounts = (self.book.value(spot._replace(heading=None), "stock") for spot in (work, units))
            return next((amount for amount in amounts if amount is not None), None)
        days = entry.mode.get("duration")
        # Only P6's work is sure to be in step with the duration; its units a time may lack their unit.
        if days and (units.heading or is_blank(units.cell)) and (hours := self.book.value(work, "hours")) is not None:
            return float(hours / self.book.numbers.time.hours_a_day / days)
        return self.book.value(units, "units")

    def _raise_limits(self, place: str) -> None:
        """As in the tool's own file, a limit that one task alone exceeds becomes that task's demand."""
        peaks: dict[str, float] = defaultdict(float)
        for entry in (entry for entry in self.entries if entry.is_task and len(entry.work["modes"]) == 1):
            for name, units in entry.mode.get("demand", {}).items():
                peaks[name] = max(peaks[name], units)
        limited = (record for record in self.resources if "capacity" in record and "flex" not in record)
        if raised := [record for record in limited if passes(peaks[record.get("id", "")], record["capacity"])]:
            for record in raised:
                record["capacity"] = peaks[record["id"]]
            names = listed([record["id"] for record in raised])
            self.book.note(place, f"one task alone needs more of {names} than the file allows, so that is the limit")


def _name_and_units(text: str) -> tuple[str, str]:
    found = _WITH_UNITS.fullmatch(text[: limits.TEXT_LENGTH + 50])
    assert found
    return found[1], (found[2] or "").strip()
