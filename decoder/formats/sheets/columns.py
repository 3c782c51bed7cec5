"""What a sheet's layout is made of."""

from typing import Literal, NamedTuple

from decoder.formats.sheets.sheet import fold
from decoder.formats.sheets.units import Measure

Kind = Measure | Literal["name", "label", "group", "switch", "date", "moment", "shifts", "links"]


class Column(NamedTuple):
    """`key` is the problem's key, with a dot where it is nested; `also` has other headings, parted by bars.

    `since` is the first version of the layout that has it. `unit` is written after the heading.
    """

    heading: str
    key: str
    kind: Kind
    note: str
    also: str = ""
    since: int = 1
    unit: str = ""

    @property
    def spellings(self) -> list[str]:
        """The likeliest first."""
        return [fold(name) for name in (self.heading, *self.also.split("|")) if name]


class Layout(NamedTuple):
    """The first `required` columns must be there, and filled in every row."""

    name: str
    columns: tuple[Column, ...]
    also: str = ""
    required: int = 1
    since: int = 1

    @property
    def spellings(self) -> list[str]:
        return [fold(name) for name in (self.name, *self.also.split("|")) if name]

    @property
    def required_headings(self) -> int:
        """The first column says what a row is about, so it must be there even where rows may leave it empty."""
        return max(1, self.required)

    def column(self, key: str) -> Column:
        return next(column for column in self.columns if column.key == key)


def added(heading: str, key: str, kind: Kind, note: str, also: str = "") -> Column:
    """A column that came with version 2."""
    return Column(heading, key, kind, note, also, since=2)
