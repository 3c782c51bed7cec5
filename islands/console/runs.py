"""The `solve` and `resume` commands."""

import re
from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

from decoder.errors import InputError
from decoder.formats.asked import Asked
from islands import api
from islands.settings import Settings
from islands.urls import without_secrets

_NOT_SETTINGS = ("overwrite", "resume", "start_from", "freeze", "choices", "milestone", "without", *Asked._fields)


def solve(files: Sequence[str], out: str | None, options: dict[str, Any]) -> None:
    given = _given(options)
    start = {name: given.pop(name) for name in _NOT_SETTINGS if name in given}
    given["steps"] = _held_steps(given["steps"])
    settings = Settings(**given)
    folder = _default_folder(files[0] if len(files) == 1 else "portfolio") if out is None else out
    api.solve(files, folder, settings, **start)
    _show_front(folder)


def resume(folder: str, options: dict[str, Any]) -> None:
    api.resume(folder, **_given(options))
    _show_front(folder)


def _show_front(folder: str) -> None:
    from islands.console.front_table import show_front  # Late, as the first plans would wait for the report's imports.

    show_front(folder)


def _given(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _held_steps(pairs: list[tuple[str, int]]) -> dict[str, int]:
    steps: dict[str, int] = {}
    for resource, step in pairs:
        if steps.setdefault(resource, step) != step:
            raise InputError(f"--step holds '{resource}' at both {steps[resource]} and {step}. Give one of them.")
    return steps


def _default_folder(problem: str) -> str:
    name = PurePath(without_secrets(problem).removeprefix("example:")).stem
    return "runs/" + (re.sub(r"[^\w.-]+", "-", name).strip(".-") or "run")
