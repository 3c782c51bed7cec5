"""A stored folder with a problem and a plan of format 2, an earlier plan and risk figures, opens whole."""

import shutil
from pathlib import Path

from islands.report import write_report
from islands.results.saved import SavedRun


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
