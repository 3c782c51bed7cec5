"""Chooses the writer for a path, and writes each file whole or not at all."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from decoder.errors import InputError
from decoder.formats.keyed import json_bytes, toml_bytes
from decoder.formats.plain import to_data
from decoder.formats.yaml_file import yaml_bytes
from decoder.problem import Problem
from decoder.validation import validate

_WRITERS: dict[str, Callable[[dict[str, Any]], bytes]] = {
    ".toml": toml_bytes,
    ".json": json_bytes,
    ".yaml": yaml_bytes,
    ".yml": yaml_bytes,
}


def write(problem: Problem, path: str | os.PathLike[str]) -> None:
    """Write a problem in the format that the path's ending names."""
    validate(problem)
    target = Path(path)
    if target.suffix.lower() not in _WRITERS:
        raise InputError(f"{target}: cannot be written in this format; end the name with one of {', '.join(_WRITERS)}")
    _replace(target, _WRITERS[target.suffix.lower()](to_data(problem)))


def _replace(target: Path, content: bytes) -> None:
    partial = target.with_name(f".{os.getpid()}.{target.name}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(content)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{target}: cannot be written ({error.strerror}); close it, or choose another path") from None
