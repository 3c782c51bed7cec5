"""Several files read as one portfolio: what is shared, and what is said where they disagree."""

import pytest

import decoder
from decoder.errors import InputError
from decoder.formats import to_data
from tests.faults.desk import Desk
from tests.planners.files import Reading, at, calendar, resources
from tests.planners.firm import ms_site, p6_site, p6_xml_site, saved
from tests.workbooks import grids, write_book


@pytest.fixture
def firm(tmp_path):
    def firm(sheets=None, limits="stated", **sites):
        choices = sheets and write_book(tmp_path / "choices.xlsx", **sheets)
        return Reading(saved(tmp_path, **sites), choices=choices, limits=limits)

    return firm


def crane(**columns):
    tables = resources(crane=1)
    return tables | {"RSRC": [tables["RSRC"][0] | columns]}


def test_files_of_any_kind_share_one_crane_whose_limit_counts_once(firm):
    found = firm(north=p6_site("N"), east=ms_site(), west=p6_xml_site())
    assert [(own.id, own.capacity) for own in found.problem.resources] == [("crane", 1)]
    lifts = [task for task in found.problem.tasks if task.name == "Lift"]
    assert [(task.id, task.location) for task in lifts] == [("N:lift", "north"), ("east:1", "east"), ("W:A1", "west")]
    assert all(task.modes[0].demand == {"crane": 1} for task in lifts)


def test_a_list_of_files_is_read_as_several_arguments_are(tmp_path):
    paths = saved(tmp_path, north=p6_site("N"), south=p6_site("S"))
    assert decoder.read(*paths, limits="planned") == decoder.read(paths, limits="planned")


def test_check_lists_the_sites_and_what_they_share(tmp_path, command):
    paths = saved(tmp_path, north=p6_site("N"), south=p6_site("S"), east=p6_site("E", TASKRSRC=[]))
    said = Desk(tmp_path, command).say("check", *paths)
    assert "north: north.xer, P6, 2 activities, not begun, from 2027-03-01" in said
    assert "1 of 1 crews and machines" in said
    assert "The crane (crane): north, south" in said


def test_money_that_is_loaded_like_a_crew_is_not_listed_as_a_shared_one(tmp_path, command):
    money = crane(rsrc_name="Site cost")
    paths = saved(tmp_path, north=p6_site("N", **money), south=p6_site("S", **money))
    assert "0 of 0 crews and machines" in Desk(tmp_path, command).say("check", *paths)


def test_a_file_given_twice_is_refused(tmp_path):
    north, copy = saved(tmp_path, north=p6_site("N"), copy=p6_site("N"))
    with pytest.raises(InputError, match=r"north\.xer: is given twice; give each site's file once"):
        decoder.read(north, north)
    with pytest.raises(InputError, match=r"copy\.xer: is the same file as .*north\.xer"):
        decoder.read(north, copy)


def test_only_schedules_make_a_portfolio(tmp_path):
    (north,) = saved(tmp_path, north=p6_site("N"))
    (tmp_path / "own.toml").write_text("")
    with pytest.raises(InputError, match=r"own\.toml: .*P6"):
        decoder.read(north, tmp_path / "own.toml")


def test_clashing_project_ids_are_kept_apart_and_told(firm):
    found = firm(may=p6_site("N"), june=p6_site("N", lift=4))
    assert [project.id for project in found.problem.projects] == ["may/N", "june/N"]
    assert "'may.xer', 'june.xer' each have the project id 'N'" in found.warnings
    assert "If they are versions of one project, give only the latest" in found.warnings


def test_unlike_rates_are_told_and_each_task_keeps_its_own_cost(firm, tmp_path, command):
    dear = resources(crane=1)
    dear["RSRCRATE"][0]["cost_per_qty"] = 15
    south = p6_site("S", **dear).replace("\t240\t", "\t360\t")
    found = firm(north=p6_site("N"), south=south)
    assert "its rates an hour differ: 10 in 'north.xer'; 15 in 'south.xer'" in found.warnings
    run = Desk(tmp_path, command).solve(*saved(tmp_path, north=p6_site("N"), south=south), "--no-report")
    assert run.plan.cost - run.front["plans"][0]["assumed"] == pytest.approx(240 + 360)


def test_unlike_calendars_and_limits_of_a_shared_crew_are_told(firm):
    found = firm(north=p6_site("N"), south=p6_site("S", **crane(clndr_id=7)), east=p6_site("E", crane=2))
    assert "differ in hours or holidays: calendar 1 in 'north.xer', 'east.xer'; calendar 7 in" in found.warnings
    assert "its limits differ: 1 in 'north.xer', 'south.xer'; 2 in 'east.xer'" in found.warnings
    assert found.resources["crane"].capacity == 2


def test_the_same_id_under_another_name_is_not_shared_unless_the_sheet_joins_them(firm):
    sites = {"north": p6_site("N"), "south": p6_site("S", **crane(rsrc_name="Tower crane"))}
    found = firm(**sites)
    assert list(found.resources) == ["north/crane", "south/crane"]
    assert "are not shared, as their ids or their names differ" in found.warnings
    joined = firm({"Sharing": [["resource", "pool"], ["crane", "cranes"]]}, **sites)
    assert [(own.id, own.name) for own in joined.problem.resources] == [("cranes", "")]


def test_the_sheet_lets_a_site_keep_its_own(firm):
    sheets = {"Sharing": [["resource", "site", "pool"], ["crane", "east", "own"]]}
    found = firm(sheets, north=p6_site("N"), south=p6_site("S"), east=p6_site("E"))
    demands = [next(iter(found.tasks[f"{code}:lift"].modes[0].demand)) for code in "NSE"]
    assert demands[0] == demands[1] != demands[2]


def test_unlike_currencies_are_refused_until_the_choices_give_a_rate(firm):
    sites = {"north": p6_site("N"), "south": p6_site("S").replace("\tEUR", "\tUSD")}
    with pytest.raises(InputError, match=r"south\.xer: its currency is USD, and that of north\.xer is EUR"):
        firm(**sites)
    found = firm({"Sites": [["file", "exchange rate"], ["south.xer", 0.5]]}, **sites)
    assert found.problem.currency == "EUR"
    assert "10 in 'north.xer'; 5 in 'south.xer'" in found.warnings


def test_each_file_keeps_its_status_date_and_its_calendar(firm):
    later = {"data_date": at(10), "plan_start_date": at(10)}
    every_day = {"CALENDAR": [calendar(1, "1234567")]}
    found = firm(north=p6_site("N"), south=p6_site("S", lift=5, project=later, **every_day))
    assert found["N:lift"] == (at(1), at(3, 16))
    assert found["S:lift"] == (at(10), at(14, 16))


def test_the_workbook_of_a_portfolio_changes_nothing_by_itself(tmp_path, command):
    paths = saved(tmp_path, north=p6_site("N"), east=ms_site(CurrencyCode="EUR"))
    Desk(tmp_path, command).say("init", tmp_path / "choices.xlsx", "--for", *paths)
    sheets = grids(tmp_path / "choices.xlsx")
    assert [row[0] for row in sheets["Sites"][1:]] == ["north.xer", "east.xml"]
    assert len(sheets["Sharing"]) == 3
    plain, chosen = Reading(paths), Reading(paths, choices=tmp_path / "choices.xlsx")
    assert (to_data(chosen.problem), chosen.warnings) == (to_data(plain.problem), plain.warnings)


@pytest.mark.parametrize("suffix", [".json", ".toml", ".xlsx"])
def test_a_portfolio_is_converted_whole(tmp_path, command, suffix):
    paths = saved(tmp_path, north=p6_site("N"), east=ms_site())
    options = ["--paid-waiting", 100, "--move-cost", 5, "--limits", "stated"]
    Desk(tmp_path, command).say("convert", *paths, tmp_path / f"firm{suffix}", *options)
    expected = Reading(paths, paid_waiting=100, move_cost=5, limits="stated").problem
    assert to_data(Reading(tmp_path / f"firm{suffix}").problem) == to_data(expected)
