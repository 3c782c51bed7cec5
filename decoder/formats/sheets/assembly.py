"""Puts a workbook's sheets together into the keys of a problem."""

from decoder.errors import InputError
from decoder.formats.draft import Draft
from decoder.formats.sheets import layout
from decoder.formats.sheets.book import Book, Sheets
from decoder.formats.sheets.calendars import read_calendars
from decoder.formats.sheets.dates import DateReader
from decoder.formats.sheets.exports.assignments import Assignments
from decoder.formats.sheets.exports.constraints import Constraint, read_constraints, settle
from decoder.formats.sheets.exports.facts import read_actuals, read_day_0
from decoder.formats.sheets.exports.headers import adapt_exports
from decoder.formats.sheets.exports.outline import hand_down
from decoder.formats.sheets.exports.summary_links import SummaryLinks
from decoder.formats.sheets.headings import find_header
from decoder.formats.sheets.measures import read_measures
from decoder.formats.sheets.numbers import NumberReader
from decoder.formats.sheets.progress import read_pins, read_progress
from decoder.formats.sheets.resources import read_resources, read_whereabouts
from decoder.formats.sheets.risks import read_risks
from decoder.formats.sheets.settings import read_settings
from decoder.formats.sheets.sheet import Sheet
from decoder.formats.sheets.stints import read_hammocks, read_stints
from decoder.formats.sheets.table import open_table
from decoder.formats.sheets.times import Times
from decoder.formats.sheets.travel import read_travel
from decoder.formats.sheets.work import WorkReader
from decoder.model.validation.faults import listed


def is_task_table(sheet: Sheet) -> bool:
    return find_header(sheet, [layout.TASKS.column("id"), layout.MODES.column("duration")], 2) is not None


def assemble(sheets: Sheets) -> Draft:
    if sheets.faults:
        raise InputError(*sheets.faults)
    found = sheets.found
    # In P6's words, every task is an activity.
    is_alone = layout.ACTIVITIES.name in found and found.keys().isdisjoint((layout.TASKS.name, layout.QUANTITIES.name))
    if is_alone and is_task_table(found[layout.ACTIVITIES.name]):
        found[layout.TASKS.name] = found.pop(layout.ACTIVITIES.name)
    if layout.TASKS.name not in found and layout.ACTIVITIES.name not in found:
        strays = f", only {listed(sheets.unknown)}" if sheets.unknown else ""
        remedy = "rename the one that lists the work, or see the layout that 'islands init NAME.xlsx' writes"
        raise InputError(f"{sheets.source}: has no sheet or CSV file named Tasks or Activities{strays}; {remedy}")
    adapt_exports(sheets)
    numbers, dates = NumberReader(), DateReader(sheets.epoch)
    book = Book(sheets, numbers, dates)
    constraints = _read(book)
    has_day_0 = "calendar" in book.data
    if numbers.mark.was_needed or dates.order.was_needed or (book.took_number_for_date and not has_day_0):
        # An ambiguous cell may have come before the cells that settle it.
        numbers.assumed_point = False
        book = Book(sheets, numbers, dates, has_day_0 or not book.took_number_for_date)
        constraints = _read(book)
    if constraints:
        settle(book, constraints)
    if numbers.assumed_point:
        book.note(
            sheets.source,
            "numbers such as 1.500 were read as decimals, since commas part the columns; "
            "in the settings, set 'decimal mark' to point or comma",
        )
    return book.draft


def _read(book: Book) -> list[Constraint]:
    """Fills the book's data. Returns an exported table's constraints that are still to be settled."""
    read_settings(book)
    read_calendars(book)
    read_resources(book)
    for table_layout in (layout.PROJECTS, layout.LOCATIONS):
        key = table_layout.name.lower()
        records = book.data[key] = []
        if table := open_table(book, table_layout):
            records += (table.record(row, table_layout.columns, (key, n)) for n, row in enumerate(table.rows()))
    work = WorkReader(book)
    tasks, outline = work.read_list("tasks", layout.TASKS)
    work.read_list("activities", layout.ACTIVITIES)
    read_travel(book, named_places(book.data))
    work.read_quantities(named_places(book.data))
    work.read_modes()
    work.read_links()
    read_stints(book, work)
    read_hammocks(book, work)
    book.data["risks"] = read_risks(book, {*work.linkable, *(own.get("id", "") for own in book.data["resources"])})
    book.data["measures"] = read_measures(book, work.linkable)
    read_pins(book)
    read_progress(book)
    constraints = []
    if tasks:
        Assignments(book, tasks, outline).read()
        constraints = read_constraints(tasks, outline)
        read_day_0(tasks, outline)
        read_actuals(tasks, outline)
        hand_down(tasks, outline)
    read_whereabouts(book)
    _drop_what_has_no_calendar(book)
    Times(book, work.works).settle(is_export=bool(tasks and tasks.sheet.is_export))
    works = [((key, n), one) for key in ("tasks", "activities") for n, one in enumerate(book.data[key])]
    SummaryLinks(book, outline).spread(works)
    return constraints


def _drop_what_has_no_calendar(book: Book) -> None:
    if "calendars" not in book.data:
        for position, task in enumerate(book.data["tasks"]):
            if task.pop("calendar", None):
                remedy = "add the sheet Calendars to say when each works"
                spot = book.origins["tasks", position, "calendar"]
                book.note_once(spot, f"the tasks' calendars were left out, and all work to one week; {remedy}")
    if "calendar" in book.data and "start" not in book.data["calendar"]:
        if ("calendar", "start") not in book.draft.unread:
            book.note(book.draft.source, "the settings give no 'start' date, so workdays and holidays were left out")
        del book.data["calendar"]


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
