"""Crews as they are paid. The gang costs 80 a day."""

import csv

import pytest

from tests.faults.desk import Desk
from tests.planners.files import activity, assignment, at, link, resources, save, xer
from tests.workbooks import grids, write_book

pytestmark = pytest.mark.usefixtures("compiled_kernels")


@pytest.fixture
def desk(tmp_path, command):
    return Desk(tmp_path, command)


def two_visits(units=1, is_forced=True, **second):
    """The gang works for two days before six days of curing, or beside them, and for two days after."""
    links = [link("cure", "b"), link("a", "cure") if is_forced else link("a", "b")]
    shares = [assignment("a", "gang", units, 2), assignment("b", "gang", units, 2) | second]
    tasks = activity("a", 2), activity("cure", 6), activity("b", 2)
    return xer(*tasks, links=links, TASKRSRC=shares, **resources(gang=1))


def waiting(plan):
    return plan.costs["idle"] + plan.costs["transfer"]


@pytest.mark.parametrize(
    ("units", "fee", "paid"), [(1, 1000, 480), (1, 300, 300), (1, 0, 0), (0.25, 1000, 120), (0.25, 300, 75)]
)
def test_a_wait_costs_its_days_or_the_fee_for_going_away_whichever_is_less(desk, units, fee, paid):
    run = desk.solve(save(desk.folder, two_visits(units)), "--paid-waiting", fee, "--no-report")
    assert waiting(run.plan) == pytest.approx(paid)
    assert run.plan.cost == pytest.approx(320 * units + paid)


def test_a_crew_that_joins_a_task_late_waits_until_then(desk):
    late = {"relag_drtn_hr_cnt": 8, "remain_qty": 8, "remain_cost": 80}
    run = desk.solve(save(desk.folder, two_visits(**late)), "--paid-waiting", 1000, "--no-report")
    assert waiting(run.plan) == pytest.approx(7 * 80)


def test_work_is_put_off_so_that_its_crew_need_not_wait_and_the_file_holds_that(desk):
    run = desk.solve(save(desk.folder, two_visits(is_forced=False)), "--paid-waiting", 1000)
    assert (run["a"].start_at, run["b"].start_at, run.ends) == (at(5), at(9), at(10, 16))
    assert (
        "Plan 001 pays 0 EUR for crews that wait or are sent away, where the plan in the P6 file pays 320" in run.said
    )
    copy = desk.write_back(run, ".xer")
    assert copy.scheduled["a"][0] == at(5)
    assert "Put off so that The gang waits less" in copy.text


def test_the_choices_can_ask_for_it_and_the_flag_outranks_them(desk):
    source = save(desk.folder, two_visits())
    choices = write_book(desk.folder / "choices.xlsx", Settings=[["paid waiting", 300]])
    assert waiting(desk.solve(source, "--with", choices, "--no-report").plan) == 300
    assert waiting(desk.solve(source, "--with", choices, "--paid-waiting", 50, "--no-report").plan) == 50


def test_each_crew_is_given_by_the_month_before_and_after(desk):
    tasks = activity("a", 2), activity("cure", 30), activity("b", 2)
    shares = [assignment("a", "gang", 1.5, 2), assignment("b", "gang", 1.5, 2)]
    content = xer(*tasks, links=[link("cure", "b"), link("a", "b")], TASKRSRC=shares, **resources(gang=2))
    run = desk.solve(save(desk.folder, content), "--paid-waiting", 100_000)
    desk.say("pick", run.folder, "--out", desk.folder / "plan.csv")
    with (desk.folder / "plan-crews.csv").open(encoding="utf-8-sig") as file:
        rows = [row[2:] for row in csv.reader(file)][1:]
    # Of the file's 28 days of waiting, 21 are in March.
    assert rows == [["2027-03", "2", "0", "3", "0", "2520", "0"], ["2027-04", "2", "2", "3", "6", "840", "0"]]
    desk.say("pick", run.folder, "--out", desk.folder / "plan.xlsx")
    assert [row[3:5] for row in grids(desk.folder / "plan.xlsx")["Crews"][1:]] == [[2, 0], [2, 2]]


def test_a_crew_with_no_rate_is_named_as_its_waiting_stays_free(read):
    free = two_visits().replace("gang\t1\t10\t", "gang\t1\t0\t").replace("\t160\t", "\t0\t")
    assert "with no rate, waiting is still free for 'gang'" in read(free, paid_waiting=300).warnings


@pytest.mark.parametrize("option", ["--paid-waiting", "--move-cost", "--keep-float"])
def test_the_options_take_only_numbers_and_only_schedules(desk, option):
    source = save(desk.folder, two_visits())
    for bad in ("-1", "nan", "1e30"):
        assert option in desk.say("check", source, option, bad, status=2)
    assert "P6" in desk.say("check", "example:bridge", option, 1, status=2)
