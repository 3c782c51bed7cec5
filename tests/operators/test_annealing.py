"""The value of a plan, acceptance, cooling, the critical chain, and a walk from end to end."""

import math

import numpy as np
import pytest

from decoder.scheduling.chromosome import from_bytes, to_bytes
from decoder.scheduling.schedule import new_schedule
from islands.search.annealing import critical_chain, moves
from islands.search.annealing import walk as annealing
from islands.search.annealing.walk import Objective
from islands.search.annealing.walk_choice import COST, FEASIBILITY
from islands.search.deme import Walk
from islands.search.operators.annealing import GENERAL, Annealing, temperature_after
from tests.operators.breeding import (
    CREW,
    chromosome_of,
    instance_of,
    named,
    rng,
    routing,
    step,
    unlinked,
    walker_at,
    with_modes,
)
from tests.operators.calling import from_python
from tests.search.driving import task

value_of = from_python(annealing.value_of)
is_accepted = from_python(annealing.is_accepted)
draw_focus = from_python(annealing.draw_focus)
find_critical_chain = from_python(critical_chain.find_critical_chain)

# Three tasks in a row. A day less costs 1 on the first, 5 on the second and 9 on the third.
CHAIN = [
    with_modes("a", (1, 11), (2, 10)),
    with_modes("b", (1, 15), (2, 10), after=["a"]),
    with_modes("c", (1, 19), (2, 10), after=["b"]),
]


def walk_of(start=b"", time_price=0.0, temperature=0.0, length=200, goal=COST, deadline=99):
    objective = Objective(deadline, time_price, 0.0, 100.0, 0.0)
    return Walk(objective, temperature, 1.0, length, goal, GENERAL, start, start)


def walking(tasks, resources=(), **walk):
    """The operator, and a deme whose one member has the longest modes, at the start of a walk from that."""
    instance = instance_of(tasks=tasks, resources=list(resources))
    start = chromosome_of(instance, mode=1)
    strategy, deme = routing(instance, [start], rule_built=0)
    deme.experience.seeded = True
    deme.experience.walk = walk_of(to_bytes(start), **walk)
    return Annealing(strategy), deme, deme.experience.walk


def finish(operator, deme):
    while deme.experience.walk:
        step(operator, deme)


@pytest.mark.parametrize(
    ("objective", "value"),
    [
        (Objective(20, 0.0, 0.0, 0.0, 0.0), 1000),
        (Objective(20, 3.0, 0.0, 0.0, 0.0), 1000 + 3 * 30),
        (Objective(20, 0.0, 4.0, 0.0, 0.0), 1000 + 4 * (10 + (10 + 5)) / 2),  # the plan's overrun, and the projects'
        (Objective(40, 0.0, 4.0, 0.0, 0.0), 1000),
        (Objective(20, 0.0, 0.0, 50.0, 0.0), 1000 + 50 * 2),
        (Objective(20, 0.0, 0.0, 0.0, 0.25), 1000 - 200 / 4),
    ],
)
def test_the_value_of_a_plan(objective, value):
    schedule = new_schedule(instance_of(projects=named("pq"), tasks=[task("a", project="p"), task("b", project="q")]))
    schedule.spans["last"] = 0, 30, 25
    schedule.totals[["duration", "cost", "lateness", "violation"]] = 30, 1000, 200, 2
    assert value_of(schedule, objective) == value


@pytest.mark.parametrize(
    ("worse_by", "temperature", "chance"),
    [(-1, 0, 1), (0, 0, 1), (0.01, 0, 0), (5, 5, math.exp(-1)), (10, 5, math.exp(-2)), (math.inf, 5, 0)],
)
def test_the_chance_of_accepting_a_plan(worse_by, temperature, chance):
    state = rng()
    accepted = sum(is_accepted(100.0 + worse_by, 100.0, float(temperature), state) for _ in range(2000))
    assert accepted == pytest.approx(2000 * chance, rel=0.1 if 0 < chance < 1 else 0)


def test_a_walk_cools_to_about_a_third_at_three_quarters_of_its_length_and_then_to_nothing():
    walk = walk_of(temperature=100.0, length=80)
    assert [temperature_after(walk, done) for done in (0, 30, 60, 70, 80)] == pytest.approx([100, 67.5, 35, 17.5, 0])


def chain_of(tasks, deadline):
    instance = instance_of(resources=[CREW | {"rate": 1}], tasks=tasks)
    strategy, _ = routing(instance)
    walker = walker_at(instance)
    find_critical_chain(instance, walker, strategy.decode(walker.current), deadline, rng())
    return walker.critical[: walker.state["critical_count"][0]].tolist()


def test_the_critical_chain_runs_back_from_the_last_task_by_links_and_resources():
    tasks = [task("a", 3, {"crew": 1}), task("b", 2, {"crew": 1}), task("c", 4), task("d", 1, after=["b", "c"])]
    assert chain_of(tasks, deadline=5) == [3, 1, 0]
    assert chain_of(tasks, deadline=6) == []


def test_the_critical_chain_ends_at_a_task_that_waits_for_its_own_date():
    assert chain_of([task("a", 1), task("b", 1, after=["a"], not_before=5)], deadline=0) == [1]


def test_a_missed_deadline_comes_before_the_duration():
    tasks = [task("a", 3, {"crew": 1}), task("b", 2, {"crew": 1}, deadline=4), task("c", 9)]
    assert chain_of(tasks, deadline=0) == [1, 0]


def test_a_share_of_the_moves_centre_on_the_critical_chain():
    walker = walker_at(unlinked(10))
    walker.critical[0] = 7
    walker.state[["critical_count", "critical_focus"]] = 1, 0.4
    state = rng()
    focuses = [draw_focus(walker, moves.MODE, state) for _ in range(1000)]
    assert focuses.count(7) == pytest.approx(400 + 600 / 10, abs=45)


def test_patience_is_changed_only_for_a_task_that_looks_beyond_its_crew():
    walker = walker_at(unlinked(2))
    walker.searched[1] = True
    state = rng()
    assert {draw_focus(walker, moves.PATIENCE, state) for _ in range(30)} == {1}


@pytest.mark.parametrize(("price", "modes", "value"), [(3.0, [0, 1, 1], 31 + 3 * 5), (7.0, [0, 0, 1], 36 + 7 * 4)])
def test_a_walk_buys_the_days_that_cost_less_than_their_price(price, modes, value):
    operator, deme, walk = walking(CHAIN, time_price=price)
    finish(operator, deme)
    assert from_bytes(operator.strategy.instance, walk.best).genes["mode"].tolist() == modes
    assert (walk.first_value, walk.best_value) == (30 + price * 6, value)
    assert deme.spent == 1 + 200 + 1  # the parent, the walk and its child


def test_a_hot_walk_gives_the_population_all_the_front_that_it_passes():
    operator, deme, walk = walking(CHAIN, temperature=50.0, length=400)
    finish(operator, deme)
    assert deme.population.members[deme.best()][["duration", "cost"]].tolist() == [(3, 45), (4, 36), (5, 31), (6, 30)]
    assert walk.best_value == 30


def test_a_move_is_credited_with_what_it_gains():
    operator, deme, walk = walking(CHAIN, time_price=20.0)
    operator.run(deme)
    # With no temperature every step is downhill, so the gains add up to that of the walk.
    assert operator._moves["gain"].sum() == walk.first_value - walk.best_value == (30 + 20 * 6) - (45 + 20 * 3)
    assert operator._moves["action"][np.argmax(deme.experience.merits)] in (moves.MODE, moves.PACE, moves.TRADE)


def test_a_change_that_is_refused_is_taken_back():
    # The project with the dearest lateness goes first, so any other list is worse.
    projects = [{"id": name, "due": 0, "late_cost": cost} for name, cost in zip("abc", (9, 5, 1), strict=True)]
    tasks = [with_modes(name, (1, 0, {"crew": 1}), project=name) for name in "abc"]
    instance = instance_of(resources=[CREW], projects=projects, tasks=tasks)
    start = chromosome_of(instance)
    strategy, deme = routing(instance, [start], rule_built=0)
    operator = Annealing(strategy)
    for _ in range(10):
        deme.experience.walk = walk_of(to_bytes(start), length=8)
        finish(operator, deme)
        assert operator.walker.trial.order.tolist() == operator.walker.positions.tolist() == [0, 1, 2]


def test_a_walk_repairs_modes_that_use_too_much_of_a_stock():
    steel = {"id": "steel", "capacity": 1, "renewable": False}
    modes = (1, 11, {"steel": 1}), (2, 10)
    tasks = [with_modes("a", *modes), with_modes("b", *modes, after=["a"])]
    operator, deme, walk = walking(tasks, [steel], time_price=20.0, length=60)
    finish(operator, deme)
    assert walk.best_value == 21 + 20 * 3  # There is steel for only one short mode.


def test_a_walk_knows_the_times_and_the_critical_chain_of_its_plan():
    operator, deme, _ = walking(CHAIN, length=20, deadline=5)
    finish(operator, deme)
    assert operator.walker.edges.tolist() == [0, 2, 2, 4, 4, 6]
    assert operator.walker.critical.tolist() == [2, 1, 0]


def test_a_walks_child_is_its_best_chromosome_and_not_its_last():
    operator, deme, walk = walking(CHAIN, time_price=20.0)
    walk.best = to_bytes(chromosome_of(operator.strategy.instance, mode=0))
    walk.done = walk.length
    finish(operator, deme)
    assert deme.population.members["duration"][deme.best()].tolist() == [3, 6]


def test_a_walk_keeps_the_best_of_its_earlier_stretches():
    operator, deme, walk = walking(CHAIN, length=20)
    best = walk.best = to_bytes(chromosome_of(operator.strategy.instance, mode=0))
    walk.best_value = 1.0
    finish(operator, deme)
    assert (walk.best, walk.best_value) == (best, 1.0)


def test_a_walk_for_feasibility_ends_once_there_is_a_feasible_member():
    operator, deme, walk = walking(CHAIN, goal=FEASIBILITY)
    finish(operator, deme)
    assert walk.done == 0
