"""Where modes differ only in time and cost, the integer programme comes near what CP-SAT proves."""

import math
import random

import pytest

from benchmarks.peers.exact import cheapest_plan
from decoder.relaxation.crashing import crash, mode_classes
from decoder.scheduling.bounds import bounds
from decoder.scheduling.encoding import encode
from islands.search.parameters import Parameters
from tests.search.driving import checked_plans, problem_of, search
from tests.search.test_decoders import random_plans, strategies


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
def test_the_modes_keep_the_deadline_at_nearly_the_least_cost(seed):
    problem = network(seed)
    encoding = encode(problem)
    instance, outline = encoding.instance, next(random_plans(strategies(encoding)[0], seed))
    deadline = round(1.15 * bounds(instance).duration)
    modes, starts = crash(instance, mode_classes(instance), outline, deadline, math.inf)
    assert (starts + instance.modes["length"][modes]).max() <= deadline
    assert instance.modes["cost"][modes].sum() == pytest.approx(cheapest_plan(problem, deadline).cost, rel=0.005)
    assert crash(instance, mode_classes(instance), outline, bounds(instance).duration - 1, math.inf) is None


def test_the_search_uses_it():
    problem = network(0)
    exact, annealed = (search(problem, 4000, parameters=Parameters(exact_modes=on)) for on in (True, False))
    assert checked_plans(problem, exact) != checked_plans(problem, annealed)
