"""Values from Python code, numpy and pandas, as the plain data of a problem file. Neither library is imported."""

import datetime
from collections.abc import Mapping
from numbers import Real
from typing import Any

from decoder.errors import InputError
from decoder.model import limits

_BLANK_TYPES = ("NAType", "NaTType", "NoneType")


def plain_data(value: Any, depth: int = 0) -> Any:
    """A blank is left out, as an empty cell is. A DataFrame is the list of its rows."""
    if depth > limits.NESTING:
        raise InputError(f"the problem is nested more than {limits.NESTING} levels deep, or holds itself; flatten it")
    if isinstance(value, str | int):
        return value
    if hasattr(value, "columns") and hasattr(value, "to_dict"):
        value = value.to_dict("records")
    if isinstance(value, Mapping):
        return {key: plain_data(part, depth + 1) for key, part in value.items() if not _is_blank(part)}
    if hasattr(value, "to_pydatetime"):
        # pandas has no date without a time, and midnight would make a due date a day earlier.
        moment = value.to_pydatetime()
        return moment.date() if isinstance(moment, datetime.datetime) and moment.time() == datetime.time() else moment
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [plain_data(part, depth + 1) for part in value if not _is_blank(part)]
    # One blank turns a column of whole numbers into floats, and the id 3 must not become '3.0'.
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**53 else value


def _is_blank(value: object) -> bool:
    return type(value).__name__ in _BLANK_TYPES or (isinstance(value, Real) and value != value)
