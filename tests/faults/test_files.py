"""Small synthetic P6 and MS Project files, each of a kind that is easy to get wrong. Their stored dates are right."""

from pathlib import Path

import pytest

import decoder
from decoder.errors import InputWarning
from tests.faults.desk import Copy, on
from tests.planners.files import xer_rows

FILES = Path(__file__).with_name("files")

pytestmark = pytest.mark.filterwarnings("ignore::decoder.errors.InputWarning")


def file(start, suffix=""):
    (found,) = FILES.glob(f"{start}*{suffix}")
    return found


def row_of(text, code):
    return next(
        row for row in xer_rows(text.replace("\r\n", "\n").replace("\n", "\r\n"), "TASK") if row["task_code"] == code
    )


def test_a_mode_is_not_applied_on_top_of_itself(desk):
    source = file("01", "xer")
    for _ in range(2):
        run = desk.solve(source, "--with", file("01", "xlsx"))
        copy = desk.write_back(run, ".xer")
        assert (copy["A"].remaining, copy["A"].fixed_cost) == (64 * 60, 500)
        assert copy.text.count("\tovertime\t") == 1
        source = copy.path
    assert "ends at the same time" in run.said


@pytest.mark.parametrize("choices", [[], ["--with", file("02-holds-ignore")]], ids=["alone", "with ignore"])
def test_last_months_hold_is_lifted_and_the_planners_date_is_kept(desk, choices):
    first = desk.solve(file("02-holds-month1"))
    assert desk.write_back(first, ".xer").scheduled["B"][0] == on(3, 16)
    second = desk.solve(file("02-holds-month2"), "--from", first.folder, *choices)
    assert (second["B"].start_at, second["P"].start_at, second.ends) == (on(3, 5), on(3, 12), on(3, 12, 17))
    copy = desk.write_back(second, ".xer")
    assert [rule.date for rule in copy["P"].constraints] == [on(3, 12)]
    assert copy.scheduled["B"][0] == on(3, 5)


def test_a_late_delivery_is_left_alone(desk):
    source = Copy(file("03-alap-stripped"))
    copy = desk.write_back(desk.solve(source.path), ".xer")
    assert copy.scheduled["D"][0] == on(5, 8)
    assert row_of(copy.text, "D") == row_of(source.text, "D")


def test_the_crane_stays_up_despite_an_overload_elsewhere(desk):
    source = Copy(file("03-alap-crane"))
    (removal,) = (one for one in source.schedule.activities if one.as_late_as_possible)
    run = desk.solve(source.path)
    copy = desk.write_back(run, ".xer")
    assert run[removal.id].start_at == copy.scheduled[removal.id][0] >= on(7, 19, year=2027)
    assert copy[removal.id].as_late_as_possible


def test_a_default_limit_is_blamed_first_with_the_remedy(desk):
    run = desk.solve(file("04"))
    for said in run.said, desk.say("check", file("04")):
        first_warning = said.partition("Warning: ")[2].partition("Warning: ")[0]
        for part in "exceeds", "980 days later", "Mason needs 8 of 1", "P6's default", "--limits planned", "--for":
            assert part in first_warning


def test_with_planned_limits_the_files_own_plan_is_matched(desk):
    run = desk.solve(file("04"), "--limits", "planned")
    assert "ends at the same time" in run.said
    assert "Warning" not in run.said


def test_with_flexible_limits_the_front_runs_from_the_files_finish_to_one_mason(desk):
    run = desk.solve(file("04"), "--limits", "flexible", "--horizon", 10)
    assert [entry["limits"]["Mason"] for entry in run.front["plans"]] == [8, 4, 2, 1]  # 3 cost no less than 4
    assert run.ends == max(finish for _, finish in Copy(file("04")).scheduled.dates.values())
    assert "unit-days" in run.said
    assert "No smaller fleet than the file's own was found" in " ".join(run.said.split())
    assert all(entry["cost"] == entry["assumed"] for entry in run.front["plans"])
    assert "Plan 001, the smallest fleet that keeps the file's own finish" in desk.say("pick", run.folder)
    status = desk.say("status", run.folder)
    assert "Smallest fleet:" in status and "Cheapest:" not in status  # It saves none of the planner's money.


def test_a_limit_is_raised_to_what_one_task_needs(desk):
    assert decoder.read(file("05")).resources[0].capacity == 2.1
    assert desk.solve(file("05")).ends == on(3, 10, 17)


@pytest.mark.parametrize(("start", "count"), [("06", 1), ("07", 1), ("08", 2), ("13", 2), ("14", 2), ("15", 3)])
def test_our_early_dates_are_the_stored_ones(desk, start, count):
    assert f"{count} of {count} open activities agree" in desk.say("check", file(start))


def test_a_task_of_priority_1000_is_not_levelled(desk):
    assert desk.solve(file("09"))["1"].start_at == on(3, 2)


def test_two_short_visits_of_a_crane_are_no_overload(desk):
    run = desk.solve(file("10"))
    assert run.ends == on(3, 27, 17)
    assert "exceed" not in run.said + desk.say("check", file("10"))


def test_a_mandatory_finish_that_is_passed_stays_as_a_latest_date(desk):
    (contract,) = Copy(file("11"))["M"].constraints
    copy = desk.write_back(desk.solve(file("11")), ".xer")
    assert [(rule.date, rule.not_after, rule.outranks_links) for rule in copy["M"].constraints] == [
        (contract.date, True, False)
    ]
    assert decoder.read(copy.path) == decoder.read(file("11"))


def test_supervision_costs_more_when_the_job_is_longer(desk):
    run = desk.solve(file("12"))
    assert (run.plan.cost, run.ends) == (16_000, on(3, 27, 17))
    copy = desk.write_back(run, ".xer")
    (supervision,) = copy.schedule.hammocks
    assert row_of(copy.text, supervision.id)["reend_date"] == "2026-03-27 17:00"
    hours = supervision.calendar.between(copy.scheduled["A"][0], run.ends) / 60
    assert (supervision.minutes / 60, supervision.cost) == (hours, 100 * hours)


def test_an_assignments_delay_is_no_gain(desk):
    run = desk.solve(file("13"))
    assert run["1"].finish_at == on(3, 5, 17)
    assert "ends at the same time" in run.said


def test_an_inserted_row_changes_nothing_else(desk):
    first = desk.solve(file("16-row-inserted-month1"))
    second = desk.solve(file("16-row-inserted-month2"), "--from", first.folder)
    assert "0 finish later, 0 sooner, 0 in another mode, 1 new" in desk.say("pick", second.folder)
    frozen = desk.solve(file("16-row-inserted-month2"), "--from", first.folder / "plans/001.json", "--freeze", 20)
    assert frozen.ends == on(3, 27, 17)


@pytest.mark.parametrize(("start", "ends"), [("17", on(3, 17, 17)), ("18", on(5, 8, 17)), ("19", on(3, 9, 17))])
def test_no_days_are_gained_by_leaving_something_out(desk, start, ends):
    run = desk.solve(file(start))
    assert run.ends == ends
    assert "ends at the same time" in run.said


def test_the_columns_of_the_choices_may_stand_in_any_order():
    assert decoder.read(file("overtime", ".xer"), choices=file("20-choices")).tasks


def test_one_bad_byte_spoils_one_letter():
    with pytest.warns(InputWarning, match="byte"):
        name = decoder.read(file("21")).name
    assert name.endswith(" Vévö-Moçbädö")
