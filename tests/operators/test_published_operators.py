"""Zou and Zhou's operators, in which a chromosome holds a priority for each task."""

import numpy as np
import pytest

from decoder.scheduling.ordering import new_scratch
from islands.search import published
from islands.search.nsga2 import select
from islands.search.parameters import Parameters
from islands.search.strategies import PublishedStrategy
from tests.operators.breeding import chromosome_of, instance_of, population_of, rng, unlinked, with_modes
from tests.operators.calling import from_python
from tests.search.driving import task

cross = from_python(published.cross)
mutate = from_python(published.mutate)


def listed(instance, priorities):
    order = np.zeros(len(priorities), "i4")
    published.list_by_priority(instance, np.array(priorities, "i4"), order, new_scratch(instance))
    return order.tolist()


def test_tasks_are_listed_from_the_highest_priority():
    assert listed(unlinked(8), [3, 7, 0, 5, 1, 6, 2, 4]) == [1, 5, 3, 7, 0, 6, 4, 2]


def test_a_task_of_high_priority_waits_for_all_its_predecessors():
    instance = instance_of(tasks=[task("a"), task("b"), task("c", after=["a", "b"]), task("d"), task("e")])
    assert listed(instance, [3, 1, 4, 2, 0]) == [0, 3, 1, 2, 4]


def test_a_list_becomes_priorities_and_the_same_list_again():
    instance = unlinked(4)
    strategy = PublishedStrategy(instance, Parameters(), adjacent=False)
    member = strategy.immigrant(chromosome_of(instance, [1, 2, 3, 0]))
    assert member.order.tolist() == [0, 3, 2, 1]
    assert strategy.emigrant(member).order.tolist() == [1, 2, 3, 0]


def test_a_child_has_its_fathers_modes_from_some_task_on_and_up_to_five_of_his_priorities():
    instance = unlinked(20)
    father = chromosome_of(instance, np.roll(range(20), 7), mode=1)
    cuts = set()
    inherited = set()
    for seed in range(200):
        child = chromosome_of(instance)
        cross(child, father, np.zeros(20, "i4"), rng(seed))
        modes = child.genes["mode"].tolist()
        assert modes == sorted(modes)
        assert sorted(child.order) == list(range(20))
        cuts.add(modes.index(1))
        inherited.add(int((child.order == father.order).sum()))
    assert cuts == set(range(20))
    assert max(inherited) == 5


def test_the_rates_of_mutation():
    crew = {"id": "crew", "capacity": 1, "flex": {"step": 1, "up": 5, "cost": 1}}
    tasks = [with_modes(name, (1, 2, {"crew": 1}), (2, 1)) for name in "abcd"]
    instance = instance_of(resources=[crew], tasks=tasks)
    children = [chromosome_of(instance) for _ in range(1000)]
    state = rng()
    for child in children:
        mutate(instance, child, np.array([[1], [3]]), state)
    assert sum(child.genes["mode"].sum() for child in children) == pytest.approx(500, abs=45)
    # One swap in four is of a task with itself.
    assert sum(child.order.tolist() != [0, 1, 2, 3] for child in children) == pytest.approx(375, abs=45)
    new_levels = [child.levels[0] for child in children if child.levels[0] != 5]
    assert len(new_levels) == pytest.approx(100, abs=30)
    assert set(new_levels) == {1, 2, 3}


def test_nine_children_in_ten_are_crossed_and_both_parents_win_a_tournament():
    instance = unlinked(50)
    population = population_of([(20, 200), (10, 100)], 802, instance)
    population.orders[:2] = range(50)
    population.genes["patience"][1] = 1  # No operator changes this gene, so it marks the better member's.
    select(population, 2)
    slots = np.arange(2, 802, dtype="i4")
    published.breed(instance, population, np.zeros((2, 0), "i8"), 2, slots, new_scratch(instance), rng())
    first, last = population.genes["patience"][2:, [0, -1]].T
    assert (first.mean(), last.mean()) == pytest.approx((3 / 4, 3 / 4), abs=0.05)
    assert (first != last).mean() == pytest.approx(0.9 * 2 * 3 / 4 * 1 / 4, abs=0.05)
