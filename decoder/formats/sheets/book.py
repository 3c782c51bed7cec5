"""Reads single cells into a draft, and remembers which cell each key came from."""

import datetime
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from decoder.formats.draft import Draft
from decoder.formats.sheets.columns import Kind, Layout
from decoder.formats.sheets.dates import EPOCH_1900, DateReader, is_a_dates_number, is_like_a_date
from decoder.formats.sheets.headings import unit_of
from decoder.formats.sheets.layout import READ_LAYOUTS, layout_named
from decoder.formats.sheets.names import DASHES, read_group, read_label, read_name
from decoder.formats.sheets.number_formats import Formatted
from decoder.formats.sheets.numbers import HeadingError, NumberReader
from decoder.formats.sheets.sheet import CellError, Sheet, is_blank
from decoder.formats.sheets.units import COSTS, Days, Measure, parse_unit
from decoder.model.validation.faults import KeyPath, nearest, shown
from decoder.model.versions import FORMAT

NO_SHIFTS = "none"
_YES = ("yes", "y", "true", "1", "x", "ja", "wahr", "oui", "vrai", "si", "sí", "verdadero", "renewable")
_NO = ("no", "n", "false", "0", "nein", "falsch", "non", "faux", "falso", "non-renewable", "nonrenewable")


class Spot(NamedTuple):
    """A cell, or a whole row. `heading` is the cell that may give its unit."""

    sheet: Sheet
    row: int
    column: int | None = None
    heading: "Spot | None" = None

    @property
    def cell(self) -> object:
        return "" if self.column is None else self.sheet.cell(self.row, self.column)

    def __str__(self) -> str:
        return self.sheet.where(self.row, self.column)


@dataclass
class Sheets:
    """The sheets of one workbook or folder by their layout's name, and what was found wrong in opening them."""

    source: str
    found: dict[str, Sheet] = field(default_factory=dict)
    epoch: datetime.date = EPOCH_1900
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)

    def claim(self, names: Iterable[tuple[str, str]], layouts: Sequence[Layout] = READ_LAYOUTS) -> dict[str, Layout]:
        """The layout for each (place, name) that is a known sheet. The others are named in a warning."""
        claimed: dict[Layout, str] = {}
        for place, name in names:
            if (layout := layout_named(name, layouts)) is None:
                self.unknown.append(name)
                match = nearest(name, [one.name for one in layouts], 0.7)
                ending = f"; did you mean {shown(match)}?" if match else ""
                self.notes.append(f"{place}: is no known sheet and was left out{ending}")
            elif claimed.setdefault(layout, place) != place:
                self.faults.append(f"{place}: duplicate: {claimed[layout]} holds the same table; merge the two")
        return {place: layout for layout, place in claimed.items()}


class Book:
    """If it `has_day_0` as a date, a number such as 46092 in a column for dates or days is a date."""

    def __init__(self, sheets: Sheets, numbers: NumberReader, dates: DateReader, has_day_0: bool = True) -> None:
        self._has_day_0 = has_day_0
        self.took_number_for_date = False
        self.sheets, self.numbers, self.dates = dict(sheets.found), numbers, dates
        self.version, self.is_version_stated = FORMAT, False
        self._told: set[str] = set()
        self.origins: dict[KeyPath, Spot] = {}
        self.data: dict[str, Any] = {}
        self.draft = Draft(sheets.source, self.data, self._origin, list(sheets.faults), notes=list(sheets.notes))

    def fault(self, place: object, message: str, path: KeyPath | None = None) -> None:
        self.draft.faults.append(f"{place}: {message}")
        if path is not None:
            self.draft.unread.append(path)

    def note(self, place: object, message: str) -> None:
        self.draft.notes.append(f"{place}: {message}")

    def note_once(self, place: object, message: str) -> None:
        """For what may hold for a thousand cells."""
        if message not in self._told:
            self._told.add(message)
            self.note(place, message)

    @contextmanager
    def reading(self, spot: Spot, path: KeyPath | None = None) -> Iterator[None]:
        try:
            yield
        except CellError as error:
            self._refuse(spot, error, path)

    def value(self, spot: Spot, kind: Kind, path: KeyPath | None = None) -> Any:
        """None for a cell that is empty, or that cannot be read and has been reported."""
        if path is not None:
            self.origins[path] = spot
        if (cell := spot.cell) == "" or is_blank(cell):
            return None
        try:
            return self._convert(spot, cell, kind)
        except CellError as error:
            self._refuse(spot, error, path)
            return None

    def number(self, spot: Spot, cell: object, measure: Measure) -> float | None:
        """`cell` is the spot's, or a part of it."""
        if isinstance(cell, Formatted) and measure not in COSTS and parse_unit(cell.unit).is_money:
            self.note_once(spot, f"is shown in {shown(cell.unit)}, but is no cost; it was read as a plain number")
            cell = float(cell)
        unit = unit_of(spot.heading.cell) if spot.heading else ""
        if measure == "day" and self.data.get("calendars") and re.search("work|business|wd", f"{unit} {cell}".lower()):
            raise CellError("a problem with calendars counts calendar days from day 0, not working days; give a date")
        number = self.numbers.read(cell, measure, spot.sheet.separator, unit)
        if measure in COSTS and (sign := self.numbers.stray_currency()):
            label = shown(self.numbers.currency)
            self.note_once(spot, f"amounts in {sign} were not converted to the currency {label}; mend one of the two")
        if isinstance(number, Days) and number.span.is_elapsed and not self.data.get("calendars"):
            week = self.numbers.time.days_a_week
            remedy = "add the sheet Calendars to count it exactly"
            self.note_once(spot, f"elapsed time, here and below, was taken as {week} working days in 7; {remedy}")
        elif isinstance(number, Days) and number.span.unit == "month" and not number.span.is_elapsed:
            self.note_once(spot, "a month, here and below, was taken as 4 working weeks; if that is wrong, give days")
        return number

    def _refuse(self, spot: Spot, error: CellError, path: KeyPath | None) -> None:
        self.fault((isinstance(error, HeadingError) and spot.heading) or spot, str(error), path)

    def _convert(self, spot: Spot, cell: object, kind: Kind) -> object:
        if kind == "shifts":
            shifts = re.split(r"[,;&\n]| and ", cell) if isinstance(cell, str) else [str(cell)]
            return [shift for part in shifts if (shift := part.strip()).lower() not in ("", NO_SHIFTS, "off", *DASHES)]
        if isinstance(cell, str) and cell.strip() in DASHES:
            return None
        match kind:
            case "name" | "links":
                return read_name(cell)
            case "label":
                return read_label(cell)
            case "group":
                return read_group(cell)
            case "date":
                return self.dates.read(cell, spot.sheet.separator)
            case "moment" if is_like_a_date(cell):
                return self.dates.read_moment(cell, spot.sheet.separator)
            case "moment" if self._has_day_0 and is_a_dates_number(cell):
                self.took_number_for_date = True
                return self.dates.read_moment(cell, spot.sheet.separator)
            case "switch":
                return _read_switch(cell)
            case _:
                return self.number(spot, cell, "day" if kind == "moment" else kind)

    def _origin(self, path: KeyPath) -> str | None:
        spots = (self.origins.get(path[:length]) for length in range(len(path), 0, -1))
        return next((str(spot) for spot in spots if spot), None)


def _read_switch(cell: object) -> bool:
    if (word := read_name(cell).casefold()) not in _YES + _NO:
        raise CellError(f"must be yes or no, not {shown(word)}")
    return word in _YES


def put(record: dict[str, Any], key: str, value: object) -> None:
    """Set a key such as `flex.step`, unless the value is None."""
    if value is not None:
        outer, _, inner = key.rpartition(".")
        (record.setdefault(outer, {}) if outer else record)[inner] = value
