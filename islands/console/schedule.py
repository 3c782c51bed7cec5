"""The `schedule` command."""

import datetime
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rich.cells import cell_len, set_cell_size

from decoder.formats.reading import is_planners_file
from decoder.garbage import collector_paused
from decoder.model.validation.faults import listed
from islands.console.text import counted, out, plain
from islands.events import warn
from islands.results.critical_path import Schedule
from islands.results.tables import Cell, Column
from islands.storage.problem_files import read_anywhere

_WIDEST_NAME = 40


@collector_paused()
def schedule(files: Sequence[str], target: str | None, overwrite: bool, **reading: Any) -> None:
    for_plans, draft = read_anywhere(files, **reading)
    problem = draft.with_all_constraints() if draft.with_all_constraints else for_plans
    like_p6 = is_planners_file(files[0])
    found = Schedule(problem, like_p6)
    console = out()
    if "marks" in draft.summary(for_plans):
        warn("warning", "This file has a plan of ours. These dates are without its holds, links and modes.")
    if not found.max_lags_hold:
        warn("warning", "The maximal lags cannot all hold in the first modes, so these dates leave them out.")
    if target is None:
        console.print("\n".join(_lines(found)) + "\n")
    else:
        found.write(Path(target), overwrite)
    floats = [row["float"] for row in found.tasks if row["float"] is not None]
    end = f", on {_text(found.finish_at)}" if found.finish_at else ""
    console.print(f"With no resource limits the work ends after {_text(found.duration)} days{end}.")
    if like_p6 and (due := [project.id for project in problem.projects if project.promised is not None]):
        console.print(plain(f"As in P6, float is counted to the Must Finish By date of {listed(due)}."))
    console.print(f"Critical: {sum(days <= 0 for days in floats):,} of {counted(len(floats), 'open task')}.")
    if late := [days for days in floats if days < 0]:
        console.print(
            f"Negative float: {counted(len(late), 'task')}, down to {_text(min(late))} days. "
            "A constraint, a deadline, a pin or a maximal lag is missed."
        )
    if target is not None:
        console.print(plain(f"Wrote {target}."))


def _lines(found: Schedule) -> list[str]:
    """Padded by hand, as rich takes seconds to lay out some thousand rows."""
    edges = ("Early start", "Early finish", "Late start", "Late finish")
    shown = ["Task", "Name", *(edge if found.finish_at else f"{edge} day" for edge in edges), "Float (days)"]
    columns = {column.heading: column for column in found.columns()}
    padded = [_padded(columns[heading]) for heading in shown if heading in columns]
    return ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]


def _padded(column: Column) -> list[str]:
    cells = [column.heading, *map(_text, column.cells)]
    width = max(map(cell_len, cells))
    if column.kind == "number":
        return [cell.rjust(width) for cell in cells]
    return [set_cell_size(cell, min(width, _WIDEST_NAME) if column.heading == "Name" else width) for cell in cells]


def _text(cell: Cell) -> str:
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ", "minutes")
    if isinstance(cell, float):
        return f"{cell:,.3f}".rstrip("0").rstrip(".")
    return "" if cell is None else plain(cell)
