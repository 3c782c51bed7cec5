"""The settings sheet."""

import re
from contextlib import suppress

from decoder.errors import InputError
from decoder.formats.sheets import layout
from decoder.formats.sheets.book import Book, Spot, put
from decoder.formats.sheets.columns import Column
from decoder.formats.sheets.dates import DAY_FIRST, MONTH_FIRST
from decoder.formats.sheets.headings import find_header, heading_of, top_rows
from decoder.formats.sheets.sheet import fold
from decoder.formats.sheets.table import Table
from decoder.formats.sheets.units import WorkingTime
from decoder.model.validation.faults import hint, shown
from decoder.model.versions import FORMAT
from decoder.model.weekdays import days_named

_MARKS = {"point": ".", "dot": ".", "period": ".", ".": ".", "comma": ",", ",": ","}
_ORDERS = {
    **dict.fromkeys(("dayfirst", "dmy", "dd/mm/yyyy", "d/m/y"), DAY_FIRST),
    **dict.fromkeys(("monthfirst", "mdy", "mm/dd/yyyy", "m/d/y"), MONTH_FIRST),
}
_SETTINGS = {spelling: setting for setting in layout.SETTING_ROWS for spelling in setting.spellings}


def read_settings(book: Book) -> None:
    spots = _setting_spots(book)
    by_heading = {setting.heading: spot for setting, spot in spots.items()}
    if spot := by_heading.get("format"):
        book.version, book.is_version_stated = _read_version(book, spot), spot.cell != ""
    book.numbers.mark.stated = _choice(book, by_heading.get("decimal mark"), _MARKS, "point or comma")
    book.dates.order.stated = _choice(book, by_heading.get("date order"), _ORDERS, f"{DAY_FIRST} or {MONTH_FIRST}")
    for setting in layout.SETTING_ROWS:
        if setting.key and setting in spots:
            put(book.data, setting.key, book.value(spots[setting], setting.kind, tuple(setting.key.split("."))))
            book.numbers.currency = book.data.get("currency", "")
    _set_working_time(book, by_heading.get("hours per day"))


def _set_working_time(book: Book, spot: Spot | None) -> None:
    hours, days = WorkingTime()
    if spot and (given := book.value(spot, "hours")) is not None:
        if 0 < given <= 24:
            hours = given
        else:
            book.fault(spot, f"must be above 0 and at most 24, not {shown(given)}")
    with suppress(ValueError):  # A wrong week is reported with the rest of the problem.
        days = len(days_named(book.data.get("calendar", {}).get("workdays", ""))) or days
    book.numbers.time = WorkingTime(hours, days)


def _setting_spots(book: Book) -> dict[Column, Spot]:
    spots: dict[Column, Spot] = {}
    for key, value in setting_pairs(book):
        name = book.value(key, "name")
        if (setting := _SETTINGS.get(heading_of(name))) is None:
            known = [setting.heading for setting in layout.SETTING_ROWS]
            book.fault(key, f"there is no setting {shown(name or '')}{hint(name or '', known)}")
        elif setting in spots:
            book.fault(key, f"duplicate: the setting {shown(name)} is given twice; remove one")
        else:
            spots[setting] = value._replace(heading=key)
    return spots


def setting_pairs(book: Book) -> list[tuple[Spot, Spot]]:
    """The cells of each setting's name and value. The header may be left out."""
    if (sheet := book.sheets.get(layout.SETTINGS.name)) is None or not top_rows(sheet):
        return []
    if (header := find_header(sheet, layout.SETTINGS.columns, 2)) is not None:
        table = Table(book, layout.SETTINGS, header)
        name, value = layout.SETTINGS.columns
        return [(table.spot(row, name), table.spot(row, value)) for row in table.rows()]
    rows = [(row, cells) for row in range(len(sheet.rows)) if (cells := sheet.filled(row))]
    titles = []
    while rows and len(rows[0][1]) == 1 and not _names_a_setting(rows[0][1][0][1]):
        titles.append(rows.pop(0)[1][0][1])
    if any(map(_is_a_value, titles)):
        remedy = "add the column 'setting' on their left, with the name of each"
        book.fault(sheet.place, f"has values, but no column 'setting' that says what they are; {remedy}")
    elif len(titles) > 1 and not rows:
        book.note(sheet.place, "names no setting and was left out; give it the columns 'setting' and 'value'")
    for row, cells in rows:
        if cells[-1][0] > cells[0][0] + 1:
            book.fault(sheet.where(row), "expected a setting and its value next to it; remove what follows them")
    return [(Spot(sheet, row, cells[0][0]), Spot(sheet, row, cells[0][0] + 1)) for row, cells in rows]


def _names_a_setting(cell: object) -> bool:
    """Also where the value was typed into the same cell."""
    return heading_of(re.split("[:=]", str(cell))[0]) in _SETTINGS


def _is_a_value(cell: object) -> bool:
    """A title is neither a number, nor a date, nor the heading of the values."""
    if not isinstance(cell, str):
        return True
    return heading_of(cell) in layout.SETTINGS.column("value").spellings or bool(
        re.fullmatch(r"[\d\W]*\d\W*", cell[:50])
    )


def _read_version(book: Book, spot: Spot) -> int:
    if (version := book.value(spot, "whole")) not in (None, *range(1, FORMAT + 1)):
        raise InputError(
            f"{spot}: this version reads formats 1 to {FORMAT}, not {version}; upgrade frc-islands for a newer format"
        )
    return version or FORMAT


def _choice(book: Book, spot: Spot | None, choices: dict[str, str], wanted: str) -> str | None:
    if spot is None or (word := book.value(spot, "name")) is None:
        return None
    if fold(word) not in choices:
        book.fault(spot, f"must be {wanted}, not {shown(word)}")
    return choices.get(fold(word))
