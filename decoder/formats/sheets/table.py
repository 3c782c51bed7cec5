"""A sheet with one record a row: finds its header, and reads its rows by column."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from decoder.formats.sheets.book import Book, Spot, put
from decoder.formats.sheets.columns import Column, Layout
from decoder.formats.sheets.headings import (
    find_header,
    heading_of,
    headings_in,
    match_columns,
    top_rows,
    unique_folds,
    unit_of,
)
from decoder.formats.sheets.names import names_a_total, read_name, unquoted
from decoder.formats.sheets.sheet import Sheet, column_letters, fold, is_blank
from decoder.model.validation.faults import KeyPath, listed, nearest, shown

_MOST_HINTS = 50


def raise_the_format(book: Book, since: int) -> str:
    """Why a sheet or a column that came with a later version is not read."""
    remedy = f"to use it, set 'format' to {since}"
    return f"was left out, as the settings give format {book.version}, which did not have it; {remedy}"


def note_rows_above(book: Book, sheet: Sheet, header: int) -> None:
    """A title is passed over in silence, but not a row that could be a record."""
    for row in range(header):
        cells = sheet.filled(row)
        if len(cells) > 1 or (cells and not isinstance(cells[0][1], str)):
            book.note(sheet.where(row), "is above the header and was left out")
            return


def is_total(book: Book, spot: Spot) -> bool:
    if found := isinstance(spot.cell, str) and names_a_total(spot.cell):
        book.note(spot, "was taken for a total and left out; if it is an id, put it in double quotes")
    return found


def require_aligned(book: Book, sheet: Sheet, header: int, rows: Sequence[int]) -> None:
    """In a CSV file, a separator inside a value shifts every later value into the wrong column."""
    width, is_even = len(sheet.rows[header]), len({len(sheet.rows[row]) for row in rows}) == 1
    if not sheet.separator:
        return
    needed = sheet.filled(header)[-1][0] + 1
    if short := [row for row in rows if len(sheet.rows[row]) < needed]:
        book.note(sheet.where(short[0]), "has fewer values than headings; the last columns were taken as empty")
    for row in rows:
        beyond = sheet.rows[row][width:]
        if beyond and (not all(map(is_blank, beyond)) or (sheet.separator == "," and not is_even)):
            book.fault(
                sheet.where(row),
                f"has {len(sheet.rows[row])} values under {width} headings; "
                f"put a value that holds {shown(sheet.separator)} in double quotes, or add the heading",
            )


class Table:
    """`columns` and `demands` give the position of each known column, and of each resource's."""

    def __init__(self, book: Book, layout: Layout, header: int, resources: Collection[str] = ()) -> None:
        self.book, self.layout, self.header = book, layout, header
        self.sheet = book.sheets[layout.name]
        self.columns: dict[Column, int] = {}
        self.demands: dict[str, int] = {}
        self._with_units: dict[int | None, Spot] = {}
        self.body = [row for row in range(header + 1, len(self.sheet.rows)) if self.sheet.filled(row)]
        self._read_header(resources)
        note_rows_above(book, self.sheet, header)
        require_aligned(book, self.sheet, header, self.body)

    def spot(self, row: int, column: Column) -> Spot:
        return self.spot_at(row, self.columns.get(column))

    def spot_at(self, row: int, position: int | None) -> Spot:
        return Spot(self.sheet, row, position, self._with_units.get(position))

    def value(self, row: int, column: Column) -> Any:
        return self.book.value(self.spot(row, column), column.kind)

    def rows(self) -> Iterator[int]:
        """The rows that hold a record. One that lacks a required cell is reported instead."""
        used = [*self.columns.values(), *self.demands.values()]
        required = self.layout.columns[: self.layout.required]
        for row in self.body:
            if self.sheet.rows[row] == self.sheet.rows[self.header] and len(self.columns) > 1:
                continue
            if all(is_blank(self.sheet.cell(row, position)) for position in used):
                continue
            if row == self.body[-1] and is_total(self.book, Spot(self.sheet, row, self.sheet.filled(row)[0][0])):
                continue
            empty = [column for column in required if is_blank(self.spot(row, column).cell)]
            for column in empty:
                self.book.fault(self.spot(row, column), f"{shown(column.heading)} is empty; fill it in on every row")
            if not empty:
                yield row

    def record(self, row: int, columns: Sequence[Column], path: KeyPath) -> dict[str, Any]:
        self.book.origins[path] = Spot(self.sheet, row)
        record: dict[str, Any] = {}
        for column in columns:
            if column in self.columns and column.kind != "links":
                value = self.book.value(self.spot(row, column), column.kind, (*path, *column.key.split(".")))
                put(record, column.key, value)
        return record

    def _read_header(self, resources: Collection[str]) -> None:
        cells = self.sheet.filled(self.header)
        known = match_columns(headings_in(self.sheet, self.header), self.layout.columns)
        exact = {unquoted(cell) for _, cell in cells}
        folded = unique_folds([name for name in resources if name not in exact])
        extras = {}
        for position, cell in cells:
            spot, name, column = Spot(self.sheet, self.header, position), "", known.get(heading_of(cell))
            with self.book.reading(spot):
                name = read_name(cell)
            whole = name if name in resources else folded.get(fold(name))
            resource = folded.get(heading_of(cell)) if whole is None else whole
            is_both = resource is not None and resource not in exact
            # A resource keeps its column when a later version of the layout comes to use its name.
            if column and is_both and column.since == 1:
                self.book.fault(spot, f"{shown(name)} is both a column and a resource; put the resource in quotes")
            elif column and not is_both and column.since > self.book.version:
                self.book.note(spot, f"the column {shown(name)} {raise_the_format(self.book, column.since)}")
            elif column and not is_both:
                self._claim(self.columns, column, spot)
            elif resource is not None:
                self._claim(self.demands, resource, spot)
            elif name:
                extras[spot] = name
            # The brackets of `crane (50 t)` may be a part of its id.
            if unit_of(cell) and (whole is None or position in self.columns.values()):
                self._with_units[position] = spot
        self._note_extras(extras, [*(column.heading for column in self.layout.columns if column.note), *resources])

    def _claim(self, positions: dict[Any, int], key: Column | str, spot: Spot) -> None:
        assert spot.column is not None
        if positions.setdefault(key, spot.column) != spot.column:
            other = column_letters(positions[key])
            self.book.fault(spot, f"duplicate: {shown(spot.cell)} means the same as column {other}; remove one")

    def _note_extras(self, extras: dict[Spot, str], known: list[str]) -> None:
        if self.sheet.is_export:
            if extras:
                self.book.note(self.sheet.place, f"these columns were left out: {listed(list(extras.values()), 30)}")
            return
        for spot, name in extras.items():
            match = nearest(name, known) if len(self.book.draft.notes) < _MOST_HINTS else None
            ending = f"; did you mean {shown(match)}?" if match else ""
            self.book.note(spot, f"the column {shown(name)} is unknown and was left out{ending}")
        headed = {position for position, _ in self.sheet.filled(self.header)}
        for position in sorted({position for row in self.body for position, _ in self.sheet.filled(row)} - headed):
            self.book.note(self.sheet.place, f"column {column_letters(position)} has no heading and was left out")


def open_table(book: Book, layout: Layout, resources: Collection[str] = ()) -> Table | None:
    """None where the sheet is absent or empty, or has no header, which is reported."""
    sheet = book.sheets.get(layout.name)
    if sheet is None or not top_rows(sheet):
        return None
    if layout.since > book.version:
        book.note(sheet.place, raise_the_format(book, layout.since))
        return None
    if (header := find_header(sheet, layout.columns, layout.required_headings)) is None:
        if layout.since == 1 or book.is_version_stated:
            book.fault(sheet.place, _missing_headings(sheet, layout), ())
        else:  # It may be the planner's own, from before the layout had a sheet of this name.
            book.note(sheet.place, f"was left out: it {_missing_headings(sheet, layout)}")
        return None
    return Table(book, layout, header, resources)


def _missing_headings(sheet: Sheet, layout: Layout) -> str:
    required = layout.columns[: layout.required_headings]
    if (row := find_header(sheet, layout.columns, 0)) is None:
        return f"has no header; add a row at the top with the heading {listed([c.heading for c in required])}"
    missing = [column.heading for column in required if headings_in(sheet, row).isdisjoint(column.spellings)]
    found = [str(cell) for _, cell in sheet.filled(row)]
    return f"has no column {listed(missing)}; row {row + 1} has {listed(found, 12)}; add the column, or rename one"
