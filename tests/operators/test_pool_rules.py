"""The routing scheme with absences, stations and off-hire."""

import pytest

from tests.operators.placing import DAY_AND_FARE, FARE_ONLY, Site, crew, job
from tests.search.driving import task


def away(first, end, **keys):
    return [{"from": first, "to": end, **keys}]


@pytest.mark.parametrize(("days", "start"), [(3, 0), (4, 5)])
def test_a_task_ends_before_an_absence_or_waits_until_it_is_over(days, start):
    assert Site(crew(away=away(3, 5)), tasks=[job("a", days)]).routed().starts == {"a": start}


@pytest.mark.parametrize(("days", "start"), [(2, 2), (3, 8 + 2)])
def test_units_leave_and_return_by_the_pool(days, start):
    # The pool is 2 days off, so work must end by day 4 for the crew to leave on day 6.
    resource = crew(pool="km0", travel=DAY_AND_FARE, away=away(6, 8))
    assert Site(resource, tasks=[job("a", days, location="km2")]).routed().starts == {"a": start}


def test_only_the_units_that_are_left_work_through_an_absence():
    result = Site(crew(2, away=away(1, 5, units=1)), tasks=[job("a", 9), job("b", 2)]).routed()
    assert result.starts == {"a": 0, "b": 5}


def test_a_crew_is_not_paid_while_it_is_away():
    tasks = [job("a", 2), job("b", 2)]
    result = Site(crew(idle_rate=10, away=away(2, 6)), tasks=tasks).routed()
    assert (result.starts["b"], result.sources("b"), result.costs["idle"]) == (6, {"a via away": 1}, 0)


def test_a_task_is_not_held_back_into_an_absence():
    tasks = [job("a", 2), job("b", 1, not_before=9)]
    assert Site(crew(idle_rate=10, away=away(5, 7)), tasks=tasks).routed().starts["a"] == 3


def test_a_task_that_a_maximal_lag_pulls_into_an_absence_is_placed_again_after_it():
    tasks = [job("mix", 2), task("pour", 1, after=[{"id": "mix", "max_lag": 0}], not_before=6)]
    result = Site(crew(away=away(5, 7)), tasks=tasks).routed()
    assert (result.starts, result.missed_by) == ({"mix": 7, "pour": 9}, 0)


def test_a_task_that_outlasts_its_crew_misses_by_the_days_over():
    result = Site(crew(away=[{"from": 3}]), tasks=[job("a", 5)]).routed()
    assert (result.starts, result.missed_by) == ({"a": 0}, 2)


def test_the_limit_that_is_paid_for_covers_the_units_that_are_away_too():
    resource = crew(1, flex={"step": 1, "up": 3, "cost": 5}, away=away(1, 2, units=2))
    assert Site(resource, tasks=[job("a", 4)]).routed().plan.steps == {"crew": 2}  # 1 at work and 2 away


def stationed(capacity, travel, **units_at):
    stations = [{"location": location, "units": units} for location, units in units_at.items()]
    return crew(capacity, pool="km0", travel=travel, at=stations)


def test_units_set_off_from_their_station():
    result = Site(stationed(1, DAY_AND_FARE, km7=1), tasks=[job("a", 1, location="km5")]).routed()
    assert (result.starts, result.sources("a"), result.costs["transfer"]) == ({"a": 2}, {"km7": 1}, 20)


def test_the_nearest_of_the_stations_and_the_pool_are_emptied_first():
    # From km3 the fares are 10 to km4, 30 to the pool, which has the fifth unit, and 60 to km9.
    result = Site(stationed(5, FARE_ONLY, km9=2, km4=2), tasks=[job("a", 1, 4, location="km3")]).routed()
    assert result.sources("a") == {"km4": 2, "pool": 1, "km9": 1}


def test_at_the_same_fare_a_station_goes_before_the_pool():
    result = Site(stationed(2, FARE_ONLY, km4=1), tasks=[job("a", 1, location="km2")]).routed()
    assert result.sources("a") == {"km4": 1}


def two_lifts(fee, second_start, **keys):
    """A crane that waits at 100 a day, and two days' work of which the first cannot be put off."""
    tasks = [job("a", 1, location="km2", deadline=3), job("b", 1, location="km2", not_before=second_start)]
    return Site(crew(idle_rate=100, off_hire={"cost": fee}, **keys), tasks=tasks).routed()


@pytest.mark.parametrize(("fee", "source", "cost"), [(450, "a via off_hire", 450), (550, "a", 500)])
def test_a_unit_goes_off_hire_if_the_fee_is_less_than_its_wait(fee, source, cost):
    result = two_lifts(fee, second_start=8)  # It waits from day 3 to day 8.
    assert (result.sources("b"), result.plan.cost) == ({source: 1}, cost)


@pytest.mark.parametrize(("fee", "source"), [(5, "old via off_hire"), (15, "fresh")])
def test_the_fee_counts_in_the_choice_of_a_source(fee, source):
    # One unit has long been free at the pool, where it is needed. The other has just finished, a fare of 10 away.
    tasks = [job("old", 1, location="km0", deadline=1), job("fresh", 8, location="km1")]
    tasks += [job("next", 1, location="km0", after=["fresh"])]
    resource = crew(2, idle_rate=100, pool="km0", travel=FARE_ONLY, off_hire={"cost": fee})
    assert Site(resource, tasks=tasks).routed().sources("next") == {source: 1}


def test_a_unit_that_is_off_hire_during_its_absence_does_not_stay_on_site_to_save_the_fares():
    resource = crew(pool="km0", travel=FARE_ONLY, off_hire={"cost": 0}, away=away(2, 6))
    result = Site(resource, tasks=[job("a", 2, location="km2"), job("b", 2, location="km2")]).routed()
    assert (result.sources("b"), result.costs["transfer"]) == ({"a via off_hire": 1}, 3 * 20)


def test_off_hire_pays_for_both_journeys():
    result = two_lifts(50, second_start=13, pool="km0", travel=DAY_AND_FARE)
    assert result.sources("b") == {"a via off_hire": 1}
    assert (result.costs["transfer"], result.costs["idle"]) == (3 * 20 + 50, 3 * 2 * 100)  # with the first trip out


def test_a_unit_stays_on_hire_once_holding_back_has_closed_the_gap():
    tasks = [job("a", 1), job("b", 1, not_before=9)]
    result = Site(crew(idle_rate=100, off_hire={"cost": 50}), tasks=tasks).routed()
    assert (result.starts["a"], result.sources("b"), result.plan.cost) == (8, {"a": 1}, 0)
