"""A problem with some of its keys changed, for a what-if."""

from collections.abc import Collection, Mapping
from typing import Any

from pydantic import BaseModel

from decoder.errors import InputError
from decoder.model.validation.faults import KeyPath, hint, key_text, shown

# The key by which the entries of each list are told apart.
NAMED_BY = {
    **dict.fromkeys(("calendars", "locations", "resources", "projects", "tasks", "activities", "modes", "after"), "id"),
    **dict.fromkeys(("units", "at"), "location"),
    **dict.fromkeys(("hammocks", "risks", "measures"), "id"),
    "progress": "task",
}


def varied(data: dict[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A problem's data with these changes, not yet checked."""
    return _Change(data).apply(changes)


class _Change:
    def __init__(self, data: dict[str, Any]) -> None:
        self.data = data

    def apply(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        return self._table(self.data, changes, ())

    def _table(self, old: dict[str, Any], changes: Mapping[Any, Any], path: KeyPath) -> dict[str, Any]:
        new = dict(old)
        for key, change in ((str(key), change) for key, change in changes.items()):
            is_list = key in NAMED_BY and path[-1:] not in (("demand",), ("during",))
            if change is None:
                new.pop(key, None)
            elif isinstance(change, Mapping) and is_list:
                new[key] = self._list(old.get(key, []), change, NAMED_BY[key], (*path, key))
            elif isinstance(change, Mapping) and isinstance(old.get(key), dict):
                new[key] = self._table(old[key], change, (*path, key))
            else:
                new[key] = change
        return new

    def _list(self, old: list[Any], changes: Mapping[Any, Any], naming: str, path: KeyPath) -> list[Any]:
        new: list[Any] = list(old)
        # A mode with no id goes by its position, which must not change when another is removed.
        if path[-1] == "modes" and None in changes.values():
            new = [{"id": str(position + 1)} | mode for position, mode in enumerate(old)]
        positions: dict[str, list[int]] = {}
        for position, entry in enumerate(old):
            positions.setdefault(entry.get(naming, str(position + 1)), []).append(position)
        for name, change in ((str(name), change) for name, change in changes.items()):
            if name not in positions:
                new.append(self._added(name, change, naming, positions, path))
            for position in positions.get(name, ()):
                is_partial = isinstance(change, Mapping)
                new[position] = self._table(new[position], change, (*path, position)) if is_partial else change
        return [entry for entry in new if entry is not None]

    def _added(self, name: str, entry: Any, naming: str, known: Collection[str], path: KeyPath) -> Any:
        """A new entry must repeat its name, so that a mistyped one is not taken for new."""
        if isinstance(entry, BaseModel) or (isinstance(entry, Mapping) and naming in entry):
            return entry
        ending = hint(name, known) if known else ""
        raise InputError(
            f"{key_text(self.data, path)}: there is no {shown(name)} (to add it, give its {naming!r} too){ending}"
        )
