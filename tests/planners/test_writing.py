"""Plans written into a copy of the source, and as new files."""

import json
import random
import subprocess
import sys
from pathlib import Path

import pytest
import xlsxwriter

import decoder
from decoder.formats import from_data, to_data
from decoder.formats.planners.exporting import new_file, patched
from decoder.formats.planners.source import load
from decoder.model.plan import PlannedTask
from decoder.scheduling.critical_path import critical_path
from decoder.scheduling.remaining import RemainingWork
from tests.planners.files import (
    Reading,
    Rescheduled,
    activity,
    assignment,
    at,
    hours,
    link,
    ms_assignment,
    ms_link,
    ms_task,
    msproject,
    p6_activity,
    p6_xml,
    project,
    resources,
    save,
    started,
    xer,
    xer_rows,
)
from tests.random_dated_problems import random_dated_problem

pytestmark = pytest.mark.filterwarnings("ignore::decoder.errors.InputWarning")


def dated(start, finish, *columns):
    return dict(zip(columns, [start, finish] * len(columns), strict=False))


def p6_dates(first, last):
    return dated(at(first), at(last, 16), "early_start_date", "early_end_date", "restart_date", "reend_date")


def xml_dates(first, last):
    return dated(
        at(first), at(last, 16), "RemainingEarlyStartDate", "RemainingEarlyFinishDate", "StartDate", "FinishDate"
    )


def ms_dates(first, last):
    return {"Start": at(first), "Finish": at(last, 16), "ActualDuration": hours(0), "ConstraintType": 0}


def xer_site(**third):
    return xer(
        activity("1", 2, task_name="Task 1", **p6_dates(1, 2)),
        activity("2", 4, **p6_dates(1, 4)),
        activity("3", 1, **p6_dates(5, 5) | third),
        links=[link("2", "3") | {"task_pred_id": 1, "proj_id": 1, "pred_proj_id": 1}],
        PROJWBS=[{"wbs_id": 1, "proj_id": 1, "proj_node_flag": "Y", "wbs_name": "Étage"}],
        RSRC=[{"rsrc_id": 9, "rsrc_short_name": "gang", "rsrc_name": "gang", "rsrc_type": "RT_Labor"}],
        TASKRSRC=[assignment("2", 9, 1, 4, taskrsrc_id=1, proj_id=1)],
    )


# In each, task 3 follows task 2, which takes four days of one gang.
SITES = {
    "xer": xer_site(),
    "p6 xml": p6_xml(
        *(p6_activity(n, days, **xml_dates(*on)) for n, days, on in [(1, 2, (1, 2)), (2, 4, (1, 4)), (3, 1, (5, 5))]),
        Resource={"ObjectId": 9, "Id": "gang", "Name": "gang", "ResourceType": "Labor"},
        project={
            "ResourceAssignment": {
                "ActivityObjectId": 2,
                "ActualUnits": 0,
                "AtCompletionUnits": 32,
                "ObjectId": 1,
                "RemainingCost": 320,
                "RemainingUnits": 32,
            }
            | {"RemainingUnitsPerTime": 1, "ResourceObjectId": 9},
            "Relationship": {"Lag": 0, "ObjectId": 1, "PredecessorActivityObjectId": 2, "SuccessorActivityObjectId": 3}
            | {"Type": "Finish to Start"},
        },
    ),
    "ms project": msproject(
        ms_task(1, 2, **ms_dates(1, 2), RemainingDuration=hours(16)),
        ms_task(2, 4, **ms_dates(1, 4), RemainingDuration=hours(32)),
        ms_task(3, 1, ms_link(2), **ms_dates(5, 5), RemainingDuration=hours(8)),
        resources=[{"UID": 1, "Name": "gang", "Type": 1, "MaxUnits": 2}],
        assignments=[ms_assignment(2, 1, 1, 4, Cost=32000, RemainingWork=hours(32), ActualWork=hours(0))],
    ),
}


def plan_with(problem, starts=(), modes=()):
    """The early dates, with some tasks held back or in another mode. Both go by position."""
    data, starts, modes = to_data(problem), dict(starts), dict(modes)
    for position, task in enumerate(data.get("tasks", ())):
        task.pop("as_late_as_possible", None)
        task |= {"not_before": starts[position]} if position in starts else {}
        task["pin"] = {"mode": modes[position]} if position in modes else None
    for row in data.get("progress", ()) if 0 in starts else ():
        row["resume"] = starts[0]
    return [PlannedTask(*task[:4]) for task in critical_path(RemainingWork(from_data(data, "plan"))).tasks]


def write_back(folder, content, starts=(), modes=(), **sheets):
    """The export, and what its tool would make of it."""
    with xlsxwriter.Workbook(folder / "choices.xlsx") as workbook:
        rule = [["mode", "task", "time", "crew", "more cost"], ["fast", "*2", "50%", "150%", "25%"]]
        for name, rows in ({"Modes": rule} | sheets).items():
            sheet = workbook.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    problem = decoder.read(path := save(folder, content), choices=folder / "choices.xlsx")
    export = patched(load(path, None, []), RemainingWork(problem), plan_with(problem, starts, modes))
    return export, Rescheduled(save(folder, export.content))


@pytest.mark.parametrize("kind", SITES)
@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
def test_the_files_own_plan_changes_no_byte(tmp_path, kind, encoding):
    raw = SITES[kind].encode(encoding)
    assert write_back(tmp_path, raw)[0].content == raw


@pytest.mark.parametrize("kind", SITES)
def test_a_plan_holds_with_its_modes_and_no_needless_constraint(tmp_path, kind):
    export, again = write_back(tmp_path, SITES[kind], {1: at(3)}, {1: "fast"})
    assert list(again.dates.values()) == [(at(1), at(2, 16)), (at(3), at(4, 16)), (at(5), at(5, 16))]
    assert [task.not_before for task in again.problem.tasks] == [0, at(3), 0]
    mode = again.problem.tasks[1].modes[0]
    assert (mode.duration, mode.demand, mode.cost, again.problem.resources[0].rate) == (2, {"gang": 1.5}, 160, 80)
    assert (again.differences, export.warnings) == ([], [])


def test_only_the_lines_of_moved_work_change_and_the_code_page_stays(tmp_path):
    before = xer_site(cstr_type="CS_MEOB", cstr_date=at(30), cstr_type2="", cstr_date2="").encode("cp1252")
    after = write_back(tmp_path, before, {2: at(9)})[0].content
    old_lines, new_lines = before.split(b"\r\n"), after.split(b"\r\n")
    assert [line.split(b"\t")[1] for line in old_lines if line not in new_lines] == [b"3"]
    added_tables = [line for line in new_lines if line.startswith(b"%T") and line not in old_lines]
    assert added_tables == [b"%T\tUDFTYPE", b"%T\tUDFVALUE"]
    row = xer_rows(after.decode("cp1252"), "TASK")[2]
    expected = {"cstr_type": "CS_MEOB", "cstr_type2": "CS_MSOA", "cstr_date2": "2027-03-09 08:00"}
    assert row.items() >= (expected | {"remain_drtn_hr_cnt": "8", "reend_date": "2027-03-09 16:00"}).items()


@pytest.mark.parametrize(
    ("third", "start", "types"),
    [
        ({"cstr_type": "CS_ALAP"}, 9, ["CS_MSOA"]),
        ({"cstr_type": "CS_MANDSTART", "cstr_date": at(5)}, 9, ["CS_MSOB", "CS_MSOA"]),
        ({"cstr_type": "CS_MSO", "cstr_date": at(5)}, 9, ["CS_MSOB", "CS_MSOA"]),
        ({"task_type": "TT_FinMile"}, 9, ["CS_MEOA"]),
    ],
)
def test_a_constraint_in_the_way_is_replaced_with_a_warning(tmp_path, third, start, types):
    export, again = write_back(tmp_path, xer_site(**third), {2: at(start)})
    row = xer_rows(export.content.decode(), "TASK")[2]
    assert decoder.read(tmp_path / "site.xer") == decoder.read(save(tmp_path, xer_site(**third)))
    assert (again[3][0], list(filter(None, (row["cstr_type"], row.get("cstr_type2"))))) == (at(start), types)
    assert ["'3' was replaced" in line for line in export.warnings] == [True] * ("cstr_type" in third)


def test_work_is_held_behind_held_work_that_has_an_expected_finish(tmp_path):
    site = xer(activity("1", 5, expect_end_date=at(5, 16)), activity("2"), links=[link("1", "2")])
    again = write_back(tmp_path, site, {0: at(8), 1: at(17)})[1]
    assert (again[1], again[2][0]) == ((at(8), at(12, 16)), at(17))


def test_as_late_as_possible_is_lifted_where_it_would_move_the_task(tmp_path):
    export, again = write_back(tmp_path, xer(activity("1", cstr_type="CS_ALAP"), activity("2", 4)))
    assert again[1][0] == at(1) and "'1' was replaced" in export.warnings[0]


@pytest.mark.parametrize("kind", SITES)
@pytest.mark.parametrize("sheets", [{}, {"Settings": [["start constraints", "ignore"]]}], ids=["alone", "with ignore"])
def test_next_month_our_holds_are_lifted(tmp_path, kind, sheets):
    first = write_back(tmp_path, SITES[kind], {1: at(3)})[0].content
    again = write_back(tmp_path, first, **sheets)[1]
    assert [(task.not_before, again[task.id][0].day) for task in again.problem.tasks] == [(0, 1), (0, 1), (0, 5)]


@pytest.mark.parametrize(
    "content",
    [
        xer(started("1", at(1), 2), PROJECT=[project(data_date=at(4))], **resources(gang=1)),
        msproject(ms_task(1, 5, ActualStart=at(1), RemainingDuration=hours(16), PercentComplete=60, Start=at(1))),
    ],
    ids=["xer", "ms project"],
)
def test_started_work_is_held_by_a_resume_date(tmp_path, content):
    again = write_back(tmp_path, content, {0: at(9)})[1]
    assert (again[1], again.problem.progress[0].start) == ((at(9), at(10, 16)), at(1))


def test_ms_project_loses_the_old_days_of_moved_work_and_keeps_its_order_of_fields(tmp_path):
    days = {"Type": 1, "Start": at(1), "Finish": at(2), "Value": hours(8)}
    task = ms_task(2, level=2, Start=at(1), Finish=at(1, 16), ConstraintType=7, CalendarUID=-1, ConstraintDate=at(19))
    task |= {"LevelingDelay": 14400}
    shares = [ms_assignment(2, -65535, TimephasedData=[days, days | {"Type": 4}])]
    source = msproject(ms_task(1, Start=at(1), Finish=at(1, 16)), task, assignments=shares)
    text = "".join(write_back(tmp_path, source, {0: at(3)})[0].content.decode().split())
    assert text.count("<TimephasedData>") == 1 and text.count("<Start>2027-03-03T08:00:00</Start>") == 3
    order = "2027-03-03T08:00:00</ConstraintDate><Deadline>2027-03-19T08:00:00</Deadline><LevelingDelay>0<"
    assert f"<ConstraintType>4</ConstraintType><CalendarUID>-1</CalendarUID><ConstraintDate>{order}" in text


def test_a_split_moves_with_its_task(tmp_path):
    parts = [
        {"Type": 1, "Start": at(a), "Finish": at(b), "Value": hours(n)} for a, b, n in [(1, 2, 8), (2, 4, 0), (4, 5, 8)]
    ]
    shares = [ms_assignment(1, -65535, days=2, TimephasedData=parts)]
    export, again = write_back(tmp_path, msproject(ms_task(1, 2, **ms_dates(1, 4)), assignments=shares), {0: at(4)})
    assert (again[1], export.warnings) == ((at(4), at(9, 16)), [])


def test_work_that_starts_with_a_remainder_waits_while_that_takes_its_turn(tmp_path):
    tasks = started("1", at(1), 2), started("2", at(1), 2), activity("3")
    tables = {"PROJECT": [project(data_date=at(4))], "TASKRSRC": [assignment(key, "gang") for key in "12"]}
    export, again = write_back(
        tmp_path, xer(*tasks, links=[link("1", "3", "SS")], **tables | resources(gang=1)), {0: at(8)}
    )
    assert (again[3][0], export.warnings) == (at(8), [])


@pytest.mark.parametrize("suffix", [".xer", ".xml"])
@pytest.mark.parametrize("seed", range(20))
def test_any_problem_holds_in_a_new_file(tmp_path, suffix, seed):
    problem, draw = from_data(random_dated_problem(seed), "random"), random.Random(seed)
    plan = plan_with(
        problem, {n: draw.uniform(0, 20) for n, task in enumerate(problem.tasks) if n % 2 and not task.not_before}
    )
    export = new_file(tmp_path / f"new{suffix}", RemainingWork(problem), plan, {})
    again = Reading(save(tmp_path, export.content))
    assert len(again.tasks) == len(plan) and "these differ" not in again.summary


def test_a_milestone_on_the_status_date_of_a_problem_with_no_dates_holds_in_p6(tmp_path):
    data = {
        "calendar": {"start": "2027-03-01"},
        "as_of": 3,
        "tasks": [{"id": "dig", "modes": [{"duration": 2}]}, {"id": "dug", "after": "dig", "modes": [{"duration": 0}]}],
        "progress": [{"task": "dig", "start": 0, "finish": 2}],
    }
    decoder.write(from_data(data, "site"), tmp_path / "new.xer")
    assert Rescheduled(tmp_path / "new.xer")["dug"] == (at(4), at(4))


def test_a_problem_with_no_calendar_gets_one_and_keeps_its_costs(tmp_path):
    data = {
        "resources": [{"id": "crew", "capacity": 2, "rate": 200}, {"id": "sand", "renewable": False, "rate": 3}],
        "tasks": [
            {"id": "dig", "name": "Котлован", "modes": [{"duration": 6, "demand": {"crew": 2, "sand": 5}, "cost": 9}]}
        ],
    }
    for name in ("new.xer", "new.xml"):
        with pytest.warns(decoder.errors.InputWarning, match="has no calendar"):
            decoder.write(from_data(data, "site"), tmp_path / name)
        again = Reading(tmp_path / name)
        (task,) = again.problem.tasks
        assert (task.name, task.modes[0].duration, task.modes[0].demand) == ("Котлован", 6, {"crew": 2, "sand": 5})
        assert (task.modes[0].cost, [(one.capacity, one.rate) for one in again.problem.resources]) == (
            9,
            [(2, 200), (None, 3)],
        )


def test_mpxj_reads_the_exports_and_its_schedulers_keep_the_plan(tmp_path):
    files = {
        f"{kind}.{kind[-3:] if kind == 'xer' else 'xml'}": write_back(tmp_path, content, {1: at(4)}, {1: "fast"})[0]
        for kind, content in SITES.items()
    }
    problem = decoder.read(save(tmp_path, SITES["xer"]), choices=tmp_path / "choices.xlsx")
    plan = plan_with(problem, {1: at(4)}, {1: "fast"})
    files |= {name: new_file(Path(name), RemainingWork(problem), plan, {}) for name in ("new.xer", "new.xml")}
    for name, export in files.items():
        (tmp_path / name).write_bytes(export.content)
    command = [sys.executable, Path(__file__).with_name("mpxj_dates.py"), *files]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    planned = [["2027-03-01T08:00", "2027-03-02T16:00"], ["2027-03-04T08:00", "2027-03-05T16:00"]]
    planned.append(["2027-03-08T08:00", "2027-03-08T16:00"])
    for name, tasks in zip(files, json.loads(done.stdout.splitlines()[-1]), strict=True):
        rows = [tasks[f"Task {number}"] for number in (1, 2, 3)]
        assert [row["stored"] for row in rows] == [row["scheduled"] for row in rows] == planned, name
        assert [(row["links"], row["work"]) for row in rows] == [(0, {}), (0, {"gang": 24}), (1, {})], name
