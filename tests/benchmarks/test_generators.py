import json

import pytest
from click.testing import CliRunner

import decoder
from benchmarks import portfolios
from decoder import Problem
from decoder.formats import from_data
from decoder.model.network import expand
from decoder.model.validation import require_feasible
from tests.random_dated_problems import random_dated_problem
from tests.random_live_problems import random_steered_problem, with_format_4, with_longer_hours, with_measures
from tests.random_problems import random_problem


@pytest.mark.parametrize("tasks", [120, 605, 5000])
def test_a_portfolio_has_the_size_asked_for(tmp_path, tasks):
    file = tmp_path / "portfolio.json"
    assert CliRunner().invoke(portfolios.main, [str(tasks), "--seed", "3", "--out", str(file)]).exit_code == 0
    problem = decoder.read(file)
    require_feasible(problem)
    assert (len(expand(problem)), len(problem.locations)) == (tasks, tasks // 5 + 1)
    assert json.loads(file.read_text()) == portfolios.portfolio(tasks, 3) != portfolios.portfolio(tasks, 4)


def test_a_dated_portfolio_works_on_five_calendars():
    problem = from_data(portfolios.dated(portfolios.portfolio(120)), "dated")
    named = {node.calendar for node in expand(problem)} | {r.calendar for r in problem.resources if r.calendar}
    assert named == {calendar.id for calendar in problem.calendars}
    assert len(named) == 5


@pytest.mark.filterwarnings("ignore::decoder.errors.InputWarning")
def test_random_problems_are_valid_and_of_the_size_asked_for():
    for seed in range(200):
        size = 1 + seed % 20
        problem = from_data(random_problem(seed, size), f"seed {seed}")
        require_feasible(problem)
        assert len(expand(problem)) == size


def keys_set(value):
    if isinstance(value, list):
        return set().union(*map(keys_set, value))
    if not hasattr(value, "model_fields_set"):
        return set()
    own = {(type(value), key) for key in value.model_fields_set}
    return own.union(*(keys_set(getattr(value, key)) for key in value.model_fields_set))


@pytest.mark.parametrize("coarse", [False, True])
def test_random_dated_problems_are_valid(coarse):
    for seed in range(80):
        require_feasible(from_data(random_dated_problem(seed, 1 + seed % 12, None, coarse), f"seed {seed}"))


def test_random_problems_use_every_key_that_bears_on_the_search():
    problems = [
        draw(seed) for draw in (random_problem, random_dated_problem, random_steered_problem) for seed in range(100)
    ]
    problems += [with_format_4(data) for data in problems]
    dated = (data for data in problems if "calendars" in data)
    problems += [with_longer_hours(with_measures(data, seed), seed) for seed, data in enumerate(list(dated))]
    problems.append(problems[0] | {"milestone": "t0"})
    used = keys_set([Problem.model_validate(data) for data in problems])
    unused = {(record, key) for record, _ in used for key in record.model_fields} - used
    assert {key for _, key in unused} == {"uncertainty", "risks"}
