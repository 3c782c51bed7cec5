"""Deadlines, maximal lags, pins and one mode for an activity: each refusal says by how much."""

import pytest

from tests.checker.sketches import dated_problem, faults, march, problem_of, task

TWO_MODES = [{"duration": 1}, {"duration": 1, "cost": 5}]


def activity(name, **keys):
    return {"id": name, "units": [{"location": "A"}, {"location": "B"}], "modes": TWO_MODES, **keys}


@pytest.mark.parametrize(("own", "project"), [({"deadline": 3.9}, {}), ({"deadline": 9}, {"deadline": 3})])
def test_the_earlier_deadline_binds_every_unit(own, project):
    problem = problem_of(projects=[{"id": "p", **project}], activities=[activity("x", project="p", **own)])
    assert not faults(problem, {"x@A": (0, 1), "x@B": (2, 3)})
    late = faults(problem, {"x@A": (0, 1), "x@B": (4, 5)})
    assert late == "task 'x@B' finishes on day 5, 2 days after its deadline of day 3"


def test_a_date_as_a_deadline_is_that_day_s_end():
    problem = dated_problem(tasks=[task("a", 1, deadline="2027-03-02")])
    assert not faults(problem, {"a": (march(2, 8), march(2, 16))})
    assert "1 day 8 hours 30 minutes after its deadline" in faults(problem, {"a": (march(3, 8, 30), march(4, 8, 30))})


@pytest.mark.parametrize(("kind", "last"), [("FS", 15), ("SS", 12), ("FF", 13), ("SF", 10)])
def test_a_maximal_lag_is_rounded_down(kind, last):
    problem = problem_of(tasks=[task("a", 3), task("b", 2, after=[{"id": "a", "type": kind, "max_lag": 2.9}])])
    assert not faults(problem, {"a": (10, 13), "b": (last, last + 2)})
    late = faults(problem, {"a": (10, 13), "b": (last + 3, last + 5)})
    assert f"3 days later than the maximal lag of its {kind} link to 'a'" in late


def test_rounding_to_a_step_never_passes_a_maximal_lag():
    problem = problem_of(tasks=[task("a", 1), task("b", 1, after=[{"id": "a", "lag": 0.5, "max_lag": 0.5}])])
    assert "1 day later than the maximal lag" in faults(problem, {"a": (0, 1), "b": (2, 3)})


def test_a_maximal_lag_after_an_activity_holds_for_each_unit():
    problem = problem_of(activities=[activity("x")], tasks=[task("b", 1, after=[{"id": "x", "max_lag": 1}])])
    assert not faults(problem, {"x@A": (1, 2), "x@B": (2, 3), "b": (3, 4)})
    assert "link to 'x@A'" in faults(problem, {"x@A": (0, 1), "x@B": (2, 3), "b": (3, 4)})


def test_at_once_allows_a_weekend():
    problem = dated_problem(tasks=[task("a", 1), task("b", 1, after=[{"id": "a", "max_lag": 0}])])
    friday = (march(5, 8), march(5, 16))
    assert not faults(problem, {"a": friday, "b": (march(8, 8), march(8, 16))})
    assert "0.5 working days later" in faults(problem, {"a": friday, "b": (march(8, 12), march(9, 12))})


def test_a_pinned_start_is_the_next_working_minute():
    problem = dated_problem(tasks=[task("a", 1, pin={"start": "2027-03-06"})])
    assert not faults(problem, {"a": (march(8, 8), march(8, 16))})
    assert "1 hour after its pinned start of 2027-03-08T08:00" in faults(problem, {"a": (march(8, 9), march(9, 9))})
    assert "3 days before its pinned start" in faults(problem, {"a": (march(5, 8), march(5, 16))})


def test_a_unit_s_mode_can_be_pinned():
    problem = problem_of(activities=[activity("x", units=[{"location": "A", "pin": {"mode": "2"}}])])
    assert not faults(problem, {"x@A": (4, 5)}, modes={"x@A": "2"})
    assert faults(problem, {"x@A": (4, 5)}) == "task 'x@A' is in mode '1', but is pinned to mode '2'"


def test_one_mode_for_all_units():
    problem, times = problem_of(activities=[activity("x", same_mode=True)]), {"x@A": (0, 1), "x@B": (1, 2)}
    assert not faults(problem, times, modes={"x@A": "2", "x@B": "2"})
    assert "'x@B' is in mode '2' and 'x@A' in mode '1'" in faults(problem, times, modes={"x@B": "2"})


def test_the_mode_so_far_is_the_one_mode_unless_another_is_pinned():
    progress = {"as_of": 1, "progress": [{"task": "x@A", "start": 0, "finish": 1, "mode": "2"}]}
    plan = {"times": {"x@A": (0, 1), "x@B": (1, 2)}, "modes": {"x@A": "2"}}
    assert "its work so far in mode '2'" in faults(
        problem_of(activities=[activity("x", same_mode=True)], **progress), **plan
    )
    pinned = activity("x", same_mode=True, units=[{"location": "A"}, {"location": "B", "pin": {"mode": "1"}}])
    assert not faults(problem_of(activities=[pinned], **progress), **plan)
