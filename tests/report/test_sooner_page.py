"""The report of a search for a sooner finish."""

import pytest

import islands
from islands.report import write_report
from tests.planners.files import save
from tests.planners.works import as_xer, tower
from tests.report.browsing import csv_rows, front_of, number


@pytest.mark.usefixtures("compiled_kernels")
def test_the_page_lists_what_pick_lists_and_speaks_of_no_fleet(tmp_path, opened, command):
    folder = tmp_path / "run"
    settings = islands.Settings(backend="local", evaluations=40_000)
    islands.solve(save(tmp_path, as_xer(tower())), folder, settings, sooner=True)
    assert command("risk", folder).exit_code == 0
    write_report(str(folder))
    assert command("pick", folder, "--id", "001", "--out", tmp_path / "plan.csv").exit_code == 0
    headings, *rows = csv_rows(tmp_path / "plan-changes.csv")
    listed = [dict(zip(headings, row, strict=True)) for row in rows]

    report = opened(folder)
    report.select("#plan-choice", index=0)
    changes = [row for row in report.rows("#change-list") if len(row) > 1]
    assert [(row[0], row[1], number(row[-1])) for row in changes] == [
        (row["trade"], row["where"], float(row["days"])) for row in listed
    ]
    links = [row for row in report.rows("#change-list") if len(row) == 1]
    assert len(links) == sum(row["links dropped"].count("->") for row in listed) > 0
    assert "At the soonest" in report.text("#front") and "fleet" not in report.text("#front").lower()
    front = front_of(folder)
    (plans,) = [
        trace for trace in report.traces("#front-chart")[0] if trace.get("hovertext", [""])[0][:9] == "Plan 001:"
    ]
    assert plans["y"] == pytest.approx([entry["cost"] - front[-1]["cost"] for entry in front], abs=0.02)
