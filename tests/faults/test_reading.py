"""What is read from a schedule file and its choices: floats, limits, priorities, costs left, and hires that end."""

import datetime
import json
from pathlib import Path

import pytest

import decoder
from decoder.formats import from_data
from decoder.model.validation.hires import ending_hires
from decoder.model.versions import format_of
from tests.faults.desk import on
from tests.input import support
from tests.planners import files as f
from tests.planners.files import Reading, at

FILES = Path(__file__).with_name("files") / "reading"

pytestmark = pytest.mark.filterwarnings("ignore::decoder.errors.InputWarning")


def file(start):
    (found,) = FILES.glob(f"{start}*")
    return found


@pytest.fixture
def floats(desk):
    def floats(path):
        out = desk.folder / "dates.json"
        desk.say("schedule", path, "--out", out, "--overwrite")
        return {row["id"]: row["float"] for row in json.loads(out.read_text(encoding="utf-8"))["tasks"]}

    return floats


def test_a_missed_constraint_is_negative_float(floats):
    assert floats(file("02")) == {"A": -3, "B": -3, "C": 0}


def test_so_it_is_in_an_exported_table(floats, tmp_path):
    table = """ID,Task Name,Outline Level,Duration,Predecessors,Start,Constraint Type,Constraint Date
1,A,1,5 days,,2026-03-02,,
2,B,1,5 days,1,2026-03-09,Finish No Later Than,2026-03-10
3,C,1,20 days,,2026-03-02,,
"""
    path = support.save(tmp_path / "plan.csv", table)
    assert floats(path) == {"1": -3, "2": -3, "3": 0}
    assert decoder.read(path).tasks[1].deadline is None


def test_float_runs_to_the_finish_that_the_files_option_names(floats, tmp_path):
    assert floats(file("03")) == {"SHORT:A": 0, "LONG:A": 0}
    text = file("03").read_text(encoding="utf-8").replace("1\t1\tY\n%R\t2\t2\tY\n", "1\t1\tN\n%R\t2\t2\tN\n")
    path = f.save(tmp_path, text)
    assert floats(path) == {"SHORT:A": 15, "LONG:A": 0}
    assert format_of(decoder.read(path)) == format_of(decoder.read(file("02"))) == 3


@pytest.mark.parametrize(("day", "days"), [(3, -2), (10, 3)])
def test_float_runs_to_must_finish_by(floats, tmp_path, day, days):
    first = f.activity("M", 0, task_type="TT_Mile")
    content = f.xer(f.activity("A", 5), first, PROJECT=[f.project(plan_end_date=at(day, 16))])
    assert floats(f.save(tmp_path, content)) == {"A": days, "M": days + 5}


@pytest.mark.parametrize(("days", "expected"), [(3, 2), (6, 0)])
def test_the_weekend_after_a_finish_milestone_is_no_float_and_no_lateness(floats, tmp_path, days, expected):
    work = f.activity("A", days, clndr_id=7), f.activity("B", 5), f.activity("C")
    links = [f.link("A", "M"), f.link("B", "M"), f.link("M", "C")]
    content = f.xer(*work, f.activity("M", 0, task_type="TT_FinMile"), links=links)
    assert floats(f.save(tmp_path, content))["A"] == expected


def test_night_work_has_the_night_shifts_limit(desk):
    assert desk.solve(file("04")).ends == on(3, 14, 0)


def test_work_in_shifts_with_unlike_limits_is_told(tmp_path):
    text = file("04").read_text(encoding="utf-8").replace("s|16:00|f|00:00", "s|12:00|f|20:00")
    reading = Reading(f.save(tmp_path, text))
    assert reading.resources["Gang"].capacity == 4
    assert "limits that differ from shift to shift, of 'Gang'" in reading.warnings


def test_shifts_are_read_from_p6_xml_too(tmp_path):
    periods = [{"ObjectId": 1, "StartHour": 6}, {"ObjectId": 2, "StartHour": 18}]
    rates = [{"ResourceObjectId": 1, "ShiftPeriodObjectId": key, "MaxUnitsPerTime": 2 * key} for key in (1, 2)]
    need = {"ActivityObjectId": 1, "ResourceObjectId": 1, "RemainingUnits": 8}
    content = f.p6_xml(
        f.p6_activity(1),
        project={"ResourceAssignment": need},
        Shift={"ObjectId": 1, "ShiftPeriod": periods},
        Resource={"ObjectId": 1, "Id": "gang"},
        ResourceRate=rates,
    )
    assert decoder.read(f.save(tmp_path, content)).resources[0].capacity == 2


def priorities(folder, content):
    return [task.priority for task in decoder.read(f.save(folder, content)).tasks]


def test_priorities_are_read_from_each_tool(tmp_path):
    low, top = decoder.read(file("05")).tasks
    assert low.priority < 0 < top.priority
    tasks = f.ms_task(1, Priority=700), f.ms_task(2), f.ms_task(3, Priority=0)
    assert priorities(tmp_path, f.msproject(*tasks)) == [200, 0, -500]
    assert priorities(tmp_path, f.p6_xml(f.p6_activity(1, LevelingPriority="High"), f.p6_activity(2))) == [1, 0]


def test_a_priority_that_all_tasks_share_is_none(tmp_path):
    assert priorities(tmp_path, f.xer(f.activity("A"), f.activity("B"), PROJECT=[f.project(priority_num=1)])) == [0, 0]


@pytest.mark.parametrize(("order", "first"), [("priority_type,ASC", 1), ("priority_num,ASC priority_type,ASC", 0)])
def test_the_levelling_options_say_whether_the_project_or_the_activity_leads(tmp_path, order, first):
    content = f.xer(
        f.activity("A"),
        f.activity("B", proj_id=2, priority_type="PT_High"),
        PROJECT=[f.project(1, priority_num=1), f.project(2, priority_num=100)],
        SCHEDOPTIONS=[{"proj_id": key, "LevelPriorityList": order} for key in (1, 2)],
    )
    found = priorities(tmp_path, content)
    assert found[first] > found[1 - first]


@pytest.mark.parametrize("stop", ["03T08", "02T08"])
def test_a_delay_that_has_run_out_is_not_added_to_the_resume_date(tmp_path, stop):
    text = file("06").read_text(encoding="utf-8").replace("<Stop>2026-03-03T08", f"<Stop>2026-03-{stop}")
    reading = Reading(f.save(tmp_path, text))
    assert (reading[1][1], reading[2][0]) == (on(3, 4, 17), on(3, 5))


def test_a_limit_on_the_resource_itself_is_kept(desk):
    assert desk.solve(file("07")).ends == on(3, 13, 16)


def no_plan(desk, path):
    return desk.say("solve", path, "--evaluations", 300, "--backend", "local", "--out", desk.folder / "run", status=3)


def test_a_hire_that_ends_too_soon_is_told_in_days(desk):
    solved = no_plan(desk, file("08"))
    for said in desk.say("check", file("08")), solved.partition("Error:")[2]:
        assert "there for 7 days, and has 10 days of work" in said
        assert "keep it for longer" in said
        assert "deadline" not in said


def hired(away, *tasks, capacity=1, **keys):
    return {"resources": [{"id": "crane", "capacity": capacity, "away": away}], "tasks": list(tasks), **keys}


def test_units_that_stay_do_the_work_that_they_can():
    lifts = support.task("heavy", days=3, demand={"crane": 2}), support.task("light", days=30, demand={"crane": 1})
    away = [{"from": 4, "units": 1}, {"from": 1, "to": 2}]
    (hire,) = ending_hires(from_data(hired(away, *lifts, capacity=2), "site"))
    assert (hire.days_there, hire.days_of_work, hire.is_too_short) == (6, 6, False)


def test_day_work_and_night_work_both_use_a_hire():
    calendars = [{"id": "day"}, {"id": "night", "hours": ["16:00-24:00"]}]
    lifts = (support.task(own["id"], days=5, demand={"crane": 1}, calendar=own["id"]) for own in calendars)
    data = hired([{"from": "2027-03-08"}], *lifts, calendars=calendars, calendar={"start": "2027-03-01"})
    (hire,) = ending_hires(from_data(data, "site"))
    assert (hire.days_there, hire.days_of_work, hire.is_too_short) == (10, 10, False)


def test_a_hire_that_ends_before_the_links_allow_its_work_is_blamed(desk):
    data = hired([{"from": 7}], support.task("dig", days=6), support.task("lift", "dig", days=2, demand={"crane": 1}))
    path = support.save(desk.folder / "site.json", data)
    said = no_plan(desk, path)
    assert "'crane' leaves for good on day 7" in said
    assert "deadline" not in said


def test_a_spreadsheets_number_is_a_date_in_every_sheet():
    problem = decoder.read(file("10-job"), choices=file("10-date"))
    assert next(task for task in problem.tasks if task.id == "A30").not_before == datetime.date(2026, 3, 11)


@pytest.mark.parametrize(
    ("start", "cell", "expected"),
    [
        ("2026-03-02", 46092, datetime.date(2026, 3, 11)),
        ("2026-03-02", 46092.5, on(3, 11, 12)),
        ("2026-03-02", 20260311, datetime.date(2026, 3, 11)),
        ("2026-03-02", 460, 460),
        ("", 46092, 46092),
    ],
)
def test_it_stays_a_number_of_days_where_day_0_has_no_date(tmp_path, start, cell, expected):
    support.save_folder(tmp_path, Settings=f"start,{start}\n", Tasks=f"id,duration,not before\na,1,{cell}\n")
    assert decoder.read(tmp_path).tasks[0].not_before == expected


def test_settings_without_their_names_are_refused():
    with pytest.raises(decoder.InputError, match="sheet 'Settings': has values, but no column 'setting'"):
        decoder.read(file("10-job"), choices=file("11"))


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Settings": [["My job"], [1250.5]]}, "no column 'setting'"),
        ({"Settings": [["indirect cost: 1250"]]}, "did you mean 'indirect cost'"),
        ({"Locations": [["WBS", "x", "y"], ["Block A", 1, 2]]}, "has no column 'location'"),
    ],
)
def test_no_other_sheet_is_dropped_in_silence(tmp_path, sheets, message):
    with pytest.raises(decoder.InputError, match=message):
        decoder.read(file("10-job"), choices=support.save_workbook(tmp_path / "choices.xlsx", sheets))


def test_cost_that_is_left_with_no_duration_is_spent(desk):
    run = desk.solve(file("7-left"))
    assert run.plan.cost == 9000
    assert "started work with 5,000 USD of material or lump sums left" in run.said


@pytest.mark.parametrize("others", [[f.activity("B")], []], ids=["work to start", "all started"])
def test_all_that_p6_has_left_on_started_work_is_spent(desk, others):
    tables = f.resources(gang=1, sand=1)
    tables["RSRC"][1]["rsrc_type"] = "RT_Mat"
    role = f.assignment("A", "", role_id=1, remain_cost=7)
    tables["TASKRSRC"] = [f.assignment("A", "gang", days=2), f.assignment("A", "sand", 5), role]
    tables["PROJCOST"] = [{"task_id": key, "target_cost": 9000, "remain_cost": 1000} for key in ("A", "Z")]
    work = f.started("A", at(1), 2), f.finished("Z", at(1), at(1, 16)), *others
    content = f.xer(*work, PROJECT=[f.project(data_date=at(3))], **tables)
    assert desk.solve(f.save(desk.folder, content), evaluations=300).plan.cost == pytest.approx(160 + 400 + 7 + 2000)


@pytest.mark.parametrize(("accrual", "left"), [(1, 0), (2, 1000), (3, 250)], ids=["start", "end", "prorated"])
def test_a_fixed_cost_in_ms_project_is_left_as_it_accrues(desk, accrual, left):
    progress = {"ActualStart": at(1), "RemainingDuration": f.hours(8)}
    content = f.msproject(f.ms_task(1, 4, FixedCost=100_000, FixedCostAccrual=accrual, **progress), f.ms_task(2))
    assert desk.solve(f.save(desk.folder, content), evaluations=300).plan.cost == left
