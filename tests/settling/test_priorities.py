"""Of two tasks that want the same crew, that of higher priority goes first, where this loses no time or money."""

import random

import pytest

import islands
from decoder.checker import Checker
from decoder.model.plan import PlannedTask
from decoder.scheduling.remaining import RemainingWork
from islands.settling.settler import Settler
from tests.random_live_problems import random_live_problem
from tests.search.driving import checked_plans, problem_of, search, task

pytestmark = pytest.mark.usefixtures("compiled_kernels")

SETTINGS = islands.Settings(evaluations=300, islands=1, backend="local", report=False)
CRANE = {"id": "crane", "capacity": 1}


def lift(name, days, priority, **keys):
    return task(name, days, {"crane": 1}, priority=priority, **keys)


def order(plan):
    return " ".join(row.id for row in sorted(plan.tasks, key=lambda row: row.start))


def solved(**keys):
    (plan,) = islands.solve(problem_of(**{"resources": [CRANE]} | keys), None, SETTINGS).plans
    return plan


@pytest.mark.parametrize("listed", [1, -1])
@pytest.mark.parametrize("rate", [0, 400])
def test_the_higher_goes_first_though_the_other_project_then_ends_later(listed, rate):
    tasks = [lift("low", 5, -1, project="LOW"), lift("top", 5, 2, project="TOP")][::listed]
    plan = solved(tasks=tasks, projects=[{"id": "LOW"}, {"id": "TOP"}], resources=[CRANE | {"rate": rate}])
    assert (order(plan), plan.duration, plan.cost) == ("top low", 10, 10 * rate)


def test_a_queue_is_sorted_by_priority():
    draw = random.Random(1)
    tasks = [lift(f"p{priority}", draw.randint(1, 9), priority) for priority in draw.sample(range(12), 12)]
    assert order(solved(tasks=tasks)) == " ".join(f"p{priority}" for priority in reversed(range(12)))


def test_a_chain_overtakes_a_chain_and_its_milestone_follows():
    def chain(name, priority):
        first = lift(f"{name}1", 2, priority, project=name)
        second = lift(f"{name}2", 3, priority, project=name, after=[first["id"]])
        return [first, second, task(f"{name}3", 0, project=name, after=[second["id"]])]

    plan = solved(tasks=chain("a", 0) + chain("b", 1), projects=[{"id": "a"}, {"id": "b"}])
    assert {row.id: row.start for row in plan.tasks} == {"b1": 0, "b2": 2, "b3": 5, "a1": 5, "a2": 7, "a3": 10}


@pytest.mark.parametrize("names", ["ab", "ba"])
def test_a_crew_that_travels_takes_a_new_route(names):
    top, low = names
    plan = solved(
        resources=[CRANE | {"rate": 100, "pool": "yard", "travel": {"days": 1, "cost": 50}}],
        locations=[{"id": "yard", "x": 0}, {"id": "a", "x": -1}, {"id": "b", "x": 1}],
        tasks=[lift(name, 3, int(name == top), location=name) for name in "ab"],
    )
    assert [(move.source, move.to) for move in plan.transfers] == [(None, top), (top, low)]


@pytest.mark.parametrize(
    ("keys", "others"),
    [
        ({"deadline": 5}, {}),
        ({"project": "LOW"}, {"projects": [{"id": "LOW", "due": 5, "late_cost": 1}]}),
        ({}, {"as_of": 1, "progress": [{"task": "low", "start": 0, "remaining": 4}]}),
    ],
    ids=["a deadline", "a late cost", "under way"],
)
def test_the_lower_stays_first_for_a_reason(keys, others):
    assert order(solved(tasks=[lift("top", 5, 1), lift("low", 5, 0, **keys)], **others)) == "low top"


def test_no_time_is_lost_for_it():
    plan = solved(tasks=[lift("top", 5, 1), lift("low", 5, 0), task("cure", 4, after=["low"])])
    assert (plan.tasks[1].start, plan.duration) == (0, 10)


def test_no_project_ends_later_unless_another_ends_sooner():
    tasks = [lift("low", 2, 0, project="LOW"), lift("top", 5, 1, project="TOP"), task("long", 20, project="TOP")]
    problem = problem_of(resources=[CRANE], tasks=tasks, projects=[{"id": "LOW"}, {"id": "TOP"}])
    low_first = problem_of(
        resources=[CRANE], tasks=[tasks[0] | {"deadline": 2}, *tasks[1:]], projects=[{"id": "LOW"}, {"id": "TOP"}]
    )
    (plan,) = checked_plans(low_first, search(low_first, 100))
    assert Settler(RemainingWork(problem), Checker(problem), []).settled(plan) == plan


@pytest.mark.parametrize(("top_in_file", "first"), [(0, "top"), (5, "low")])
def test_an_order_that_the_file_has_chosen_stays(top_in_file, first):
    problem = problem_of(resources=[CRANE], tasks=[lift("low", 5, 0), lift("top", 5, 1)])
    in_file = [PlannedTask("low", "1", 0, 5), PlannedTask("top", "1", top_in_file, top_in_file + 5)]
    (plan,) = checked_plans(problem, search(problem, 100))
    assert order(Settler(RemainingWork(problem), Checker(problem), in_file).settled(plan)).startswith(first)


def test_random_plans_pass_the_checker_and_lose_nothing():
    changed = 0
    for seed in range(12):
        data = random_live_problem(seed)
        draw = random.Random(seed)
        for own in data.get("tasks", []):
            own.pop("as_late_as_possible", None)
            own["priority"] = draw.randint(-1, 3)
        problem = problem_of(**data)
        checker = Checker(problem)
        settler = Settler(RemainingWork(problem), checker, [])
        for plan in checked_plans(problem, search(problem, 30, islands=1)):
            settled = checker.verify(settler.settled(plan))
            assert settled.duration <= plan.duration and settled.cost <= plan.cost
            changed += settled != plan
    assert changed
