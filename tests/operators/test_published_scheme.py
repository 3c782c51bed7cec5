"""The generation scheme of the `paper` and `adjacent` methods."""

from tests.operators.placing import DAY_AND_FARE, FARE_ONLY, Site, crew, job


def test_a_task_draws_the_units_that_arrive_first():
    # The far crew is free on day 1 and there on day 6; the near one is free on day 3 and there on day 4.
    tasks = [job("far", 1, location="km0"), job("near", 3, location="km4"), job("next", 1, location="km5")]
    result = Site(crew(2, travel=DAY_AND_FARE), tasks=tasks).published()
    assert (result.starts["next"], result.sources("next")) == (4, {"near": 1})


def test_the_first_to_arrive_is_taken_though_it_has_waited_longer():
    tasks = [job("a", 1), job("b", 4), job("next", 1, not_before=4)]
    result = Site(crew(2, idle_rate=10), tasks=tasks).published()
    assert (result.sources("next"), result.costs["idle"]) == ({"a": 1}, 3 * 10)


def test_of_units_that_arrive_together_the_lower_fare_wins():
    tasks = [job("west", 2, location="km0"), job("east", 2, location="km5"), job("next", 1, location="km4")]
    assert Site(crew(2, travel=FARE_ONLY), tasks=tasks).published().sources("next") == {"east": 1}


def test_a_large_demand_waits_for_the_last_units_that_it_needs():
    tasks = [job("long", 9, 2), job("middle", 3, 2), job("short", 1, 2), job("next", 1, 3)]
    result = Site(crew(6), tasks=tasks).published()
    assert (result.starts["next"], result.sources("next")) == (3, {"short": 2, "middle": 1})


def test_the_adjacent_method_draws_from_a_predecessor_first():
    site = Site(crew(2), tasks=[job("a", 2), job("b", 1, after=["a"])])
    assert site.published(adjacent=False).sources("b") == {"pool": 1}
    assert site.published(adjacent=True).sources("b") == {"a": 1}


def test_no_task_is_held_back():
    result = Site(crew(idle_rate=10), tasks=[job("a", 1), job("b", 1, not_before=6)]).published()
    assert (result.starts, result.plan.cost) == ({"a": 0, "b": 6}, 5 * 10)


def test_no_more_units_are_under_way_than_the_activity_has_crews():
    units = [{"location": "km0", "quantity": 3}, {"location": "km1"}, {"location": "km2"}]
    dig = {"id": "dig", "order": "any", "crews": 2, "units": units, "modes": [{"productivity": 1}]}
    assert list(Site(activities=[dig]).published().starts.values()) == [0, 0, 1]
