"""Calendars as a problem file gives them, and the shifts that they work."""

import datetime
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Annotated, Any

from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    SerializerFunctionWrapHandler,
    TypeAdapter,
    model_serializer,
    model_validator,
)

from decoder.model.values import NUMBER, Date, Id, Record, Shift, shift_minutes
from decoder.model.weekdays import DAY_MINUTES, WEEK, WEEK_MINUTES, Weekday, read_workdays

ELAPSED = "elapsed"
DEFAULT_SHIFT = "08:00-16:00"

Span = tuple[int, int]  # minutes, from and to


def _read_workdays(given: object) -> object:
    days = read_workdays(given)
    if days == []:
        raise ValueError("the calendar has no working day; name at least one, such as mon-fri")
    return days


def _as_list(shifts: object) -> object:
    return [shifts] if isinstance(shifts, str) else shifts


Workdays = Annotated[
    list[Weekday],
    Field(min_length=1),
    BeforeValidator(_read_workdays, json_schema_input_type=list[str | int] | str),
]
Shifts = Annotated[list[Shift], BeforeValidator(_as_list, json_schema_input_type=list[str] | str)]
_SHIFTS: TypeAdapter[list[str]] = TypeAdapter(Shifts)
_SHIFTS_BY_DAY: TypeAdapter[dict[str, list[str]]] = TypeAdapter(dict[str, Shifts])
_DATE: TypeAdapter[datetime.date] = TypeAdapter(Date)


class Calendar(Record):
    """Where day 0 falls. Without `calendars`, also which dates are working days."""

    start: Date
    workdays: Workdays = ["mon", "tue", "wed", "thu", "fri"]
    holidays: list[Date] = []


class DateRange(Record):
    """From one date to another, both included."""

    from_: Date = Field(alias="from")
    to: Date | None = None

    @property
    def last(self) -> datetime.date:
        return self.to or self.from_


class CalendarException(DateRange):
    """Days that work these shifts instead of their usual ones; with no shifts, days off."""

    hours: Shifts


def _read_hours(given: Any) -> list[str] | dict[str, list[str]]:
    if not isinstance(given, dict):
        return _SHIFTS.validate_python(given)
    table: dict[str, list[str]] = {}
    for key, shifts in _SHIFTS_BY_DAY.validate_python(given).items():
        days: Any = read_workdays([key])
        if twice := [day for day in days if day in table]:
            raise ValueError(f"{twice[0]} is given hours twice; remove one")
        table |= dict.fromkeys(days, shifts)
    return {day: table[day] for day in WEEK if day in table} or [DEFAULT_SHIFT]


def _read_holiday(given: Any) -> datetime.date | DateRange:
    if not isinstance(given, dict | DateRange):
        return _DATE.validate_python(given)
    days = DateRange.model_validate(given)
    return days if days.to else days.from_


_AS_IT_IS = PlainSerializer(lambda value: value)
Hours = Annotated[
    list[str] | dict[str, list[str]],
    PlainValidator(_read_hours, json_schema_input_type=list[str] | str | dict[str, list[str] | str]),
    _AS_IT_IS,
]
Holiday = Annotated[
    datetime.date | DateRange,
    PlainValidator(_read_holiday, json_schema_input_type=datetime.date | DateRange),
    _AS_IT_IS,
]


class WorkCalendar(Record):
    """When work goes on. A shift may pass midnight, and belongs to the day on which it begins."""

    id: Id
    workdays: Workdays = ["mon", "tue", "wed", "thu", "fri"]
    hours: Hours = [DEFAULT_SHIFT]
    holidays: list[Holiday] = []
    exceptions: list[CalendarException] = []
    hours_per_day: Annotated[float, Field(gt=0, le=24, allow_inf_nan=False), NUMBER] | None = None

    @model_validator(mode="before")
    @classmethod
    def _work_the_days_that_have_hours(cls, data: Any) -> Any:
        if isinstance(data, dict) and "workdays" not in data and isinstance(data.get("hours"), dict) and data["hours"]:
            try:
                days = [day for day, shifts in _read_hours(data["hours"]).items() if shifts]  # type: ignore[union-attr]
            except ValueError:  # The field's own check reports it, at its place.
                return data
            return data | {"workdays": days}
        return data

    @model_serializer(mode="wrap")
    def _keep_workdays_beside_a_table(self, serialize: SerializerFunctionWrapHandler) -> dict[str, Any]:
        # Left out as a default, they would be read back from the table.
        data = serialize(self)
        return data | {"workdays": self.workdays} if isinstance(self.hours, dict) else data


ELAPSED_CALENDAR = WorkCalendar(id=ELAPSED, workdays=list(WEEK), hours=["00:00-24:00"])


def usual_shifts(calendar: WorkCalendar) -> list[list[Span]]:
    """By weekday, from Monday."""
    hours = calendar.hours
    return [
        _spans(hours.get(day, [DEFAULT_SHIFT]) if isinstance(hours, dict) else hours)
        if day in calendar.workdays
        else []
        for day in WEEK
    ]


def minutes_per_day(calendar: WorkCalendar) -> float:
    """The work in one of its days: as stated, else the commonest of its weekdays, and of those the longest."""
    if calendar.hours_per_day:
        return 60 * calendar.hours_per_day
    lengths = Counter(sum(end - start for start, end in day) for day in usual_shifts(calendar) if day)
    return max(lengths, key=lambda length: (lengths[length], length), default=DAY_MINUTES)


def special_days(calendar: WorkCalendar) -> list[tuple[datetime.date, datetime.date, list[Span]]]:
    """The first day, the last day and the shifts of each holiday and exception. A later entry outranks an earlier."""
    off = [(day.from_, day.last) if isinstance(day, DateRange) else (day, day) for day in calendar.holidays]
    return [(*days, []) for days in off] + [(e.from_, e.last, _spans(e.hours)) for e in calendar.exceptions]


def shifts_of_days(calendar: WorkCalendar, origin: datetime.date, days: range) -> list[Span]:
    """The shifts that begin on these days, merged. Days and minutes count from the midnight that begins `origin`."""
    usual = usual_shifts(calendar)
    by_day = [usual[(origin.weekday() + day) % 7] for day in days]
    for first, last, shifts in special_days(calendar):
        low, high = max((first - origin).days, days.start), min((last - origin).days + 1, days.stop)
        if low < high:
            by_day[low - days.start : high - days.start] = [shifts] * (high - low)
    return merged(
        (day * DAY_MINUTES + start, day * DAY_MINUTES + end)
        for day, shifts in zip(days, by_day, strict=True)
        for start, end in shifts
    )


def overlap(ours: Sequence[Span], theirs: Sequence[Span]) -> list[Span]:
    """The minutes that are in both lists, which are sorted and merged."""
    common, mine, other = [], 0, 0
    while mine < len(ours) and other < len(theirs):
        start, end = max(ours[mine][0], theirs[other][0]), min(ours[mine][1], theirs[other][1])
        if start < end:
            common.append((start, end))
        mine, other = mine + (ours[mine][1] == end), other + (theirs[other][1] == end)
    return common


def work_together(calendars: Iterable[WorkCalendar]) -> bool:
    """Whether a usual week has a minute in which all of them work."""
    return minutes_together(calendars) > 0


def minutes_together(calendars: Iterable[WorkCalendar]) -> int:
    """The minutes of a usual week in which all of them work."""
    common = [(DAY_MINUTES, DAY_MINUTES + WEEK_MINUTES)]
    for calendar in calendars:
        usual = calendar.model_copy(update={"holidays": [], "exceptions": []})
        common = overlap(common, shifts_of_days(usual, datetime.date.min, range(8)))
    return sum(end - start for start, end in common)


def _spans(shifts: Iterable[str]) -> list[Span]:
    return merged(sorted(map(shift_minutes, shifts)))


def merged(spans: Iterable[Span]) -> list[Span]:
    """Sorted spans, with those that touch or overlap made one."""
    joined: list[Span] = []
    for start, end in spans:
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return joined
