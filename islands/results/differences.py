"""What differs between two problems, in a planner's words."""

import datetime
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from decoder.model.validation.faults import listed
from decoder.model.variation import NAMED_BY
from islands.results.aligning import Data, aligned
from islands.slip.versions import Source

_NOT_INPUTS = ("format", "key")
_LONGEST_VALUE = 120  # letters
_MOST_ALIKE = 3  # of one change to many tasks, that are listed one by one
_MOVED_TOGETHER = ("not_before", "group")  # by a new status date in MS Project, or a new name in the outline
_ONE_OF = {
    "tasks": "task",
    "activities": "activity",
    "resources": "resource",
    "projects": "project",
    "calendars": "calendar",
    "locations": "location",
    "hammocks": "hammock",
    "risks": "risk",
    "modes": "mode",
    "units": "unit",
    "after": "link from",
    "progress": "progress of",
}


class Difference(NamedTuple):
    """`before` or `after` is empty where that problem does not have it."""

    place: str
    before: str
    after: str

    @property
    def text(self) -> str:
        if not self.after:
            return f"{self.place}: removed" + ("" if self.before == _THERE else f" (was {self.before})")
        if self.after == _THERE:
            return f"{self.place}: added"
        return f"{self.place}: {self.after}" + (f" (was {self.before})" if self.before else "")


_THERE = "yes"


def differences(before: Source, after: Source) -> list[Difference]:
    old, new, new_ids = aligned(before, after)
    rows = [row for key, ids in new_ids.items() for row in _of_ids(key, ids)]
    for key in _MOVED_TOGETHER:
        rows += _take_alike(old, new, key)
    return rows + list(_of_tables(old, new, ()))


def _of_ids(key: str, ids: dict[str, str]) -> list[Difference]:
    if len(ids) > _MOST_ALIKE:
        return [Difference(f"ids of {len(ids):,} {key}", _value(list(ids)), _value(list(ids.values())))]
    return [Difference(f"{_ONE_OF[key]} id", was, now) for was, now in ids.items()]


def _take_alike(old: Data, new: Data, key: str) -> list[Difference]:
    """One row for each change of this key that many tasks share. The key is taken from those tasks."""
    present = {task["id"]: task for task in new.get("tasks", [])}
    alike = defaultdict[tuple[str, str], list[tuple[Data, Data]]](list)
    for was in old.get("tasks", []):
        if (now := present.get(was["id"])) and was.get(key) != now.get(key):
            alike[_value(was.get(key)), _value(now.get(key))].append((was, now))
    rows = []
    for values, pairs in alike.items():
        if len(pairs) > _MOST_ALIKE:
            names = listed([now["id"] for _, now in pairs], _MOST_ALIKE)
            rows.append(Difference(f"tasks {names}, {key.replace('_', ' ')}", *values))
            for was, now in pairs:
                was[key] = now[key] = None
    return rows


def _of_tables(before: dict[str, Any], after: dict[str, Any], path: tuple[str, ...]) -> Iterator[Difference]:
    for key in dict.fromkeys([*before, *after]):
        old = before.get(key)
        new = after.get(key)
        holds_names = path[-1:] in (("demand",), ("during",))
        if old == new or (key in _NOT_INPUTS and not holds_names):
            continue
        if key in NAMED_BY and not holds_names and all(map(_is_list_of_tables, (old, new))):
            yield from _of_lists(old or [], new or [], key, path)
        elif isinstance(old or new, dict) and isinstance(new or old, dict):
            yield from _of_tables(old or {}, new or {}, (*path, key))
        else:
            name = key if holds_names else key.replace("_", " ")
            yield Difference(", ".join((*path, name)), _value(old), _value(new))


def _is_list_of_tables(value: object) -> bool:
    return value is None or (isinstance(value, list) and all(isinstance(entry, dict) for entry in value))


def _of_lists(before: list[Any], after: list[Any], key: str, path: tuple[str, ...]) -> Iterator[Difference]:
    old, new = _by_name(before, key), _by_name(after, key)
    for name in dict.fromkeys([*old, *new]):
        entry = new.get(name) or old[name]
        label = f"{_ONE_OF.get(key, key)} {name[0]}" + (f" ({entry['name']})" if entry.get("name") else "")
        if name in old and name in new:
            is_only_mode = key == "modes" and len(old) == len(new) == 1
            yield from _of_tables(old[name], new[name], path if is_only_mode else (*path, label))
        elif key == "progress":
            yield Difference(label, _facts(old.get(name)), _facts(new.get(name)))
        else:
            yield Difference(", ".join((*path, label)), _THERE * (name in old), _THERE * (name in new))


def _facts(row: dict[str, Any] | None) -> str:
    return ", ".join(f"{key} {_value(value)}" for key, value in (row or {}).items() if key != "task")


def _by_name(entries: list[dict[str, Any]], key: str) -> dict[tuple[str, int], dict[str, Any]]:
    """A name may stand twice, as that of a task that another has two links from."""
    named: dict[tuple[str, int], dict[str, Any]] = {}
    for position, entry in enumerate(entries, start=1):
        name = entry.get(NAMED_BY[key], str(position))
        count = 0
        while (name, count) in named:
            count += 1
        named[name, count] = entry
    return named


def _value(value: object) -> str:
    text = _in_full(value)
    return text if len(text) <= _LONGEST_VALUE else f"{text[: _LONGEST_VALUE - 3]}..."


def _in_full(value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return str(value).lower()
        case float() | int():
            return f"{value:,.10g}"
        case datetime.datetime():
            return value.isoformat(" ", "minutes")
        case dict():
            return " ".join(f"{key} {_in_full(inner)}" for key, inner in value.items())
        case list() | tuple():
            return "; ".join(map(_in_full, value))
    return str(value)
