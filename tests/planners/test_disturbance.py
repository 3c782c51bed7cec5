"""Disturbing a schedule little: a price on moves, float before contract dates, and its health."""

import pytest

from tests.faults.desk import Desk
from tests.planners.files import activity, assignment, at, finished, link, project, resources, save, xer, xer_rows
from tests.workbooks import write_book

pytestmark = pytest.mark.usefixtures("compiled_kernels")


@pytest.fixture
def desk(tmp_path, command):
    return Desk(tmp_path, command)


def two_digs(**second):
    """One gang can do both by the finish, if the second dig moves with the work that follows it."""
    tasks = activity("a", 3), activity("rest", 12), activity("b", 3, **second), activity("c"), activity("d")
    shares = [assignment("a", "gang", 1, 3), assignment("b", "gang", 1, 3)]
    links = [link("a", "rest"), link("b", "c"), link("c", "d")]
    return xer(*tasks, links=links, TASKRSRC=shares, **resources(gang=1))


@pytest.mark.parametrize(("price", "gangs", "moved"), [(1, 1, 3), (100_000, 2, 0)])
def test_a_smaller_fleet_is_taken_only_if_it_is_worth_the_tasks_that_it_moves(desk, price, gangs, moved):
    run = desk.solve(save(desk.folder, two_digs()), "--limits", "flexible", "--move-cost", price)
    entry = run.front["plans"][0]
    assert (entry["limits"], entry["moved"]) == ({"gang": gangs}, moved)
    assert entry["cost"] - entry["assumed"] == pytest.approx(480)


def test_float_is_kept_before_a_contract_date_at_the_price_of_a_larger_fleet(desk):
    source = save(desk.folder, two_digs(cstr_type="CS_MEOB", cstr_date=at(9, 16)))
    fleets = {}
    for days in (1, 2):
        run = desk.solve(source, "--limits", "flexible", "--keep-float", days, "--no-report")
        fleets[days] = run.front["plans"][0]["limits"]["gang"], run["b"].finish_at
    assert fleets == {1: (1, at(8, 16)), 2: (2, at(3, 16))}


def test_a_date_that_has_less_float_already_is_told_and_loses_none(read):
    found = read(two_digs(cstr_type="CS_MEOB", cstr_date=at(5, 16)), keep_float=10, limits="flexible")
    assert "have under 10 days of float already, and are left no less: 'b' has 2" in found.warnings
    assert found.tasks["b"].deadline == at(3, 16)


def test_float_is_kept_before_a_projects_due_date(read, tmp_path):
    choices = write_book(tmp_path / "choices.xlsx", Projects=[["id", "due"], ["P1", "2027-03-31"]])
    assert read(two_digs(), keep_float=3, choices=choices).problem.projects[0].deadline == at(29)


def test_float_with_no_contract_date_is_told(read):
    assert "has no contract date to keep float before" in read(two_digs(), keep_float=5).warnings


def test_check_counts_the_dcmas_points_among_the_unfinished_work(desk):
    tasks = [finished("done", at(1), at(1, 16)), activity("long", 50), activity("soft", 1), activity("end", 1)]
    tasks += [activity("hard", 1, cstr_type="CS_MEOB", cstr_date=at(31, 16))]
    tasks[2] |= {"cstr_type": "CS_MSOA", "cstr_date": at(3)}
    links = [
        link("done", "long"),
        link("long", "end", days=2),
        link("done", "soft", "SS"),
        link("soft", "end", days=-1),
    ]
    content = xer(*tasks, links=links, PROJECT=[project(data_date=at(2))])
    said = desk.say("check", save(desk.folder, content))
    for line in (
        "links: 4 open ends: 2 (50.0%); the DCMA asks for at most 5%",
        "leads: 1 (25.0%); the DCMA asks for none",
        "lags: 1 (25.0%); the DCMA asks for at most 5%",
        "links other than finish-to-start: 1 (25.0%); the DCMA asks for at most 10%",
        "hard constraints: 1 (25.0%)",
        "soft constraints: 1 (25.0%) critical tasks: 2 (50.0%) negative float: 0",
        "float over 44 days: 1 (25.0%)",
        "duration over 44 days: 1 (25.0%)",
    ):
        assert line in said


def test_check_gives_the_health_of_a_problem_file_too(desk):
    assert "open ends:" in desk.say("check", "example:bridge")


@pytest.mark.parametrize(
    ("hold", "change"), [("constraints", "soft constraints: 0 to 1 (20.0%)"), ("links", "links: 3 to 4")]
)
def test_write_back_tells_the_health_before_and_after_and_gives_each_hold_its_reason(desk, hold, change):
    run = desk.solve(save(desk.folder, two_digs()), "--limits", "flexible")
    copy = desk.write_back(run, ".xer", "--hold", hold)
    assert change in copy.said
    field = next(row["udf_type_id"] for row in xer_rows(copy.text, "UDFTYPE") if "reason" in row["udf_type_label"])
    reasons = {row["fk_id"]: row["udf_text"] for row in xer_rows(copy.text, "UDFVALUE") if row["udf_type_id"] == field}
    assert reasons == {"b": "Waits for The gang, from Task a (a)"}


def test_only_links_that_hold_something_are_added_and_each_is_of_one_crew(desk):
    """The fitters' second task waits for their first. Their third would start when it does anyway."""
    crews = {"f1": "fitters", "f2": "fitters", "f3": "fitters", "s1": "sparks", "s2": "sparks"}
    tasks = [*(activity(name, 2) for name in crews), activity("shell", 8), activity("rest", 8)]
    shares = [assignment(name, crew, 1, 2) for name, crew in crews.items()]
    links = [link("shell", "f3"), link("f1", "rest"), link("s1", "rest")]
    content = xer(*tasks, links=links, TASKRSRC=shares, **resources(fitters=1, sparks=1))
    copy = desk.write_back(desk.solve(save(desk.folder, content), "--limits", "stated"), ".xer", "--hold", "links")
    added = {(own.earlier.id, own.later.id) for own in copy.schedule.links} - {
        (row["pred_task_id"], row["task_id"]) for row in links
    }
    assert added == {("f1", "f2"), ("s1", "s2")}


def test_next_months_plan_stays_near_this_months_unless_that_is_lifted(desk):
    """A second gang could now be spared, but only by moving thirty tasks."""

    def month(status, days_after):
        tail = [activity(f"t{n}") for n in range(30)]
        tasks = [finished("done", at(1), at(1, 16)), activity("a", 3), activity("rest", 40), activity("b", 3), *tail]
        links = [link("a", "rest"), link("b", "after"), *(link("b", own["task_id"]) for own in tail)]
        shares = [assignment("a", "gang", 1, 3), assignment("b", "gang", 1, 3)]
        tables = {"TASKRSRC": shares, "PROJECT": [project(data_date=status)], **resources(gang=1)}
        tasks[1] |= {"cstr_type": "CS_MSOA", "cstr_date": at(15)}
        tasks[3] |= {"cstr_type": "CS_MSOA", "cstr_date": at(15)}
        return save(desk.folder, xer(*tasks, activity("after", days_after), links=links, **tables))

    march = desk.solve(month(at(2), 40), "--limits", "flexible", "--no-report")
    assert march.front["plans"][0]["limits"] == {"gang": 2}
    options = ["--limits", "flexible", "--from", march.folder / "plans/001.json", "--no-report"]
    near = desk.solve(month(at(9), 1), *options)
    assert (near.front["plans"][0]["limits"], near["t0"].start_at) == ({"gang": 2}, march["t0"].start_at)
    assert "the search assumed a price" in near.said
    free = desk.solve(month(at(9), 1), *options, "--move-cost", 0)
    assert free.front["plans"][0]["limits"] == {"gang": 1}
