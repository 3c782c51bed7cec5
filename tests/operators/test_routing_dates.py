"""The routing scheme once its tasks are placed: holding work back, and settling maximal lags."""

from tests.operators.placing import DAY_AND_FARE, Site, crew, job
from tests.search.driving import task

PAID = crew(idle_rate=10)


def test_a_task_is_held_back_so_that_its_crew_does_not_wait():
    result = Site(PAID, tasks=[job("a", 1), job("b", 1, not_before=6)]).routed()
    assert (result.starts, result.costs["idle"]) == ({"a": 5, "b": 6}, 0)


def test_nothing_is_held_back_where_waiting_is_free():
    assert Site(crew(), tasks=[job("a", 1), job("b", 1, not_before=6)]).routed().starts == {"a": 0, "b": 6}


def test_a_whole_chain_is_held_back():
    result = Site(PAID, tasks=[job("a", 1), job("b", 2), job("c", 1, not_before=9)]).routed()
    assert (result.starts, result.costs["idle"]) == ({"a": 6, "b": 7, "c": 9}, 0)


def test_a_task_whose_crew_would_wait_for_it_stays_early():
    result = Site(PAID, tasks=[job("a", 1), job("b", 1), task("long", 9)]).routed()
    assert result.starts == {"a": 0, "b": 1, "long": 0}


def test_holding_back_stops_at_a_deadline():
    result = Site(PAID, tasks=[job("a", 1, deadline=3), job("b", 1, not_before=6)]).routed()
    assert (result.starts["a"], result.costs["idle"]) == (2, 3 * 10)


def test_holding_back_stops_at_a_linked_task():
    # `cure` runs from day 4 to the end at best, a day after a.
    tasks = [job("a", 1), job("b", 1, not_before=6), task("cure", 3, after=[{"id": "a", "lag": 1}])]
    assert Site(PAID, tasks=tasks).routed().starts == {"a": 2, "b": 6, "cure": 4}


def test_holding_back_leaves_time_to_travel():
    tasks = [job("a", 1, location="km0"), job("b", 1, location="km2", not_before=6)]
    assert Site(PAID | {"travel": DAY_AND_FARE}, tasks=tasks).routed().starts["a"] == 3


def test_holding_back_makes_no_project_end_later():
    tasks = [job("a", 1, project="early"), task("other", 3, project="early"), job("b", 1, not_before=6)]
    assert Site(PAID, tasks=tasks, projects=[{"id": "early"}]).routed().starts["a"] == 2


def within(name, max_lag):
    return [{"id": name, "max_lag": max_lag}]


def test_a_maximal_lag_pulls_the_earlier_task_up_to_the_later():
    result = Site(tasks=[task("mix", 2), task("pour", 1, after=within("mix", 1), not_before=10)]).routed()
    assert (result.starts, result.missed_by) == ({"mix": 7, "pour": 10}, 0)


def test_maximal_lags_pull_one_after_another():
    tasks = [task("a", 1), task("b", 2, after=within("a", 0)), task("c", 1, after=within("b", 0), not_before=10)]
    assert Site(tasks=tasks).routed().starts == {"a": 7, "b": 8, "c": 10}


def test_a_pulled_task_pushes_those_that_wait_for_it_or_for_its_crew():
    tasks = [job("mix", 2), task("pour", 1, after=within("mix", 0), not_before=10)]
    tasks += [task("linked", 1, after=["mix"]), job("same crew", 1)]
    assert Site(crew(), tasks=tasks).routed().starts == {"mix": 8, "pour": 10, "linked": 10, "same crew": 10}


def test_a_maximal_lag_that_no_dates_can_keep_is_missed_by_the_days_over():
    # The only crew does 3 days of other work between the two, where 1 day is allowed.
    site = Site(crew(), tasks=[job("mix", 1), job("other", 3), job("pour", 1, after=within("mix", 1))])
    assert site.routed().missed_by == 2
    assert site.listed("other", "mix", "pour").routed().missed_by == 0


def test_holding_back_keeps_a_maximal_lag():
    tasks = [task("mix", 1, deadline=1), job("pour", 1, after=within("mix", 2)), job("last", 1, not_before=9)]
    result = Site(PAID, tasks=tasks).routed()
    assert (result.starts["pour"], result.missed_by) == (3, 0)


def test_a_task_that_overtakes_passes_its_crew_to_the_one_that_it_is_linked_to():
    # b may start up to 5 days before a does.
    site = Site(crew(), tasks=[job("a", 1, not_before=8), job("b", 2, after=[{"id": "a", "type": "SS", "lag": -5}])])
    result = site.listed("b", "a").routed()
    assert (result.starts, result.sources("a")) == ({"b": 3, "a": 8}, {"b": 1})
