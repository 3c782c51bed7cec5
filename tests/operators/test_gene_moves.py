"""The moves that change genes and levels, and the scopes that moves act on."""

import pytest

from decoder.scheduling.chromosome import ANY_CREW, KEEP_CREW, ONE_CREW, ROUTED_CREW
from islands.search.annealing import moves
from tests.operators.breeding import activity, after_move, instance_of, named, unlinked, walker_at, with_modes

THREE_MODES = (1, 30), (2, 20), (3, 10)


def values(instance, walker, action, scope, focus, gene):
    """All that the move can make of this gene, in all tasks."""
    return {tuple(trial.genes[gene]) for trial in after_move(instance, walker, action, scope, focus) if trial}


def levels(instance, walker, action):
    return {tuple(trial.levels) for trial in after_move(instance, walker, action, moves.TASK, 0) if trial}


def flexible(**costs):
    """Resources with levels from 0 to 8, at these costs a level."""
    resources = [
        {"id": name, "capacity": 1, "flex": {"step": 1, "up": 8, "cost": cost}} for name, cost in costs.items()
    ]
    return instance_of(resources=resources, tasks=[with_modes("a", (1, 0, dict.fromkeys(costs, 1)))])


@pytest.mark.parametrize(
    ("scope", "chosen"),
    [
        (moves.TASK, {"1"}),
        (moves.RUN, {"01", "12"}),
        (moves.ACTIVITY, {"012"}),
        (moves.SITE, {"146"}),
        (moves.PHASE, {"013", "124"}),
        (moves.PROJECT, {"01234"}),
        (moves.WINDOW, {"015", "126"}),
        (moves.FAMILY, {"01256"}),
    ],
)
def test_the_tasks_of_a_scope(scope, chosen):
    digging = {"modes": [{"duration": 1, "demand": {"digger": 1}}]}
    activities = [
        activity("dig", "xyz", project="p") | digging,  # tasks 0, 1 and 2
        activity("build", "xy", project="p"),  # 3 and 4
        activity("drain", "xy", project="q") | digging,  # 5 and 6
    ]
    resources = [{"id": "digger", "capacity": 2}]
    instance = instance_of(locations=named("xyz"), projects=named("pq"), resources=resources, activities=activities)
    walker = walker_at(instance, starts=[0, 5, 9, 2, 7, 1, 8])
    trials = after_move(instance, walker, moves.POOL, scope, 1, tries=20)
    assert {"".join(map(str, trial.genes["pool_price"].nonzero()[0])) for trial in trials} == chosen


def test_the_tasks_of_a_move_give_up_their_routes_six_times_in_ten():
    instance = unlinked(2)
    walker = walker_at(instance, crew=ROUTED_CREW)
    walker.trial.route_bounds[-1] = 1
    crews = [tuple(trial.genes["crew"]) for trial in after_move(instance, walker, moves.POOL, moves.TASK, 0, 500)]
    assert set(crews) == {(KEEP_CREW, ROUTED_CREW), (ROUTED_CREW, ROUTED_CREW)}
    assert crews.count((KEEP_CREW, ROUTED_CREW)) == pytest.approx(300, abs=35)


def test_a_group_takes_another_mode_and_a_task_with_too_few_takes_its_last():
    instance = instance_of(tasks=[with_modes("a", *THREE_MODES), with_modes("b", *THREE_MODES[:2])])
    assert values(instance, walker_at(instance), moves.MODE, moves.FAMILY, 0, "mode") == {(1, 1), (2, 1)}


def test_units_that_share_a_mode_change_it_together():
    instance = instance_of(locations=named("xy"), activities=[activity("dig", "xy", (1, 2, 3), same_mode=True)])
    walker = walker_at(instance, mode=1)
    assert values(instance, walker, moves.MODE, moves.TASK, 1, "mode") == {(0, 0), (2, 2)}
    assert values(instance, walker, moves.PACE, moves.PROJECT, 1, "mode") == {(0, 0), (2, 2)}


def test_a_change_of_pace_takes_each_task_one_mode_further_where_it_can():
    instance = instance_of(tasks=[with_modes(name, *THREE_MODES) for name in "abc"])
    walker = walker_at(instance, mode=[0, 1, 2])
    assert values(instance, walker, moves.PACE, moves.PROJECT, 0, "mode") == {(0, 0, 1), (1, 2, 2)}


def test_a_trade_speeds_up_the_focus_and_slows_down_another():
    instance = instance_of(tasks=[with_modes(name, *THREE_MODES) for name in "abc"])
    found = values(instance, walker_at(instance, mode=1), moves.TRADE, moves.TASK, 0, "mode")
    assert found == {(0, 2, 1), (0, 1, 2), (2, 1, 1)}  # The last is a trade with itself.
    assert values(instance, walker_at(instance, mode=0), moves.TRADE, moves.TASK, 0, "mode") == set()


@pytest.mark.parametrize(("crews", "choices"), [(1, {ANY_CREW}), (2, {ANY_CREW, ONE_CREW})])
def test_a_unit_looks_elsewhere_for_its_crew(crews, choices):
    instance = instance_of(locations=named("xy"), activities=[activity("dig", "xy", order="any", crews=crews)])
    found = values(instance, walker_at(instance, crew=KEEP_CREW), moves.CREW, moves.TASK, 1, "crew")
    assert found == {(KEEP_CREW, choice) for choice in choices}


@pytest.mark.parametrize(("action", "gene"), [(moves.PATIENCE, "patience"), (moves.POOL, "pool_price")])
def test_a_wait_that_is_set_is_dropped_half_the_time(action, gene):
    instance = unlinked(1)
    trials = after_move(instance, walker_at(instance, **{gene: 3}), action, moves.TASK, 0, tries=400)
    waits = [trial.genes[gene][0] for trial in trials if trial]
    assert waits.count(0) == pytest.approx(200, abs=30)
    assert 3 < max(waits) < len(instance.waits)


def test_patience_mostly_stays_within_the_time_that_the_task_is_held_back_anyway():
    instance = unlinked(1)
    walker = walker_at(instance)
    walker.delays[0] = instance.waits[4]
    waits = [trial.genes["patience"][0] for trial in after_move(instance, walker, moves.PATIENCE, moves.TASK, 0)]
    assert max(waits, key=waits.count) == 5  # the first step of the ladder that is longer
    assert sum(wait <= 5 for wait in waits) > 0.7 * len(waits)


def test_free_tasks_are_all_held_equally_long_after_their_starts():
    instance = unlinked(2)
    holds = values(instance, walker_at(instance, starts=[100, 110]), moves.HOLD, moves.PROJECT, 0, "hold")
    assert min(holds) == (101, 111)
    assert {second - first for first, second in holds} == {10}


def test_a_held_task_is_held_longer_or_shorter_or_let_go():
    instance = unlinked(1)
    holds = values(instance, walker_at(instance, starts=1000, hold=1000), moves.HOLD, moves.TASK, 0, "hold")
    assert {(0,), (999,), (1001,)} <= holds


def test_a_level_moves_by_one_or_two_within_the_demes_range():
    instance = flexible(crane=10)
    walker = walker_at(instance)
    walker.current.levels[:] = 4
    assert levels(instance, walker, moves.LEVEL) == {(2,), (3,), (5,), (6,)}
    walker.lowest_levels[:] = 4
    walker.highest_levels[:] = 5
    assert levels(instance, walker, moves.LEVEL) == {(5,)}


def test_a_trade_of_levels_spends_up_to_twice_what_it_saves():
    instance = flexible(crane=20, pump=10)
    walker = walker_at(instance)
    walker.current.levels[:] = 1, 0
    # A crane less pays for two pumps. With no pump to give up, the trade only adds the least that it can: one crane.
    assert levels(instance, walker, moves.TRADE_LEVELS) == {(0, 1), (0, 2), (0, 3), (2, 0)}
