"""Summary rows. A summary is no task but a group, and its links and dates reach the tasks under it."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from decoder.formats.planners.nesting import with_summaries
from decoder.formats.sheets.exports import layout as exported
from decoder.formats.sheets.layout import MODES
from decoder.formats.sheets.sheet import fold, is_blank
from decoder.formats.sheets.table import Table
from decoder.model.validation.faults import KeyPath, listed

_Record = dict[str, Any]
_NO_WORK = ("levelofeffort", "wbssummary", "ttloe", "ttwbs")


@dataclass
class Entry:
    """A row of the sheet Tasks. One that is left out is not in the problem, though others may link to it."""

    row: int
    level: int = 0
    parent: "Entry | None" = None
    is_summary: bool = False
    left_out_as: str = ""
    path: KeyPath = ()
    work: _Record = field(default_factory=dict)
    tasks: "list[Entry]" = field(default_factory=list)

    @property
    def is_task(self) -> bool:
        return not self.is_summary and not self.left_out_as

    @property
    def mode(self) -> _Record:
        """Its first, or an empty one."""
        return self.work["modes"][0] if self.work["modes"] else {}

    def ancestors(self) -> "list[Entry]":
        """The outermost first."""
        return [*self.parent.ancestors(), self.parent] if self.parent else []


def read_outline(table: Table) -> list[Entry]:
    entries = [Entry(row) for row in table.rows() if not _is_spacer(table, row)]
    for entry, level in zip(entries, _levels(table, [entry.row for entry in entries]), strict=True):
        entry.level = level
    for entry, summaries in with_summaries((entry, entry.level) for entry in entries):
        if summaries:
            entry.parent = summaries[-1]
            entry.parent.is_summary = True
        entry.left_out_as = (entry.parent and entry.parent.left_out_as) or _reason_to_leave_out(table, entry.row)
    for entry in entries:
        entry.is_summary |= fold(table.value(entry.row, exported.SUMMARY) or "") in ("yes", "true")
        for summary in entry.ancestors() if entry.is_task else ():
            summary.tasks.append(entry)
    return entries


def _is_spacer(table: Table, row: int) -> bool:
    """MS Project gives an empty row its number."""
    given = {column.key for column in table.columns if not is_blank(table.spot(row, column).cell)}
    has_names = any(column.key == "name" for column in table.columns)
    has_modes_elsewhere = MODES.name in table.book.sheets
    return has_names and not has_modes_elsewhere and given <= {"id", "outline level", "active", "summary"}


def _reason_to_leave_out(table: Table, row: int) -> str:
    if fold(table.value(row, exported.ACTIVE) or "") in ("no", "false"):
        return "inactive"
    return "level of effort or WBS summary" if fold(table.value(row, exported.ACTIVITY_TYPE) or "") in _NO_WORK else ""


def _levels(table: Table, rows: list[int]) -> list[int]:
    if exported.OUTLINE_LEVEL in table.columns:
        levels = [table.value(row, exported.OUTLINE_LEVEL) for row in rows]
        for row in (row for row in rows if is_blank(table.spot(row, exported.OUTLINE_LEVEL).cell)):
            table.book.fault(table.spot(row, exported.OUTLINE_LEVEL), "is empty; give every row its outline level")
        return [1 if level is None else level for level in levels]
    numbers = [table.value(row, exported.OUTLINE_NUMBER) or "" for row in rows]
    if all(numbers) and len(set(numbers)) == len(numbers):
        known = set(numbers)
        return [
            1 + sum(n[:at] in known for at, sign in enumerate(n) if sign == ".") if n != "0" else 0 for n in numbers
        ]
    for key in ("name", "id") if table.book.version > 1 else ():
        if levels := _indents([table.spot(row, table.layout.column(key)).cell for row in rows]):
            table.book.note(table.sheet.place, "rows with indented rows below them were read as summaries")
            return levels
    return [1] * len(rows)


def _indents(cells: Sequence[object]) -> list[int]:
    """Copied from the screen, an outline is only spaces: two or more a level, going in by one level at a time."""
    spaces = [len(cell) - len(cell.lstrip(" \xa0")) if isinstance(cell, str) else 0 for cell in cells]
    step = math.gcd(*(count - spaces[0] for count in spaces))
    if step < 2 or min(spaces) < spaces[0]:
        return []
    levels = [1 + (count - spaces[0]) // step for count in spaces]
    return levels if all(later <= earlier + 1 for earlier, later in pairwise(levels)) else []


def hand_down(table: Table, entries: list[Entry]) -> None:
    """Gives each task its group, and what its summaries say of all their tasks."""
    for entry in (entry for entry in entries if entry.is_task):
        work, summaries = entry.work, entry.ancestors()
        code = table.value(entry.row, exported.WBS_CODE)
        names = [one.work.get("name") or one.work.get("id", "") for one in summaries if one.level > 0]
        if group := names or (code.split(".") if code else []):
            work.setdefault("group", group)
        for summary in reversed(summaries):
            for key in ("project", "location", "not_before", "deadline"):
                if key in summary.work and _outranks(key, summary.work[key], work.get(key)):
                    work[key] = summary.work[key]
                    table.book.origins[(*entry.path, key)] = table.book.origins[summary.path]
    for reason in dict.fromkeys(entry.left_out_as for entry in entries if entry.left_out_as):
        ids = [entry.work.get("id", "") for entry in entries if entry.left_out_as == reason]
        table.book.note(table.sheet.place, f"{len(ids):,} left out as {reason}, with their links: {listed(ids)}")


def _outranks(key: str, theirs: Any, own: Any) -> bool:
    if own is None or key not in ("not_before", "deadline"):
        return own is None
    if isinstance(theirs, datetime.date) != isinstance(own, datetime.date):
        return False
    theirs, own = (str(day) if isinstance(day, datetime.date) else day for day in (theirs, own))
    return bool(theirs > own if key == "not_before" else theirs < own)
