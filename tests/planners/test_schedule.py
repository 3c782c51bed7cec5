import csv
import datetime
import json

import pytest
from click.testing import CliRunner

from cli import main
from tests.workbooks import grids

DATED = {"calendar": {"start": "2027-03-01"}, "calendars": [{"id": "site"}]}


def task(name, days, /, **keys):
    return {"id": name, "modes": [{"duration": days, "demand": keys.pop("demand", {})}], **keys}


@pytest.fixture
def run(tmp_path):
    def run(problem, *options):
        (tmp_path / "problem.json").write_text(json.dumps(problem))
        return CliRunner().invoke(main, ["schedule", str(tmp_path / "problem.json"), *map(str, options)])

    return run


@pytest.fixture
def dates(run, tmp_path):
    def dates(**problem):
        result = run(problem, "--out", tmp_path / "dates.json", "--overwrite")
        assert result.exit_code == 0, result.output
        data = json.loads((tmp_path / "dates.json").read_text())
        return data | {row["id"]: row for row in data["tasks"]} | {"output": result.output}

    return dates


def test_work_pauses_for_the_weekend(dates):
    found = dates(**DATED, tasks=[task("a", 7)])
    assert (found["format"], found["finish_at"]) == (1, "2027-03-09T16:00")
    assert found["duration"] == pytest.approx(8.667, abs=1e-3)
    assert found["a"]["start_at"] == "2027-03-01T08:00"


@pytest.mark.parametrize(("link", "finish"), [({}, "2027-03-10T16:00"), ({"calendar": "elapsed"}, "2027-03-08T16:00")])
def test_a_lag_counts_on_its_calendar(dates, link, finish):
    found = dates(**DATED, tasks=[task("a", 5), task("b", 1, after=[{"id": "a", "lag": 2, **link}])])
    assert found["b"]["finish_at"] == finish


def test_a_resources_day_off_stops_the_task(dates):
    found = dates(
        calendar=DATED["calendar"],
        calendars=[{"id": "site"}, {"id": "crane", "holidays": ["2027-03-02"]}],
        resources=[{"id": "crane", "capacity": 1, "calendar": "crane"}],
        tasks=[task("a", 3, demand={"crane": 1})],
    )
    assert found["a"]["finish_at"] == "2027-03-04T16:00"


def test_float_and_late_dates_ignore_limits(dates):
    found = dates(
        resources=[{"id": "crew", "capacity": 1}],
        tasks=[task("a", 5, demand={"crew": 1}), task("b", 2, demand={"crew": 1}), task("c", 1, after=["a", "b"])],
    )
    assert [found[name]["float"] for name in "abc"] == [0, 3, 0]
    assert [found["b"][key] for key in ("start", "finish", "late_start", "late_finish")] == [0, 2, 3, 5]
    assert "start_at" not in found["b"]


def test_float_is_in_working_days_and_negative_past_a_deadline(dates):
    found = dates(**DATED, tasks=[task("a", 5), task("b", 2, after="a", deadline="2027-03-05"), task("c", 1)])
    assert [found[name]["float"] for name in "abc"] == [-2, -2, 6]
    assert found["a"]["late_start_at"] == "2027-02-25T08:00"
    assert "Negative float: 2 tasks, down to -2 days" in found["output"]


@pytest.mark.parametrize(("rule", "start"), [("retain", 22), ("override", 20)])
def test_progress(dates, rule, start):
    found = dates(
        as_of=20,
        out_of_sequence=rule,
        tasks=[
            task("done", 9),
            task("a", 9),
            task("b", 9, after="a"),
            task("c", 1, after=[{"id": "done", "lag": 6}]),
        ],
        progress=[
            {"task": "done", "start": 1, "finish": 17},
            {"task": "a", "start": 10, "remaining": 2},
            {"task": "b", "start": 12, "remaining": 3},
        ],
    )
    assert [found["done"][key] for key in ("start", "finish", "float")] == [1, 17, None]
    assert [found["b"][key] for key in ("actual_start", "start", "finish")] == [12, start, start + 3]
    assert found["c"]["start"] == 23


def test_a_maximal_lag_holds_the_earlier_task_back(dates):
    found = dates(tasks=[task("mix", 1), task("form", 6), task("pour", 1, after=["form", {"id": "mix", "max_lag": 1}])])
    assert (found["mix"]["start"], found["mix"]["float"], found["max_lags_hold"]) == (4, 1, True)


def test_maximal_lags_that_cannot_hold_are_told_of(dates):
    found = dates(tasks=[task("a", 1), task("b", 6, after="a"), task("c", 1, after=["b", {"id": "a", "max_lag": 1}])])
    assert (found["c"]["start"], found["max_lags_hold"]) == (7, False)
    assert "cannot all hold" in found["output"]


def test_tables_have_names_groups_and_dates(run, tmp_path):
    problem = DATED | {"tasks": [task("a", 7, name="=Dig\x1b", group=["Block A", "Level 2"])]}
    assert "=Dig\\x1b  2027-03-01 08:00  2027-03-09 16:00" in run(problem).output
    run(problem, "--out", tmp_path / "dates.csv")
    (row,) = csv.DictReader((tmp_path / "dates.csv").read_text("utf-8-sig").splitlines())
    assert (row["Name"], row["Group"], row["Late finish"]) == ("'=Dig\x1b", "Block A / Level 2", "2027-03-09 16:00")
    run(problem, "--out", tmp_path / "dates.xlsx")
    sheet, *_ = grids(tmp_path / "dates.xlsx").values()
    assert dict(zip(*sheet, strict=True))["Early finish"] == datetime.datetime(2027, 3, 9, 16)


def test_it_replaces_no_file_unasked_and_knows_its_formats(run, tmp_path):
    problem = {"tasks": [task("a", 1)]}
    (tmp_path / "mine.csv").write_text("mine")
    assert run(problem, "--out", tmp_path / "mine.csv").exit_code == 2
    assert (tmp_path / "mine.csv").read_text() == "mine"
    assert ".json, .csv or .xlsx" in run(problem, "--out", tmp_path / "dates.pdf").output
