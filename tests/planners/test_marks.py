"""What a copy remembers of our changes, and what is undone when it is read again."""

import re
from pathlib import Path

import pytest

import decoder
from decoder.formats.planners.exporting import patched
from decoder.formats.planners.holding import CrewMove, Holding
from decoder.formats.planners.opening import unmarked
from decoder.formats.planners.source import load
from decoder.scheduling.remaining import RemainingWork
from tests.planners.files import (
    Reading,
    Rescheduled,
    activity,
    assignment,
    at,
    link,
    ms_assignment,
    ms_calendar,
    ms_link,
    ms_task,
    msproject,
    project,
    resources,
    save,
    started,
    xer,
    xer_rows,
)
from tests.planners.test_writing import SITES, p6_dates, plan_with, write_back

pytestmark = pytest.mark.filterwarnings("ignore::decoder.errors.InputWarning")


def replaced(content, pattern, new):
    """The planner's edit to a copy."""
    text, count = re.subn(pattern, new, content.decode())
    assert count
    return text


def held_by_links(folder, content, starts, moves):
    path = save(folder, content)
    problem = decoder.read(path)
    export = patched(load(path, None, []), RemainingWork(problem), plan_with(problem, starts), Holding(moves))
    return Rescheduled(save(folder, export.content))


@pytest.mark.parametrize(
    ("kind", "field"), [("xer", "CS_MSOA\t"), ("p6 xml", "ConstraintDate>"), ("ms project", "ConstraintDate>")]
)
def test_a_hold_that_the_planner_has_moved_is_the_planners(tmp_path, kind, field):
    first = write_back(tmp_path, SITES[kind], {1: at(3)})[0].content
    # With the marks taken off, that hold is the planner's own constraint, which our next one replaces.
    own = replaced(first, "islands hold", "remarks")
    second = write_back(tmp_path, own, {1: at(8)})[0].content
    assert Reading(save(tmp_path, second)).problem.tasks[1].not_before == at(3)
    moved = replaced(second, f"{field}2027-03-08", f"{field}2027-03-02")
    assert Reading(save(tmp_path, moved)).problem.tasks[1].not_before == at(2)


def test_a_hold_that_the_planner_has_removed_does_not_bring_back_the_one_before_it(tmp_path):
    site = xer(activity("1", cstr_type="CS_MSOA", cstr_date=at(3)))
    copy = write_back(tmp_path, site, {0: at(8)})[0].content
    removed = replaced(copy, "CS_MSOA\t2027-03-08 08:00", "\t")
    assert Reading(save(tmp_path, removed))[1][0] == at(1)


@pytest.mark.parametrize(
    ("kind", "ours", "theirs"),
    [
        ("xer", "TT_Task\t16\t16\t2027-03-03", "TT_Task\t24\t24\t2027-03-03"),
        ("ms project", r"(Task 2</Name>\s*<OutlineLevel>1</OutlineLevel>\s*<Duration>)PT16H", r"\1PT24H"),
    ],
)
def test_a_modes_duration_that_the_planner_has_changed_is_the_planners(tmp_path, kind, ours, theirs):
    copy = write_back(tmp_path, SITES[kind], {1: at(3)}, {1: "fast"})[0].content
    assert Reading(save(tmp_path, copy)).problem.tasks[1].modes[0].duration == 4
    mode = Reading(save(tmp_path, replaced(copy, ours, theirs))).problem.tasks[1].modes[0]
    assert (mode.duration, mode.demand) == (3, {"gang": 1.5})


def test_work_that_has_begun_in_a_mode_keeps_it_and_its_mark(tmp_path):
    site = SITES["xer"].replace("\ttask_type", "\tact_start_date\ttask_type")
    copy = write_back(tmp_path, site.replace("\tTT_Task", "\t\tTT_Task"), modes={1: "fast"})[0].content
    # It has begun, and all of its two days are still to do.
    begun = replaced(copy, "Task 2\t\t", "Task 2\t2027-03-01 08:00\t")
    problem = Reading(save(tmp_path, begun)).problem
    assert (problem.progress[0].remaining, problem.tasks[1].modes[0].demand) == (2, {"gang": 1.5})
    next_copy = write_back(tmp_path, begun, {2: at(9)})[0].content.decode()
    assert [row["fk_id"] for row in xer_rows(next_copy, "UDFVALUE") if "mode fast" in row["udf_text"]] == ["2"]


@pytest.mark.parametrize(("ready", "start", "lags"), [(at(1, 16), at(3), []), (at(4, 16), at(5), [3 * 8 * 60])])
def test_a_crew_link_that_other_links_imply_is_written_only_for_its_travel(tmp_path, ready, start, lags):
    site = xer(activity("1"), activity("2"), activity("3"), links=[link("1", "2"), link("2", "3")])
    again = held_by_links(tmp_path, site, {2: start}, [CrewMove("1", "3", ready)])
    assert [one.lag for one in again.schedule.links if (one.earlier.id, one.later.id) == ("1", "3")] == lags
    assert (again[3][0], again.schedule.activities[2].constraints) == (start, [])


def test_planned_limits_remember_the_peak_of_the_planners_own_plan(tmp_path):
    tasks = [activity(key, **p6_dates(1, 1)) for key in "123"]
    site = xer(*tasks, TASKRSRC=[assignment(key, "gang") for key in "123"], **resources(gang=1))
    one_by_one = write_back(tmp_path, site, {1: at(2), 2: at(3)})[0].content
    assert Reading(save(tmp_path, one_by_one), limits="planned").resources["gang"].capacity == 3


@pytest.mark.parametrize(
    ("kind", "name"), [("xer", "copy.xer"), ("p6 xml", "copy.p6.xml"), ("ms project", "copy.msp.xml")]
)
def test_the_marks_of_the_first_release_are_undone(tmp_path, kind, name):
    """Each copy has a hold, a mode, a crew's link and a peak."""
    copy = Path(__file__).parents[1] / "stored" / "marks-format-1" / name
    assert [start.day for start, _ in Rescheduled(copy).dates.values()] == [1, 4, 11]
    assert decoder.read(copy) == decoder.read(save(tmp_path, SITES[kind]))


@pytest.mark.parametrize(
    "site",
    [
        xer(
            activity("1", 10),
            activity("2", 0, task_type="TT_FinMile", cstr_type="CS_MANDFIN", cstr_date=at(3, 16)),
            activity("3"),
            links=[link("1", "2"), link("2", "3")],
        ),
        msproject(
            ms_task(1, 10),
            ms_task(2, 0, ms_link(1), ConstraintType=3, ConstraintDate=at(3, 16)),
            ms_task(3, 1, ms_link(2)),
        ),
    ],
    ids=["xer", "ms project"],
)
def test_a_mandatory_date_that_outranks_links_moves_with_the_plan(tmp_path, site):
    export, again = write_back(tmp_path, site, {1: at(4, 12)})
    assert (again[2][1], again[3]) == (at(4, 12), (at(4, 12), at(5, 12)))
    assert "the constraint on '2' was replaced" in export.warnings[0]
    assert decoder.read(save(tmp_path, export.content)) == decoder.read(save(tmp_path, site))


def test_ms_project_counts_a_crews_travel_on_the_projects_calendar(tmp_path):
    crew = {"UID": 1, "Name": "gang", "Type": 1, "MaxUnits": 1, "CalendarUID": 6}
    site = msproject(
        ms_task(1, 5),
        ms_task(2),
        calendars=[ms_calendar(1), ms_calendar(6, "234567")],
        resources=[crew],
        assignments=[ms_assignment(1, 1, days=5), ms_assignment(2, 1)],
    )
    # The crew travels on Saturday. A day's lag would be Monday to MS Project, and a link with none would hold nothing.
    again = held_by_links(tmp_path, site, {1: at(8)}, [CrewMove("1", "2", at(6, 16))])
    assert ([one.lag for one in again.schedule.links], again[2][0]) == ([], at(8))


def test_a_dropped_modes_expense_is_set_to_nothing_and_used_again(tmp_path):
    def expenses(content):
        return [(row["remain_cost"], row["target_cost"]) for row in xer_rows(content.decode(), "PROJCOST")]

    fast = write_back(tmp_path, SITES["xer"], modes={1: "fast"})[0].content
    usual = write_back(tmp_path, fast)[0].content
    fast_again = write_back(tmp_path, usual, modes={1: "fast"})[0].content
    assert list(map(expenses, (fast, usual, fast_again))) == [[("160", "160")], [("0", "0")], [("160", "160")]]


@pytest.mark.parametrize(("resumed", "stopped"), [(at(4), "2027-03-15 08:00"), (at(17), "2027-03-02 16:00")])
def test_work_that_was_suspended_before_stops_where_it_was_last_worked(tmp_path, resumed, stopped):
    task = started("1", at(1), 2, suspend_date=at(2, 16), resume_date=resumed)
    site = xer(task, PROJECT=[project(data_date=at(15))])
    copy = write_back(tmp_path, site, {0: at(22)})[0].content
    (row,) = xer_rows(copy.decode(), "TASK")
    assert (row["suspend_date"], row["resume_date"]) == (stopped, "2027-03-22 08:00")
    (row,) = xer_rows(write_back(tmp_path, copy)[0].content.decode(), "TASK")
    assert (row["suspend_date"], row["resume_date"]) == ("2027-03-02 16:00", f"{resumed:%Y-%m-%d %H:%M}")


def test_a_copy_remembers_each_projects_own_finish(tmp_path):
    tasks = activity("1", **p6_dates(5, 5)), activity("2", 9, proj_id=2, **p6_dates(1, 11))
    site = xer(*tasks, PROJECT=[project(1), project(2)])
    export, again = write_back(tmp_path, site)
    assert again["P1:1"][1] == at(1, 16)
    next_copy = write_back(tmp_path, export.content)[0].content
    file = unmarked(load(save(tmp_path, next_copy), None, []))
    assert file.remembered.own_finishes({"P1": at(1).date(), "P2": at(12).date()}) == {
        "P1": at(5).date(),
        "P2": at(12).date(),
    }
