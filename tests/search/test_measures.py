"""Small problems with measures, against the fronts that CP-SAT proves for each set of them."""

import copy
from itertools import combinations

import numpy as np
import pytest

from benchmarks.comparison import cheapest_within, undominated
from benchmarks.peers.exact import cheapest_plan, shortest_plan, true_front
from decoder.errors import InfeasibleError, InputError
from decoder.model.finish import finish_of
from decoder.relaxation.refinement import cost_bound
from decoder.relaxation.solver import Allowance
from decoder.scheduling.travel import with_trip_table
from tests.random_dated_problems import random_dated_problem
from tests.random_live_problems import random_live_problem, with_longer_hours, with_measures
from tests.random_problems import random_problem
from tests.search.driving import checked_plans, drive, new_search, points, problem_of, search, task


def taking(data, measures):
    """The plain problem that these measures make: with their links, and a free resource for each `at_most`."""
    data = copy.deepcopy(data) | {"measures": []}
    works = {own["id"]: own for own in (*data.get("tasks", []), *data.get("activities", []))}
    for pair in (pair for measure in measures for pair in measure["drop"]):
        links = works[pair["to"]]["after"]
        links[:] = [link for link in links if (link if isinstance(link, str) else link["id"]) != pair["from"]]
    for measure in measures:
        for link in measure.get("add", []):
            keys = {key: link[key] for key in ("type", "lag", "calendar")}
            works[link["to"]]["after"].append({"id": link["from"]} | keys)
        if crew := measure.get("at_most"):
            data.setdefault("resources", []).append({"id": measure["id"], "capacity": crew["at_once"]})
            for mode in (mode for name in crew["tasks"] for mode in works[name]["modes"] if mode.get("duration") != 0):
                mode.setdefault("demand", {})[measure["id"]] = 1
    return problem_of(**data)


def plain_problems(data):
    """With the price of each."""
    for count in range(len(data["measures"]) + 1):
        for measures in combinations(data["measures"], count):
            yield taking(data, measures), sum(measure["cost"] for measure in measures)


def one_off_work(data):
    """With the measures that `taking` can follow: those between one-off tasks, where its resources need not travel."""
    data = copy.deepcopy(data)
    if not all(row.get("resource") for row in data.get("transfers", [])):
        return data | {"measures": []}
    names = {own["id"] for own in data.get("tasks", [])}
    data["measures"] = [
        measure
        for measure in data["measures"]
        if all(name in names for pair in measure["drop"] for name in pair.values())
    ]
    return data


def few_tasks(seed):
    """The first draw from this seed on that has a measure."""
    draws = (one_off_work(with_measures(random_problem(100 * seed + n, 5), seed)) for n in range(100))
    return next(data for data in draws if sum(bool(own["drop"]) for own in data["measures"]) > 1)


@pytest.mark.parametrize("seed", range(30))
def test_the_front_is_the_true_one(seed):
    data = few_tasks(seed)
    fronts = ((true_front(problem), price) for problem, price in plain_problems(data))
    truth = undominated([(days, cost + price) for front, price in fronts for days, cost in front])
    problem = problem_of(**data)
    archipelago = search(problem, 400_000)
    found = [(plan.duration, plan.cost) for plan in checked_plans(problem, archipelago)]
    assert np.array(found) == pytest.approx(np.array(truth), abs=0.03)
    assert archipelago.lower_bound <= truth[0][0]
    per_day = problem.steps_per_day
    bound = cost_bound(
        with_trip_table(archipelago.loosest), round(archipelago.lower_bound * per_day), per_day, Allowance(0.2)
    )
    assert all(bound.within(days) <= cost + 0.03 for days, cost in truth)


def proved(solve, data, figure):
    figures = []
    for problem, price in plain_problems(data):
        try:
            figures.append(figure(solve(problem), price))
        except InfeasibleError:
            continue
    return min(figures, default=None)


@pytest.mark.parametrize("seed", range(12))
def test_on_calendars_the_ends_of_the_front_are_the_true_ones(seed):
    draws = (random_dated_problem(100 * seed + n, 4, coarse=True) for n in range(100))
    offers = (one_off_work(with_measures(own, seed, 2)) for own in draws)
    data = next(
        own for own in offers if any(measure["drop"] for measure in own["measures"]) and not own.get("progress")
    )
    found = points(problem_of(**data), 300_000)
    fastest = proved(shortest_plan, data, lambda plan, _: plan.duration)
    assert (found[0][0] if found else None) == pytest.approx(fastest)
    for deadline in {found[0][0], found[-1][0] + 10} if found else ():
        least = proved(lambda own, day=deadline: cheapest_plan(own, day), data, lambda plan, price: plan.cost + price)
        assert cheapest_within(found, deadline) == pytest.approx(least, abs=0.03)


@pytest.mark.parametrize("seed", range(40))
def test_with_all_other_keys_each_plan_passes_the_checker_and_keeps_the_bound(seed):
    data = with_longer_hours(with_measures(random_live_problem(seed), seed), seed)
    problem = problem_of(**data)
    archipelago = search(problem, 6000)
    plans = checked_plans(problem, archipelago)
    assert [(plan.duration, plan.cost) for plan in plans] == [
        (pytest.approx(elite.duration), pytest.approx(elite.cost, abs=0.02)) for elite in archipelago.front
    ]
    assert all(archipelago.lower_bound <= plan.duration + 1e-9 for plan in plans)
    if not plans:
        assert not search(problem_of(**data | {"measures": []}), 6000).front


def two_chains(**keys):
    """Each takes 10 days, or 5 with its measure. Neither measure gains a day alone."""
    tasks = [task("a1", 5), task("a2", 5, after=["a1"]), task("b1", 5), task("b2", 5, after=["b1"])]
    measures = [{"id": name, "cost": 10, "drop": [{"from": f"{name}1", "to": f"{name}2"}]} for name in "ab"]
    return problem_of(tasks=tasks, measures=measures, **keys)


def test_measures_that_gain_nothing_alone_are_found_together():
    assert points(two_chains()) == [(5, 20), (10, 0)]


def test_for_a_milestone_only_its_own_chain_is_bought():
    problem = two_chains(milestone="a2")
    plans = checked_plans(problem, search(problem))
    assert [(finish_of(problem, plan), list(plan.measures)) for plan in plans] == [(5, ["a"]), (10, [])]


def test_a_mode_with_a_longer_week_takes_its_crew_along():
    usual = {"duration": 12, "demand": {"gang": 1}}
    problem = problem_of(
        calendar={"start": "2027-03-01"},
        calendars=[
            {"id": "site", "hours": "08:00-16:00"},
            {"id": "six", "workdays": "mon-sat", "hours": "08:00-16:00"},
        ],
        resources=[{"id": "gang", "capacity": 1, "calendar": "site"}],
        tasks=[{"id": "wall", "modes": [usual, usual | {"calendar": "six", "cost": 70}]}],
    )
    saturday_13th, tuesday_16th = 12 + 2 / 3, 15 + 2 / 3
    assert np.array(points(problem)) == pytest.approx(np.array([(saturday_13th, 70), (tuesday_16th, 0)]))


def test_the_outcome_does_not_depend_on_who_runs_an_epoch_or_when():
    problem = problem_of(**with_measures(random_problem(3, 12), 3, count=6))
    in_turn, shuffled = (drive(new_search(problem, islands=3), 30_000, shuffle=shuffle) for shuffle in (None, 5))
    assert in_turn.front
    assert [elite.key for elite in in_turn.front] == [elite.key for elite in shuffled.front]


def test_the_published_method_refuses_measures():
    with pytest.raises(InputError, match="has no measures"):
        new_search(two_chains(), method="paper")
