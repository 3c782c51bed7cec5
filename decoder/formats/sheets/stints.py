"""The sheets During and Hammocks, whose rows name tasks."""

from collections.abc import Collection
from typing import Any

from decoder.formats.sheets.book import Book, Spot
from decoder.formats.sheets.live_layout import DURING, HAMMOCKS
from decoder.formats.sheets.names import read_name, split_outside_quotes
from decoder.formats.sheets.sheet import is_blank
from decoder.formats.sheets.table import open_table
from decoder.formats.sheets.work import WorkReader
from decoder.model.validation.faults import KeyPath, shown


def read_stints(book: Book, works: WorkReader) -> None:
    if (table := open_table(book, DURING)) is None:
        return
    work_column, resource_column, days, offset, mode_column = DURING.columns
    for row in table.rows():
        if (owner := works.owner(table.spot(row, work_column))) is None:
            continue
        path, work = owner
        resource = table.value(row, resource_column) or ""
        name = table.value(row, mode_column)
        modes = [
            (position, mode)
            for position, mode in enumerate(work["modes"])
            if name in (None, mode.get("id", str(position + 1))) and resource in mode.get("demand", {})
        ]
        if not modes:
            which = "no mode" if name is None else f"no mode {shown(name)}"
            message = (
                f"{shown(work['id'])} has {which} that demands {shown(resource)}; give its units in the sheet Modes"
            )
            book.fault(table.spot(row, resource_column), message)
        for position, mode in modes:
            stints = mode.setdefault("during", {}).setdefault(resource, [])
            place = (*path, "modes", position, "during", resource)
            book.origins[place] = table.spot(row, resource_column)
            stints.append(table.record(row, (days, offset), (*place, len(stints))))


def read_hammocks(book: Book, works: WorkReader) -> None:
    if (table := open_table(book, HAMMOCKS)) is None:
        return
    records: list[dict[str, Any]] = book.data.setdefault("hammocks", [])
    for row in table.rows():
        path = ("hammocks", len(records))
        records.append(record := table.record(row, HAMMOCKS.columns, path))
        for key in ("from", "to"):
            record[key] = read_ids(book, table.spot(row, HAMMOCKS.column(key)), (*path, key), works.linkable)


def read_ids(book: Book, spot: Spot, path: KeyPath, known: Collection[str]) -> list[str]:
    """A cell's list of names. One that is exactly a `known` name is not parted."""
    book.origins[path] = spot
    if is_blank(spot.cell):
        return []
    with book.reading(spot, path):
        is_one = not isinstance(spot.cell, str) or read_name(spot.cell) in known
        parts = [spot.cell] if is_one else split_outside_quotes(str(spot.cell), ";,\n")
        return [read_name(part) for part in parts]
    return []
