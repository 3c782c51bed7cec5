"""Numbers and dates in the tools' files, and the text of both."""

import datetime
import math
import re
from abc import ABC, abstractmethod
from typing import NoReturn

from decoder.errors import InputError
from decoder.model import limits
from decoder.model.validation.faults import shown

LAST_YEAR = 2149
_YEARS = range(1901, 2200)
_MOST_MINUTES = 60 * 24 * 366 * limits.CALENDAR_YEARS
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f\ufeff\ufffe\uffff]")
_UNDECODED = re.compile("[\ud800-\udfff]")


class Fields(ABC):
    """A row or an element. A field that is absent reads as empty."""

    __slots__ = ()

    @abstractmethod
    def text(self, name: str) -> str: ...

    @abstractmethod
    def place(self, name: str) -> str: ...

    def refuse(self, name: str, wanted: str) -> NoReturn:
        raise InputError(f"{self.place(name)}: {shown(self.text(name))} is not {wanted}; mend it, or export again")

    def label(self, name: str) -> str:
        return tidy(self.text(name))

    def flag(self, name: str, default: bool = False) -> bool:
        text = self.text(name)
        return text.lower() in ("y", "1", "true") if text else default

    def number(self, name: str) -> float | None:
        """The decimal mark may be a comma: the tools write no marks between thousands."""
        if not (text := self.text(name)):
            return None
        try:
            number = float(text.replace(",", "."))
        except ValueError:
            number = math.nan
        if not abs(number) <= limits.AMOUNT:
            self.refuse(name, "a number")
        return number

    def minutes(self, name: str, per_unit: float) -> int | None:
        number = self.number(name)
        return None if number is None else self.bounded(name, number * per_unit)

    def bounded(self, name: str, minutes: float) -> int:
        if abs(minutes) > _MOST_MINUTES:
            self.refuse(name, f"a time of under {limits.CALENDAR_YEARS} years")
        return round(minutes)

    def moment(self, name: str) -> datetime.datetime | None:
        """To the nearest minute. The tools write a date in 1899, or NA, for none."""
        text = self.text(name)
        if text in ("", "NA") or text.startswith(("1899-", "0001-", "1900-01-01")):
            return None
        try:
            moment = datetime.datetime.fromisoformat(text)
        except ValueError:
            self.refuse(name, "a date such as 2027-03-29 08:00")
        if moment.year not in _YEARS:
            self.refuse(name, f"a date from {_YEARS[0]} to {_YEARS[-1]}")
        if moment.second or moment.microsecond or moment.tzinfo:
            return (moment + datetime.timedelta(seconds=30)).replace(second=0, microsecond=0, tzinfo=None)
        return moment

    def date(self, name: str) -> datetime.date | None:
        """The day alone, of any year: an open period may end in 9999."""
        try:
            return datetime.date.fromisoformat(text[:10]) if (text := self.text(name)) not in ("", "NA") else None
        except ValueError:
            self.refuse(name, "a date such as 2027-03-29")

    def dates(self, start: str, finish: str) -> tuple[datetime.datetime, datetime.datetime] | None:
        """A milestone may have just one of the two."""
        first, last = self.moment(start), self.moment(finish)
        either = first or last
        return (either, last or either) if either else None

    def minute_of_day(self, name: str) -> int:
        if (minute := minute_of_day(self.text(name))) is None:
            self.refuse(name, "a time such as 08:00")
        return minute


def minute_of_day(text: str) -> int | None:
    """Some programs write 1:00 PM."""
    if not (match := re.search(r"(\d\d?)[:.](\d\d)(?::(\d\d))?[.\d]*\s*([AP]M)?", text, re.IGNORECASE)):
        return None
    hour = int(match[1]) % 12 + 12 * (match[4].upper() == "PM") if match[4] else int(match[1])
    minute = 60 * hour + int(match[2]) + (int(match[3] or 0) >= 30)
    return minute if minute <= 24 * 60 else None


def tidy(text: str) -> str:
    """A name on one line, and short enough for a problem, with room for a prefix."""
    if not text.isprintable():
        text = _UNDECODED.sub("\ufffd", _UNPRINTABLE.sub(" ", text))
    return " ".join(text.split())[: limits.TEXT_LENGTH // 3]


def scaled(number: float, factor: float) -> float:
    """So rounded that scaling it back gives the number again, as far as the tools keep digits."""
    product = number * factor
    return round(product, 6) if abs(product - round(product, 6)) < 1e-7 else product


def decimal(number: float) -> str:
    return f"{number:.8f}".rstrip("0").rstrip(".") if abs(number) >= 5e-9 else "0"
