"""From a bare file to the changes that a date needs, back into the file, and on to next month."""

import dataclasses
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

import decoder
from decoder.checker import Checker
from islands.results.saved import SavedRun
from tests.planners.files import Rescheduled, activity, link, save, xer
from tests.planners.test_round_trip import run
from tests.planners.works import WRITERS, Work, as_xer, tower
from tests.report.browsing import csv_rows, front_of, plan_of
from tests.workbooks import grids

pytestmark = [
    pytest.mark.usefixtures("compiled_kernels"),
    pytest.mark.filterwarnings("ignore::decoder.errors.InputWarning"),
]


def solve(source, folder, *options):
    quick = ["--backend", "local", "--evaluations", 60_000, "--islands", 2, "--no-report"]
    return run("solve", source, "--sooner", "--out", folder, *quick, *options)


def changes_for(folder, *wish):
    run("pick", folder, *wish, "--out", folder.parent / "plan.csv", "--overwrite")
    headings, *rows = csv_rows(folder.parent / "plan-changes.csv")
    return [dict(zip(headings, row, strict=True)) for row in rows]


@pytest.fixture
def solved(tmp_path):
    solve(save(tmp_path, as_xer(tower())), tmp_path / "run")
    return tmp_path / "run"


def test_the_front_runs_from_the_files_own_plan_to_the_soonest_and_assumed_money_stands_apart(solved):
    front = front_of(solved)
    own = json.loads((solved / "earlier.json").read_text())
    assert (front[-1]["duration"], front[-1]["cost"], front[-1]["assumed"]) == (own["duration"], own["cost"], 0)
    assert front[0]["duration"] < own["duration"] - 35
    assert changes_for(solved, "--id", front[-1]["id"]) == []
    for entry in front[:-1:3]:
        rows = changes_for(solved, "--id", entry["id"])
        assert sum(float(row["assumed"]) for row in rows) == pytest.approx(entry["assumed"], abs=0.1)
        assert sum(float(row["cost"]) for row in rows) == pytest.approx(entry["cost"] - own["cost"], abs=0.1)
        assert all(float(row["days"] or "inf") > 0 for row in rows)
        assert not [row for row in rows if re.search("Cure|Approve|Inspection", row["trade"])]
        flow = csv_rows(solved.parent / "plan-cash-flow.csv")
        assert float(flow[-1][-1]) == pytest.approx(entry["cost"] - entry["assumed"], abs=0.1)


def test_every_dropped_link_is_listed_for_approval(solved):
    saved = SavedRun(str(solved))
    taken = [own for own in saved.site.problem.measures if own.id in saved.plan(saved.front[0]).measures]
    said = run("pick", solved, "--id", "001")
    assert taken
    for pair in (pair for own in taken for pair in own.drop):
        assert re.search(rf"\({pair.from_}\) -> \w+, floor \d \({pair.to}\)", said)


def test_the_days_of_a_row_are_what_the_plan_loses_without_it(tmp_path):
    works = [Work("Install roof", 10, crew="gang"), Work("Inspection", 1, ("Install roof",))]
    solve(save(tmp_path, as_xer(works)), tmp_path / "run", "--without", "bigger-crew")
    # With the Saturday, it ends on Thursday 11th, and the inspection on Friday 12th in place of Monday 15th.
    (row,) = changes_for(tmp_path / "run", "--id", "001")
    assert (row["change"], row["task"], row["days"]) == ("more-hours:1", "1", "3")
    assert row["what"] == "More hours: 6-day week, 2027-03-01 to 2027-03-11"


def test_a_row_or_a_kind_is_struck_out_and_stays_out(solved, tmp_path):
    gang = next(row["change"] for row in changes_for(solved, "--id", "001") if row["change"].startswith("another"))
    solve(tmp_path / "site.xer", tmp_path / "second", "--from", solved, "--without", gang)
    said = solve(tmp_path / "site.xer", tmp_path / "third", "--from", tmp_path / "second", "--without", "more hours")
    assert f"Still ruled out, as in the earlier run: '{gang}'" in said
    left = [row["change"] for row in changes_for(tmp_path / "third", "--id", "001")]
    assert left and gang not in left and not [name for name in left if name.startswith("more-hours")]
    refusal = run(
        "solve", tmp_path / "site.xer", "--sooner", "--without", "more-hour", "--out", tmp_path / "x", status=2
    )
    assert "did you mean 'more-hours'" in refusal


def test_a_date_that_cannot_be_met_names_what_no_change_shortens(tmp_path):
    works = [*tower(), Work("Deliver lift", 75), Work("Install lift", 4, ("Deliver lift",), "fitters")]
    solve(save(tmp_path, as_xer(works)), tmp_path / "run")
    said = run("pick", tmp_path / "run", "--deadline", "2027-05-01", status=3)
    assert "days of delivery, which we do not shorten: Deliver lift" in said
    assert "Plaster" not in said and "longer search" not in said


def test_for_a_milestone_nothing_after_it_is_bought_and_risk_is_of_its_date(tmp_path):
    said = solve(save(tmp_path, as_xer(tower())), tmp_path / "run", "--milestone", "Blockwork floor 2")
    assert "At the soonest, Blockwork floor 2" in said
    assert {row["trade"] for row in changes_for(tmp_path / "run", "--id", "001")} <= {
        "Formwork",
        "Blockwork",
        "Crews and machines",
    }
    run("risk", tmp_path / "run", "--low", 1, "--high", 1)
    saved = SavedRun(str(tmp_path / "run"))
    assert [risk.duration.p80 for risk in saved.risk.plans] == pytest.approx([own.duration for own in saved.front])
    assert saved.front[0].duration < saved.plan(saved.front[0]).duration - 30


def test_after_a_slip_the_cheapest_way_back_to_last_months_date_is_suggested(solved, tmp_path):
    last = front_of(solved)[-1]
    slipped = [own._replace(days=18) if own.name == "Approve drawings" else own for own in tower()]
    said = solve(save(tmp_path, as_xer(slipped)), tmp_path / "next", "--from", solved / last["file"])
    assert f"The cheapest way to keep {last['finish_date']} is plan" in said
    saved = SavedRun(str(tmp_path / "next"))
    in_time = [entry for entry in saved.front if entry.duration <= last["duration"]]
    assert saved.suggested == in_time[-1] != saved.front[-1]


def test_a_what_if_is_offered_the_other_runs_measures(solved, tmp_path):
    (tmp_path / "late.json").write_text(json.dumps({"tasks": {"1": {"not_before": "2027-03-08"}}}))
    options = ["--sooner", "--with", tmp_path / "late.json", "--evaluations", 1, "--backend", "local", "--no-report"]
    run("solve", tmp_path / "site.xer", *options, "--out", tmp_path / "late")
    said = run("compare", solved, tmp_path / "late")
    assert re.search(r"The fastest plan ends [1-9] calendar days later", said)
    cheapest = said.partition("In place of the cheapest")[2]
    assert re.search(r"That finish costs [^.]*more at prices that we assumed", cheapest)
    assert "with what is assumed, the work ends 7 days later" in cheapest


def test_a_run_is_resumed_with_its_measures(solved):
    before = front_of(solved)
    run("resume", solved, "--evaluations", 90_000)
    after = front_of(solved)
    assert all(
        any(new["duration"] < old["duration"] + 1 and new["cost"] <= old["cost"] for new in after) for old in before
    )
    run("report", solved)
    assert len(grids(solved / "plans.xlsx")["Fastest changes"]) == 1 + len(changes_for(solved, "--id", "001"))


def test_a_stored_plan_that_lost_a_measure_is_refused(solved):
    saved = SavedRun(str(solved))
    with pytest.raises(decoder.InfeasibleError):
        Checker(saved.site.problem).price(dataclasses.replace(saved.plan(saved.front[0]), measures=[]))


def test_each_kind_of_copy_schedules_to_the_plan_and_next_month_nothing_is_applied_twice(tmp_path):
    expected = {}
    kinds = set()
    for kind, write in WRITERS.items():
        folder = tmp_path / kind.replace(" ", "-")
        folder.mkdir()
        source = save(folder, write(tower()))
        solve(source, folder / "run")
        front = front_of(folder / "run")
        names = {task.id: task.name for task in decoder.read(source).tasks}
        for position in (0, len(front) // 2):
            copy = folder / f"copy-{position}{source.suffix}"
            run("pick", folder / "run", "--id", front[position]["id"], "--out", copy)
            plan = plan_of(folder / "run", position)
            kinds |= {task["mode"] for task in plan["tasks"]} | {name.partition(":")[0] for name in plan["measures"]}
            dates = {task["id"]: [task["start_at"], task["finish_at"]] for task in plan["tasks"]}
            ours = Rescheduled(copy).dates
            assert {name: [f"{moment:%Y-%m-%dT%H:%M}" for moment in span] for name, span in ours.items()} == dates
            assert decoder.read(copy, sooner=True) == decoder.read(source, sooner=True)
            expected[str(copy)] = {names[name]: span for name, span in dates.items()}
    assert {"more-hours", "bigger-crew", "another-gang"} <= kinds

    command = [sys.executable, Path(__file__).with_name("mpxj_dates.py"), *expected]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    for (copy, dates), tasks in zip(expected.items(), json.loads(done.stdout.splitlines()[-1]), strict=True):
        assert {name: tasks[name]["scheduled"] for name in dates} == dates, copy


def test_a_delivery_that_is_pulled_up_to_its_work_comes_forward_with_it_and_cannot_come_before_its_order(tmp_path):
    tasks = [activity("frame", 40, task_name="Erect frame"), activity("tile", 10, task_name="Lay tiles")]
    tasks += [activity("order", 5, task_name="Approve tiles"), activity("deliver", 30, task_name="Deliver tiles")]
    links = [link("frame", "tile"), link("tile", "deliver", "SF"), link("order", "deliver")]
    solve(save(tmp_path, xer(*tasks, links=links)), tmp_path / "run")
    front = front_of(tmp_path / "run")
    for position in range(len(front)):
        plan = {task["id"]: task for task in plan_of(tmp_path / "run", position)["tasks"]}
        assert plan["deliver"]["finish"] <= plan["tile"]["start"]
    fastest = {task["id"]: task for task in plan_of(tmp_path / "run", 0)["tasks"]}
    assert fastest["deliver"]["start_date"] == "2027-03-08"  # as soon as it is approved


def test_the_copy_gets_no_link_that_its_other_links_imply(solved, tmp_path):
    run("pick", solved, "--id", "001", "--out", tmp_path / "copy.xer")
    own, copy = (
        {(link.id, task.id) for task in Rescheduled(tmp_path / name).problem.tasks for link in task.after}
        for name in ("site.xer", "copy.xer")
    )

    def followers(task, links):
        return {far for earlier, later in links if earlier == task for far in (later, *followers(later, links))}

    assert copy - own
    assert [pair for pair in copy - own if pair[1] in followers(pair[0], copy - {pair})] == []
