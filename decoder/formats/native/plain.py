"""A problem as plain JSON data, in the keys of a problem file."""

from typing import Any

from decoder.formats.draft import Draft
from decoder.model import public
from decoder.model.problem import Problem
from decoder.model.versions import format_of


def to_data(problem: Problem) -> dict[str, Any]:
    """Keys that have their default value are left out."""
    data = _tidy(
        problem.model_dump(mode="json", by_alias=True, exclude={"format"}, exclude_defaults=True, exclude_none=True)
    )
    for work in (*data.get("tasks", ()), *data.get("activities", ())):
        if "after" in work:
            work["after"] = [link["id"] if len(link) == 1 else link for link in work["after"]]
        work["modes"] = work.pop("modes")
    return {"format": format_of(problem), **data}


def from_data(data: Any, source: str) -> public.Problem:
    """The valid problem, or InputError with faults that begin with `source`."""
    return Draft(source, data).problem()


def _tidy(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _tidy(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return [_tidy(entry) for entry in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
