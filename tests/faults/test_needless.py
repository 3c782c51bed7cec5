"""Synthetic P6 files with plans that are alike in time and money, of which only one is what the planner would want."""

from pathlib import Path

from tests.faults.desk import on

FILE = Path(__file__).with_name("advice") / "5-needless.xer"


def test_only_the_task_that_drives_the_finish_takes_another_mode(desk):
    run = desk.solve(FILE, "--with", FILE.with_suffix(".xlsx"))
    in_other_modes = [[task.id for task in plan.tasks if task.mode != "1"] for plan in run.plans]
    assert in_other_modes == [["Main"], []]
    assert "In another mode: 1." in desk.write_back(run, ".xer").said


def test_the_project_of_top_priority_has_the_crane_first_at_the_same_finish_and_cost(desk):
    run = desk.solve(Path(__file__).with_name("files") / "reading/05-priority.xer")
    assert (run["TOP:A"].start_at, run["LOW:A"].start_at) == (on(3, 2), on(3, 9))
    assert (run.ends, run.plan.cost) == (on(3, 13, 17), 4000)
