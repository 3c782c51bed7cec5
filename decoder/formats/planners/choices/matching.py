"""Which activities a row of the choices means. Case and spacing do not count."""

import functools
import re
import unicodedata
from collections.abc import Callable, Iterable
from fnmatch import fnmatchcase
from typing import Any

from decoder.formats.planners.schedule import Activity


@functools.lru_cache(maxsize=2**16)
def plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).casefold().split())


def wbs_text(path: Iterable[str]) -> str:
    return " / ".join(path)


def code_text(code: tuple[str, ...]) -> str:
    """By its description if it has one, which tells a planner more."""
    return f"{code[0]} = {code[-1] or code[1]}"


@functools.lru_cache(maxsize=2**14)
def _path(text: str) -> str:
    return "/" + re.sub(r" ?[/>\\] ?", "/", plain(text)).strip("/") + "/"


@functools.lru_cache(maxsize=2**14)
def _code(text: str) -> str:
    return re.sub(r" ?[=:] ?", "=", plain(text))


def _has_code(activity: Activity, wanted: str) -> bool:
    spellings = (text for name, *values in activity.codes for value in values for text in (value, f"{name}={value}"))
    return _code(wanted) in map(_code, spellings)


def _has_id(activity: Activity, wanted: str) -> bool:
    """With its project before it, or without."""
    ids = {plain(activity.id), plain(activity.code)}
    patterns = (plain(part).replace("[", "[[]") for part in wanted.split("|"))
    return any(fnmatchcase(name, pattern) for pattern in patterns for name in ids)


def _uses(activity: Activity, wanted: str) -> bool:
    return any(plain(wanted) in (plain(one.resource.id), plain(one.resource.name)) for one in activity.assignments)


def _is_in_project(activity: Activity, wanted: str) -> bool:
    project = activity.project
    return plain(wanted) in map(plain, (project.id, project.name, project.site))


_TESTS: dict[str, Callable[[Activity, str], bool]] = {
    "name": lambda activity, wanted: any(plain(p) in plain(activity.name) for p in wanted.split("|") if p.strip()),
    "wbs": lambda activity, wanted: _path(wanted) in _path(wbs_text(activity.group)),
    "code": _has_code,
    "resource": _uses,
    "project": _is_in_project,
    "task": _has_id,
}


def matching(activities: list[Activity], row: dict[str, Any]) -> list[int]:
    """The positions of those that fit all that the row fills in."""
    tests = [(test, row[key]) for key, test in _TESTS.items() if row.get(key)]
    return [n for n, activity in enumerate(activities) if all(test(activity, wanted) for test, wanted in tests)]


def position_of(records: list[dict[str, Any]], name: str, description: str | None) -> int | None:
    """Of the one record with this id or, failing that, this description as its name."""
    for key, wanted, spell in (("id", name, str), ("id", name, plain), ("name", description or name, plain)):
        if (
            wanted
            and len(found := [n for n, one in enumerate(records) if spell(one.get(key, "")) == spell(wanted)]) == 1
        ):
            return found[0]
    return None
