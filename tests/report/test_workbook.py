import zipfile
from datetime import date

import pytest

from islands.report import write_report
from islands.results import workbook
from tests.random_problems import random_problem
from tests.report.browsing import plan_of
from tests.report.problems import CALENDAR, LADDER, LADDER_FRONT, NAMES, ODD_NAMES, RELAY
from tests.workbooks import grids


def sheets(folder, name="plans.xlsx"):
    """Each sheet of a workbook, as rows keyed by heading."""
    book = grids(folder / name)
    return {name: [dict(zip(head, row, strict=True)) for row in rows] for name, (head, *rows) in book.items()}


def column(rows, heading):
    return [row[heading] for row in rows]


def test_the_front_and_its_three_notable_plans(solved):
    book = sheets(solved(LADDER))
    roles = ["Fastest", "Suggested", "Cheapest"]
    assert list(book) == [
        "Front",
        "Costs",
        *(f"{role} {table}" for role in roles for table in ("schedule", "dispatch", "cash flow")),
    ]
    assert [(row["Duration (working days)"], row["Cost (EUR)"]) for row in book["Front"]] == LADDER_FRONT
    assert column(book["Front"], "Note") == ["fastest", "", "suggested", "", "cheapest"]
    assert column(book["Front"], "A day saved, against the next best buy") == [2000, 700, 100, 50, ""]
    assert column(book["Front"], "A day saved, against the cheapest") == [500, 200, 75, 50, ""]
    assert list(book["Costs"][-1].values()) == ["Total", 4000, 1300, 1000]
    assert [book[f"{role} schedule"][0]["Finish day"] for role in roles] == [4, 6, 10]


def test_the_dispatch_list_arrives_just_in_time(solved):
    assert [list(row.values()) for row in sheets(solved(RELAY))["Fastest dispatch"]] == [
        ["crane", 1, 0, date(2027, 3, 1), "yard", "N", 2, 2, date(2027, 3, 3), "(pool)", "lift"],
        ["crane", 1, 7, date(2027, 3, 10), "N", "S", 1, 8, date(2027, 3, 11), "lift", "span"],
    ]


@pytest.mark.parametrize("seed", range(8))
def test_the_sheets_agree_with_the_plan_file(solved, command, seed):
    problem = random_problem(seed, size=12)
    folder = solved(problem)
    book, plan = sheets(folder), plan_of(folder, 0)
    tasks = {task["id"]: (task["mode"], task["start"], task["finish"]) for task in plan["tasks"]}
    schedule = {row["Task"]: (row["Mode"], row["Start day"], row["Finish day"]) for row in book["Fastest schedule"]}
    assert schedule == {name: pytest.approx(task) for name, task in tasks.items()}
    command("pick", folder, "--id", 1, "--all-moves", "--out", folder / "plan.xlsx")
    every_move = sheets(folder, "plan.xlsx")["Dispatch"]
    assert len(every_move) == len(plan["transfers"])
    stays = [row for row in every_move if row.get("From location", "") == row.get("To location") != ""]
    assert len(book["Fastest dispatch"]) == len(every_move) - len(stays)
    idle_rates = {r["id"]: r.get("idle_rate", r.get("rate", 0)) for r in problem.get("resources", [])}
    idle = 0
    for row in every_move:
        freed = row["Leave day"] if row["From task"] == "(pool)" else tasks[row["From task"]][2]
        assert row["Leave day"] >= max(freed - 1e-9, 0)
        assert row["Leave day"] + row["Travel days"] == pytest.approx(tasks[row["To task"]][1])
        idle += row["Units"] * idle_rates[row["Resource"]] * (row["Arrive day"] - freed)
    assert idle == pytest.approx(plan["costs"]["idle"], abs=0.01)


def test_dates_start_after_a_holiday_and_pass_over_a_shutdown(solved):
    book = sheets(solved(LADDER | {"calendar": CALENDAR}))
    assert column(book["Front"], "Finish date")[:3] == [date(2027, 1, 7), date(2027, 7, 1), date(2027, 7, 2)]
    assert book["Cheapest schedule"][0]["Start date"] == date(2027, 1, 4)


def test_dates_before_1900_are_written_as_text(solved):
    book = sheets(solved(LADDER | {"calendar": {"start": "1883-05-21"}}))
    assert book["Front"][0]["Finish date"] == "1883-05-24"


def test_names_stay_text(solved):
    folder = solved(ODD_NAMES)
    cells = {cell for rows in sheets(folder).values() for row in rows for cell in row.values()}
    assert {NAMES[key] for key in ("project", "resource", "activity", "task", "mode", "there")} <= cells
    with zipfile.ZipFile(folder / "plans.xlsx") as archive:
        xml = b"".join(archive.read(name) for name in archive.namelist() if "worksheets/" in name)
    assert b"<f>" not in xml
    assert b"hyperlink" not in xml


def test_a_workbook_too_large_for_memory_comes_out_the_same(solved, monkeypatch):
    folder = solved(ODD_NAMES | {"calendar": CALENDAR})
    from_memory = sheets(folder)
    monkeypatch.setattr(workbook, "_CELLS_IN_MEMORY", 0)
    write_report(str(folder))
    assert sheets(folder) == from_memory


def test_a_table_too_long_for_a_sheet_carries_on(solved, monkeypatch):
    folder = solved(LADDER)
    monkeypatch.setattr(workbook, "ROWS_A_SHEET", 3)
    write_report(str(folder))
    book = sheets(folder)
    assert column(book["Front"] + book["Front 2"], "Plan") == ["001", "002", "003", "004", "005"]
