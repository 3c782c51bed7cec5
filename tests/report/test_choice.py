import pytest

from islands.report.choice import knee, roles
from islands.report.records import Entry
from tests.report.problems import LADDER_FRONT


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
