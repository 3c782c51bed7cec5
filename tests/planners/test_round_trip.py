"""From a schedule file, through the search, to a new one: as a planner types it."""

import json
import re
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import decoder
import islands
from benchmarks.schedules import measure
from cli import main
from decoder.formats.planners.exporting import patched
from decoder.formats.planners.source import load
from decoder.scheduling.remaining import RemainingWork
from tests.planners.files import Reading, Rescheduled, activity, assignment, at, link, resources, save, xer
from tests.planners.random_schedules import random_msproject, random_xer, scheduled

pytestmark = pytest.mark.usefixtures("compiled_kernels")


def planned(first, last):
    return {"restart_date": at(first), "reend_date": at(last, 16)}


def levelled_badly(second_start):
    """The crane does the long lift first, though the short one holds up five days of other work."""
    return xer(
        activity("long", 4, task_name="Долгий подъём", **planned(1, 4)),
        activity("short", 1, **planned(second_start, second_start)),
        activity("ready", 0, task_type="TT_Mile", **planned(8, 8) | {"reend_date": at(8)}),
        activity("fit", 5, **planned(8, 12)),
        links=[link("short", "ready"), link("ready", "fit")],
        TASKRSRC=[assignment("long", "crane", 1, 4), assignment("short", "crane")],
        **resources(crane=1),
    )


def run(*arguments, status=0):
    result = CliRunner().invoke(main, list(map(str, arguments)))
    assert result.exit_code == status, result.output
    return " ".join(result.output.split())


def solve(source, folder, *options):
    return run("solve", source, "--out", folder, "--backend", "local", "--evaluations", 500, "--no-report", *options)


def test_a_better_plan_goes_back_into_the_file(tmp_path):
    source, folder = save(tmp_path, levelled_badly(5).encode("koi8-r")), tmp_path / "run"
    assert "exceeded" not in run("check", source, "--encoding", "koi8-r")
    output = solve(source, folder, "--encoding", "koi8-r")
    assert "Against the plan in the P6 file, plan 001 ends 4 days sooner." in output and "exceeds" not in output
    source.unlink()
    for name in ("new.xer", "new.xml"):
        assert "Held by a start constraint or a resume date: 1." in run("pick", folder, "--out", tmp_path / name)
        again = Rescheduled(tmp_path / name, encoding="koi8-r" if name == "new.xer" else None)
        assert [start.day for start, finish in again.dates.values() if finish > start] == [2, 1, 2]
        assert again.problem.tasks[0].name == "Долгий подъём"
    assert "add --overwrite" in run("pick", folder, "--out", tmp_path / "new.xer", status=2)
    (folder / "kept-source.xer").unlink()
    assert "kept-source.xer: the file is missing" in run("pick", folder, "--out", tmp_path / "other.xer", status=2)


def test_the_summary_says_if_the_files_plan_overloads_a_limit(tmp_path):
    assert "crane needs 2 of 1" in solve(save(tmp_path, levelled_badly(2)), tmp_path / "run")


@pytest.mark.filterwarnings("ignore::decoder.errors.InputWarning")
@pytest.mark.parametrize("schedule", [random_xer, random_msproject])
@pytest.mark.parametrize("seed", range(6))
def test_a_levelled_plan_holds_in_any_schedule(tmp_path, schedule, seed):
    problem = decoder.read(path := scheduled(tmp_path, schedule(seed)))
    plan = islands.solve(problem, None, islands.Settings(evaluations=300, backend="local", islands=1)).plans[0]
    again = Rescheduled(save(tmp_path, patched(load(path, None, []), RemainingWork(problem), plan.tasks).content))
    work = [task for task in plan.tasks if task.finish > task.start and task.id in again.dates]
    assert [again[task.id] for task in work] == [(task.start_at, task.finish_at) for task in work]


@pytest.mark.filterwarnings("ignore::decoder.errors.InputWarning")
@pytest.mark.parametrize("hold", ["constraints", "links"])
@pytest.mark.parametrize("schedule", [random_xer, random_msproject])
def test_a_copy_is_the_same_problem_as_its_source(tmp_path, schedule, hold):
    compared = 0
    for seed in range(12):
        # No open work lies before this status date, where a plan could move it on for good.
        content = schedule(seed).replace("<Calendars>", "<StatusDate>2027-03-01T08:00:00</StatusDate><Calendars>")
        source = scheduled(tmp_path, content)
        # A plan can change which task a link to a summary's finish reaches, and show that a constraint can be kept.
        if not re.search("its first or last task|a first levelling", Reading(source).summary):
            solve(source, tmp_path / "run", "--overwrite")
            copy = tmp_path / f"copy{source.suffix}"
            run("pick", tmp_path / "run", "--id", "001", "--out", copy, "--hold", hold, "--overwrite")
            assert decoder.read(copy) == decoder.read(source), seed
            compared += 1
    assert compared > 3


def test_the_benchmark_measures_a_file(tmp_path):
    front, figures = measure(save(tmp_path, levelled_badly(2)), ["--evaluations=300", "--backend=local", "--no-report"])
    assert [round(days, 2) for days, _ in front] == [7.67]
    assert [figures[name] for name in ("comparable", "own_overloads", "holding", "written")] == [0, 1, 4, 4]


def test_a_stored_run_with_its_choices_is_still_read_and_written_back(tmp_path):
    stored = shutil.copytree(Path(__file__).parents[1] / "stored" / "schedule-format-1", tmp_path / "stored")
    problem = Reading(stored / "run" / "kept-source.xer", choices=stored / "choices.xlsx").problem
    without_keys = problem.vary(format=2, tasks={task.id: {"key": None} for task in problem.tasks})
    assert without_keys == Reading(stored / "run" / "problem.json").problem
    run("pick", stored / "run", "--id", "001", "--out", tmp_path / "new.xer")
    fastest = json.loads((stored / "run" / "plans" / "001.json").read_bytes())
    assert [end.isoformat(timespec="minutes") for _, end in Rescheduled(tmp_path / "new.xer").dates.values()] == [
        task["finish_at"] for task in fastest["tasks"]
    ]
