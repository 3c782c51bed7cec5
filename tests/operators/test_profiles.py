"""A resource's free units as a list of steps, and which limits share one."""

import random

import numpy as np
import pytest

from decoder.scheduling.generation import profiles
from decoder.scheduling.generation.claims import binding_limits, list_claims, share_profiles
from decoder.scheduling.generation.profiles import CLAIM, END_OF_TIME, PROFILE, STEP
from decoder.scheduling.instance import NEVER
from tests.operators.breeding import instance_of
from tests.operators.calling import from_python
from tests.search.driving import task

first_fit = from_python(profiles.first_fit)
take_gap = from_python(profiles.take_gap)
give_back = from_python(profiles.give_back)

GUARD = 16


class Profile:
    """Of one resource, with three units."""

    def __init__(self):
        self.steps = np.zeros(200, STEP)
        self.steps[:2] = [(-NEVER, GUARD + 3), (END_OF_TIME, 0)]
        self.row = np.zeros(1, PROFILE)[0]
        self.row["guard"] = GUARD
        self.row["last"] = 1
        self.claim = np.zeros(1, CLAIM)[0]

    def find(self, units, length, ready=0):
        self.claim["demand"] = units
        begin, _ = first_fit(self.steps, self.row, self.claim, ready, ready + length, length)
        return begin

    def take(self, units, length, ready=0):
        begin = self.find(units, length, ready)
        take_gap(self.steps, self.row, self.claim, begin, begin + length)
        return begin

    def give_back(self, units, length, begin):
        self.claim["demand"] = units
        give_back(self.steps, self.row, self.claim, begin, begin + length)

    def free_from(self):
        return {time: free - GUARD for time, free in self.steps[1 : self.row["last"]].tolist()}


def test_taking_units_makes_a_step_down_and_a_step_up():
    profile = Profile()
    profile.take(2, 3, ready=4)
    assert profile.free_from() == {4: 1, 7: 3}


def test_overlapping_work_splits_the_steps():
    profile = Profile()
    profile.take(2, 3, ready=4)
    profile.take(1, 4, ready=5)
    assert profile.free_from() == {4: 1, 5: 0, 7: 2, 9: 3}


def test_work_that_follows_on_makes_no_step_of_its_own():
    profile = Profile()
    assert [profile.take(3, 2) for _ in range(3)] == [0, 2, 4]
    assert profile.free_from() == {0: 0, 6: 3}


@pytest.mark.parametrize(("units", "length", "begin"), [(1, 9, 0), (2, 4, 0), (2, 5, 7)])
def test_the_first_gap_must_be_deep_enough_and_long_enough(units, length, begin):
    profile = Profile()
    profile.take(2, 3, ready=4)
    assert profile.find(units, length) == begin


def test_a_lower_limit_keeps_units_back():
    profile = Profile()
    profile.take(1, 5)
    profile.row["reserved"] = 1
    assert profile.find(2, 1) == 5


def test_what_is_given_back_leaves_no_step():
    profile = Profile()
    profile.take(2, 3, ready=4)
    profile.take(1, 4, ready=5)
    profile.give_back(2, 3, begin=4)
    assert profile.free_from() == {5: 2, 9: 3}


@pytest.mark.parametrize("seed", range(5))
def test_a_long_profile_finds_what_counting_each_day_finds(seed):
    dice = random.Random(seed)
    profile = Profile()
    free = np.full(1000, 3)
    for _ in range(80):
        units, length, ready = dice.randint(1, 3), dice.randint(1, 6), dice.randrange(300)
        begin = next(day for day in range(ready, 1000) if free[day : day + length].min() >= units)
        assert profile.take(units, length, ready) == begin
        free[begin : begin + length] -= units


def sharing(capacities, *demands):
    """The resources of each profile, where one task has each of these demands."""
    instance = instance_of(
        resources=[{"id": name, "capacity": capacity} for name, capacity in capacities.items()],
        tasks=[task(f"t{number}", 1, demand) for number, demand in enumerate(demands)],
    )
    fields = share_profiles(binding_limits(instance), len(instance.modes))
    return [[list(capacities)[field.limit.resource] for field in own] for own in fields], fields


def test_a_limit_that_all_tasks_at_once_would_keep_has_no_profile():
    names, _ = sharing({"crew": 3, "crane": 4}, {"crew": 2, "crane": 2}, {"crew": 2, "crane": 2})
    assert names == [["crew"]]


def test_resources_share_a_profile_only_if_they_are_used_together():
    both = {"crew": 1, "crane": 1}
    names, _ = sharing({"crew": 1, "crane": 1, "pump": 1}, both, both, {"pump": 1}, {"pump": 1})
    assert names == [["crew", "crane"], ["pump"]]


def test_a_full_word_begins_another_profile():
    capacities = {f"r{number}": 1000 for number in range(7)}  # 11 bits each
    names, _ = sharing(capacities, capacities, capacities)
    assert [len(own) for own in names] == [5, 2]


def test_a_claim_holds_its_demands_side_by_side():
    _, fields = sharing({"crew": 2, "crane": 2}, {"crew": 2, "crane": 1}, {"crew": 1, "crane": 2})
    claims, bounds = list_claims(fields, 2)
    assert claims["demand"].tolist() == [0b001_010, 0b010_001]
    assert bounds.tolist() == [0, 1, 2]
