"""Chooses the reader for a path."""

import os
from collections.abc import Callable, Sequence
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any

from decoder.errors import InputError
from decoder.formats import changes, examples
from decoder.formats.asked import Asked
from decoder.formats.benchmarks.patterson import read_mplib, read_patterson
from decoder.formats.benchmarks.psplib import read_psplib
from decoder.formats.draft import Draft
from decoder.formats.planners.limits import STATED
from decoder.formats.sheets.csv_folder import read_csv_file, read_csv_folder
from decoder.formats.sheets.workbook import read_workbook
from decoder.garbage import collector_paused
from decoder.messages import Message, Option
from decoder.model.public import Problem

if TYPE_CHECKING:
    from decoder.formats.planners.stays import Earlier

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
    path: Location | Sequence[Location],
    *more_paths: Location,
    encoding: str | None = None,
    choices: Choices = None,
    limits: str | None = None,
    sooner: bool = False,
    paid_waiting: float | None = None,
    move_cost: float | None = None,
    keep_float: float | None = None,
) -> Problem:
    """The valid problem in a file, in a folder of CSV files, or named `example:NAME`.

    Several P6 and MS Project files, in a list or one after another, are read as one portfolio.
    `encoding` is the code page of a P6, MS Project or CSV file. `choices` is a file, or a list of them: one workbook to
    lay over P6 or MS Project files, and TOML, YAML or JSON files of changes, which are then made in turn.

    The rest go only with P6 and MS Project files, and outrank the choices. `limits` is "stated", "planned" or
    "flexible". With `sooner`, they are offered the changes that could finish them sooner. With `paid_waiting`, crews
    are paid while they wait, and sending one away and back costs that much. `move_cost` is a price for each task that
    leaves its date, and `keep_float` the working days to keep before each contract date.

    Raises InputError with all the faults. Likely slips are issued as InputWarning.
    """
    asked = Asked(encoding, limits, sooner, paid_waiting, move_cost, keep_float)
    return read_with_draft([*each_path(path), *more_paths], choices=choices, **asked._asdict())[0]


def read_with_draft(
    path: Location | Sequence[Location], *, choices: Choices = None, earlier: "Earlier | None" = None, **asked: Any
) -> tuple[Problem, Draft]:
    """The draft can say which cell or key any part of the problem came from. `asked` has fields of `Asked`."""
    with collector_paused():
        draft = _draft(each_path(path), choices, Asked(**asked), earlier)
        return draft.problem_with_warnings(), draft


def _draft(names: list[str], choices: Choices, asked: Asked, earlier: "Earlier | None") -> Draft:
    paths = existing_paths(names)
    if faults := list(asked.faults()):
        raise InputError(*faults)
    workbook, files = _workbook_and_changes(choices)
    if is_planners_file(paths[0]):
        # Late, as working time brings in numba.
        from decoder.formats.planners.drafting import draft_of
        from decoder.formats.planners.importing import import_schedules

        return draft_of(import_schedules(paths, asked, workbook, earlier.file if earlier else None), files, earlier)
    _refuse_what_needs_a_schedule(names[0], asked)
    return reduce(changes.changed, files, _other_draft(names[0], paths[0], asked.encoding, workbook))


def existing_paths(names: Sequence[str]) -> list[Path]:
    """InputError unless they are one file or folder, or several P6 and MS Project files."""
    if not names:
        raise InputError("No file was given. Name a problem, or some P6 or MS Project files.")
    paths = []
    for name in names:
        is_example = name.startswith(examples.PREFIX)
        paths.append(examples.example_path(name.removeprefix(examples.PREFIX)) if is_example else Path(name))
        if not os.path.exists(paths[-1]):  # noqa: PTH110 - Path.exists raises on a name that is too long
            raise InputError(f"{name}: there is no such file or folder; check the path")
        if len(names) > 1 and not is_planners_file(paths[-1]):
            says = "only P6 and MS Project files ({kinds}) can be read together"
            remedy = "give a workbook of choices or a file of changes with {--with}"
            raise InputError(
                Message("several-need-schedules", says, place=name, remedy=remedy, kinds=", ".join(_PLANNERS_FILES))
            )
    return paths


def _refuse_what_needs_a_schedule(name: str, asked: Asked) -> None:
    kinds = ", ".join(_PLANNERS_FILES)
    if asked.limits not in (None, STATED):
        raise InputError(
            Message(
                "limits-need-a-schedule",
                "{limits} goes only with a P6 or MS Project file ({kinds}), which holds a plan of its own",
                place=name,
                remedy="here, give each resource its capacity and flex",
                limits=Option("limits", asked.limits),
                kinds=kinds,
            )
        )
    if asked.sooner:
        says = "{--sooner} goes only with a P6 or MS Project file ({kinds})"
        remedy = "here, give the tasks faster modes, and the problem measures"
        raise InputError(Message("sooner-needs-a-schedule", says, place=name, remedy=remedy, kinds=kinds))
    for option in asked.numbers():
        says = "{option} goes only with a P6 or MS Project file ({kinds})"
        remedy = "here, use the keys idle_rate and off_hire of a resource, or stay and deadline of a task"
        raise InputError(Message("needs-a-schedule", says, place=name, remedy=remedy, option=option, kinds=kinds))


def _other_draft(name: str, path: Path, encoding: str | None, workbook: Path | None) -> Draft:
    """Of anything but a P6 or MS Project file."""
    if workbook is None and (path.is_dir() or path.suffix.lower() in _CSV_FILES):
        return (read_csv_folder if path.is_dir() else read_csv_file)(path, encoding)
    if workbook is None and not encoding and path.suffix.lower() in _READERS:
        return _READERS[path.suffix.lower()](path)
    if workbook is not None or encoding:
        require_planners_file(path)
    known = ", ".join([*_READERS, *_CSV_FILES, *_PLANNERS_FILES])
    raise InputError(f"{name}: the ending does not name a known format; save it as one of {known}")


def each_path(paths: Location | Sequence[Location] | None) -> list[str]:
    if paths is None or isinstance(paths, str | os.PathLike):
        return [] if paths is None else [os.fspath(paths)]
    return [os.fspath(path) for path in paths]


def _workbook_and_changes(choices: Choices) -> tuple[Path | None, list[Path]]:
    paths = list(map(Path, each_path(choices)))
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
