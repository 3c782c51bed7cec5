"""Tables as a workbook, one a sheet. Text is always written as text, so no name becomes a formula or a link."""

import datetime
import io
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from islands.results.tables import Cell, Column

ROWS_A_SHEET = 1_000_000  # Excel holds 1,048,576
_FIRST_DATE = datetime.date(1900, 3, 1)  # spreadsheets disagree on the dates before it
_NUMBER_FORMATS = {"money": "#,##0.00", "share": "0%", "date": "ddd d mmm yyyy", "moment": "ddd d mmm yyyy hh:mm"}
_HEADING = {"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#E9F2FA", "bottom": 1}
_A4 = 9
_CELLS_IN_MEMORY = 1_000_000  # some 150 MB; more go through temporary files, which is slower


class Series(NamedTuple):
    """From its first row to its last, counted from 0 below the headings. It is named by its first cell."""

    first: int
    last: int


class Chart(NamedTuple):
    """Lines of one column of a sheet against another, drawn beside its table."""

    sheet: str
    x_column: int
    y_column: int
    series: list[Series]


def workbook_bytes(tables: Mapping[str, list[Column]], chart: Chart | None = None) -> bytes:
    """A table too long for one sheet carries on in further ones."""
    buffer = io.BytesIO()
    cells = sum(len(column.cells) for columns in tables.values() for column in columns)
    with Workbook(buffer, {"in_memory" if cells <= _CELLS_IN_MEMORY else "constant_memory": True}) as book:
        for name, columns in tables.items():
            for part, first in enumerate(range(0, len(columns[0].cells) or 1, ROWS_A_SHEET), start=1):
                piece = [column._replace(cells=column.cells[first : first + ROWS_A_SHEET]) for column in columns]
                _write_sheet(book, name if part == 1 else f"{name} {part}", piece)
        if chart:
            _draw(book, chart, tables[chart.sheet])
    return buffer.getvalue()


def _draw(book: Workbook, chart: Chart, columns: list[Column]) -> None:
    drawing = book.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    for first, last in chart.series:
        x, y = ([chart.sheet, first + 1, column, last + 1, column] for column in (chart.x_column, chart.y_column))
        drawing.add_series({"name": [chart.sheet, first + 1, 0], "categories": x, "values": y})
    across = columns[chart.x_column]
    drawing.set_x_axis({"name": across.heading, "num_format": "0" if across.kind == "number" else "d mmm yyyy"})
    drawing.set_y_axis({"name": columns[chart.y_column].heading, "num_format": "#,##0"})
    drawing.set_size({"width": 820, "height": 460})
    book.get_worksheet_by_name(chart.sheet).insert_chart(1, len(columns) + 1, drawing)


def _write_sheet(book: Workbook, name: str, columns: list[Column]) -> None:
    sheet = book.add_worksheet(name)
    for position, column in enumerate(columns):
        look = {"num_format": _NUMBER_FORMATS[column.kind]} if column.kind in _NUMBER_FORMATS else None
        sheet.set_column(position, position, _width(column), look and book.add_format(look))
        sheet.write_string(0, position, column.heading, book.add_format(_HEADING))
    sheet.set_row(0, 32)
    for row, cells in enumerate(zip(*(column.cells for column in columns), strict=True), start=1):
        _write_row(sheet, row, cells)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(columns[0].cells), len(columns) - 1)
    sheet.set_landscape()
    sheet.set_paper(_A4)
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)
    sheet.set_footer("&A, page &P of &N")


def _write_row(sheet: Worksheet, row: int, cells: Iterable[Cell]) -> None:
    for column, cell in enumerate(cells):
        if isinstance(cell, str):
            sheet.write_string(row, column, cell)
        elif isinstance(cell, datetime.date):
            if cell.toordinal() < _FIRST_DATE.toordinal():
                sheet.write_string(row, column, cell.isoformat())
            else:
                sheet.write_datetime(row, column, cell)
        elif cell is not None:
            sheet.write_number(row, column, cell)


def _width(column: Column) -> int:
    """Wide enough for the cells, and for the heading on two lines beside its filter button."""
    if column.kind == "text":
        longest = max((len(cell) for cell in column.cells if isinstance(cell, str)), default=0)
    else:
        longest = {"number": 8, "money": 17, "share": 8, "date": 16, "moment": 22}[column.kind]
    return min(max(longest + 2, len(column.heading) // 2 + 7), 48)
