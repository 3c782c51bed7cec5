"""The dates in an exported task table: day 0, and what has already happened."""

import datetime
import re
from typing import Any

from decoder.formats.sheets.book import put
from decoder.formats.sheets.exports import layout as exported
from decoder.formats.sheets.exports.outline import Entry
from decoder.formats.sheets.number_formats import Formatted
from decoder.formats.sheets.sheet import CellError, fold, is_blank
from decoder.formats.sheets.table import Table
from decoder.formats.sheets.units import Days
from decoder.model.validation.faults import listed
from decoder.model.validation.windows import moment_shown, on_the_clock

_BEGUN = ("inprogress", "completed", "tkactive", "tkcomplete")


def read_day_0(table: Table, entries: list[Entry]) -> None:
    """The search sets the tasks' dates anew, so the tool's own only say when the project starts."""
    book = table.book
    planned = [column for column in (exported.START, exported.FINISH) if column in table.columns]
    spots = [table.spot(entry.row, column) for column in (*planned, exported.ACTUAL_START) for entry in entries]
    ending, dates = "", []
    if "start" not in book.data.get("calendar", {}) and table.columns.keys() & {exported.START, exported.ACTUAL_START}:
        for spot in (spot for spot in spots if not is_blank(spot.cell)):
            try:
                dates.append(book.dates.read(spot.cell, spot.sheet.separator))
            except CellError as error:
                ending = ending or f", and there is no date for day 0, as {error}"
        if not ending and any(dates):
            put(book.data, "calendar.start", first := min(filter(None, dates)))
            ending = f"; the earliest, {first}, is day 0"
    if headings := [table.spot(table.header, column) for column in planned]:
        names = listed([str(heading.cell) for heading in headings])
        book.note(headings[0], f"the dates under {names} do not bind the plan{ending}")


def read_actuals(table: Table, entries: list[Entry]) -> None:
    book, undated = table.book, []
    rows: list[dict[str, Any]] = book.data.get("progress", [])
    listed_already, count = {row.get("task") for row in rows}, len(rows)
    for entry in (entry for entry in entries if entry.is_task and entry.work.get("id") not in listed_already):
        path = ("progress", len(rows))
        if (start := table.value(entry.row, exported.ACTUAL_START)) is not None:
            book.origins[path] = table.spot(entry.row, exported.ACTUAL_START)
            finish = table.value(entry.row, exported.ACTUAL_FINISH)
            end = {"remaining": _remaining(table, entry)} if finish is None else {"finish": finish}
            rows.append({"task": entry.work.get("id"), "start": start, **end})
        elif (finish := table.value(entry.row, exported.ACTUAL_FINISH)) is not None:
            # P6 gives a finish milestone no start.
            book.origins[path] = table.spot(entry.row, exported.ACTUAL_FINISH)
            rows.append({"task": entry.work.get("id"), "start": finish, "finish": finish})
        elif _share_done(table, entry) or fold(table.value(entry.row, exported.STATUS) or "") in _BEGUN:
            undated.append(entry.work.get("id", ""))
    if undated:
        remedy = "add the columns 'Actual Start' and 'Actual Finish'"
        book.note(table.sheet.place, f"the progress of {listed(undated)} has no dates and was left out; {remedy}")
    put(book.data, "progress", rows or None)
    if len(rows) > count and "as_of" not in book.data:
        book.data["as_of"] = latest = _latest_fact(rows)
        remedy = "for a later day, add the sheet Settings with a row 'as of'"
        book.note(table.sheet.place, f"the plan goes on from the last actual date, {moment_shown(latest)}; {remedy}")


def _share_done(table: Table, entry: Entry) -> float | None:
    """MS Project exports half as 0.5, and P6 as 50."""
    cell = table.spot(entry.row, exported.COMPLETE).cell
    found = re.fullmatch(r"(\d+(?:[.,]\d+)?) ?(%?)", table.value(entry.row, exported.COMPLETE) or "")
    if not found:
        return None
    number = float(found[1].replace(",", "."))
    is_fraction = number <= 1 and not found[2] and not isinstance(cell, Formatted)
    return number if is_fraction else min(number / 100, 1)


def _remaining(table: Table, entry: Entry) -> float | None:
    if (days := table.value(entry.row, exported.REMAINING)) is not None:
        return days
    whole, done = entry.mode.get("duration"), _share_done(table, entry)
    if done is None:
        spot = table.spot(entry.row, exported.ACTUAL_START)
        table.book.note_once(spot, "started work was given its whole duration; add the column 'Remaining Duration'")
    share = 1 - (done or 0)
    if isinstance(whole, Days):
        return Days.of(whole.span._replace(amount=whole.span.amount * share), table.book.numbers.time)
    return None if whole is None else whole * share


def _latest_fact(rows: list[dict[str, Any]]) -> Any:
    """A finish with no time of day lasts until the next morning."""
    starts = [row["start"] for row in rows if "start" in row]
    finishes = [row["finish"] for row in rows if "finish" in row]
    if not (dates := [day for day in starts + finishes if isinstance(day, datetime.date)]):
        return max(starts + finishes)
    whole_days = (day for day in finishes if type(day) is datetime.date and day < datetime.date.max)
    dates += (day + datetime.timedelta(days=1) for day in whole_days)
    return max(dates, key=lambda day: on_the_clock(day, datetime.time.min))
