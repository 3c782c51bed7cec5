"""The walk over dates, and travel that is counted by site and day."""

import pytest

from decoder.formats import from_data
from decoder.scheduling.encoding import encode
from decoder.scheduling.travel import with_trip_table
from islands.search.messages import Kind
from islands.search.operators.shifting import Shifting
from islands.search.parameters import Parameters
from islands.search.strategies import GapFillingStrategy
from tests.operators.breeding import chromosome_of, new_deme, step
from tests.search.driving import task

GANG = {"id": "gang", "capacity": 1, "rate": 80}
EVERY_DAY = {"calendar": {"start": "2027-03-01"}, "calendars": [{"id": "site", "workdays": "mon-sun"}]}


def schedule_of(*tasks, **keys):
    """As from P6: dated, and with a key on every task."""
    data = EVERY_DAY | {"resources": [GANG], "tasks": [own | {"key": own["id"]} for own in tasks]} | keys
    return with_trip_table(encode(from_data(data, "test")).instance)


def at_early_dates(instance):
    strategy = GapFillingStrategy(instance, Parameters(), 8)
    deme = new_deme(instance, strategy.population)
    deme.experience.seeded = True
    strategy.add(deme, [chromosome_of(instance)])
    strategy.select(deme)
    return strategy, deme


def cheapest_of_the_fastest(deme):
    return float(deme.population.members["cost"][deme.best()[0]])


def first_and_last_cost(instance):
    strategy, deme = at_early_dates(instance)
    first = cheapest_of_the_fastest(deme)
    shifting = Shifting(strategy)
    for _ in range(20):
        step(shifting, deme)
    return first, cheapest_of_the_fastest(deme)


def visits(**keys):
    """The gang's first task, and one that follows it, can wait for four days. They leave it idle if they do not."""
    return (
        task("a", 2, {"gang": 1}, **keys),
        task("check", 1, after=["a"]),
        task("cure", 6),
        task("b", 2, {"gang": 1}, after=["cure"]),
    )


def test_a_task_is_put_off_with_what_follows_it_until_its_crew_need_not_wait():
    assert first_and_last_cost(schedule_of(*visits())) == (640, 320)


@pytest.mark.parametrize(("price", "cost"), [(100, 420), (1000, 640)])
def test_a_task_leaves_its_day_only_for_more_than_its_price(price, cost):
    assert first_and_last_cost(schedule_of(*visits(stay={"start": 0, "cost": price}))) == (640, cost)


def test_a_deadline_stops_it():
    assert first_and_last_cost(schedule_of(*visits(deadline=3))) == (640, 560)


def test_it_says_why_it_is_off():
    free = schedule_of(*visits(), resources=[GANG | {"idle_rate": 0}])
    assert "waits and trips are free" in Shifting.why_off(free, Kind.GAP_FILLING)
    assert Shifting.why_off(schedule_of(*visits()), Kind.GAP_FILLING) is None


@pytest.mark.parametrize(("units", "starts"), [(0.5, [0, 0, 0]), (0.75, [0, 4, 0])])
def test_a_site_gets_units_from_another_only_after_the_trip(units, starts):
    tasks = [task("a", 2, {"gang": 0.5}, location="north"), task("b", 2, {"gang": units}, location="south")]
    keys = {"resources": [GANG | {"idle_rate": 0}], "transfers": [{"from": "north", "to": "south", "days": 2}]}
    instance = schedule_of(*tasks, task("c", 1, location="north"), **keys)
    strategy, _ = at_early_dates(instance)
    strategy.date(chromosome_of(instance))
    assert (strategy.schedule.edges[::2] // (24 * 60)).tolist() == starts
