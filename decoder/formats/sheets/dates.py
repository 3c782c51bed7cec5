"""Dates as people type them and as spreadsheets export them."""

import datetime
import re

from decoder.formats.sheets.conventions import Convention
from decoder.formats.sheets.names import DASHES, read_name
from decoder.formats.sheets.sheet import CellError, tidy
from decoder.model.validation.faults import shown
from decoder.model.validation.time_slips import LIKELY_DIGITS, LIKELY_SERIALS
from decoder.model.weekdays import WEEK

DAY_FIRST, MONTH_FIRST = "day first", "month first"
EPOCH_1900, EPOCH_1904 = datetime.date(1899, 12, 30), datetime.date(1904, 1, 1)

_MONTHS = "january february march april may june july august september october november december"
_WEEKDAY = re.compile(rf"^({'|'.join(WEEK)})[a-z]*\b[.,]* ?|,? \(?({'|'.join(WEEK)})[a-z]*\)?$")
_TIME = re.compile(r"(?:t|,? )(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(?:([ap])\.?m\.?)? ?(z|[+-]\d\d:?\d\d)?$")
# P6 marks an actual date with an A, and a constrained one with a star.
_MARK = re.compile(r"(?<=\d)(?: a|\*)$")
_PARTS = re.compile(r"(\d+|[a-z]+)([^a-z\d]*)(\d+|[a-z]+)([^a-z\d]*)(\d+)[.\u65e5\uc77c]?")
_LIKE_A_DATE = re.compile(
    rf"\d[-/.] ?\d+[-/.] ?\d|\d{{4}}\D+\d+\D+\d|\d/\d|(?<![a-z])({'|'.join(month[:3] for month in _MONTHS.split())})"
)
_BETWEEN = re.compile(r" (?:-|to|until|through) |\s?(?:[\u2013\u2014]|\.\.+)\s?|(?<=[./]\d{4})-")
_DAYS_OF_A_MONTH = re.compile(r"([a-z]+\.? )?(\d\d?)\.?(?: ?[-\u2013] ?| to )(\d\d?)(,? (?:[a-z]+\.?,? )?\d{4})")
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_SERIAL = re.compile(r"([2-7]\d{4})(?:[.,](\d+))?")  # a spreadsheet's days, and the part of a day
_NONE = ("na", "n/a", *DASHES)


def is_like_a_date(cell: object) -> bool:
    """For a cell that may hold a number of days instead."""
    if isinstance(cell, str):
        text = tidy(cell)[:100].lower()
        return text in _NONE or bool(_LIKE_A_DATE.search(text))
    return isinstance(cell, datetime.date)


class AmbiguousDateError(CellError):
    """The parts of a date may stand in more than one order."""


def is_a_dates_number(cell: object) -> bool:
    """As a spreadsheet stores it, or as its eight digits. Either is too large for a number of days from day 0."""
    text = tidy(cell)[:20] if isinstance(cell, str) else str(cell)
    if not _NUMBER.fullmatch(text):
        return False
    number = float(text.replace(",", "."))
    return any(low <= number <= high for low, high in (LIKELY_SERIALS, LIKELY_DIGITS))


class DateReader:
    """Remembers what the cells so far have shown of the order of day and month. A dash or `NA` is no date."""

    def __init__(self, epoch: datetime.date) -> None:
        self.order = Convention()
        self.epoch = epoch

    def read(self, cell: object, separator: str) -> datetime.date | None:
        moment = self._read(cell, separator)
        return moment.date() if isinstance(moment, datetime.datetime) else moment

    def read_moment(self, cell: object, separator: str) -> datetime.date | None:
        """With its time of day, to the nearest minute, if it has one."""
        if not isinstance(moment := self._read(cell, separator), datetime.datetime):
            return moment
        if moment.tzinfo:
            raise CellError(f"{shown(cell)} has a time zone; give the site's own time, without one")
        half_a_minute = datetime.timedelta(seconds=30 * (moment.date() < datetime.date.max))
        return (moment + half_a_minute).replace(second=0, microsecond=0)

    def read_range(self, cell: object, separator: str) -> tuple[datetime.date | None, datetime.date | None]:
        """A date and None; or both ends of `24-28 Dec 2027` or of `2027-12-24 to 2028-01-02`."""
        text = tidy(cell)[:100].lower() if isinstance(cell, str) else ""
        if days := _DAYS_OF_A_MONTH.fullmatch(text):
            ends = [f"{days[1] or ''}{day}{days[4]}" for day in (days[2], days[3])]
        elif len(ends := _BETWEEN.split(text)) != 2 or not all(ends):
            return self.read(cell, separator), None
        return self.read(ends[0], separator), self.read(ends[1], separator)

    def _read(self, cell: object, separator: str) -> datetime.date | None:
        if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
            return cell.date()
        if isinstance(cell, datetime.date):
            return cell
        typed = str(cell) if isinstance(cell, datetime.time | datetime.timedelta) else read_name(cell)
        if (text := _MARK.sub("", typed[:100].lower())) in _NONE:
            return None
        try:
            clock = _TIME.search(text)
            date = self._on_its_weekday(typed, text[: clock.start()] if clock else text, separator)
            return _at(date, *clock.groups()) if clock else date
        except CellError:
            raise
        except (ValueError, OverflowError):
            raise CellError(
                f"{shown(typed)} is not a date, or not one alone; write it as year-month-day, such as 2027-03-29"
            ) from None

    def _on_its_weekday(self, typed: str, text: str, separator: str) -> datetime.date:
        named = _WEEKDAY.search(text)
        weekday = WEEK.index(named[1] or named[2]) if named else None
        date = self._parse(typed, _WEEKDAY.sub("", text), weekday, separator)
        if weekday not in (None, date.weekday()):
            raise CellError(f"{shown(typed)} is read as {date}, which is a {date:%A}; mend the date or its weekday")
        return date

    def _parse(self, typed: str, text: str, weekday: int | None, separator: str) -> datetime.date:
        if serial := _SERIAL.fullmatch(text):
            date = self.epoch + datetime.timedelta(days=int(serial[1]))
            time = datetime.timedelta(days=float(f"0.{serial[2] or 0}"))
            return datetime.datetime.combine(date, datetime.time()) + time if time else date
        if re.fullmatch(r"(19|2\d)\d{6}", text):
            return datetime.date.fromisoformat(text)
        if not (parts := _PARTS.fullmatch(re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bof ", "", text))):
            raise ValueError(text)
        first, gap, second, next_gap, third = parts.groups()
        if first.isdigit() and len(first) == 4:
            return _date(first, second, third)
        # Dec 24-28 and 1-3/12 are several days with no year.
        is_even = gap.strip() == next_gap.strip() and (gap.strip() or not first.isalpha())
        has_year = len(third) == 4 or "'" in next_gap or (second.isalpha() and next_gap.strip() in ("", ".", ","))
        if not is_even and not (has_year and not (first + second).isdigit()):
            raise ValueError(text)
        if first.isalpha():
            return _date(third, first, second)
        if second.isalpha() or int(first) == int(second):
            return _date(third, second, first)
        may_be_a_year = gap == "-" and len(third) == 2 and 20 <= int(first) <= 31 and int(third) <= 31
        if may_be_a_year and weekday is None and not self.order.stated:
            raise AmbiguousDateError(
                f"{shown(typed)} is ambiguous: the day or the year may come first; write the year with four digits "
                f"or, in the settings, set 'date order' to {DAY_FIRST}"
            )
        evident = _evident_order(first, gap, second, third, weekday)
        is_day_first = self._order(typed, evident, separator) == DAY_FIRST
        return _date(third, second, first) if is_day_first else _date(third, first, second)

    def _order(self, typed: str, evident: str | None, separator: str) -> str:
        if self.order.stated:
            return self.order.stated
        if evident:
            self.order.witness(separator, evident)
            return evident
        if settled := self.order.choice(separator):
            return settled
        raise AmbiguousDateError(
            f"{shown(typed)} is ambiguous: the day or the month may come first, and the other dates do not tell; write "
            f"it as year-month-day or, in the settings, set 'date order' to {DAY_FIRST} or {MONTH_FIRST}"
        )


def _evident_order(first: str, gap: str, second: str, year: str, weekday: int | None) -> str | None:
    # No country that writes dates with points puts the month first.
    if max(int(first), int(second)) > 12 or "." in gap:
        return MONTH_FIRST if int(second) > 12 else DAY_FIRST
    readings = {DAY_FIRST: _date(year, second, first), MONTH_FIRST: _date(year, first, second)}
    fitting = [order for order, date in readings.items() if date.weekday() == weekday]
    return fitting[0] if len(fitting) == 1 else None


def _at(date: datetime.date, hour: str, minute: str, second: str, half: str, zone: str) -> datetime.date:
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    if hours > 24 or int(minute) > 59:
        raise ValueError(hour)
    time = datetime.timedelta(hours=hours, minutes=int(minute), seconds=int(second or 0))
    if second and not time:  # Programs write a date alone as 00:00:00.
        return date
    return datetime.datetime.combine(date, datetime.time(), datetime.UTC if zone else None) + time


def _date(year: str, month: str, day: str) -> datetime.date:
    if len(year) not in (2, 4):
        raise ValueError(year)
    named = [number for number, name in enumerate(_MONTHS.split(), 1) if len(month) > 2 and name.startswith(month)]
    return datetime.date(int(year) + (2000 if len(year) == 2 else 0), named[0] if named else int(month), int(day))
