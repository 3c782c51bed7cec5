"""Resources that come in fractions or without limit, that go off hire or away, or that start on site."""

import pytest

from tests.checker.sketches import faults, move, priced, problem_of, task

FIRST = move("r", None, "a")


def crew_problem(travel=0, **keys):
    """Two one-day tasks at A, which is `travel` days and ten times as much money from the pool."""
    return problem_of(
        transfers=[{"from": "yard", "to": "A", "days": travel, "cost": 10 * travel}],
        resources=[{"id": "r", "capacity": 1, "rate": 200, "pool": "yard"} | keys],
        tasks=[task(name, 1, {"r": 1}, location="A") for name in "ab"],
    )


def starts(a, b):
    return {"a": (a, a + 1), "b": (b, b + 1)}


def test_a_resource_with_no_capacity_only_costs():
    problem = crew_problem(travel=3, capacity=None)
    assert priced(problem, starts(0, 0)).cost == 400
    assert "has no capacity" in faults(problem, starts(3, 3), [FIRST])


@pytest.mark.parametrize("renewable", [True, False])
@pytest.mark.parametrize(("third", "fits"), [(1 / 3, True), (0.33, True), (0.33334, True), (0.3334, False)])
def test_three_thirds_fit_a_limit_of_one(third, fits, renewable):
    tasks = [task(name, 1, {"r": third}) for name in "abc"]
    problem = problem_of(resources=[{"id": "r", "capacity": 1, "renewable": renewable}], tasks=tasks)
    found = faults(problem, dict.fromkeys("abc", (0, 1)), [("r", None, name, third) for name in "abc" if renewable])
    assert not found if fits else "1.0002 of 'r', over the limit of 1" in found


def test_a_fraction_is_met_within_a_ten_thousandth_but_whole_units_exactly():
    def receiving(demand, quantity):
        problem = problem_of(resources=[{"id": "r", "capacity": 10**6}], tasks=[task("a", 1, {"r": demand})])
        return faults(problem, {"a": (0, 1)}, [("r", None, "a", quantity)])

    assert not receiving(0.33333, 1 / 3)
    assert "receives 0.333 of 'r', but needs 0.33333" in receiving(0.33333, 0.333)
    assert "receives 99999 of 'r'" in receiving(100_000, 99_999)


def test_off_hire_costs_the_fee_and_two_journeys():
    by_pool = [FIRST, move("r", "a", "b", via="off_hire")]
    assert priced(crew_problem(), starts(0, 11), [FIRST, ("r", "a", "b", 1)]).cost == 2400
    assert priced(crew_problem(off_hire={"cost": 500}), starts(0, 11), by_pool).cost == 900
    costs = priced(crew_problem(travel=2, off_hire={"cost": 500}), starts(2, 13), by_pool).costs
    assert (costs["transfer"], costs["idle"]) == (3 * 20 + 500, 3 * 2 * 200)


@pytest.mark.parametrize(
    ("keys", "start", "via", "reason"),
    [
        ({}, 13, "off_hire", "has no off_hire"),
        ({"off_hire": {}}, 6, "off_hire", "arrives on day 7"),
        ({"off_hire": {"cost": 500}}, 8, "off_hire", "going straight is 340.00 cheaper"),
        ({"off_hire": {"cost": 500}}, 13, None, "going off hire is 660.00 cheaper"),
        ({}, 13, "away", "no absence in that time"),
    ],
)
def test_a_move_takes_the_cheaper_way_that_it_has(keys, start, via, reason):
    assert reason in faults(crew_problem(travel=2, **keys), starts(2, start), [FIRST, move("r", "a", "b", via=via)])


@pytest.mark.parametrize(
    ("away", "a", "b", "via", "allowed"),
    [
        ({"from": 5, "to": 8}, 2, 10, "away", True),
        ({"from": 5, "to": 8}, 2, 10, None, False),
        ({"from": 4.9, "to": 8}, 2, 10, "away", False),
        ({"from": 5, "to": 8.1}, 2, 10, "away", False),
        ({"to": 3}, 5, 6, None, True),
        ({"to": 3}, 4, 5, None, False),
        ({"from": 6}, 2, 3, None, True),
        ({"from": 6}, 2, 4, None, False),
        ({"from": 2, "to": 4, "units": 0}, 2, 3, None, True),
    ],
)
def test_units_go_away_and_come_back_by_the_pool(away, a, b, via, allowed):
    found = faults(crew_problem(travel=2, away=[away]), starts(a, b), [FIRST, move("r", "a", "b", via=via)])
    assert not found if allowed else "the plan has 1 of 'r' out of the pool, but the limit is then 0" in found


def test_a_unit_that_is_away_costs_its_journeys_alone():
    problem = crew_problem(travel=2, away=[{"from": 5, "to": 8}], off_hire={"cost": 500})
    assert priced(problem, starts(2, 20), [FIRST, move("r", "a", "b", via="away")]).cost == 400 + 3 * (20 + 400)


@pytest.mark.parametrize(("second", "allowed"), [({"from": 4, "to": 9}, False), ({"from": 6, "to": 9}, True)])
def test_absences_that_overlap_add_up(second, allowed):
    problem = crew_problem(capacity=2, away=[{"to": 6, "units": 1}, second | {"units": 1}])
    assert (not faults(problem, starts(4, 5), [FIRST, ("r", "a", "b", 1)])) == allowed


def test_no_more_units_go_away_than_are_called_for():
    tasks = [task(name, 1, {"r": 2}) for name in "ab"]
    problem = problem_of(
        resources=[{"id": "r", "capacity": 2, "away": [{"from": 2, "to": 4, "units": 1}]}], tasks=tasks
    )
    both = move("r", None, "a", 2)
    assert not faults(problem, starts(0, 5), [both, move("r", "a", "b", via="away"), move("r", "a", "b")])
    assert "takes 1 of its units away" in faults(problem, starts(0, 5), [both, move("r", "a", "b", 2, via="away")])


def test_units_that_start_on_site_are_not_in_the_pool():
    problem = crew_problem(travel=2, capacity=2, at=[{"location": "A", "units": 1}])
    there = move("r", None, "a", at="A")
    assert priced(problem, starts(1, 2), [there, move("r", None, "b")]).cost == 400 + 20 + 400
    assert "2 of 'r' from the pool, which has 1" in faults(problem, starts(2, 2), [FIRST, move("r", None, "b")])
    assert "2 of 'r' from 'A', which has 1" in faults(problem, starts(0, 0), [there, move("r", None, "b", at="A")])
    assert "no units at that location" in faults(problem, starts(2, 2), [there, move("r", None, "b", at="yard")])
    assert "both from a task and from 'A'" in faults(problem, starts(2, 3), [there, move("r", "a", "b", at="A")])


def test_a_unit_on_site_goes_away_by_the_pool_too():
    problem = crew_problem(travel=2, at=[{"location": "A", "units": 1}], away=[{"from": 1, "to": 4}])
    onward = move("r", "a", "b")
    assert not faults(problem, starts(6, 7), [move("r", None, "a", at="A", via="away"), onward])
    assert "out of the pool" in faults(problem, starts(6, 7), [move("r", None, "a", at="A"), onward])
