"""The earlier plan: how it is made of a folder or a file, and what pick says against it."""

import json

import pytest

from islands.runtime.earlier_run import EarlierRun
from tests.checker.sketches import march, problem_of, task
from tests.report.browsing import csv_rows
from tests.report.sketches import checked, folder_of

KEYS = {
    "resources": [{"id": "labor", "rate": 100}],
    "tasks": [task("a", 4, {"labor": 1}), task("b", 2, {"labor": 1}, after=["a"])],
}
FRESH = problem_of(**KEYS, indirect_cost=10, calendar={"start": "2027-03-01"})
# After three days `a` has three left, where it should have had one.
LATER = problem_of(**KEYS, indirect_cost=10, as_of=3, progress=[{"task": "a", "start": 0, "remaining": 3}])


@pytest.fixture
def first(tmp_path):
    return folder_of(tmp_path / "first", FRESH, checked(FRESH, {"a": (0, 4), "b": (4, 6)}))


def earlier(source, problem):
    return json.loads(EarlierRun(str(source)).comparison(problem))


def test_only_what_the_earlier_plan_had_left_to_spend_is_compared(first):
    assert (earlier(first, FRESH)["cost"], earlier(first, FRESH)["front"]) == (660, [[6, 660]])
    assert (earlier(first, LATER)["cost"], earlier(first, LATER)["front"]) == (330, [])
    assert earlier(first / "plans/001.json", LATER)["cost"] == 330


def test_a_plan_file_alone_gives_no_cost_once_work_has_begun(first, tmp_path):
    alone = (first / "plans/001.json").rename(tmp_path / "plan.json")
    assert [earlier(alone, problem)["cost"] for problem in (FRESH, LATER)] == [660, None]


def test_where_day_0_or_the_kind_of_day_has_changed_the_dates_are_kept(first):
    dated = problem_of(**KEYS, calendar={"start": "2027-02-28"}, calendars=[{"id": "site"}])
    last = earlier(first, dated)["tasks"][1]
    assert (last["start"], last["finish"]) == pytest.approx((1 + march(5, 8), 1 + march(8, 16)))


def test_pick_says_what_moved(first, tmp_path, command):
    second = folder_of(tmp_path / "second", LATER, checked(LATER, {"a": (3, 6), "b": (6, 8)}))
    (second / "earlier.json").write_bytes(EarlierRun(str(first)).comparison(LATER))
    shown = command("pick", second, "--out", tmp_path / "plan.csv").stdout
    assert f"Against plan 001 of {first}, plan 001 ends 2 days later, and leaves 220 more to spend." in shown
    assert "Of 2 open tasks: 2 finish later, 0 sooner, 0 in another mode, 0 new." in shown
    assert [row[-2:] for row in csv_rows(tmp_path / "plan.csv")] == [
        ["Start moved by (days)", "Finish moved by (days)"],
        ["0", "2"],
        ["2", "2"],
    ]
