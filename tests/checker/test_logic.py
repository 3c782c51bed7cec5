"""What each kind of link, and each count of crews, allows."""

import pytest

from decoder.checker import Checker
from decoder.errors import InfeasibleError
from tests.checker.sketches import plan_of, problem_of, task


def activity(name, places, after=(), **keys):
    """A unit of one day at each capital letter, and one of no quantity at each small letter."""
    units = [{"location": place.upper(), "quantity": int(place.isupper())} for place in places]
    return {
        "id": name,
        "units": units,
        "after": list(after),
        "modes": [{"duration": 1}],
        "order": "any",
        "crews": 9,
    } | keys


def allows(problem, starts):
    try:
        Checker(problem).price(plan_of({name: (start, start + 1) for name, start in starts.items()}))
    except InfeasibleError:
        return False
    return True


def earliest(problem, name, others):
    return next(start for start in range(50) if allows(problem, others | {name: start}))


@pytest.mark.parametrize(("lag", "rounded"), [(0, 0), (1.1, 2), (-2.9, -2)])
@pytest.mark.parametrize(("kind", "start"), [("FS", 13), ("SS", 10), ("FF", 11), ("SF", 8)])
def test_link_types_and_lags(kind, start, lag, rounded):
    checker = Checker(problem_of(tasks=[task("a", 3), task("b", 2, after=[{"id": "a", "type": kind, "lag": lag}])]))
    first = start + rounded
    checker.price(plan_of({"a": (10, 13), "b": (first, first + 2)}))
    with pytest.raises(InfeasibleError, match=f"'b' .* {kind} link to 'a'"):
        checker.price(plan_of({"a": (10, 13), "b": (first - 1, first + 1)}))


@pytest.mark.parametrize(
    ("later", "name", "start"),
    [
        pytest.param(activity("y", "A", ["x"]), "y@A", 4, id="the same location"),
        pytest.param(activity("y", "C", ["x"]), "y@C", 8, id="no location in common"),
        pytest.param(activity("y", "aC", ["x"]), "y@C", 0, id="an empty unit counts as in common"),
        pytest.param(activity("y", "B", ["x@A"]), "y@B", 4, id="one named unit"),
        pytest.param(task("y", 1, after=["x"]), "y", 8, id="a task waits for all"),
    ],
)
def test_what_waits_for_an_activity(later, name, start):
    work = {"activities": [activity("x", "AB")], "tasks": []}
    work["activities" if "units" in later else "tasks"].append(later)
    assert earliest(problem_of(**work), name, {"x@A": 3, "x@B": 7}) == start


def test_a_link_passes_through_skipped_units_with_its_own_lag():
    skipping = activity("y", "Ab", [{"id": "x", "lag": 20}, "permit"])
    activities = [activity("x", "AB"), skipping, activity("z", "aB", [{"id": "y", "lag": 2}])]
    problem = problem_of(activities=activities, tasks=[task("permit", 1)])
    assert earliest(problem, "z@B", {"permit": 0, "x@A": 0, "x@B": 5, "y@A": 30}) == 8
    assert earliest(problem, "z@B", {"permit": 9, "x@A": 0, "x@B": 5, "y@A": 30}) == 12


def test_a_deep_lattice_of_skipped_units_is_followed_to_its_root():
    chain = [activity("0", "AB"), activity("1", "Ab", ["0"])]
    chain += [activity(str(n), "Ab", [str(n - 1), str(n - 2)]) for n in range(2, 1500)]
    problem = problem_of(activities=[*chain, activity("end", "B", ["1499"])])
    assert earliest(problem, "end@B", {f"{n}@A": n for n in range(1500)} | {"0@B": 1}) == 2


def test_in_fixed_order_a_unit_follows_the_one_crews_places_before():
    problem = problem_of(activities=[activity("x", "AbCD", order="fixed", crews=2)])
    assert earliest(problem, "x@D", {"x@A": 4, "x@C": 9}) == 5


def test_in_any_order_only_the_count_under_way_matters():
    problem = problem_of(activities=[activity("x", "ABC", crews=2)])
    assert allows(problem, {"x@A": 1, "x@B": 0, "x@C": 0})
    with pytest.raises(InfeasibleError, match="'x' has 3 units under way on day 5"):
        Checker(problem).price(plan_of(dict.fromkeys(["x@A", "x@B", "x@C"], (5, 6))))


def test_a_unit_of_no_duration_takes_no_crew():
    problem = problem_of(activities=[activity("x", "AB", crews=1, modes=[{"duration": 0}])])
    assert Checker(problem).price(plan_of({"x@A": (2, 2), "x@B": (2, 2)})).duration == 2
