import itertools

import numpy as np
import pytest

import decoder
from benchmarks import portfolios as synthetic
from decoder.checker import Checker
from islands.archipelago import effort
from islands.archipelago.partition import Block
from islands.archipelago.rounds import Archipelago
from islands.archipelago.topology import neighbours
from islands.search.dominance import staircase
from islands.search.messages import Envelope, Report, decode
from islands.search.parameters import Parameters
from islands.search.worker import Worker
from tests.random_dated_problems import random_dated_problem
from tests.random_problems import random_problem
from tests.search.driving import PRICES, checked_plans, drive, new_search, problem_of, search, with_free_moves, without


@pytest.fixture(scope="module")
def portfolio():
    return decoder.read("example:portfolio-120")


SHORT_ROUNDS = Parameters(first_epoch_tasks=6000)
SMALL_PARTS = Parameters(
    first_epoch_tasks=6000, part_tasks=40, part_evaluations_per_task=20, parts_merged=2, fewest_parts=2, part_fleet=1
)
SEARCHES = {
    "routing": ("best", lambda seed: random_problem(seed, 40)),
    "gap filling": ("best", lambda seed: with_free_moves(random_problem(seed, 40))),
    "duration alone": ("best", lambda seed: without(random_problem(seed, 40), PRICES)),
    "dated": ("best", lambda seed: random_dated_problem(seed, 30, ("calendars", "progress", "off_hire"))),
    "in parts": ("best", lambda seed: synthetic.portfolio(240, seed)),
    "published": ("paper", lambda seed: random_problem(seed, 40)),
}


@pytest.mark.parametrize("kind", SEARCHES)
@pytest.mark.parametrize("seed", range(2))
def test_the_front_depends_on_no_order_of_finishing_no_worker_and_no_restore(kind, seed):
    method, make = SEARCHES[kind]
    problem, options = problem_of(**make(seed)), {"islands": 4, "parameters": SMALL_PARTS}
    unbroken = search(problem, 5000, method=method, **options)
    stopped = drive(new_search(problem, method, **options), 5000, shuffle=seed, rounds=2 + seed)
    resumed = drive(Archipelago.restore(problem, stopped.snapshot(), True, SMALL_PARTS), 5000, shuffle=9)
    assert stopped.evaluations < resumed.evaluations == 5000
    assert resumed.front == unbroken.front != []
    assert resumed.island_stats() == unbroken.island_stats()
    assert resumed.step_fronts() == unbroken.step_fronts()


@pytest.mark.parametrize("make", [random_problem, random_dated_problem])
@pytest.mark.parametrize("seed", range(18))
def test_every_plan_of_a_searched_front_passes_the_checker(make, seed):
    data = make(1000 + seed, (6, 25)[seed % 2])
    problem = problem_of(**(data if seed % 3 else with_free_moves(data)))
    archipelago = search(problem, 3000)
    found = [(plan.duration, plan.cost) for plan in checked_plans(problem, archipelago)]
    if found:
        assert found[0][0] >= archipelago.lower_bound
        assert (np.diff(found, axis=0) * (1, -1) > 0).all()
    else:
        assert make is random_dated_problem and Checker(problem).faults(archipelago.nearest_plan())


@pytest.mark.parametrize("islands", [1, 4, 7, 15, 20])
def test_the_islands_cover_every_step_of_two_flexible_resources(portfolio, islands):
    blocks = [
        Block(*zip(*s.steps.values(), strict=True)) for s in new_search(portfolio, islands=islands).island_stats()
    ]
    assert len(blocks) == islands
    assert sorted(step for block in set(blocks) for step in block.levels()) == Block((-2, -1), (2, 1)).levels()


@pytest.mark.parametrize(("cores", "islands"), [(2, 7), (12, 12)])
def test_by_default_there_is_an_island_a_step_and_more_for_spare_cores(cores, islands):
    stats = new_search(decoder.read("example:bridge"), islands=None, cores=cores).island_stats()
    assert len(stats) == islands
    assert {s.steps["labor"] for s in stats} == {(step, step) for step in range(-3, 4)}


def test_migrants_come_from_the_next_steps():
    assert neighbours([Block((step,), (step,)) for step in (2, 1, 0)]) == [[1], [0, 2], [1]]


def test_migrants_are_sent_and_accepted(portfolio):
    stats = search(portfolio, 8000, islands=7, parameters=SHORT_ROUNDS).island_stats()
    assert 0 < sum(s.migrants_accepted for s in stats) <= sum(s.migrants_sent for s in stats)


def test_effort_follows_contribution_but_leaves_no_island_out():
    merits = effort.merits([[(10, 150)], [(10, 110), (20, 100)], [(12, 140)], []], Parameters())
    shares = effort.lend([0, 1, 2, 3], np.full(4, 0.25), merits, [None] * 4, Parameters())
    assert [sum(own.values()) for own in shares] == pytest.approx([1] * 4)
    assert all(own[home] > 0 for home, own in enumerate(shares))
    assert sum(own.get(1, 0) for own in shares) > 2.5


@pytest.mark.parametrize(("islands", "largest"), [(2, 1 / 2), (4, 1 / 4), (7, 1 / 4), (8, 1 / 8), (64, 1 / 64)])
def test_no_epoch_is_so_long_that_it_keeps_four_cores_waiting_or_one_of_many(islands, largest):
    wanted = np.append(0.9, np.full(islands - 1, 0.1 / (islands - 1)))
    sizes = effort.epoch_sizes(list(range(islands)), wanted, Parameters())
    assert (sizes.sum(), sizes[0], sizes.max()) == pytest.approx((1, largest, largest))


@pytest.mark.parametrize(("parts", "islands"), [(5, 2), (40, 7), (40, 64), (3, 3)])
def test_parts_and_islands_all_get_the_same_work(parts, islands):
    shares = [effort.deal(np.ones(parts), islands, island) for island in range(islands)]
    assert [sum(own.values()) for own in shares] == pytest.approx([1] * islands)
    assert [sum(own.get(part, 0) for own in shares) for part in range(parts)] == pytest.approx(
        [islands / parts] * parts
    )


def test_a_deme_stops_breeding_while_there_is_still_time_to_polish(portfolio, monkeypatch):
    clock = itertools.count(0.0)  # a second passes at each look
    monkeypatch.setattr("time.monotonic", lambda: next(clock))
    polished = []
    monkeypatch.setattr(
        "islands.search.operators.polishing.polish", lambda _, outline, __: polished.append(1) or outline
    )
    archipelago = new_search(portfolio)
    worker = Worker(archipelago.briefing())
    report = decode(decode(worker.run(archipelago.ready(None)[0].payload, 150), Envelope).content, Report)
    assert report.evaluations < 100 and polished


def test_an_epoch_with_no_time_still_gives_a_plan(portfolio):
    archipelago = new_search(portfolio)
    archipelago.accept(Worker(archipelago.briefing()).run(archipelago.ready(None)[0].payload, 0))
    archipelago.flush()
    assert len(checked_plans(portfolio, archipelago)) == 1
    assert archipelago.evaluations == 2  # one to find it, and one to write it out


def test_a_full_front_keeps_its_ends_and_drops_what_adds_least():
    assert staircase([(1, 100), (2, 99), (3, 50), (3, 60), (4, 50), (9, 10)], most=3) == [(1, 100), (3, 50), (9, 10)]
