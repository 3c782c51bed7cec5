"""The cases of Zou and Zhou."""

from pathlib import Path

import pytest

import decoder
from tests.search.driving import checked_plans, points, search

PUBLISHED = Path(__file__).parents[2] / "examples" / "four-bridges.published-plan.json"


@pytest.fixture(scope="module")
def four_bridges():
    return decoder.read("example:four-bridges")


def test_paper_gives_the_published_transfer_table(four_bridges):
    (plan,) = checked_plans(four_bridges, search(four_bridges, method="paper"))
    published = decoder.Plan.read(PUBLISHED)
    assert (plan.duration, plan.cost) == (13, 8220)
    assert set(plan.tasks) == set(published.tasks)
    assert set(plan.transfers) == set(published.transfers)


def test_adjacent_takes_a_day_longer(four_bridges):
    assert [duration for duration, _ in points(four_bridges, method="adjacent")] == [14]


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_best_finds_the_optimum(four_bridges, seed):
    assert points(four_bridges, seed=seed) == [(13, 8120)]


def test_best_is_well_ahead_of_paper_on_the_concrete_bridge():
    bridge = decoder.read("example:bridge")
    best, paper = (points(bridge, 60_000, method=method, islands=7) for method in ("best", "paper"))
    for duration, cost in paper:
        assert min(ours for days, ours in best if days <= duration) < 0.95 * cost
