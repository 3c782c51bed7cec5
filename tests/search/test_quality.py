"""Whole searches of each shape, at fixed evaluations, against a known best. All the cases are synthetic."""

import random

import pytest

import decoder
from benchmarks.comparison import reference_front, standing, workdays
from benchmarks.joined import front_apart, joined_portfolio
from benchmarks.peers import milp
from benchmarks.portfolios import portfolio
from tests.operators.packing import FIVE_DAY_WEEK
from tests.search.driving import checked_plans, points, problem_of, search, task, with_free_moves, without

LENGTH = 200  # days, of the shortest plan of a tiling


def tiling(seed, resources, units, pieces):
    """Tasks that fill each resource's `units` for LENGTH days without a gap, so that no plan is shorter.

    Each follows one that ends before it there, so the links allow that plan and do not give it away.
    """
    dice = random.Random(seed)
    tiles = [(f"r{number}", 0, LENGTH, units) for number in range(resources)]
    while len(tiles) < pieces:
        (tile,) = dice.choices(tiles, [(days - 1) * demand for _, _, days, demand in tiles])
        resource, start, days, demand = tile
        tiles.remove(tile)
        if demand > 1 and dice.random() < 0.3:
            part = dice.randrange(1, demand)
            tiles += [(resource, start, days, part), (resource, start, days, demand - part)]
        else:
            part = dice.randrange(1, days)
            tiles += [(resource, start, part, demand), (resource, start + part, days - part, demand)]
    dice.shuffle(tiles)
    tasks = []
    for number, (resource, start, days, demand) in enumerate(tiles):
        earlier = [f"t{other}" for other, tile in enumerate(tiles) if start - 15 <= tile[1] + tile[2] <= start]
        tasks.append(task(f"t{number}", days, {resource: demand}, after=dice.sample(earlier, min(1, len(earlier)))))
    return {"resources": [{"id": f"r{number}", "capacity": units} for number in range(resources)], "tasks": tasks}


def with_overtime(seed, size):
    """A network of overlapping tasks, each of which can be a fifth or two fifths shorter at a price."""
    dice = random.Random(seed)
    tasks = []
    for number in range(size):
        days = dice.choice([5, 10, 10, 15, 30, 60])
        rate = dice.randint(20, 60) * days
        modes = [{"duration": days * (5 - step) // 5, "cost": rate * step * step} for step in range(3)]
        earlier = dice.sample(range(max(0, number - 40), number), min(number, 2))
        links = [{"id": f"t{other}", "type": dice.choice(["FS", "FS", "SS", "FF"]), "lag": 1} for other in earlier]
        tasks.append({"id": f"t{number}", "modes": modes, "after": links})
    return {"tasks": tasks}


def test_a_network_of_crews_ends_near_its_shortest():
    assert points(problem_of(**tiling(1, resources=3, units=8, pieces=150)), 30_000)[0][0] <= 1.03 * LENGTH


def test_a_shop_of_single_machines_ends_near_its_shortest():
    assert points(problem_of(**tiling(1, resources=20, units=1, pieces=400)), 20_000)[0][0] <= 1.03 * LENGTH


def test_the_fleet_for_a_deadline_is_near_the_smallest():
    data = tiling(1, resources=2, units=20, pieces=150)
    data["resources"] = [own | {"flex": {"step": 1, "up": 20, "cost": 1}} for own in data["resources"]]
    problem = problem_of(**data)
    in_time = [plan for plan in checked_plans(problem, search(problem, 120_000)) if plan.duration <= 1.05 * LENGTH]
    assert sum(in_time[-1].steps.values()) <= 1  # The smallest takes no step.


def test_finishing_sooner_costs_little_more_than_highs_proves():
    problem = problem_of(**with_overtime(1, 400), **FIVE_DAY_WEEK)
    front = points(problem, 100_000)
    for share in (0.9, 0.8):
        deadline = share * front[-1][0]
        cost = min(cost for duration, cost in front if duration <= deadline)
        assert cost <= 1.02 * milp.best_plan(problem, deadline, 600).cost


def test_a_portfolio_whose_crews_travel_is_near_its_reference():
    fastest, cost = standing(points(decoder.read("example:portfolio-120"), 240_000), reference_front("portfolio-120"))
    assert (fastest <= 1.03, cost <= 1.03) == (True, True), (fastest, cost)


def test_firms_with_one_fleet_do_nearly_as_well_as_they_do_apart_in_far_more_time():
    fastest, cost = standing(points(problem_of(**joined_portfolio("joined-600")), 60_000), front_apart("joined-600"))
    assert (fastest <= 1.03, cost <= 1.03) == (True, True), (fastest, cost)


def test_a_portfolio_with_free_moves_is_searched_in_parts_and_crashed():
    archipelago = search(problem_of(**with_free_moves(joined_portfolio("joined-600"))), 15_000)
    plans = {own.name: own.plans for own in archipelago.operator_stats()}
    assert plans["parts"] > 100
    assert plans["crashing"] > 5


def with_modes_and_a_crew(seed):
    data = with_overtime(seed, 100)
    for own in data["tasks"]:
        own["modes"] = [mode | {"demand": {"crew": 1}} for mode in own["modes"]]
    return data | {"resources": [{"id": "crew", "capacity": 9}]}


def with_travel(seed):
    """Only what goes by working time has a price, so that a calendar changes no cost."""
    data = without(portfolio(60, seed), {"indirect_cost", "late_cost", "early_bonus", "flex", "release", "due"})
    return data | {"activities": [own | {"kind": "block"} for own in data["activities"]], "steps_per_day": 480}


SHAPES = {
    "crews": lambda: tiling(2, resources=2, units=6, pieces=60),
    "machines": lambda: tiling(2, resources=6, units=1, pieces=80),
    "overtime": lambda: with_modes_and_a_crew(2),
    "travel": lambda: with_travel(2),
}


def on_a_calendar(data):
    return without(data, {"steps_per_day"}) | FIVE_DAY_WEEK, workdays


def with_a_finished_task(data):
    progress = {"as_of": 1, "progress": [{"task": "survey", "start": 0, "finish": 1}]}
    return data | progress | {"tasks": [*data.get("tasks", []), task("survey")]}, lambda days: days - 1


def with_a_harmless_absence(data):
    first, *others = data["resources"]
    return data | {"resources": [first | {"away": [{"from": 5000, "to": 5010, "units": 1}]}, *others]}, float


def outcome(data, in_plain_days=float):
    """Why each operator is off, and the front."""
    problem = problem_of(**data)
    archipelago = search(problem, 20_000)
    front = [(in_plain_days(plan.duration), 1 + plan.cost) for plan in checked_plans(problem, archipelago)]
    return {own.name: own.off for own in archipelago.operator_stats()}, front


@pytest.mark.parametrize("shape", SHAPES)
def test_a_calendar_a_finished_task_or_a_harmless_absence_changes_no_operator_and_hardly_the_front(shape):
    plain_reasons, plain_front = outcome(SHAPES[shape]())
    for vary in (on_a_calendar, with_a_finished_task, with_a_harmless_absence):
        reasons, front = outcome(*vary(SHAPES[shape]()))
        assert reasons == plain_reasons, vary.__name__
        assert standing(front, plain_front) == pytest.approx((1, 1), abs=0.04), vary.__name__
