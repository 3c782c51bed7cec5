"""The sheet Risks, in a problem's workbook and in a workbook of choices."""

from collections.abc import Collection
from typing import Any

from decoder.formats.sheets.book import Book
from decoder.formats.sheets.columns import Kind
from decoder.formats.sheets.live_layout import RISKS
from decoder.formats.sheets.stints import read_ids
from decoder.formats.sheets.table import Table, open_table
from decoder.model.validation.faults import KeyPath, shown

_MEASURES: dict[str, Kind] = {"factor": "factor", "days": "duration"}
_POINTS = ("low", "likely", "high")
TARGETS = ("tasks", "groups", "resources")


def read_risks(book: Book, known: Collection[str]) -> list[dict[str, Any]]:
    """A cell that is exactly one of the `known` names is not taken for a list."""
    if (table := open_table(book, RISKS)) is None:
        return []
    risks = []
    for number, row in enumerate(table.rows()):
        path = ("risks", number)
        risk = table.record(row, [RISKS.column(key) for key in ("id", "name", "chance")], path)
        risk |= _effect(table, row, path)
        for key in TARGETS:
            if ids := read_ids(book, table.spot(row, RISKS.column(key)), (*path, key), known):
                risk[key] = ids
        risks.append(risk)
    return risks


def _effect(table: Table, row: int, path: KeyPath) -> dict[str, Any]:
    column = RISKS.column("effect")
    kind = (table.value(row, column) or "").casefold()
    if kind not in _MEASURES:
        table.book.fault(table.spot(row, column), f"must be factor or days, not {shown(kind)}", path)
        return {}
    spots = {point: table.spot(row, RISKS.column(point)) for point in _POINTS}
    table.book.origins[(*path, kind)] = spots["likely"]
    given = {point: table.book.value(spot, _MEASURES[kind], (*path, kind, point)) for point, spot in spots.items()}
    # With the likely effect alone, it is certain.
    effect = {point: given["likely"] if value is None else value for point, value in given.items()}
    return {kind: {point: value for point, value in effect.items() if value is not None}}
