"""What a plan may do with a measure, what it pays, and which measures a problem may not have."""

import dataclasses

import pytest

from decoder.checker import Checker
from decoder.errors import InfeasibleError, InputError
from decoder.formats import from_data
from decoder.model.plan import Plan
from tests.checker.sketches import plan_of, problem_of, task

TASKS = [task("a", 4), task("b", 4, after=["a"]), task("c", 4, after=["b"])]
A_TO_B = {"from": "a", "to": "b"}
CHAIN = [A_TO_B, {"from": "b", "to": "c"}]
MEASURES = [
    {"id": "overlap", "cost": 30, "drop": [A_TO_B], "add": [A_TO_B | {"type": "SS", "lag": 2}]},
    {"id": "two gangs", "cost": 200, "drop": CHAIN, "at_most": {"tasks": ["a", "b", "c"], "at_once": 2}},
]


def priced(measures, **starts):
    plan = plan_of({name: (start, start + 4) for name, start in starts.items()})
    return Checker(problem_of(tasks=TASKS, measures=MEASURES)).price(dataclasses.replace(plan, measures=measures))


def test_a_measure_is_paid_once_as_fixed_cost_and_stays_in_the_plans_file():
    plan = priced(["two gangs"], a=4, b=0, c=0)
    assert (plan.duration, plan.cost, plan.costs["fixed"]) == (8, 200, 200)
    assert list(Plan.from_data(plan.to_data(), "plan.json").measures) == ["two gangs"]
    assert priced(["overlap"], a=0, b=2, c=6).cost == 30


@pytest.mark.parametrize(
    ("measures", "starts", "fault"),
    [
        ([], (0, 2, 6), "'b'"),
        (["overlap"], (0, 1, 5), "'b'"),
        (["overlap"], (0, 2, 5), "'c'"),
        (["two gangs"], (0, 0, 3), "two gangs"),
        (["two gangs", "overlap"], (4, 0, 0), "'b'"),
        (["night shift"], (0, 4, 8), "night shift"),
        (["overlap", "overlap"], (0, 2, 6), "overlap"),
    ],
)
def test_a_plan_keeps_all_of_what_it_takes_and_nothing_else_gives_way(measures, starts, fault):
    with pytest.raises(InfeasibleError, match=fault):
        priced(measures, **dict(zip("abc", starts, strict=True)))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"measures": [{"id": "back", "add": [{"from": "c", "to": "a"}]}]}, "added by 'back' form a cycle"),
        ({"measures": [{"id": "m", "drop": [{"from": "b", "to": "a"}]}]}, "no link from 'b' to 'a' to drop"),
        ({"measures": [{"id": "m", "at_most": {"tasks": ["d"]}}]}, "no task, activity or unit 'd'"),
        ({"measures": [{"id": "m"}, {"id": "m"}]}, "the id 'm'"),
        ({"milestone": "end"}, "no task, activity or unit 'end'"),
        ({"tasks": [{"id": "a", "modes": [{"duration": 1, "calendar": "six"}]}]}, "calendar"),
    ],
)
def test_a_faulty_measure_is_named_before_any_search(keys, words):
    with pytest.raises(InputError, match=rf"site\.toml.*{words}"):
        from_data({"tasks": TASKS} | keys, "site.toml")
