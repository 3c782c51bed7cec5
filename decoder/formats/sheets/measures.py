"""The sheets Measures and Measure links."""

from collections.abc import Collection
from typing import Any

from decoder.formats.sheets.book import Book
from decoder.formats.sheets.links import read_link_type
from decoder.formats.sheets.measure_layout import LINK_CHANGES, MEASURE_LINKS, MEASURES
from decoder.formats.sheets.stints import read_ids
from decoder.formats.sheets.table import open_table
from decoder.model.validation.faults import hint, shown

_Record = dict[str, Any]


def read_measures(book: Book, known: Collection[str]) -> list[_Record]:
    """A cell that is exactly one of the `known` names is not taken for a list."""
    measures: list[_Record] = []
    if table := open_table(book, MEASURES):
        for row in table.rows():
            path = ("measures", len(measures))
            measures.append(measure := table.record(row, MEASURES.columns, path))
            cell = table.spot(row, MEASURES.column("at_most.tasks"))
            if tasks := read_ids(book, cell, (*path, "at_most", "tasks"), known):
                measure.setdefault("at_most", {})["tasks"] = tasks
    _read_links(book, measures)
    return measures


def _read_links(book: Book, measures: list[_Record]) -> None:
    if (table := open_table(book, MEASURE_LINKS)) is None:
        return
    positions = {measure["id"]: position for position, measure in enumerate(measures) if "id" in measure}
    measure_column, change_column, *link_columns = MEASURE_LINKS.columns
    for row in table.rows():
        name = table.value(row, measure_column) or ""
        change = (table.value(row, change_column) or "").casefold()
        if name not in positions:
            message = f"the sheet Measures has no {shown(name)}{hint(name, positions)}"
            book.fault(table.spot(row, measure_column), message)
        elif change not in LINK_CHANGES:
            book.fault(table.spot(row, change_column), f"must be drop or add, not {shown(change)}")
        else:
            links = measures[positions[name]].setdefault(change, [])
            links.append(link := table.record(row, link_columns, ("measures", positions[name], change, len(links))))
            if "type" in link:
                link["type"] = read_link_type(link["type"])
