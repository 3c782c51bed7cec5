"""Gap filling where crews travel, with units that are away, at a station or off hire."""

import random
from collections import Counter

import pytest

from benchmarks.portfolios import portfolio
from decoder.errors import InfeasibleError
from decoder.scheduling.encoding import encode
from decoder.scheduling.generation.packer import can_pack, travels, why_not_packed
from decoder.scheduling.polishing import polish
from decoder.scheduling.travel import with_trip_table
from islands.search.parameters import Parameters
from islands.search.strategies import MakespanStrategy
from tests.operators.breeding import instance_of
from tests.operators.packing import Packing
from tests.operators.placing import DAY_AND_FARE, ROAD, crew, job
from tests.random_dated_problems import KEYS, random_dated_problem
from tests.random_live_problems import random_corner_problem, random_live_problem
from tests.search.driving import checked_plans, problem_of, search, task
from tests.search.test_decoders import random_plans, verify


def on_the_road(*tasks, capacity=1, problem=None, **keys):
    """The crew's pool is at km0, and each km takes it a day."""
    travelling = crew(capacity, pool="km0", travel=DAY_AND_FARE, **keys)
    return Packing(travelling, locations=ROAD, tasks=list(tasks), **problem or {})


def ways(packing):
    return {(move.source or move.at, move.to, move.via): move.quantity for move in packing.plan().transfers}


@pytest.mark.parametrize(("days", "start"), [(2, 2), (3, 11)])
def test_a_crew_is_home_before_its_leave_and_sets_off_after_it(days, start):
    assert on_the_road(job("a", days, location="km2"), away=[{"from": 6, "to": 9}]).starts() == {"a": start}


def test_only_the_units_on_leave_go_by_the_pool():
    tasks = job("a", 2, 3, location="km2"), job("b", 3, 3, location="km3")
    packing = on_the_road(*tasks, capacity=3, away=[{"from": 6, "to": 9, "units": 1}])
    assert packing.starts() == {"a": 2, "b": 12}
    assert ways(packing) == {(None, "a", None): 3, ("a", "b", None): 2, ("a", "b", "away"): 1}


def test_one_unit_takes_one_leave_after_another_so_that_the_other_can_stay():
    away = [{"from": 2, "to": 4, "units": 1}, {"from": 6, "to": 8, "units": 1}]
    assert on_the_road(job("long", 20, location="km1"), capacity=2, away=away).starts() == {"long": 1}


def test_leaves_that_overlap_take_different_units():
    away = [{"from": 0, "to": 6, "units": 1}, {"from": 2, "to": 9, "units": 1}]
    tasks = job("a", 9, location="km1"), job("b", 9, location="km1")
    assert on_the_road(*tasks, capacity=2, away=away).starts() == {"a": 7, "b": 10}


def test_units_set_off_from_their_station():
    tasks = job("near", 9, location="km8"), job("far", 9, location="km7")
    packing = on_the_road(*tasks, capacity=2, at=[{"location": "km9", "units": 1}])
    assert packing.starts() == {"near": 1, "far": 7}
    assert ways(packing) == {("km9", "near", None): 1, (None, "far", None): 1}


def test_a_unit_that_leaves_from_its_station_comes_back_by_the_pool():
    packing = on_the_road(job("a", 1, location="km4"), at=[{"location": "km5", "units": 1}], away=[{"to": 2}])
    assert packing.starts() == {"a": 5 + 4}
    assert ways(packing) == {("km5", "a", "away"): 1}


def test_work_under_way_has_its_crew_wherever_that_is_stationed():
    progress = {"as_of": 4, "progress": [{"task": "a", "start": 0, "remaining": 2}]}
    packing = on_the_road(job("a", 9, location="km3"), at=[{"location": "km9", "units": 1}], problem=progress)
    assert packing.starts() == {"a": 4}


@pytest.mark.parametrize(("fee", "via"), [(100, "off_hire"), (5000, None)])
def test_off_hire_changes_the_way_and_not_the_dates(fee, via):
    tasks = job("a", 1, location="km1"), job("b", 1, location="km1", not_before=20)
    packing = on_the_road(*tasks, rate=100, off_hire={"cost": fee})
    assert packing.starts() == {"a": 1, "b": 20}
    assert ("a", "b", via) in ways(packing)


def test_a_crew_that_cannot_be_home_before_it_leaves_for_good_misses():
    packing = on_the_road(job("a", 2, location="km2"), away=[{"from": 5}])
    assert packing.missed_by() > 0
    with pytest.raises(InfeasibleError, match="from day 5 on, the plan has 1 of 'crew' out of the pool"):
        packing.plan()


@pytest.mark.parametrize(("leaves", "step"), [(2, 1), (50, 0)])
def test_a_plan_pays_for_a_unit_that_is_away_while_it_works(leaves, step):
    keys = {"flex": {"step": 1, "up": 3, "cost": 5}, "away": [{"from": leaves, "to": leaves + 1, "units": 1}]}
    assert on_the_road(job("a", 5, location="km1"), **keys).plan().steps == {"crew": step}


def test_the_backward_pass_keeps_to_a_leave():
    """The long task fills the days after the leave, so the short one must be home before it."""
    tasks = job("long", 4, location="km1"), job("short", 1, location="km1"), task("other", 14)
    packing = on_the_road(*tasks, away=[{"from": 6, "to": 10}]).listed("short", "long", "other")
    assert packing.starts() == {"short": 1, "long": 11, "other": 0}
    packing.justified()
    late_starts = dict(zip(packing.names, packing.strategy.space.late_starts.tolist(), strict=True))
    assert late_starts == {"short": 4, "long": 11, "other": 1}


def crowded_pool(seed, size):
    """More units than one word holds, at several stations and on leaves that overlap."""
    dice = random.Random(seed)
    places = [place["id"] for place in ROAD[:4]]
    firsts = [dice.randint(-3, 20) for _ in range(dice.randint(1, 6))]
    away = [{"from": max(0, day), "to": day + dice.randint(4, 15), "units": dice.randint(1, 60)} for day in firsts]
    at = [{"location": place, "units": dice.randint(1, 45)} for place in dice.sample(places, 2)]
    keys = {"rate": 3, "flex": {"step": 10, "down": 1, "up": 2, "cost": 1}, "away": away, "at": at}
    return {
        "indirect_cost": 5,
        "resources": [crew(100, pool="km0", **keys)],
        "transfers": [{"from": a, "to": b, "days": dice.randint(0, 4)} for a in places for b in places if a != b],
        "tasks": [
            job(f"t{n}", dice.randint(1, 4), dice.randint(1, 70), location=dice.choice(places)) for n in range(size)
        ],
    }


FAMILIES = {
    "pool rules": lambda seed, size: random_dated_problem(seed, size, {"away", "at", "off_hire"}),
    "all keys": lambda seed, size: random_dated_problem(seed, size, set(KEYS) - {"pin", "deadline", "max_lag"}),
    "some keys": random_dated_problem,
    "overlapping leaves": random_corner_problem,
    "stints": random_live_problem,
    "crowded pool": crowded_pool,
}


def without_linear_work(data):
    return data | {"activities": [activity | {"kind": "block"} for activity in data.get("activities", [])]}


def travelling_problems(family, count):
    for seed in range(count):
        encoding = encode(problem_of(**without_linear_work(FAMILIES[family](seed, (5, 12, 25)[seed % 3]))))
        if travels(encoding.instance):
            yield seed, encoding


@pytest.mark.parametrize("family", FAMILIES)
def test_the_checker_passes_every_plan_that_misses_nothing_as_it_is_and_polished(family):
    verdicts = Counter()
    for seed, encoding in travelling_problems(family, 60):
        strategy = MakespanStrategy(with_trip_table(encoding.instance), Parameters(), size=2)
        for plan in random_plans(strategy, seed):
            if plan.totals[0]["violation"]:
                verdicts["missed"] += 1
                continue
            try:
                verify(encoding, plan)
                verify(encoding, polish(strategy.instance, plan, lambda: True))
            except InfeasibleError as error:
                pytest.fail(f"seed {seed}: {error}")
            verdicts["passed"] += 1
    assert verdicts["passed"] > max(40, verdicts["missed"])


def fastest_of_a_portfolio(**first_crew):
    data = without_linear_work(portfolio(120))
    data["resources"][0] |= first_crew
    problem = problem_of(**data)
    return checked_plans(problem, search(problem, 6000))[0].duration


@pytest.mark.parametrize(
    "harmless",
    [
        {"away": [{"from": 5000, "to": 5010, "units": 1}]},
        {"at": [{"location": "yard", "units": 1}]},
        {"off_hire": {"cost": 10**6}},
    ],
)
def test_a_harmless_rule_leaves_a_portfolio_about_its_fastest_plan(harmless):
    assert fastest_of_a_portfolio(**harmless) == pytest.approx(fastest_of_a_portfolio(), rel=0.02)


def many_jobs(count=20):
    return [job(f"t{number}", 1, location=f"km{number % 10}") for number in range(count)]


@pytest.mark.parametrize(
    ("crew_keys", "keys", "reason"),
    [
        ({"away": [{"to": 3}], "at": [{"location": "km3", "units": 1}], "off_hire": {"cost": 1}}, {}, None),
        ({"capacity": 126}, {}, None),
        ({"capacity": 127}, {}, "a resource has more than 126 units"),
        ({}, {"tasks": many_jobs(19)}, "fewer than 20 tasks"),
        ({"travel": None}, {"tasks": many_jobs(19)}, None),
        (
            {},
            {
                "locations": [{"id": f"km{x}", "x": x} for x in range(500)],
                "tasks": [job(f"t{x}", 1, location=f"km{x}") for x in range(500)],
            },
            "too many locations",
        ),
        (
            {},
            {"activities": [job("pave", 1) | {"kind": "linear", "units": [{"location": "km1"}, {"location": "km2"}]}]},
            "some of the work is linear",
        ),
    ],
)
def test_a_problem_that_is_not_packed_says_why(crew_keys, keys, reason):
    resource = crew(pool="km0", travel=DAY_AND_FARE) | crew_keys
    instance = instance_of(**{"resources": [resource], "locations": ROAD, "tasks": many_jobs()} | keys)
    assert can_pack(instance) == (reason is None)
    assert reason is None or reason in why_not_packed(instance)
