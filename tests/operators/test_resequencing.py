"""Annealing the queues of single units: the simpler network, its sweeps, and the operator that walks with them."""

import random

import numpy as np
import pytest

from decoder.relaxation.queues import simplified
from decoder.relaxation.sweeps import anneal, new_sweeper
from decoder.scheduling.instance import FORWARD, owners_of_links
from decoder.scheduling.ordering import arrange
from islands.search.messages import Kind
from islands.search.operators.resequencing import Resequencing
from islands.search.population import MISFIT
from tests.operators.breeding import instance_of, rng, with_modes
from tests.operators.packing import FIVE_DAY_WEEK, Packing
from tests.operators.placing import crew, job
from tests.random_dated_problems import random_dated_problem
from tests.search.driving import task, with_free_moves

SAW = {"id": "saw", "capacity": 1}
DRILL = {"id": "drill", "capacity": 1}
# Fisher and Thompson's shop of six jobs, as machines and days. Its shortest plan takes 55.
SIX_JOBS = [
    [(2, 1), (0, 3), (1, 6), (3, 7), (5, 3), (4, 6)],
    [(1, 8), (2, 5), (4, 10), (5, 10), (0, 10), (3, 4)],
    [(2, 5), (3, 4), (5, 8), (0, 9), (1, 1), (4, 7)],
    [(1, 5), (0, 5), (2, 5), (3, 3), (4, 8), (5, 9)],
    [(2, 9), (1, 3), (4, 5), (5, 4), (0, 3), (3, 1)],
    [(1, 3), (3, 3), (5, 9), (0, 10), (4, 4), (2, 1)],
]


def six_jobs(*more_tasks, away=(), **keys):
    machines = [{"id": f"m{number}", "capacity": 1, "away": list(away)} for number in range(6)]
    tasks = [
        task(f"{number}.{step}", days, {f"m{machine}": 1}, after=[f"{number}.{step - 1}"] if step else [])
        for number, steps in enumerate(SIX_JOBS)
        for step, (machine, days) in enumerate(steps)
    ]
    return Packing(*machines, tasks=[*tasks, *more_tasks], **keys)


def holdings(network):
    return [network.units[first:end].tolist() for first, end in network.options[["first_unit", "end_unit"]].tolist()]


def descended(packing):
    """The length, the starts and the options after a turn that takes no move uphill."""
    network = simplified(packing.instance)
    sweeper = new_sweeper(network)
    length = anneal(network, sweeper, np.array([1e-6]), np.array([1e-6]), rng())
    return length, dict(zip(packing.names, sweeper.best_edges[::2].tolist(), strict=True)), sweeper.best_chosen


def resequenced(packing, steps):
    """The chromosome becomes the best member after so many steps."""
    packing.justified()
    operator = Resequencing(packing.strategy)
    for _ in range(steps):
        operator.run(packing.deme)
        packing.strategy.select(packing.deme)
    packing.chromosome = packing.deme.chromosome(packing.deme.ranked()[0])
    return packing


@pytest.mark.parametrize(
    ("capacity", "demands", "applies"),
    [(1, [1, 1], True), (3, [2, 2, 1], True), (8, [8, 8], True), (2, [1, 1], False), (5, [2, 3, 4], False)],
)
def test_it_applies_where_tasks_compete_for_a_few_units(capacity, demands, applies):
    tasks = [job(f"t{number}", 1, units) for number, units in enumerate(demands)]
    reason = Resequencing.why_off(instance_of(resources=[crew(capacity)], tasks=tasks), Kind.MAKESPAN)
    assert reason == (None if applies else "no tasks compete for a resource of 3 units or fewer")


@pytest.mark.parametrize(("drill_calendar", "leads"), [("five", True), ("seven", False)])
def test_it_leads_where_queues_are_all_unless_a_choice_of_machine_changes_the_days_off(drill_calendar, leads):
    calendars = [{"id": "five", "workdays": 5}, {"id": "seven", "workdays": 7}]
    machines = SAW | {"calendar": "five"}, DRILL | {"calendar": drill_calendar}
    tasks = [with_modes(name, (4, 0, {"saw": 1}), (5, 0, {"drill": 1})) for name in "abc"]
    packing = Packing(*machines, tasks=tasks, calendar={"start": "2027-03-01"}, calendars=calendars[::-1])
    assert (Resequencing(packing.strategy).terms.least > 0.5) == leads


def test_a_mode_has_an_option_for_each_choice_of_units():
    tasks = [task("a", 1, {"saw": 1, "crew": 1}), task("b", 1, {"saw": 1}), job("c", 1, 2), task("d")]
    network = simplified(instance_of(resources=[SAW, crew(2)], tasks=tasks))
    assert holdings(network) == [[0, 1], [0, 2], [0], [1, 2], []]
    assert network.option_bounds.tolist() == [0, 2, 3, 4, 5]


def test_the_network_counts_working_minutes():
    cure = {"id": "cut", "lag": 7, "calendar": "always"}
    calendars = [*FIVE_DAY_WEEK["calendars"], {"id": "always", "workdays": 7, "hours": ["08:00-16:00"]}]
    tasks = [job("cut", 2, not_before="2027-03-08"), job("fit", 1, after=[cure])]
    network = simplified(Packing(crew(), tasks=tasks, **FIVE_DAY_WEEK | {"calendars": calendars}).instance)
    assert network.options["length"].tolist() == [2 * 480, 480]
    assert network.links["lag"][FORWARD].tolist() == [5 * 480]
    assert network.floors[FORWARD].tolist() == [5 * 480, 0]


def test_a_task_with_a_long_tail_goes_first():
    tasks = [job("a", 3), job("b", 2), task("after b", 5, after=["b"])]
    length, starts, _ = descended(Packing(crew(), tasks=tasks))
    assert (length, starts) == (7, {"a": 2, "b": 0, "after b": 2})


def test_tasks_change_places_in_all_the_queues_that_they_share():
    both = {"saw": 1, "drill": 1}
    tasks = [task("a", 3, both), task("b", 2, both), task("with b", 6, after=[{"id": "b", "type": "SS", "lag": 1}])]
    length, starts, _ = descended(Packing(SAW, DRILL, tasks=tasks))
    assert (length, starts) == (7, {"a": 2, "b": 0, "with b": 1})


def test_a_task_that_is_not_released_lets_another_by():
    length, starts, _ = descended(Packing(crew(), tasks=[job("a", 1, not_before=4), job("b", 3)]))
    assert (length, starts) == (5, {"a": 4, "b": 0})


@pytest.mark.parametrize(("slow_needs", "length"), [({"drill": 1}, 5), ({"drill": 1, "fuel": 1}, 9)])
def test_a_task_takes_a_slower_machine_that_is_free_unless_that_uses_up_something(slow_needs, length):
    fuel = {"id": "fuel", "capacity": 1, "renewable": False}
    either = with_modes("a", (4, 0, {"saw": 1}), (5, 0, slow_needs))
    assert descended(Packing(SAW, DRILL, fuel, tasks=[either, task("b", 5, {"saw": 1})]))[0] == length


@pytest.mark.parametrize(
    ("more_tasks", "keys"),
    [
        ([], {}),
        ([], FIVE_DAY_WEEK),
        ([], {"away": [{"from": 200, "to": 210}]}),
        ([task("done", 1, {"m0": 1})], {"as_of": 3, "progress": [{"task": "done", "start": 0, "finish": 1}]}),
    ],
    ids=["plain", "calendar", "absence", "progress"],
)
def test_it_finds_the_shortest_plan_of_a_shop_however_that_is_dressed(more_tasks, keys):
    packing = six_jobs(*more_tasks, **keys)
    assert Resequencing.why_off(packing.instance, Kind.MAKESPAN) is None
    plan = resequenced(packing, 30).plan()
    last = max(plan.tasks, key=lambda own: own.finish)
    if "calendar" in keys:
        assert f"{last.finish_at:%d %B %H:%M}" == "14 May 16:00"  # eleven weeks
    else:
        assert last.finish == keys.get("as_of", 0) + 55


def test_work_under_way_and_a_deadline_keep_their_places():
    tasks = [job("begun", 3), job("due", 1, deadline=4), job("b", 1), task("after b", 9, after=["b"])]
    packing = Packing(crew(), tasks=tasks, as_of=1, progress=[{"task": "begun", "start": 0, "remaining": 2}])
    assert resequenced(packing, 3).starts() == {"begun": 1, "due": 3, "b": 4, "after b": 5}


def test_a_step_is_charged_and_depends_on_nothing_but_the_deme():
    kept = resequenced(six_jobs(), 6)
    renewed = six_jobs().justified()
    for _ in range(6):
        spent = renewed.deme.spent
        Resequencing(renewed.strategy).run(renewed.deme)
        renewed.strategy.select(renewed.deme)
        assert 100 < renewed.deme.spent - spent < 1000
    assert renewed.deme.memory() == kept.deme.memory()


def random_shop(seed):
    """Tasks with teams as modes, and links of every type."""
    draw = random.Random(seed)
    resources = [{"id": f"r{number}", "capacity": draw.choice([1, 1, 2, 3])} for number in range(4)]
    tasks = []
    for number in range(14):
        teams = [draw.sample(resources, draw.randint(0, 3)) for _ in range(draw.randint(1, 3))]
        demands = [{own["id"]: draw.randint(1, own["capacity"]) for own in team} for team in teams]
        links = [
            {"id": f"t{earlier}", "type": draw.choice(["FS", "FS", "SS", "FF", "SF"]), "lag": draw.randint(-2, 3)}
            for earlier in draw.sample(range(number), min(number, draw.randint(0, 2)))
        ]
        modes = [(draw.randint(1, 6), 0, demand) for demand in demands]
        tasks.append(with_modes(f"t{number}", *modes, after=links, not_before=draw.randint(0, 5)))
    return Packing(*resources, tasks=tasks)


@pytest.mark.parametrize("seed", range(20))
def test_hot_sweeps_keep_every_link_and_give_each_unit_one_task_at_a_time(seed):
    packing = random_shop(seed)
    instance = packing.instance
    network = simplified(instance)
    sweeper = new_sweeper(network)
    sweeper.order[:] = [packing.names.index(f"t{number}") for number in range(len(packing.names))]
    length = anneal(network, sweeper, np.full(10, 3.0), np.full(10, 1.0), rng(seed))
    assert length == sweeper.best_edges.max() <= sweeper.edges.max()
    assert sorted(sweeper.order) == list(range(len(instance.tasks)))
    edges = sweeper.best_edges
    links = network.links[FORWARD]
    assert (edges[2 * owners_of_links(instance) + links["to_finish"]] >= edges[links["edge"]] + links["lag"]).all()
    assert (edges[::2] >= network.floors[FORWARD, sweeper.best_chosen]).all()
    held = holdings(network)
    for unit in range(len(sweeper.free)):
        spans = edges.reshape(-1, 2)[[unit in held[option] for option in sweeper.best_chosen]]
        assert (np.diff(np.ravel(sorted(spans.tolist()))) >= 0).all()


@pytest.mark.parametrize("seed", range(30))
def test_its_plans_pass_the_checker_whatever_keys_a_problem_has(seed):
    data = with_free_moves(random_dated_problem(seed))
    packing = Packing(*data.pop("resources", []), **data)
    arrange(packing.instance, packing.chromosome, FORWARD, packing.strategy.scratch)
    if Resequencing.why_off(packing.instance, Kind.MAKESPAN) or packing.justified().deme.least_violation() >= MISFIT:
        return
    if resequenced(packing, 2).deme.least_violation() == 0:
        packing.plan()
