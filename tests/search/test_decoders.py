"""Whatever a decoder makes of any chromosome, the checker accepts at the same price, or refuses as the decoder does."""

import random
from collections import Counter

import numpy as np
import pytest

import decoder
from benchmarks.portfolios import portfolio
from decoder.checker import Checker
from decoder.errors import InfeasibleError
from decoder.scheduling.bounds import bounds
from decoder.scheduling.chromosome import new_chromosome
from decoder.scheduling.encoding import encode
from decoder.scheduling.generation.packer import travels
from decoder.scheduling.instance import FORWARD
from decoder.scheduling.ordering import arrange, new_scratch
from decoder.scheduling.packed_plans import pack_flat_plan, pack_plan, unpack_plan
from decoder.scheduling.polishing import polish
from decoder.scheduling.schedule import copy_of
from decoder.scheduling.travel import with_trip_table
from islands.search.kinds import kinds_for
from islands.search.messages import Kind
from islands.search.parameters import Parameters
from islands.search.repair import repair
from islands.search.strategies import MakespanStrategy, PublishedStrategy, new_strategy
from tests.random_dated_problems import random_dated_problem
from tests.random_problems import random_problem
from tests.search.driving import PRICES, checked_plans, problem_of, search, task, with_free_moves, without

SEEDS = 90
PROBLEMS = {
    "priced": random_problem,
    "unpriced": lambda seed, size: without(random_problem(seed, size), PRICES),
    "free moves": lambda seed, size: with_free_moves(random_problem(seed, size)),
    "all keys": random_dated_problem,
    "all keys, free moves": lambda seed, size: with_free_moves(random_dated_problem(seed, size)),
}


def strategies(encoding, method="best", table=True):
    instance = encoding.instance
    kinds = kinds_for(instance, method)
    instance = with_trip_table(instance) if table or Kind.MAKESPAN in kinds else instance
    return [new_strategy(kind, instance, method, Parameters(population=(2, 2))) for kind in kinds]


def random_plans(strategy, seed, count=4):
    instance, dice = strategy.instance, np.random.default_rng(seed)
    tasks, resources, scratch = instance.tasks, instance.resources, new_scratch(instance)
    for _ in range(count):
        chromosome = new_chromosome(instance)
        chromosome.levels[:] = dice.integers(resources["lowest_level"], resources["highest_level"] + 1)
        if isinstance(strategy, MakespanStrategy) or dice.integers(2):
            chromosome.levels[:] = resources["highest_level"]
        chromosome.genes["mode"] = dice.integers(tasks["end_mode"] - tasks["first_mode"])
        chromosome.genes["crew"] = dice.integers(3, size=len(tasks))
        chromosome.genes["overtakes"] = dice.integers(2, size=len(tasks)) * dice.integers(2)
        chromosome.genes["overtakes"] &= not isinstance(strategy, PublishedStrategy)
        for gene in ("patience", "pool_price", "hold"):
            chromosome.genes[gene] = dice.integers(len(instance.waits), size=len(tasks)) * dice.integers(2)
        scratch.keys[:] = dice.random(len(tasks))
        arrange(instance, chromosome, FORWARD, scratch)
        chromosome = strategy.immigrant(chromosome)
        if repair(instance, chromosome, strategy.schedule, np.array([seed], "u8")) == 0:
            yield copy_of(strategy.decode(chromosome))


def verify(encoding, outline):
    return Checker(encoding.problem).verify(unpack_plan(encoding, pack_flat_plan(encoding.instance, outline)))


def cases(family, sizes=(4, 12, 40)):
    for seed in range(SEEDS):
        yield seed, encode(problem_of(**PROBLEMS[family](seed, sizes[seed % len(sizes)])))


@pytest.mark.parametrize(
    ("method", "family"), [*(("best", family) for family in PROBLEMS), ("paper", "priced"), ("adjacent", "priced")]
)
def test_decoder_and_checker_agree(method, family):
    verdicts, faults = Counter(), []
    for seed, encoding in cases(family):
        bound = bounds(encoding.instance)
        for strategy in strategies(encoding, method, table=seed % 4):
            for outline in random_plans(strategy, seed):
                totals = outline.totals[0]
                try:
                    plan = verify(encoding, outline)
                except InfeasibleError as error:
                    verdicts["refused"] += 1
                    faults += [] if totals["violation"] else [f"seed {seed}: {error}"]
                    continue
                verdicts["too strict" if totals["violation"] else "agreed"] += 1
                assert plan.cost == pytest.approx(totals["cost"], abs=0.06), seed
                assert bound.duration <= totals["duration"] and not bound.infeasible, seed
    assert not faults, "\n".join(faults[:12])
    assert verdicts["agreed"] > 1.5 * SEEDS and verdicts["too strict"] <= verdicts["refused"] / 20


@pytest.mark.parametrize("family", ["priced", "free moves", "all keys"])
def test_polishing_keeps_a_plan_feasible_and_never_makes_it_worse(family):
    improved = 0
    for seed, encoding in cases(family, (6, 30)):
        strategy = strategies(encoding)[0]
        for outline in (own for own in random_plans(strategy, seed, count=2) if not own.totals[0]["violation"]):
            try:
                before, after = (
                    verify(encoding, outline),
                    verify(encoding, polish(strategy.instance, outline, lambda: True)),
                )
            except InfeasibleError as error:
                pytest.fail(f"seed {seed}: {error}")
            assert after.duration <= before.duration and after.cost <= before.cost + 0.011, seed
            improved += after.cost < before.cost - 0.011
    assert improved > SEEDS / 10


@pytest.mark.parametrize("family", ["priced", "free moves", "all keys"])
def test_nearly_every_plan_becomes_a_chromosome_that_is_feasible_and_no_longer(family):
    kept = tried = 0
    for seed, encoding in cases(family, (6, 30)):
        strategy = strategies(encoding)[0]
        for outline in (own for own in random_plans(strategy, seed, count=2) if not own.totals[0]["violation"]):
            plan = verify(encoding, outline)
            assert Checker(encoding.problem).verify(unpack_plan(encoding, pack_plan(encoding, plan))) == plan, seed
            again = copy_of(strategy.decode(strategy.immigrant(strategy.chromosome_for(outline))))
            tried += 1
            kept += not again.totals[0]["violation"] and verify(encoding, again).duration <= plan.duration
    assert kept > 0.9 * tried > SEEDS / 2  # A chromosome holds no dates, which pool rules and windows can depend on.


def test_polishing_out_of_time_gives_the_plan_back():
    encoding = encode(decoder.read("example:portfolio-120"))
    outline = next(random_plans(strategies(encoding)[0], 1))
    before, after = verify(encoding, outline), verify(encoding, polish(encoding.instance, outline, lambda: False))
    assert (after.tasks, set(after.transfers)) == (before.tasks, set(before.transfers))


@pytest.mark.parametrize("seed", range(8))
def test_units_that_travel_are_booked_feasibly_when_only_duration_counts(seed):
    dice = random.Random(seed)
    places, capacities = "abcdef", {"few": 4, "many": 100}
    trips = [{"from": a, "to": b, "days": dice.randint(0, 6)} for a in places for b in places if a != b]
    tasks = [
        task(
            f"t{number}",
            dice.randint(0, 6),
            {name: dice.randint(0, limit * 3 // 4) for name, limit in capacities.items()},
            location=dice.choice(places),
            after=[f"t{dice.randrange(number)}"] if number and dice.random() < 0.4 else [],
        )
        for number in range(30)
    ]
    resources = [{"id": name, "capacity": limit, "pool": "a"} for name, limit in capacities.items()]
    problem = problem_of(resources=resources, transfers=trips, tasks=tasks)
    instance = encode(problem).instance
    assert kinds_for(instance, "best") == [Kind.MAKESPAN] and travels(instance)
    assert len(checked_plans(problem, search(problem))) == 1


def test_nothing_is_stored_by_pair_of_locations_with_coordinates():
    instance = with_trip_table(encode(problem_of(**portfolio(3000, 1))).instance)
    assert len(instance.points) > 400
    assert sum(np.asarray(array).nbytes for array in instance if array is not None) < 500 * len(instance.tasks)
