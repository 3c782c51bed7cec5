"""Risk by the record of finished projects: ours, or a firm's own. All projects here are synthetic."""

import datetime
import json
import re

import pytest
import xlsxwriter
from click.testing import CliRunner

from benchmarks import risk_record
from decoder.errors import InputError, InputWarning
from islands.risk.record_file import read_record
from islands.risk.simulation import risk_by_record
from islands.risk.track_record import TrackRecord
from tests.checker.sketches import dated_problem, march, move, problem_of, task
from tests.report.browsing import read_json
from tests.report.sketches import checked, folder_of, study_of
from tests.workbooks import grids

# With nine projects, the fifth is P50 and the eighth is P80.
ACTUAL_DAYS = [80, 90, 100, 105, 110, 120, 130, 140, 200]
RECORD = TrackRecord.of([days / 100 - 1 for days in ACTUAL_DAYS])


def risk_of(problem, *plan):
    return risk_by_record("001", study_of(problem, *plan).network, RECORD, 1000)


def levels(spread):
    return pytest.approx((spread.p50, spread.p80), abs=0.2)


def ladder(count, days, link, step):
    """Tasks of so many days, each linked to the last and starting `step` days after it."""
    tasks = [task(f"t{n}", days, after=[{"id": f"t{n - 1}"} | link] if n else []) for n in range(count)]
    return problem_of(tasks=tasks), {f"t{n}": (step * n, step * n + days) for n in range(count)}


@pytest.mark.parametrize(
    "shape",
    [
        (1, 100, {}, 0),
        (100, 1, {}, 1),
        (50, 100, {"type": "SS"}, 0),
        (10, 1, {"lag": 10}, 11),
        (51, 50, {"type": "SS", "lag": 1}, 1),
        (51, 50, {"type": "FF", "lag": 1}, 1),
        (51, 50, {"lag": -49}, 1),
    ],
)
def test_a_job_of_100_days_overruns_as_the_record_did_however_it_is_planned(shape):
    risk = risk_of(*ladder(*shape))
    assert levels(risk.duration) == (110, 140)
    assert risk.on_time == 0.3


def test_a_job_runs_early_but_not_before_an_earliest_start():
    assert risk_of(*ladder(10, 10, {}, 10)).duration.at(10) == pytest.approx(80, abs=0.1)
    held = problem_of(tasks=[task("a", 50), task("b", 10, after=["a"], not_before=90)])
    assert risk_of(held, {"a": (0, 50), "b": (90, 100)}).duration.at(10) == pytest.approx(98, abs=0.1)


@pytest.mark.parametrize(("done", "p80"), [(25, 1.5), (50, 1.7), (98, 1.7)])
def test_progress_widens_the_spread_of_what_is_left_until_half_way(done, p80):
    left = 100 - done
    problem = problem_of(as_of=done, tasks=[task("a", 100)], progress=[{"task": "a", "start": 0, "remaining": left}])
    assert levels(risk_of(problem, {"a": (done, 100)}).duration) == (done + 1.1 * left, done + p80 * left)


def test_the_overrun_is_in_working_time_and_a_milestone_keeps_to_its_calendar():
    problem = dated_problem(tasks=[task("a", 10), task("end", 0, after=["a"])])
    duration = risk_of(problem, {"a": (march(1, 8), march(12, 16)), "end": (march(12, 16), march(12, 16))}).duration
    assert (duration.p50, duration.p80) == pytest.approx((march(15, 16), march(18, 16)), abs=0.002)


@pytest.mark.parametrize(("start", "shares_a_crew", "p80"), [(100, False, 240), (100, True, 280), (500, True, 680)])
def test_a_later_project_inherits_delay_only_from_work_that_it_waits_for(start, shares_a_crew, p80):
    crew = {"crew": 1}
    problem = problem_of(
        resources=[{"id": "crew", "capacity": 1}],
        projects=[{"id": "p", "due": 120}, {"id": "q", "release": start, "due": 900}],
        tasks=[task("a", 100, crew, project="p"), task("b", 100, crew if shares_a_crew else {}, project="q")],
    )
    moves = [move("crew", None, "a"), move("crew", "a", "b")][: 1 + shares_a_crew]
    first, second = risk_of(problem, {"a": (0, 100), "b": (start, start + 100)}, moves).due_dates
    assert (first.chance, first.p80) == pytest.approx((0.6, 140), abs=0.01)
    assert second.p80 == pytest.approx(p80, abs=0.1)


def test_crews_are_paid_for_longer_work_and_overheads_for_late_starts_too():
    problem = problem_of(indirect_cost=7, resources=[{"id": "crew", "rate": 10}], tasks=[task("a", 100, {"crew": 1})])
    assert risk_of(problem, {"a": (0, 100)}).cost.p80 == pytest.approx(120 * 10 + 140 * 7, abs=0.1)


def test_the_tornado_adds_up_to_the_mean_delay_and_spares_work_with_float():
    problem = problem_of(tasks=[task("frame", 75), task("roof", 25, after=["frame"]), task("fence", 40)])
    risk = risk_of(problem, {"frame": (0, 75), "roof": (75, 100), "fence": (0, 40)})
    delay = sum(max(0, day - 100) for day in risk.duration.percentiles) / 100
    assert {row.task: row.adds for row in risk.culprits} == pytest.approx(
        {"frame": delay * 0.375, "roof": delay * 0.125}, rel=0.03
    )
    assert (risk.late_starts.adds, risk.other_tasks.adds) == pytest.approx((delay / 2, 0), rel=0.03)
    chain = risk_of(*ladder(100, 1, {}, 1))
    assert chain.other_tasks.adds == pytest.approx(0.9 * delay / 2, rel=0.03)


@pytest.fixture
def folder(tmp_path):
    modes = [{"duration": 100, "cost": 900}, {"duration": 120, "cost": 500}]
    problem = problem_of(projects=[{"id": "p", "due": 130}], tasks=[{"id": "a", "project": "p", "modes": modes}])
    plans = checked(problem, {"a": (0, 100)}), checked(problem, {"a": (0, 120)}, modes={"a": "2"})
    return folder_of(tmp_path / "run", problem, *plans)


def written(tmp_path, text):
    path = tmp_path / "ours.csv"
    path.write_text(text, encoding="utf-8")
    return path


@pytest.fixture
def own_record(tmp_path):
    return written(tmp_path, "planned days,actual days\n" + "".join(f"100,{days}\n" for days in ACTUAL_DAYS))


def test_with_no_figures_risk_and_pick_go_by_our_record(folder, command):
    picked = command("pick", folder, "--deadline", 130, "--confidence", 80).stdout
    assert picked.startswith("Plan 001")
    assert "By the record of finished projects:\nP50: 111.3 days, for 900.\nP80: 126.2 days" in picked
    assert "32 real construction projects" in command("risk", folder).stdout
    found = read_json(folder / "risk.json")
    assert (found["basis"], found["plans"][0]["duration"]["p80"]) == ("record", pytest.approx(126.2, abs=0.01))
    assert "--starts asap: changes nothing" in command("risk", folder, "--starts", "asap", "--no-report").stderr


def test_a_firms_record_replaces_ours(folder, command, own_record, monkeypatch):
    monkeypatch.setenv("ISLANDS_RISK_RECORD", str(own_record))
    assert "P80: 140 days" in command("pick", folder, "--deadline", 150, "--confidence", 80).stdout
    monkeypatch.delenv("ISLANDS_RISK_RECORD")
    said = command("risk", folder, "--record", own_record, "--no-report").stdout
    assert "Of the 9 projects in ours.csv, half took at most 110%" in said
    assert read_json(folder / "risk.json")["record"] == {"file": "ours.csv", "projects": 9, "p50": 0.1, "p80": 0.4}


@pytest.mark.parametrize(("high", "is_shown"), [(1.1, True), (1.5, False)])
def test_the_record_is_shown_beside_much_earlier_figures(folder, command, opened, high, is_shown):
    said = command("risk", folder, "--high", high).stdout
    assert ("and by the record in" in said) == is_shown
    assert bool(re.search(r"001 +100 +111\.3 +126\.2 ", said)) == is_shown
    assert ("P80 by the record: 126.2 days" in command("pick", folder, "--id", 1).stdout) == is_shown
    assert ("P80 by the record" in opened(folder).text("#risk")) == is_shown
    headings = grids(folder / "plans.xlsx")["Risk"][0]
    assert ("P80 duration by the record (working days)" in headings) == is_shown


def test_an_assumed_price_is_in_no_cost_at_risk(tmp_path, command):
    flex = {"step": 1, "up": 1, "cost": 50, "assumed": True}
    crew = {"id": "crew", "capacity": 1, "flex": flex}
    problem = problem_of(indirect_cost=10, resources=[crew], tasks=[task("a", 100, {"crew": 2})])
    folder = folder_of(tmp_path, problem, checked(problem, {"a": (0, 100)}, [move("crew", None, "a", 2)], {"crew": 1}))
    command("risk", folder, "--no-report")
    cost = read_json(folder / "risk.json")["plans"][0]["cost"]
    assert (cost["planned"], cost["p80"]) == pytest.approx((1000, 1262), abs=0.1)
    assert "P80" in command("pick", folder).stdout
    picks = [command("pick", folder, "--budget", budget, "--confidence", 80) for budget in (1270, 1250)]
    assert [pick.exit_code for pick in picks] == [0, 3]


DATES = "project;planned start;planned finish;actual finish\n"


def test_dates_count_their_first_and_last_days_and_unfinished_projects_are_left_out(tmp_path):
    rows = [f"job;01/03/2027;10/03/2027;{day}/03/2027\n" for day in (10, 11, 12, 13)]
    path = written(tmp_path, DATES + "".join(rows) + "serial;46447;46456;46461\nopen;01/03/2027;10/03/2027;\n")
    with pytest.warns(InputWarning, match="cell D7: is empty"):
        assert read_record(path) == TrackRecord.of([0, 0.1, 0.2, 0.3, 0.5], "ours.csv")


def test_a_workbooks_only_sheet_may_have_any_name(tmp_path):
    start = datetime.date(2027, 1, 1)
    with xlsxwriter.Workbook(tmp_path / "ours.xlsx", {"default_date_format": "dd/mm/yy"}) as book:
        sheet = book.add_worksheet("Blad1")
        sheet.write_row(0, 0, ["Start", "Baseline finish", "Actual finish"])
        for row, days in enumerate(ACTUAL_DAYS, start=1):
            sheet.write_row(row, 0, [start + datetime.timedelta(day) for day in (0, 99, days - 1)])
    assert read_record(tmp_path / "ours.xlsx").overruns == RECORD.overruns


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "has no table of projects; head its columns"),
        ("project,planned days\na,5\n", "row 1: has the headings 'project', 'planned days'; head its columns"),
        ("planned days,actual days\n10,12\n", "at least 5 finished projects, and this has 1"),
        ("planned days,actual days\n10,soon\n", "cell B2: 'soon' is not a number"),
        ("planned days,actual days\n0,12\n", "cell A2: makes the project last 0 days"),
        ("planned days,actual days\n,12\n", "cell A2: 'planned days' is empty"),
        ("planned days,actual days\n10,300\n", "row 2: took 300 days where 10 were planned"),
        ("planned finish,actual finish\n2027-03-01,2027-04-01\n", "cell A2: give 'planned start' and both finishes"),
        (DATES + "a;2027-03-01;2027-04-01;2026-04-01\n", "cell D2: makes the project last -333 days"),
    ],
)
def test_a_bad_record_is_named_with_its_place(tmp_path, text, words):
    with pytest.raises(InputError, match=rf"ours\.csv.*{re.escape(words)}"):
        read_record(written(tmp_path, text))


@pytest.mark.usefixtures("compiled_kernels")
def test_the_check_leaves_each_project_out_of_its_own_record(tmp_path):
    """Our P80 of 126 days holds for six. That of the other eight is 152 days, but 144 and 132 for the two worst."""
    rows = ["file,planned_finish,actual_finish"]
    for days in ACTUAL_DAYS:
        (tmp_path / f"{days}-start.json").write_text(json.dumps({"name": f"Job {days}x", "tasks": [task("a", 100)]}))
        rows.append(f"{days}-start.json,100,{days}")
    (tmp_path / "finishes.csv").write_text("\n".join(rows))
    table = CliRunner().invoke(risk_record.main, [str(tmp_path)], catch_exceptions=False).stdout
    assert "as shipped | 56% | 67% |" in table
    assert "without that project | 56% | 89% | 48.9% |" in table
