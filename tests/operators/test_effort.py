"""How large a round is, and how demes and islands share it."""

import math

import numpy as np
import pytest
from pytest import approx

from islands.archipelago import effort
from islands.search.messages import Assignment
from islands.search.parameters import Parameters

DEFAULTS = Parameters()
ALL_BY_MERIT = Parameters(even_effort=0)


@pytest.mark.parametrize(
    ("number", "size"), [(0, 2000), (1, 3000), (2, 4000), (12, 14_000), (25, 16_000), (1000, 40_000)]
)
def test_rounds_grow_quickly_then_slowly_to_twenty_times_the_first(number, size):
    # The first epoch places 300,000 tasks, at 290 + 10 an evaluation.
    assert effort.round_size(290, 2, number, None, DEFAULTS) == size


@pytest.mark.parametrize(("left", "size"), [(10**6, 14_000), (25_000, 5000), (100, 2000)])
def test_a_round_takes_a_fifth_of_what_is_left_but_no_less_than_the_first(left, size):
    assert effort.round_size(290, 2, 12, left, DEFAULTS) == size


def test_an_epoch_of_a_vast_problem_still_has_ten_evaluations():
    assert effort.round_size(100_000, 3, 0, None, DEFAULTS) == 30


def test_sixty_four_islands_get_epochs_twice_as_long_after_the_first():
    assert [effort.round_size(290, 64, number, None, DEFAULTS) // 64 for number in (0, 2)] == [1000, 4000]


def test_demes_share_evenly_until_one_has_a_plan():
    assert effort.merits([[], [], [], []], DEFAULTS) == approx([0.25] * 4)


def test_of_two_equal_demes_the_one_at_the_highest_level_gets_a_bonus():
    assert effort.merits([[(10, 100)], [(10, 100)]], ALL_BY_MERIT) == approx([0.6 / 1.1, 0.5 / 1.1])


def test_a_deme_with_no_plan_keeps_its_half_of_the_even_tenth():
    assert effort.merits([[(10, 100)], []], DEFAULTS) == approx([0.95, 0.05])


def test_a_deme_earns_for_the_deadlines_at_which_it_is_cheapest_and_for_being_fastest():
    # Of the 32 deadlines from 10 to 41, the first deme is cheapest at 8, and the second at the 24 from 18 on.
    merits = effort.merits([[(10, 900)], [(18, 200), (41, 100)]], ALL_BY_MERIT)
    assert merits * 1.1 == approx([0.8 * 8 / 32 + 0.2 + 0.1, 0.8 * 24 / 32])


def test_half_a_percent_dearer_counts_one_over_e_as_much():
    merits = effort.merits([[(10, 1000)], [(10, 1005)]], ALL_BY_MERIT)
    assert merits[1] * 1.1 == approx(0.8 / (1 + math.e) + 0.2 / 2)


def test_what_one_island_may_not_have_goes_to_the_others_by_their_room():
    # Capped at 0.25, the first leaves 0.35. The others have room for 0.05, 0.15, 0.2 and 0.2, which is 0.6.
    sizes = effort.epoch_sizes([0, 1, 2, 3, 4], np.array([0.6, 0.2, 0.1, 0.05, 0.05]), DEFAULTS)
    assert sizes == approx(np.array([0.25, 0.2, 0.1, 0.05, 0.05]) + np.array([0, 0.05, 0.15, 0.2, 0.2]) * 0.35 / 0.6)


def test_islands_with_the_same_home_split_what_it_wants():
    sizes = effort.epoch_sizes([0, 1, 2, 0, 1], np.array([0.48, 0.3, 0.22]), DEFAULTS)
    assert sizes == approx([0.24, 0.15, 0.22, 0.24, 0.15])


def lent(wanted, borrowers=None):
    islands = len(wanted)
    sizes = np.full(islands, 1 / islands)
    return effort.lend(list(range(islands)), sizes, np.array(wanted), borrowers or [None] * islands, DEFAULTS)


def test_an_island_lends_what_its_own_deme_does_not_want():
    assert lent([0.8, 0.2]) == [{0: 1}, approx({1: 0.4, 0: 0.6})]


def test_an_island_keeps_a_tenth_at_home():
    assert lent([1.0, 0.0]) == [{0: 1}, approx({1: 0.1, 0: 0.9})]


def test_a_small_loan_is_not_made():
    assert lent([0.55, 0.45]) == [{0: 1}, {1: 1}]


def test_each_loan_goes_to_the_deme_that_still_lacks_most():
    # The first two demes lack 0.22 and 0.18, and each loan is worth 0.2.
    assert lent([0.47, 0.43, 0.05, 0.05])[2:] == [approx({2: 0.2, 0: 0.8}), approx({3: 0.2, 1: 0.8})]


@pytest.mark.parametrize(("wanted", "borrower"), [([0.58, 0.32, 0.05, 0.05], 1), ([0.6, 0.3, 0.05, 0.05], 0)])
def test_an_island_keeps_its_borrower_while_that_wants_three_tenths_of_the_loan(wanted, borrower):
    # The loan is worth 0.2. The second deme lacks 0.07 of a round, or only 0.05.
    assert list(lent(wanted, [None, None, 1, None])[2]) == [2, borrower]


def test_a_deme_that_does_not_fit_an_island_spills_to_the_next():
    shares = [effort.deal(np.array([3, 4, 3]), 2, island) for island in range(2)]
    assert shares == [approx({0: 0.6, 1: 0.4}), approx({1: 0.4, 2: 0.6})]


@pytest.mark.parametrize(
    ("total", "shares", "counts"),
    [(10, [0.1, 0.2, 0.7], [1, 2, 7]), (10, [1 / 3] * 3, [4, 3, 3]), (1, [0.1, 0.9], [1, 0]), (0, [0.5, 0.5], [0, 0])],
)
def test_dividing_loses_no_evaluation(total, shares, counts):
    assert effort.divide(total, np.array(shares)) == counts


def test_islands_on_one_deme_share_its_front_by_their_evaluations():
    work = [("a", 30), ("b", 5), ("a", 0), ("a", 10), ("c", 0)]
    assignments = [Assignment(deme=deme, evaluations=evaluations) for deme, evaluations in work]
    effort.share_fronts(assignments)
    assert [assignment.share for assignment in assignments] == [(0, 0.75), (0, 1), (0, 1), (0.75, 1), (0, 1)]
