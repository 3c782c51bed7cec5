"""Chooses the reader for a path."""

import gc
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING

from decoder.errors import InputError
from decoder.formats import changes, examples
from decoder.formats.benchmarks.patterson import read_mplib, read_patterson
from decoder.formats.benchmarks.psplib import read_psplib
from decoder.formats.draft import Draft
from decoder.formats.planners.limits import RULES as LIMIT_RULES
from decoder.formats.sheets.csv_folder import read_csv_file, read_csv_folder
from decoder.formats.sheets.workbook import read_workbook
from decoder.messages import Message, Option, at
from decoder.model.public import Problem

if TYPE_CHECKING:
    from decoder.formats.planners.opening import EarlierFile

_READERS: dict[str, Callable[[Path], Draft]] = {
    **changes.READERS,
    ".xlsx": read_workbook,
    ".xlsm": read_workbook,
    ".xls": read_workbook,
    ".ods": read_workbook,
    ".sm": read_psplib,
    ".mm": read_psplib,
    ".rcp": read_patterson,
    ".rcmp": read_mplib,
}
_CSV_FILES = (".csv", ".tsv")
_PLANNERS_FILES = (".xer", ".xml", ".mpp")

Location = str | os.PathLike[str]
Choices = Location | Sequence[Location] | None


def read(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    choices: Choices = None,
    limits: str | None = None,
    sooner: bool = False,
) -> Problem:
    """The valid problem in a file, in a folder of CSV files, or named `example:NAME`.

    `encoding` is the code page of a P6, MS Project or CSV file. `limits` says which limits the first two get:
    "stated", "planned" or "flexible". It outranks the choices. `choices` is a file, or a list of them: one workbook to
    lay over a P6 or MS Project file, and TOML, YAML or JSON files of changes, which are then made in turn.
    With `sooner`, such a file is offered the changes that could finish it sooner.
    Raises InputError with all the faults. Likely slips are issued as InputWarning.
    """
    return read_with_draft(path, encoding=encoding, choices=choices, limits=limits, sooner=sooner)[0]


def read_with_draft(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    choices: Choices = None,
    limits: str | None = None,
    sooner: bool = False,
    earlier: "EarlierFile | None" = None,
) -> tuple[Problem, Draft]:
    """The draft can say which cell or key any part of the problem came from."""
    with collector_paused():
        draft = _draft(path, encoding, choices, limits, sooner, earlier)
        return draft.problem_with_warnings(), draft


@contextmanager
def collector_paused() -> Iterator[None]:
    """For work that only adds objects. Searching them for garbage again and again would take as long as the work."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_collecting:
            gc.enable()


def _draft(
    path: str | os.PathLike[str],
    encoding: str | None,
    choices: Choices,
    limits: str | None,
    sooner: bool,
    earlier: "EarlierFile | None",
) -> Draft:
    name = os.fspath(path)
    is_example = name.startswith(examples.PREFIX)
    file = examples.example_path(name.removeprefix(examples.PREFIX)) if is_example else Path(name)
    if not os.path.exists(file):  # noqa: PTH110 - Path.exists raises on a name that is too long
        raise InputError(f"{name}: there is no such file or folder; check the path")
    if limits not in (None, *LIMIT_RULES):
        raise InputError(at(Option("limits", repr(limits)), f"must be one of {', '.join(LIMIT_RULES)}"))
    if limits not in (None, LIMIT_RULES[0]) and not is_planners_file(file):
        raise InputError(
            Message(
                "limits-need-a-schedule",
                "{limits} goes only with a P6 or MS Project file ({kinds}), which holds a plan of its own",
                place=name,
                remedy="here, give each resource its capacity and flex",
                limits=Option("limits", limits),
                kinds=", ".join(_PLANNERS_FILES),
            )
        )
    if sooner and not is_planners_file(file):
        says = "{--sooner} goes only with a P6 or MS Project file ({kinds})"
        remedy = "here, give the tasks faster modes, and the problem measures"
        raise InputError(
            Message("sooner-needs-a-schedule", says, place=name, remedy=remedy, kinds=", ".join(_PLANNERS_FILES))
        )
    workbook, files = _workbook_and_changes(choices)
    if is_planners_file(file):
        # Late, as working time brings in numba.
        from decoder.formats.planners.drafting import draft_of
        from decoder.formats.planners.importing import import_schedule

        return draft_of(import_schedule(file, encoding, workbook, limits, earlier, sooner), files)
    if workbook is None and (file.is_dir() or file.suffix.lower() in _CSV_FILES):
        draft = (read_csv_folder if file.is_dir() else read_csv_file)(file, encoding)
    elif workbook is None and not encoding and file.suffix.lower() in _READERS:
        draft = _READERS[file.suffix.lower()](file)
    else:
        if workbook is not None or encoding:
            require_planners_file(file)
        known = ", ".join([*_READERS, *_CSV_FILES, *_PLANNERS_FILES])
        raise InputError(f"{name}: the ending does not name a known format; save it as one of {known}")
    return reduce(changes.changed, files, draft)


def each_choice(choices: Choices) -> list[str]:
    if choices is None or isinstance(choices, str | os.PathLike):
        return [] if choices is None else [os.fspath(choices)]
    return [os.fspath(path) for path in choices]


def _workbook_and_changes(choices: Choices) -> tuple[Path | None, list[Path]]:
    paths = list(map(Path, each_choice(choices)))
    files = [path for path in paths if path.suffix.lower() in changes.READERS]
    workbooks = [path for path in paths if path not in files]
    if len(workbooks) > 1:
        raise InputError(
            Message(
                "two-workbooks",
                "{--with} takes one workbook of choices, and has {first}",
                place=str(workbooks[1]),
                remedy="merge the two, or write the further changes as TOML, YAML or JSON",
                first=workbooks[0],
            )
        )
    return next(iter(workbooks), None), files


def is_planners_file(path: str | os.PathLike[str]) -> bool:
    return Path(path).suffix.lower() in _PLANNERS_FILES


def require_planners_file(path: str | os.PathLike[str]) -> None:
    if not is_planners_file(path):
        raise InputError(
            Message(
                "choices-need-a-schedule",
                "choices and {--encoding} go only with a P6 or MS Project file ({kinds}), "
                "and {--encoding} with CSV files too",
                place=os.fspath(path),
                remedy="for this one, give {--with} a TOML, YAML or JSON file of changes",
                kinds=", ".join(_PLANNERS_FILES),
            )
        )
