"""The routing scheme: when a task starts, and whose units it takes."""

import pytest

from decoder.scheduling.chromosome import ANY_CREW, KEEP_CREW, ONE_CREW
from tests.operators.placing import DAY_AND_FARE, FARE_ONLY, Site, crew, job
from tests.search.driving import task


@pytest.fixture(params=["plain", "by the pool's rules"])
def rules(request):
    """Keys for the crew. An absence far ahead changes no plan, but sends every task through the pool's rules."""
    return {} if request.param == "plain" else {"away": [{"from": 100, "to": 101}]}


@pytest.mark.parametrize(("kind", "start"), [("FS", 8), ("SS", 5), ("FF", 6), ("SF", 3)])
def test_a_task_starts_as_early_as_its_link_allows(kind, start):
    # a runs from 1 to 4, the lag is 4 days, and b takes 2.
    tasks = [task("a", 3, not_before=1), task("b", 2, after=[{"id": "a", "type": kind, "lag": 4}])]
    assert Site(tasks=tasks).routed().starts == {"a": 1, "b": start}


def test_the_task_that_is_listed_first_gets_the_crew_first(rules):
    site = Site(crew(**rules), tasks=[job("a", 3), job("b", 2)])
    assert site.listed("a", "b").routed().starts == {"a": 0, "b": 3}
    assert site.listed("b", "a").routed().starts == {"b": 0, "a": 2}


def test_no_task_starts_before_its_hold():
    assert Site(tasks=[task("a", 3)]).with_genes("a", hold=4).routed().starts == {"a": 4}


def test_a_task_waits_for_its_units_to_travel(rules):
    tasks = [job("a", 1, location="km2"), job("b", 1, location="km6")]
    result = Site(crew(pool="km0", travel=DAY_AND_FARE, **rules), tasks=tasks).routed()
    assert result.starts == {"a": 2, "b": 2 + 1 + 4}


@pytest.mark.parametrize(("location", "source"), [("km1", "west"), ("km4", "east")])
def test_of_two_free_crews_the_lower_fare_wins(rules, location, source):
    tasks = [job("west", 2, location="km0"), job("east", 2, location="km5"), job("next", 1, location=location)]
    result = Site(crew(2, travel=FARE_ONLY, **rules), tasks=tasks).routed()
    assert result.sources("next") == {source: 1}


@pytest.mark.parametrize(("idle_rate", "source"), [(9, "near"), (11, "fresh")])
def test_a_wait_is_weighed_against_a_fare(rules, idle_rate, source):
    # On day 4, one crew has waited on the spot for 3 days. The other has just finished, a fare of 30 away.
    tasks = [job("near", 1, location="km4"), job("fresh", 4, location="km1")]
    tasks += [job("next", 1, location="km4", not_before=4)]
    result = Site(crew(2, idle_rate=idle_rate, travel=FARE_ONLY, **rules), tasks=tasks).routed()
    assert result.sources("next") == {source: 1}


def test_where_waiting_is_free_the_crew_freed_last_is_taken(rules):
    tasks = [job("a", 3), job("b", 1), job("c", 2), job("next", 1, not_before=5)]
    assert Site(crew(4, **rules), tasks=tasks).routed().sources("next") == {"a": 1}


def test_a_large_demand_starts_when_enough_are_free_and_takes_the_freshest_first(rules):
    tasks = [job("long", 9, 2), job("middle", 3, 2), job("short", 1, 2), job("next", 1, 3)]
    result = Site(crew(6, **rules), tasks=tasks).routed()
    assert result.starts["next"] == 3
    assert result.sources("next") == {"middle": 2, "short": 1}


def test_a_cheaper_crew_that_would_be_late_is_passed_over(rules):
    # On day 4, the far crew has waited for 1 day against 3, but it has 2 days to travel.
    tasks = [job("near", 1, location="km0"), job("far", 3, location="km2")]
    tasks += [job("next", 1, location="km0", not_before=4)]
    result = Site(crew(2, idle_rate=10, travel={"days": 1}, **rules), tasks=tasks).routed()
    assert (result.starts["next"], result.sources("next")) == (4, {"near": 1})


def test_a_cheaper_unit_of_the_pool_that_would_be_late_is_passed_over(rules):
    trips = [{"from": "yard", "to": "east"}, {"from": "yard", "to": "west", "days": 5}]
    trips += [{"from": "east", "to": "west", "cost": 50}]
    tasks = [job("a", 1, location="east"), job("b", 1, location="west")]
    result = Site(crew(2, pool="yard", **rules), tasks=tasks, transfers=trips).routed()
    assert (result.starts["b"], result.sources("b")) == (1, {"a": 1})


@pytest.mark.parametrize(("patience", "source"), [(0, "pool"), (1, "pool"), (2, "a")])
def test_patience_waits_for_a_cheaper_crew(rules, patience, source):
    # The pool's second unit costs a fare of 50. The first is on the spot, and free on day 2.
    tasks = [job("a", 2, location="km5"), job("b", 1, location="km5")]
    site = Site(crew(2, pool="km0", travel=FARE_ONLY, **rules), tasks=tasks)
    assert site.with_genes("b", patience=patience).routed().sources("b") == {source: 1}


def test_a_patient_task_starts_as_soon_as_the_crew_that_it_chose_is_there():
    site = Site(crew(2), tasks=[job("a", 2), job("b", 1)])
    assert site.with_genes("b", patience=9).routed().starts["b"] == 2


@pytest.mark.parametrize(("pool_price", "source"), [(0, "pool"), (2, "pool"), (4, "a")])
def test_the_pool_price_is_weighed_against_a_wait(rules, pool_price, source):
    # On day 4, a's crew has waited for 3 days.
    site = Site(crew(2, idle_rate=10, **rules), tasks=[job("a", 1), job("b", 1, not_before=4)])
    assert site.with_genes("b", pool_price=pool_price).routed().sources("b") == {source: 1}


@pytest.mark.parametrize(("gene", "start", "source"), [(ANY_CREW, 4, "pool"), (KEEP_CREW, 7, "dig@km0")])
def test_a_unit_that_keeps_its_crew_waits_for_it(rules, gene, start, source):
    # The first unit runs from day 3 to 4. The second is at the pool, 3 days from there.
    dig = job("dig", 1) | {"units": [{"location": "km0"}, {"location": "km3"}]}
    site = Site(crew(2, pool="km3", travel=DAY_AND_FARE, **rules), activities=[dig])
    result = site.with_genes("dig@km3", crew=gene).routed()
    assert (result.starts["dig@km3"], result.sources("dig@km3")) == (start, {source: 1})


def test_a_kept_crew_that_is_too_small_is_topped_up(rules):
    modes = [{"duration": 1, "demand": {"crew": 3}}, {"duration": 2, "demand": {"crew": 1}}]
    dig = {"id": "dig", "units": [{"location": "km0"}, {"location": "km3"}], "modes": modes}
    site = Site(crew(5, pool="km3", travel=FARE_ONLY, **rules), activities=[dig])
    result = site.with_genes("dig@km0", mode=1).with_genes("dig@km3", crew=KEEP_CREW).routed()
    assert result.sources("dig@km3") == {"dig@km0": 1, "pool": 2}


@pytest.mark.parametrize(("gene", "starts"), [(ANY_CREW, [0, 0, 1]), (ONE_CREW, [0, 0, 3])])
def test_a_unit_in_free_order_follows_the_first_crew_to_finish_or_the_last(gene, starts):
    units = [{"location": "km0", "quantity": 3}, {"location": "km1"}, {"location": "km2"}]
    dig = {"id": "dig", "order": "any", "crews": 2, "units": units, "modes": [{"productivity": 1}]}
    result = Site(activities=[dig]).with_genes("dig@km2", crew=gene).routed()
    assert list(result.starts.values()) == starts


def test_a_route_is_followed_though_the_pool_could_serve_at_once(rules):
    site = Site(crew(4, **rules), tasks=[job("a", 3, 2), job("b", 1, 2)])
    result = site.with_route("b", {"a": 1, "pool": 1}).routed()
    assert (result.starts["b"], result.sources("b")) == (3, {"a": 1, "pool": 1})


def test_a_route_whose_source_has_nothing_left_falls_back_on_the_cheapest(rules):
    site = Site(crew(**rules), tasks=[job("a", 1), job("b", 1), job("c", 1)])
    assert site.with_route("c", {"a": 1}).routed().sources("c") == {"b": 1}


def test_work_under_way_goes_on_first_and_has_its_crew_in_place():
    tasks = [job("new", 1, location="km5"), job("begun", 5, location="km5")]
    progress = [{"task": "begun", "start": 0, "remaining": 2}]
    result = Site(crew(pool="km0", travel=DAY_AND_FARE), tasks=tasks, as_of=3, progress=progress).routed()
    assert result.starts == {"begun": 3, "new": 5}
    assert result.costs["transfer"] == 0
