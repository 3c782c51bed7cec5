import itertools
import math
import random

import pytest

from decoder import InfeasibleError, InputError, Problem
from decoder.formats import from_data
from decoder.model import limits
from decoder.model.validation import require_feasible, validate
from tests.input.support import activity, faults_of, read_noting, save, task

CREW = {"id": "crew", "capacity": 4}
ONE = [task("a")]


def crew_at(*places):
    return [task(place, location=place, demand={"crew": 1}) for place in places]


def with_modes(*modes):
    return {"tasks": [{"id": "a", "modes": list(modes)}]}


def with_crew(**keys):
    return {"tasks": ONE, "resources": [CREW | keys]}


REFUSED = [
    ({"tasks": ONE, "indirect_cots": 1}, "indirect_cots: unknown key; did you mean 'indirect_cost'?"),
    (with_modes({"duraton": 1}), "tasks['a'].modes[#1].duraton: unknown key; did you mean 'duration'?"),
    ({"tasks": ONE, "resources": [{"id": "crew", "capacty": 1}]}, "did you mean 'capacity'?"),
    ({"tasks": [task("pier"), task("b", "peir")]}, "no task, activity or unit 'peir'; did you mean 'pier'?"),
    ({"tasks": [task("a", demand={"crews": 1})], "resources": [CREW]}, "no resource 'crews'; did you mean 'crew'?"),
    ({"tasks": [task("a", project="nort")], "projects": [{"id": "north"}]}, "did you mean 'north'?"),
    ({"tasks": [task("a", "c"), task("b", "a"), task("c", "b")]}, "cycle: 'a' after 'c' after 'b' after 'a'"),
    ({"tasks": [task("a", "a")]}, "cycle: 'a' after 'a'"),
    ({"activities": [activity("a", {1: 0, 2: 1}, "b"), activity("b", {1: 0, 2: 1}, "a")]}, "cycle: 'a' after 'b'"),
    ({"tasks": [task("t", "a@2")], "activities": [activity("a", {1: 1, 2: 1}, "t")]}, "cycle: 't' after 'a@2'"),
    ({"tasks": [task("t", "a@1")], "activities": [activity("a", {1: 0, 2: 1})]}, "'a@1' has a quantity of 0"),
    ({"tasks": [task(1), task("1")]}, "the id '1' is given twice"),
    ({"tasks": [task("a@1")], "activities": [activity("a", {1: 1})]}, "the id 'a@1' is given twice"),
    ({"activities": [activity("a", {1: 1, "1": 2})]}, "the location '1' is given twice"),
    ({"tasks": ONE, "resources": [CREW, CREW]}, "the id 'crew' is given twice"),
    (with_modes({"id": 2, "duration": 1}, {"duration": 2}), "the mode id '2' is given twice"),
    ({"tasks": ONE, "transfers": [{"from": 1, "to": 2}, {"from": 1, "to": 2, "days": 1}]}, "given twice, differently"),
    (with_modes(), "modes: is empty"),
    (with_modes({}), "needs a duration"),
    (with_modes({"productivity": 2}), "a task has no quantity"),
    (with_modes({"duration": -1}), "must be 0 or more, not -1"),
    (with_modes({"duration": True}), "must be a number, not true"),
    (with_modes({"duration": math.inf}), "duration: "),
    (with_modes({"duration": math.nan}), "duration: "),
    (with_modes({"duration": 10**400}), "duration: "),
    (with_modes({"duration": 1e9}), "is too long"),
    (with_modes(*[{"duration": 1}] * 10_001), "the limit is 10,000"),
    ({"activities": [activity("a", {1: 1}, modes=[{"productivity": 0}])]}, "productivity: must be above 0"),
    ({"activities": [activity("a", {1: 1e15}, modes=[{"productivity": 1e-300}])]}, "is too long"),
    ({"activities": [activity("a", {1: 1}, modes=[{"productivity": 1, "duration": 1}])]}, "has both"),
    ({"activities": [activity("a", {1: 1}, kind="linear", order="any")]}, "linear work is in fixed order"),
    ({"activities": [activity("a", {1: 1}, crews=0)]}, "crews: must be 1 or more"),
    ({"activities": [activity("a", {1: 0})]}, "there is no work to plan"),
    ({"tasks": [task(n, days=9e8) for n in range(1200)]}, "time horizon"),
    (with_crew(flex={"step": 1, "up": 2.5}), "must be a whole number"),
    (with_crew(capacity=2**63), "the limit is 1,000,000,000"),
    (with_crew(rate=-1), "rate: must be 0 or more"),
    (with_crew(flex={"step": 3, "down": 2}), "below 0, to -2; lower down to 1 or less"),
    (with_crew(flex={"step": 10**9, "up": 1}), "the highest step is over"),
    (with_crew(flex={"step": 1, "down": 2, "cost": 51}) | {"indirect_cost": 100}, "earn money without end"),
    ({"tasks": ONE, "format": 5, "novelty": 1}, "reads formats 1 to 4, not 5; upgrade"),
    ({"tasks": ONE, "calendar": {"start": 5}}, "is not a date"),
    ({"tasks": ONE, "calendar": {"start": "2027-02-30"}}, "is not a date"),
    ({"tasks": ONE, "calendar": {"start": "2027-01-04", "workdays": []}}, "no working day"),
    ({"tasks": ONE, "calendar": {"start": "2027-01-04", "workdays": ["t"]}}, "'t' is not a day of the week"),
    (
        {"tasks": crew_at("A", "B"), "resources": [CREW | {"pool": "C"}]}
        | {"transfers": [{"from": "A", "to": "B"}, {"from": "C", "to": "A"}]},
        "no travel is given for 'crew' between 'B' and 'C'",
    ),
    (
        {"tasks": crew_at("A", "b"), "resources": [CREW | {"travel": {"days": 1}}]}
        | {"locations": [{"id": "A", "x": 0}, {"id": "B", "x": 1}]},
        "'b' is spelt 'B' elsewhere; spell them alike",
    ),
    ([], "must be a table of keys"),
]


@pytest.mark.parametrize(("data", "words"), REFUSED, ids=[words for _, words in REFUSED])
def test_one_fault_gives_one_message(data, words):
    [fault] = faults_of(data)
    assert fault.startswith("site.json: ")
    assert words in fault


@pytest.mark.parametrize(
    "data",
    [
        {"tasks": [task(1, demand={7: 1}), task(2.5, {"id": 1, "lag": -3})], "resources": [{"id": 7, "capacity": 1}]},
        {"tasks": [task("a", days=0, demand={"crew": 9}, not_before=-1)], "resources": [CREW | {"capacity": 0}]},
        with_crew(renewable=False, flex={"step": 2, "down": 2, "cost": 50}) | {"indirect_cost": 100},
        {"tasks": crew_at("A", "B"), "resources": [CREW | {"travel": {}}]},
        {"tasks": ONE, "resources": [CREW | {"id": n, "flex": {"step": 1, "up": 9}} for n in range(8)]},
        {"tasks": crew_at("A", "B"), "resources": [CREW | {"renewable": False}], "transfers": [{"from": 1, "to": 2}]},
        {"tasks": [*crew_at("A"), task("b", location="B")], "resources": [CREW | {"travel": {"days": 1}}]},
    ],
)
def test_what_the_model_allows_is_accepted(data):
    problem = from_data(data, "site.json")
    require_feasible(problem)
    assert len(problem.tasks) == len(data["tasks"])


@pytest.mark.parametrize(
    "spelling",
    [
        "Mon-Sat",
        "monday to saturday",
        ["Sat", "MON", "Tues", "we", "Thu.", "Friday"],
        [1, 2, 3, 4, 5, 6],
        "0-5",
        "1111110",
    ],
)
def test_workdays_in_any_spelling(spelling):
    problem = from_data({"tasks": ONE, "calendar": {"start": "2027-01-04", "workdays": spelling}}, "site.json")
    assert problem.calendar.workdays == ["mon", "tue", "wed", "thu", "fri", "sat"]


def test_faults_of_every_kind_are_listed_together():
    tasks = [task("a", "b", days=-1), task("b", "a", colour=1), task("c", "nobody"), task("d", demand={"crew": 9})]
    faults = faults_of({"tasks": tasks, "resources": [CREW]})
    expected = ["must be 0 or more", "unknown key", "'nobody'", "cycle", "'d' has no mode that fits"]
    assert len(faults) == len(expected)
    assert all(words in fault for words, fault in zip(expected, faults, strict=True))


def test_a_flood_of_faults_is_cut_short():
    faults = faults_of({"tasks": [task(n, "x") for n in range(500)]})
    assert faults[200:] == ["... and 300 more"]


def test_locations_with_coordinates_are_never_paired():
    places = [f"p{n}" for n in range(20_000)]
    data = {
        "locations": [{"id": place, "x": n} for n, place in enumerate(places[1:])],
        "resources": [CREW | {"travel": {"days": 1}}],
        "activities": [activity("a", dict.fromkeys(places, 1), demand={"crew": 1})],
    }
    faults = faults_of(data)
    assert len(faults) == 21
    assert "between 'p0' and 'p1'" in faults[0]


def test_too_many_tasks(monkeypatch):
    monkeypatch.setattr(limits, "TASKS", 2)
    assert "there are 3 tasks and the limit is 2" in faults_of({"activities": [activity("a", {1: 1, 2: 1, 3: 1})]})[0]


def test_a_problem_changed_after_validation_is_checked_again():
    problem = Problem(tasks=[task("a")])
    validate(problem)
    problem.tasks.append(problem.tasks[0].model_copy(update={"id": "b", "not_before": math.nan}))
    with pytest.raises(InputError, match=r"tasks\['b'\].not_before"):
        validate(problem)


def test_a_mode_may_fit_only_at_a_higher_step():
    data = {"tasks": [task("a", demand={"crew": 6})], "resources": [CREW | {"flex": {"step": 1, "up": 2}}]}
    require_feasible(from_data(data, "site.json"))
    data["resources"][0]["flex"]["up"] = 1
    with pytest.raises(InfeasibleError, match="needs 6 of 'crew', whose limit is at most 5"):
        require_feasible(from_data(data, "site.json"))


def test_stocks_are_judged_as_by_trying_every_choice():
    verdicts = set()
    for seed in range(300):
        dice = random.Random(seed)
        stocks = {name: dice.randint(5, 14) for name in "xyz"[: dice.randint(1, 3)]}
        choices = [[{name: dice.randint(0, 6) for name in stocks} for _ in range(3)] for _ in range(4)]
        possible = any(
            all(sum(use[name] for use in uses) <= stocks[name] for name in stocks)
            for uses in itertools.product(*choices)
        )
        problem = Problem(
            resources=[{"id": name, "capacity": units, "renewable": False} for name, units in stocks.items()],
            tasks=[task(n, modes=[{"duration": 1, "demand": use} for use in uses]) for n, uses in enumerate(choices)],
        )
        try:
            require_feasible(problem)
            assert possible, seed
        except InfeasibleError as error:
            assert not possible, seed
            verdicts.add("together" if "together" in str(error) else "alone")
    assert verdicts == {"together", "alone"}


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (with_crew(), "the resource 'crew' is unused"),
        (with_crew(flex={"up": 2}), "has no step"),
        ({"tasks": ONE, "projects": [{"id": "p", "late_cost": 5}]}, "has no due day"),
        ({"tasks": [task("a", location="Pier 1"), task("b", location="pier1")]}, "are two locations"),
        ({"tasks": [task("a", location="yard")], "transfers": [{"from": "yard", "to": "yrad"}]}, "did you mean 'yard'"),
        ({"tasks": [task("a", project="p")], "projects": [{"id": "p", "due": 2}]}, "due: does not bind"),
        ({"tasks": [task("Dig"), task("dig")]}, "'Dig' and 'dig' differ only in case"),
        ({"tasks": [task(name, days=0.25) for name in "abcd"]}, "adds 300% to all the durations and lags; raise"),
        ({"tasks": [task("a", not_before=46449)]}, "a spreadsheet's number for 2027-03-03"),
        ({"tasks": ONE, "calendar": {"start": "2027-03-01", "workdays": "0000011"}}, "only on sat and sun"),
        (
            with_crew() | {"tasks": [task("a", modes=[{"duration": 1, "demand": {"crew": n}} for n in (5, 1)])]},
            "modes[#1]: never fits, so it is not used: it needs 5 of 'crew'",
        ),
    ],
)
def test_likely_slips_are_warned_of(tmp_path, data, words):
    assert words in read_noting(save(tmp_path / "site.json", data))[1]
