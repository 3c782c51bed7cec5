"""Planning a portfolio: whose finish is kept, the crews' moves, what pooling saves, and each site's own file."""

import csv
import json
from pathlib import Path

import pytest

from tests.faults.desk import Copy, Desk
from tests.planners.files import at
from tests.planners.firm import ms_site, p6_site, p6_xml_site, saved
from tests.workbooks import grids, write_book

pytestmark = pytest.mark.usefixtures("compiled_kernels")


@pytest.fixture
def desk(tmp_path, command):
    return Desk(tmp_path, command)


def suggested(desk, run):
    """The plan that `pick` gives when asked for nothing."""
    name = desk.say("pick", run.folder).partition("Plan file: ")[2].split()[0]
    return {task["id"]: task for task in json.loads(Path(name).read_bytes())["tasks"]}


def first_to_lift(desk, run):
    tasks = suggested(desk, run)
    return min(("N", "S"), key=lambda code: tasks[f"{code}:lift"]["start"])


def test_float_is_used_so_that_one_crane_keeps_both_finishes(desk):
    paths = saved(desk.folder, north=p6_site("N"), south=p6_site("S", spare=9))
    run = desk.solve(*paths, "--limits", "flexible")
    assert (run["N:lift"].start_at, run["S:lift"].start_at) == (at(1), at(4))
    assert run.front["plans"][0]["limits"] == {"crane": 1}
    assert "Plan 001 needs 1 of the shared crews and machines, where the sites planned alone need 2" in run.said
    assert "keeps each project's own finish with a fleet of 1" in run.said


def test_with_flexible_limits_no_site_gives_up_its_finish_for_a_smaller_fleet(desk):
    paths = saved(desk.folder, north=p6_site("N", spare=6), south=p6_site("S"))
    run = desk.solve(*paths, "--limits", "flexible")
    assert all(max(t.finish_at for t in plan.tasks if t.id.startswith("S:")) == at(5, 16) for plan in run.plans)
    assert run.front["plans"][0]["limits"] == {"crane": 2}


def test_a_delay_that_cannot_be_helped_falls_where_the_fewest_days_are_lost_and_is_said(desk):
    paths = saved(desk.folder, north=p6_site("N", lift=8), south=p6_site("S", lift=1))
    run = desk.solve(*paths, "--limits", "stated")
    assert first_to_lift(desk, run) == "S"
    assert "N ends 3 days later" in run.said  # on Monday, not Friday
    assert all(entry["cost"] - entry["assumed"] == pytest.approx(720) for entry in run.front["plans"])


@pytest.mark.parametrize("column", ["weight", "late cost"])
def test_a_weight_or_a_late_cost_puts_a_site_first(desk, column):
    paths = saved(desk.folder, north=p6_site("N", lift=8), south=p6_site("S", lift=1))
    choices = write_book(desk.folder / "choices.xlsx", Projects=[["id", column], ["N", 500], ["S", 1]])
    assert first_to_lift(desk, desk.solve(*paths, "--limits", "stated", "--with", choices)) == "N"


def test_a_crane_takes_days_and_money_to_go_between_sites(desk):
    paths = saved(desk.folder, north=p6_site("N"), south=p6_site("S", spare=12))
    choices = write_book(desk.folder / "choices.xlsx", Travel=[["from", "to", "days", "cost"], ["*", "*", 2, 900]])
    run = desk.solve(*paths, "--limits", "stated", "--with", choices)
    assert (run["N:lift"].finish_at, run["S:lift"].start_at) == (at(3, 16), at(8))
    assert run.plan.costs["transfer"] == 900
    desk.say("pick", run.folder, "--out", desk.folder / "plan.xlsx")
    assert grids(desk.folder / "plan.xlsx")["Moves between sites"][1][1:] == ["The crane", 1, "north", "south"]


@pytest.mark.parametrize("hold", ["constraints", "links"])
def test_each_site_gets_its_own_file_back_which_schedules_to_the_plan(desk, hold):
    paths = saved(desk.folder / "sent", north=p6_site("N"), east=ms_site(), west=p6_xml_site())
    run = desk.solve(*paths, "--limits", "stated")
    back = desk.folder / "back"
    said = desk.say("pick", run.folder, "--id", "001", "--out", back, "--hold", hold)
    assert sorted(path.name for path in back.iterdir()) == ["east.xml", "north.xer", "west.xml"]
    assert said.count("Its health") == 3
    lifts = {"north.xer": ("lift", "N:lift"), "east.xml": ("1", "east:1"), "west.xml": ("A1", "W:A1")}
    for name, (own_id, planned) in lifts.items():
        copy = Copy(back / name)
        assert copy.scheduled[own_id] == (run[planned].start_at, run[planned].finish_at)
        assert len(copy.schedule.links) == len(Copy(desk.folder / "sent" / name).schedule.links)
    assert len({run[planned].start_at for _, planned in lifts.values()}) == 3


def test_a_hold_names_the_site_that_the_crew_comes_from(desk):
    paths = saved(desk.folder / "sent", north=p6_site("N"), south=p6_site("S", spare=9))
    run = desk.solve(*paths, "--limits", "stated")
    desk.say("pick", run.folder, "--out", desk.folder / "back")
    assert "Waits for The crane, from Lift (lift) at north" in Copy(desk.folder / "back/south.xer").text


def test_no_file_is_written_if_one_would_be_replaced(desk):
    paths = saved(desk.folder / "sent", north=p6_site("N"), south=p6_site("S", spare=9))
    run = desk.solve(*paths, "--limits", "stated")
    saved(desk.folder / "back", south="mine")
    assert "south.xer exists" in desk.say("pick", run.folder, "--out", desk.folder / "back", status=2)
    assert [(path.name, path.read_text()) for path in (desk.folder / "back").iterdir()] == [("south.xer", "mine")]


def test_the_crews_by_month_are_given_for_each_site(desk):
    paths = saved(desk.folder, north=p6_site("N"), south=p6_site("S", spare=9))
    run = desk.solve(*paths, "--limits", "flexible")
    desk.say("pick", run.folder, "--out", desk.folder / "plan.csv")
    with (desk.folder / "plan-crews.csv").open(encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    figures = ("Month", "Units before", "Units", "Days at work", "Units at north", "Units at south")
    assert [row[key] for key in figures] == ["2027-03", "2", "1", "6", "1", "1"]


def test_a_what_if_and_the_risk_of_a_portfolio(desk):
    paths = saved(desk.folder, north=p6_site("N"), south=p6_site("S"))
    base = desk.solve(*paths, "--limits", "stated")
    (desk.folder / "more.toml").write_text("resources.crane.capacity = 2\n")
    more = desk.solve(*paths, "--limits", "stated", "--with", desk.folder / "more.toml")
    assert (base.ends, more.ends) == (at(10, 16), at(5, 16))
    compared = desk.say("compare", base.folder, more.folder)
    assert "capacity: 2 (was 1)" in compared
    assert "late cost" not in compared
    assert "5 days" in compared
    assert "P80" in desk.say("risk", base.folder, "--low", 0.9, "--high", 1.5)


def test_a_portfolio_can_be_finished_sooner_and_written_back(desk):
    paths = saved(desk.folder / "sent", north=p6_site("N", lift=10, fit=30), south=p6_site("S", lift=10, fit=10))
    run = desk.solve(*paths, "--sooner")
    assert run.plans[0].duration < run.plans[-1].duration
    desk.say("pick", run.folder, "--id", "001", "--out", desk.folder / "back")
    assert Copy(desk.folder / "back/north.xer").scheduled["fit"][1] == run["N:fit"].finish_at


def test_a_resumed_portfolio_still_tells_what_pooling_saves_and_a_single_file_replaces_it_whole(desk):
    paths = saved(desk.folder, north=p6_site("N", lift=8), south=p6_site("S", lift=1))
    run = desk.solve(*paths, "--limits", "stated")
    assert "the sites planned alone need 2" in desk.say("resume", run.folder, "--evaluations", 6000)
    desk.say("solve", paths[0], "--out", run.folder, "--overwrite", "--evaluations", 100, "--backend", "local")
    assert [path.name for path in run.folder.iterdir() if "site" in path.name or "alone" in path.name] == []
