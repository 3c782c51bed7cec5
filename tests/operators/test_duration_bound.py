"""The lower bound on duration, and the proofs that there is no plan."""

import pytest

from decoder.scheduling.bounds import bounds
from tests.operators.placing import Site, crew, job
from tests.search.driving import task


def bound(*resources, **keys):
    return bounds(Site(*resources, **keys).instance)


def test_no_plan_is_shorter_than_the_longest_path():
    assert bound(tasks=[task("a", 3), task("b", 2, after=[{"id": "a", "lag": 1}]), task("c", 4)]).duration == 6


def test_a_resources_work_lies_between_its_head_and_its_tail():
    jobs = [job(name, 4, after=["first"]) for name in "abc"]
    tasks = [task("first", 1), *jobs, task("last", 2, after=list("abc"))]
    assert bound(crew(2), tasks=tasks).duration == 1 + 3 * 4 // 2 + 2


@pytest.mark.parametrize(("units", "duration"), [(6, 6 * 5), (4, 6 * 5 // 2)])
def test_demands_of_which_only_one_or_two_fit_at_once_count_as_all_or_half(units, duration):
    assert bound(crew(10), tasks=[job(name, 5, units) for name in "abcdef"]).duration == duration


def test_an_activitys_units_are_shared_among_its_crews():
    dig = task("dig", 3, order="any", crews=2, units=[{"location": f"km{x}"} for x in range(4)])
    assert bound(activities=[dig]).duration == 4 * 3 // 2


@pytest.mark.parametrize(("deadline", "infeasible"), [(5, True), (6, False)])
def test_a_deadline_that_leaves_too_little_time_for_the_work_is_proved_impossible(deadline, infeasible):
    assert bound(crew(), tasks=[job(name, 3, deadline=deadline) for name in "ab"]).infeasible == infeasible
