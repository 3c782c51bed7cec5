"""A what-if is written so that the copy keeps the plan's dates, and is undone; or it is refused by name."""

import datetime
import json
import random
import re
import subprocess
import sys
from pathlib import Path

import pytest

import decoder
from decoder.errors import InputError
from decoder.formats.planners import marks
from decoder.formats.planners.exporting import patched
from decoder.formats.planners.source import load
from decoder.scheduling.remaining import RemainingWork
from tests.planners import files
from tests.planners.files import (
    Reading,
    Rescheduled,
    activity,
    at,
    hours,
    link,
    ms_link,
    ms_task,
    msproject,
    project,
    save,
    started,
    xer,
    xer_rows,
)
from tests.planners.random_schedules import random_msproject, random_xer, scheduled
from tests.planners.test_marks import replaced
from tests.planners.test_round_trip import run, solve
from tests.planners.test_writing import SITES, plan_with

pytestmark = pytest.mark.filterwarnings("ignore::decoder.errors.InputWarning")

SIX_DAYS = {"id": "six", "workdays": "mon-sat"}


def written(folder, content, change, starts=()):
    """The export of the early dates after a what-if. `change` gives that from the ids and the default calendar's."""
    path = save(folder, content)
    before = decoder.read(path)
    what_if = change([task.id for task in before.tasks], before.calendars[0].id)
    (folder / "what-if.json").write_text(json.dumps(what_if))
    problem = decoder.read(path, choices=folder / "what-if.json")
    return patched(load(path, None, []), RemainingWork(problem), plan_with(problem, starts))


def days(folder, export):
    """The days of March on which the tool would start and finish each open activity."""
    return [(start.day, finish.day) for start, finish in Rescheduled(save(folder, export.content)).dates.values()]


def is_undone(folder, export, content):
    return decoder.read(save(folder, export.content)) == decoder.read(save(folder, content))


def unlinked(ids, _):
    return {"tasks": {ids[2]: {"after": []}}}


def overlapped(ids, _):
    return {"tasks": {ids[2]: {"after": [{"id": ids[1], "type": "SS", "lag": 2}]}}}


def reversed_link(ids, _):
    return {"tasks": {ids[2]: {"after": []}, ids[1]: {"after": [ids[2]]}}}


def six_day_week(ids, calendar):
    return {"calendars": {calendar: {"workdays": "mon-sat"}}, "tasks": {ids[1]: {"after": [ids[0]]}}}


def holiday(_, calendar):
    return {"calendars": {calendar: {"holidays": ["2027-03-02"]}}}


def one_task_on_six_days(ids, _):
    return {"calendars": {"six": SIX_DAYS}, "tasks": {ids[1]: {"calendar": "six", "after": [ids[0]]}}}


def gang_off_on_mondays(*_):
    return {"calendars": {"own": {"id": "own", "workdays": "tue-fri"}}, "resources": {"gang": {"calendar": "own"}}}


def night_shift(_, calendar):
    return {"calendars": {calendar: {"hours": ["20:00-04:00"]}}}


WHAT_IFS = {
    unlinked: [(1, 2), (1, 4), (1, 1)],
    overlapped: [(1, 2), (1, 4), (3, 3)],
    reversed_link: [(1, 2), (2, 5), (1, 1)],
    six_day_week: [(1, 2), (3, 6), (8, 8)],
    holiday: [(1, 3), (1, 5), (8, 8)],
    one_task_on_six_days: [(1, 2), (3, 6), (8, 8)],
    gang_off_on_mondays: [(1, 2), (2, 5), (8, 8)],
    night_shift: [(1, 3), (1, 5), (5, 6)],
}


@pytest.mark.parametrize("kind", SITES)
@pytest.mark.parametrize("change", WHAT_IFS)
def test_links_and_calendars_hold_the_plan_with_no_constraint_and_are_undone(tmp_path, kind, change):
    export = written(tmp_path, SITES[kind], change)
    assert days(tmp_path, export) == WHAT_IFS[change]
    assert ("Held by a start constraint or a resume date: 0." in export.notes, export.warnings) == (True, [])
    assert is_undone(tmp_path, export, SITES[kind])
    assert "give that what-if again" in Reading(save(tmp_path, export.content)).warnings


def test_mpxj_schedules_the_copies_to_the_same_dates(tmp_path):
    expected = {}
    for kind, content in SITES.items():
        for change in WHAT_IFS.keys() - {night_shift}:
            copy = save(tmp_path, written(tmp_path, content, change).content)
            dates = Rescheduled(copy).dates.values()
            name = copy.rename(tmp_path / f"{kind} {change.__name__}{copy.suffix}").name
            expected[name] = [[moment.isoformat(timespec="minutes") for moment in span] for span in dates]
    command = [sys.executable, Path(__file__).with_name("mpxj_dates.py"), *expected]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    for name, tasks in zip(expected, json.loads(done.stdout.splitlines()[-1]), strict=True):
        assert [tasks[f"Task {number}"]["scheduled"] for number in (1, 2, 3)] == expected[name], name


@pytest.mark.parametrize("kind", SITES)
def test_next_months_copy_uses_our_calendar_again(tmp_path, kind):
    first = written(tmp_path, SITES[kind], six_day_week)
    second = written(tmp_path, first.content, six_day_week)
    assert days(tmp_path, second) == WHAT_IFS[six_day_week]
    assert second.content.count(b"islands: ") == 1
    assert is_undone(tmp_path, second, SITES[kind])


def test_no_calendar_of_the_file_is_edited_and_finished_work_keeps_its_own(tmp_path):
    tasks = files.finished("1", at(1), at(2, 16)), activity("2", 6), activity("3")
    site = xer(*tasks, PROJECT=[project(data_date=at(3))])
    copy = written(tmp_path, site, six_day_week).content.decode()
    *theirs, ours = xer_rows(copy, "CALENDAR")
    assert [row["clndr_data"] for row in theirs] == [row["clndr_data"] for row in xer_rows(site, "CALENDAR")]
    assert (ours["clndr_name"], ours["clndr_type"], ours["proj_id"]) == ("islands: calendar 1", "CA_Project", "1")
    assert [row["clndr_id"] for row in xer_rows(copy, "TASK")] == ["1", ours["clndr_id"], ours["clndr_id"]]


def test_a_task_that_is_given_one_of_the_files_calendars_gets_that_very_one(tmp_path):
    site = xer(activity("1", 7), activity("2"), activity("3", clndr_id=7))
    export = written(tmp_path, site, lambda *_: {"tasks": {"1": {"calendar": "calendar 7"}}})
    assert [row["clndr_id"] for row in xer_rows(export.content.decode(), "TASK")] == ["7", "1", "7"]
    assert days(tmp_path, export)[0] == (1, 7)


def test_a_lag_that_the_tool_counts_on_the_old_calendar_is_shortened(tmp_path):
    options = {"sched_calendar_on_relationship_lag": "rcal_ProjDefault"}
    site = xer(activity("1", 4), activity("2"), links=[link("1", "2", days=3)], options=options)
    export = written(tmp_path, site, lambda _, own: {"calendars": {own: {"workdays": "mon-sat"}}})
    assert days(tmp_path, export) == [(1, 4), (9, 9)]
    assert xer_rows(export.content.decode(), "TASKPRED")[0]["lag_hr_cnt"] == "16"
    assert is_undone(tmp_path, export, site)


# Each has worked for six days from Monday 1 March, and has five left on Tuesday 9 March.
UNDER_WAY = {
    "xer": xer(started("1", at(1), 5, total_drtn_hr_cnt=88), PROJECT=[project(data_date=at(9))]),
    "ms project": msproject(
        ms_task(1, 11, Start=at(1), Finish=at(15, 16), ActualStart=at(1), RemainingDuration=hours(40)),
        StatusDate=at(9),
    ),
}


def saturdays(_, calendar):
    return {"calendars": {calendar: {"workdays": "mon-sat"}}}


@pytest.mark.parametrize("kind", UNDER_WAY)
def test_started_work_has_the_new_calendar_only_from_the_status_date(tmp_path, kind):
    export = written(tmp_path, UNDER_WAY[kind], saturdays)
    assert days(tmp_path, export) == [(9, 13)]
    (task,) = Rescheduled(save(tmp_path, export.content)).schedule.activities
    assert (task.actual_start, task.calendar.between(at(1), at(9))) == (at(1), 6 * 8 * 60)
    assert is_undone(tmp_path, export, UNDER_WAY[kind])


def test_work_that_has_since_gone_on_in_our_calendar_keeps_it(tmp_path):
    copy = written(tmp_path, UNDER_WAY["xer"], saturdays).content
    later = replaced(copy, "2027-03-09 08:00\tY", "2027-03-10 08:00\tY")
    assert "sat" in decoder.read(save(tmp_path, later)).calendars[0].workdays


@pytest.mark.parametrize(("kind", "whole_days"), [("xer", 5), ("ms project", 8)])
def test_another_remainder_leaves_what_is_done_and_is_undone(tmp_path, kind, whole_days):
    export = written(tmp_path, UNDER_WAY[kind], lambda *_: {"progress": {"1": {"remaining": 2}}})
    assert days(tmp_path, export) == [(9, 10)]
    # P6's original duration stays. MS Project's is the six days that are done, and the two that are left.
    assert Rescheduled(save(tmp_path, export.content)).schedule.activities[0].duration == whole_days * 8 * 60
    assert is_undone(tmp_path, export, UNDER_WAY[kind])


def test_pick_writes_nothing_if_it_refuses(tmp_path, compiled_kernels):
    (tmp_path / "none.toml").write_text("tasks.2.modes.1.duration = 0")
    solve(save(tmp_path, SITES["xer"]), tmp_path / "run", "--with", tmp_path / "none.toml")
    said = run("pick", tmp_path / "run", "--out", tmp_path / "new.xer", status=2)
    assert "new.xer was not written: P6 would not keep this plan, as a what-if takes away" in said
    assert not (tmp_path / "new.xer").exists()


def test_a_calendar_that_the_planner_has_edited_is_the_planners(tmp_path):
    copy = written(tmp_path, SITES["xer"], saturdays).content
    edited = replaced(copy, r"(islands: .*?)f\|16:00", r"\1f|15:00")
    assert "sat" in decoder.read(save(tmp_path, edited)).calendars[0].workdays


def test_the_old_calendar_is_found_by_its_name_and_missed_with_a_warning(tmp_path):
    copy = written(tmp_path, SITES["xer"], saturdays).content
    imported = replaced(copy, "%R\t1\tcalendar 1", "%R\t55\tcalendar 1")
    assert "sat" not in decoder.read(save(tmp_path, imported)).calendars[0].workdays
    deleted = Reading(save(tmp_path, replaced(copy, "%R\t1\tcalendar 1.*\n", "")))
    assert "is no longer in the file" in deleted.warnings


def test_a_link_that_the_planner_has_changed_is_the_planners(tmp_path):
    copy = written(tmp_path, SITES["xer"], overlapped).content
    (kept,) = decoder.read(save(tmp_path, replaced(copy, "PR_SS\t16", "PR_SS\t24"))).tasks[2].after
    assert (kept.type, kept.lag) == ("SS", 3)


def test_a_dropped_link_stays_out_if_it_would_close_a_loop_with_the_planners(tmp_path):
    copy = written(tmp_path, SITES["xer"], reversed_link).content
    tasks = decoder.read(save(tmp_path, replaced(copy, "PR_FS\t0", "PR_FS\t8"))).tasks
    assert [[one.id for one in task.after] for task in tasks] == [[], ["3"], []]


def test_many_dropped_links_come_back_in_their_order(tmp_path):
    names = [f"A{number:04}" for number in range(24)]
    site = xer(*map(activity, [*names, "end"]), links=[link(name, "end") for name in names])
    export = written(tmp_path, site, lambda *_: {"tasks": {"end": {"after": names[3::7]}}})
    assert marks.LOGIC[1].encode() in export.content
    assert is_undone(tmp_path, export, site)


def test_one_task_is_freed_from_a_link_between_summaries(tmp_path):
    tasks = [ms_task(1), ms_task(2, 1, level=2), ms_task(3, 3, level=2)]
    tasks += [ms_task(4, 1, ms_link(1)), ms_task(5, level=2), ms_task(6, level=2)]
    site = msproject(*tasks)
    export = written(tmp_path, site, lambda *_: {"tasks": {"5": {"after": ["2"]}}})
    assert days(tmp_path, export) == [(1, 1), (1, 3), (2, 2), (4, 4)]
    assert "Links of the file taken out: 1. Put in: 3." in export.notes
    assert is_undone(tmp_path, export, site)


def test_ms_project_keeps_an_elapsed_lag_and_says_that_it_has_no_second_link(tmp_path):
    after = [{"id": "2", "lag": 3, "calendar": "elapsed"}, {"id": "2", "type": "FF", "lag": 4}]
    export = written(tmp_path, SITES["ms project"], lambda *_: {"tasks": {"3": {"after": after}}})
    assert days(tmp_path, export)[2] == (10, 10)
    assert "<LinkLag>43200</LinkLag><LagFormat>8<" in export.content.decode()
    assert "no way to write the change to the link from '2 to 3'" in export.warnings[0]


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"tasks": {"2": {"not_before": "2027-03-09"}}}, [(8, 9), (9, 9), (8, 8)]),
        ({"as_of": "2027-03-16"}, [(16, 17), (16, 16), (16, 16)]),
        ({"projects": {"P1": {"release": "2027-03-17"}}}, [(8, 9), (17, 17), (17, 17)]),
        ({"tasks": {"new": {"id": "new", "modes": [{"duration": 2}]}, "2": {"after": ["new"], "not_before": None}}},
         [(8, 9), (10, 10), (8, 8)]),
    ],
    ids=["earlier date", "later status date", "later release", "added task"],
)  # fmt: skip
def test_other_changes_that_hold(tmp_path, change, expected):
    export = written(tmp_path, MIXED, lambda *_: change)
    assert days(tmp_path, export) == expected
    assert is_undone(tmp_path, export, MIXED)


MIXED = xer(
    started("1", at(1), 2),
    activity("2", cstr_type="CS_MSOA", cstr_date=at(15)),
    activity("3", task_type="TT_Mile"),
    PROJECT=[project(data_date=at(8))],
)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"tasks": {"3": None}}, "removed '3'"),
        ({"calendars": []}, "removed all of the calendars"),
        ({"tasks": {"new": {"id": "new", "after": ["2"], "modes": [{"duration": 2}]}}}, "it ends with 'new'"),
        ({"tasks": {"3": {"start_milestone": None, "modes": [{"duration": 2}]}}}, "gives a duration to 'Task 3' (3)"),
        ({"tasks": {"2": {"modes": [{"duration": 0}]}}}, "takes away the whole duration of 'Task 2' (2)"),
        ({"as_of": "2027-03-04"}, "'Task 1' (1) on 2027-03-04 08:00, before the file's status date"),
        ({"progress": {"1": {"remaining": None, "finish": "2027-03-05"}}}, "the actual dates of 'Task 1' (1)"),
    ],
)
def test_a_change_that_cannot_be_written_is_refused_by_name(tmp_path, change, words):
    with pytest.raises(InputError, match=f"{re.escape(words)}.* Make that change in P6"):
        written(tmp_path, MIXED, lambda *_: change)


def test_an_earlier_start_of_the_project_is_refused(tmp_path):
    change = {"calendar": {"start": "2027-02-22"}, "projects": {"P1": {"release": "2027-02-22"}}}
    site = xer(activity("1"), PROJECT=[project(data_date=datetime.datetime(2027, 2, 1))])
    with pytest.raises(InputError, match="on 2027-02-22 08:00, before the first date that its project"):
        written(tmp_path, site, lambda *_: change)


def test_a_link_that_p6_passes_through_finished_work_is_refused(tmp_path):
    tasks = activity("1", 3), files.finished("2", at(1), at(2, 16)), activity("3")
    site = xer(*tasks, links=[link("1", "2"), link("2", "3")], PROJECT=[project(data_date=at(8))])
    with pytest.raises(InputError, match=re.escape("the link from 'Task 1' (1) to 'Task 3' (3)")):
        written(tmp_path, site, lambda *_: {"tasks": {"3": {"after": ["2"]}}})


@pytest.mark.parametrize("schedule", [random_xer, random_msproject])
@pytest.mark.parametrize("seed", range(8))
def test_a_new_week_and_fewer_links_hold_in_any_schedule(tmp_path, schedule, seed):
    draw = random.Random(seed)
    content = schedule(seed).replace("<Calendars>", "<StatusDate>2027-03-01T08:00:00</StatusDate><Calendars>")
    content = scheduled(tmp_path, content).read_bytes()

    def change(ids, calendar):
        week = {"workdays": draw.choice(["mon-thu", "mon-sat"])}
        return {"calendars": {calendar: week}, "tasks": {name: {"after": []} for name in draw.sample(ids, 3)}}

    export = written(tmp_path, content, change)
    problem = decoder.read(save(tmp_path, content), choices=tmp_path / "what-if.json")
    again = Rescheduled(save(tmp_path, export.content))
    origin = datetime.datetime.combine(problem.calendar.start, datetime.time())
    for task in plan_with(problem):
        if task.finish > task.start and task.id in again.dates:
            minutes = [(moment - origin) // datetime.timedelta(minutes=1) for moment in again[task.id]]
            assert minutes == [round(1440 * task.start), round(1440 * task.finish)], task.id
    assert is_undone(tmp_path, export, content)
