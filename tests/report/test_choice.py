from itertools import accumulate
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from islands.console.front_table import sampled
from islands.results.choice import day_prices, hull, knee, roles
from islands.results.records import Entry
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


def test_a_dear_first_step_does_not_hide_the_cheap_days_behind_it():
    assert day_prices(front([(10, 4000), (19, 3000), (20, 1000)])) == [300, None, None]


@given(st.lists(st.tuples(st.integers(1, 9), st.integers(1, 99)), min_size=1, max_size=12), st.integers(0, 100))
def test_going_faster_while_a_day_costs_less_than_it_is_worth_finds_the_best_plan(steps, worth):
    plans = front(zip(accumulate(days for days, _ in steps), accumulate(-cost for _, cost in steps), strict=True))
    worthwhile = [plan for plan, price in zip(plans, day_prices(plans), strict=True) if price and price < worth]
    chosen = worthwhile[0] if worthwhile else plans[-1]
    assert chosen.cost + worth * chosen.duration == min(plan.cost + worth * plan.duration for plan in plans)
    assert knee(plans) in hull(plans)


def test_the_terminal_shows_a_long_fronts_best_buys_and_some_of_the_rest():
    plans = front([(days, 1000 - days - 500 * (days > 40)) for days in range(61)])
    rows = sampled(SimpleNamespace(shown=plans, suggested=plans[7]))
    assert {plans[7], plans[-1], *hull(plans)} < set(rows)
    assert len(rows) <= 24


def test_one_plan_can_have_several_roles():
    assert list(roles(front([(5, 9)])).values()) == [["fastest", "suggested", "cheapest"]]
