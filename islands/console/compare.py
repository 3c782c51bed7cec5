"""The `compare` command."""

from collections.abc import Sequence
from pathlib import Path

from decoder.errors import InputError
from islands.console.text import out, plain, say
from islands.report.comparison_page import comparison_page
from islands.results.comparing import Comparison
from islands.results.comparison_tables import OTHER_STATUS_DATES, comparison_workbook, effect_lines
from islands.results.export import save_files

_MOST_DIFFERENCES = 12
_WRITERS = {".html": comparison_page, ".xlsx": comparison_workbook}


def compare(folders: Sequence[str], target: str | None, overwrite: bool) -> None:
    if target is not None and Path(target).suffix.lower() not in _WRITERS:
        raise InputError(f"--out {target}: end the name in .html for a page, or in .xlsx for a workbook.")
    comparison = Comparison(folders)
    if target is not None:
        save_files({Path(target): _WRITERS[Path(target).suffix.lower()](comparison)}, overwrite)
    first, *others = comparison.cases
    if comparison.has_other_status_dates:
        say(OTHER_STATUS_DATES, "")
    for case in others:
        out().print(plain(f"{case.label}, against {first.label}"), style="bold")
        differences = comparison.differences(case)
        say("What differs:" if differences else "The inputs are the same, so any difference is the search's.")
        say(*(f"  {row.text}" for row in differences[:_MOST_DIFFERENCES]))
        if len(differences) > _MOST_DIFFERENCES:
            say(f"  and {len(differences) - _MOST_DIFFERENCES:,} more, which --out FILE.xlsx lists")
        for effect in comparison.effects(case):
            heading, *lines = effect_lines(comparison, case, effect)
            say(heading, *(f"  {line}" for line in lines))
        say("")
    say(f"Wrote {target}" if target else "For the runs on one chart, add --out compare.html.")
