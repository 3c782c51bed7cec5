"""Bringing modes within the limits."""

import pytest

from decoder.scheduling.schedule import new_schedule
from islands.search.repair import repair
from tests.operators.breeding import activity, chromosome_of, instance_of, named, rng, with_modes

# From 1 to 4 at levels 0 to 3
CREW = {"id": "crew", "capacity": 1, "flex": {"step": 1, "up": 3, "cost": 1}}


def repaired(instance, modes, level=None, seed=0):
    chromosome = chromosome_of(instance, mode=modes)
    if level is not None:
        chromosome.levels[:] = level
    excess = repair(instance, chromosome, new_schedule(instance), rng(seed))
    return chromosome.genes["mode"].tolist(), excess


def with_crews(*crews):
    """One task whose modes, from the shortest, need so many."""
    modes = [(days + 1, 10 - days, {"crew": crew}) for days, crew in enumerate(crews)]
    return instance_of(resources=[CREW], tasks=[with_modes("a", *modes)])


def with_steel(stock):
    """Three tasks that use 5 of steel in their short modes, and 2 in their long ones."""
    steel = {"id": "steel", "capacity": stock, "renewable": False}
    tasks = [with_modes(name, (1, 0, {"steel": 5}), (2, 0, {"steel": 2})) for name in "abc"]
    return instance_of(resources=[steel], tasks=tasks)


@pytest.mark.parametrize(("level", "mode"), [(3, 0), (2, 1), (1, 2), (0, 3)])
def test_a_task_takes_the_nearest_mode_that_fits_its_level(level, mode):
    assert repaired(with_crews(4, 3, 2, 1), [0], level) == ([mode], 0)


def test_of_two_modes_that_are_as_near_it_takes_the_longer():
    assert repaired(with_crews(1, 4, 1), [1], level=0) == ([2], 0)


def test_a_task_that_no_mode_fits_counts_as_an_excess_of_one():
    assert repaired(with_crews(4, 3), [1], level=0) == ([0], 1)


def test_units_that_share_a_mode_take_that_of_the_first():
    instance = instance_of(locations=named("xyz"), activities=[activity("dig", "xyz", (1, 2, 3), same_mode=True)])
    assert repaired(instance, [1, 0, 2]) == ([1, 1, 1], 0)


@pytest.mark.parametrize(("stock", "long_modes"), [(15, 0), (14, 1), (9, 2), (6, 3)])
def test_just_enough_tasks_change_mode_to_keep_within_a_stock(stock, long_modes):
    for seed in range(5):
        modes, excess = repaired(with_steel(stock), [0, 0, 0], seed=seed)
        assert (sum(modes), excess) == (long_modes, 0)


def test_the_excess_that_is_left_is_a_share_of_the_stock():
    instance = with_steel(6)
    instance.resources["capacity"] = 4
    excesses = [repaired(instance, [0, 0, 0], seed=seed)[1] for seed in range(20)]
    # At best 6 are used. A step uphill may be the last, but that is rare.
    assert min(excesses) == (6 - 4) / (4 + 1)
    assert excesses.count(min(excesses)) >= 12


def test_a_stock_is_never_saved_by_a_mode_that_does_not_fit():
    steel = {"id": "steel", "capacity": 6, "renewable": False}
    modes = (1, 0, {"steel": 4, "crew": 1}), (2, 0, {"steel": 1, "crew": 4})
    instance = instance_of(resources=[CREW, steel], tasks=[with_modes(name, *modes) for name in "abc"])
    assert repaired(instance, [0, 0, 0], level=0) == ([0, 0, 0], (12 - 6) / (6 + 1))
