"""Small synthetic problems at the corners of the model, where the decoder and the checker could be wrong alike."""

import dataclasses
from pathlib import Path

import pytest

import decoder
import islands
from decoder.checker import Checker
from decoder.formats import from_data
from tests.checker.sketches import faults, move, plan_of, problem_of, task
from tests.report.browsing import csv_rows

FILES = Path(__file__).with_name("model")

pytestmark = pytest.mark.filterwarnings("ignore::decoder.errors.InputWarning")


def file(number):
    (found,) = FILES.glob(f"{number}-*")
    return found


@pytest.mark.parametrize(("number", "days", "cost"), [("1", 15, 0), ("2", 22, 6000), ("2b", 22, 2000), ("5", 18, 0)])
def test_the_best_plan_is_the_worked_one(desk, number, days, cost):
    assert desk.solve(file(number)).points == [(days, cost)]


@pytest.mark.parametrize(
    ("number", "dates"),
    [
        ("1", {"b": (10, 11)}),
        ("4b", {"a": (10, 11)}),
        ("5", {"w@1": (10, 14), "w@3": (10, 14)}),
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


@pytest.mark.parametrize(("number", "first", "by_way_of_away", "directly"), [("2", 5, 4, 1), ("2b", 3, 1, 0)])
def test_no_more_units_wait_for_nothing_than_are_away(number, first, by_way_of_away, directly):
    moves = [move("c", None, "a", first), move("c", "a", "b", by_way_of_away, via="away")]
    moves += [move("c", "a", "b", directly)] if directly else []
    with pytest.raises(decoder.InfeasibleError, match="away"):
        Checker(decoder.read(file(number))).price(plan_of({"a": (0, 1), "b": (21, 22)}, moves))


@pytest.mark.parametrize(("number", "name", "days"), [("3", "b", 1), ("6", "w@2", 18)])
def test_a_float_is_the_worked_one(desk, number, name, days):
    table = desk.folder / "plan.csv"
    desk.say("pick", desk.solve(file(number)).folder, "--out", table)
    heads, *rows = csv_rows(table)
    column = next(place for place, head in enumerate(heads) if head.startswith("Float"))
    assert [float(row[column]) for row in rows if row[0] == name] == [days]


def test_a_maximal_lag_that_has_run_out_is_dropped_with_a_warning(desk):
    for said in desk.say("check", file("4")), desk.solve(file("4")).said:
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
    run = desk.solve(file("7"))
    assert [cost for _, cost in run.front["cost_lower_bounds"]] == [run.plan.cost] == [400]


def test_lags_that_no_step_keeps_ask_for_finer_steps(desk):
    assert "steps_per_day" in desk.say("solve", file("8"), "--out", desk.folder / "run", status=3)
