import json
import zipfile
from pathlib import Path

from click.testing import CliRunner

from cli import main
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
        assert sum(name.startswith("xl/comments") for name in workbook.namelist()) == 10


def test_check_sums_up_a_good_problem():
    result = run("check", "example:bridge")
    words = " ".join(result.output.split())
    assert result.exit_code == 0
    assert all(fact in words for fact in ("tasks 19", "projects 0", "steps 7 (labor -3 to 3)", "duration at least"))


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
