"""Chooses the writer for a path, and writes each file whole or not at all."""

import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from decoder.errors import InputError, InputWarning
from decoder.formats.asked import Asked
from decoder.formats.examples import STARTER
from decoder.formats.native.keyed import json_bytes, toml_bytes
from decoder.formats.native.plain import to_data
from decoder.formats.native.yaml_file import yaml_bytes
from decoder.formats.reading import Location, each_path, existing_paths, read, require_planners_file
from decoder.formats.sheets.csv_folder import csv_bytes, table_files
from decoder.formats.sheets.layout import layout_named
from decoder.formats.sheets.ods import ods_bytes
from decoder.formats.sheets.tabulate import Page, tabulate
from decoder.formats.sheets.xlsx import xlsx_bytes
from decoder.garbage import collector_paused
from decoder.model.problem import Problem
from decoder.model.validation import validate
from decoder.model.versions import FORMAT

if TYPE_CHECKING:
    from decoder.formats.planners.choices.template import Filled

_WRITERS: dict[str, Callable[[dict[str, Any]], bytes]] = {
    ".toml": toml_bytes,
    ".json": json_bytes,
    ".yaml": yaml_bytes,
    ".yml": yaml_bytes,
    ".xlsx": lambda data: xlsx_bytes(tabulate(data)),
    ".ods": lambda data: ods_bytes(tabulate(data)),
}
PLANNERS_SUFFIXES = (".xer", ".xml")


def write(problem: Problem, path: str | os.PathLike[str]) -> None:
    """Write a problem in the format that the path's ending names; with no ending, as a folder of CSV files.

    An XER file or MS Project XML holds the first modes at their early dates.
    """
    validate(problem)
    if (target := Path(path)).suffix.lower() in PLANNERS_SUFFIXES:
        # Late, as working time brings in numba.
        from decoder.formats.planners.exporting import at_early_dates

        export = at_early_dates(target, problem)
        for line in export.warnings:
            warnings.warn(f"{target}: {line}", InputWarning, stacklevel=2)
        _write_bytes(export.content, target)
    else:
        _write(to_data(problem), path)


def write_choices(
    path: Location,
    schedules: Location | Sequence[Location],
    encoding: str | None = None,
    filled: "Filled | None" = None,
) -> None:
    """The workbook in which a planner adds to P6 or MS Project files what those cannot say."""
    from decoder.formats.planners.choices.template import Filled, choices_workbook
    from decoder.formats.planners.drafting import draft_of
    from decoder.formats.planners.importing import import_original, read_original, read_portfolio

    names = each_path(schedules)
    require_planners_file(names[0])
    paths = existing_paths(names)
    with collector_paused():
        portfolio = read_portfolio(paths, encoding, None) if len(paths) > 1 else None
        original = portfolio.merged() if portfolio else read_original(paths[0], encoding, None)
        imported = import_original(original, Asked(), None)
        draft = draft_of(imported, [])
        draft.notes += portfolio.faults if portfolio else []  # This workbook is where they are mended.
        if filled is None:
            draft.problem_with_warnings()
        _write_bytes(choices_workbook(Path(path), imported, filled or Filled(), portfolio), Path(path))


def _write_bytes(content: bytes, target: Path) -> None:
    with _writing(target):
        _replace({target: content})


def write_starter(path: str | os.PathLike[str]) -> None:
    """The example to start from. As sheets it has every sheet and column of the latest format, to be filled in."""
    data = to_data(read(STARTER))
    is_keyed = Path(path).suffix.lower() in (".toml", ".json", ".yaml", ".yml")
    _write(data if is_keyed else data | {"format": FORMAT}, path)


def _write(data: dict[str, Any], path: str | os.PathLike[str]) -> None:
    target = Path(path)
    is_folder = not target.suffix or os.fspath(path).endswith(("/", os.sep))
    if not is_folder and target.suffix.lower() not in _WRITERS:
        raise InputError(
            f"{target}: cannot be written in this format; "
            f"end the name with one of {', '.join([*_WRITERS, *PLANNERS_SUFFIXES])}, "
            "or with nothing for a folder of CSV files"
        )
    with _writing(target):
        if is_folder:
            _write_folder(target, tabulate(data))
        else:
            _replace({target: _WRITERS[target.suffix.lower()](data)})


@contextmanager
def _writing(target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{target}: cannot be written ({error.strerror}); close it, or choose another path") from None


def _write_folder(folder: Path, pages: list[Page]) -> None:
    contents = {folder / f"{page.name.lower()}.csv": csv_bytes(page) for page in pages}
    for file, name in table_files(folder).items() if folder.is_dir() else ():
        if layout_named(name) and file not in contents:
            raise InputError(f"{file}: would be read as part of the new problem; remove it, or choose another folder")
    _replace(contents)


def _replace(contents: dict[Path, bytes]) -> None:
    partials: dict[Path, Path] = {}
    try:
        for target, content in contents.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            partials[target] = target.with_name(f".{os.getpid()}.{target.name}")
            partials[target].write_bytes(content)
        for target, partial in partials.items():
            partial.replace(target)
    finally:
        for partial in partials.values():
            partial.unlink(missing_ok=True)
