"""A planner's changes to a problem. Files of changes, the choices workbook and the service's form all give these."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from decoder.errors import InputError
from decoder.formats.draft import Draft
from decoder.formats.native.keyed import read_json, read_toml
from decoder.formats.native.yaml_file import read_yaml
from decoder.model.problem import Problem
from decoder.model.python_values import plain_data
from decoder.model.validation.review import given_data
from decoder.model.variation import varied

Data = dict[str, Any]

READERS: dict[str, Callable[[Path], Draft]] = {
    ".toml": read_toml,
    ".json": read_json,
    ".yaml": read_yaml,
    ".yml": read_yaml,
}
_LISTS_BY_ID = ("tasks", "activities", "resources", "projects")


class Change(NamedTuple):
    """Some keys of a problem with their new values, as `Problem.vary` takes them."""

    keys: Mapping[str, Any]

    @classmethod
    def to(cls, kind: str, name: str, keys: Mapping[str, Any]) -> "Change":
        """To one entry of a list, such as the task 'roof' of the `kind` 'tasks'."""
        return cls({kind: {name: keys}})


def applied(data: Data, changes: Iterable[Change]) -> Data:
    """A problem's data with the changes made in turn, not yet checked. The given data stays as it is."""
    for change in changes:
        data = varied(data, change.keys)
    return data


def entries_with(changes: Iterable[Change], kind: str, *keys: str) -> set[str]:
    """The ids of those entries of a list for which some change sets or removes one of these keys."""
    found = set()
    for change in changes:
        entries = change.keys.get(kind)
        if isinstance(entries, Mapping):
            found |= {name for name, entry in entries.items() if entry and not entry.keys().isdisjoint(keys)}
    return found


def changed(draft: Draft, file: Path) -> Draft:
    """The draft of a valid problem with a file's changes. A fault that they bring on is blamed on that file."""
    given = READERS[file.suffix.lower()](file)
    if given.faults:
        raise InputError(*given.faults)
    if not isinstance(given.data, dict) or not given.data:
        raise InputError(f"{file}: has no changes; write them as keys, such as tasks.steel.not_before = 2027-03-22")
    before = given_data(draft.problem())
    try:
        data = plain_data(applied(before, [Change(given.data)]))
    except InputError as error:
        raise InputError(*(f"{file}: {fault}" for fault in error.faults)) from None
    result = Draft(str(file), data)
    try:
        result.valid = result.problem()
    except InputError as error:
        raise InputError(*error.faults, *_whole_lists(file, given.data, before)) from None
    return replace(
        result,
        summary=draft.summary,
        result_files=draft.result_files,
        source=f"{draft.source} with {file.name}",
        notes=draft.notes + given.notes,
        with_all_constraints=_also_changed(draft.with_all_constraints, Change(given.data), str(file)),
    )


def _also_changed(problem: Callable[[], Problem] | None, change: Change, source: str) -> Callable[[], Problem] | None:
    if problem is None:
        return None
    return lambda: Draft(source, plain_data(applied(given_data(problem()), [change]))).problem()


def _whole_lists(file: Path, changes: dict[str, object], before: dict[str, object]) -> list[str]:
    """A list replaces all that was there, which is seldom meant."""
    keys = (key for key in _LISTS_BY_ID if isinstance(changes.get(key), list) and before.get(key))
    return [
        f"{file}: {key}: a list replaces them all; to change one, name it by its id, as in {key}.ID.KEY = VALUE"
        for key in keys
    ]
