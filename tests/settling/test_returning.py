"""Nothing changes without need: a plan's tasks go back to the file's own modes and dates."""

import dataclasses
import json
import random

import pytest

import islands
from decoder.checker import Checker
from decoder.model.plan import Move, Plan, PlannedTask
from decoder.scheduling.remaining import RemainingWork
from islands.runtime import checked_front
from islands.runtime.intake import take_in
from islands.settling.settler import Settler
from islands.storage.own_plan import own_plan
from tests.planners import files
from tests.planners.random_schedules import random_msproject, random_xer, scheduled
from tests.random_live_problems import random_live_problem
from tests.search.driving import checked_plans, problem_of, search, task
from tests.settling.putting_back import needless_changes, project_finishes

pytestmark = [
    pytest.mark.usefixtures("compiled_kernels"),
    pytest.mark.filterwarnings("ignore::decoder.errors.InputWarning"),
]

CREW = {"id": "crew", "capacity": 1}


def with_overtime(name, days, fast_days, demand=None, cost=0, **keys):
    modes = [{"duration": days}, {"id": "fast", "duration": fast_days, "cost": cost}]
    return {"id": name, "modes": [mode | {"demand": demand or {}} for mode in modes], **keys}


def rows(problem, **starts):
    """A start may come with a mode, as in (3, "fast")."""
    planned = []
    for own in problem.tasks:
        start, mode = starts[own.id] if isinstance(starts[own.id], tuple) else (starts[own.id], "1")
        days = next(one.duration for one in own.modes if (one.id or "1") == mode)
        planned.append(PlannedTask(own.id, mode, start, start + days))
    return planned


def settle(problem, in_file, planned, route=()):
    """Each task's start and mode afterwards. The crew goes from the pool along the `route`."""
    checker = Checker(problem)
    moves = [Move("crew", source, to, 1) for source, to in zip([None, *route], route, strict=False)]
    plan = checker.price(Plan(0, 0, {}, {}, rows(problem, **planned), moves))
    settled = checker.verify(Settler(RemainingWork(problem), checker, rows(problem, **in_file)).settled(plan))
    assert settled.duration <= plan.duration and settled.cost <= plan.cost
    return {row.id: row.start if row.mode == "1" else (row.start, row.mode) for row in settled.tasks}


def test_a_chain_that_was_hurried_for_nothing_goes_back_whole():
    chain = [with_overtime(f"t{n}", 2, 1, after=[f"t{n - 1}"] if n else []) for n in range(60)]
    problem = problem_of(tasks=[*chain, task("long", 120)])
    in_file = {f"t{n}": 2 * n for n in range(60)} | {"long": 0}
    assert settle(problem, in_file, {f"t{n}": (n, "fast") for n in range(60)} | {"long": 0}) == in_file


def test_a_mode_goes_back_where_the_date_cannot():
    tasks = [task("a", 3, {"crew": 1}), with_overtime("b", 4, 2, {"crew": 1}), task("c", after=["b"]), task("long", 9)]
    problem = problem_of(resources=[CREW], tasks=tasks)
    planned = {"a": 0, "b": (3, "fast"), "c": 5, "long": 0}
    settled = settle(problem, {"a": 0, "b": 0, "c": 4, "long": 0}, planned, "ab")
    assert settled == {"a": 0, "b": 3, "c": 7, "long": 0}


def test_a_date_goes_back_where_the_mode_cannot():
    problem = problem_of(tasks=[with_overtime("a", 9, 2), task("long", 5)])
    assert settle(problem, {"a": 0, "long": 0}, {"a": (3, "fast"), "long": 0}) == {"a": (0, "fast"), "long": 0}


@pytest.mark.parametrize("rate", [0, 100])
def test_two_tasks_that_changed_places_for_nothing_change_back(rate):
    problem = problem_of(resources=[CREW | {"rate": rate}], tasks=[task(name, 2, {"crew": 1}) for name in "ab"])
    assert settle(problem, {"a": 0, "b": 2}, {"a": 2, "b": 0}, "ba") == {"a": 0, "b": 2}


@pytest.mark.parametrize(
    "loss",
    [
        {"projects": [{"id": "small"}]},
        {"hammocks": [{"id": "site", "from": ["long"], "to": ["a"], "cost": 1}]},
        {"resources": [{"id": "fuel", "renewable": False, "capacity": 1}]},
    ],
    ids=["its project would end later", "a hammock would cost more", "a stock would run out"],
)
def test_a_change_stays_where_going_back_is_a_loss(loss):
    hurried = with_overtime("a", 4, 2, project="small" if "projects" in loss else None)
    if "resources" in loss:
        hurried["modes"][0]["demand"] = {"fuel": 1}
    long = task("long", 9, {"fuel": 1} if "resources" in loss else {})
    planned = {"a": (0, "fast"), "long": 0}
    assert settle(problem_of(tasks=[hurried, long], **loss), {"a": 0, "long": 0}, planned) == planned


def test_a_dearer_mode_in_the_file_is_not_taken_back():
    problem = problem_of(tasks=[with_overtime("a", 4, 2, cost=50), task("long", 9)])
    assert settle(problem, {"a": (0, "fast"), "long": 0}, {"a": 0, "long": 0})["a"] == 0


@pytest.mark.parametrize(("idle_rate", "start"), [(0, 5), (100, 2)])
def test_a_crew_is_not_paid_to_wait_for_the_files_date(idle_rate, start):
    tasks = [task("a", 2, {"crew": 1}, pin={"start": 0}), task("b", 2, {"crew": 1}), task("long", 9)]
    problem = problem_of(resources=[CREW | {"idle_rate": idle_rate}], tasks=tasks)
    assert settle(problem, {"a": 0, "b": 5, "long": 0}, {"a": 0, "b": 2, "long": 0}, "ab")["b"] == start


def test_a_task_that_is_put_off_leaves_its_room_to_one_that_goes_back():
    late = task("late", 2, {"crew": 1}, as_late_as_possible="free_float")
    problem = problem_of(resources=[CREW], tasks=[late, task("b", 2, {"crew": 1}), task("long", 9)])
    settled = settle(problem, {"late": 0, "b": 0, "long": 0}, {"late": 0, "b": 2, "long": 0}, ["late", "b"])
    assert settled == {"late": 7, "b": 0, "long": 0}


def settle_a_front(problem, in_file):
    """Asserts the rule of each plan, and returns how many needless changes the search had made."""
    work = RemainingWork(problem)
    checker = Checker(problem)
    settler = Settler(work, checker, in_file)
    needless = 0
    for plan in checked_plans(problem, search(problem, 100, islands=1))[:3]:
        needless += len(needless_changes(problem, plan, in_file))
        settled = checker.verify(settler.settled(plan))
        assert needless_changes(problem, settled, in_file) == []
        assert checker.could_be_later(settled) == []
        assert settled.cost <= plan.cost and settled.duration <= plan.duration
        if not any(own.as_late_as_possible for own in problem.tasks):
            before = project_finishes(work, plan)
            assert all(end <= before[project] for project, end in project_finishes(work, settled).items())
    return needless


def with_free_overtime(problem, seed):
    draw = random.Random(seed)
    tasks = []
    for own in problem.tasks:
        first = own.modes[0]
        if first.duration and not first.during and draw.random() < 0.7:
            fast = first.model_copy(update={"id": "fast", "duration": first.duration / 2})
            dear = fast.model_copy(update={"cost": first.cost + 1000})
            own = own.model_copy(update={"modes": [first, draw.choice([fast, fast, dear])]})
        tasks.append(own)
    return problem.model_copy(update={"tasks": tasks})


@pytest.mark.parametrize("tool", ["P6", "MS Project"])
def test_no_task_of_a_random_schedule_could_go_back_alone(tmp_path, tool):
    needless = 0
    for seed in range(12):
        path = scheduled(tmp_path, random_xer(seed)) if tool == "P6" else files.save(tmp_path, random_msproject(seed))
        problem, _, extras = take_in(path, limits=["stated", "flexible"][seed % 2])
        needless += settle_a_front(with_free_overtime(problem, seed), own_plan(extras))
    assert needless > 10


def test_nor_could_one_whose_crews_travel_wait_and_go_away():
    needless = 0
    for seed in range(12):
        problem = problem_of(**random_live_problem(seed))
        one_offs = {own.id for own in problem.tasks}
        for other in checked_plans(problem, search(problem, 20, seed=5, islands=1))[-1:]:
            needless += settle_a_front(problem, [row for row in other.tasks if row.id in one_offs])
    assert needless > 0


SETTINGS = islands.Settings(evaluations=1000, islands=2, backend="local", report=False)


@pytest.fixture
def late_in_the_file(tmp_path):
    """The crane's two tasks overlap, and the file has a third later than it need be, where no search would put it."""
    held = {"restart_date": files.at(3), "reend_date": files.at(3, 16)}
    activities = [files.activity("a", 5), files.activity("b", 5), files.activity("c", 1, **held)]
    shares = [files.assignment(name, "crane", 1, 5) for name in "ab"]
    return files.save(tmp_path, files.xer(*activities, TASKRSRC=shares, **files.resources(crane=1)))


def start_of_c(result):
    return result.plans[0].tasks[2].start_at


def test_a_resumed_run_settles_as_one_that_never_stopped(tmp_path, late_in_the_file):
    whole = islands.solve(late_in_the_file, None, SETTINGS)
    islands.solve(late_in_the_file, tmp_path / "run", SETTINGS)
    assert start_of_c(whole) == files.at(3)
    assert islands.resume(tmp_path / "run").plans == whole.plans


def test_a_large_problem_is_settled_last_and_alike(tmp_path, late_in_the_file, monkeypatch):
    small = islands.solve(late_in_the_file, None, SETTINGS)
    monkeypatch.setattr(checked_front, "_MOST_TASKS_SETTLED_LIVE", 0)
    assert islands.solve(late_in_the_file, tmp_path / "run", SETTINGS).plans == small.plans


def test_a_large_problem_keeps_its_fastest_plan_and_the_cheapest_for_each_date(monkeypatch):
    costs = {2: 50, 4: 40, 8: 30, 10: 20, 12: 10, 24: 0}  # by hours, of which a day has eight
    pour = {"id": "pour", "priority": 1, "modes": [{"hours": hours, "cost": cost} for hours, cost in costs.items()]}
    problem = problem_of(
        tasks=[pour, task("mark", 0)],
        calendar={"start": "2027-03-01"},
        calendars=[{"id": "site", "hours": "08:00-16:00"}],
    )
    assert [plan.cost for plan in islands.solve(problem, None, SETTINGS).plans] == [50, 40, 30, 20, 10, 0]
    monkeypatch.setattr(checked_front, "_MOST_TASKS_SETTLED_LIVE", 0)
    assert [plan.cost for plan in islands.solve(problem, None, SETTINGS).plans] == [50, 30, 10, 0]


def test_from_an_earlier_plan_tasks_still_go_back_to_the_file(tmp_path, late_in_the_file):
    plan = islands.solve(late_in_the_file, None, SETTINGS).plans[0]
    sooner = PlannedTask("c", "1", 8 / 24, 16 / 24)
    earlier = tmp_path / "earlier.json"
    earlier.write_text(json.dumps(dataclasses.replace(plan, tasks=[*plan.tasks[:2], sooner]).to_data()))
    assert start_of_c(islands.solve(late_in_the_file, tmp_path / "run", SETTINGS, start_from=earlier)) == files.at(3)
    assert start_of_c(islands.resume(tmp_path / "run")) == files.at(3)


@pytest.mark.parametrize("content", [None, '{"format": 2, "tasks": []}', "{"])
def test_a_folder_without_a_readable_own_plan_resumes_unsettled(tmp_path, late_in_the_file, caplog, content):
    islands.solve(late_in_the_file, tmp_path / "run", SETTINGS)
    kept = tmp_path / "run/own-plan.json"
    kept.unlink()
    if content:
        kept.write_text(content)
    assert start_of_c(islands.resume(tmp_path / "run")) == files.at(1)
    assert ("own-plan.json is damaged" in caplog.text) == bool(content)
