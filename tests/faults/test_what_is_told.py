"""What a planner is told of their own file: whose money it is, which dates slip, and what a fleet is."""

import csv
import json
from pathlib import Path

import pytest

import decoder
from decoder.formats.planners.loadings import is_loading
from decoder.formats.planners.schedule import Resource
from tests.faults.desk import on
from tests.input.support import save_workbook
from tests.planners.files import activity, assignment, at, link, project, resources, save, xer
from tests.workbooks import grids

pytestmark = pytest.mark.filterwarnings("ignore::decoder.errors.InputWarning")

ADVICE = Path(__file__).with_name("advice")
FILES = Path(__file__).with_name("files") / "told"
FLEXIBLE = ("--limits", "flexible")


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def choices(desk, **sheets):
    return save_workbook(desk.folder / "choices.xlsx", sheets)


def four_jobs(desk, units=1, long_days=4, crews=("gang",)):
    """Four jobs of two days each, which the file has at once, beside a long one. They cost 640 a unit and a crew."""
    tasks = [*(activity(name, 2) for name in "abcd"), activity("long", long_days)]
    shares = [assignment(name, crew, units, 2) for name in "abcd" for crew in crews]
    return save(desk.folder, xer(*tasks, TASKRSRC=shares, **resources(**dict.fromkeys(crews, 1))))


def test_a_smaller_fleet_saves_no_money_that_we_made_up(desk):
    run = desk.solve(ADVICE / "1-saving.xer", *FLEXIBLE)
    assert [(entry["cost"] - entry["assumed"], entry["limits"]) for entry in run.front["plans"]] == [
        (8000, {"gang": 1})
    ]
    assert " less" not in run.said + desk.say("pick", run.folder)
    assert "gang 1 (was 2)" in run.said


def test_an_assumed_price_is_in_no_sum_to_spend_and_stands_apart(desk):
    run = desk.solve(four_jobs(desk), *FLEXIBLE)
    (entry,) = run.front["plans"]
    assumed = round(20 * (3 + 16 / 24), 2)  # one more unit, at a quarter of 80, until Thursday at 16:00
    assert (entry["cost"], entry["assumed"]) == (640 + assumed, assumed)
    said = desk.say("pick", run.folder, "--budget", 640, "--out", desk.folder / "plan.csv")
    assert "for 640 EUR" in said
    assert f"assumed a price for holding units: {assumed} EUR" in said
    assert "713" not in said + run.said + desk.say("status", run.folder)
    (month,) = rows_of(desk.folder / "plan-cash-flow.csv")
    assert month == {"month": "2027-03", "labor": "640", "total": "640", "cumulative": "640"}
    costs = [list(row.values()) for row in rows_of(desk.folder / "plan-costs.csv")]
    assert costs[-2:] == [["Total", "640"], ["Assumed to rank fleets, and not paid", str(assumed)]]
    headings, row = grids(run.folder / "plans.xlsx")["Front"]
    assert (row[headings.index("Cost (EUR)")], row[-1]) == (640, assumed)


def test_risk_and_comparisons_leave_the_assumed_price_out(desk):
    site = four_jobs(desk)
    flexible = desk.solve(site, *FLEXIBLE)
    planned = desk.solve(site, "--limits", "planned")
    said = desk.say("compare", planned.folder, flexible.folder)
    assert "That finish costs the same" in said
    assert "713" not in said + desk.say("risk", flexible.folder, "--low", 1, "--high", 1.001, "--no-report")
    assert "That finish costs the same" in desk.solve(site, *FLEXIBLE, "--from", planned.folder, "--horizon", 9).said


def test_a_holding_cost_that_the_planner_gives_is_their_money(desk):
    book = choices(desk, Settings=[["limits", "flexible"], ["holding cost", "25%"]])
    (entry,) = desk.solve(four_jobs(desk), "--with", book).front["plans"]
    assert (entry["cost"], entry["assumed"]) == (713.33, 0)


def test_with_flexible_limits_every_project_keeps_its_finish(desk):
    run = desk.solve(FILES / "01-other-project-slips.xer", *FLEXIBLE)
    assert run.front["plans"][0]["limits"] == {"Crane": 2}
    for plan in run.plans:
        assert max(task.finish_at for task in plan.tasks if task.id.startswith("SCHOOL")) == on(3, 6, 17)


def test_a_project_that_must_slip_is_in_the_headline(desk):
    run = desk.solve(ADVICE / "2-two-sites.xer", "--with", ADVICE / "2-two-sites.xlsx")
    assert run.ends == on(6, 18, 16, 2027)
    assert "SMALL ends 28 days later" in run.said.partition("plan finish")[0]
    assert "SMALL ends 28 days later" in desk.say("pick", run.folder).partition("Of 3 open tasks")[0]
    assert "at the same time" not in run.said
    assert "default" not in run.said


def two_sites(desk):
    """Each needs the gang for 2 days. The first is then done, and the second goes on for 8 more."""
    tasks = activity("a", 2), activity("b", 2, proj_id=2), activity("c", 8, proj_id=2)
    shares = [assignment("a", "gang", days=2), assignment("b", "gang", days=2)]
    content = xer(
        *tasks, links=[link("b", "c")], PROJECT=[project(1), project(2)], TASKRSRC=shares, **resources(gang=1)
    )
    return save(desk.folder, content)


def test_a_what_if_eases_only_the_finish_that_it_must(desk):
    late = desk.folder / "late.toml"
    late.write_text('tasks."P1:a".not_before = 2027-03-02', encoding="utf-8")
    problem = decoder.read(two_sites(desk), limits="flexible", choices=late)
    assert [one.deadline for one in problem.projects] == [at(3).date(), None]


def test_a_project_whose_lateness_has_a_price_may_slip(desk):
    book = choices(desk, Projects=[["id", "due", "late cost"], ["P1", "2027-03-02", 1]])
    run = desk.solve(two_sites(desk), "--with", book, *FLEXIBLE)
    assert run.front["plans"][0]["limits"] == {"gang": 1}
    assert "A due date is missed: P1 is 2 days late" in run.said.partition("plan finish")[0]


def test_a_contract_date_that_slips_is_in_the_headline(desk):
    tasks = [activity(name, 2, cstr_type="CS_MEOB", cstr_date=at(2, 16)) for name in "ab"]
    shares = [assignment(name, "gang", days=2) for name in "ab"]
    run = desk.solve(save(desk.folder, xer(*tasks, activity("long", 9), TASKRSRC=shares, **resources(gang=1))))
    assert "Against the file's constraints, Task b (b) is 2 days late" in run.said.partition("plan finish")[0]


def test_flexible_limits_are_whole_units_and_a_step_keeps_its_meaning(desk):
    site = four_jobs(desk, units=0.75)
    run = desk.solve(site, *FLEXIBLE, "--horizon", 9)
    assert [entry["limits"]["gang"] for entry in run.front["plans"]] == [2, 1]
    held = desk.solve(site, *FLEXIBLE, "--step", "gang=3")
    assert [entry["limits"]["gang"] for entry in held.front["plans"]] == [1.5]


def test_the_highest_limit_is_the_files_own_peak(desk):
    run = desk.solve(four_jobs(desk, units=0.6, long_days=2), *FLEXIBLE)
    assert [entry["limits"]["gang"] for entry in run.front["plans"]] == [2.4]
    assert "No smaller fleet" in run.said


def test_many_crews_are_named_by_what_differs_and_the_total_says_what_it_counts(desk):
    run = desk.solve(four_jobs(desk, crews="vwxyz"), *FLEXIBLE)
    assert "units of 5 flexible crews" in run.said
    assert "as the file, but The v 2 (was 4), The w 2 (was 4), The x 2 (was 4), and 2 more" in run.said
    assert "a fleet of 10, where the file's own plan needs 20 at its peaks" in run.said
    assert "10 unit-months, against the file's 20" in run.said


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        *((name, True) for name in ("EFFORT", "Weekly Expenses", "Cost (USD)", "Man-hours", "Costo directo", "$")),
        *((name, False) for name in ("Cost Engineer", "Crane hours", "Carpenter", "Costa crew", "Heavy roller 2")),
    ],
)
def test_money_and_effort_are_told_from_crews_by_name(name, expected):
    assert is_loading(Resource("R1", name, "labor", 10), [1]) == expected


def test_a_price_of_1_for_very_many_units_is_money():
    assert [is_loading(Resource("R1", "Civil", "labor", 1), [units]) for units in (4, 4000)] == [False, True]


@pytest.mark.parametrize("limits", ["stated", "planned", "flexible"])
def test_effort_limits_nothing_and_still_costs(desk, limits):
    run = desk.solve(four_jobs(desk, long_days=2, crews=["effort"]), "--limits", limits)
    assert (run.ends, run.plan.cost) == (at(2, 16), 640)
    assert "taken for money or effort, which limits nothing: The effort (effort)" in run.said


@pytest.mark.parametrize(("crew", "said", "capacity"), [("effort", "yes", 1), ("gang", "no", None)])
def test_the_planner_overrules_what_is_a_crew(desk, crew, said, capacity):
    book = choices(desk, Resources=[["id", "is a crew"], [crew, said]])
    assert decoder.read(four_jobs(desk, crews=[crew]), choices=book).resources[0].capacity == capacity


def test_the_front_ends_a_quarter_after_the_files_finish_unless_asked_for_more(desk):
    run = desk.solve(four_jobs(desk), *FLEXIBLE)
    assert [entry["limits"]["gang"] for entry in run.front["plans"]] == [2]
    assert "No plan that ends after 2027-03-05 was sought" in run.said
    desk.say("resume", run.folder, "--horizon", 2, "--evaluations", 6000)
    later = json.loads((run.folder / "front.json").read_text(encoding="utf-8"))
    assert [entry["limits"]["gang"] for entry in later["plans"]] == [2, 1]


def test_a_milestone_stored_on_monday_morning_is_no_gain(desk):
    assert "ends at the same time" in desk.solve(FILES / "09-weekend-gain.xer").said


def test_a_limit_means_the_same_in_a_workbook_and_in_toml(desk):
    tables = resources(gang=2)
    tables["RSRCRATE"].append(tables["RSRCRATE"][0] | {"max_qty_per_hr": 1, "start_date": at(15)})
    site = save(desk.folder, xer(activity("a"), TASKRSRC=[assignment("a", "gang")], **tables))
    change = desk.folder / "more.toml"
    change.write_text("resources.gang.capacity = 3", encoding="utf-8")
    rows = [["id", "limit"], ["gang", 3]]
    by_workbook = decoder.read(site, choices=choices(desk, Resources=rows))
    assert by_workbook == decoder.read(site, choices=change)
    assert by_workbook.resources[0].away
    stored = decoder.read(site, choices=choices(desk, Resources=rows, Settings=[["format", 3]]))
    assert not stored.resources[0].away


def test_units_held_past_a_milestone_are_in_no_sum_to_spend(desk):
    run = desk.solve(four_jobs(desk), *FLEXIBLE)
    problem = json.loads((run.folder / "problem.json").read_text())
    problem |= {"format": 4, "milestone": "a"}
    for task in problem["tasks"]:
        task["deadline"] = "2027-03-04"  # so that a second unit is needed
    path = desk.folder / "milestone.json"
    path.write_text(json.dumps(problem))

    run = desk.solve(path)
    status = json.loads((run.folder / "status.json").read_text())
    assert run.front["plans"][0]["assumed"] > 0
    assert status["fastest"][1] == 640
