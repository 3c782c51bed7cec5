"""Whole searches of one linked network: in slices, on calendars, and with every task pinned."""

import random

import pytest

from benchmarks.comparison import workdays
from islands.archipelago.rounds import Archipelago
from islands.search.parameters import Parameters
from tests.operators.packing import FIVE_DAY_WEEK
from tests.search.driving import checked_plans, drive, new_search, points, problem_of, search, task

SMALL_SLICES = Parameters(
    slice_tasks=15, slice_depth=2, first_slicing=100, shortest_slicing=1000, first_epoch_tasks=30_000
)
RESOURCES = [{"id": "crew", "capacity": 5}, {"id": "crane", "capacity": 4}]


def phases(count, seed=0, size=15):
    """Tasks in phases of random links and demands, each of which waits for the whole of the one before."""
    dice = random.Random(seed)
    tasks = []
    for phase in range(count):
        names = [f"t{phase}.{number}" for number in range(size)]
        for number, name in enumerate(names):
            after = dice.sample(names[:number], min(number, dice.randrange(2))) + [f"done{phase - 1}"] * bool(phase)
            demand = {own["id"]: dice.randrange(own["capacity"]) for own in RESOURCES}
            tasks.append(task(name, dice.randint(1, 9), demand, after=after))
        tasks.append(task(f"done{phase}", 0, after=names))
    return tasks


def shortest(evaluations=3000, parameters=None, **keys):
    return points(problem_of(resources=RESOURCES, **keys), evaluations, parameters=parameters)[0][0]


@pytest.mark.parametrize("seed", range(3))
def test_a_calendar_minutes_or_progress_cost_the_search_nothing(seed):
    tasks = phases(1, seed)
    plain = shortest(tasks=tasks)
    assert workdays(shortest(tasks=tasks, **FIVE_DAY_WEEK)) == pytest.approx(plain, abs=0.01)
    assert shortest(tasks=tasks, steps_per_day=480) == plain
    progress = [{"task": "survey", "start": 0, "finish": 1}]
    assert shortest(tasks=[*tasks, task("survey")], as_of=1, progress=progress) == plain + 1


def test_slices_find_a_shorter_plan_than_the_whole_does_with_the_same_work():
    tasks = phases(20)
    assert shortest(2000, SMALL_SLICES, tasks=tasks) < shortest(2000, Parameters(off=("slices",)), tasks=tasks)


def messy_network(seed):
    """With every key that a slice must carry over its ends."""
    dice = random.Random(seed)
    tasks = phases(6, seed)
    for own in dice.sample([own for own in tasks if own["id"].startswith("t")], 30):
        own["calendar"] = dice.choice(["site", "six"])
        own["modes"].append({"duration": 1, "demand": {"crew": 4.5, "steel": 1}})
        for place, earlier in enumerate(own["after"]):
            link = {"id": earlier, "type": dice.choice(["FS", "SS", "FF"]), "lag": dice.randint(-1, 2)}
            own["after"][place] = link | dice.choice([{}, {}, {"max_lag": 150}])
    tasks[20]["deadline"] = 150
    return problem_of(
        calendar=FIVE_DAY_WEEK["calendar"],
        calendars=[*FIVE_DAY_WEEK["calendars"], {"id": "six", "workdays": "mon-sat", "hours": ["07:00-17:00"]}],
        resources=[
            RESOURCES[0] | {"away": [{"from": 60, "to": 70, "units": 2}]},
            RESOURCES[1],
            {"id": "steel", "renewable": False, "capacity": 10},
        ],
        tasks=[*tasks, task("booked", 3, {"crane": 2}, pin={"start": 91})],
        as_of=1,
        progress=[{"task": "t0.0", "start": 0, "remaining": 2}],
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_sliced_search_passes_the_checker_and_repeats_on_any_workers_and_after_a_stop(seed):
    problem = messy_network(seed)
    straight = search(problem, 6000, parameters=SMALL_SLICES)
    assert straight._planner.agenda.sliced
    stopped = drive(new_search(problem, parameters=SMALL_SLICES), 6000, shuffle=seed, rounds=straight.rounds - 2)
    resumed = drive(Archipelago.restore(problem, stopped.snapshot(), True, SMALL_SLICES), 6000, shuffle=seed)
    assert checked_plans(problem, resumed) == checked_plans(problem, straight) != []


def test_crashing_gives_the_least_cost_of_a_long_network():
    dice = random.Random(0)
    tasks = []
    least_cost = 0
    for number in range(1100):
        modes = [{"duration": days, "cost": dice.randrange(100) - 30 * days + 200} for days in (1, 2, 3)]
        tasks.append({"id": f"t{number}", "modes": modes, "after": [f"t{number - 1}"] * bool(number)})
        least_cost += min(mode["cost"] + 25 * mode["duration"] for mode in modes)
    assert points(problem_of(tasks=tasks, indirect_cost=25), 3000)[-1][1] == least_cost


def test_a_plan_in_which_every_task_is_pinned_is_found_at_once():
    dice = random.Random(0)
    starts = dice.sample(range(0, 120, 2), 60)
    tasks = [task(f"t{number}", 2, {"crew": 5}, pin={"start": start}) for number, start in enumerate(starts)]
    for number, own in enumerate(tasks[1:]):
        lag = starts[number + 1] - starts[number]
        own["after"] = [{"id": f"t{number}", "type": "SS", "lag": lag - 1, "max_lag": lag + 1}]
    assert shortest(10, tasks=tasks) == 120
