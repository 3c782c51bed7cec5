"""What-ifs in files: changes to any problem, as `Problem.vary` takes them."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from decoder.errors import InputError
from decoder.formats.draft import Draft
from decoder.formats.native.keyed import read_json, read_toml
from decoder.formats.native.yaml_file import read_yaml
from decoder.model.python_values import plain_data
from decoder.model.validation.review import given_data
from decoder.model.variation import varied

READERS: dict[str, Callable[[Path], Draft]] = {
    ".toml": read_toml,
    ".json": read_json,
    ".yaml": read_yaml,
    ".yml": read_yaml,
}
_LISTS_BY_ID = ("tasks", "activities", "resources", "projects")


def changed(draft: Draft, file: Path) -> Draft:
    """The draft of a valid problem with a file's changes. A fault that they bring on is blamed on that file."""
    changes = READERS[file.suffix.lower()](file)
    if changes.faults:
        raise InputError(*changes.faults)
    if not isinstance(changes.data, dict) or not changes.data:
        raise InputError(f"{file}: has no changes; write them as keys, such as tasks.steel.not_before = 2027-03-22")
    before = given_data(draft.problem())
    try:
        data = plain_data(varied(before, changes.data))
    except InputError as error:
        raise InputError(*(f"{file}: {fault}" for fault in error.faults)) from None
    result = Draft(str(file), data)
    try:
        result.valid = result.problem()
    except InputError as error:
        raise InputError(*error.faults, *_whole_lists(file, changes.data, before)) from None
    notes = draft.notes + changes.notes
    return replace(
        result,
        source=f"{draft.source} with {file.name}",
        notes=notes,
        summary=draft.summary,
        result_files=draft.result_files,
    )


def _whole_lists(file: Path, changes: dict[str, object], before: dict[str, object]) -> list[str]:
    """A list replaces all that was there, which is seldom meant."""
    keys = (key for key in _LISTS_BY_ID if isinstance(changes.get(key), list) and before.get(key))
    return [
        f"{file}: {key}: a list replaces them all; to change one, name it by its id, as in {key}.ID.KEY = VALUE"
        for key in keys
    ]
