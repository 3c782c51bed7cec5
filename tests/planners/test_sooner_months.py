"""A sooner finish in messy files, and carried on from month to month."""

import datetime
import random
from itertools import product

import pytest

import decoder
from islands.results.saved import SavedRun
from tests.planners import files
from tests.planners.files import Rescheduled, at, save
from tests.planners.monthly import P6
from tests.planners.random_schedules import random_msproject, random_xer, scheduled
from tests.planners.test_round_trip import run
from tests.planners.test_sooner import solve
from tests.planners.works import as_xer, floors, tower

pytestmark = [
    pytest.mark.usefixtures("compiled_kernels"),
    pytest.mark.filterwarnings("ignore::decoder.errors.InputWarning"),
]


def messy_floors(seed):
    """With progress out of sequence, two calendars, constraints, shared crews, and further links of every type."""
    dice = random.Random(seed)
    works = floors(count=4, place=dice.choice(["floor {}", "zone {}"]))
    numbers = {work.name: number for number, work in enumerate(works, start=1)}
    links = [files.link(numbers[earlier], numbers[work.name]) for work in works for earlier in work.after]
    tasks, shares = [], []
    for number, work in enumerate(works, start=1):
        days, state = dice.randint(2, 2 * work.days + 1), dice.random() * (1 + number / 3)
        task = files.activity(number, days)
        if state < 0.5:
            task = files.finished(number, at(1), at(5, 16)) if state < 0.3 else files.started(number, at(2), days)
        elif dice.random() < 0.1:
            task |= {"cstr_type": dice.choice(["CS_MSOA", "CS_MEOA", "CS_ALAP"]), "cstr_date": at(dice.randint(9, 30))}
        tasks.append(task | {"task_name": work.name, "clndr_id": dice.choice([1, 1, 1, 7])})
        if number > 8 and dice.random() < 0.25:
            kind = dice.choice(["FS", "SS", "FF", "SF"])
            links.append(files.link(dice.randint(1, number - 7), number, kind, dice.choice([0, 0, 3, -1])))
        if work.crew and dice.random() < 0.6:
            shares.append(files.assignment(number, dice.choice("ab"), dice.choice([0.5, 1]), days))
    options = {"sched_progress_override": dice.choice("YNN")}
    tables = {"PROJECT": [files.project(data_date=at(8))], "TASKRSRC": shares} | files.resources(a=1, b=1)
    return files.xer(*tasks, links=links, options=options, **tables)


# From 30 on, these have links that P6 passes on through finished work, or that run against a crew's new way.
MESSY = [(messy_floors, seed) for seed in (0, 1, 2, 3, 30, 35, 45, 60, 65, 96)]


@pytest.mark.parametrize(("schedule", "seed"), [*MESSY, *product([random_xer, random_msproject], range(4))])
def test_in_any_schedule_each_row_is_needed_and_the_copy_keeps_the_plan(tmp_path, schedule, seed):
    source = scheduled(tmp_path, schedule(seed))
    assert "bug" not in solve(source, tmp_path / "run")
    saved = SavedRun(str(tmp_path / "run"))
    copy = tmp_path / f"copy{source.suffix}"
    run("pick", tmp_path / "run", "--id", "001", "--out", copy)
    plan = saved.plan(saved.front[0])
    again = Rescheduled(copy)
    work = [task for task in plan.tasks if task.finish > task.start and task.id in again.dates]
    assert [again[task.id] for task in work] == [(task.start_at, task.finish_at) for task in work]
    assert all(saved.change_lists.trimmer.worth(plan).values())


def report_progress(text, plan, names, now):
    """All has gone to plan. What is left of a task is counted on the calendar that the copy gives it."""
    edited = P6(text)
    edited.set_status_date(now)
    calendars = {row["clndr_id"]: row["clndr_name"] for row in files.xer_rows(text, "CALENDAR")}
    rows = {row["task_name"]: row for row in files.xer_rows(text, "TASK")}
    for task in (task for task in plan.tasks if task.start_at < now):
        row = rows[names[task.id]]
        week = 6 if "6-day" in calendars[row["clndr_id"]] else 5
        dates = (now.date() + datetime.timedelta(n) for n in range((task.finish_at.date() - now.date()).days + 1))
        days_left = sum(date.weekday() < week for date in dates)
        days_left -= (16 - task.finish_at.hour) / 8 if days_left else 0
        start = datetime.datetime.fromisoformat(row["act_start_date"]) if row.get("act_start_date") else task.start_at
        edited.report(names[task.id], start, task.finish_at, days_left, now)
    return edited.text()


def test_month_after_month_the_date_is_kept_and_no_task_is_hastened_twice(tmp_path):
    source = save(tmp_path, as_xer(tower()))
    names = {task.id: task.name for task in decoder.read(source).tasks}
    hours = {work.name: 8 * work.days for work in tower()}
    solve(source, tmp_path / "run-0")
    saved = SavedRun(str(tmp_path / "run-0"))
    entry = saved.front[len(saved.front) // 4]
    promised = saved.site.finish_date(entry.duration)
    now = at(1)
    for month in (1, 2, 3):
        copy = tmp_path / f"copy-{month}.xer"
        run("pick", saved.store.location, "--id", entry.id, "--out", copy)
        text = copy.read_bytes().decode()
        for row in files.xer_rows(text, "TASK"):
            assert row["act_start_date"] or float(row["remain_drtn_hr_cnt"]) >= 0.75 * hours[row["task_name"]]
        now += datetime.timedelta(28)
        source = save(tmp_path, report_progress(text, saved.plan(entry), names, now))
        solve(source, tmp_path / f"run-{month}", "--from", f"{saved.store.location}/{entry.file}")
        saved = SavedRun(str(tmp_path / f"run-{month}"))
        entry = saved.suggested
        assert saved.site.finish_date(entry.duration) <= promised
        assert {len(task.modes) for task in saved.site.problem.tasks} <= {1, 2, 3}
