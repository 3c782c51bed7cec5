"""The chromosomes that priority rules build, and which rules a deme tries."""

import numpy as np
import pytest

from decoder.scheduling.chromosome import ANY_CREW, KEEP_CREW
from islands.search.construction import PriorityRules, Rule, varied
from islands.search.deme import Start
from islands.search.operators.rules import Rules, needs_starts
from tests.operators.breeding import activity, instance_of, named, routing, step, unlinked, with_modes
from tests.search.driving import task

PLAIN = Rule(*[0.0] * len(Rule._fields))


def built(instance, seed=0, **settings):
    levels = instance.resources["highest_level"]
    return PriorityRules(instance).build(levels, np.random.default_rng(seed), PLAIN._replace(**settings))


def order(instance, seed=0, **settings):
    return built(instance, seed, **settings).order.tolist()


def dig_and_build(days_to_dig):
    """Tasks 0 to 2 dig at three sites. Tasks 3 to 5 build there, in a day each."""
    activities = [activity("dig", "xyz", (days_to_dig,)), activity("build", "xyz", after=["dig"])]
    return instance_of(locations=named("xyz"), activities=activities)


def test_tasks_are_listed_by_their_early_starts():
    tasks = [task("a", 5), task("b", after=["a"]), task("c", 2), task("d", after=["c"])]
    assert order(instance_of(tasks=tasks)) == [0, 2, 3, 1]


def test_activities_are_kept_together_or_interleaved():
    assert order(dig_and_build(2)) == [0, 1, 2, 3, 4, 5]
    assert order(dig_and_build(2), interleaved=0.9) == [0, 1, 3, 2, 4, 5]  # The starts are 0, 2, 4 and 2, 4, 6.


def test_units_are_held_back_so_that_their_crew_does_not_wait():
    # Building starts at 3, 6 and 9 or, held back, at 7, 8 and 9. The last digging starts at 6.
    assert order(dig_and_build(3), interleaved=0.9) == [0, 1, 3, 2, 4, 5]
    assert order(dig_and_build(3), interleaved=0.9, held_back=0.5) == [0, 1, 2, 3, 4, 5]


def test_activities_go_by_their_first_starts_or_by_their_mean_starts():
    activities = [activity("long", "xyz", (10,)), activity("short", "xyz", not_before=2)]
    instance = instance_of(locations=named("xyz"), activities=activities)
    assert order(instance) == [0, 1, 2, 3, 4, 5]  # 0 before 2
    assert order(instance, by_centres=0.99) == [3, 4, 5, 0, 1, 2]  # 3 before 10


@pytest.mark.parametrize(
    ("settings", "crew"),
    [({}, KEEP_CREW), ({"interleaved": 0.9}, ANY_CREW), ({"interleaved": 0.9, "keeps_crews": 0.9}, KEEP_CREW)],
)
def test_only_interleaved_units_may_give_up_their_crews(settings, crew):
    assert set(built(dig_and_build(1), **settings).genes["crew"]) == {crew}


@pytest.mark.parametrize(
    ("urgency", "expected"),
    [
        pytest.param(0.1, [1, 2, 0], id="earliest due date"),
        pytest.param(0.3, [2, 0, 1], id="longest"),
        pytest.param(0.7, [1, 0, 2], id="least work"),
    ],
)
def test_projects_are_staggered_by_urgency(urgency, expected):
    projects = [{"id": name, "due": due, "late_cost": 1} for name, due in (("p", 30), ("q", 10), ("r", 20))]
    tasks = [task("a", 2, project="p"), task("b", 1, project="q"), task("c", 3, project="r")]
    assert order(instance_of(projects=projects, tasks=tasks), urgency=urgency, stagger=0.9) == expected


def test_a_short_project_goes_later_where_the_ends_are_aligned():
    instance = instance_of(projects=named("pq"), tasks=[task("a", 1, project="p"), task("b", 9, project="q")])
    assert order(instance, urgency=0.7) == [0, 1]
    assert order(instance, urgency=0.7, aligned_ends=0.9) == [1, 0]


def test_blur_shuffles_tasks_that_start_together():
    assert {tuple(order(unlinked(2), seed)) for seed in range(10)} == {(0, 1)}
    assert {tuple(order(unlinked(2), seed, blur=0.9)) for seed in range(10)} == {(0, 1), (1, 0)}


def test_a_task_with_a_near_deadline_is_listed_first():
    assert order(instance_of(tasks=[task("a", 2), task("b", 2, deadline=2)])) == [1, 0]


def test_the_ends_of_a_maximal_lag_are_listed_together():
    tied = task("c", not_before=9, after=[{"id": "a", "max_lag": 1}])
    instance = instance_of(tasks=[task("a"), task("b", not_before=4), tied])
    assert order(instance) == [0, 1, 2]
    assert order(instance, ties_max_lags=0.9) == [1, 0, 2]


@pytest.mark.parametrize(("settings", "mode"), [({}, 2), ({"length_weight": 0.99}, 0), ({"load_weight": 0.99}, 1)])
def test_a_rule_prefers_the_cheapest_mode_the_shortest_or_the_lightest(settings, mode):
    modes = (1, 300, {"crew": 9}), (3, 200, {"crew": 1}), (5, 100, {"crew": 2})  # with loads of 9, 3 and 10
    instance = instance_of(resources=[{"id": "crew", "capacity": 9}], tasks=[with_modes("a", *modes)])
    assert built(instance, **settings).genes["mode"].tolist() == [mode]


def test_the_share_of_the_work_on_the_longest_path():
    instance = instance_of(tasks=[task("a", 2), task("b", 4, after=["a"]), task("c", 2)])
    assert PriorityRules(instance).path_share() == 6 / 8


def test_a_variation_changes_three_settings_in_ten_and_keeps_them_in_range():
    random = np.random.default_rng(0)
    settings = np.array([varied(Rule(*[0.5] * len(PLAIN)), random) for _ in range(200)])
    assert (settings != 0.5).mean() == pytest.approx(0.3, abs=0.03)
    assert 0 <= settings.min() < 0.1
    assert 0.9 < settings.max() < 1


def test_a_deme_builds_its_first_members_by_rules_and_keeps_those_that_did_best():
    strategy, deme = routing(instance_of(tasks=[with_modes("a", (1, 20), (2, 10))]), rule_built=30)
    while needs_starts(strategy, deme):
        step(Rules(strategy), deme)
        deme.experience.age += 1
    assert deme.spent == 30
    assert [(start.duration, start.cost) for start in deme.experience.starts] == [(1, 20), (2, 10)]


def test_later_starts_vary_a_rule_that_did_well():
    strategy, deme = routing(unlinked(1), random_rules=0, varied_rules=1)
    deme.experience.starts = [Start(99, 99.0, [0.5] * len(PLAIN), [])]
    deme.experience.built = 2  # past the fixed rules
    Rules(strategy).add_start(deme)
    (start,) = deme.experience.starts
    assert start.duration == 1
    assert len(PLAIN) / 3 < start.rule.count(0.5) < len(PLAIN)


def test_the_first_start_is_by_least_slack_so_the_longest_project_goes_first():
    tasks = [task("short", 2, {"crew": 1}, project="p"), task("long", 2, {"crew": 1}, project="q")]
    tasks.append(task("cure", 9, project="q", after=["long"]))
    instance = instance_of(resources=[{"id": "crew", "capacity": 1}], projects=[{"id": "p"}, {"id": "q"}], tasks=tasks)
    strategy, deme = routing(instance)
    Rules(strategy).add_start(deme)
    assert [start.duration for start in deme.experience.starts] == [11]


def test_the_second_start_takes_the_shortest_modes_however_many_units_they_need():
    either = with_modes("a", (9, 0, {"crew": 8}), (10, 0, {"crew": 1}))
    strategy, deme = routing(instance_of(resources=[{"id": "crew", "capacity": 8}], tasks=[either]))
    for shortest in (10, 9):
        Rules(strategy).add_start(deme)
        assert deme.experience.starts[0].duration == shortest


def test_some_starts_vary_the_fastest_rule_alone():
    strategy, deme = routing(unlinked(1), random_rules=0, varied_rules=1, fastest_rules=1)
    deme.experience.built = 2  # past the fixed rules
    for _ in range(6):
        deme.experience.starts = [Start(98, 99.0, [0.25] * len(PLAIN), []), Start(99, 98.0, [0.75] * len(PLAIN), [])]
        Rules(strategy).add_start(deme)
        assert 0.25 in deme.experience.starts[0].rule


def test_a_link_is_met_by_listing_the_earlier_task_sooner_or_the_later_one_later():
    projects = [{"id": name, "due": due, "late_cost": 1} for name, due in (("p", 30), ("q", 20), ("r", 10))]
    tasks = [task("a", project="p"), task("b", project="q"), task("c", project="r", after=["a"])]
    instance = instance_of(projects=projects, tasks=tasks)
    # By due dates alone the list would be c, b, a.
    assert order(instance, stagger=0.99) == [0, 2, 1]
    assert order(instance, stagger=0.99, backward=0.9) == [1, 0, 2]


def test_rounds_of_pricing_move_work_off_the_busiest_resource():
    resources = [{"id": "crane", "capacity": 1}, {"id": "hoist", "capacity": 1}]
    tasks = [
        with_modes("either", (1, 10, {"crane": 1}), (2, 10, {"hoist": 1})),
        with_modes("heavy", (8, 10, {"crane": 1})),
    ]
    instance = instance_of(resources=resources, tasks=tasks)
    assert built(instance, load_weight=0.99).genes["mode"][0] == 0
    assert built(instance, load_weight=0.99, pricing_rounds=0.2).genes["mode"][0] == 1
