"""The peers' plans reach these tests only through the checker, so getting one at all shows that it is feasible."""

import random

import pytest

import decoder
from benchmarks.comparison import cheapest_within
from benchmarks.peers.exact import cheapest_plan, shortest_plan, true_front
from benchmarks.peers.nsga2 import evolve
from benchmarks.peers.plain_decoder import PlainDecoder
from benchmarks.peers.tables import Tables
from decoder import Problem
from decoder.errors import InfeasibleError
from tests.random_problems import random_problem


def test_the_four_bridges_cost_8120_and_need_13_days():
    problem = decoder.read("example:four-bridges")
    assert true_front(problem) == [(13, 8120)]
    assert decoder.check(problem, cheapest_plan(problem, 20, 30)).cost == 8120
    assert shortest_plan(problem).duration == 13
    with pytest.raises(InfeasibleError):
        cheapest_plan(problem, 12, 30)


def test_pymoo_finds_the_published_plan():
    evolved = evolve(decoder.read("example:four-bridges"), seconds=0, seed=1)
    assert [(plan.duration, plan.cost) for plan in evolved.plans] == [(13, 8220)]


def test_a_later_plan_can_be_the_cheaper():
    """Starting with the other project would save a day, but cost a bonus that is larger than the penalty."""
    modes = [{"duration": 2, "demand": {"crew": 1}}]
    problem = Problem.model_validate(
        {
            "indirect_cost": 1,
            "resources": [{"id": "crew", "capacity": 1}],
            "projects": [{"id": "p", "release": 1, "due": 3.5, "late_cost": 2, "early_bonus": 100}],
            "tasks": [{"id": "a", "project": "p", "modes": modes}, {"id": "b", "modes": modes}],
        }
    )
    assert true_front(problem) == [(4, 4 + 0.5 * 2), (5, 5 - 0.5 * 100)]


def decoded_plans(problem, count):
    tables, draw = Tables(problem), random.Random(1)
    plain = PlainDecoder(tables)
    decoded = [plain.decode([draw.random() for _ in range(plain.genes)]) for _ in range(count)]
    return [(one, tables.plan(one.steps, one.modes, one.starts, one.routes)) for one in decoded if not one.violation]


def test_the_plain_decoder_and_the_checker_agree():
    pairs = [pair for seed in range(300) for pair in decoded_plans(Problem.model_validate(random_problem(seed, 12)), 3)]
    assert len(pairs) > 400
    for decoded, plan in pairs:
        assert (decoded.duration, decoded.cost) == pytest.approx((plan.duration, plan.cost), rel=0, abs=0.0051)


@pytest.mark.parametrize("seed", range(60))
def test_nothing_beats_the_true_front(seed):
    problem = Problem.model_validate(random_problem(seed, 5))
    front = true_front(problem)
    assert front[0][0] == shortest_plan(problem).duration
    for _, plan in decoded_plans(problem, 40):
        assert cheapest_within(front, plan.duration) <= plan.cost + 0.011
