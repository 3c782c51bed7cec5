"""The lower bound on cost in a run: what shows it, and the stop that it allows."""

import json

import pytest
from click.testing import CliRunner

import islands
from cli import main
from islands.results.front_words import room_to_save
from islands.results.saved import SavedRun
from tests.checker.sketches import problem_of, task

pytestmark = pytest.mark.usefixtures("compiled_kernels")

MODES = [{"duration": 2, "cost": 100}, {"duration": 5}]
TRADE_OFF = {"indirect_cost": 10, "tasks": [{"id": "a", "modes": MODES}, task("b", 1, after=["a"])]}


def settings(**limits):
    return islands.Settings(backend="local", islands=2, report=False, **limits)


def front_file(folder):
    return json.loads((folder / "front.json").read_text(encoding="utf-8"))


def test_a_front_that_meets_the_bound_ends_the_run_for_good(tmp_path):
    result = islands.solve(problem_of(**TRADE_OFF), tmp_path, settings(evaluations=10**8))
    assert [(plan.duration, plan.cost) for plan in result.plans] == [(3, 130), (6, 60)]
    assert (result.stopped_by, result.cost_lower_bounds) == ("optimal", [(5, 130), (6, 60)])
    again = islands.resume(tmp_path, evaluations=10**9)
    assert (again.stopped_by, again.evaluations) == ("optimal", result.evaluations)
    assert front_file(tmp_path)["cost_lower_bounds"] == [[5, 130], [6, 60]]


def test_the_gap_is_in_the_summary_the_status_front_json_and_the_metrics(tmp_path):
    folder, metrics = tmp_path / "run", tmp_path / "run.prom"
    options = f"--evaluations 5000 --backend local --no-report --metrics-file {metrics} --out {folder}"
    done = CliRunner().invoke(main, ["solve", "example:bridge", *options.split()])
    front = front_file(folder)
    gaps = [plan["cost_gap"] for plan in front["plans"]]
    assert 0 < min(gaps) <= max(gaps) == pytest.approx(front["run"]["cost_gap"], abs=1e-5)
    for plan in front["plans"]:
        bound = next(cost for duration, cost in front["cost_lower_bounds"] if duration >= plan["duration"])
        assert plan["cost_gap"] == pytest.approx(1 - bound / plan["cost"], abs=1e-6)
    assert "A longer search could make the suggested plan at most" in done.stdout
    assert "Cost gap" in CliRunner().invoke(main, ["status", str(folder)]).stdout
    assert f"islands_cost_gap_ratio {front['run']['cost_gap']}" in metrics.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("gap", "said"),
    [
        (0, "No search can make the suggested plan cheaper."),
        (0.0412, "A longer search could make the suggested plan at most 4.2% cheaper."),
        (0.51, ""),
        (1, ""),
    ],
)
def test_a_gap_is_told_only_where_the_bound_is_near(tmp_path, gap, said):
    islands.solve(problem_of(**TRADE_OFF), tmp_path, settings(evaluations=2000))
    saved = SavedRun(str(tmp_path))
    saved.cost_gaps[saved.suggested.id] = gap
    assert room_to_save(saved) == said


def test_with_a_count_of_evaluations_the_bound_repeats():
    first, second = (islands.solve("example:bridge", None, settings(evaluations=2000)) for _ in range(2))
    assert first.cost_lower_bounds == second.cost_lower_bounds != []


def test_a_problem_with_no_costs_has_no_bound_on_them(tmp_path):
    assert islands.solve(problem_of(tasks=[task("a", 1)]), tmp_path, settings(evaluations=100)).cost_lower_bounds == []
    assert "cost_lower_bounds" not in front_file(tmp_path)
