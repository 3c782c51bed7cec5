"""Systems without Ray or POSIX, as far as they can be simulated."""

import json
import os
import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement

import islands
from cli import main
from decoder import InputError
from islands.storage.stores import DiskStore, open_store
from islands.system import quoted
from tests.runtime.harness import ROOT, plans_in

SOLVE = ("solve", "Мост.json", "--out", "my run", "--evaluations", "500")


@pytest.fixture
def windows(tmp_path, compiled_kernels):
    modes = [{"duration": days, "cost": cost, "demand": {"кран": 1}} for days, cost in ((1, 9), (2, 5))]
    site = {"name": "Мост 橋", "resources": [{"id": "кран", "capacity": 1}], "tasks": [{"id": "é", "modes": modes}]}
    (tmp_path / "Мост.json").write_text(json.dumps(site, ensure_ascii=False), encoding="utf-8")

    def run(*arguments, held="", status=0):
        command = [
            sys.executable,
            "-X",
            "warn_default_encoding",
            "-P",
            ROOT / "tests/runtime/like_windows.py",
            *arguments,
        ]
        done = subprocess.run(command, cwd=tmp_path, env=os.environ | {"HELD": held}, capture_output=True)
        shown = (done.stdout + done.stderr).decode("cp1252")
        assert done.returncode == status, shown
        assert "Traceback" not in shown
        return shown

    return run


def test_the_commands_work_with_no_option_for_it(windows, tmp_path):
    shown = windows(*SOLVE)
    assert "Searching in this process" in shown
    assert "Ray" not in shown
    assert r"\u041c" in shown
    assert len(plans_in(tmp_path / "my run")) == 2
    assert not list((tmp_path / "my run").glob(".*"))
    assert "ended" in windows("status", "my run")
    assert "Plan 001" in windows("pick", "my run", "--id", "1", "--out", "plan.xlsx")
    assert "report.html" in windows("report", "my run")
    windows("convert", "Мост.json", "Мост.xlsx")
    windows("check", "Мост.xlsx", "my run/plans/001.json")


def test_asking_for_ray_gets_threads_and_a_warning(windows):
    assert "does not run on Windows" in windows(*SOLVE, "--backend", "ray")


def test_files_that_excel_holds_cost_no_work(windows, tmp_path):
    folder = tmp_path / "my run"
    islands.solve(tmp_path / "Мост.json", folder, islands.Settings(evaluations=1))  # too few to end as optimal
    before = {path: path.read_bytes() for path in folder.rglob("*.*")}
    assert "plans.xlsx is open in another program" in windows(*SOLVE, "--overwrite", held="plans.xlsx", status=1)
    assert {path: path.read_bytes() for path in folder.rglob("*.*")} == before

    shown = windows("resume", "my run", "--evaluations", "900", held="front.csv")
    assert shown.count("front.csv is open in another program") == 1
    assert "run on threads, as the Ray back end does not run on Windows" in shown, "it began with Ray"
    assert plans_in(folder)
    assert (folder / "plans.xlsx").exists()


def test_a_brief_reader_is_outwaited(tmp_path, monkeypatch):
    refusals, replace = [PermissionError()] * 2, os.replace

    def replace_once_closed(*paths):
        if refusals:
            raise refusals.pop()
        replace(*paths)

    monkeypatch.setattr(os, "replace", replace_once_closed)
    DiskStore(str(tmp_path)).write("status.json", b"{}")
    assert (tmp_path / "status.json").read_bytes() == b"{}"


def test_paths_and_advice_suit_windows(monkeypatch):
    for module in ("islands.system", "islands.storage.stores"):
        monkeypatch.setattr(f"{module}.WINDOWS", True)
    assert [quoted(r"runs\bridge"), quoted(r"C:\My runs")] == [r"runs\bridge", r'"C:\My runs"']
    assert open_store("file:///C:/runs").root == open_store("C://runs").root
    with pytest.raises(InputError, match="does not run on Windows"):
        islands.Settings(address="head:6379")


def test_help_fits_any_code_page():
    texts = [command.help for command in (main, *main.commands.values())]
    texts += [getattr(option, "help", None) or "" for command in main.commands.values() for option in command.params]
    assert "".join(texts).isascii()


@pytest.mark.parametrize(
    ("system", "machine", "gets_ray"),
    [
        ("linux", "x86_64", True),
        ("linux", "aarch64", True),
        ("darwin", "arm64", True),
        ("darwin", "x86_64", False),
        ("win32", "AMD64", False),
    ],
)
def test_ray_is_required_only_where_it_runs(system, machine, gets_ray):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    markers = [need.marker for need in map(Requirement, project["dependencies"]) if need.name == "ray"]
    assert any(marker.evaluate({"sys_platform": system, "platform_machine": machine}) for marker in markers) == gets_ray
