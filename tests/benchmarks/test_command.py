"""The benchmark command, on runs of a fraction of a second and on results that the test supplies."""

import json

import pytest
from click.testing import CliRunner

from benchmarks.__main__ import main
from benchmarks.journal import Journal
from benchmarks.trials import Outcome, Trial


@pytest.fixture
def results(tmp_path):
    return tmp_path / "results.jsonl"


def benchmark(results, options, *more):
    return CliRunner().invoke(main, [*options.split(), *map(str, more), "--cores", "1", "--results", str(results)])


def rows(done):
    assert done.exit_code == 0, done.output
    table = [line.strip("| ").split(" | ") for line in done.stdout.splitlines() if line.startswith("|")]
    return [dict(zip(table[0], row, strict=True)) for row in table[2:]]


def write_instances(folder, names):
    """Two tasks of 2 and 3 days that cannot overlap."""
    tasks = [{"id": f"t{days}", "modes": [{"duration": days, "demand": {"r": 1}}]} for days in (2, 3)]
    for name in names:
        (folder / name).write_text(json.dumps({"resources": [{"id": "r", "capacity": 1}], "tasks": tasks}))
    (folder / "best.csv").write_text("set,file,best_known\n" + "".join(f"tiny,{name},4\n" for name in names))


@pytest.mark.usefixtures("compiled_kernels")
def test_product_and_cp_sat_run_side_by_side_and_only_once(tmp_path, results):
    write_instances(tmp_path, ["a.json", "b.json"])
    options = "public --seeds 1 --every 2 --seconds 5 --backend local --instances"
    table = rows(benchmark(results, options, tmp_path))
    assert [(row["solver"], row["runs"], row["distance"]) for row in table] == [
        ("best", "1", "25.00%"),
        ("cp-sat", "1", "25.00%"),
    ]
    assert rows(benchmark(results, options, tmp_path)) == table
    assert len(results.read_text().splitlines()) == 2


@pytest.mark.usefixtures("compiled_kernels")
def test_the_scale_table_measures_a_whole_job(results):
    [row] = rows(benchmark(results, "scale --tasks 120 --seeds 1 --seconds 0.3 --backend local"))
    assert int(row["plans"]) > 0
    assert int(row["coordinator MB"].replace(",", "")) > 0


def test_pymoo_gives_a_front_and_a_speed(results):
    options = "--case bridge --solver pymoo --seeds 1 --seconds 0.1"
    [front] = rows(benchmark(results, f"fronts {options}"))
    assert 1 < float(front["cost"]) < 2
    [speed] = rows(benchmark(results, f"speed {options} --print-only"))
    assert speed["times pymoo, a core"] == "1.0"


def test_a_deadline_is_met_by_the_cheapest_plan_within_it(results):
    Journal(results).add(Trial("example:bridge", "best", 10, 1, 1, "auto"), Outcome([(110, 900), (112, 800)], 10))
    table = rows(benchmark(results, "deadlines --print-only"))
    assert [(row["deadline"], row["cost"]) for row in table] == [("108", "-"), ("112", "800"), ("125", "800")]


def test_a_run_cut_short_compares_only_what_all_solvers_have_had(tmp_path, results):
    write_instances(tmp_path, ["a.json", "b.json", "c.json"])
    found = {("a", "best"): 4, ("a", "cp-sat"): 5, ("b", "best"): 6, ("b", "cp-sat"): None, ("c", "best"): 40}
    for (name, solver), days in found.items():
        trial = Trial(str(tmp_path.resolve() / f"{name}.json"), solver, 10, 1, 1, "auto" if solver == "best" else None)
        Journal(results).add(trial, Outcome([(days, 0)] if days else [], 10))
        results.write_text(results.read_text() + '{"format": 1, "tri')
    table = rows(benchmark(results, "public --print-only --instances", tmp_path))
    assert [list(row.values())[3:] for row in table] == [["2", "2", "25.00%", "1", "2"], ["2", "1", "25.00%", "0", "0"]]


def test_a_failed_run_is_shown_and_not_recorded(tmp_path, results):
    (tmp_path / "best.csv").write_text("set,file,best_known\ntiny,absent.sm,4\n")
    done = benchmark(results, "public --solver cp-sat --seeds 1 --instances", tmp_path)
    assert (done.exit_code, results.exists()) == (1, False)
    assert "absent.sm, cp-sat, seed 1: failed" in done.stderr


@pytest.mark.parametrize(
    ("options", "complaint"),
    [("public", "needs --instances"), ("public --instances nowhere", "best.csv"), ("fronts --case brige", "no run")],
)
def test_wrong_options_are_refused(results, options, complaint):
    done = benchmark(results, options)
    assert done.exit_code == 2
    assert complaint in done.stderr


def test_results_of_a_newer_format_are_refused(results):
    results.write_text('{"format": 2, "trial": {}}\n')
    assert "not benchmark results of format 1" in benchmark(results, "fronts").stderr
