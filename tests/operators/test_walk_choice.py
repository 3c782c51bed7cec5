"""The goal, parent, prices and length of the next walk."""

from collections import Counter

import numpy as np
import pytest

from islands.search.annealing.walk_choice import COST, DURATION, FEASIBILITY, WalkChooser, promising_parent
from islands.search.parameters import Parameters
from tests.operators.breeding import deme_of, instance_of, with_modes

# Each day more saves 10.
FRONT = [(100, 2000), (125, 1750), (150, 1500), (175, 1250), (200, 1000)]
LOWER_LEVEL = {"block": ((0,), (0,))}


@pytest.fixture(scope="module")
def instance():
    """Ten tasks of 10 days that cost 1000 in all, and a crew with two levels."""
    crew = {"id": "crew", "capacity": 1, "flex": {"step": 1, "up": 1, "cost": 1}}
    return instance_of(resources=[crew], tasks=[with_modes(f"t{n}", (10, 100, {"crew": 1})) for n in range(10)])


def walks(instance, points=FRONT, age=0, shortest_wins=False, parameters=None, **assignment):
    deme = deme_of(instance, points, **assignment)
    deme.experience.age = age
    chooser = WalkChooser(instance, parameters or Parameters(), shortest_wins, fills_gaps=False)
    return [chooser.choose(deme) for _ in range(300)]


def parents(instance, merged=FRONT, stretch=(0, 1), **assignment):
    deme = deme_of(instance, FRONT, **assignment)
    return Counter(promising_parent(deme, np.array(merged, float), 1000, stretch) for _ in range(300))


def test_with_no_feasible_member_a_walk_mends_the_least_violation_whatever_it_costs(instance):
    walk = walks(instance, [(100, 500, 9.0), (120, 999, 2.0)])[0]
    assert (walk.goal, walk.parent) == (FEASIBILITY, 1)
    assert walk.objective.violation_price == 100 * 1000 / 10
    assert walk.objective.time_price == walk.objective.overrun_price == 0


@pytest.mark.parametrize(
    ("keys", "share"),
    [
        pytest.param({}, 0.45, id="at the highest level"),
        pytest.param(LOWER_LEVEL, 0.15, id="at a lower one"),
        pytest.param(LOWER_LEVEL | {"merged": [(91, 3000), *FRONT]}, 0.15 / np.e, id="a tenth slower than the best"),
        pytest.param({"shortest": 100}, 0, id="at the bound"),
        pytest.param(LOWER_LEVEL | {"shortest": 100}, 0, id="at the bound at a lower level"),
        pytest.param({"share": (0, 0.5)}, 0.9, id="the first of two islands"),
        pytest.param({"share": (0.5, 1)}, 0, id="the second of two islands"),
        pytest.param({"shortest_wins": True}, 1, id="where only the duration counts"),
    ],
)
def test_the_share_of_the_work_that_goes_to_a_shorter_duration(instance, keys, share):
    chosen = walks(instance, **keys)
    shortening = sum(walk.length for walk in chosen if walk.goal == DURATION)
    assert shortening / sum(walk.length for walk in chosen) == pytest.approx(share, abs=0.01)


@pytest.mark.parametrize(("keys", "prices"), [({}, (100, 1000)), (LOWER_LEVEL, (10, 50))])
def test_a_walk_for_duration_aims_just_before_the_fastest_members_finish(instance, keys, prices):
    chosen = walks(instance, shortest_wins=True, **keys)
    assert {walk.parent for walk in chosen} == {0}
    assert {walk.objective.deadline for walk in chosen} == {94, 95, 96, 97, 98}
    # A day typically costs 1000 / 100.
    found = [walk.objective.overrun_price for walk in chosen]
    assert (min(found), max(found)) == pytest.approx(prices, rel=0.05)


def test_a_walk_for_cost_prices_time_below_the_slope_until_its_deadline_and_above_it_after(instance):
    chosen = [walk.objective for walk in walks(instance) if (walk.goal, walk.parent) == (COST, 2)]
    assert np.median([aim.deadline for aim in chosen]) == pytest.approx(150, abs=2)
    assert np.median([aim.time_price for aim in chosen]) == pytest.approx(7, rel=0.25)
    assert [(aim.time_price + aim.overrun_price) / aim.time_price for aim in chosen] == pytest.approx(
        [1.6 / 0.7] * len(chosen)
    )


def test_a_cliff_beside_its_parent_does_not_set_a_walks_price_of_time(instance):
    beside_the_cliff = [walk for walk in walks(instance, [(99, 10**7), (100, 1000)]) if walk.parent == 1]
    # Thirty times 1000 over 100 days, where the cliff's own slope is two million.
    assert 300 < max(walk.objective.overrun_price for walk in beside_the_cliff) < 3000


def test_some_walks_at_the_cheap_end_all_but_ignore_time(instance):
    chosen = [walk for walk in walks(instance) if walk.goal == COST]
    assert {walk.parent for walk in chosen if walk.objective.time_price < 0.4} == {4}


def test_a_cool_walk_has_about_a_tenth_of_the_temperature(instance):
    def temperature(cool_walks):
        parameters = Parameters(cool_walks=cool_walks, temperature=(0.1, 0.1))
        return np.median(
            [walk.temperature for walk in walks(instance, [(100, 1000)], 0, False, parameters, shortest=100)]
        )

    assert temperature(0) == pytest.approx(0.1 * 1000 / 10, rel=0.02)
    assert temperature(1) == pytest.approx(1, rel=0.2)


@pytest.mark.parametrize(("age", "longest"), [(0, 1500), (40_000, 40_000 / 20), (10**6, 10 * 300)])
def test_walks_lengthen_with_the_demes_age(instance, age, longest):
    lengths = [walk.length for walk in walks(instance, age=age, shortest=100)]
    assert (min(lengths), max(lengths)) == pytest.approx((0.3 * longest, longest), rel=0.03)


def test_the_usual_parent_is_the_member_nearest_the_merged_front(instance):
    others_are_cheaper = [(100, 1900), (125, 1650), (150, 1500), (175, 1150), (200, 900)]
    assert parents(instance, others_are_cheaper)[2] > 2 * parents(instance)[2]


def test_parents_with_more_room_around_them_win_more_tournaments(instance):
    found = parents(instance)
    assert min(found[0], found[4]) > found[3]  # The ends rank first.


def test_a_parent_is_from_the_islands_stretch_of_the_front(instance):
    assert set(parents(instance, stretch=(0, 0.5))) == {0, 1, 2}
    assert set(parents(instance, stretch=(0.5, 1))) == {2, 3, 4}


def test_a_parent_is_neither_faster_nor_slower_than_is_of_use(instance):
    assert set(parents(instance, shortest=130, longest=180)) == {1, 2, 3}


def test_a_late_cost_far_above_what_a_day_is_worth_is_mostly_waived():
    crew = {"id": "crew", "capacity": 1, "flex": {"step": 1, "up": 1, "cost": 1}}
    project = {"id": "p", "due": 5, "late_cost": 1000}
    tasks = [with_modes("a", (10, 1000, {"crew": 1}), project="p")]
    chosen = walks(instance_of(resources=[crew], projects=[project], tasks=tasks), [(100, 1000)], shortest=100)
    # A day typically costs 10, and is worth 0.7 to 3 times twice that.
    late_costs = [1000 * (1 - walk.objective.lateness_waived) for walk in chosen]
    assert (min(late_costs), max(late_costs)) == pytest.approx((14, 60), rel=0.03)
