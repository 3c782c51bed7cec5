"""A rule for overtime, on a synthetic P6 file whose longest task is under way."""

from pathlib import Path

from tests.faults.desk import on
from tests.planners.files import activity, at, save, xer

FILE = Path(__file__).with_name("advice") / "4-started.xer"
OVERTIME = ("--with", FILE.with_suffix(".xlsx"))


def test_a_rule_shortens_what_remains_of_started_work(desk):
    run = desk.solve(FILE, *OVERTIME)
    assert run.ends == on(3, 26, 16, year=2027)
    assert [plan.cost for plan in run.plans] == [42_400, 36_000]


def test_a_copy_has_the_shorter_remainder_and_reads_back_as_the_same_problem(desk):
    run = desk.solve(FILE, *OVERTIME)
    copy = desk.write_back(run, ".xer")
    assert copy["Dig"].planned[1] == run.ends
    assert desk.solve(copy.path, *OVERTIME, "--horizon", 2).points == run.points


def test_work_that_has_gone_on_in_our_mode_is_not_shortened_twice(desk):
    copy = desk.write_back(desk.solve(FILE, *OVERTIME), ".xer")
    later = desk.folder / "a-week-later.xer"
    later.write_text(copy.text.replace("under-way 2027-03-01", "under-way 2027-02-22"), encoding="latin-1")
    run = desk.solve(later, *OVERTIME)
    assert "is not open to 'Dig', already under way in a mode of ours" in run.said
    assert run["Dig"].mode == "1"


def test_the_days_that_a_copy_gains_by_overtime_are_put_down_to_its_duration(desk):
    site = save(desk.folder, xer(activity("a", 4)))
    copy = desk.write_back(desk.solve(site, *OVERTIME), ".xer")
    assert "Changed durations, -2 days: Task a" in desk.say("compare", site, copy.path)


def test_a_deadline_that_only_overtime_can_keep_is_named_as_a_cost(desk):
    site = save(desk.folder, xer(activity("a", 4, cstr_type="CS_MEOB", cstr_date=at(3, 16))))
    assert "its own plan misses the deadline of 'a'; ours keep it" in desk.say("check", site, *OVERTIME)
    assert "ours keep it" not in desk.say("check", site)
