"""Sharing work by gain."""

from collections import Counter

import pytest
from pytest import approx

from islands.search.allocator import Allocator, Terms

RIVALS = {"a": Terms(least=0.1, usual=0.75), "b": Terms(least=0.1, usual=0.25)}


def work_done(allocator, gains, turns, rivals=RIVALS, steps=None):
    """Each rival's share of the work in so many turns. A step is 1 of work, unless `steps` says otherwise."""
    work = Counter()
    for _ in range(turns):
        name = allocator.choose(rivals)
        size = (steps or {}).get(name, 1)
        allocator.record(rivals, name, size, gains[name] * size)
        work[name] += size
    return {name: work[name] / work.total() for name in rivals}


def test_with_no_gain_each_has_its_usual_share():
    assert work_done(Allocator(), {"a": 0, "b": 0}, 400) == approx({"a": 0.75, "b": 0.25}, abs=0.01)


def test_beyond_the_least_shares_work_goes_by_the_square_of_the_gain_for_it():
    assert work_done(Allocator(), {"a": 1, "b": 3}, 1000) == approx({"a": 0.1 + 0.08, "b": 0.1 + 0.72}, abs=0.01)


def test_long_steps_get_no_more_work_than_short_ones():
    shares = work_done(Allocator(), {"a": 1, "b": 1}, 2000, steps={"b": 50})
    assert shares == approx({"a": 0.5, "b": 0.5}, abs=0.02)


def test_one_that_was_out_of_favour_comes_back_when_it_alone_gains():
    allocator = Allocator()
    assert work_done(allocator, {"a": 1, "b": 0}, 200)["b"] == approx(0.1, abs=0.01)
    work_done(allocator, {"a": 0, "b": 1}, 200)
    assert allocator.shares(RIVALS)["b"] > 0.8


def test_one_lucky_gain_does_not_keep_the_work_once_neither_gains():
    allocator = Allocator()
    work_done(allocator, {"a": 1, "b": 1000}, 20)
    work_done(allocator, {"a": 0, "b": 0}, 500)
    assert work_done(allocator, {"a": 0, "b": 0}, 500) == approx({"a": 0.75, "b": 0.25}, abs=0.05)


def test_a_gain_that_has_dried_up_does_not_outrank_for_ever_a_rival_that_has_never_gained():
    allocator = Allocator()
    work_done(allocator, {"a": 0, "b": 1}, 20)
    work_done(allocator, {"a": 0, "b": 0}, 100)
    assert work_done(allocator, {"a": 0, "b": 0}, 400) == approx({"a": 0.75, "b": 0.25}, abs=0.02)


@pytest.mark.parametrize("trial", [1, 4])
def test_a_trial_goes_first_and_is_free(trial):
    rivals = {"new": Terms(least=0, usual=0.5, trial=trial), "old": Terms(least=0, usual=0.5)}
    allocator = Allocator()
    assert work_done(allocator, {"new": 0, "old": 1}, trial, rivals) == {"new": 1, "old": 0}
    assert (allocator.accounts["new"].credit, allocator.choose(rivals)) == (0, "old")
