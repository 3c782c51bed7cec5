"""Opens a choices workbook, and reads its settings."""

import copy
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from decoder.errors import InputError
from decoder.formats.asked import Asked
from decoder.formats.planners.choices import layout
from decoder.formats.planners.limits import HOLDING_SHARE
from decoder.formats.sheets import layout as native
from decoder.formats.sheets.book import Book, Sheets, Spot
from decoder.formats.sheets.columns import Column, Layout
from decoder.formats.sheets.dates import DateReader
from decoder.formats.sheets.headings import heading_of
from decoder.formats.sheets.numbers import NumberReader
from decoder.formats.sheets.risks import read_risks
from decoder.formats.sheets.settings import read_settings, setting_pairs
from decoder.formats.sheets.table import Table, open_table
from decoder.formats.sheets.workbook import open_workbook
from decoder.messages import Message
from decoder.model import limits
from decoder.model.validation.faults import KeyPath, listed, shown

_MOST_SHARE = 5


class Choices:
    """`words` has the settings that are the choices' own, and `book.data` those that any workbook has.

    Of the words, those not `given` have their defaults. `holding_share` and `gang_day` are None unless given.
    `asked` has the settings that an option can give too.
    """

    def __init__(self, path: Path) -> None:
        if path.suffix.lower() not in (".xlsx", ".xlsm", ".xls", ".ods"):
            raise _no_choices(path, "the choices must be a workbook, or changes in TOML, YAML or JSON")
        sheets = open_workbook(path, layout.LAYOUTS)
        if not sheets.found or any(
            native.layout_named(name) in (native.ACTIVITIES, native.QUANTITIES) for name in sheets.unknown
        ):
            raise _no_choices(path, "is not a workbook of choices")
        numbers, dates = NumberReader(), DateReader(sheets.epoch)
        # A first reading settles the decimal mark and the order of dates, for the cells that come before the proof.
        self._open(copy.deepcopy(sheets), numbers, dates)
        read_risks(self.book, ())
        for sheet in layout.LAYOUTS[1:-1]:
            for table, row in self.rows(sheet):
                record(table, row, ())
        self._open(sheets, numbers, dates)

    def _open(self, sheets: Sheets, numbers: NumberReader, dates: DateReader) -> None:
        self.book = book = Book(sheets, numbers, dates)
        pairs = setting_pairs(book)
        self.given: set[Column] = set()
        self.words = {setting: self._take_word(pairs, setting, words) for setting, words in layout.WORDS.items()}
        share = self._take_share(pairs)
        self.gang_day = self._take_gang_day(pairs)
        self.asked = Asked(
            limits=self.words[layout.LIMITS] if layout.LIMITS in self.given else None,
            sooner=self.words[layout.FINISH_SOONER] == "yes",
            paid_waiting=self._take_amount(pairs, layout.PAID_WAITING, limits.AMOUNT),
            move_cost=self._take_amount(pairs, layout.MOVE_COST, limits.AMOUNT),
            keep_float=self._take_amount(pairs, layout.KEEP_FLOAT, limits.FLOAT_DAYS),
        )
        read_settings(book)
        # Until format 4, every new workbook came with our own share filled in.
        self.holding_share = None if book.version < 4 and share == HOLDING_SHARE else share
        book.data.pop("format", None)
        for key in book.data.keys() - layout.SETTING_KEYS:
            spot = next(spot for path, spot in book.origins.items() if path[0] == key and spot.cell != "")
            book.fault(spot, "this setting comes from the schedule file; remove it here")
            del book.data[key]

    def _take(self, pairs: list[tuple[Spot, Spot]], setting: Column) -> tuple[Any, str]:
        """Its value and its place. Its row is emptied, as the other settings are read like those of a problem."""
        found = None, ""
        for name, spot in pairs:
            if heading_of(name.cell) in setting.spellings:
                found = self.book.value(spot, setting.kind), str(spot)
                spot.sheet.rows[spot.row] = []
        return found

    def _take_word(self, pairs: list[tuple[Spot, Spot]], setting: Column, words: tuple[str, ...]) -> str:
        text, place = self._take(pairs, setting)
        if text:
            self.given.add(setting)
        word: str = (text or words[0]).casefold()
        if word not in words:
            self.book.fault(place, f"must be one of {listed(words)}, not {shown(word)}")
        return word if word in words else words[0]

    def _take_share(self, pairs: list[tuple[Spot, Spot]]) -> float | None:
        share, place = self._take(pairs, layout.HOLDING_COST)
        if share is not None and not 0 < share <= _MOST_SHARE:
            self.book.fault(place, f"is {share:.0%}, and must be above 0 and at most {_MOST_SHARE:.0%}; type it as 25%")
            return None
        return share

    def _take_gang_day(self, pairs: list[tuple[Spot, Spot]]) -> float | None:
        cost, place = self._take(pairs, layout.GANG_DAY)
        if cost is not None and cost <= 0:
            self.book.fault(place, f"is {cost:g}, and must be above 0; give what one gang's day costs, or empty it")
            return None
        return cost

    def _take_amount(self, pairs: list[tuple[Spot, Spot]], setting: Column, most: int) -> float | None:
        amount, place = self._take(pairs, setting)
        if amount is not None and not 0 <= amount <= most:
            self.book.fault(place, f"is {amount:g}, and must be from 0 to {most:,}; mend it, or empty it")
            return None
        return amount  # type: ignore[no-any-return]

    def has_rows(self, sheet: Layout) -> bool:
        return next(self.rows(sheet), None) is not None

    def rows(self, sheet: Layout) -> Iterator[tuple[Table, int]]:
        if table := open_table(self.book, sheet):
            yield from ((table, row) for row in table.rows())


def _no_choices(path: Path, says: str) -> InputError:
    remedy = "'islands init NAME.xlsx --for SCHEDULE' writes one"
    return InputError(Message("no-choices", says, place=str(path), remedy=remedy))


def record(table: Table, row: int, path: KeyPath) -> dict[str, Any]:
    """What the planner filled in. A resource that is to have no limit gets the capacity None."""
    columns = [column for column in table.layout.columns if column.key]
    lifted = [
        c for c in columns if c.key == "capacity" and str(table.spot(row, c).cell).strip().lower() in layout.NO_LIMIT
    ]
    return table.record(row, [c for c in columns if c not in lifted], path) | {column.key: None for column in lifted}
