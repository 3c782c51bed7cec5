"""Giving up the dear modes that gain no time."""

import numpy as np
import pytest

from decoder.scheduling.encoding import encode
from islands.search.operators.easing import Easing
from islands.search.parameters import Parameters
from islands.search.strategies import GapFillingStrategy
from tests.operators.breeding import CREW, chromosome_of, instance_of, new_deme, step, with_modes
from tests.operators.packing import FIVE_DAY_WEEK
from tests.random_dated_problems import random_dated_problem
from tests.search.driving import checked_plans, problem_of, search, task, with_free_moves


def eased(**keys):
    """The best member's modes and cost, after some steps from the shortest modes."""
    strategy = GapFillingStrategy(instance_of(**keys), Parameters(), 4)
    deme = new_deme(strategy.instance, strategy.population)
    strategy.add(deme, [chromosome_of(strategy.instance)])
    strategy.select(deme)
    for _ in range(6):
        step(Easing(strategy), deme)
    fastest = deme.best()[0]
    return deme.chromosome(fastest).genes["mode"].tolist(), deme.points()[0][1]


@pytest.mark.parametrize("keys", [{}, FIVE_DAY_WEEK])
def test_a_task_takes_the_cheapest_mode_that_its_float_has_room_for(keys):
    tasks = [with_modes("critical", (8, 50), (9, 0)), with_modes("slack", (2, 30), (7, 10), (9, 0))]
    assert eased(tasks=tasks, **keys) == ([0, 1], 60)


def test_a_task_whose_follower_waits_only_for_its_start_may_finish_later():
    tasks = [with_modes("a", (2, 30), (6, 0)), task("b", 8, after=[{"id": "a", "type": "SS"}])]
    assert eased(tasks=tasks) == ([1, 0], 0)


def test_float_that_a_crew_needs_is_not_taken():
    tasks = [with_modes("a", (2, 30, {"crew": 1}), (3, 20, {"crew": 1}), (5, 0, {"crew": 1}))]
    tasks += [task("b", 3, {"crew": 1}), task("long", 6)]
    assert eased(resources=[CREW], tasks=tasks) == ([1, 0, 0], 20)


def test_a_project_ends_no_later_though_another_is_longer():
    tasks = [with_modes("a", (2, 3), (5, 0), project="p"), task("long", 9)]
    assert eased(projects=[{"id": "p"}], tasks=tasks) == ([0, 0], 3)


def test_on_random_problems_all_that_crashing_and_easing_find_passes_the_checker():
    soon = Parameters(rule_built=8, first_epoch_tasks=2000, off=("annealing",))
    work = np.zeros(2)
    for seed in range(40):
        problem = problem_of(**with_free_moves(random_dated_problem(seed, 14)))
        if len(encode(problem).instance.tasks):
            archipelago = search(problem, 6000, islands=1, parameters=soon)
            assert len(checked_plans(problem, archipelago)) == len(archipelago.front)
            evaluations = {own.name: own.evaluations for own in archipelago.operator_stats()}
            work += np.sign([evaluations["crashing"], evaluations["easing"]])
    assert work.min() >= 15
