"""NSGA-II's ranks, crowding distances, survivors and tournaments, and the offer of a plan to a population."""

import math
from collections import Counter

import pytest

from islands.search import nsga2
from islands.search.nsga2 import select
from islands.search.population import enrol_misfit
from tests.operators.breeding import chromosome_of, population_of, rng, unlinked
from tests.operators.calling import from_python

tournament = from_python(nsga2.tournament)
offer = from_python(nsga2.offer)

# It spans 10 days and 100 in cost.
FRONT = [(10, 200), (11, 160), (12, 150), (16, 120), (20, 100)]


def living(population):
    members = population.members
    return members[members["alive"]][["duration", "cost"]].tolist()


def test_a_members_rank_is_the_number_of_fronts_ahead_of_it():
    population = population_of([(12, 90), (10, 100), (13, 95), (11, 80), (10, 110), (14, 70)])
    assert select(population, 6) == 6
    assert population.members["rank"].tolist() == [1, 0, 2, 0, 1, 0]


def test_of_two_members_that_are_equal_to_the_cent_one_ranks_behind():
    population = population_of([(10, 100.001), (10, 100.002), (11, 100.0)])
    select(population, 3)
    assert population.members["rank"].tolist() == [0, 1, 2]


def test_infeasible_members_rank_behind_all_others_by_their_violation_and_misfits_last():
    population = population_of([(1, 1, 5.0), (2, 2, 3.0), (50, 900), (60, 990)], slots=6)
    enrol_misfit(population, 4, 0.5)
    enrol_misfit(population, 5, 0.1)
    select(population, 6)
    assert population.ranking.tolist() == [2, 3, 1, 0, 5, 4]


def test_the_crowding_distance_adds_the_gaps_between_a_members_neighbours():
    population = population_of(FRONT)
    select(population, 5)
    inner = [2 / 10 + 50 / 100, 5 / 10 + 40 / 100, 8 / 10 + 50 / 100]
    assert population.members["crowding"].tolist() == pytest.approx([math.inf, *inner, math.inf])


@pytest.mark.parametrize(("size", "kept"), [(4, [0, 2, 3, 4]), (3, [0, 3, 4]), (2, [0, 4])])
def test_the_most_crowded_members_of_a_front_go_first(size, kept):
    population = population_of(FRONT)
    assert select(population, size) == size
    assert living(population) == [FRONT[slot] for slot in kept]


def test_a_crowded_member_outlives_the_end_of_a_worse_front():
    population = population_of([(30, 300), *FRONT])
    select(population, 5)
    assert living(population) == FRONT


def test_free_slots_are_not_selected():
    population = population_of([(10, 100), (11, 110)], slots=4)
    assert select(population, 3) == 2
    assert population.ranking[:2].tolist() == [0, 1]


def test_a_tournament_is_won_by_the_better_of_two():
    population = population_of([(13, 130), (10, 100), (12, 120), (11, 110)], slots=6)
    select(population, 4)
    state = rng()
    wins = Counter(tournament(population, 4, state) for _ in range(3200))
    # Of the 16 pairs, the best member is in 7, the next wins 5, the third 3, and the worst only against itself.
    assert [wins[slot] / 200 for slot in (1, 3, 2, 0)] == pytest.approx([7, 5, 3, 1], abs=0.4)


@pytest.mark.parametrize(
    ("members", "slots", "plan", "slot", "after"),
    [
        pytest.param([(10, 100), (20, 50)], 3, (20, 50), 1, [(10, 100), (20, 50)], id="an equal is refused"),
        pytest.param([(10, 100), (20, 50)], 3, (21, 60), 1, [(10, 100), (20, 50)], id="a worse one is refused"),
        pytest.param([(10, 100)], 2, (15, 70), 1, [(10, 100), (15, 70)], id="a new one takes a free slot"),
        pytest.param([(10, 100), (20, 50)], 3, (15, 50), 1, [(10, 100), (15, 50)], id="a better one replaces"),
        pytest.param([(10, 100), (1, 1, 2.0)], 2, (15, 70), 1, [(10, 100), (15, 70)], id="infeasible ones give way"),
        pytest.param([(10, 100), (20, 50)], 2, (15, 70), 0, [(10, 100), (20, 50)], id="there is no room"),
    ],
)
def test_an_offer(members, slots, plan, slot, after):
    instance = unlinked(3)
    population = population_of(members, slots, instance)
    assert offer(population, chromosome_of(instance, [2, 0, 1]), plan[0], float(plan[1])) == slot
    assert living(population) == after
    assert (population.orders[slot].tolist() == [2, 0, 1]) == (after != members)


def test_a_member_that_is_replaced_is_to_be_offered_and_polished_anew():
    instance = unlinked(1)
    population = population_of([(10, 100)], instance=instance)
    population.members["offered"] = True
    population.members["polished"] = True
    offer(population, chromosome_of(instance), 9, 90.0)
    assert population.members[["offered", "polished"]].tolist() == [(False, False)]
