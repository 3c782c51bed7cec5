"""Workbooks that a released version stored open in this one. Add one for each new format; change none."""

from pathlib import Path

import pytest

import decoder

HERE = Path(__file__).parent


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_stored_workbook_is_read_whole(version):
    problem = decoder.read(HERE / f"workbook-format-{version}.json")
    assert problem.format == version
    assert decoder.read(HERE / f"workbook-format-{version}.xlsx") == problem
