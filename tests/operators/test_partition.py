"""Splitting the grid of levels among islands."""

import pytest

from decoder.errors import InfeasibleError
from decoder.scheduling.encoding import encode
from islands.archipelago.partition import Block, lay_out
from tests.operators.small_portfolios import steps
from tests.search.driving import problem_of


def laid_out(ups, demands=({"a": 1},), islands=None, cores=1, top_only=False):
    """For one task with a mode for each demand. A resource has 1 unit at level 0, and one more a level."""
    resources = [
        {"id": name, "capacity": 1, "flex": {"step": 1, "down": 0, "up": up, "cost": 1}} for name, up in ups.items()
    ]
    modes = [{"duration": 1, "demand": demand} for demand in demands]
    return lay_out(
        encode(problem_of(resources=resources, tasks=[{"id": "t", "modes": modes}])), islands, cores, top_only
    )


def test_a_block_holds_every_mix_of_its_levels():
    block = Block((0, -1), (1, 1))
    assert block.size() == 6
    assert block.levels() == [(0, -1), (0, 0), (0, 1), (1, -1), (1, 0), (1, 1)]


def test_each_level_gets_an_island_the_highest_first():
    assert laid_out({"a": 2}) == (steps(2, 1, 0), [])


def test_spare_cores_repeat_the_levels_from_the_highest():
    assert laid_out({"a": 2}, cores=5)[0] == steps(2, 1, 0, 2, 1)


def test_by_default_many_levels_share_seven_islands():
    assert len(laid_out({"a": 20})[0]) == 7


def test_few_islands_halve_the_largest_block_across_its_longest_side():
    blocks, _ = laid_out({"a": 1, "b": 4}, islands=3)
    # First b is cut into 0 to 2 and 3 to 4, and then the larger of those again.
    assert blocks == [Block((0, 3), (1, 4)), Block((0, 2), (1, 2)), Block((0, 0), (1, 1))]


def test_where_only_the_duration_counts_all_islands_take_the_highest_level():
    assert laid_out({"a": 2}, cores=2, top_only=True)[0] == steps(2, 2)


def test_a_vast_grid_is_one_block_for_all():
    assert laid_out({"a": 22, "b": 22}, islands=2)[0] == [Block((0, 0), (22, 22))] * 2


def test_levels_too_low_for_a_task_are_left_out():
    blocks, notes = laid_out({"a": 4}, demands=[{"a": 4}, {"a": 5}])
    assert blocks == steps(4, 3)
    assert notes == ["Steps of 'a' below 3 are left out: some task has no mode that fits."]


def test_a_mix_at_which_no_mode_fits_is_left_out():
    blocks, notes = laid_out({"a": 1, "b": 1}, demands=[{"a": 2}, {"b": 2}])
    assert blocks == [Block(mix, mix) for mix in [(1, 1), (1, 0), (0, 1)]]
    assert notes == ["1 mixes of steps are left out: some task has no mode that fits."]


def test_a_task_that_fits_no_level_allowed_is_named():
    resource = {"id": "a", "capacity": 1, "flex": {"step": 1, "down": 0, "up": 1, "cost": 1}}
    problem = problem_of(resources=[resource], tasks=[{"id": "lift", "modes": [{"duration": 1, "demand": {"a": 2}}]}])
    with pytest.raises(InfeasibleError, match="'lift'"):
        lay_out(encode(problem, {"a": 0}), None, 1, top_only=False)
