"""The merged front with its reserve, and the fronts by level."""

import pytest

from islands.archipelago.front import Elite, MergedFront, most_plans
from islands.archipelago.level_fronts import LevelFronts
from islands.search.messages import Find
from tests.operators.small_portfolios import portfolio


def elite(key, ticks, cost, found_at=0):
    return Elite(ticks, cost, ticks, (), 0, found_at, b"", key)


def front_of(*elites, most=9):
    """After these have come in, one round each."""
    front = MergedFront(most)
    for own in elites:
        front.merge([own])
    return front


def keys(elites):
    return "".join(own.key for own in elites)


@pytest.mark.parametrize(("tasks", "plans"), [(10, 200), (5000, 200), (10_000, 50), (25_000, 20), (10**6, 20)])
def test_a_larger_problem_keeps_fewer_plans(tasks, plans):
    assert most_plans(tasks) == plans


def test_only_undominated_plans_enter_and_they_evict_those_that_they_dominate():
    front = front_of(elite("a", 10, 90), elite("b", 20, 80), elite("c", 30, 50))
    entered = front.merge([elite("d", 15, 70), elite("e", 30, 50), elite("f", 40, 60)])
    assert (keys(entered), keys(front.elites)) == ("d", "adc")
    assert front.points() == [(10, 90), (15, 70), (30, 50)]


def test_a_full_front_drops_the_plan_that_adds_least():
    front = front_of(elite("a", 1, 100), elite("b", 2, 99), elite("c", 3, 50), elite("d", 9, 10), most=3)
    assert keys(front.elites) == "acd"


@pytest.mark.parametrize(
    ("ticks", "cost", "improved_at", "notable_at"),
    [(9, 99_999, 7, 7), (20, 9998, 7, 7), (20, 9999.5, 7, 2), (30, 9999.5, 7, 2), (20, 10_000, 2, 2)],
)
def test_a_gain_is_notable_if_it_is_the_fastest_or_saves_a_ten_thousandth(ticks, cost, improved_at, notable_at):
    front = front_of(elite("a", 10, 20_000, 1), elite("b", 20, 10_000, 2), elite("c", ticks, cost, 7))
    assert (front.improved_at, front.notable_at) == (improved_at, notable_at)


def test_a_rejected_plan_gives_back_those_that_it_evicted_and_never_returns():
    wrong = elite("x", 5, 5, found_at=9)
    front = front_of(elite("a", 10, 90, found_at=1), elite("b", 20, 80, found_at=2), wrong)
    front.reject("x")
    assert front.merge([wrong]) == []
    assert (keys(front.elites), front.improved_at, front.notable_at) == ("ab", 2, 2)


def test_a_confirmed_plan_outlasts_any_number_of_wrong_ones():
    front = front_of(elite("a", 10, 90))
    front.confirm("a")
    for key, cost in zip("xyz", (80, 70, 60), strict=True):
        front.merge([elite(key, 10, cost)])
    front.reject("z")
    assert keys(front.elites) == "y"
    front.reject("y")
    assert keys(front.elites) == "a"
    assert front.is_confirmed("a")


def test_a_plan_is_forgotten_once_a_confirmed_one_covers_it():
    front = front_of(elite("a", 10, 90))
    front.confirm("a")
    front.merge([elite("b", 10, 80)])
    front.confirm("b")
    front.merge([])
    assert (front.is_confirmed("a"), front.is_confirmed("b")) == (False, True)


FLEXIBLE = portfolio([1], crew={"flex": {"step": 1, "down": 1, "up": 2, "cost": 3}}, indirect_cost=10)


def find(level, duration, cost):
    return Find(duration, cost, (level,), None, "")


def test_a_level_has_the_plans_of_those_below_it_at_its_own_price():
    fronts = LevelFronts([])
    fronts.note([find(-1, 20, 100), find(2, 10, 500)])
    fronts.note([find(2, 15, 400), find(2, 30, 300)])
    assert fronts.priced(FLEXIBLE) == {
        (-1,): [(20, 100)],
        (0,): [(20, 100 + 20 * 3)],
        (2,): [(10, 500), (15, 400), (20, 100 + 20 * 9)],
    }


def test_a_higher_level_is_paid_for_only_from_the_status_date():
    fronts = LevelFronts([((-1,), [(20, 100)])])
    assert fronts.priced(FLEXIBLE._replace(as_of=15))[0,] == [(20, 100 + 5 * 3)]


def test_a_rejected_plan_gives_way_to_the_one_that_it_hid():
    fronts = LevelFronts([((0,), [(10, 5)]), ((1,), [(10, 5)])])
    fronts.forget((10, 5), [find(0, 12, 50)])
    assert fronts.stored() == [((0,), [(12, 50)])]


def test_of_too_many_levels_the_dearest_goes():
    fronts = LevelFronts([])
    fronts.note([find(level, 10, 1000 - level) for level in range(65)])
    assert [level for (level,), _ in fronts.stored()] == list(range(1, 65))
