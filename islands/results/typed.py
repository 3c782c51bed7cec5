"""Amounts and deadlines from the command line, read as the workbook reads its cells."""

import datetime
import math
import re
from contextlib import suppress

from decoder.errors import InputError
from decoder.formats.sheets.dates import EPOCH_1900, AmbiguousDateError, DateReader
from decoder.formats.sheets.numbers import NumberReader, OtherCurrencyError
from decoder.formats.sheets.sheet import CellError
from decoder.formats.sheets.units import Measure
from decoder.messages import Option, at


def read_amount(given: Option, currency: str) -> float:
    try:
        return _number(str(given.value), "money", currency)
    except CellError as error:
        cause = "it is not in the problem's currency; " if isinstance(error, OtherCurrencyError) else ""
        raise InputError(at(given, f"{cause}give an amount, such as 1700000 or 1,700,000.")) from None


def read_deadline(text: str) -> float | datetime.date:
    """Days, a date, or a date with a time."""
    given = Option("deadline", text)
    if not re.fullmatch(r"\s*(19|2\d)\d\d[01]\d[0-3]\d\s*", text):
        with suppress(CellError):
            if (days := _number(text, "day", "")) < 0:
                raise InputError(at(given, "give a number of days, 0 or more."))
            return days
    try:
        if (moment := DateReader(EPOCH_1900).read_moment(text, "")) is None:
            raise CellError("is no date")
        return moment
    except CellError as error:
        cause = "the day or the month may come first; " if isinstance(error, AmbiguousDateError) else ""
        raise InputError(at(given, f"{cause}give days, such as 110, or a date, such as 2027-09-30.")) from None


def _number(text: str, measure: Measure, currency: str) -> float:
    reader = NumberReader()
    reader.currency = currency
    reader.mark.witness("", ".")  # Where it could be either, 1,700 is read as the commands print it.
    with suppress(CellError):
        reader.read(f"1 {currency}", "money", "")  # Another currency is then refused.
    try:
        number: float | None = float(text)
    except ValueError:
        number = reader.read(text, measure, "")
    if number is None or not math.isfinite(number):
        raise CellError("is not a number")
    return number
