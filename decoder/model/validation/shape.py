"""Keys, types and ranges: plain data becomes a Problem, even where parts of it are wrong."""

from typing import Any, TypeVar, cast, get_args

from pydantic import TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from decoder.errors import InputError
from decoder.model import limits
from decoder.model.calendars import DEFAULT_SHIFT
from decoder.model.problem import Problem, Stint
from decoder.model.validation.faults import Fault, KeyPath, entry, in_words, key_text, nearest, shown
from decoder.model.values import Record

_NOT_WHOLE = "must be a whole number, not {value}"
_NOT_NUMBER = "must be a number, not {value}"
_NOT_TABLE = "must be a table of keys and values, not {value}"
_NOT_SWITCH = "must be true or false, not {value}"
_MESSAGES = {
    "missing": "is missing; add it",
    "greater_than": "must be above {gt:,.0f}, not {value}",
    "greater_than_equal": "must be {ge:,.0f} or more, not {value}",
    "less_than_equal": "{value} is too large; the limit is {le:,.0f}",
    "finite_number": "must be a finite number, not {value}",
    "int_from_float": _NOT_WHOLE,
    "int_parsing": _NOT_WHOLE,
    "int_type": _NOT_WHOLE,
    "int_parsing_size": "{value} is too large; check the number",
    "float_parsing": _NOT_NUMBER,
    "float_type": _NOT_NUMBER,
    "bool_parsing": _NOT_SWITCH,
    "bool_type": _NOT_SWITCH,
    "string_type": "must be text or a number, not {value}",
    "string_too_short": "is empty; give it a name",
    "string_too_long": "is longer than {max_length:,} characters; shorten it",
    "list_type": "must be a list, not {value}",
    "dict_type": _NOT_TABLE,
    "model_type": _NOT_TABLE,
    "too_short": "is empty; give at least one",
    "too_long": "has {actual_length:,} entries; the limit is {max_length:,}",
    "literal_error": "must be {expected}, not {value}",
    "value_error": "{error}",
}
_ANY_DATE = "2000-01-01"
# Stand-ins for required keys, by the list that holds them where it matters. They let the rest of a problem be checked.
_STAND_INS: dict[object, object] = {
    "start": _ANY_DATE,
    ("holidays", "from"): _ANY_DATE,
    ("exceptions", "from"): _ANY_DATE,
    "hours": [],
    "units": [],
    ("at", "units"): 0,
    "modes": [{"duration": 0}],
    ("hammocks", "from"): ["?"],
    ("hammocks", "to"): ["?"],
    "days": 1,
    "chance": 0,
    **dict.fromkeys(("low", "likely", "high"), 1),
}
_STAND_IN_ENTRIES: dict[object, object] = {
    "holidays": _ANY_DATE,
    "hours": DEFAULT_SHIFT,
    "workdays": "mon",
    "group": "",
}
_MOST_PASSES = 4
_MOST_PATCHES = 1_000

AnyProblem = TypeVar("AnyProblem", bound=Problem)


class ProblemError(InputError, ValidationError):  # type: ignore[misc]
    """A bad value given to `Problem`. Programs may catch it as either of its bases."""

    @classmethod
    def of(cls, error: ValidationError, data: object) -> "ProblemError":
        details: Any = error.errors(include_url=False)
        own = cast(ProblemError, cls.from_exception_data(error.title, details))
        InputError.__init__(own, *in_words(_shape_faults(details), lambda path: key_text(data, path)))
        return own

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, self.faults


def build(data: object, kind: type[AnyProblem]) -> tuple[AnyProblem | None, list[Fault]]:
    """The problem and no faults; or the faults, with the problem that is left once they are patched over."""
    adapter = TypeAdapter(kind)  # It takes a file's data as it is: there, NaN is an error and not a blank.
    try:
        return adapter.validate_python(data), []
    except ValidationError as error:
        details = error.errors(include_url=False)
    can_salvage = isinstance(data, dict) and len(details) <= _MOST_PATCHES and not _of_the_format(details)
    return _salvage(adapter, _copy(data), details) if can_salvage else None, _shape_faults(details)


def _of_the_format(details: list[ErrorDetails]) -> list[ErrorDetails]:
    """Nothing else in a problem of an unknown format can be judged."""
    return [detail for detail in details if detail["loc"] == ("format",)]


def _shape_faults(details: list[ErrorDetails]) -> list[Fault]:
    unknown = [detail["loc"] for detail in details[:_MOST_PATCHES] if detail["type"] == "extra_forbidden"]
    misspelt = {(*path[:-1], _intended_key(path)) for path in unknown}
    told = _of_the_format(details) or details
    return [_fault(detail) for detail in told if not (detail["type"] == "missing" and detail["loc"] in misspelt)]


def _fault(detail: ErrorDetails) -> Fault:
    path, kind = tuple(key for key in detail["loc"] if key != "[key]"), detail["type"]
    if kind in ("extra_forbidden", "invalid_key"):
        return Fault((*path[:-1], str(path[-1])), "unknown key", str(path[-1]), _keys_at(path[:-1]))
    if detail["input"] is None and path:
        return Fault(path, "has no value; give it one, or remove the key")
    is_out_of_range = kind in ("greater_than_equal", "less_than_equal")
    if path[-1:] in (("chance",), ("correlation",)) and is_out_of_range:
        return Fault(path, f"must be from 0 to 1, such as 0.3 for 30%, not {shown(detail['input'])}")
    if path[-2:-1] == ("uncertainty",) and is_out_of_range:
        span = "0 to 1, such as 0.9" if path[-1] == "low" else f"1 to {limits.DURATION_FACTOR}, such as 1.5"
        return Fault(path, f"must be a factor of the planned time from {span}, not {shown(detail['input'])}")
    if kind.startswith("date"):
        return Fault(path, f"{shown(detail['input'])} is not a date; write it as year-month-day, such as 2027-03-29")
    if kind not in _MESSAGES:
        return Fault(path, detail["msg"])
    return Fault(path, _MESSAGES[kind].format(value=shown(detail["input"]), **detail.get("ctx", {})))


def _keys_at(path: KeyPath) -> list[str]:
    record: Any = Problem
    for position, key in enumerate(path):
        is_resource = path[position - 1] == "during" and record is Stint
        if isinstance(key, str) and not is_resource:
            record = _record_in(record.model_fields[key].annotation)
    return [field.alias or name for name, field in record.model_fields.items()]


def _record_in(annotation: Any) -> type[Record] | None:
    if isinstance(annotation, type) and issubclass(annotation, Record):
        return annotation
    return next(filter(None, map(_record_in, get_args(annotation))), None)


def _intended_key(path: KeyPath) -> str | None:
    return nearest(str(path[-1]), _keys_at(path[:-1]))


def _copy(data: Any) -> Any:
    """A copy in which, unlike a deep copy, no two places share a part."""
    if isinstance(data, dict):
        return {key: _copy(value) for key, value in data.items()}
    return [_copy(part) for part in data] if isinstance(data, list | tuple) else data


def _salvage(adapter: TypeAdapter[AnyProblem], data: Any, details: list[ErrorDetails]) -> AnyProblem | None:
    for _ in range(_MOST_PASSES):
        for detail in sorted(details, key=lambda detail: detail["type"] == "missing"):
            _patch(data, detail)
        try:
            return adapter.validate_python(data)
        except ValidationError as error:
            details = error.errors(include_url=False)
    return None


def _patch(data: Any, detail: ErrorDetails) -> None:
    path = [key for key in detail["loc"] if key != "[key]"]
    # The path can run deeper than the data, as where a bare id stands for a whole link.
    while len(path) > 1 and isinstance(entry(data, path[0]), list if isinstance(path[1], int) else dict):
        data = data[path.pop(0)]
    key, names = path[0], [name for name in detail["loc"] if isinstance(name, str)]
    if isinstance(data, list):
        data[int(key)] = _STAND_IN_ENTRIES.get("hours" if "hours" in names else names[-1], {})
    elif detail["type"] == "missing":
        data.setdefault(key, _copy(_STAND_INS.get(tuple(names[-2:]), _STAND_INS.get(key, "?"))))
    else:
        value = data.pop(key, None)
        if detail["type"] == "extra_forbidden" and (intended := _intended_key(detail["loc"])):
            data.setdefault(intended, value)
