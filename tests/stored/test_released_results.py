"""A stored folder with a problem and a plan of format 2, an earlier plan and risk figures, opens whole."""

import shutil
from pathlib import Path

import pytest

import decoder
from islands.report import write_report
from islands.results.saved import SavedRun

STORED_FLEXIBLE_FRONT = [(4.666666666666667, 550.0), (9.666666666666666, 480.0)]


def test_stored_results_are_read_whole(tmp_path):
    folder = shutil.copytree(Path(__file__).with_name("results-format-2"), tmp_path / "run")
    saved = SavedRun(str(folder))
    plan = saved.plan(saved.front[0])
    assert saved.site.notices == []
    assert [(move.quantity, move.at, move.via) for move in plan.transfers] == [
        (0.5, "A", None),
        (0.5, None, "off_hire"),
    ]
    assert (saved.site.earlier.cost, len(saved.site.earlier.tasks)) == (plan.cost, 4)
    assert saved.risk.plans[0].duration.at(80) == saved.risk.plans[0].duration.p80 > plan.duration
    write_report(str(folder))
    assert (folder / "report.html").exists()


@pytest.mark.filterwarnings("ignore::decoder.errors.InputWarning")
def test_a_stored_run_with_flexible_limits_keeps_its_plans_and_says_what_its_costs_hold(tmp_path, command):
    stored = shutil.copytree(Path(__file__).with_name("schedule-format-3"), tmp_path / "stored")
    result = command("resume", stored / "run")
    assert [(entry.duration, entry.cost) for entry in SavedRun(str(stored / "run")).front] == STORED_FLEXIBLE_FRONT
    assert "include a price that we assumed" in " ".join(result.output.split())
    assert command("pick", stored / "run", "--id", 2, "--out", tmp_path / "new.xer").exit_code == 0
    (gang,) = decoder.read(stored / "run/kept-source.xer", choices=stored / "choices.xlsx").resources
    assert (gang.capacity, gang.flex.step, gang.flex.up, gang.flex.assumed) == (0.75, 0.25, 9, True)
