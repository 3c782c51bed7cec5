"""PyJobShop and HiGHS on working time. Their plans pass the checker, and CP-SAT's general model proves them best."""

import math
import time

import pytest

from benchmarks.peers import CannotModel, job_shop, milp
from benchmarks.peers.exact import cheapest_plan, shortest_plan
from benchmarks.peers.network import Network
from benchmarks.peers.tables import Tables
from decoder.errors import InfeasibleError
from decoder.formats import from_data
from tests.checker.sketches import dated_problem, march, problem_of, task
from tests.random_dated_problems import random_dated_problem
from tests.search.driving import with_free_moves

BOTH = pytest.mark.parametrize("peer", [job_shop, milp])


def test_a_problem_on_one_calendar_is_measured_in_its_coarsest_steps():
    network = Network(Tables(dated_problem(tasks=[task("a", 4), task("b", 6, after=[{"id": "a", "lag": 2}])])))
    assert network.grain == 2 * 8 * 60
    assert network.lengths == [[2], [3]]
    assert network.links[0].steps == 1


@BOTH
@pytest.mark.parametrize("kind", ["FS", "FF", "SS"])
def test_a_milestone_lies_on_the_evening_before_the_next_step(peer, kind):
    problem = dated_problem(tasks=[task("a", 5), task("done", 0, after=[{"id": "a", "type": kind}])])
    assert peer.best_plan(problem, None, 60).duration == march(5, 16)


@BOTH
@pytest.mark.parametrize("seed", range(30))
def test_it_proves_the_shortest_plan_that_the_general_model_proves(peer, seed):
    keys = [{"max_lag", "deadline"}, {"away"}, {"fractions", "off_hire"}][seed % 3]
    problem = from_data(with_free_moves(random_dated_problem(seed, 4, keys, coarse=True)), "random")

    def duration(solve):
        try:
            return solve().duration
        except InfeasibleError:
            return math.inf

    try:
        found = duration(lambda: peer.best_plan(problem, None, 60))
    except CannotModel as refusal:
        assert str(refusal) == "absences that overlap"
    else:
        assert found == duration(lambda: shortest_plan(problem))


@BOTH
def test_a_lag_counts_from_a_finished_task(peer):
    tasks = [task("a", 1), task("b", 2, after=[{"id": "a", "lag": 5}])]
    problem = problem_of(as_of=4, progress=[{"task": "a", "start": 0, "finish": 2}], tasks=tasks)
    assert peer.best_plan(problem, None, 60).duration == 2 + 5 + 2


@BOTH
def test_lateness_is_least_where_the_limit_changes(peer):
    problem = problem_of(
        resources=[{"id": "r", "capacity": 2, "away": [{"from": 2, "to": 5, "units": 1}]}],
        projects=[{"id": name, "due": 2, "late_cost": cost} for name, cost in zip("abcd", (1, 2, 3, 4), strict=True)],
        tasks=[task(name, days, {"r": 1}, project=name) for name, days in zip("abcd", (2, 3, 2, 4), strict=True)],
    )
    assert peer.best_plan(problem, math.inf, 60).cost == cheapest_plan(problem, math.inf).cost


def test_pyjobshop_takes_travel_for_a_machine_s_set_up():
    problem = problem_of(
        transfers=[{"from": "A", "to": "B", "days": 5}, {"from": "B", "to": "A", "days": 2}],
        resources=[{"id": "r", "capacity": 1}],
        tasks=[task(place, 1, {"r": 1}, location=place) for place in "AB"],
    )
    assert job_shop.best_plan(problem, None, 60).duration == 4


@pytest.mark.parametrize("owner", ["resource", "task"])
def test_pyjobshop_pauses_work_over_a_holiday_that_only_some_have(owner):
    calendars = [{"id": "site"}, {"id": "own", "holidays": ["2027-03-02"]}]
    named = {owner: {"calendar": "own"}}
    problem = from_data(
        {
            "calendar": {"start": "2027-03-01"},
            "calendars": calendars,
            "resources": [{"id": "crane", "capacity": 1, **named.get("resource", {})}],
            "tasks": [task("lift", 3, {"crane": 1}, **named.get("task", {})), task("fix", 1, after=["lift"])],
        },
        "test",
    )
    assert job_shop.best_plan(problem, None, 60).duration == march(5, 16)
    with pytest.raises(CannotModel, match="several calendars"):
        milp.best_plan(problem, None, 60)


def faster_at_a_price(**keys):
    modes = [{"duration": 5}, {"duration": 4, "cost": 100}, {"duration": 3, "cost": 300}]
    return dated_problem(tasks=[{"id": "a", "modes": modes}, task("b", 1, after=["a"])], **keys)


@pytest.mark.parametrize(("deadline", "cost"), [(8, 0), (7, 100), (5, 100), (4, 300)])
def test_highs_buys_the_working_days_that_a_deadline_in_calendar_days_needs(deadline, cost):
    assert milp.best_plan(faster_at_a_price(), deadline, 60).cost == cost


def test_highs_weighs_a_hammock_against_the_modes():
    problem = faster_at_a_price(hammocks=[{"id": "overhead", "from": ["a"], "to": ["b"], "cost": 150}])
    assert milp.best_plan(problem, math.inf, 60).cost == 100 + 5 * 150


def test_pyjobshop_cannot_model_the_costs_of_modes():
    with pytest.raises(CannotModel, match="mode costs"):
        job_shop.best_plan(faster_at_a_price(), 7, 60)


@BOTH
def test_building_the_model_counts_against_the_time(peer, monkeypatch):
    def slow_tables(problem):
        time.sleep(0.2)
        return Tables(problem)

    monkeypatch.setattr(peer, "Tables", slow_tables)
    tasks = [task(f"t{days}", days, {"r": 1 + days % 2}) for days in range(1, 9)]
    with pytest.raises(TimeoutError):
        peer.best_plan(problem_of(resources=[{"id": "r", "capacity": 3}], tasks=tasks), None, 0.1)
