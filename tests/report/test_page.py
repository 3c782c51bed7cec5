"""report.html in headless Chromium. The `opened` fixture fails any test whose page logs an error or makes a request."""

import json
import re
from collections import Counter

import pytest

from decoder.model.plan import Plan
from islands.report import page as page_module
from islands.report import write_report
from islands.results.site import COST_LABELS
from tests.random_problems import random_problem
from tests.report.browsing import front_of, number, plan_of, read_json
from tests.report.problems import CALENDAR, LADDER, NAMES, ODD_NAMES, RELAY

BRIDGE = "example:bridge"
PORTFOLIO = "example:portfolio-120"


def shown_costs(report):
    labels = {f"{label} {meaning}": part for part, (label, meaning) in COST_LABELS.items()} | {"Total": "total"}
    return {labels[row[0]]: number(row[1]) for row in report.rows("#costs") if number(row[1])}


def filed_costs(plan):
    """As people are shown them: with no cents."""
    return {part: round(amount) for part, amount in (plan["costs"] | {"total": plan["cost"]}).items() if amount}


def bars(report):
    """The start and finish of each task that the Gantt charts draw."""
    spans = {}
    for lasting, milestones, *_ in report.traces("#gantt"):
        for label, start, length in zip(lasting["hovertext"], lasting["base"], lasting["x"], strict=True):
            spans[label.split("<br>")[0]] = pytest.approx((start, start + length))
        for label, day in zip(milestones["hovertext"], milestones["x"], strict=True):
            spans[label.split("<br>")[0]] = pytest.approx((day, day))
    return spans


def filed_spans(plan):
    return {task["id"]: (task["start"], task["finish"]) for task in plan["tasks"]}


def unit_days(area):
    return sum(level * (end - start) for level, start, end in zip(area["y"], area["x"], area["x"][1:], strict=False))


def test_a_click_on_a_point_shows_that_plan_with_the_figures_of_its_file(solved, opened):
    folder = solved(BRIDGE)
    report = opened(folder)
    assert "Suggested" in report.text("#plan-title")
    for end in (0, len(front_of(folder)) - 1):
        before = report.text("#plan-title")
        position = report.click_point(end)
        assert report.text("#plan-title") != before
        plan = plan_of(folder, position)
        assert report.text("#plan-title").startswith(f"Plan {position + 1:03}: {plan['duration']:g} days")
        assert shown_costs(report) == filed_costs(plan)
        assert filed_spans(plan) == bars(report)
        assert number(report.rows("#fleet")[0][2]) == 15020 + 1502 * plan["steps"]["labor"]
        # The bridge's labor costs 1 a day, at work or not, so the chart's areas are its costs.
        working, travelling, idle, _ = report.traces("#resources")[0]
        assert unit_days(working) == pytest.approx(plan["costs"]["labor"], abs=0.01)
        assert unit_days(travelling) + unit_days(idle) == pytest.approx(plan["costs"]["idle"], abs=0.01)


def test_the_moves_and_the_time_location_chart_hold_the_whole_plan(solved, opened):
    folder = solved(BRIDGE)
    report, plan = opened(folder), plan_of(folder, 0)
    report.select("#plan-choice", index=0)
    assert not [row for row in report.rows("#moves") if row[3][-1] == row[4][-1]]
    report.page.check("#move-staying")
    rows = report.rows("#moves")
    while report.page.locator("#moves .pager button:last-of-type:enabled").count():
        report.page.click("#moves .pager button:last-of-type")
        rows += report.rows("#moves")
    filed = [
        (m["quantity"], (m["from"] or "Pool@2").replace("@", " at "), m["to"].replace("@", " at "))
        for m in plan["transfers"]
    ]
    assert Counter((number(row[1]), row[3], row[4]) for row in rows) == Counter(filed)
    slab = report.traces("#balance")[0][-1]
    assert [day for day in slab["x"] if day] == [day for at in "234" for day in filed_spans(plan)[f"slab@{at}"]]
    assert [band for band in slab["y"] if band] == [0.5, 1.5, 1.5, 2.5, 2.5, 3.5]


def test_the_locations_of_single_tasks_stand_in_the_problem_s_order(solved, opened):
    tasks = [{"id": f"dig {plot}", "location": plot, "modes": [{"duration": 1}]} for plot in "CAB"]
    report = opened(solved({"locations": [{"id": plot} for plot in "ABDC"], "tasks": tasks}))
    assert report.page.locator("#balance .ytick").all_text_contents() == ["A", "B", "C"]


def test_the_front_is_marked_by_step_and_each_step_is_set_against_the_base(solved, opened):
    folder = solved(BRIDGE)
    report, front = opened(folder), front_of(folder)
    _, _, *marked, bound = report.traces("#front-chart")[0]
    assert bound["y"][1:] == [cost for _, cost in read_json(folder / "front.json")["cost_lower_bounds"]]
    steps = {plan["steps"]["labor"] for plan in front}
    assert len({trace["marker"]["symbol"] for trace in marked}) == len(steps)
    assert sorted(cost for trace in marked for cost in trace["y"]) == sorted(plan["cost"] for plan in front)
    base, *others = report.rows("#flexibility")
    assert base[0] == "labor 15,020 base"
    assert len(others) == sum(any(f["steps"].values()) for f in read_json(folder / "front.json")["step_fronts"])
    saving = re.search(r"the cheapest plan costs (\S+) USD less", report.text("#flexibility"))[1]
    assert number(saving) == pytest.approx(number(base[3]) - front[-1]["cost"], abs=1)


def test_the_knee_and_the_price_of_each_day(solved, opened):
    report = opened(solved(LADDER))
    assert [row[3] for row in report.rows("#front-table")] == ["2,000", "700", "100", "50", "\N{EN DASH}"]
    assert report.text("#plan-title") == "Plan 003: 6 days · 1,300 EUR Suggested"
    assert "4 days sooner than the cheapest, for 300 EUR more: 75 a day" in report.text(".card[aria-pressed=true]")
    report.page.focus("#front-table tbody tr:nth-child(2) button")
    report.page.keyboard.press("Enter")
    report.settle()
    assert report.text("#plan-title").startswith("Plan 002: 5 days")


def test_two_plans_side_by_side(solved, opened):
    report = opened(solved(LADDER))
    report.select("#other-choice", index=0)
    assert [number(cell) for cell in report.rows("#compare-figures")[-1][1:]] == [1300, 4000, -2700]
    assert report.rows("#compare-modes") == [["dig", "\N{EN DASH}", "3", "1"]]


def test_projects_moves_and_resources_show_dates_and_states(solved, opened):
    report = opened(solved(RELAY))
    assert [row[:6] for row in report.rows("#projects")] == [
        ["north", "3 Mar 2027 day 2", "5 Mar 2027 day 5", "5 Mar 2027 day 5", "on time", "\N{EN DASH}"],
        ["south", "11 Mar 2027 day 8", "12 Mar 2027 day 10", "10 Mar 2027 day 8", "2 days late", "60"],
    ]
    assert report.rows("#moves")[1] == [
        "10 Mar 2027 day 7",
        "1",
        "crane",
        "lift at N",
        "span at S",
        "11 Mar 2027 day 8",
        "2",
        "1",
    ]
    crane, steel = report.traces("#resources")
    assert {area["name"]: unit_days(area) for area in crane[:3]} == {"working": 5, "travelling": 3, "idle": 2}
    assert (max(steel[0]["y"]), steel[1]["name"]) == (7, "limit 9")


def test_dates_pass_over_a_shutdown_and_follow_a_zoom(solved, opened):
    report = opened(solved(LADDER | {"calendar": CALENDAR}))
    assert "work starts 4 Jan 2027" in report.text("#summary")
    assert [row[1] for row in report.rows("#front-table")][:2] == ["7 Jan 2027", "1 Jul 2027"]
    report.page.eval_on_selector("#gantt .chart", "chart => Plotly.relayout(chart, {'xaxis.range': [4.1, 4.9]})")
    ticks = report.page.locator("#gantt .xtick").all_text_contents()
    assert len(ticks) > 2
    assert all(re.fullmatch(r"4\.\d1\sJul\s2027", tick) for tick in ticks)


def test_a_portfolio_filters_by_project_and_prints_within_the_paper(solved, opened):
    folder = solved(PORTFOLIO)
    report, plan = opened(folder), plan_of(folder, 0)
    report.select("#plan-choice", index=0)
    assert filed_spans(plan) == bars(report)
    assert len(report.traces("#balance")) == 3
    report.select("#project-choice", label="housing2")
    assert bars(report).keys() == {task["id"] for task in plan["tasks"] if task["id"].startswith("housing2.")}
    assert len(report.traces("#balance")) == len(report.rows("#projects")) == 1
    assert all("housing2" in row[3] + row[4] for row in report.rows("#moves"))
    report.page.evaluate("""addEventListener("beforeprint", () => {
        window.widths = [...document.querySelectorAll("main :is(table, .main-svg)")].map((node) => node.clientWidth)
    })""")
    assert report.page.pdf(format="A4").startswith(b"%PDF")
    assert max(report.page.evaluate("window.widths")) == 700


def test_convergence_is_drawn_from_the_history_however_long(solved, opened):
    folder = solved(LADDER)
    lines = [{"seconds": n, "shortest_duration": 4, "lowest_cost": 4000 - n, "hypervolume": n} for n in range(3001)]
    (folder / "history.jsonl").write_text("\n".join(map(json.dumps, lines)))
    write_report(str(folder))
    _, (cost,), _ = opened(folder).traces("#convergence")
    assert cost["y"] == [4000 - seconds for seconds in cost["x"]]
    assert (cost["y"][0], cost["y"][-1]) == (4000, 1000)
    assert len(cost["x"]) <= 501


def test_names_stay_text(solved, opened):
    report = opened(solved(ODD_NAMES))
    report.page.hover("#gantt .bars .point >> nth=0", force=True)
    assert NAMES["activity"] in report.page.text_content("#gantt .hovertext")
    assert report.text("h1") == NAMES["name"]
    assert report.page.title().startswith(NAMES["name"])
    assert report.rows("#fleet")[0][0] == NAMES["resource"]
    assert NAMES["activity"] in report.page.locator("#balance .legendtext").all_text_contents()
    assert NAMES["resource"] in report.page.text_content("#flexibility .legend")
    assert NAMES["currency"] in report.page.text_content("#front-chart .ytitle")
    assert report.page.locator("main img, main i, main b, svg a").count() == 0


@pytest.mark.parametrize("days", [0, 2], ids=["only milestones", "one task"])
def test_a_bare_problem_shows_only_what_it_has(solved, opened, days):
    report = opened(solved({"tasks": [{"id": "only", "modes": [{"duration": days}]}]}))
    assert report.sections() == ["front", "plan", "drivers", "gantt", "convergence"]
    assert report.text("#plan-title") == f"Plan 001: {days} days The one best plan"
    assert bars(report) == {"only": (0, days)}


@pytest.mark.parametrize("seed", range(3))
def test_random_problems_read_cleanly(solved, opened, seed):
    folder = solved(random_problem(seed, size=12))
    report, plan = opened(folder), plan_of(folder, 0)
    report.select("#plan-choice", index=0)
    assert filed_spans(plan) == bars(report)
    assert not re.search(r"NaN|undefined|null|false|Infinity|∞|\[object", report.text("main"))


def test_a_search_leaves_some_schedules_of_a_large_front_to_the_report_command(solved, opened, monkeypatch):
    folder = solved(LADDER)
    monkeypatch.setattr("islands.report.writing._MOST_TASKS_DETAILED", 0)
    monkeypatch.setattr("islands.report.writing._FEWEST_DETAILED", 4)
    write_report(str(folder), [Plan.read(file) for file in sorted(folder.glob("plans/*.json"))])
    report = opened(folder)
    assert "of 4 of the 5 plans" in report.text("header .notice")
    report.select("#plan-choice", index=3)
    assert "gantt" not in report.sections()
    assert shown_costs(report) == filed_costs(plan_of(folder, 3))

    write_report(str(folder))
    report = opened(folder)
    report.select("#plan-choice", index=3)
    assert "gantt" in report.sections()


def test_plans_that_do_not_fit_are_left_out_and_the_page_says_so(solved, opened, monkeypatch):
    folder = solved(LADDER)
    limit = (folder / "report.html").stat().st_size - 50
    monkeypatch.setattr(page_module, "MOST_BYTES", limit)
    write_report(str(folder))
    report = opened(folder)
    assert "of 4 of the 5 plans" in report.text("header .notice")
    assert "gantt" in report.sections()
    report.select("#plan-choice", index=3)
    assert "The workbook of plan 004" in report.text("#plan-absent")
    assert "gantt" not in report.sections()
    assert shown_costs(report) == filed_costs(plan_of(folder, 3))
