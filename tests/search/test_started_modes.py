"""Work that is under way may go on in another mode. Figures are worked by hand."""

import pytest

from decoder.checker import Checker
from decoder.errors import InputError
from decoder.model.levels import limit_at
from tests.checker.sketches import plan_of
from tests.random_dated_problems import random_dated_problem
from tests.random_live_problems import random_live_problem, with_format_4
from tests.search.driving import checked_plans, points, problem_of, search

pytestmark = pytest.mark.usefixtures("compiled_kernels")

SLOW = {"id": "slow", "duration": 20, "demand": {"gang": 2}, "cost": 300}
FAST = {"id": "fast", "duration": 10, "demand": {"gang": 4}, "cost": 1000}


def half_done(limit=4, begun_in="slow", **keys):
    """On day 10, with 10 days to go."""
    return problem_of(
        resources=[{"id": "gang", "capacity": limit, "rate": 10}],
        tasks=[{"id": "dig", "modes": [SLOW, FAST]}],
        as_of=10,
        progress=[{"task": "dig", "start": 0, "mode": begun_in, "remaining": 10, **keys}],
    )


def test_what_remains_takes_its_share_of_another_mode_and_the_rest_of_its_lump_sum():
    assert points(half_done(may_change_mode=True)) == [(15, 5 * 40 + 700), (20, 10 * 20)]


def test_a_lump_sum_that_is_paid_does_not_come_back():
    assert points(half_done(begun_in="fast", may_change_mode=True)) == [(20, 10 * 40)]


def test_it_keeps_its_mode_unless_its_progress_says_otherwise():
    problem = half_done()
    assert points(problem) == [(20, 200)]
    faults = Checker(problem).faults(plan_of({"dig": (10, 15)}, modes={"dig": "fast"}))
    assert "task 'dig' was started in mode 'slow', not 'fast'" in faults


def test_only_its_present_mode_goes_on_with_fewer_units_than_it_needs():
    assert [duration for duration, _ in points(half_done(limit=1, may_change_mode=True))] == [20]


def test_the_units_of_an_activity_with_one_mode_cannot_change_it():
    activity = {"id": "slab", "same_mode": True, "units": [{"location": "a"}], "modes": [{"duration": 4}]}
    progress = [{"task": "slab@a", "start": 0, "remaining": 2, "may_change_mode": True}]
    with pytest.raises(InputError, match="all units of 'slab' take one mode; remove this"):
        problem_of(locations=[{"id": "a"}], activities=[activity], as_of=1, progress=progress)


@pytest.mark.parametrize("draw", [random_dated_problem, random_live_problem])
def test_on_random_problems_the_checker_agrees_and_limits_are_whole_or_the_highest(draw):
    changed = lowered = 0
    for seed in range(60):
        problem = problem_of(**with_format_4(draw(seed)))
        begun_in = {row.task: row.mode for row in problem.progress if row.mode and row.remaining}
        hired = [resource for resource in problem.resources if resource.flex and resource.flex.whole_units]
        for plan in checked_plans(problem, search(problem, 600)):
            changed += any(task.mode != begun_in.get(task.id, task.mode) for task in plan.tasks)
            limits = [limit_at(own, plan.steps[own.id]) for own in hired if plan.steps[own.id] < own.flex.up]
            assert [limit for limit in limits if limit % 1] == [], seed
            lowered += len(limits)
    assert min(changed, lowered) >= 3
