import itertools

import numpy as np
import pytest

from benchmarks.comparison import standing
from benchmarks.joined import joined_portfolio
from benchmarks.portfolios import portfolio
from decoder.scheduling.encoding import encode
from decoder.scheduling.instance import highest_limits
from islands.archipelago.grouping import group_projects
from islands.archipelago.stages import parts_by_stage
from islands.search.messages import Kind
from islands.search.parameters import Parameters
from tests.random_dated_problems import random_dated_problem
from tests.search.driving import checked_plans, drive, new_search, points, problem_of, search, with_free_moves

NO_PARTS = Parameters(off=("parts",))


def test_groups_hold_whole_projects_and_share_out_the_fleet():
    instance = encode(problem_of(**portfolio(3000, 1))).instance
    grouping, _ = group_projects(instance, [Kind.ROUTING], Parameters())
    groups = np.frombuffer(grouping.of_tasks, "i4")
    assert len(set(zip(instance.tasks["project"], groups, strict=True))) == len(instance.projects) - 1
    assert np.sum(grouping.highest, axis=0).tolist() == highest_limits(instance).tolist()
    assert len(grouping.highest) > 3 and np.bincount(groups).max() <= 2.5 * np.bincount(groups).mean()


def test_projects_that_a_link_joins_stay_together():
    data = portfolio(3000, 1)
    firsts = {activity["project"]: activity for activity in reversed(data["activities"])}
    for earlier, later in itertools.pairwise(firsts.values()):
        later["after"] = [*later.get("after", []), earlier["id"]]
    _, reason = group_projects(encode(problem_of(**data)).instance, [Kind.ROUTING], Parameters())
    assert reason == "the work does not fall into 4 groups that no link or project joins"


def test_each_stage_joins_whole_parts_of_the_one_before():
    found = parts_by_stage(40, Parameters())
    assert [len(parts) for parts in found] == [40, 13, 4]
    for finer, coarser in itertools.pairwise(found):
        assert {first for first, _ in coarser} <= {first for first, _ in finer} and coarser[-1][1] == 40


def test_parts_give_cheaper_plans_than_the_whole_for_the_same_work():
    problem = problem_of(**joined_portfolio("joined-600"))
    fastest, cost = standing(points(problem, 15_000), points(problem, 15_000, parameters=NO_PARTS))
    assert cost < 0.995 and fastest < 1.1


def test_parts_race_the_whole_at_the_cost_that_their_plans_turn_out_to_have():
    problem = problem_of(**joined_portfolio("joined-600"))
    full, discounted = (
        search(problem, 5000, parameters=Parameters(part_idle_weight=weight))._planner.agenda.markup
        for weight in (1, 0.4)
    )
    assert abs(full) < 0.01 and 0.02 < discounted < 0.1


def test_a_long_run_in_parts_polishes_its_plans_as_it_goes():
    problem = problem_of(**joined_portfolio("joined-600"))

    def stopped_early(limit):
        return [(elite.duration, elite.cost) for elite in drive(new_search(problem), limit, rounds=8).front]

    assert standing(stopped_early(10**9), stopped_early(500_000)).cost < 0.999


def test_varying_the_best_rules_builds_better_first_plans_than_random_rules_alone():
    problem = problem_of(**portfolio(1000, 1))

    def built(seed, share):
        parameters = Parameters(off=("parts", "polishing"), rule_built=200, varied_rules=share)
        return points(problem, 200, seed=seed, islands=1, parameters=parameters)

    assert np.mean([standing(built(seed, 0.85), built(seed, 0)).cost for seed in range(3)]) < 0.995


@pytest.mark.parametrize("moves_are_free", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_plans_assembled_from_parts_with_any_keys_pass_the_checker(seed, moves_are_free):
    data = side_by_side(random_dated_problem(seed, 20), copies=6)
    problem = problem_of(**with_free_moves(data) if moves_are_free else data)
    archipelago = search(
        problem,
        2000,
        islands=3,
        parameters=Parameters(part_tasks=20, part_evaluations_per_task=30, fewest_parts=2, part_fleet=1),
    )
    assert checked_plans(problem, archipelago) or archipelago.nearest_plan()


def side_by_side(data, copies):
    """The same work several times over, with as many times the fleet."""

    def renamed(name, copy):
        return f"{copy}{name}"

    def copied(row, copy):
        links = [link if isinstance(link, dict) else {"id": link} for link in row.get("after", [])]
        names = {key: renamed(row[key], copy) for key in ("id", "project", "task") if row.get(key)}
        return row | names | ({"after": [link | {"id": renamed(link["id"], copy)} for link in links]} if links else {})

    lists = ("projects", "tasks", "activities", "progress")
    work = {key: [copied(row, copy) for copy in range(copies) for row in data.get(key, [])] for key in lists}
    fleet = [
        own | ({"capacity": 2 * copies * own["capacity"]} if own.get("capacity") else {}) for own in data["resources"]
    ]
    return data | work | {"resources": fleet}


def test_the_parts_of_a_large_portfolio_begin_from_earlier_plans():
    problem = problem_of(**portfolio(3000, 1))
    earlier = checked_plans(problem, search(problem, 24))
    archipelago = new_search(problem)
    archipelago.start_from(earlier, [])
    archipelago.ready(None)
    orders = archipelago._planner.agenda.rounds[1]
    assert all(len(order.seeds) == len(earlier) and len(order.assignments) > 1 for order in orders)
    again = new_search(problem)
    again.start_from(earlier, [])
    assert checked_plans(problem, drive(again, 300))[-1].cost <= earlier[-1].cost
