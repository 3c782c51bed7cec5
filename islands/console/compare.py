"""The `compare` command."""

from collections.abc import Sequence
from pathlib import Path

from decoder.errors import InputError
from decoder.formats import examples
from decoder.formats.reading import is_planners_file
from decoder.messages import Message, Option
from islands.console.text import counted, out, plain, say
from islands.report.comparison_page import comparison_page
from islands.results.changes import Change, changes_of_files
from islands.results.comparing import Comparison
from islands.results.comparison_tables import SAME_INPUTS, comparison_workbook, effect_lines, notices, share_table
from islands.results.export import csv_bytes, save_files
from islands.results.slip_words import cause_lines, caveats, headline
from islands.storage.folder import PROBLEM
from islands.urls import without_secrets

_MOST_DIFFERENCES = 12
_WRITERS = {
    ".html": comparison_page,
    ".xlsx": comparison_workbook,
    ".csv": lambda changes, _: csv_bytes(share_table(changes[0].slip.shares)),
}


def compare(
    paths: Sequence[str], milestone: str | None, encoding: str | None, target: str | None, overwrite: bool
) -> None:
    _check(paths, target)
    comparison = None if _is_problem(paths[0]) else Comparison(paths)
    changes = comparison.changes(milestone) if comparison else changes_of_files(paths, milestone, encoding)
    if target is not None:
        save_files({Path(target): _WRITERS[Path(target).suffix.lower()](changes, comparison)}, overwrite)
    for number, change in enumerate(changes, start=1):
        out().print(plain(f"{change.label}, against {change.against}"), style="bold")
        say(headline(change.slip), *(f"  {line}" for line in cause_lines(change.slip)), *caveats(change.slip), "")
        if comparison:
            _say_effects(comparison, number)
        _say_differences(change)
    if comparison:
        say(*notices(comparison))
    say(f"Wrote {target}" if target else "For a page, add --out compare.html; for each task's days, --out slip.csv.")


def _check(paths: Sequence[str], target: str | None) -> None:
    if len(paths) < 2:
        raise InputError("There is nothing to compare one with. Name two schedule files, or two result folders.")
    files = [path for path in paths if _is_problem(path)]
    if others := [path for path in paths if files and path not in files]:
        raise InputError(
            f"{without_secrets(others[0])}: is no schedule file, as {without_secrets(files[0])} is. "
            "Check the path, and name either files or result folders."
        )
    if target is None:
        return
    place = Option("out", target)
    suffix = Path(target).suffix.lower()
    if suffix not in _WRITERS:
        says = "end the name in .html for a page, in .xlsx for a workbook, or in .csv for the causes."
        raise InputError(Message("comparison-format", says, place=place))
    if suffix == ".csv" and len(paths) > 2:
        remedy = "Name two, or end the name in .xlsx."
        raise InputError(Message("one-slip", "a CSV file holds the causes of one slip.", place=place, remedy=remedy))


def _is_problem(path: str) -> bool:
    """As against a result folder. A problem may be a folder too, of CSV files."""
    if path.startswith(examples.PREFIX) or Path(path).is_file():
        return True
    if Path(path).is_dir():
        return any(Path(path).glob("*.csv")) and not Path(path, PROBLEM).exists()
    return is_planners_file(path)


def _say_effects(comparison: Comparison, number: int) -> None:
    case = comparison.cases[number]
    for effect in comparison.effects(case):
        heading, *lines = effect_lines(comparison, case, effect)
        say(heading, *(f"  {line}" for line in lines))
    say("")


def _say_differences(change: Change) -> None:
    """A long list is only counted, as its first few lines would say nothing."""
    differences = change.differences
    if not differences:
        say(SAME_INPUTS, "")
    elif len(differences) <= _MOST_DIFFERENCES:
        say("What differs:", *(f"  {row.text}" for row in differences), "")
    else:
        say(f"The inputs have {counted(len(differences), 'difference')}, which --out FILE.xlsx lists.", "")
