import json
import zipfile
from pathlib import Path

import pytest
from click.testing import CliRunner

from cli import main
from decoder.formats import to_data
from tests.input.dated import EVERY_KEY
from tests.input.support import read, save, save_folder, starter, task

PUBLISHED = Path(__file__).parents[2] / "examples" / "four-bridges.published-plan.json"


def run(*words):
    return CliRunner().invoke(main, [str(word) for word in words])


def test_init_writes_a_workbook_with_notes_and_overwrites_only_when_asked(tmp_path):
    path = save(tmp_path / "site.xlsx", "mine")
    assert run("init", path).exit_code == 2
    assert path.read_text() == "mine"
    assert run("init", path, "--overwrite").exit_code == 0
    assert read(path) == starter()
    with zipfile.ZipFile(path) as workbook:
        assert sum(name.startswith("xl/comments") for name in workbook.namelist()) == 22


def test_check_sums_up_a_good_problem():
    result = run("check", "example:bridge")
    words = " ".join(result.output.split())
    assert result.exit_code == 0
    assert all(fact in words for fact in ("tasks 19", "projects 0", "7 (labor 10,514 to 19,526", "duration at least"))


@pytest.mark.parametrize(
    ("data", "facts"),
    [
        (
            to_data(starter()),
            [
                "day 0 2027-03-01 (Monday) working week Mon Tue Wed Thu Fri holidays 2027-03-26, 2027-03-29,",
                "locations 7 (P1, P2, P3, P4, km 1, km 2, km 3)",
                "overheads 1,800 EUR a day, besides the projects' own",
                "road: from day 5, due day 50, late 600 EUR a day",
                "night permits: limit 3, 500 EUR a unit used",
            ],
        ),
        (
            EVERY_KEY,
            [
                "hire: Mon Tue Wed 08:00-16:00; Fri 08:00-13:00; 8 hours a day; holidays: none",
                "holidays: 2027-03-26, 2027-12-24 to 2028-01-02; exceptions: 2",
                "as of 2027-03-08T08:00: 1 finished, 1 under way",
                "concrete: no limit",
            ],
        ),
    ],
)
def test_check_shows_what_it_understood(tmp_path, data, facts):
    words = " ".join(run("check", save(tmp_path / "site.json", data)).output.split())
    assert [fact for fact in facts if fact not in words] == []


def test_check_prices_a_plan_and_refuses_a_wrong_one(tmp_path):
    assert "8,220.00 USD" in run("check", "example:four-bridges", PUBLISHED).output
    wrong = save(tmp_path / "plan.json", json.loads(PUBLISHED.read_text()) | {"cost": 1})
    assert run("check", "example:four-bridges", wrong).exit_code == 3


def test_check_tells_bad_input_from_no_plan(tmp_path):
    save_folder(tmp_path, tasks="id,duration,crew\na,1,5", resources="id,capacity\ncrew,4\nspare,1")
    result = run("check", tmp_path)
    assert result.exit_code == 3
    assert "tasks.csv, row 2" in result.output
    assert "'spare' is unused" in result.output
    result = run("check", save_folder(tmp_path, settings="indirect cost,-1"))
    assert result.exit_code == 2
    assert "must be 0 or more" in result.output
    assert "no mode that fits" in result.output


def test_names_cannot_drive_the_terminal(tmp_path):
    result = run("check", save(tmp_path / "site.json", {"name": "\x1b[2J[red]x", "tasks": [task("a")]}))
    assert "\\x1b[2J[red]x" in result.output


def test_convert_through_every_format_keeps_the_front(tmp_path, compiled_kernels):
    source = "example:bridge"
    for name in ("a.xlsx", "a.yaml", "a", "a.ods", "a.toml", "a.json"):
        assert run("convert", source, tmp_path / name).exit_code == 0
        source = tmp_path / name
    fronts = []
    for problem, out in (("example:bridge", tmp_path / "before"), (source, tmp_path / "after")):
        options = ("--backend", "local", "--evaluations", 3000, "--seed", 1, "--islands", 2)
        assert run("solve", problem, "--out", out, *options).exit_code == 0
        fronts.append(json.loads((out / "front.json").read_text())["plans"])
    assert fronts[0] == fronts[1]
