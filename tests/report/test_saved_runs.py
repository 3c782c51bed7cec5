"""Result folders read back by `report` and `pick`: whole, damaged, newer, remote or in use."""

import json

import fsspec
import pytest

from decoder.model.plan import Plan
from islands.report import write_report
from islands.storage.folder import ResultFolder
from tests.report.browsing import front_of, read_json
from tests.report.problems import LADDER


def edited(change):
    def edit(path):
        data = read_json(path)
        change(data)
        path.write_text(json.dumps(data))

    return edit


DAMAGE = {
    "no front": ("front.json", lambda path: path.unlink(), "no front.json here"),
    "torn front": ("front.json", lambda path: path.write_text('{"plans": ['), "damaged"),
    "front of another kind": ("front.json", lambda path: path.write_text("[]"), "damaged"),
    "newer front": ("front.json", edited(lambda data: data.update(format=2)), "newer version"),
    "front out of order": ("front.json", edited(lambda data: data["plans"].reverse()), "slower and cheaper"),
    "front with no cost": ("front.json", edited(lambda data: data["plans"][2].pop("cost")), "plans.2.cost"),
    "front with another cost": ("front.json", edited(lambda data: data["plans"][2].update(cost=1250)), "listed as"),
    "file outside": ("front.json", edited(lambda data: data["plans"][2].update(file="../x.json")), "plans.2.file"),
    "no problem": ("problem.json", lambda path: path.unlink(), "missing"),
    "newer problem": ("problem.json", edited(lambda data: data.update(format=5)), "newer version"),
    "no working day": (
        "problem.json",
        edited(lambda data: data.update(calendar={"start": "2027-01-01", "workdays": []})),
        "workdays",
    ),
    "no plan file": ("plans/003.json", lambda path: path.unlink(), "missing"),
    "newer plan": ("plans/003.json", edited(lambda data: data.update(format=5)), "newer version"),
    "infeasible plan": ("plans/003.json", edited(lambda data: data["tasks"][0].update(start=-1)), "infeasible"),
    "mispriced plan": ("plans/003.json", edited(lambda data: data.update(cost=1)), "1,300.00, not 1.00"),
}


@pytest.mark.parametrize("name", ["report", "pick"])
@pytest.mark.parametrize(("file", "damage", "cause"), DAMAGE.values(), ids=DAMAGE)
def test_damage_is_named_and_the_last_report_is_kept(solved, command, name, file, damage, cause):
    folder = solved(LADDER)
    (folder / "report.html").write_text("the last one")
    damage(folder / file)
    result = command(name, folder)
    assert result.exit_code == 2
    assert file in result.stderr
    assert cause in result.stderr
    assert (result.stdout, (folder / "report.html").read_text()) == ("", "the last one")


def test_report_writes_again_what_solve_wrote(solved, command):
    folder = solved("example:bridge")
    page = (folder / "report.html").read_bytes()
    for name in ("report.html", "plans.xlsx"):
        (folder / name).unlink()
    with (folder / "history.jsonl").open("a") as history:
        history.write('{"format": 1, "seco')
    assert command("report", folder).exit_code == 0
    assert (folder / "report.html").read_bytes() == page
    assert (folder / "plans.xlsx").exists()


def test_plans_that_a_run_has_just_checked_are_not_read_again(solved):
    folder = solved(LADDER)
    page = (folder / "report.html").read_bytes()
    plans = [Plan.read(folder / entry["file"]) for entry in front_of(folder)]
    for name in ("report.html", "plans/001.json"):
        (folder / name).unlink()
    write_report(str(folder), plans)
    assert (folder / "report.html").read_bytes() == page


def test_a_run_with_no_plan_exits_3(solved, command):
    folder = solved(LADDER)
    edited(lambda data: data.update(plans=[]))(folder / "front.json")
    assert [command(name, folder).exit_code for name in ("pick", "report")] == [3, 3]


def test_a_mistyped_folder_is_not_created(command, tmp_path):
    assert command("report", tmp_path / "runs" / "typo").exit_code == 2
    assert not any(tmp_path.iterdir())


def test_a_folder_in_use_can_be_picked_from_but_not_written(solved, command):
    folder = solved(LADDER)
    with ResultFolder(str(folder)).locked():
        assert [command(name, folder).exit_code for name in ("pick", "report")] == [0, 2]


def test_plans_past_the_year_9999_show_days_and_say_why(solved, command):
    folder = solved(LADDER)
    edited(lambda data: data.update(calendar={"start": "9999-12-27"}))(folder / "problem.json")
    assert "past the year 9999" in command("pick", folder).stdout
    assert command("report", folder).exit_code == 0
    assert "past the year 9999" in (folder / "report.html").read_text(encoding="utf-8")


def test_a_folder_behind_a_url(solved, command):
    folder, memory = solved(LADDER), fsspec.filesystem("memory")
    memory.put(str(folder), "/reported", recursive=True)
    memory.rm("/reported/report.html")
    assert command("report", "memory://reported").exit_code == 0
    assert memory.cat_file("/reported/report.html") == (folder / "report.html").read_bytes()
    memory.rm("/reported", recursive=True)
