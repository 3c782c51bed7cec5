"""Where modes differ only in time and cost, crashing finds what CP-SAT proves."""

import random

import pytest

from benchmarks.comparison import standing
from benchmarks.peers.exact import cheapest_plan
from decoder.scheduling.bounds import bounds
from decoder.scheduling.encoding import encode
from islands.search.parameters import Parameters
from tests.search.driving import points, problem_of


def network(seed, size=30):
    dice, tasks = random.Random(seed), []
    for number in range(size):
        days, cost, modes = dice.randint(12, 20), dice.randint(10, 50), []
        for _ in range(4):
            modes.append({"duration": days, "cost": cost})
            days, cost = days - dice.randint(1, 3), cost + dice.randint(5, 40)
        earlier = dice.sample(range(max(0, number - 8), number), min(number, 2))
        tasks.append({"id": f"t{number}", "after": [f"t{other}" for other in earlier], "modes": modes})
    return problem_of(tasks=tasks)


@pytest.mark.parametrize("seed", range(3))
def test_the_modes_keep_a_deadline_at_the_least_cost(seed):
    problem = network(seed)
    deadline = round(1.15 * bounds(encode(problem).instance).duration)
    cost = min(cost for duration, cost in points(problem, 300_000) if duration <= deadline)
    assert cost == cheapest_plan(problem, deadline).cost


def test_it_gives_a_cheaper_front_than_annealing_does_with_the_same_work():
    problem = network(0, size=400)
    crashed, annealed = (points(problem, 10_000, parameters=Parameters(off=off)) for off in ((), ("crashing",)))
    assert standing(crashed, annealed).cost < 0.98
