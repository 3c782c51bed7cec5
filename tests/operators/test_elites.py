"""What a deme takes in, and what it offers after an epoch."""

import pytest

from islands.search.messages import WHOLE, Report
from islands.search.migrants import Elites
from tests.operators.breeding import chromosome_of, instance_of, routing, with_modes

POINTS = [(1, 30), (2, 20), (3, 10)]


def collected(epochs, front=(), own_front=()):
    """The last report of a deme that has a member for each of the points."""
    instance = instance_of(tasks=[with_modes("a", *POINTS)])
    members = [chromosome_of(instance, mode=mode) for mode in range(3)]
    strategy, deme = routing(instance, members, assignment={"own_front": list(own_front)})
    for epoch in range(epochs):
        report = Report(island=0, epoch=epoch)
        Elites(instance, report, list(front)).collect(strategy, deme)
    return report


def test_only_plans_that_extend_the_merged_front_are_sent_in_full():
    finds = collected(1, front=[(2, 15)]).finds
    assert [(find.duration, find.plan is not None) for find in finds] == [(1, True), (2, False), (3, True)]


def test_only_members_that_are_new_to_the_demes_front_emigrate():
    emigrants = collected(1, own_front=[(2, 20)]).emigrants[""]
    assert sorted((migrant.duration, migrant.cost) for migrant in emigrants) == [(1, 30), (3, 10)]


def test_a_member_is_offered_once():
    report = collected(2, front=POINTS)
    assert report.finds == report.emigrants[""] == []


def test_a_new_members_levels_are_brought_within_the_demes():
    crew = {"id": "crew", "capacity": 1, "flex": {"step": 1, "up": 5, "cost": 1}}
    instance = instance_of(resources=[crew], tasks=[with_modes("a", (1, 0, {"crew": 1}))])
    _, deme = routing(instance, [chromosome_of(instance)], assignment={"block": ((1,), (3,))})
    assert deme.chromosome(0).levels.tolist() == [3]


@pytest.mark.parametrize(("groups", "flex_rate"), [((0, 1), 14), (WHOLE, 0)], ids=["part", "whole"])
def test_a_parts_emigrant_says_what_its_extra_units_cost_a_day(groups, flex_rate):
    """It needs two steps at 7 a day, which the whole plan pays for until the last part ends."""
    crew = {"id": "crew", "capacity": 1, "flex": {"step": 1, "up": 5, "cost": 7}}
    instance = instance_of(resources=[crew], tasks=[with_modes("a", (4, 0, {"crew": 3}))])
    strategy, deme = routing(instance, [chromosome_of(instance)], assignment={"groups": groups})
    report = Report(island=0, epoch=0)
    Elites(instance, report, []).collect(strategy, deme)
    (emigrant,) = report.emigrants[""]
    assert (emigrant.duration, emigrant.cost, emigrant.flex_rate) == (4, 56, flex_rate)
