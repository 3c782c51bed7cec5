"""The workbook that adds limits, places and other ways to work to a schedule."""

import datetime

import pytest
from click.testing import CliRunner

import decoder
from cli import main
from decoder.formats import to_data
from tests.planners.files import activity, assignment, at, finished, link, project, resources, save, xer
from tests.workbooks import grids, write_book

WBS = [{"wbs_id": 1, "wbs_name": "Block A"}, {"wbs_id": 2, "wbs_name": "Block B"}]
WBS.append({"wbs_id": 3, "parent_wbs_id": 1, "wbs_name": "Level 1"})


def site(*more, **tables):
    return xer(
        activity("a", 5, wbs_id=3, task_name="Pour CONCRETE"),
        activity("b", 5, wbs_id=2, task_name="Pour concrete", cstr_type="CS_MSOA", cstr_date=at(2)),
        activity("c", 1, wbs_id=1, task_name="Strike", cstr_type="CS_MEOB", cstr_date=at(5, 16)),
        *more,
        links=[link("a", "c")],
        PROJWBS=WBS,
        ACTVTYPE=[{"actv_code_type_id": 1, "actv_code_type": "Zone"}],
        ACTVCODE=[{"actv_code_id": 1, "actv_code_type_id": 1, "short_name": "N", "actv_code_name": "North"}],
        TASKACTV=[{"task_id": "c", "actv_code_id": 1}],
        PROJCOST=[{"task_id": "a", "remain_cost": 600}],
        TASKRSRC=[assignment("a", "gang", 1, 5), assignment("b", "gang", 1, 5), assignment("c", "gang")],
        **resources(gang=1) | tables,
    )


@pytest.fixture
def choose(read, tmp_path):
    def choose(schedule=None, **sheets):
        return read(schedule or site(), choices=write_book(tmp_path / "choices.xlsx", **sheets))

    return choose


def test_the_workbook_is_filled_in_from_the_file_and_changes_nothing_by_itself(read, tmp_path):
    source, target = save(tmp_path, site()), tmp_path / "choices.xlsx"
    assert CliRunner().invoke(main, ["init", str(target), "--for", str(source)]).exit_code == 0
    rows = {name: grids(target)[name] for name in ("Resources", "Projects", "Locations")}
    assert rows["Resources"][1][:8] == ["gang", "The gang", 1, 1, 1, 2, 80, ""]
    assert rows["Projects"][1][:3] == ["P1", "", datetime.date(2027, 3, 8)]
    assert [row[1] or row[2] for row in rows["Locations"][1:]] == [
        "Block A",
        "Block A / Level 1",
        "Block B",
        "Zone = North",
    ]
    plain, chosen = read(site()), read(site(), choices=target)
    assert (to_data(chosen.problem), chosen.warnings) == (to_data(plain.problem), plain.warnings)


def test_limits_prices_and_penalties(choose):
    found = choose(
        Settings=[["indirect cost", 300]],
        Resources=[["id", "limit", "flex step", "flex up", "flex cost", "idle rate"], ["GANG", 2, 1, 1, 50, "5/hr"]],
        Projects=[["id", "due", "late cost"], ["P1", "2027-03-12", 900]],
    )
    gang, own = found.resources["gang"], found.problem.projects[0]
    assert (gang.capacity, gang.flex.up, gang.flex.cost, gang.idle_rate, gang.rate) == (2, 1, 50, 40, 80)
    assert (found.problem.indirect_cost, own.due, own.late_cost) == (300, datetime.date(2027, 3, 12), 900)
    assert choose(Resources=[["id", "limit"], ["gang", "none"]]).resources["gang"].capacity is None


def test_locations_by_wbs_or_code_with_their_travel(choose):
    places = [["location", "WBS", "code"], ["A", "block a", ""], ["B", "Block B", ""], ["N", "", "zone = N"], ["", "x"]]
    found = choose(Locations=places, Travel=[["from", "to", "days", "cost"], ["*", "*", 1, 10], ["b", "A", "4h", 20]])
    assert [task.location for task in found.problem.tasks] == ["A", "B", "N"]
    trips = [(row.from_, row.to, row.days, row.cost) for row in found.problem.transfers]
    assert trips == [("B", "A", 0.5, 20), ("A", "N", 1, 10), ("B", "N", 1, 10)]


def test_a_rule_gives_the_tasks_that_fit_it_another_mode(choose):
    header = ["mode", "name contains", "WBS", "task", "time", "more cost", "crew", "lump sum"]
    rules = [["overtime", "concrete", "Block A", "", "80%", "25%"], ["two gangs", "", "", "b|d*", 0.5, "", "200%", 70]]
    done = finished("done", at(1), at(1)) | {"task_name": "Concrete", "wbs_id": 1}
    found = choose(site(done), Modes=[header, *rules], Resources=[["id", "limit"], ["gang", 2]])
    others = {name: [(m.id, m.hours, m.demand, m.cost) for m in task.modes[1:]] for name, task in found.tasks.items()}
    # 'a' cost 400 + 600. Of 1,250, four days of the gang are 320.
    assert others == {
        "a": [("overtime", 32, {"gang": 1}, 930)],
        "b": [("two gangs", 20, {"gang": 2}, 70)],
        "c": [],
        "done": [],
    }
    assert found.tasks["c"].deadline == at(5, 16)  # The faster mode can meet it.


def test_constraints_can_be_insisted_on_or_ignored(choose):
    assert choose(Settings=[["indirect cost", 1]]).tasks["c"].deadline is None
    found = choose(Settings=[["finish constraints", "keep"], ["start constraints", "Ignore"]])
    assert (found.tasks["c"].deadline, found["b"][0]) == (at(5, 16), at(1))


def test_rows_that_no_longer_fit_are_warned_of(choose):
    found = choose(
        site(PROJECT=[project(proj_short_name="P1 April")]),
        Resources=[["id", "limit"], ["crane", 2]],
        Projects=[["id", "indirect cost"], ["P1", 40]],
        Locations=[["location", "WBS"], ["C", "Block C"]],
        Travel=[["from", "to", "days"], ["C", "D", 1]],
        Modes=[["mode", "name contains", "time"], ["fast", "piling", "50%"]],
    )
    for sheet in ("Resources", "Projects", "Locations", "Travel", "Modes"):
        assert f"sheet '{sheet}', row 2" in found.warnings
    assert found.problem.projects[0].indirect_cost == 40


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Modes": [["mode", "time"], ["fast", 80]]}, "cell B2: 80 is 8000%"),
        ({"Modes": [["mode", "more cost"], ["dear", "5%"]]}, "row 2: changes neither the time nor the crew"),
        ({"Resources": [["id", "limit"], ["gang", -1]]}, "cell B2.*must be 0 or more"),
        ({"Resources": [["id", "limit"], ["gang", 1], ["gang", 2]]}, "row 3: duplicate"),
        ({"Settings": [["finish constraints", "maybe"]]}, "cell B1: must be one of"),
        ({"Settings": [["start", "2027-01-01"]]}, "cell B1: this setting comes from the schedule"),
        ({"Activities": [["id"]], "Resources": [["id"]]}, "is not a workbook of choices"),
    ],
)
def test_bad_choices_are_refused_with_their_cell(choose, sheets, message):
    with pytest.raises(decoder.InputError, match=f"choices.xlsx.*{message}"):
        choose(**sheets)


def test_choices_go_only_with_a_schedule():
    with pytest.raises(decoder.InputError, match="only with a P6 or MS Project file"):
        decoder.read("example:bridge", choices="choices.xlsx")
