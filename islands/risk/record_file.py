"""Reads a firm's own record: a table with a row for each finished project."""

import datetime
import warnings
from pathlib import Path
from typing import Any

from decoder.errors import InputError, InputWarning
from decoder.formats.sheets.book import Book, Sheets
from decoder.formats.sheets.columns import Column, Layout
from decoder.formats.sheets.csv_folder import csv_sheet
from decoder.formats.sheets.dates import DateReader
from decoder.formats.sheets.headings import find_header
from decoder.formats.sheets.numbers import NumberReader
from decoder.formats.sheets.table import Table
from decoder.formats.sheets.workbook import open_workbook
from decoder.formats.text import decode, read_bytes
from decoder.model.validation.faults import MOST_LISTED, listed, shown
from islands.risk.track_record import TrackRecord

_FEWEST_PROJECTS = 5
_MOST_TIMES_THE_PLAN = 10
_LONGEST_PLAN = 20_000  # days
_CSV_FILES = (".csv", ".tsv", ".txt")
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")

_PROJECT = Column("project", "", "label", "its name", "name|job|id|file")
_START = Column("planned start", "", "moment", "when it was to start", "baseline start|start|start date")
_PLANNED_FINISH = Column("planned finish", "", "moment", "when it was to end", "baseline finish|planned end")
_ACTUAL_FINISH = Column("actual finish", "", "moment", "when it ended", "actual end")
_PLANNED_DAYS = Column("planned days", "", "days", "how long it was to take", "planned duration|planned")
_ACTUAL_DAYS = Column("actual days", "", "days", "how long it took", "actual duration|actual")
_RECORD = Layout(
    "Record", (_PROJECT, _START, _PLANNED_FINISH, _ACTUAL_FINISH, _PLANNED_DAYS, _ACTUAL_DAYS), "Projects", required=0
)
_HEADINGS = (
    "head its columns 'planned start', 'planned finish' and 'actual finish', or 'planned days' and 'actual days'"
)


def read_record(path: Path) -> TrackRecord:
    """InputError with all its faults. What is left out is issued as InputWarning."""
    sheets = _open(path)
    numbers = NumberReader()
    dates = DateReader(sheets.epoch)
    # A first reading settles the decimal mark and the order of dates, for the cells that come before the proof.
    _overruns(Book(sheets, numbers, dates))
    book = Book(sheets, numbers, dates)
    overruns = _overruns(book)
    if book.draft.faults:
        raise InputError(*book.draft.faults[:MOST_LISTED])
    for note in book.draft.notes[:MOST_LISTED]:
        warnings.warn(note, InputWarning, stacklevel=2)
    if len(overruns) < _FEWEST_PROJECTS:
        raise InputError(
            f"{path}: a record needs at least {_FEWEST_PROJECTS} finished projects, and this has {len(overruns)}; "
            "add more, or do without it and go by ours"
        )
    return TrackRecord.of(overruns, path.name)


def _open(path: Path) -> Sheets:
    if path.suffix.lower() in _CSV_FILES:
        sheets = Sheets(str(path))
        text = decode(read_bytes(path), str(path), sheets.notes, None)
        sheets.found[_RECORD.name] = csv_sheet(str(path), text)
        return sheets
    if path.suffix.lower() not in _WORKBOOKS:
        raise InputError(f"{path}: a record is a table; save it as one of {', '.join(_CSV_FILES + _WORKBOOKS)}")
    sheets = open_workbook(path, [_RECORD])
    if sheets.found:
        return sheets
    if len(sheets.unknown) != 1:
        raise InputError(f"{path}: has the sheets {listed(sheets.unknown)}; name the one with the projects 'Record'")
    return open_workbook(path, [_RECORD._replace(also=sheets.unknown[0])])


def _overruns(book: Book) -> list[float]:
    header = find_header(book.sheets[_RECORD.name], _RECORD.columns, required=0)
    if header is None:
        raise InputError(f"{book.draft.source}: has no table of projects; {_HEADINGS}")
    table = Table(book, _RECORD, header)
    columns = _planned_and_actual(table)
    overruns = (_overrun(table, row, *columns) for row in table.rows())
    return [overrun for overrun in overruns if overrun is not None]


def _planned_and_actual(table: Table) -> tuple[Column, Column]:
    """The finishes, as they count a late start too; but the durations, where those are given and the start is not."""
    has_finishes = _PLANNED_FINISH in table.columns and _ACTUAL_FINISH in table.columns
    has_days = _PLANNED_DAYS in table.columns and _ACTUAL_DAYS in table.columns
    if has_finishes and (_START in table.columns or not has_days):
        return _PLANNED_FINISH, _ACTUAL_FINISH
    if has_days:
        return _PLANNED_DAYS, _ACTUAL_DAYS
    found = listed([str(cell) for _, cell in table.sheet.filled(table.header)])
    raise InputError(f"{table.sheet.where(table.header)}: has the headings {found}; {_HEADINGS}")


def _overrun(table: Table, row: int, planned_column: Column, actual_column: Column) -> float | None:
    """None for a row that is faulty or left out, which the book is told."""
    book = table.book
    faults_before = len(book.draft.faults)
    start = table.value(row, _START) if planned_column is _PLANNED_FINISH else None
    planned = table.value(row, planned_column)
    actual = table.value(row, actual_column)
    if len(book.draft.faults) > faults_before:
        return None
    if actual is None:
        book.note(table.spot(row, actual_column), "is empty, so the project was taken as unfinished and left out")
        return None
    planned_days = _days(table, row, planned_column, start, planned)
    actual_days = planned_days and _days(table, row, actual_column, start, actual)
    if not (planned_days and actual_days):
        return None
    if not 1 / _MOST_TIMES_THE_PLAN <= actual_days / planned_days <= _MOST_TIMES_THE_PLAN:
        fault = f"took {actual_days:g} days where {planned_days:g} were planned; mend the row, or remove it"
        book.fault(table.sheet.where(row), fault)
        return None
    return actual_days / planned_days - 1


def _days(table: Table, row: int, column: Column, start: Any, end: Any) -> float | None:
    """From the planned start to an end, which is a date or a number of days. None after a fault."""
    spot = table.spot(row, column)
    if end is None:
        table.book.fault(spot, f"{shown(column.heading)} is empty; fill it in, or remove the row")
        return None
    if isinstance(end, datetime.date) != isinstance(start, datetime.date):
        table.book.fault(spot, f"give {shown(_START.heading)} and both finishes as dates, or all as numbers of days")
        return None
    days = _days_between(start, end)
    if not 0 < days <= _LONGEST_PLAN:
        remedy = f"mend it or {shown(_START.heading)}, and write dates as 2027-03-29"
        table.book.fault(spot, f"makes the project last {days:g} days; {remedy}")
        return None
    return days


def _days_between(start: Any, end: Any) -> float:
    """Between dates, the first and the last day count whole. Numbers with no start count from 0."""
    if isinstance(end, datetime.date):
        return float(end.toordinal() - start.toordinal() + 1)
    return float(end - (start or 0))
