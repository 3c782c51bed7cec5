import pytest

from decoder.formats import from_data
from islands.report.choice import knee, roles
from islands.report.records import Entry, StepFront
from islands.report.site import Site
from islands.report.step_fronts import with_full_base
from tests.report.problems import LADDER, LADDER_FRONT


def front(points):
    return [Entry(id=str(n), duration=days, cost=cost, file=f"plans/{n}.json") for n, (days, cost) in enumerate(points)]


@pytest.mark.parametrize(
    ("points", "position"),
    [
        (LADDER_FRONT, 2),
        ([(days * 365, cost / 1000 - 50) for days, cost in LADDER_FRONT], 2),
        ([(5, 9)], 0),
        ([(5, 9), (6, 1)], 1),
        ([(1, 0.3), (2, 0.2), (3, 0.1)], 2),
        ([(1, 30), (2, 29), (3, 10)], 2),
    ],
    ids=["bent", "other units", "one plan", "two plans", "straight", "bent outwards"],
)
def test_knee(points, position):
    assert knee(front(points)).id == str(position)


def test_one_plan_can_have_several_roles():
    assert list(roles(front([(5, 9)])).values()) == [["fastest", "suggested", "cheapest"]]


def test_the_base_limit_is_credited_with_plans_of_lower_steps_but_not_of_higher():
    crew = {"id": "crew", "capacity": 5, "flex": {"step": 1, "down": 1, "up": 1, "cost": 10}}
    tasks = [{"id": "dig", "modes": [{"duration": 1, "demand": {"crew": 1}}]}]
    site = Site(from_data(LADDER | {"resources": [crew], "tasks": tasks, "indirect_cost": 50}, "test"), horizon=20)
    found = {-1: [(9, 500), (20, 300)], 0: [(8, 700), (10, 600)], 1: [(5, 100)]}
    base, *others = with_full_base(site, [StepFront(steps={"crew": n}, points=points) for n, points in found.items()])
    assert base.points == [(8, 700), (9, 590), (20, 500)]
    assert [other.steps["crew"] for other in others] == [-1, 1]
