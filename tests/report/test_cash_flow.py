"""The ledger of a plan as its readers meet it: tasks' costs, cash flow, look-ahead, and the chains that matter."""

import pytest

from tests.checker.sketches import move, problem_of, task
from tests.report.browsing import csv_rows, number
from tests.report.sketches import checked, folder_of, study_of, yard_plan, yard_problem

# Day 0 is Monday 1 March, which has 23 working days. April has 22.
PROBLEM = problem_of(
    calendar={"start": "2027-03-01"},
    indirect_cost=10,
    resources=[
        {"id": "gang", "name": "Steel gang", "capacity": 1, "rate": 100, "idle_rate": 20},
        {"id": "steel", "renewable": False, "rate": 5},
    ],
    projects=[{"id": "p", "due": 44, "late_cost": 1000}],
    tasks=[
        task("a", 20, {"gang": 1}, name="=Frame", project="p"),
        task("b", 20, {"gang": 1, "steel": 60}, project="p"),
    ],
)
PLAN = checked(PROBLEM, {"a": (0, 20), "b": (25, 45)}, [move("gang", None, "a"), move("gang", "a", "b")])


@pytest.fixture
def folder(tmp_path):
    return folder_of(tmp_path / "run", PROBLEM, PLAN)


def test_each_month_has_what_is_paid_in_it_and_the_total_is_the_plans_cost(folder, command, tmp_path):
    assert command("pick", folder, "--out", tmp_path / "plan.csv").exit_code == 0
    assert csv_rows(tmp_path / "plan-cash-flow.csv") == [
        ["month", "labor", "material", "idle", "indirect", "lateness", "total", "cumulative"],
        ["2027-03", "2000", "0", "60", "230", "0", "2290", "2290"],
        ["2027-04", "2000", "300", "40", "220", "1000", "3560", "5850"],
    ]
    assert PLAN.cost == 5850
    heads, *rows = csv_rows(tmp_path / "plan.csv")
    assert [row[heads.index("Cost")] for row in rows] == ["2000", "2300"]


def test_with_no_dates_the_periods_are_twenty_days():
    flow = study_of(problem_of(indirect_cost=1, tasks=[task("a", 45)]), {"a": (0, 45)}).cash_flow
    assert (flow.periods, flow.totals) == (["days 0 to 20", "days 20 to 40", "days 40 to 60"], [20, 20, 5])


def test_a_stint_is_paid_when_it_is_worked():
    mode = {"duration": 30, "demand": {"crane": 1}, "during": {"crane": [{"days": 1}, {"from": 27, "days": 3}]}}
    crane = {"id": "crane", "capacity": 1, "rate": 100, "idle_rate": 0}
    study = study_of(problem_of(resources=[crane], tasks=[{"id": "a", "modes": [mode]}]), {"a": (0, 30)})
    assert study.cash_flow.totals == [100, 300]


def test_the_page_draws_the_s_curve(folder, opened):
    report = opened(folder)
    assert [[number(cell) for cell in row[1:]] for row in report.rows("#cash-flow")] == [[2290, 2290], [3560, 5850]]
    assert report.traces("#cash-flow")[0][-1]["y"] == [0, 2290, 5850]


def test_a_crew_is_given_its_coming_work_and_moves(tmp_path, command):
    problem = yard_problem()
    folder = folder_of(tmp_path / "run", problem, yard_plan(problem))
    near = command("pick", folder, "--look-ahead", 9, "--resource", "mobile crane", "--out", tmp_path / "near.csv")
    assert "Work of Mobile crane, up to 2027-03-16" in near.stdout
    assert [row[0] for row in csv_rows(tmp_path / "near.csv")[1:]] == ["lift"]
    heads, *moves = csv_rows(tmp_path / "near-dispatch.csv")
    assert [row[heads.index("Note")] for row in moves] == ["goes off hire"]
    whole_site = command("pick", folder, "--look-ahead", 7).stdout
    assert ("Pour" in whole_site, "Dig" in whole_site, "roof" in whole_site) == (True, False, False)
    assert "roof" in command("pick", folder, "--resource", "crane").stdout


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        (["--resource", "gan"], "did you mean 'gang'"),
        (["--look-ahead", "0"], "such as 21"),
        (["--look-ahead", "7", "--out", "x.xer"], ".xlsx or .csv"),
    ],
)
def test_a_bad_look_ahead_is_explained(folder, command, words, remedy):
    result = command("pick", folder, *words)
    assert (result.exit_code, remedy in result.stderr) == (2, True)


def test_a_share_of_somebodys_time_is_no_move(tmp_path, command):
    tasks = [task("a", 1, {"plumber": 0.029}), task("b", 1, {"plumber": 0.029}, after=["a"])]
    problem = problem_of(resources=[{"id": "plumber", "capacity": 1}], tasks=tasks)
    plan = checked(
        problem, {"a": (0, 1), "b": (1, 2)}, [move("plumber", None, "a", 0.029), move("plumber", "a", "b", 0.029)]
    )
    folder = folder_of(tmp_path / "run", problem, plan)
    command("pick", folder, "--out", tmp_path / "few.csv")
    command("pick", folder, "--out", tmp_path / "all.csv", "--all-moves")
    assert [len(csv_rows(tmp_path / f"{name}-dispatch.csv")) - 1 for name in ("few", "all")] == [0, 2]


def test_every_chain_that_is_critical_or_nearly_is_listed(tmp_path, command, opened):
    lengths = {"frame": 100, "twin": 60, "twin2": 40, "near": 97, "far": 50}
    tasks = [task(name, days, after=["twin"] * (name == "twin2")) for name, days in lengths.items()]
    problem = problem_of(tasks=[*tasks, task("end", 1, after=["frame", "twin2", "near", "far"])])
    dates = {name: (0, days) for name, days in lengths.items()} | {"twin2": (60, 100), "end": (100, 101)}
    study = study_of(problem, dates)
    names = [task.node.id for task in study.site.work.tasks]
    assert [names[task] for task in study.chain] == ["frame", "end"]
    assert [([names[task] for task in tasks], days) for tasks, days in study.other_chains] == [
        (["twin", "twin2"], 0),
        (["near"], 3),
    ]
    folder = folder_of(tmp_path / "run", problem, study.plan)
    assert "twin to twin2" in command("pick", folder).stdout
    report = opened(folder)
    report.page.click("#other-chains summary")
    report.page.wait_for_selector("#other-chains table")
    assert [row[0] for row in report.rows("#other-chains")] == ["twin2", "twin"]


def test_two_resources_of_one_name_are_told_apart():
    twins = [{"id": key, "name": "Mason", "capacity": 1} for key in ("M1", "M2")]
    study = study_of(problem_of(resources=twins, tasks=[task("a", 1)]), {"a": (0, 1)})
    assert [own.name for own in study.site.resources.values()] == ["Mason (M1)", "Mason (M2)"]


def test_the_comparison_page_has_both_fronts_and_names_stay_text(folder, tmp_path, command, opened):
    other = PROBLEM.vary(indirect_cost=20, tasks={"a": {"name": "<img src=x onerror=alert(1)>"}})
    plan = checked(other, {"a": (0, 20), "b": (20, 40)}, [move("gang", None, "a"), move("gang", "a", "b")])
    second = folder_of(tmp_path / "<b>dearer", other, plan)
    assert command("compare", folder, second, "--out", tmp_path / "page" / "report.html").exit_code == 0
    page = opened(tmp_path / "page")
    assert [trace["y"] for trace in page.traces("#front")[0]] == [[4700], [5100]]  # The first takes the better plan.
    assert "<img src=x onerror=alert(1)>" in page.text(".case")
    assert "That finish costs 400 more" in page.text(".case")
