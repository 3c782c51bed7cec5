"""Which moves a problem gets, and how their odds follow their gains."""

from collections import Counter

import numpy as np
import pytest

from islands.search.annealing import moves
from islands.search.annealing.moves import MOVE, moves_for
from islands.search.parameters import Parameters
from tests.operators.breeding import CREW, activity, instance_of, named, rng, with_modes
from tests.operators.calling import from_python
from tests.search.driving import task

set_odds = from_python(moves.set_odds)
update_weights = from_python(moves.update_weights)
draw_move = from_python(moves.draw_move)

FLEX = {"capacity": 1, "flex": {"step": 1, "up": 1, "cost": 1}}
ON_CREWS = {moves.CREW, moves.PATIENCE, moves.POOL}


def table(**columns):
    rows = np.zeros(3, MOVE)
    rows["action"] = range(3)
    rows["allowed"] = True
    for name, values in columns.items():
        rows[name] = values
    return rows


def test_the_odds_are_shares_of_the_weights_plus_an_even_share():
    rows = table(weight=[3, 0, 1], tries=5, gain=7)
    set_odds(rows, 0.3)
    assert np.diff(rows["odds"], prepend=0) == pytest.approx([0.75 + 0.1, 0.1, 0.25 + 0.1])
    assert rows[["tries", "gain"]].tolist() == [(0, 0)] * 3


def test_a_move_that_is_not_allowed_has_no_odds():
    rows = table(weight=[9, 3, 1], allowed=[False, True, True])
    set_odds(rows, 0.3)
    assert np.diff(rows["odds"], prepend=0) == pytest.approx([0, 0.75 + 0.15, 0.25 + 0.15])


def test_moves_are_drawn_by_their_odds():
    rows = table(odds=[1.5, 1.5, 2])
    state = rng()
    drawn = Counter(int(draw_move(rows, state)["action"]) for _ in range(1000))
    assert drawn == pytest.approx({0: 750, 2: 250}, abs=40)


def test_a_weight_moves_toward_the_relative_gain_of_a_try():
    rows = table(weight=1, tries=[10, 30, 0], gain=[60, 20, 0])
    update_weights(rows, 10.0)
    # The mean try gained 2. The first move's gained 3 times that and go half way; the second's a third, and go 3/4.
    assert rows["weight"] == pytest.approx([2, 0.5, 1])


def test_weights_stay_when_no_move_gained():
    rows = table(weight=[1, 2, 3], tries=10)
    update_weights(rows, 10.0)
    assert rows["weight"].tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("keys", "added"),
    [
        ({"tasks": [task("a")]}, set()),
        ({"tasks": [with_modes("a", (1, 2), (2, 1))]}, {moves.MODE, moves.PACE, moves.TRADE}),
        ({"resources": [CREW], "tasks": [task("a", 1, {"crew": 1})]}, ON_CREWS),
        ({"resources": [CREW | {"rate": 1}], "tasks": [task("a", 1, {"crew": 1})]}, ON_CREWS | {moves.HOLD}),
        ({"resources": [CREW | FLEX], "tasks": [task("a", 1, {"crew": 1})]}, ON_CREWS | {moves.LEVEL}),
        (
            {"resources": [CREW | FLEX, {"id": "pump"} | FLEX], "tasks": [task("a", 1, {"crew": 1, "pump": 1})]},
            ON_CREWS | {moves.LEVEL, moves.TRADE_LEVELS},
        ),
        ({"tasks": [task("a"), task("b", after=[{"id": "a", "max_lag": 1}])]}, {moves.OVERTAKE}),
        (
            {"projects": named("pq"), "tasks": [task("a", project="p"), task("b", project="q")]},
            {moves.REORDER_PROJECTS},
        ),
        (
            {"locations": named("xy"), "activities": [activity("dig", "xy", order="any")]},
            {moves.SWAP_SITES, moves.INSERT_SITE, moves.FOLLOW_LINKS},
        ),
    ],
)
def test_a_problem_gets_the_moves_that_can_change_its_plans(keys, added):
    actions = set(moves_for(instance_of(**keys), Parameters(), fills_gaps=False)["action"])
    assert actions == {moves.GATHER, moves.SHIFT, moves.LEAPFROG, moves.SORT} | added
