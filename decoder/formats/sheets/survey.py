"""What a workbook's XML says that the library that reads its values does not.

The library gives an error or an uncalculated formula as an empty cell, which would pass for a default. It also sets
aside memory for the whole rectangle that a sheet spans, so the rectangle has to be measured first.
"""

import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from xml.parsers import expat

from decoder.formats.sheets.sheet import Unreadable

ERROR = Unreadable("holds a spreadsheet error, such as #REF! or #DIV/0!; mend the formula, or type the value")
NOT_CALCULATED = Unreadable("holds a formula with no stored value; open the workbook, recalculate and save it")
MERGED = Unreadable("is merged with the cell to its left; unmerge the cells and give each its value")

Attributes = dict[str, str]


@dataclass
class Survey:
    """`merges` has each range's first row and column, then its last."""

    height: int = 0
    width: int = 0
    unreadable: dict[tuple[int, int], Unreadable] = field(default_factory=dict)
    merges: list[tuple[int, int, int, int]] = field(default_factory=list)

    def reach(self, row: int, column: int) -> None:
        if row >= self.height:
            self.height = row + 1
        if column >= self.width:
            self.width = column + 1

    @property
    def cells(self) -> int:
        return self.height * self.width + sum((r2 - r1 + 1) * (c2 - c1 + 1) for r1, c1, r2, c2 in self._merges())

    def _merges(self) -> list[tuple[int, int, int, int]]:
        clipped = ((r1, c1, min(r2, self.height - 1), min(c2, self.width - 1)) for r1, c1, r2, c2 in self.merges)
        return [(r1, c1, r2, c2) for r1, c1, r2, c2 in clipped if r1 <= r2 and c1 <= c2]

    def apply(self, rows: list[list[object]]) -> list[list[object]]:
        """A cell merged down a column gives its value to every row that it spans."""
        rows += [[] for _ in range(self.height - len(rows))]

        def set_cell(row: int, column: int, cell: object) -> None:
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = cell

        for (row, column), cell in self.unreadable.items():
            set_cell(row, column, cell)
        for top, left, bottom, right in self._merges():
            value = rows[top][left] if left < len(rows[top]) else ""
            # Text merged across columns is a title, and needs no complaint.
            across = range(left + 1, right + 1) if not isinstance(value, str) else ()
            for row in range(top, bottom + 1):
                set_cell(row, left, value)
                for column in across:
                    set_cell(row, column, MERGED)
        return rows


def walk(
    archive: zipfile.ZipFile,
    member: str,
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    def refuse_doctype(*_: object) -> None:
        raise ValueError("no workbook declares a document type")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
    parser.StartDoctypeDeclHandler = refuse_doctype
    with archive.open(member) as stream:
        while chunk := stream.read(2**20):
            parser.Parse(chunk)
    parser.Parse(b"", True)
