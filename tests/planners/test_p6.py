"""P6's rules, each on a synthetic file whose dates were worked out from the rule."""

import json

import pytest

from tests.planners.files import (
    activity,
    assignment,
    at,
    calendar,
    finished,
    link,
    p6_activity,
    p6_xml,
    project,
    resources,
    started,
    xer,
)

SECOND_WEEK = {"PROJECT": [project(data_date=at(8))]}


def test_hours_come_from_the_calendar_data(read):
    shifts, half_day = "(0||0(f|12:00|s|8:00)())(0||1(s|20:00|f|00:00)())", "(0||0(s|08:00|f|12:00)())"
    found = read(xer(activity("a", 3), CALENDAR=[calendar(1, shifts=shifts, exceptions={2: "", 3: half_day})]))
    assert found["a"] == (at(1), at(5, 12))


def test_a_calendar_inherits_the_holidays_of_its_base(read):
    calendars = [calendar(1, base_clndr_id=2), calendar(2, exceptions={2: ""})]
    assert read(xer(activity("a", 2), CALENDAR=calendars))["a"] == (at(1), at(3, 16))


def test_a_calendar_may_work_on_single_dates_alone(read):
    shift = "(0||0(s|22:00|f|00:00)())"
    found = read(xer(activity("a", 0.5), CALENDAR=[calendar(1, "", exceptions={6: shift, 13: shift})]))
    assert found["a"] == (at(6, 22), at(14, 0))


@pytest.mark.parametrize(
    ("kind", "lag", "start"), [("FS", 0, 4), ("FS", -1, 3), ("SS", 1, 2), ("FF", 1, 3), ("SF", 4, 3), ("SS", -3, 1)]
)
def test_links(read, kind, lag, start):
    assert read(xer(activity("a", 3), activity("b", 2), links=[link("a", "b", kind, lag)]))["b"][0] == at(start)


@pytest.mark.parametrize(
    ("option", "start"), [("rcal_Predecessor", 11), ("rcal_Successor", 9), ("rcal_24Hour", 7), ("rcal_ProjDefault", 11)]
)
def test_the_calendar_of_a_lag(read, option, start):
    tasks, options = (activity("a", 5), activity("b", clndr_id=7)), {"sched_calendar_on_relationship_lag": option}
    assert read(xer(*tasks, links=[link("a", "b", days=3)], options=options))["b"][0] == at(start)


def test_a_finish_asked_for_on_a_day_off_is_met_the_evening_before(read):
    found = read(xer(activity("a", 5, clndr_id=7), activity("b", 2), links=[link("a", "b", "FF", 1)]))
    assert found["b"] == (at(4), at(5, 16))


@pytest.mark.parametrize(("kind", "moment", "then"), [("TT_Mile", at(8), at(8)), ("TT_FinMile", at(5, 16), at(6))])
def test_only_a_start_milestone_waits_for_working_time(read, kind, moment, then):
    tasks = activity("a", 5), activity("m", 0, task_type=kind), activity("b", clndr_id=7)
    found = read(xer(*tasks, links=[link("a", "m"), link("m", "b")]))
    assert (found["m"], found["b"][0]) == ((moment, moment), then)


@pytest.mark.parametrize(
    ("kind", "date", "start", "pin", "deadline"),
    [
        ("CS_MSOA", at(9), 9, None, None),
        ("CS_MEOA", at(9, 16), 8, None, None),
        ("CS_MSO", at(9), 9, at(9), None),
        ("CS_MEO", at(9, 16), 8, None, at(9, 16)),
        ("CS_MSOB", at(9), 4, None, at(10, 16)),
        ("CS_MEOB", at(9, 16), 4, None, at(9, 16)),
        ("CS_MANDSTART", at(2), 2, at(2), None),
        ("CS_MANDFIN", at(3, 16), 2, None, at(3, 16)),
    ],
)
def test_constraints(read, kind, date, start, pin, deadline):
    found = read(xer(activity("a", 3), activity("b", 2, cstr_type2=kind, cstr_date2=date), links=[link("a", "b")]))
    task = found.tasks["b"]
    assert (found["b"][0], task.pin and task.pin.start, task.deadline) == (at(start), pin, deadline)
    assert ("outranks" in found.warnings) == ("MAND" in kind)


@pytest.mark.parametrize("kind", ["CS_MEOB", "CS_MSO", "CS_MSOB", "CS_MEO"])
def test_a_constraint_that_the_logic_misses_is_a_warning(read, kind):
    found = read(xer(activity("a", 3), activity("b", cstr_type=kind, cstr_date=at(2)), links=[link("a", "b")]))
    assert (found["b"][0], found.tasks["b"].deadline, found.tasks["b"].pin) == (at(4), None, None)
    assert "own logic misses the constraint on 'b'" in found.warnings


def test_of_constraints_that_the_limits_cannot_all_meet_the_rest_are_kept(read):
    due = {"a": at(5, 16), "b": at(1, 16), "c": at(1, 16)}
    tasks = [activity(name, cstr_type="CS_MEOB", cstr_date=date) for name, date in due.items()]
    found = read(xer(*tasks, **resources(crane=1), TASKRSRC=[assignment(name, "crane") for name in due]))
    assert [task.deadline for task in found.problem.tasks] == [due["a"], due["b"], None]
    assert "within the limits misses the constraint on 'c'" in found.warnings


def test_as_late_as_possible_uses_only_free_float(read):
    late = {"cstr_type": "CS_ALAP"}
    tasks = activity("order", **late), activity("ship", **late), activity("dig", 4), activity("fit"), activity("x", 9)
    found = read(xer(*tasks, links=[link("order", "ship"), link("ship", "fit"), link("dig", "fit")]))
    assert [found[name][0] for name in ("order", "ship", "fit")] == [at(3), at(4), at(5)]


def test_unfinished_work_goes_on_from_the_data_date_or_its_resume_date(read):
    tasks = started("a", at(1), 2), started("b", at(1), 1, resume_date=at(11)), activity("c")
    found = read(xer(*tasks, started("d", at(1), 1, expect_end_date=at(12, 16)), **SECOND_WEEK))
    assert [found[name] for name in "abcd"] == [(at(a), at(b, 16)) for a, b in [(8, 9), (11, 11), (8, 8), (8, 12)]]


@pytest.mark.parametrize(("finish", "lag", "start"), [(2, 2, 8), (4, 3, 10), (12, 0, 8), (12, 1, 9)])
def test_a_lag_after_an_actual_finish_is_spent_up_to_the_data_date(read, finish, lag, start):
    tasks = finished("a", at(1), at(finish, 16)), activity("b")
    assert read(xer(*tasks, links=[link("a", "b", days=lag)], **SECOND_WEEK))["b"][0] == at(start)


@pytest.mark.parametrize(("retained", "override", "starts"), [("Y", "N", (11, 11, 11)), ("N", "Y", (8, 8, 8))])
def test_work_done_out_of_sequence(read, retained, override, starts):
    tasks = [activity("open", 3), finished("done", at(1), at(2, 16)), activity("next"), started("begun", at(3), 2)]
    links = [link("open", "done"), link("done", "next"), link("open", "begun"), link("begun", "along", "SS", 1)]
    options = {"sched_retained_logic": retained, "sched_progress_override": override}
    found = read(xer(*tasks, activity("along"), links=links, options=options, **SECOND_WEEK))
    assert [found[name][0] for name in ("next", "begun", "along")] == [at(day) for day in starts]


def test_several_projects_keep_their_own_data_dates_and_share_resources(read):
    projects = [project(1), project(2, at(15)), project(3), project(4, orig_proj_id=1), project(5, export_flag="N")]
    stub = activity("s", proj_id=5, early_start_date=at(2), early_end_date=at(2, 16))
    tasks = activity("a"), started("b", at(9), 1, proj_id=2, task_code="a"), activity("old", proj_id=4), stub
    shares = {"TASKRSRC": [assignment("a", "crane"), assignment("b", "crane")], **resources(crane=1)}
    found = read(xer(*tasks, links=[link("s", "a")], PROJECT=projects, **shares))
    assert found.dates == {"P1:a": (at(3), at(3, 16)), "P2:a": (at(15), at(15, 16))}
    assert [task.modes[0].demand for task in found.problem.tasks] == [{"crane": 1}] * 2


def test_wbs_becomes_groups_and_what_is_left_out_is_counted(read):
    wbs = [{"wbs_id": 1, "proj_id": 1, "proj_node_flag": "Y", "wbs_name": "Depot"}]
    wbs += [
        {"wbs_id": n, "parent_wbs_id": n - 1, "wbs_name": name} for n, name in ((2, "Block A"), (3, 'The ""Hall""'))
    ]
    tasks = activity("a", wbs_id=3), activity("loe", 9, task_type="TT_LOE"), activity("sum", 9, task_type="TT_WBS")
    shares = [assignment("a", "crane", curv_id=3, relag_drtn_hr_cnt=2), assignment("a", "", role_id=5)]
    found = read(xer(*tasks, links=[link("loe", "a")], PROJWBS=wbs, TASKRSRC=shares, **resources(crane=1)))
    assert (found.dates, found.problem.name) == ({"a": (at(1), at(1, 16))}, "Depot")
    assert found.tasks["a"].group == ["Block A", 'The "Hall"']
    assert [(stint.from_, stint.days) for stint in found.tasks["a"].modes[0].during["crane"]] == [(0.25, 0.75)]
    for kind in ("resource curves", "assignments of roles"):
        assert any(line.startswith(kind) and line.endswith(": 1") for line in found.summary.splitlines())


@pytest.mark.parametrize(("kind", "finish", "then"), [("TT_Task", 8, 10), ("TT_Rsrc", 6, 9)])
def test_a_resources_calendar_drives_only_a_resource_dependent_task(read, kind, finish, then):
    tables = resources(pump=1) | {"TASKRSRC": [assignment("a", "pump", days=6)]}
    tables["RSRC"][0]["clndr_id"] = 7
    found = read(xer(activity("a", 6, task_type=kind), activity("b"), links=[link("a", "b", days=1)], **tables))
    assert (found["a"][1], found["b"][0]) == (at(finish, 16), at(then))


def test_only_limits_that_mean_something_are_kept(read):
    shares = [assignment("a", "crane"), assignment("b", "crane"), assignment("a", "gang", 5), assignment("a", "van")]
    listed = [{"schedoptions_id": 1, "rsrc_id": name} for name in ("crane", "gang")]
    tables = resources(crane=1, gang=1, van=3) | {"TASKRSRC": shares, "RSRCLEVELLIST": listed}
    found = read(xer(activity("a"), activity("b"), options={"level_all_rsrc_flag": "N"}, **tables))
    assert [(one.capacity, one.idle_rate) for one in found.problem.resources] == [(1, 0), (5, 0), (None, 0)]
    assert "one task alone needs more of 'gang'" in found.warnings
    for line in (
        "default of 1: crane\n",
        "own plan: crane (2 of 1)\n",
        "gang (a needs 5 of 1)",
        "not level it: van",
    ):
        assert line in found.summary


def test_a_limit_that_changes_becomes_an_absence(read):
    tables = resources(crane=1) | {"TASKRSRC": [assignment("a", "crane")]}
    tables["RSRCRATE"].append({"rsrc_id": "crane", "max_qty_per_hr": 3, "start_date": at(15, 0)})
    crane = read(xer(activity("a"), **tables)).resources["crane"]
    assert (crane.capacity, [(away.from_, away.to, away.units) for away in crane.away]) == (3, [(None, at(15, 0), 2)])


def test_costs_add_up_to_the_files_on_days_of_any_length(read):
    tables = resources(gang=9, sand=1) | {"PROJCOST": [{"task_id": "a", "remain_cost": 500}]}
    tables["RSRC"][1]["rsrc_type"] = "RT_Mat"
    shares = [
        assignment("a", "gang", 2, 5),
        assignment("b", "gang", 0.5, 5, remain_cost=260),
        assignment("a", "sand", 3),
    ]
    calendars = [calendar(1), calendar(2, shifts="(0||0(s|07:00|f|17:00)())")]
    found = read(xer(activity("a", 5), activity("b", 5, clndr_id=2), TASKRSRC=shares, CALENDAR=calendars, **tables))
    assert [(one.rate, one.renewable) for one in found.problem.resources] == [(80, True), (10, False)]
    assert found.tasks["a"].modes[0].demand == {"gang": 2, "sand": 24}
    assert json.loads(found.draft.result_files(found.problem)["earlier.json"])["cost"] == 500 + 800 + 260 + 240


def test_the_summary_counts_the_dates_that_agree_and_lists_the_others(read):
    def stored(start, finish):
        return {"early_start_date": start, "early_end_date": finish}

    tasks = activity("a", 5, **stored(at(1, 0), at(8))), activity("b", **stored(at(1), at(1, 15, 59))), activity("c")
    summary = read(xer(*tasks)).summary
    assert "1 of 2 open activities agree" in summary and "1 have no early dates" in summary
    assert "b Task b: finishes 2027-03-01 16:00 here, 2027-03-01 15:59 in the file" in summary


def test_p6_xml_is_read_by_the_same_rules_and_without_its_baselines(read):
    begun = p6_activity(1, 9, Status="In Progress", ActualStartDate=at(1), RemainingDuration=24, WBSObjectId=5)
    held = p6_activity(3, PrimaryConstraintType="Start On or After", PrimaryConstraintDate=at(22))
    relation = {"PredecessorActivityObjectId": 1, "SuccessorActivityObjectId": 2, "Type": "Finish to Start", "Lag": 8}
    share = {"ActivityObjectId": 2, "ResourceObjectId": 9, "RemainingUnits": 16, "RemainingUnitsPerTime": 2}
    own = {"DataDate": at(8), "WBS": {"ObjectId": 5, "Name": "Block A"}, "Relationship": relation}
    top = {
        "Resource": {"ObjectId": 9, "Id": "crane", "ResourceType": "Nonlabor"},
        "ResourceRate": {"ResourceObjectId": 9, "MaxUnitsPerTime": 2, "PricePerUnit": 50, "EffectiveDate": at(1)},
        "BaselineProject": {"ObjectId": 2, "Activity": p6_activity(4)},
    }
    found = read(p6_xml(begun, p6_activity(2), held, project=own | {"ResourceAssignment": share}, **top))
    assert found.dates == {"A1": (at(8), at(11, 16)), "A2": (at(15), at(15, 16)), "A3": (at(22), at(22, 16))}
    crane = found.resources["crane"]
    assert (crane.capacity, crane.rate, crane.kind, found.tasks["A1"].group) == (2, 400, "equipment", ["Block A"])
