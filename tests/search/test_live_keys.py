"""Stints, hammocks and late work in plans, with worked numbers; and the checker as the judge of random problems."""

import pytest

import decoder
import islands
from decoder.checker import Checker
from decoder.formats import from_data
from tests.checker.sketches import faults, plan_of, problem_of, task
from tests.random_live_problems import (
    random_corner_problem,
    random_hire_problem,
    random_live_problem,
    random_steered_problem,
)

pytestmark = pytest.mark.usefixtures("compiled_kernels")

CRANE = {"id": "crane", "capacity": 1, "rate": 100, "idle_rate": 0}


def solve(problem, evaluations=1500, out=None):
    return islands.solve(problem, out, islands.Settings(backend="local", islands=1, evaluations=evaluations))


def with_stints(name, days, *stints):
    during = {"crane": [{"from": begin, "days": length} for begin, length in stints]}
    return {"id": name, "modes": [{"duration": days, "demand": {"crane": 1}, "during": during}]}


def starts(plan):
    return {row.id: row.start for row in plan.tasks}


@pytest.mark.parametrize(
    "others", [[], [{"id": "gang", "capacity": 1, "rate": 0, "idle_rate": 5}]], ids=["gaps", "routes"]
)
def test_a_crane_works_elsewhere_between_two_stints_and_is_paid_only_for_them(others):
    lift = task("lift", 8, {"crane": 1} | {resource["id"]: 1 for resource in others})
    problem = problem_of(resources=[CRANE, *others], tasks=[with_stints("frame", 10, (0, 1), (9, 1)), lift])
    (plan,) = solve(problem).plans
    assert (plan.duration, plan.cost, starts(plan)) == (10, 1000, {"frame": 0, "lift": 1})
    assert "crane" in faults(problem, {"frame": (0, 10), "lift": (2, 10)})


@pytest.mark.parametrize(("off_hire", "paid"), [({}, 8 * 50), ({"off_hire": {"cost": 120}}, 120)])
def test_a_crane_is_paid_to_wait_between_two_stints_or_goes_off_hire(off_hire, paid):
    crane = CRANE | {"idle_rate": 50} | off_hire
    (plan,) = solve(problem_of(resources=[crane], tasks=[with_stints("frame", 10, (0, 1), (9, 1))])).plans
    assert plan.cost == 200 + paid


def test_stints_of_a_crane_that_is_paid_to_wait_and_has_absences_are_refused_with_the_remedy():
    crane = CRANE | {"idle_rate": 50, "away": [{"from": 20, "to": 22}]}
    with pytest.raises(decoder.InputError, match=r"during.crane.*idle_rate to 0"):
        from_data({"resources": [crane], "tasks": [with_stints("frame", 10, (0, 1))]}, "site")


def test_a_hammock_is_indirect_cost_and_draws_its_first_task_later():
    tasks = [task("erect", 1), task("ground", 9), task("lift", 2, after=["erect", "ground"])]
    problem = problem_of(tasks=tasks, hammocks=[{"id": "tower", "from": ["erect"], "to": ["lift"], "cost": 100}])
    result = solve(problem)
    (plan,) = result.plans
    assert (plan.duration, plan.costs["indirect"], starts(plan)["erect"]) == (11, 300, 8)
    assert result.cost_lower_bounds[0][1] <= 300
    at_once = plan_of({"erect": (0, 1), "ground": (0, 9), "lift": (9, 11)})
    assert Checker(problem).price(at_once).cost == 1100


def test_a_hammock_makes_a_dearer_mode_pay():
    modes = [{"duration": 10}, {"duration": 6, "cost": 300}]
    hammock = {"id": "staff", "from": ["a"], "to": ["a"], "cost": 100}
    problem = problem_of(tasks=[{"id": "a", "modes": modes}, task("long", 20)], hammocks=[hammock])
    assert [(plan.duration, plan.cost) for plan in solve(problem).plans] == [(20, 900)]


def test_late_work_goes_as_late_as_its_successor_and_the_limit_allow():
    late = task("deliver", 2, {"crane": 1}, as_late_as_possible="free_float")
    busy = task("lift", 3, {"crane": 1}, pin={"start": 7})
    problem = problem_of(
        resources=[CRANE], tasks=[late, busy, task("ground", 10), task("fit", 1, after=["deliver", "ground"])]
    )
    (plan,) = solve(problem).plans
    assert (plan.duration, starts(plan)["deliver"]) == (11, 5)


@pytest.mark.filterwarnings("ignore::decoder.errors.InputWarning")
@pytest.mark.parametrize(
    ("draw", "seeds", "most_unsolved"),
    [
        (random_corner_problem, 60, 14),
        (random_live_problem, 60, 14),
        (random_hire_problem, 24, 10),
        (random_steered_problem, 40, 14),
    ],
)
def test_the_search_the_bound_and_the_checker_agree_on_random_problems(draw, seeds, most_unsolved, caplog):
    solved = 0
    for seed in range(seeds):
        problem = from_data(draw(seed), f"seed {seed}")
        try:
            result = solve(problem, 400)
        except decoder.InfeasibleError:
            continue
        solved += 1
        checker = Checker(problem)
        for plan in result.plans:
            assert checker.could_be_later(checker.verify(plan)) == [], seed
            assert all(cost <= plan.cost + 0.02 for days, cost in result.cost_lower_bounds if days >= plan.duration), (
                seed
            )
    assert solved >= seeds - most_unsolved
    assert "This is a bug" not in caplog.text
