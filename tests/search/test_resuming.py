"""Annealing decodes only from the first task that a move changed. That must give just what a whole decoding does."""

import pytest

from benchmarks.portfolios import dated, portfolio
from decoder.scheduling.encoding import encode
from decoder.scheduling.generation.resuming import new_decoded
from decoder.scheduling.schedule import copy_of
from decoder.scheduling.travel import with_trip_table
from islands.search.operators.annealing import Annealing
from islands.search.operators.rules import Rules
from islands.search.parameters import Parameters
from islands.search.strategies import RoutingStrategy
from tests.operators.breeding import new_deme, step
from tests.random_dated_problems import random_dated_problem
from tests.random_problems import random_problem
from tests.search.driving import problem_of, without

PROBLEMS = {
    "plain": lambda seed: random_problem(seed, 36),
    "with progress": lambda seed: without(random_dated_problem(seed, 36), {"away", "at", "off_hire", "max_lag"}),
    "portfolio": lambda seed: portfolio(60, seed),
    "dated portfolio": lambda seed: dated(portfolio(60, seed)),
}


@pytest.mark.parametrize("family", PROBLEMS)
def test_all_that_a_walk_finds_is_worth_exactly_what_it_decodes_to(family):
    compared = 0
    for seed in range(6 if "portfolio" in family else 40):
        instance = with_trip_table(encode(problem_of(**PROBLEMS[family](seed))).instance)
        strategy = RoutingStrategy(instance, Parameters(rule_built=4, shortest_walk=0), 30)
        if not len(new_decoded(instance).order):
            continue
        deme = new_deme(instance, strategy.population, seed, evaluations=1200)
        rules, annealing = Rules(strategy), Annealing(strategy)
        deme.load(None)
        strategy.prepare(deme)
        while deme.left():
            step(rules if rules.is_ready(deme) else annealing, deme)
            for slot in deme.best():
                member, totals = deme.population.members[slot], strategy.decode(deme.chromosome(slot)).totals[0]
                assert (member["duration"], member["cost"]) == (totals["duration"], totals["cost"]), seed
                compared += 1
            if deme.best().size and deme.random.random() < 0.2:  # so that some walks follow a plan's routes
                strategy.adopt(deme, copy_of(strategy.decode(deme.chromosome(deme.best()[-1]))))
    assert compared > 300
