"""The kinds of value that a problem's keys take."""

import datetime
import re
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    TypeAdapter,
    WithJsonSchema,
)

from decoder.model import limits
from decoder.model.weekdays import DAY_MINUTES

_DATE = r"\d{4}-\d\d-\d\d"
_MOMENT = rf"{_DATE}([T ]\d\d:\d\d(:\d\d(\.\d+)?)?)?"
_SHIFT = r"\s*(\d\d?):(\d\d)\s*[-\u2013]\s*(\d\d?):(\d\d)\s*"


class Record(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, populate_by_name=True, coerce_numbers_to_str=True)


def _not_a_switch(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(f"must be a number, not {str(value).lower()}")
    return value


def _not_a_timestamp(value: object) -> object:
    if isinstance(value, datetime.date) or (isinstance(value, str) and re.match(r"\d{4}-", value)):
        return value
    raise ValueError(f"{str(value)[:40]!r} is not a date; write it as year-month-day, such as 2027-03-29")


def _lower(value: object) -> object:
    return value.strip().lower().replace("labour", "labor") if isinstance(value, str) else value


def _upper(value: object) -> object:
    return value.strip().upper() if isinstance(value, str) else value


def _whole_if_it_is(units: float) -> float:
    return int(units) if units.is_integer() else units


def _read_moment(value: Any) -> float | datetime.date:
    if isinstance(value, str) and re.match(r"\s*\d{4}-", value):
        value = _parse_moment(value.strip())
    if isinstance(value, datetime.datetime):
        if value.tzinfo:
            raise ValueError(f"{value.isoformat()} has a time zone; give the site's own time, without one")
        if value.second or value.microsecond:
            raise ValueError(f"{value.isoformat()} has seconds; give it to the minute")
    if isinstance(value, datetime.time) or (isinstance(value, str) and not re.fullmatch(r"[\s\d.eE+_-]+", value)):
        raise ValueError(f"must be a number of days or a date such as 2027-03-29, not {str(value)[:40]!r}")
    return value if isinstance(value, datetime.date) else _DAYS.validate_python(value)


def _parse_moment(text: str) -> datetime.date:
    try:
        return (datetime.date if re.fullmatch(_DATE, text) else datetime.datetime).fromisoformat(text)
    except ValueError:
        raise ValueError(f"{text[:40]!r} is not a date; write it as 2027-03-29 or 2027-03-29T13:00") from None


def moment_text(value: Any) -> Any:
    """A date as a file has it. Days stay a number."""
    if isinstance(value, datetime.datetime):
        return value.isoformat(timespec="minutes")
    return value.isoformat() if isinstance(value, datetime.date) else value


def shift_minutes(shift: str) -> tuple[int, int]:
    """From the midnight that begins the shift's day. One that ends by its own start runs into the next day."""
    if match := re.fullmatch(_SHIFT, shift):
        start_hour, start_minute, end_hour, end_minute = map(int, match.groups())
        start, end = 60 * start_hour + start_minute, 60 * end_hour + end_minute
        if max(start_minute, end_minute) < 60 and start < DAY_MINUTES and end <= DAY_MINUTES:
            return start, end + DAY_MINUTES * (end <= start)
    raise ValueError(f"{shift[:40]!r} is not a shift; write it on the 24-hour clock, such as 08:00-16:00")


def _tidy_shift(shift: str) -> str:
    start, end = shift_minutes(shift)
    return "-".join(f"{m // 60:02}:{m % 60:02}" for m in (start, end if end <= DAY_MINUTES else end - DAY_MINUTES))


NUMBER = BeforeValidator(_not_a_switch)
LOWER_CASE = BeforeValidator(_lower)
UPPER_CASE = BeforeValidator(_upper)

Label = Annotated[str, Field(max_length=limits.TEXT_LENGTH)]
Id = Annotated[Label, Field(min_length=1), WithJsonSchema({"type": ["string", "number"], "minLength": 1})]
Signed = Annotated[float, Field(ge=-limits.AMOUNT, le=limits.AMOUNT, allow_inf_nan=False), NUMBER]
Amount = Annotated[float, Field(ge=0, le=limits.AMOUNT, allow_inf_nan=False), NUMBER]
Positive = Annotated[float, Field(gt=0, le=limits.AMOUNT, allow_inf_nan=False), NUMBER]
Count = Annotated[int, Field(ge=0, le=limits.UNITS), NUMBER]
Units = Annotated[
    float,
    Field(ge=0, le=limits.UNITS, allow_inf_nan=False),
    NUMBER,
    AfterValidator(_whole_if_it_is),
    PlainSerializer(lambda units: units),
]
LinkType = Literal["FS", "SS", "FF", "SF"]
Date = Annotated[datetime.date, BeforeValidator(_not_a_timestamp)]
Shift = Annotated[str, AfterValidator(_tidy_shift)]
# Days from day 0, a date, or a date with a time. `Timeline` turns one into days.
Moment = Annotated[
    float | datetime.date,
    PlainValidator(_read_moment),
    PlainSerializer(moment_text, when_used="json"),
    WithJsonSchema({"type": ["number", "string"], "pattern": f"^{_MOMENT}$"}),
]

_DAYS: TypeAdapter[float] = TypeAdapter(Signed)
