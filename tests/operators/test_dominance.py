"""When one plan is better than another, and what a plan adds to a front."""

import math

import numpy as np
import pytest

from islands.search.dominance import added_hypervolume, covers, extends, is_cheaper, staircase, undominated

FRONT = [(10, 100), (20, 60), (30, 50)]


@pytest.mark.parametrize(
    ("cost", "than", "cheaper"),
    [(99, 100, True), (100, 99, False), (100, 100, False), (99.996, 100.004, False), (100.004, 100.006, True)],
)
def test_costs_are_compared_in_whole_cents(cost, than, cheaper):
    assert is_cheaper(cost, than) == cheaper


def test_a_plan_covers_those_that_are_neither_faster_nor_cheaper():
    others = [(10, 100), (11, 100), (10, 101), (9, 200), (20, 99)]
    assert [covers(10, 100, *other) for other in others] == [True, True, True, False, False]


def test_a_staircase_has_the_undominated_points_by_rising_duration():
    assert staircase([(30, 50), (20, 70), (25, 60), (10, 100), (20, 60), (40, 50), (20, 65)]) == FRONT


def test_of_equal_items_the_first_stays():
    assert undominated(["first", "second"], lambda _: (10, 100), 5) == ["first"]


def test_thinning_drops_the_points_that_add_least():
    points = [(10, 100), (11, 90), (15, 88), (30, 60), (31, 10)]
    # The inner points add 4 * 10, 15 * 2 and 1 * 28. Without (30, 60), the other two add 4 * 10 and 16 * 2.
    assert staircase(points, 4) == [(10, 100), (11, 90), (15, 88), (31, 10)]
    assert staircase(points, 3) == [(10, 100), (11, 90), (31, 10)]


def test_a_point_extends_a_front_unless_one_of_its_points_covers_it():
    points = [(9, 999), (20, 59), (19, 99), (20, 60), (25, 60), (99, 50)]
    assert [extends(FRONT, *point) for point in points] == [True, True, True, False, False, False]
    assert extends([], 10, 100)


@pytest.mark.parametrize(
    ("point", "area"),
    [
        ((15, 80), 5 * 20),
        ((15, 55), 5 * 45 + 10 * 5),
        ((25, 70), 0),
        ((99, 40), 3 * 10),  # The last step runs for a tenth of 20 days, and one more.
        ((9, 999), math.inf),
    ],
)
def test_the_hypervolume_that_a_point_adds(point, area):
    assert added_hypervolume(FRONT, np.array([point[0]]), np.array([point[1]])).tolist() == [area]
