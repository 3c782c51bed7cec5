"""The two steps of polishing, and the way from a plan back to a chromosome."""

import pytest

from decoder.scheduling.packed_plans import pack_flat_plan
from decoder.scheduling.polishing.rerouting import reroute
from decoder.scheduling.polishing.retiming import retime
from decoder.scheduling.seeding import chromosome_of_packed
from tests.operators.placing import FARE_ONLY, Result, Site, crew, job


def improved(step, site, result):
    return Result(site, step(site.instance, result.flat, lambda: True))


def crossing_crews():
    """c takes the nearer crew, from km5, and so d must fetch the other from km0: fares of 20 and 60."""
    tasks = [job(name, 1, location=f"km{x}") for name, x in {"a": 0, "b": 5, "c": 3, "d": 6}.items()]
    return Site(crew(2, travel=FARE_ONLY), tasks=tasks)


def test_rerouting_finds_the_cheapest_sources_for_all_tasks_together():
    site = crossing_crews()
    before = site.routed()
    after = improved(reroute, site, before)
    assert (before.plan.cost, after.plan.cost) == (20 + 60, 30 + 10)
    assert (after.starts, after.sources("c"), after.sources("d")) == (before.starts, {"a": 1}, {"b": 1})


@pytest.mark.parametrize(("step_cost", "step", "cost"), [(5, 1, 5 * 5), (7, 0, 3 * 10)])
def test_rerouting_lowers_a_limit_if_that_saves_more_than_the_wait_costs(step_cost, step, cost):
    # A second crew for the plan's 5 days, or one that waits for 3.
    resource = crew(1, idle_rate=10, flex={"step": 1, "up": 1, "cost": step_cost})
    site = Site(resource, tasks=[job("a", 1, deadline=1), job("b", 1, not_before=4)])
    after = improved(reroute, site, site.routed())
    assert (after.plan.steps, after.plan.cost) == ({"crew": step}, cost)


def test_retiming_closes_the_waits_and_makes_the_plan_no_longer():
    site = Site(crew(idle_rate=10), tasks=[job("a", 1), job("b", 2), job("c", 1, not_before=9)])
    before = site.published()
    after = improved(retime, site, before)
    assert (before.plan.cost, after.plan.cost) == (6 * 10, 0)
    assert after.starts == {"a": 6, "b": 7, "c": 9}


def test_retiming_starts_no_task_in_the_absence_that_it_waited_for():
    site = Site(crew(away=[{"from": 0, "to": 5}]), tasks=[job("a", 2)], indirect_cost=100)
    before = site.with_genes("a", hold=8).routed()
    assert (before.starts, improved(retime, site, before).starts) == ({"a": 8}, {"a": 5})


def test_the_chromosome_of_a_polished_plan_keeps_its_routes():
    site = crossing_crews()
    polished = improved(reroute, site, site.routed())
    site.chromosome = chromosome_of_packed(site.instance, pack_flat_plan(site.instance, polished.flat))
    assert site.routed().plan == polished.plan
