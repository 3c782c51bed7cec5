"""The report of a portfolio: its sites, what they share, and the crews by month."""

import pytest

import islands
from tests.planners.firm import p6_site, saved
from tests.workbooks import grids, write_book

pytestmark = [
    pytest.mark.usefixtures("compiled_kernels"),
    pytest.mark.filterwarnings("ignore::decoder.errors.InputWarning"),
]


def test_the_page_shows_each_site_the_shared_crane_its_move_and_what_pooling_saves(tmp_path, opened):
    paths = saved(tmp_path, north=p6_site("N", lift=8), south=p6_site("S", lift=1))
    choices = write_book(tmp_path / "choices.xlsx", Travel=[["from", "to", "days", "cost"], ["*", "*", 1, 70]])
    settings = islands.Settings(backend="local", evaluations=3000)
    islands.solve(paths, tmp_path / "run", settings, choices=choices, limits="stated")

    report = opened(tmp_path / "run")
    assert "needs 1 of the shared crews and machines, where the sites planned alone need 2" in report.text("#sites")
    assert "north by 4 days" in report.text("#sites")
    assert report.rows("#sites") == [
        ["north", "12 Mar 2027", "16 Mar 2027", "4", "12 Mar 2027", "2", "2", "640"],
        ["south", "3 Mar 2027", "3 Mar 2027", "0", "3 Mar 2027", "2", "0", "80"],
        ["The crane", "2", "1", "2", "1", "2", "1", "70", "0"],
        ["3 Mar 2027", "The crane", "1", "south", "north"],
    ]
    assert report.rows("#crews") == [["The crane", "2", "1", "2", "1", "70"]]
    report.page.locator("#crews").scroll_into_view_if_needed()
    report.page.wait_for_selector("#crews .js-plotly-plot")
    (traces,) = report.traces("#crews")
    assert {own["name"]: own["y"] for own in traces} == {"north": [1], "south": [1], "All sites": [1], "Before": [2]}
    assert {"Sites", "Shared crews", "Moves between sites"} <= grids(tmp_path / "run/plans.xlsx").keys()
