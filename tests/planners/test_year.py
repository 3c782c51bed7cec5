"""A year of the planner's cycle: solve, write back, enter progress, and solve again from last month's plan."""

import datetime
import json
import subprocess
import sys
from pathlib import Path

import pytest
import xlsxwriter

import decoder
from tests.faults.desk import Desk
from tests.planners.monthly import ACCESS, HOUSES, NAMES, P6, TRADES, MsProject, enter_progress

pytestmark = [
    pytest.mark.usefixtures("compiled_kernels"),
    pytest.mark.filterwarnings("ignore::decoder.errors.InputWarning"),
]

FROZEN_DAYS = 10
MONTH = datetime.timedelta(28)


def overtime_on_walls(folder):
    with xlsxwriter.Workbook(folder / "choices.xlsx") as workbook:
        modes = workbook.add_worksheet("Modes")
        modes.write_row(0, 0, ["mode", "name contains", "time", "more cost"])
        modes.write_row(1, 0, ["overtime", "walls", "75%", "25%"])
    return folder / "choices.xlsx"


def by_name(run):
    """The fastest plan's tasks, under the names that they first had."""
    names = {task.id: task.name.partition(",")[0] for task in decoder.read(run.folder / "problem.json").tasks}
    return {names[task.id]: task for task in run.plan.tasks}


def read_with_mpxj(copies):
    command = [sys.executable, Path(__file__).with_name("mpxj_dates.py"), *copies]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


@pytest.mark.parametrize(
    ("tool", "hold"), [(P6, "links"), (P6, "constraints"), (MsProject, "links"), (MsProject, "constraints")]
)
def test_twelve_months(tmp_path, command, tool, hold):
    desk = Desk(tmp_path, command)
    options = ["--with", overtime_on_walls(tmp_path), "--no-report"]
    source = tmp_path / f"month-0{tool.suffix}"
    source.write_bytes(tool.first_file().encode())
    run = desk.solve(source, *options)
    first_finish = run.ends
    now = datetime.datetime(2027, 3, 1, 8)
    starts, plans, copies = {}, [], []
    for month in range(1, 13):
        copy = desk.write_back(run, tool.suffix, "--hold", hold)
        assert decoder.read(copy.path) == decoder.read(source)
        plans.append(before := by_name(run))
        copies.append(copy.path)

        now += MONTH
        edited = tool(copy.text)
        enter_progress(edited, before, starts, now)
        edited.rename(NAMES[-month])
        edited.insert_row(1000 + month, f"survey {month:02}", now)
        source = tmp_path / f"month-{month}{tool.suffix}"
        source.write_bytes(edited.text().encode())

        tasks = {task.name.partition(",")[0]: task for task in decoder.read(source).tasks}
        unstarted = [name for name in NAMES if name not in starts]
        assert [tasks[name].modes[0].duration for name in unstarted] == [TRADES[name.split()[0]] for name in unstarted]
        gates = {name: tasks[name].not_before for name in unstarted if (tasks[name].not_before or now) > now}
        assert gates == ({f"slab {HOUSES}": ACCESS} if now < ACCESS else {})
        assert sum(len(task.after) for task in tasks.values() if task.name.partition(",")[0] in unstarted) == sum(
            not name.startswith("slab") for name in unstarted
        )

        run = desk.solve(source, *options, "--from", run.folder / "plans/001.json", "--freeze", FROZEN_DAYS)
        after = by_name(run)
        promised = [name for name in unstarted if before[name].start_at < now + datetime.timedelta(FROZEN_DAYS)]
        assert [(after[name].start_at, after[name].mode) for name in promised] == [
            (before[name].start_at, before[name].mode) for name in promised
        ]
        assert max(after[name].finish_at for name in NAMES) <= first_finish
        assert ", 1 new" in desk.say("pick", run.folder, "--id", "001")

    for month, (plan, rows) in enumerate(zip(plans, read_with_mpxj(copies), strict=True)):
        rows = {name.partition(",")[0]: row for name, row in rows.items()}
        assert rows.keys() == plan.keys()
        today = datetime.datetime(2027, 3, 1, 8) + month * MONTH
        for name, task in plan.items():
            if task.start_at >= today and task.actual_start is None:
                dates = [moment.isoformat(timespec="minutes") for moment in (task.start_at, task.finish_at)]
                assert rows[name]["stored"] == rows[name]["scheduled"] == dates, (month, name)
        assert any(mark.startswith("v1 | ") for row in rows.values() for mark in row["marks"].values())
