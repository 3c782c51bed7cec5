"""Lowering one limit of a plan, and listing it anew to end no later."""

from collections import Counter

from islands.search.operators.levelling import Levelling, lower_all_limits
from islands.search.parameters import Parameters
from islands.search.strategies import GapFillingStrategy
from tests.operators.breeding import chromosome_of, instance_of, new_deme
from tests.operators.placing import crew, job
from tests.search.driving import task


def levelling_of(instance):
    """With a deme whose one member has the tasks in the file's order, at the highest levels."""
    strategy = GapFillingStrategy(instance, Parameters(), 8)
    deme = new_deme(instance, strategy.population)
    deme.experience.seeded = True
    strategy.add(deme, [chromosome_of(instance)])
    strategy.select(deme)
    return Levelling(strategy), strategy, deme


def flexible(name, up, cost):
    return {"id": name, "capacity": 1, "flex": {"step": 1, "up": up, "cost": cost}}


def lowered(*resources):
    """The changes of level in many children."""
    instance = instance_of(resources=list(resources), tasks=[task("a", 1, {own["id"]: 1 for own in resources})])
    levelling, _, deme = levelling_of(instance)
    for _ in range(1000):
        child = chromosome_of(instance)
        levelling.lower_a_limit(deme, child)
        yield child.levels - instance.resources["highest_level"]


def test_a_limit_is_lowered_as_often_as_it_can_save():
    changes = lowered(flexible("crew", 10, 30), flexible("crane", 10, 10), flexible("pump", 10, 0))
    counts = Counter(int(change.argmin()) for change in changes)
    assert 700 < counts[0] < 800
    assert counts[2] == 0


def test_a_cut_takes_from_one_level_to_a_third_of_those_left():
    assert {int(change[0]) for change in lowered(flexible("crew", 10, 30))} == {-1, -2, -3, -4}


def test_a_limit_that_has_resisted_is_tried_less_and_by_less():
    resources = [flexible("crew", 100, 10), flexible("crane", 100, 10)]
    instance = instance_of(resources=resources, tasks=[task("a", 1, {"crew": 1, "crane": 1})])
    levelling, _, deme = levelling_of(instance)
    deme.experience.promises = [0.1, 1.0]
    cuts = {0: [], 1: []}
    for _ in range(1100):
        child = chromosome_of(instance)
        resource = levelling.lower_a_limit(deme, child)
        cuts[resource].append(100 - int(child.levels[resource]))
    assert 70 < len(cuts[0]) < 130
    assert (max(cuts[0]), max(cuts[1])) == (4, 31)


def test_all_limits_go_down_by_one_share_and_sometimes_to_the_lowest():
    resources = [flexible("crew", 100, 10), flexible("crane", 50, 10)]
    instance = instance_of(resources=resources, tasks=[task("a", 1, {"crew": 1, "crane": 1})])
    deme = levelling_of(instance)[2]
    children = [chromosome_of(instance) for _ in range(200)]
    for child in children:
        lower_all_limits(deme, child)
    assert all(child.levels[0] // 2 == child.levels[1] < 50 for child in children)
    assert 15 < sum(not child.levels.any() for child in children) < 50


def test_a_child_keeps_the_finish_with_one_crew_fewer():
    tasks = [job("fence", 3), job("dig", 1), task("cure", 5, after=["dig"])]
    instance = instance_of(resources=[crew(flex={"step": 1, "up": 1, "cost": 10})], tasks=tasks)
    levelling, strategy, deme = levelling_of(instance)
    assert levelling.is_ready(deme)
    levelling.run(deme)
    strategy.select(deme)
    assert deme.population.members[["duration", "cost"]][deme.best()].tolist() == [(6, 0)]
    assert not levelling.is_ready(deme)
