"""Work that is as late as possible stops only for a limit, a window, the plan's end or a cost."""

import dataclasses

import pytest

from decoder.checker import Checker
from decoder.formats import from_data
from tests.checker.sketches import dated_problem, march, problem_of, task
from tests.random_live_problems import random_late_problem
from tests.search.test_live_keys import solve, starts

pytestmark = pytest.mark.usefixtures("compiled_kernels")

LATE = {"as_late_as_possible": "free_float"}
FRAME = task("frame", 20)


def start_of(name, problem):
    (plan,) = solve(problem, 300).plans
    assert Checker(problem).could_be_later(plan) == []
    return starts(plan)[name]


@pytest.mark.parametrize(
    ("terms", "start"),
    [
        ({}, 18),
        ({"indirect_cost": 50}, 18),  # Its first start moves with it.
        ({"due": 12, "late_cost": 100}, 10),
        ({"due": 12, "early_bonus": 100}, 0),
        ({"deadline": 15}, 13),
    ],
)
def test_a_project_ends_later_only_for_nothing(terms, start):
    tasks = [task("a", 2, project="supply", **LATE), FRAME]
    assert start_of("a", problem_of(projects=[{"id": "supply"} | terms], tasks=tasks)) == start


def test_a_projects_overheads_hold_its_last_task():
    tasks = [task("first", 5, project="p", pin={"start": 0}), task("a", 2, project="p", **LATE), FRAME]
    assert start_of("a", problem_of(projects=[{"id": "p", "indirect_cost": 50}], tasks=tasks)) == 3


@pytest.mark.parametrize(("awaited", "start"), [([], 3), (["a"], 18)])
def test_where_float_goes_by_project_only_another_project_draws_a_task_past_its_own(awaited, start):
    tasks = [task("first", 5, project="p", pin={"start": 0}), task("a", 2, project="p", **LATE), FRAME]
    tasks.append(task("fit", 1, after=["frame", *awaited]))
    assert start_of("a", problem_of(float_to="project_finish", projects=[{"id": "p"}], tasks=tasks)) == start


def test_a_hammock_that_another_task_opens_holds_its_last_task():
    tasks = [task("first", 5, pin={"start": 0}), task("a", 2, **LATE), FRAME]
    hammock = {"id": "staff", "from": ["first"], "to": ["first", "a"], "cost": 150}
    assert start_of("a", problem_of(hammocks=[hammock], tasks=tasks)) == 3


def test_a_hammock_that_rests_at_the_weekend_lets_its_last_task_use_that():
    tasks = [task("first", 5, pin={"start": 0}), task("a", 0.25, calendar="elapsed", **LATE), FRAME]
    hammock = {"id": "staff", "from": ["first"], "to": ["first", "a"], "cost": 150}
    assert start_of("a", dated_problem(hammocks=[hammock], tasks=tasks)) == march(8, 2)


@pytest.mark.parametrize(
    ("away", "start"),
    [
        ([{"from": 5, "to": 6}], 18),  # It goes behind the absence.
        ([{"from": 17, "units": 1}], 18),  # The other unit leaves.
        ([{"from": 17}], 15),
        ([{"from": 10, "to": 19, "units": 1}, {"from": 16, "units": 1}], 14),
    ],
)
def test_an_absence_stops_it_only_where_no_other_unit_can_go(away, start):
    crew = {"id": "crew", "capacity": 2, "rate": 100, "away": away}
    assert start_of("a", problem_of(resources=[crew], tasks=[task("a", 2, {"crew": 1}, **LATE), FRAME])) == start


@pytest.mark.filterwarnings("ignore::decoder.errors.InputWarning")
def test_no_later_step_is_feasible_and_as_cheap_in_random_problems():
    """The checker tries every later step of each late task, on the plan's own routes."""
    tried = 0
    for seed in range(0, 60, 2):
        data = random_late_problem(seed)
        if "calendars" in data:
            continue
        problem = from_data(data, f"seed {seed}")
        checker = Checker(problem)
        plan = solve(problem, 300).plans[-1]
        for later in with_a_task_put_off(problem, plan):
            tried += 1
            assert checker.faults(later) or checker.price(later).cost > plan.cost, seed
    assert tried > 200


def with_a_task_put_off(problem, plan):
    started = {row.task for row in problem.progress}
    late = {own.id for own in problem.tasks if own.as_late_as_possible} - started
    for place, row in enumerate(plan.tasks):
        steps = round((plan.duration - row.finish) * problem.steps_per_day) if row.id in late else 0
        for step in range(1, steps + 1):
            days = step / problem.steps_per_day
            tasks = list(plan.tasks)
            tasks[place] = row._replace(start=row.start + days, finish=row.finish + days)
            yield dataclasses.replace(plan, tasks=tasks)
