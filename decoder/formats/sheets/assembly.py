"""Puts a workbook's sheets together into the keys of a problem."""

from decoder.errors import InputError
from decoder.formats.draft import Draft
from decoder.formats.sheets import layout
from decoder.formats.sheets.book import Book, Sheets
from decoder.formats.sheets.dates import DateReader
from decoder.formats.sheets.numbers import NumberReader
from decoder.formats.sheets.settings import read_settings
from decoder.formats.sheets.table import open_table
from decoder.formats.sheets.travel import read_travel
from decoder.formats.sheets.work import WorkReader


def assemble(sheets: Sheets) -> Draft:
    if sheets.faults:
        raise InputError(*sheets.faults)
    if layout.TASKS.name not in sheets.found and layout.ACTIVITIES.name not in sheets.found:
        remedy = "'islands init NAME.xlsx' writes an example of the layout"
        raise InputError(
            f"{sheets.source}: has no sheet or CSV file named Tasks or Activities; {remedy}", *sheets.notes
        )
    numbers, dates = NumberReader(), DateReader(sheets.epoch)
    book = _read(Book(sheets, numbers, dates))
    if numbers.mark.was_needed or dates.order.was_needed:
        # An ambiguous cell may have come before the cells that settle it.
        numbers.assumed_point = False
        book = _read(Book(sheets, numbers, dates))
    if numbers.assumed_point:
        book.note(
            sheets.source,
            "numbers such as 1.500 were read as decimals, since commas part the columns; "
            "in the settings, set 'decimal mark' to point or comma",
        )
    return book.draft


def _read(book: Book) -> Book:
    read_settings(book)
    for table_layout in (layout.RESOURCES, layout.PROJECTS, layout.LOCATIONS):
        key = table_layout.name.lower()
        records = book.data[key] = []
        if table := open_table(book, table_layout):
            records += (table.record(row, table_layout.columns, (key, n)) for n, row in enumerate(table.rows()))
    work = WorkReader(book, dict.fromkeys(row["id"] for row in book.data["resources"] if "id" in row))
    work.read_list("tasks", layout.TASKS)
    work.read_list("activities", layout.ACTIVITIES)
    read_travel(book, named_places(book.data))
    work.read_quantities(named_places(book.data))
    work.read_modes()
    work.read_links()
    return book


def named_places(data: dict[str, list[dict[str, str]]]) -> set[str]:
    """The locations that are named outside the quantities, whose headings may spell them in another case."""
    keys = (
        ("locations", "id"),
        ("resources", "pool"),
        ("tasks", "location"),
        ("transfers", "from"),
        ("transfers", "to"),
    )
    return {row[key] for table, key in keys for row in data.get(table, ()) if key in row}
