"""Why it slipped, and what differs, on small synthetic files that are changed in known ways."""

import csv
import datetime
import json
import random
from pathlib import Path

import pytest

from islands.results.changes import changes_of_files
from tests.faults.desk import words
from tests.planners.files import (
    activity,
    at,
    calendar,
    finished,
    link,
    ms_link,
    ms_task,
    msproject,
    project,
    started,
    xer,
)
from tests.workbooks import grids

ADVICE = Path(__file__).with_name("advice")
LINKS = [link("dig", "steel"), link("steel", "roof"), link("dig", "drain"), link("drain", "roof")]
WEEK_TWO = [project(data_date=at(8))]


def site(*changed, links=LINKS, without=(), clndr_id=7, **tables):
    """Seven days a week: dig to 5 March, steel to the 10th and roof to the 15th. The drain has 3 days of float."""
    usual = [activity("dig", 5), activity("steel", 5), activity("drain", 2), activity("roof", 5)]
    rows = {row["task_id"]: row for row in (*usual, *changed) if row["task_id"] not in without}
    return xer(*(row | {"clndr_id": clndr_id} for row in rows.values()), links=links, **tables)


def stored(row, first, last):
    return row | {"early_start_date": at(first), "early_end_date": at(last, 16)}


@pytest.fixture
def files(tmp_path):
    def save(*texts):
        paths = []
        for number, text in enumerate(texts):
            suffix = {"<": ".xml", "{": ".json", "E": ".xer"}[text[0]]
            paths.append(tmp_path / f"{number}{suffix}")
            paths[-1].write_bytes(text.encode())
        return list(map(str, paths))

    return save


@pytest.fixture
def causes(files):
    def explain(old, new, milestone=None):
        slip = changes_of_files(files(old, new), milestone)[0].slip
        assert sum(share.days for share in slip.shares) == slip.days
        return [(share.task.id, share.cause, share.days) for share in slip.shares]

    return explain


@pytest.fixture
def differences(files):
    return lambda old, new: [row.text for row in changes_of_files(files(old, new), None)[0].differences]


CHANGES = {
    "longer": (site(activity("steel", 9)), [("steel", "duration", 4)]),
    "within its float": (site(activity("drain", 5)), []),
    "beyond its float": (site(activity("drain", 7)), [("drain", "duration", 2)]),
    "a gain, until another path drives": (site(activity("steel", 1)), [("steel", "duration", -3)]),
    "side by side": (site(activity("steel", 7), activity("drain", 10)), [("drain", "duration", 5)]),
    "a loss and a gain": (
        site(activity("dig", 7), activity("roof", 2)),
        [("roof", "duration", -3), ("dig", "duration", 2)],
    ),
    "a lag": (site(links=[*LINKS[1:], link("dig", "steel", days=2)]), [("steel", "link", 2)]),
    "a link less": (site(links=LINKS[1:]), [("steel", "link", -3)]),
    "a link more": (site(links=[*LINKS, link("steel", "drain")]), [("drain", "link", 2)]),
    "a constraint": (site(activity("drain", 2, cstr_type="CS_MSOA", cstr_date=at(12))), [("drain", "constraint", 3)]),
    "a constraint that outranks links": (
        site(activity("roof", 5, cstr_type="CS_MANDSTART", cstr_date=at(9))),
        [("roof", "constraint", -2)],
    ),
    "holidays": (site(CALENDAR=[calendar(7, "1234567", exceptions={9: "", 10: ""})]), [("steel", "calendar", 2)]),
    "added work": (
        site(activity("a", 3), activity("b", 1), links=[*LINKS, link("steel", "a"), link("a", "b"), link("b", "roof")]),
        [("a", "added work", 3), ("b", "added work", 1)],
    ),
    "removed work": (site(without=["steel"], links=LINKS[2:]), [("steel", "removed work", -3)]),
    "no progress": (site(PROJECT=WEEK_TWO), [("dig", "progress", 7)]),
    "as planned": (
        site(
            finished("dig", at(1), at(5, 16)),
            finished("drain", at(6), at(7, 16)),
            started("steel", at(6), 3),
            PROJECT=WEEK_TWO,
        ),
        [],
    ),
    "finished late, and the next is slow": (
        site(finished("dig", at(1), at(6, 16)), started("steel", at(7), 7), PROJECT=WEEK_TWO),
        [("steel", "progress", 3), ("dig", "progress", 1)],
    ),
    "begun, and planned longer": (
        site(started("dig", at(1), 4) | {"target_drtn_hr_cnt": 80}, PROJECT=WEEK_TWO),
        [("dig", "duration", 5), ("dig", "progress", 1)],
    ),
}


@pytest.mark.parametrize("name", CHANGES)
def test_a_known_change_gets_its_days(causes, name):
    new, expected = CHANGES[name]
    assert causes(site(), new) == expected


def test_two_tasks_that_swap_their_order_cancel_out(causes):
    tasks = activity("a", 2, clndr_id=7), activity("b", 3, clndr_id=7)
    found = causes(xer(*tasks, links=[link("a", "b")]), xer(*tasks, links=[link("b", "a")]))
    assert sorted(found) == [("a", "link", 2), ("b", "link", -2)]


def test_work_out_of_sequence_that_goes_on_as_planned_is_no_cause(causes):
    old = site(started("dig", at(1), 3), started("steel", at(2), 4), PROJECT=[project(data_date=at(3))])
    new = site(finished("dig", at(1), at(5, 16)), started("steel", at(2), 3), PROJECT=[project(data_date=at(7))])
    assert causes(old, new) == []


def test_a_milestone_has_its_own_path(causes):
    assert causes(site(), site(activity("drain", 4), activity("roof", 9)), "drain") == [("drain", "duration", 2)]


def levelled(roof_starts, *changed, **tables):
    rows = [stored(activity("dig", 5), 1, 5), stored(activity("steel", 5), 6, 10), stored(activity("drain", 2), 11, 12)]
    return site(*rows, stored(activity("roof", 5), roof_starts, roof_starts + 4), *changed, **tables)


def test_stored_dates_that_the_logic_does_not_explain_are_named(causes):
    assert causes(levelled(13), levelled(17)) == [("roof", "stored dates", 4)]


def test_work_that_keeps_to_a_levelled_plan_is_not_slow(causes):
    done = finished("dig", at(1), at(5, 16)), finished("steel", at(6), at(10, 16))
    assert causes(levelled(13), levelled(13, *done, PROJECT=[project(data_date=at(11))])) == []


def test_a_file_that_was_not_scheduled_again_is_taken_by_its_logic(files, command):
    said = words(command("compare", *files(levelled(13), levelled(13, stored(activity("steel", 9), 6, 10)))))
    assert "ends 4 calendar days later, on 2027-03-19 (was 2027-03-15), through changed durations" in said
    assert "not scheduled again" in said


def test_days_are_calendar_days_whatever_day_a_problem_starts_on(causes):
    def problem(start, days):
        task = {"id": "a", "not_before": "2027-03-01", "modes": [{"duration": days}]}
        return json.dumps({"calendar": {"start": start}, "tasks": [task]})

    assert causes(problem("2027-03-01", 5), problem("2027-02-17", 6)) == [("a", "duration", 3)]


def two_projects(prefix, steel_days):
    projects = [project(key, proj_short_name=f"{prefix}{key}") for key in (1, 2)]
    steel = activity("steel", steel_days, task_id=f"{prefix}s", clndr_id=7)
    return xer(steel, activity("shed", task_id=f"{prefix}h", proj_id=2), PROJECT=projects)


def test_copied_projects_have_other_keys_and_prefixes(causes, differences):
    old = two_projects("MAY", 2)
    assert causes(old, two_projects("JUNE", 5), "steel") == [("JUNE1:steel", "duration", 3)]
    assert differences(old, two_projects("JUNE", 2)) == ["project id: JUNE1 (was MAY1)", "project id: JUNE2 (was MAY2)"]


def test_a_project_that_slips_behind_the_last_finish_is_in_the_headline(files, command):
    def portfolio(days):
        return xer(activity("long", 20), activity("short", days, proj_id=2), PROJECT=[project(1), project(2)])

    said = words(command("compare", *files(portfolio(1), portfolio(3))))
    assert "The work still ends on 2027-03-26. Projects that end later: P2 +2 days." in said


def test_a_new_project_id_is_one_line():
    rows = changes_of_files([str(ADVICE / "6-june.xer"), str(ADVICE / "6-july.xer")], None)[0].differences
    assert [row.text for row in rows] == ["project id: JOB14 (was JOB13)"]


def test_a_new_activity_id_is_one_line_and_no_cause(causes, differences):
    new = site(activity("steel", 5, task_code="S100"))
    assert differences(site(), new) == ["task id: S100 (was steel)"]
    assert causes(site(), new, "steel") == []


def ms_chain(first_row, *extra, **fields):
    rows = [ms_task(n, 1, *([ms_link(n - 1)] if n else []), ID=first_row + n) for n in range(6)]
    return msproject(*extra, *rows, **fields)


def test_shifted_rows_are_one_line(causes, differences):
    new = ms_chain(2, ms_task(50, 1, ID=1))
    assert differences(ms_chain(1), new) == [
        "ids of 6 tasks: 2; 3; 4; 5; 6; 7 (was 1; 2; 3; 4; 5; 6)",
        "task 1 (Task 50): added",
    ]
    assert causes(ms_chain(1), new) == []


def test_a_moved_status_date_lists_no_task(differences):
    end = activity("end", 0, task_type="TT_FinMile")
    rows = differences(site(end, clndr_id=1), site(end, clndr_id=1, PROJECT=[project(data_date=at(6))]))
    assert [row.partition(":")[0] for row in rows] == ["calendar, start", "project P1, release"]


def test_only_the_holiday_that_differs_is_listed(differences):
    old, new = (site(CALENDAR=[calendar(7, "1234567", exceptions=dict.fromkeys(days, ""))]) for days in ([3], [3, 9]))
    assert differences(old, new) == ["calendar calendar 7, holidays: 2027-03-09"]


def test_the_command_leads_with_the_causes_and_writes_them(files, command, tmp_path):
    paths = files(site(), site(activity("steel", 9), activity("roof", 4)))
    said = words(command("compare", *paths, "--out", tmp_path / "slip.csv"))
    assert (
        "The work ends 3 calendar days later, on 2027-03-18 (was 2027-03-15), through changed durations. "
        "Changed durations, +3 days: Task steel (steel) +4 days; Task roof (roof) -1 day What differs:"
    ) in said
    rows = csv.DictReader((tmp_path / "slip.csv").read_text(encoding="utf-8-sig").splitlines())
    expected = [("steel", "duration", "4"), ("roof", "duration", "-1")]
    assert [(row["task"], row["cause"], row["days"]) for row in rows] == expected

    command("compare", *paths, "--out", tmp_path / "slip.xlsx")
    sheet = grids(tmp_path / "slip.xlsx")["Causes"]
    assert [row[1:4] for row in sheet[1:]] == [["steel", "duration", 4], ["roof", "duration", -1]]
    command("compare", *paths, "--out", tmp_path / "slip.html")
    page = (tmp_path / "slip.html").read_text(encoding="utf-8")
    assert page.index("ends 3 calendar days later") < page.index("<summary>What differs (2)")


@pytest.mark.parametrize(
    ("more", "fault"),
    [
        (["--milestone", "stel"], "--milestone 'stel': no task has that id; did you mean 'steel'?"),
        (["--milestone", "new"], "only the later version has that task; name one that both have"),
        (["no-such-run"], "no-such-run: is no schedule file"),
        (["missing.xer"], "missing.xer: there is no such file"),
        (["example:valley", "--out", "slip.csv"], "a CSV file holds the causes of one slip"),
    ],
)
def test_a_bad_request_is_refused_with_its_remedy(files, command, more, fault):
    result = command("compare", *files(site(), site(activity("new"))), *more)
    assert result.exit_code == 2
    assert fault in words(result)


def random_tasks(rng):
    tasks = []
    for number in range(12):
        earlier = rng.sample(range(number), min(number, rng.randint(1, 2)))
        links = [
            {"id": f"t{n}", "type": rng.choice(["FS", "FS", "SS", "FF"]), "lag": rng.randint(0, 2)} for n in earlier
        ]
        tasks.append({"id": f"t{number}", "after": links, "modes": [{"duration": rng.randint(1, 9)}]})
    return tasks


def early_dates(tasks):
    """A forward pass of the test's own, in working days."""
    dates = {}
    for task in tasks:
        days = task["modes"][0]["duration"]
        start = task.get("not_before", 0)
        for one in task["after"]:
            moment = dates[one["id"]][one["type"][0] == "F"] + one["lag"]
            start = max(start, moment - days * (one["type"][1] == "F"))
        dates[task["id"]] = start, start + days
    return dates


def last_date(tasks, milestone):
    finishes = [finish for name, (_, finish) in early_dates(tasks).items() if milestone in (None, name)]
    weeks, days = divmod(max(finishes) - 1, 5)
    return datetime.date(2027, 3, 1) + datetime.timedelta(weeks=weeks, days=days)


def change_at_random(rng, task):
    cause = rng.choice(["duration", "constraint", "link"])
    if cause == "duration":
        task["modes"][0]["duration"] = rng.randint(1, 15)
    elif cause == "constraint":
        task["not_before"] = rng.randint(1, 30)
    else:
        task["after"][0]["lag"] = rng.randint(0, 12)
    return task["id"], cause


@pytest.mark.parametrize("seed", range(60))
def test_the_days_of_random_changes_add_up_and_fall_on_changed_tasks(causes, seed):
    rng = random.Random(seed)
    old = random_tasks(rng)
    new = json.loads(json.dumps(old))
    made = {change_at_random(rng, task) for task in rng.sample(new[1:], 1 + seed % 4)}
    milestone = None if seed % 3 else rng.choice(new[6:])["id"]
    texts = [json.dumps({"calendar": {"start": "2027-03-01"}, "tasks": tasks}) for tasks in (old, new)]
    found = causes(*texts, milestone)
    assert sum(days for *_, days in found) == (last_date(new, milestone) - last_date(old, milestone)).days
    assert {(task, cause) for task, cause, _ in found} <= made


@pytest.mark.parametrize("seed", range(30))
def test_random_work_that_is_done_as_planned_is_no_cause(causes, seed):
    rng = random.Random(seed)
    tasks = random_tasks(rng)

    def update(today):
        progress = [
            {"task": name, "start": start} | ({"finish": finish} if finish <= today else {"remaining": finish - today})
            for name, (start, finish) in early_dates(tasks).items()
            if start < today
        ]
        return json.dumps({"tasks": tasks, "as_of": today, "progress": progress})

    first = rng.randint(0, 10)
    assert causes(update(first), update(first + rng.randint(1, 15))) == []
