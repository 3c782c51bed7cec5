"""The HiGHS peer, the table of sets with costs, and the joined portfolios."""

import json
import math

import pytest

from benchmarks.joined import front_apart, joined_portfolio, multiplied
from benchmarks.journal import Journal
from benchmarks.peers.exact import cheapest_plan, shortest_plan
from benchmarks.peers.milp import best_plan
from benchmarks.trials import Outcome, Trial
from decoder.formats import from_data
from decoder.model.network import expand
from tests.benchmarks.test_command import benchmark, rows
from tests.checker.sketches import problem_of, task
from tests.random_problems import random_problem


@pytest.mark.parametrize("seed", range(12))
def test_highs_proves_what_cp_sat_proves_where_moving_is_free(seed):
    data = random_problem(seed, 4) | {"transfers": [], "steps_per_day": 1}
    for resource in data.get("resources", []):
        resource.pop("travel", None)
        resource["idle_rate"] = 0
    for project in data.get("projects", []):
        project.pop("early_bonus", None)
    problem = from_data(data, "random")
    fastest = shortest_plan(problem).duration
    assert best_plan(problem, None, 60).duration == fastest
    assert best_plan(problem, fastest + 1, 60).cost == pytest.approx(cheapest_plan(problem, fastest + 1).cost, abs=0.02)


def test_highs_orders_the_tasks_of_a_machine_that_travels():
    problem = problem_of(
        transfers=[{"from": "A", "to": "B", "days": 5}, {"from": "B", "to": "A", "days": 2}],
        resources=[{"id": "r", "capacity": 1}],
        tasks=[task(place, 1, {"r": 1}, location=place) for place in "AB"],
    )
    assert best_plan(problem, None, 60).duration == shortest_plan(problem).duration == 4


def test_a_peer_s_time_is_split_among_the_deadlines(tmp_path):
    (tmp_path / "tiny").mkdir()
    file, results = tmp_path.resolve() / "tiny" / "a.json", tmp_path / "results.jsonl"
    file.write_text(json.dumps({"tasks": [{"id": "a", "modes": [{"duration": 2, "cost": 50}, {"duration": 3}]}]}))
    lines = ["set,file,measure,deadline,offset,reference", "tiny,a.json,cost,2,10,32", "tiny,a.json,duration,,,2"]
    (tmp_path / "best.csv").write_text("\n".join(lines))
    Journal(results).add(Trial(str(file), "best", 10, 1, 1, "auto"), Outcome([(3, 0)], 10))
    table = rows(benchmark(results, "costed --seeds 1 --solver best --solver highs --costed", tmp_path))
    assert [list(row.values())[4:8] for row in table] == [["2", "1", "+50.00%", "0"], ["2", "2", "+12.50%", "1"]]
    assert [trial.seconds for trial in Journal(results).outcomes] == [10, 5, 5]


def test_one_figure_counts_no_plan_in_full_and_leaves_out_what_cannot_be_modelled(tmp_path):
    results = tmp_path / "results.jsonl"
    refused = Outcome([], 0, cannot_model="mode costs")
    outcomes = {"mixed/a": Outcome([(11, 0)], 1), "mixed/b": Outcome([], 1), "mixed/c": refused, "priced/a": refused}
    lines = [f"{name.replace('/', ',')}.json,duration,,,10" for name in outcomes]
    (tmp_path / "best.csv").write_text("\n".join(["set,file,measure,deadline,offset,reference", *lines]))
    for name, outcome in outcomes.items():
        Journal(results).add(Trial(str(tmp_path.resolve() / f"{name}.json"), "pyjobshop", 10, 1, 1), outcome)
    table = rows(benchmark(results, "costed --seeds 1 --solver pyjobshop --print-only --costed", tmp_path))
    assert [row["overall"] for row in table] == [
        "+55.00%; cannot model mode costs in 1 of 3",
        "cannot model mode costs",
    ]


@pytest.mark.parametrize(("measure", "reference"), [("workdays", 6), ("whole days", 8)])
def test_a_dated_plan_is_measured_as_its_reference_was(tmp_path, measure, reference):
    file, results = tmp_path.resolve() / "tiny" / "a.json", tmp_path / "results.jsonl"
    lines = ["set,file,measure,deadline,offset,reference,seconds", f"tiny,a.json,{measure},,,{reference},7"]
    (tmp_path / "best.csv").write_text("\n".join(lines))
    second_monday_evening = 7 + 16 / 24
    Journal(results).add(Trial(str(file), "best", 7, 1, 1, "auto"), Outcome([(second_monday_evening, 0)], 7))
    (row,) = rows(benchmark(results, "costed --seeds 1 --solver best --print-only --costed", tmp_path))
    assert (row["seconds"], float(row["gap"].rstrip("%"))) == ("7", 0)


def test_a_trial_with_no_deadline_on_its_cost_is_read_back(tmp_path):
    trial = Trial("a.json", "highs", 1, 1, 1, deadline=math.inf)
    Journal(tmp_path / "results.jsonl").add(trial, Outcome([], 1))
    assert trial in Journal(tmp_path / "results.jsonl").outcomes


def test_copies_of_a_portfolio_share_one_fleet():
    data = joined_portfolio("joined-600")
    one, three = from_data(data, "one"), from_data(multiplied(data, 3), "three")
    assert [len(node.arcs) for node in expand(three)] == 3 * [len(node.arcs) for node in expand(one)]
    assert [resource.capacity for resource in three.resources] == [3 * resource.capacity for resource in one.resources]
    assert front_apart("joined-48000")[0][1] == 10 * front_apart("joined-4800")[0][1]
