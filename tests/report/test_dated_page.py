"""The page and the exports for work that is under way, and what they say of choice, change and risk."""

import json
import re

import pytest

import islands
from islands.report import write_report
from tests.checker.sketches import march, problem_of, task
from tests.planners import files
from tests.report.browsing import csv_rows, number, read_json
from tests.report.problems import NAMES
from tests.report.sketches import checked, folder_of, yard_plan, yard_problem

DASH = "\N{EN DASH}"


def with_earlier(folder, **keys):
    (folder / "earlier.json").write_text(json.dumps({"format": 1, "label": "the baseline", "duration": 20} | keys))
    return folder


def labels(report):
    return report.page.locator("#gantt .labels > *").all_inner_texts()


def named(traces):
    return {trace.get("name"): trace for trace in traces}


@pytest.fixture
def yard(tmp_path):
    problem = yard_problem(uncertainty={"high": 2})
    return folder_of(tmp_path / "run", problem, yard_plan(problem))


def test_the_page_shows_progress_changes_and_routes(yard, opened):
    earlier = [{"id": "roof", "start": march(19, 8), "finish": march(19, 16)}, {"id": "gone", "start": 0, "finish": 1}]
    write_report(str(with_earlier(yard, duration=march(19, 16), cost=3000, tasks=earlier)))
    report = opened(yard)
    assert "progress known up to 8 Mar 2027 · 1 task finished" in report.text("#summary")
    assert labels(report) == ["The yard", "Ground", "Dig dig", "Pour pour", "Steel", "Frame", "lift", "roof"]
    assert report.rows("#fleet") == [["Mobile crane", "1", "0.5"], ["labor", "none", "2"]]
    assert report.rows("#moves") == [
        [
            "22 Mar 2027 12:00",
            "0.5",
            "Mobile crane",
            "lift at A",
            "roof at B",
            "23 Mar 2027 08:00",
            DASH,
            "1",
            "off hire",
        ]
    ]
    assert "working 75.0%, travelling 25.0%, idle 0.0% of 2 unit-days" in report.text("#resources")
    assert report.rows("#drivers")[0] == ["roof", "23 Mar 2027 08:00", "1", "link", "lift, FS + 6 days"]
    assert "Against the baseline, plan 001 ends 4 days later, and leaves 202 more to spend" in report.text("#changes")
    assert "New: 3. No longer in the problem: 1." in report.text("#changes")
    marks = named(report.traces("#gantt")[0])
    assert marks["earlier"]["x"][:2] == pytest.approx([march(19, 8), march(19, 16)])
    assert (marks["begun"]["base"], marks["begun"]["x"]) == ([2], [5])
    assert report.page.eval_on_selector("#gantt .chart", "chart => chart.layout.shapes.at(-1).x0") == 7


def test_the_exports_show_names_progress_and_both_legs_of_an_off_hire(yard, command, tmp_path):
    command("pick", yard, "--out", tmp_path / "plan.csv")
    (head, *tasks), (move_head, *moves) = (csv_rows(tmp_path / name) for name in ("plan.csv", "plan-dispatch.csv"))
    shown = ("Name", "Group", "Status", "Actual start date", "Start date", "Float (days)")
    assert [[row[head.index(key)] for key in shown] for row in tasks[:3]] == [
        ["Dig", "Ground", "finished", "2027-02-24 00:00", "2027-02-24 00:00", ""],
        ["Pour", "Ground", "under way", "2027-03-03 00:00", "2027-03-08 08:00", "0"],
        ["", "Steel / Frame", "", "", "2027-03-10 08:00", "0"],
    ]
    shown = ("Leave date", "From location", "To location", "Note")
    assert [[row[move_head.index(key)] for key in shown] for row in moves] == [
        ["2027-03-15 08:00", "A", "Y", "goes off hire"],
        ["2027-03-22 12:00", "Y", "B", "back on hire"],
    ]


def test_the_front_shows_its_hull_its_risk_and_the_best_plan_for_a_days_worth(tmp_path, opened, command):
    points = [(10, 4000), (19, 3000), (20, 1000)]
    problem = problem_of(tasks=[{"id": "a", "modes": [{"duration": days, "cost": cost} for days, cost in points]}])
    plans = [checked(problem, {"a": (0, days)}, modes={"a": str(n)}) for n, (days, _) in enumerate(points, start=1)]
    folder = with_earlier(folder_of(tmp_path, problem, *plans), cost=3500, tasks=[])
    command("risk", folder, "--high", 1.5)
    report, risks = opened(folder), read_json(folder / "risk.json")["plans"]
    traces = report.traces("#front-chart")[0]
    assert (traces[1]["x"], named(traces)["earlier plan"]["y"]) == ([10, 20], [3500])
    assert named(traces)["P80"]["x"] == [plan["duration"]["p80"] for plan in risks]
    assert [row[3] for row in report.rows("#front-table")] == ["300", DASH, DASH]
    for worth, plan in (("301", "001"), ("299", "003")):
        report.page.fill("#day-worth", worth)
        report.settle()
        assert report.text("#plan-title").startswith(f"Plan {plan}")
    assert number(report.rows("#risk")[2][1].split()[1]) == pytest.approx(risks[2]["duration"]["p80"], abs=0.001)


def test_4000_activities_under_a_deep_breakdown_open_as_an_outline(tmp_path, opened):
    tasks = [
        task(f"A{n}", 1, name=f"Job {n}", group=[f"G{n >> bits}" for bits in range(11, 1, -1)]) for n in range(4000)
    ]
    problem = problem_of(tasks=[*tasks, task("long", 9, group=["G0", "Last"])])
    times = {row["id"]: (0, 1) for row in tasks} | {"long": (0, 9)}
    report = opened(folder_of(tmp_path, problem, checked(problem, times)))
    assert len(labels(report)) <= 72
    report.select("#gantt-depth", label="level 1")
    report.page.click("#gantt .labels button >> nth=1")
    assert labels(report) == ["G0", "G1", "G2", "G3"]
    report.page.check("#gantt-critical")
    assert labels(report) == ["G0", "Last", "long"]
    report.page.uncheck("#gantt-critical")
    report.page.fill("#gantt-search", "job 3999")
    report.settle()
    assert (len(labels(report)), labels(report)[-1]) == (11, "Job 3999 A3999")
    assert named(report.traces("#gantt")[0])["float"]["x"][:2] == [1, 9]


def test_names_stay_text_in_the_outline_the_reasons_the_changes_and_the_risk(tmp_path, opened, command):
    odd, crew = NAMES["project"], {"crew": 1}
    problem = problem_of(
        uncertainty={"high": 2},
        resources=[{"id": "crew", "name": NAMES["resource"], "capacity": 1}],
        projects=[{"id": "p", "name": NAMES["name"], "due": 3}],
        tasks=[task(key, 1, crew, name=odd, group=[NAMES["activity"], NAMES["here"]], project="p") for key in "ab"],
    )
    plan = checked(problem, {"a": (0, 1), "b": (1, 2)}, [("crew", None, "a", 1), ("crew", "a", "b", 1)])
    earlier = [{"id": "a", "mode": NAMES["currency"], "start": 1, "finish": 2}]
    folder = with_earlier(folder_of(tmp_path / "run", problem, plan), label=odd, tasks=earlier)
    assert odd in command("risk", folder).stdout
    assert f"{NAMES['resource']} (1) from {odd}" in command("pick", folder, "--out", tmp_path / "plan.csv").stdout
    assert not [cell for file in tmp_path.glob("*.csv") for row in csv_rows(file) for cell in row if cell[:1] == "="]
    report = opened(folder)
    assert labels(report)[:3] == [NAMES["name"], NAMES["activity"], NAMES["here"]]
    assert all(odd in report.text(section) for section in ("#drivers", "#changes", "#risk", "#gantt"))
    report.page.hover("#gantt .bars .point >> nth=0", force=True)
    assert odd in report.page.text_content("#gantt .hovertext")
    assert report.page.locator("main img, main i, main b, main section a, svg a").count() == 0
    assert not re.search(r"NaN|undefined|null|false|Infinity|\[object", report.text("main"))


def test_with_an_assumed_price_the_page_trades_time_against_the_fleet(tmp_path, opened, compiled_kernels):
    tasks = [*(files.activity(name, 2) for name in "abcd"), files.activity("long", 4)]
    shares = [files.assignment(name, "gang", days=2) for name in "abcd"]
    site = files.save(tmp_path, files.xer(*tasks, TASKRSRC=shares, **files.resources(gang=1)))
    settings = islands.Settings(backend="local", evaluations=1000, horizon=9)
    islands.solve(site, tmp_path / "run", settings, limits="flexible")
    page = opened(tmp_path / "run")
    assert "The gang 2 (was 4)" in page.text("#fleet-verdict")
    assert [row[-2:] for row in page.rows("#front-table")] == [["4", "The gang 2"], ["10", "The gang 1"]]
    assert {y for trace in page.traces("#front-chart")[0] for y in trace["y"]} == {1, 2, 4}
    assert page.rows("#costs")[-1][:2] == ["Total", "640"]
    assert "73.33 EUR" in page.text("#costs")
    assert "713" not in page.text("body")
    page.select("#plan-choice", index=1)
    assert "P1 ends 6 days later" in page.text("#plan-missed")
