"""Numbers as people type them and as spreadsheets export them."""

import datetime
import re

from decoder.formats.sheets.conventions import Convention
from decoder.formats.sheets.names import DASHES, read_name
from decoder.formats.sheets.number_formats import Formatted
from decoder.formats.sheets.sheet import CellError, tidy
from decoder.formats.sheets.units import (
    ANY_CURRENCY,
    COSTS,
    WANTED,
    Days,
    Measure,
    Unit,
    WorkingTime,
    convert,
    parse_unit,
)
from decoder.model.validation.faults import shown

_SIGN_OF_CODE = {
    code.casefold(): sign
    for sign, codes in {
        "$": "USD CAD AUD NZD BRL MXN SGD HKD",
        "€": "EUR",
        "£": "GBP",
        "¥": "JPY CNY RMB",
        "₹": "INR Rs",
        "kr": "SEK NOK DKK",
        "zł": "PLN",
        "kč": "CZK",
        "ft": "HUF",
        "fr": "CHF",
        "₽": "RUB",
        "₩": "KRW",
        "₺": "TRY",
    }.items()
    for code in codes.split()
}
_TO_ASCII = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x2212: 45, 0x2013: 45, 0x2019: 39}
_DIGITS = re.compile(r"([+-]?) ?([0-9.,' ]*[0-9][.,]?)([eE][+-]?[0-9]{1,3})?")
_GROUPED = r"[1-9][0-9]{{0,2}}(?:(?:[{0}][0-9]{{3}})+|(?:[{0}][0-9]{{2}})+[{0}][0-9]{{3}})"
_FORMS = {
    mark: re.compile(rf"({_GROUPED.format(group)}|{_GROUPED.format(chr(39) + ' ')}|[0-9]*)(?:[{mark}]([0-9]*))?")
    for mark, group in ((".", ","), (",", "."))
}
_UNIT_AROUND = re.compile(
    r"(?P<sign>[+-]?) ?(?P<before>(?:[^\d\s.,+-]+\.? ?)?)"
    r"(?P<digits>[+-]? ?[.,]?[0-9](?:[0-9.,' ]*[0-9])?(?:[eE][+-]?[0-9]+)?)(?:[.,]-?)? ?(?P<after>.*)"
)
_LONGEST = 400


class OtherCurrencyError(CellError):
    """An amount is in another currency than those before it."""


class HeadingError(CellError):
    """The fault lies with the unit in the cell's heading."""


class NumberReader:
    """Remembers what the cells so far have shown of the decimal mark, the currency and the unit of distance."""

    def __init__(self) -> None:
        self.mark = Convention()
        self.currency = ""
        self.time = WorkingTime()
        self.assumed_point = False
        self._sign_seen = self._distance_seen = ""

    def read(self, cell: object, measure: Measure, separator: str, heading_unit: str = "") -> float | None:
        """None for a dash, which spreadsheets show for nothing."""
        if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
            raise CellError(f"holds a date or time ({cell}); clear the cell's format, and type {WANTED[measure]}")
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            number, unit = float(cell), cell.unit if isinstance(cell, Formatted) else ""
        else:
            typed = tidy(cell) if isinstance(cell, str) else read_name(cell)
            text, unit = self._split(typed[:_LONGEST].translate(_TO_ASCII).removeprefix("'"), measure)
            if text in DASHES:
                return None
            number = self._parse(text, typed, measure, separator)
        if unit or heading_unit:
            number = self._converted(number, cell, unit, heading_unit, measure)
        if isinstance(number, Days) or not abs(number) < 1e15:
            return number
        # A formula can leave a whole number a hair off.
        is_count = measure in ("whole", "units", "stock") and round(number) != 0
        return round(number) if abs(number - round(number)) <= 1e-9 * is_count else number

    def stray_currency(self) -> str:
        """The currency that the amounts are in, if the settings name another."""
        stated = parse_unit(self.currency).currency
        return self._sign_seen if stated and _usual_sign(stated) != _usual_sign(self._sign_seen) else ""

    def _split(self, text: str, measure: Measure) -> tuple[str, str]:
        """The number, and the unit that stands before or after it."""
        if measure in COSTS and text.endswith(DASHES) and not parse_unit(text[:-1], self.currency).of:
            return "-", ""
        # After a quantity, letters may as well be a multiple: 12k, 3m.
        if measure in ("number", "distance") or not (parts := _UNIT_AROUND.fullmatch(text)):
            return text, ""
        sign, before, digits, after = parts.groups()
        is_currency = not before or parse_unit(before, self.currency).is_money
        return (sign + digits, f"{before} {after}".strip()) if is_currency else (text, "")

    def _converted(self, number: float, cell: object, own_text: str, heading_text: str, measure: Measure) -> float:
        own, heading = parse_unit(own_text, self.currency), parse_unit(heading_text, self.currency)
        if convert(number, own, measure, self.time) is None:
            if isinstance(cell, Formatted):
                raise CellError(
                    f"its number format shows {shown(own_text)}, which is not converted; "
                    f"clear the format, and give {WANTED[measure]}"
                )
            raise CellError(f"{shown(cell)} is not a number in a unit that suits this column; give {WANTED[measure]}")
        unit = own.over(heading)
        converted = convert(number, unit, measure, self.time)
        # Only MS Project's own cells say which month, or which days of the calendar, they mean.
        by_heading = converted.span if isinstance(converted, Days) and not own.of else None
        # Under the heading (%), half may be typed as 50 or as 0.5.
        is_unsure = (by_heading and not by_heading.is_exact) or (heading.of == "%" and not own.of)
        if converted is None or is_unsure:
            raise HeadingError(f"{shown(heading_text)} is not converted; remove it, and give {WANTED[measure]}")
        self._require_one_currency(own.currency, heading.currency)
        self._require_one_distance(unit, measure)
        return number if measure == "duration" and by_heading and by_heading.unit == "day" else converted

    def _require_one_currency(self, *signs: str) -> None:
        for sign in (sign for sign in signs if sign not in ("", ANY_CURRENCY)):
            self._sign_seen = self._sign_seen or sign
            if _usual_sign(sign) != _usual_sign(self._sign_seen):
                raise OtherCurrencyError(
                    f"is in {sign}, but other amounts are in {self._sign_seen}; give all in one currency"
                )

    def _require_one_distance(self, unit: Unit, measure: Measure) -> None:
        if measure in ("distance", "pace", "fare") and unit.distance:
            self._distance_seen = self._distance_seen or unit.distance
            if unit.distance != self._distance_seen:
                raise HeadingError(
                    f"counts in {unit.distance}, but other distances are in {self._distance_seen}; give all in one unit"
                )

    def _parse(self, text: str, typed: str, measure: Measure, separator: str) -> float:
        parts = _DIGITS.fullmatch(text) if len(typed) < _LONGEST else None
        readings = _readings(*parts.groups("")) if parts else {}
        if not readings:
            raise CellError(f"{shown(typed)} is not a number; give {WANTED[measure]}")
        if len(readings) == 2 and readings["."] == readings[","]:
            return readings["."]
        if self.mark.stated and self.mark.stated not in readings:
            raise CellError(f"{shown(typed)} does not have the decimal mark that the settings state; mend one of them")
        if len(readings) == 1:
            [(mark, number)] = readings.items()
            self.mark.witness(separator, mark)
            return number
        return readings[self._settle(typed, readings, separator)]

    def _settle(self, typed: str, readings: dict[str, float], separator: str) -> str:
        if mark := self.mark.choice(separator):
            return mark
        if separator == "," and "," not in typed and not self.mark.evidence[separator]:
            self.assumed_point = True
            return "."
        low, high = sorted(readings.values(), key=abs)
        raise CellError(
            f"{shown(typed)} is ambiguous: it may be {low:g} or {high:.0f}, and the other numbers do not tell; "
            "in the settings, set 'decimal mark' to point or comma"
        )


def _usual_sign(currency: str) -> str:
    name = currency.rstrip(".").casefold()
    return "$" if "$" in name else _SIGN_OF_CODE.get(name, name)


def _readings(sign: str, digits: str, exponent: str) -> dict[str, float]:
    """The value under each decimal mark that the digits allow."""
    forms = {mark: form.fullmatch(digits) for mark, form in _FORMS.items()}
    return {
        mark: float(f"{sign}0{re.sub('[^0-9]', '', parts[1])}.{parts[2] or 0}{exponent}")
        for mark, parts in forms.items()
        if parts and not (exponent and parts[1] and not parts[1].isdigit())
    }


def number_text(number: float) -> str:
    """Exact, and never open to a second reading: 1.125 becomes 1.1250."""
    text = repr(number)
    return f"{text}0" if re.fullmatch(r"-?[1-9][0-9]{0,2}\.[0-9]{3}", text) else text
