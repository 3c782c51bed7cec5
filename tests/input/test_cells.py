import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from decoder.formats.sheets.dates import EPOCH_1900, DateReader
from decoder.formats.sheets.links import LinkReader
from decoder.formats.sheets.numbers import NumberReader, number_text
from decoder.formats.sheets.sheet import CellError


def number(cell, measure="number"):
    return NumberReader().read(cell, measure, ";")


@pytest.mark.parametrize(
    ("measure", "expected", "cells"),
    [
        ("number", 1234.5, ["1234,5", "1,234.5", "1.234,50", "1\u202f234,5", "1'234.5", " 1234.500 ", "1,2345E+03"]),
        ("number", 1234567, ["1,234,567", "1.234.567", "1 234 567", "12,34,567", "'1234567"]),
        ("number", 0.5, ["0,500", ".5", "\uff10.\uff15"]),
        ("number", -2, ["-2", "\u22122", "-2.0"]),
        ("days", 3, ["3d", "3 days", "3 Days", "3 working days", "3,0 wd"]),
        ("money", 1200.5, ["$1,200.50", "1.200,50 €", "EUR 1200,5", "£1200.5/day", "1 200,50 kr", "R$ 1.200,50"]),
        ("money", None, ["-", " $ -  "]),
        ("whole", 3, [3.0000000000000004, "3.00"]),
    ],
)
def test_numbers_as_typed(measure, expected, cells):
    assert [number(cell, measure) for cell in cells] == [expected] * len(cells)


@pytest.mark.parametrize("measure", ["number", "days", "money"])
@pytest.mark.parametrize(
    "cell", ["3 weeks", "8h", "5%", "1,2,3", "1 2", "12k", "(500)", "3-4", "10²", "nan", "=A1", "1$5", True, "#N/A"]
)
def test_what_is_not_plainly_a_number_is_refused(cell, measure):
    with pytest.raises(CellError, match="is not a number"):
        number(cell, measure)


def test_a_unit_of_the_wrong_kind_is_refused():
    for cell, measure in (("$3", "days"), ("3 days", "money")):
        with pytest.raises(CellError):
            number(cell, measure)


@given(st.floats(-1e15, 1e15) | st.integers(-999_999, 999_999).map(lambda thousandths: thousandths / 1000))
def test_a_written_number_reads_back_with_no_other_evidence(value):
    assert number(number_text(value)) == value


@pytest.mark.parametrize(
    "cell",
    [
        *("2027-03-29", "2027/3/29", "2027-03-29T00:00:00", "29/03/2027", "3/29/27", "29.03.2027", "29-Mar-27"),
        *(
            "March 29, 2027",
            "Mon 29th of March 2027",
            "3/29/2027 12:00 AM",
            "20270329",
            "2027年3月29日",
            "46475",
            46475.0,
        ),
        datetime.datetime(2027, 3, 29, 8),
    ],
)
def test_dates_as_typed(cell):
    assert DateReader(EPOCH_1900).read(cell, "") == datetime.date(2027, 3, 29)


@pytest.mark.parametrize("cell", ["31/02/2027", "March 2027", "soon", 12.0, "03/04/2027", datetime.time(8)])
def test_what_is_not_plainly_a_date_is_refused(cell):
    with pytest.raises(CellError):
        DateReader(EPOCH_1900).read(cell, "")


def links(cell, *known):
    found = LinkReader(known, lambda text: number(text, "days")).read(cell)
    return [(link["id"], link.get("type", "FS"), link.get("lag", 0)) for link in found]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("pier", [("pier", "FS", 0)]),
        ("pierSS+3", [("pier", "SS", 3)]),
        ("pier ff - 2 days", [("pier", "FF", -2)]),
        ("pier+1,5d", [("pier", "FS", 1.5)]),
        ("12FS-2", [("12", "FS", -2)]),
        (12.0, [("12", "FS", 0)]),
        ("12,7", [("12", "FS", 0), ("7", "FS", 0)]),
        ("12,0", [("12", "FS", 0), ("0", "FS", 0)]),
        ("12SS+1, 7", [("12", "SS", 1), ("7", "FS", 0)]),
        ("12SS+1,7; pier", [("12", "SS", 1.7), ("pier", "FS", 0)]),
        ("12.0\n7SF", [("12", "FS", 0), ("7", "SF", 0)]),
        ("ACCESS", [("ACCESS", "FS", 0)]),
        ("ACCESSSS+1", [("ACCESS", "SS", 1)]),
        ("A-1,7", [("A-1", "FS", 0), ("7", "FS", 0)]),
        ("cut, fill; pier", [("cut, fill", "FS", 0), ("pier", "FS", 0)]),
        ('"A"FS-1', [("A", "FS", -1)]),
        ("A-2", [("A-2", "FS", 0)]),
        ("peirSS+3", [("peir", "SS", 3)]),
    ],
)
def test_links_as_typed(cell, expected):
    assert links(cell, "pier", "12", "7", "0", "ACCESS", "A", "A-1", "cut, fill") == expected


@pytest.mark.parametrize("cell", ["pierSS+3", "7FS+1,7", "pier,7FS+1,7"])
def test_an_ambiguous_link_is_refused(cell):
    with pytest.raises(CellError, match="is ambiguous"):
        links(cell, "pier", "pierSS", "7")
