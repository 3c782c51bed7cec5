import pytest

from tests.report.browsing import csv_rows
from tests.report.problems import CALENDAR, LADDER, NAMES, ODD_NAMES, RELAY
from tests.workbooks import grids

DATED = LADDER | {"calendar": CALENDAR}


@pytest.mark.parametrize(
    ("options", "headline"),
    [
        ([], "Plan 003, the suggested one: ends 2027-07-02 (6 days), for 1,300 EUR."),
        (["--deadline", "9"], "Plan 004, the cheapest that finishes within 9 days: ends 2027-07-06 (8 days)"),
        (["--deadline", "5"], "Plan 002"),
        (["--deadline", "2027-06-30"], "Plan 001, the cheapest that finishes by 2027-06-30: ends 2027-01-07 (4 days)"),
        (["--deadline", "2027-07-01"], "Plan 002"),
        (["--deadline", "9999-12-31"], "Plan 005"),
        (["--budget", "1999.99"], "Plan 003, the fastest that costs at most 1,999.99 EUR"),
        (["--budget", "2000"], "Plan 002"),
        (["--deadline", "9", "--budget", "2000"], "Plan 004"),
        (["--budget", "2,000"], "Plan 002"),
        (["--budget", "1.999,99 €"], "Plan 003"),
        (["--deadline", "9d"], "Plan 004"),
        (["--deadline", "Thu 1 July 2027"], "Plan 002"),
        (["--deadline", "20270701"], "Plan 002"),
        (["--deadline", "1.7.2027 3:30 pm"], "Plan 001, the cheapest that finishes by 2027-07-01 15:30"),
        (["--day-worth", "0"], "Plan 005"),
        (["--day-worth", "700"], "Plan 003, the best at 700 EUR a day"),
        (["--day-worth", "701"], "Plan 002"),
        (["--day-worth", "5,000", "--budget", "1500"], "Plan 003, the best at 5,000 EUR a day that costs at most"),
        (["--id", "2"], "Plan 002: ends 2027-07-01 (5 days)"),
        (["--id", "005"], "Plan 005: ends 2027-07-08 (10 days)"),
    ],
)
def test_picks(solved, command, options, headline):
    result = command("pick", solved(DATED), *options)
    assert result.exit_code == 0
    assert result.stdout.startswith(headline)


@pytest.mark.parametrize(
    ("options", "nearest"),
    [
        (["--deadline", "3.9"], ["plan 001: ends 2027-01-07 (4 days)"]),
        (["--deadline", "2026-01-01"], ["plan 001: ends 2027-01-07"]),
        (["--budget", "999"], ["plan 005: ends 2027-07-08 (10 days)"]),
        (["--deadline", "5", "--budget", "1200"], ["deadline is plan 002", "cost is plan 004"]),
    ],
)
def test_where_no_plan_qualifies_the_nearest_is_named(solved, command, tmp_path, options, nearest):
    result = command("pick", solved(DATED), *options, "--out", tmp_path / "plan.xlsx")
    assert result.exit_code == 3
    assert all(words in result.stderr for words in nearest)
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        (["--deadline", "soon"], "such as 110"),
        (["--deadline", "03/04/2027"], "such as 2027-09-30"),
        (["--deadline", "nan"], "such as 110"),
        (["--deadline", "-1"], "0 or more"),
        (["--deadline", "2027-07-01"], "no calendar"),
        (["--budget", "nan"], "give an amount"),
        (["--budget", "$2000"], "problem's currency"),
        (["--day-worth", "-1"], "0 or more"),
        (["--id", "6"], "from 001 to 005"),
        (["--id", "1", "--budget", "5"], "Leave out"),
        (["--out", "plan.pdf"], ".xlsx or .csv"),
    ],
)
def test_bad_options_are_explained(solved, command, options, remedy):
    result = command("pick", solved(LADDER), *options)
    assert result.exit_code == 2
    assert remedy in result.stderr


def test_the_summary_has_costs_fleet_projects_and_neighbours(solved, command):
    lines = [line.split() for line in command("pick", solved(RELAY)).stdout.splitlines()]
    assert ["Lateness", "60"] in lines
    assert ["steel", "7", "9"] in lines
    assert ["south", "2027-03-12", "2", "days", "late"] in lines
    assert "Plan 002 ends 1 day sooner for 700 EUR more (700 EUR a day)." in command("pick", solved(LADDER)).stdout


def test_a_plan_is_written_as_a_workbook_and_never_over_a_file_unasked(solved, command, tmp_path):
    folder, target = solved(LADDER), tmp_path / "plan.xlsx"
    target.write_text("mine")
    refusal = command("pick", folder, "--out", target)
    assert (refusal.exit_code, target.read_text()) == (2, "mine")
    assert "--overwrite" in refusal.stderr
    assert command("pick", folder, "--id", "4", "--out", target, "--overwrite").exit_code == 0
    book = grids(target)
    assert list(book) == ["Schedule", "Dispatch", "Costs", "Driving tasks", "Cash flow"]
    assert book["Schedule"][1] == ["dig", "4", 0, 8, 1100, 0, "day 0"]


def test_a_plan_is_written_as_four_csv_files_or_none(solved, command, tmp_path):
    folder, dispatch = solved(RELAY), tmp_path / "plan-dispatch.csv"
    dispatch.write_text("mine")
    assert command("pick", folder, "--out", tmp_path / "plan.csv").exit_code == 2
    assert list(tmp_path.iterdir()) == [dispatch]
    command("pick", folder, "--out", tmp_path / "plan.csv", "--overwrite")
    assert csv_rows(tmp_path / "plan.csv")[1] == [
        "lift",
        "north",
        "N",
        "1",
        "2",
        "5",
        "2027-03-03",
        "2027-03-05",
        "1 crane",
        "300",
        "2",
        "crane (1) from the pool at yard, with a journey of 2 days",
    ]
    assert csv_rows(dispatch)[2][:6] == ["crane", "1", "7", "2027-03-10", "N", "S"]
    assert csv_rows(tmp_path / "plan-costs.csv")[-1] == ["Total", "594"]


def test_names_stay_text_in_the_terminal_and_in_csv(solved, command, tmp_path):
    result = command("pick", solved(ODD_NAMES), "--id", "3", "--out", tmp_path / "plan.csv")
    assert NAMES["resource"] in result.stdout
    cells = [cell for path in tmp_path.iterdir() for row in csv_rows(path) for cell in row]
    assert {f"'{NAMES['resource']}", f"'{NAMES['mode']}"} <= set(cells)
    assert [cell for cell in cells if cell.startswith(("=", "+", "@"))] == []
