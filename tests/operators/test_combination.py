"""Adding up the fronts of parts."""

from pytest import approx

from islands.archipelago.agenda import points_of
from islands.archipelago.combination import Combination
from tests.operators.small_portfolios import plan

FIRST = [plan(8, 70, (0, 1)), plan(10, 50, (0, 1)), plan(20, 30, (0, 1))]
SECOND = [plan(12, 100, (1, 2)), plan(15, 60, (1, 2))]


def combined(archives=(FIRST, SECOND), overhead_rate=0.0, as_of=0, markup=0.0):
    return Combination(list(archives), overhead_rate, as_of, markup)


def points(combination):
    return list(zip(combination.durations.tolist(), combination.costs.tolist(), strict=True))


def test_each_part_gives_its_cheapest_plan_that_ends_in_time():
    assert points(combined()) == [(12, 50 + 100), (15, 50 + 60), (20, 30 + 60)]


def test_the_overhead_runs_from_the_status_date_and_can_make_a_longer_plan_useless():
    # At 20 days the plan would cost 90 + 5 * 10, which is more than at 15.
    assert points(combined(overhead_rate=5, as_of=10)) == [(12, 150 + 5 * 2), (15, 110 + 5 * 5)]


def test_a_part_that_ends_early_pays_for_its_units_until_the_last_one_ends():
    early = [plan(5, 60, flex_rate=1), plan(10, 50, flex_rate=4)]
    # By day 12 these cost 67 and 58, and by day 15 they cost 70 and 70. By day 30 they cost 85 and 130.
    late = [plan(12, 100), plan(15, 60), plan(30, 0)]
    assert points(combined([early, late])) == [(12, 58 + 100), (15, 70 + 60), (30, 85)]


def test_a_plan_is_the_chosen_members_chromosomes_at_their_cost_with_no_markup():
    combination = combined(markup=0.1)
    migrant = combination.migrant(1)
    assert combination.costs == approx([165, 121, 99])
    assert (migrant.pieces, migrant.duration, migrant.cost) == (FIRST[1].pieces + SECOND[1].pieces, 15, 110)


def test_a_markup_makes_a_negative_cost_higher_too():
    assert combined([[plan(1, -100)]], markup=0.1).costs == approx([-90])


def test_an_even_sample_has_both_ends_and_no_plan_twice():
    assert [own.duration for own in combined().evenly(2)] == [12, 20]
    assert [own.duration for own in combined().evenly(9)] == [12, 15, 20]


def test_a_faster_plan_promises_most_and_then_the_one_that_adds_most_area():
    # Against this front, (15, 110) adds 25 * 10 and (20, 90) adds 20 * 30.
    plans, added = combined().most_promising([], [(13, 120), (40, 10)], 0.0, 2)
    assert points_of(plans) == added == [(12, 150), (20, 90)]


def test_a_plan_that_the_front_covers_is_chosen_only_for_what_polishing_would_save():
    front = [(12, 100), (15, 100), (20, 50)]
    assert combined().most_promising([], front, 0.0, 3) == ([], [])
    plans, added = combined().most_promising([], front, 0.2, 3)
    assert (points_of(plans), added) == ([(15, 110)], [(15, 88)])


def test_other_plans_compete_with_those_of_the_parts():
    plans, _ = combined().most_promising([plan(15, 95)], [(12, 150)], 0.0, 9)
    assert sorted(points_of(plans)) == [(15, 95), (20, 90)]


def test_durations_that_the_slowest_part_cannot_meet_take_no_place_in_the_sample():
    many = [plan(duration, 1000 - duration) for duration in range(1000)]
    assert combined([many, [plan(995, 0)]]).durations.tolist() == [995, 996, 997, 998, 999]
