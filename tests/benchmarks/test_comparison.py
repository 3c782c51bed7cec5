import pytest

from benchmarks.comparison import reference_front, standing, undominated


def test_a_front_keeps_only_points_a_cent_cheaper():
    assert undominated([(3, 9.99), (2, 12), (2, 10), (4, 9.985), (5, 11)]) == [(2, 10), (3, 9.99)]


def test_a_front_is_level_with_itself():
    front = reference_front("bridge")
    assert standing(front, front) == (1, 1)


def test_costs_are_compared_at_fifty_deadlines_that_both_can_meet():
    found = standing([(10, 100), (50, 50), (70, 1)], [(5, 400), (10, 200), (59, 100)])
    assert found == pytest.approx((2, (40 * 0.5 + 9 * 0.25 + 0.5) / 50))


def test_a_front_slower_than_all_the_reference_is_compared_at_its_fastest():
    assert standing([(20, 90), (30, 10)], [(5, 200), (10, 100)]) == pytest.approx((4, 0.9))
