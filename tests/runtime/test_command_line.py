import json
import os
import pty
import re
import socket
import subprocess
import sys
from contextlib import suppress

import click
import pytest
from click.testing import CliRunner

from cli import main
from tests.runtime.harness import ROOT, TOOLS, run_of

QUICK = ["--backend", "local", "--evaluations", "3000", "--islands", "2", "--no-report"]
SOLVE = ["solve", "example:bridge", "--out", "run", *QUICK]


@pytest.fixture
def islands(tmp_path, monkeypatch, compiled_kernels):
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, status=0, env=None):
        result = CliRunner().invoke(main, arguments, env=env, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return invoke


def test_help_loads_nothing_heavy():
    script = "import sys, cli; cli.main(['solve', '--help'], standalone_mode=False); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert "cli" in loaded.split()
    assert not {"numpy", "numba", "ray", "pydantic", "rich"} & set(loaded.split())


@pytest.mark.parametrize("name", main.commands)
def test_each_command_has_an_example_and_each_option_a_variable_and_a_line_in_the_manual(name):
    manual = "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    assert f"islands {name} " in main.commands[name].help
    for option in main.commands[name].params:
        if isinstance(option, click.Option):
            assert option.envvar.startswith("ISLANDS_")
            assert option.opts[0] in manual


def test_solve_ends_with_the_front_and_status_tells_of_it(islands, tmp_path):
    shown = islands(*SOLVE).stdout
    fastest = json.loads((tmp_path / "run/front.json").read_text())["plans"][0]
    assert re.search(rf"001 .* {fastest['cost']:,.0f}", shown)
    assert "A longer search may find a faster plan, but none that ends before day" in shown
    assert "ended; stopped at the limit on plans tried" in islands("status", "run").stdout
    assert "Hypervolume" not in islands("status", "run").stdout
    details = islands("status", "run", "--details").stdout
    assert "labor 10,514 to " in details
    assert re.search(r"annealing +[1-9][\d,]* +[1-9][\d,]* +\d\.\d{3}", details)
    assert "No parts: there are fewer than 480 tasks." in details
    assert json.loads(islands("status", "run", "--json").stdout)["evaluations"] == run_of("run")["evaluations"]


def test_a_whole_run_from_variables(islands, tmp_path):
    values = {"PROBLEM": "example:bridge", "BACKEND": "local", "EVALUATIONS": "2000", "REPORT": "0", "SEED": "9"}
    values |= {"STEP": "labor=0", "LOG_FORMAT": "json", "METRICS_FILE": "metrics/run.prom"}
    result = islands("solve", env={f"ISLANDS_{name}": value for name, value in values.items()})
    front = json.loads((tmp_path / "runs/bridge/front.json").read_text())
    assert front["run"]["seed"] == 9
    assert all(plan["steps"] == {"labor": 0} for plan in front["plans"])
    assert not (tmp_path / "runs/bridge/report.html").exists()
    assert {"searching", "finished"} <= {json.loads(line)["event"] for line in result.stderr.splitlines()}
    assert f"islands_evaluations_total {front['run']['evaluations']}" in (tmp_path / "metrics/run.prom").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "absent.toml"], "absent.toml"),
        ([*SOLVE, "--time-limit", "-1"], "--time-limit"),
        ([*SOLVE, "--step", "labor"], "labor=-1"),
        ([*SOLVE, "--step", "labor=0", "--step", "labor=1"], "both 0 and 1"),
        ([*SOLVE, "--step", "labor=99"], "99"),
        ([*SOLVE, "--resume", "--overwrite"], "Give one of them"),
        ([*SOLVE, "--out", ""], "empty"),
        ([*SOLVE, "--out", "nowhere://bucket/run"], "Check the URL"),
        ([*SOLVE, "--out", str(ROOT / "cli.py")], "a file has that name"),
        ([*SOLVE, "--metrics-file", str(ROOT / "cli.py/metrics")], "--metrics-file"),
        (["resume", "run"], "no checkpoint"),
        (["status", "run"], "holds no run"),
    ],
)
def test_bad_input_is_explained_and_leaves_nothing(islands, tmp_path, arguments, message):
    assert message in islands(*arguments, status=2).stderr
    assert not list(tmp_path.iterdir())


def test_a_busy_port_is_an_error_before_the_search(islands, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        result = islands(*SOLVE, "--metrics-port", str(busy.getsockname()[1]), status=2)
    assert "another --metrics-port" in result.stderr
    assert not list(tmp_path.iterdir())


def write_problem(folder, demand):
    name = "[red]crane\x1b[2J"
    resources = [{"id": name, "capacity": 2, "flex": {"step": 1, "up": 1, "cost": 1}}, {"id": "spare", "capacity": 1}]
    tasks = [{"id": "lift", "modes": [{"duration": 1, "demand": {name: demand}, "cost": 5}]}]
    (folder / "site.json").write_text(json.dumps({"name": name, "resources": resources, "tasks": tasks}))


def test_no_feasible_plan_is_status_3(islands, tmp_path):
    write_problem(tmp_path, demand=9)
    assert "lift" in islands("solve", "site.json", *QUICK, status=3).stderr


def test_warnings_are_plain_and_names_stay_text(islands, tmp_path):
    write_problem(tmp_path, demand=1)
    result = islands("solve", "site.json", *QUICK)
    assert re.search("^Warning: .*spare", result.stderr, re.MULTILINE)
    assert "InputWarning" not in result.stderr
    shown = result.output + islands("status", "runs/site").output
    assert r"[red]crane\x1b[2J" in shown
    assert "\x1b" not in shown


def test_a_terminal_shows_live_progress(tmp_path, compiled_kernels):
    screen, terminal = pty.openpty()
    arguments = ["solve", "example:bridge", "--backend", "local", "--time-limit", "2", "--no-report"]
    environment = os.environ | {"TERM": "xterm"}
    shown = b""
    with subprocess.Popen([TOOLS / "islands", *arguments], cwd=tmp_path, env=environment, stderr=terminal) as run:
        os.close(terminal)
        with suppress(OSError):
            while piece := os.read(screen, 65536):
                shown += piece
    os.close(screen)
    assert run.returncode == 0
    assert b" left; " in shown
    assert b"\x1b[2K" in shown
    assert b"\x1b[?25h" in shown, "the cursor comes back"
