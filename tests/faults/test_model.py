"""Small synthetic problems at the corners of the model, where the decoder and the checker could be wrong alike."""

import dataclasses
from pathlib import Path

import pytest

import decoder
import islands
from decoder.checker import Checker
from decoder.formats import from_data
from decoder.scheduling.remaining import RemainingWork
from islands.analysis.journeys import Fleet
from islands.analysis.network import PlanNetwork
from tests.checker.sketches import faults, march, move, plan_of, problem_of, task
from tests.report.browsing import csv_rows

FILES = Path(__file__).with_name("model")

pytestmark = pytest.mark.filterwarnings("ignore::decoder.errors.InputWarning")


def file(number):
    """By its number, and where two have the same, by its first word too."""
    (found,) = FILES.glob(f"{number}-*")
    return found


@pytest.mark.parametrize(
    ("number", "days", "cost"),
    [
        ("1-ff", 15, 0),
        ("1-override", 15, 0),
        ("2-overlapping", 22, 6000),
        ("2b", 22, 2000),
        ("5-one", 18, 0),
        ("5-finished", 7.375, 0),
        ("6-question", march(5, 16), 10),
    ],
)
def test_the_best_plan_is_the_worked_one(desk, number, days, cost):
    assert desk.solve(file(number)).points == [(days, cost)]


@pytest.mark.parametrize(
    ("number", "dates"),
    [
        ("1-ff", {"b": (10, 11)}),
        ("1-override", {"b": (10, 11)}),
        ("4b", {"a": (10, 11)}),
        ("5-one", {"w@1": (10, 14), "w@3": (10, 14)}),
    ],
)
def test_the_checker_refuses_the_tempting_dates(desk, number, dates):
    right = desk.solve(file(number)).plan
    tasks = [
        row._replace(start=dates[row.id][0], finish=dates[row.id][1]) if row.id in dates else row for row in right.tasks
    ]
    wrong = dataclasses.replace(right, tasks=tasks, duration=max(row.finish for row in tasks))
    with pytest.raises(decoder.InfeasibleError):
        Checker(decoder.read(file(number))).price(wrong)


@pytest.mark.parametrize(
    ("number", "first", "by_way_of_away", "directly"), [("2-overlapping", 5, 4, 1), ("2b", 3, 1, 0)]
)
def test_no_more_units_wait_for_nothing_than_are_away(number, first, by_way_of_away, directly):
    moves = [move("c", None, "a", first), move("c", "a", "b", by_way_of_away, via="away")]
    moves += [move("c", "a", "b", directly)] if directly else []
    with pytest.raises(decoder.InfeasibleError, match="away"):
        Checker(decoder.read(file(number))).price(plan_of({"a": (0, 1), "b": (21, 22)}, moves))


@pytest.mark.parametrize(("number", "name", "days"), [("3-float", "b", 1), ("6-float", "w@2", 18)])
def test_a_float_is_the_worked_one(desk, number, name, days):
    table = desk.folder / "plan.csv"
    desk.say("pick", desk.solve(file(number)).folder, "--out", table)
    heads, *rows = csv_rows(table)
    column = next(place for place, head in enumerate(heads) if head.startswith("Float"))
    assert [float(row[column]) for row in rows if row[0] == name] == [days]


def test_a_maximal_lag_that_has_run_out_is_dropped_with_a_warning(desk):
    for said in desk.say("check", file("4-lapsed")), desk.solve(file("4-lapsed")).said:
        assert "Warning" in said
        assert "max_lag" in said
        assert "'a'" in said
        assert "'b'" in said


def test_a_maximal_lag_binds_the_finish_of_a_started_task(desk):
    assert 18 <= desk.solve(file("4b"))["a"].finish <= 20


def test_a_maximal_lag_counts_from_an_actual_date_between_two_steps():
    keys = {"as_of": 3, "progress": [{"task": "a", "start": 0, "finish": 2.2}]}
    problem = problem_of(**keys, tasks=[task("a", 2), task("b", 1, after=[{"id": "a", "max_lag": 2}])])
    assert not faults(problem, {"a": (0, 2.2), "b": (4, 5)})
    assert "maximal lag" in faults(problem, {"a": (0, 2.2), "b": (5, 6)})
    late = problem.vary(tasks={"b": {"not_before": 5}})
    with pytest.raises(decoder.InfeasibleError):
        islands.solve(late, None, islands.Settings(backend="local", evaluations=200))


def test_no_unit_stands_in_for_one_that_has_left_for_good(compiled_kernels):
    """The unit that a did not take has left, so b must wait for one of a's, at 100 a day."""
    away = [{"from": 1, "units": 1}, {"from": 4, "to": 11, "units": 1}]
    crew = {"id": "c", "capacity": 3, "idle_rate": 100, "away": away}
    tasks = [task("a", 4, {"c": 2}, pin={"start": 0}), task("b", 1, {"c": 1}, pin={"start": 10})]
    problem = from_data({"resources": [crew], "tasks": tasks}, "leaves")
    swapped = plan_of({"a": (0, 4), "b": (10, 11)}, [move("c", None, "a", 2), move("c", None, "b", 1)])
    with pytest.raises(decoder.InfeasibleError, match="out of the pool"):
        Checker(problem).price(swapped)
    (plan,) = islands.solve(problem, None, islands.Settings(backend="local", evaluations=500)).plans
    assert plan.cost == 600


def test_the_cost_bound_of_a_finished_job_is_its_cost(desk):
    run = desk.solve(file("7-bound"))
    assert [cost for _, cost in run.front["cost_lower_bounds"]] == [run.plan.cost] == [400]


def test_lags_that_no_step_keeps_ask_for_finer_steps(desk):
    assert "steps_per_day" in desk.say("solve", file("8"), "--out", desk.folder / "run", status=3)


@pytest.mark.parametrize(
    ("number", "name", "too_soon", "start", "cost"),
    [
        ("2-late", "deliver", 0, 8, 0),
        ("3-late", "lift", 0, 18, 300),
        ("4-late", "a", 3, 18, 200),
        ("7-late", "b", march(5, 16), march(8, 8), 516.67),
    ],
)
def test_late_work_goes_as_far_as_it_can_for_nothing(desk, number, name, too_soon, start, cost):
    run = desk.solve(file(number), evaluations=200)
    assert (run[name].start, run.plan.cost) == (start, cost)
    problem = decoder.read(file(number))
    assert Checker(problem).could_be_later(run.plan) == []
    assert Checker(problem).could_be_later(only_plan(problem.vary(tasks={name: {"pin": {"start": too_soon}}}))) == [
        name
    ]


def only_plan(problem):
    (plan,) = islands.solve(problem, None, islands.Settings(backend="local", evaluations=200)).plans
    return plan


@pytest.mark.parametrize(
    ("link", "finish"),
    [
        ({"type": "SF", "lag": 14}, 14),  # The start of a is a fact.
        ({"type": "FF", "lag": 5}, 11),
        ({"type": "FS"}, 11),
    ],
)
def test_override_lifts_only_links_from_what_is_still_to_come(compiled_kernels, link, finish):
    progress = [{"task": "a", "start": 0, "remaining": 9}, {"task": "b", "start": 3, "remaining": 1}]
    tasks = [task("a", 10), task("b", 8, after=[{"id": "a"} | link])]
    plan = only_plan(problem_of(as_of=10, out_of_sequence="override", tasks=tasks, progress=progress))
    assert plan.tasks[1].finish == finish


@pytest.mark.parametrize(("days_of_b", "end"), [(1, 7.25), (2, 7.25), (3, 8)])
def test_every_daily_cost_runs_to_an_actual_finish_between_two_steps(compiled_kernels, days_of_b, end):
    problem = problem_of(
        as_of=5,
        indirect_cost=1,
        projects=[{"id": "p", "indirect_cost": 10, "due": 7, "late_cost": 1000}],
        hammocks=[{"id": "staff", "from": ["a"], "to": ["a", "b"], "cost": 100}],
        tasks=[task("a", 7, project="p"), task("b", days_of_b, project="p")],
        progress=[{"task": "a", "start": 0, "finish": 7.25}],
    )
    plan = only_plan(problem)
    assert (plan.duration, plan.costs["indirect"], plan.costs["lateness"]) == (end, 111 * (end - 5), 1000 * (end - 7))
    work = RemainingWork(problem)
    assert PlanNetwork(work, Fleet(work), plan).ledger.total() == plan.cost


def test_a_stint_that_is_over_is_not_paid_for_the_rest_of_its_step(compiled_kernels):
    mode = {"duration": 2, "demand": {"crane": 1}, "during": {"crane": [{"from": 0, "days": 0.25}]}}
    problem = problem_of(
        as_of=1,
        resources=[{"id": "crane", "capacity": 1, "rate": 100, "idle_rate": 0}],
        tasks=[{"id": "a", "modes": [mode]}],
        progress=[{"task": "a", "start": 0, "remaining": 1.5}],
    )
    assert only_plan(problem).cost == 0


@pytest.mark.parametrize(
    ("number", "dates", "duration", "costs", "fault"),
    [
        ("1-override", {"a": (0, 10), "b": (10, 11)}, 11, {}, "its FF link to 'a' allows day 15"),
        ("5-finished", {"a": (0, 7.375)}, 8, {"lateness": 500}, "its duration is 7.375 days, not 8"),
        ("6-question", {"a": (march(1, 8), march(29, 16))}, march(29, 16), {"labor": 10}, "finishes on 2027-03-05"),
    ],
)
def test_a_plan_stored_under_a_former_rule_is_shown_with_its_fault(number, dates, duration, costs, fault):
    problem = decoder.read(file(number))
    plan = dataclasses.replace(plan_of(dates), duration=duration, cost=sum(costs.values()), costs=costs)
    if number == "1-override":
        plan.tasks[1] = plan.tasks[1].detailed(actual_start=3)
    told = []
    stored = Checker(problem, told.append)
    shown = stored.verify(plan)
    assert (shown.duration, shown.cost) == (plan.duration, plan.cost)
    assert fault in told[0]
    with pytest.raises(decoder.InfeasibleError, match=fault):
        Checker(problem).verify(plan)
    with pytest.raises(decoder.InfeasibleError):
        stored.verify(dataclasses.replace(plan, cost=plan.cost + 1))
