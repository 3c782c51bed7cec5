"""An XER file: tables of tab-separated lines. Lines that are not edited are written back as they were."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from itertools import pairwise

from decoder.errors import InputError
from decoder.formats.planners.calendars import Calendar, Hours, Week
from decoder.formats.planners.fields import decimal, tidy
from decoder.formats.planners.p6.calendar_data import calendar_data, read_calendar_data
from decoder.formats.planners.p6.tables import Row, Tables, Value
from decoder.model import limits

_NAMES = {
    "TASK": ("task_code", "task_name"),
    "PROJWBS": ("wbs_name",),
    "PROJECT": ("proj_short_name",),
    "RSRC": ("rsrc_short_name", "rsrc_name"),
    "CALENDAR": ("clndr_name",),
}
# Of a new row, these columns are added to a table that lacks them.
_NEEDED = ("udf_text", "udf_type_label", "table_name", "lag_hr_cnt", "pred_type", "cost_name", "remain_cost")


@dataclass(eq=False)
class _Table:
    """`header` and `lines` are positions among the file's records."""

    file: "XerFile"
    header: int = -1
    columns: dict[str, int] = field(default_factory=dict)
    lines: list[int] = field(default_factory=list)

    def position(self, column: str) -> int:
        if column not in self.columns:
            self.columns[column] = width = max(self.columns.values(), default=0) + 1
            self.file.put(self.header, width, column)
            for line in self.lines:
                self.file.put(line, width, "")
        return self.columns[column]

    def names(self) -> list[str]:
        """Those of its columns, in their order."""
        columns = {position: column for column, position in self.columns.items()}
        return [columns.get(position, "") for position in range(1, max(columns) + 1)]


class _XerRow(Row):
    __slots__ = ("cells", "line", "table")

    def __init__(self, table: _Table, line: int) -> None:
        self.table, self.line, self.cells = table, line, table.file.records[line].split("\t")

    def text(self, name: str) -> str:
        try:
            return self.cells[self.table.columns[name]].strip()
        except LookupError:
            return ""

    def label(self, name: str) -> str:
        return tidy(self.text(name).replace('""', '"'))

    def place(self, name: str) -> str:
        return f"{self.table.file.place(self.line)}, {name}"

    def has(self, column: str) -> bool:
        return column in self.table.columns

    def set(self, column: str, value: Value) -> None:
        if value or value == 0 or self.has(column):
            file = self.table.file
            file.put(self.line, self.table.position(column), file.cell_text(value))


class XerFile(Tables):
    def __init__(self, source: str, text: str) -> None:
        super().__init__(source)
        if not re.match(r"[\ufeff\s]*(ERMHDR|%T\t)", text):
            raise InputError(f"{source}: is not an XER file, which begins with ERMHDR; export it again from P6")
        if text.count("\t") > limits.CELLS:
            raise InputError(f"{source}: has over {limits.CELLS:,} values, which is the limit; export fewer projects")
        # A note may hold line ends of its own, so a record ends only where the next begins.
        self._mark = text[: len(text) - len(text.lstrip("\ufeff"))]
        starts = (found.start() for found in re.finditer(r"%(?:[TFR]\t|E(?![^\s\x1a\0]))", text))
        cuts = [len(self._mark), *(start for start in starts if start and text[start - 1] in "\r\n"), len(text)]
        self.records = [text[start:end] for start, end in pairwise(cuts)]
        self._newline = found[0] if (found := re.search(r"\r\n?|\n", text)) else "\r\n"
        self._tables: dict[str, list[_Table]] = {}
        self._rows: dict[str, list[Row]] = {}
        self._edited: dict[int, list[str]] = {}
        self._added: dict[str, list[dict[str, Value]]] = {}
        self._inserted: dict[int, list[tuple[_Table, dict[str, Value]]]] = {}  # by the line that they go before
        self._removed: set[int] = set()
        self._index()

    @cached_property
    def has_decimal_comma(self) -> bool:
        for name in ("TASK", "TASKRSRC", "PROJCOST", "RSRCRATE", "TASKPRED"):
            columns = {column for table in self._tables.get(name, ()) for column in table.columns}
            numbers = [column for column in columns if column.endswith(("_cnt", "_qty", "_cost", "_per_hr", "_pct"))]
            if any("," in row.text(column) for row in self.rows(name) for column in numbers):
                return True
        return False

    def cell_text(self, value: Value) -> str:
        """With the file's own decimal mark."""
        text = cell_text(value)
        return text.replace(".", ",") if isinstance(value, int | float) and self.has_decimal_comma else text

    def _index(self) -> None:
        table = _Table(self)
        for line, record in enumerate(self.records):
            if record.startswith("%R"):
                if table.header < 0:
                    raise InputError(f"{self.place(line)}: a row comes before its table's %F line; export it again")
                table.lines.append(line)
            elif record.startswith("%T"):
                self._tables.setdefault(record[2:].strip().upper(), []).append(table := _Table(self))
            elif record.startswith("%F"):
                names = enumerate(record.rstrip().lower().split("\t"))
                table.header, table.columns = line, {name.strip(): position for position, name in names}
        self.is_whole = self.records[-1].startswith("%E")
        if not self.is_whole and not (table.lines and self.records[-1].count("\t") + 1 >= len(table.columns)):
            raise InputError(f"{self.place(len(self.records) - 1)}: the file is cut short; copy or export it again")

    def place(self, line: int) -> str:
        return f"{self.source}, line {''.join(self.records[:line]).count(self._newline[-1]) + 1}"

    @property
    def currency(self) -> str:
        cells = self.records[0].strip().split("\t")
        return tidy(cells[8]) if len(cells) > 8 else ""

    def names(self) -> str:
        """The text that a user will see."""
        return " ".join(row.text(name) for table, names in _NAMES.items() for row in self.rows(table) for name in names)

    def rows(self, table: str) -> list[Row]:
        if table not in self._rows:
            self._rows[table] = [_XerRow(part, line) for part in self._tables.get(table, []) for line in part.lines]
        return self._rows[table]

    def hours(self, calendar: Row) -> tuple[Week | None, dict[date, Hours]]:
        return read_calendar_data(calendar)

    def put(self, line: int, position: int, text: str) -> None:
        if line not in self._edited:
            self._edited[line] = self.records[line].rstrip("\r\n").split("\t")
        cells = self._edited[line]
        cells += [""] * (position + 1 - len(cells))
        cells[position] = text

    def add(self, table: str, values: dict[str, Value], before: Row | None = None) -> None:
        if isinstance(before, _XerRow):
            self._inserted.setdefault(before.line, []).append((before.table, values))
        else:
            self._added.setdefault(table, []).append(values)
        self._add_columns(table, [column for column in values if column in _NEEDED])

    def add_calendar(self, values: dict[str, Value], calendar: Calendar) -> None:
        self.add("CALENDAR", values | {"clndr_data": calendar_data(calendar)})
        self._add_columns("CALENDAR", ["clndr_name", "proj_id", "clndr_type", "clndr_data"])

    def _add_columns(self, table: str, columns: list[str]) -> None:
        for part in self._tables.get(table, [])[-1:]:
            for column in columns:
                part.position(column)

    def remove(self, row: Row) -> None:
        assert isinstance(row, _XerRow)
        self._removed.add(row.line)

    def text(self) -> str:
        records = list(self.records)
        for line, cells in self._edited.items():
            records[line] = "\t".join(cells) + records[line][len(records[line].rstrip("\r\n")) :]
        for line in self._removed:
            records[line] = ""
        for line, rows in self._inserted.items():
            lines = [row_line(values, table.names(), self.cell_text) for table, values in rows]
            records[line] = self._newline.join([*lines, records[line]])
        for name, parts in self._tables.items():
            if name not in self._added and parts[-1].lines and self._removed.issuperset(parts[-1].lines):
                records[parts[-1].header - 1] = records[parts[-1].header] = ""
        for name in sorted(self._added, key=lambda name: name not in self._tables):
            last, lines = self._new_lines(name)
            before = [records[last].rstrip("\r\n")] if records[last] else []
            records[last] = self._newline.join([*before, *lines, ""])
        return self._mark + "".join(records)

    def _new_lines(self, name: str) -> tuple[int, list[str]]:
        """The rows that were added to a table, and the record that they follow. A table follows those that it names."""
        rows = self._added[name]
        if name in self._tables:
            table = self._tables[name][-1]
            names = table.names()
            return max([table.header, *table.lines]), [row_line(row, names, self.cell_text) for row in rows]
        tasks = self._tables["TASK"][-1]
        last = max([tasks.header, *tasks.lines])
        if name == "UDFTYPE":
            last = max(0, self._tables.get("PROJECT", self._tables["TASK"])[0].header - 2)
        elif name == "UDFVALUE":
            last = len(self.records) - 1 - self.is_whole
        return last, table_lines(name, rows, self.cell_text)


def cell_text(value: Value) -> str:
    if isinstance(value, datetime):
        return value.isoformat(" ", "minutes")
    return decimal(value) if isinstance(value, int | float) else (value or "").replace('"', '""')


def row_line(row: dict[str, Value], columns: list[str], text: Callable[[Value], str]) -> str:
    return "\t".join(["%R", *(text(row.get(column)) for column in columns)])


def table_lines(name: str, rows: list[dict[str, Value]], text: Callable[[Value], str] = cell_text) -> list[str]:
    columns = list(dict.fromkeys(column for row in rows for column in row))
    lines = [row_line(row, columns, text) for row in rows]
    return [f"%T\t{name}", "\t".join(["%F", *columns]), *lines] if rows else []
