"""Real `islands` processes, Ray clusters on loopback, and checks of a result folder."""

import json
import os
import shutil
import socket
import subprocess
import sys
import threading
import time
import urllib.request
from pathlib import Path

import psutil
import pytest

import decoder
from islands.backends.ray.environment import embedded_environment
from islands.backends.ray.processes import end_session

ROOT = Path(__file__).resolve().parents[2]
TOOLS = Path(sys.executable).parent
PATIENCE = 240
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def wait_until(condition, what, seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return value


def fetch(port, path, data=None):
    with _DIRECT.open(f"http://127.0.0.1:{port}{path}", data, timeout=30) as answer:
        return answer.read().decode()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def tool(name):
    """The path of a program from a Debian package. CI installs them all, so there its absence is a failure."""
    if path := shutil.which(name):
        return path
    if os.environ.get("CI") == "true":
        pytest.fail(f"{name} is not installed")
    pytest.skip(f"{name} is not installed")


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def actors_under(pid):
    found = []
    for process in psutil.Process(pid).children(recursive=True):
        try:
            if "".join(process.cmdline()[:1]).startswith("ray::Island"):
                found.append(process)
        except psutil.NoSuchProcess:
            continue
    return found


def user_environment():
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("RAY_", "AWS_"))}
    return inherited | {"PATH": f"{TOOLS}{os.pathsep}{os.environ['PATH']}"}


def cluster_environment(home):
    """For `ray start`: loopback only, a token, no metadata request, and its one usage report aimed at ourselves."""
    own = {"RAY_TMPDIR": str(home), "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9"}
    environment = embedded_environment(home) | own | {"PATH": user_environment()["PATH"]}
    del environment["RAY_health_check_failure_threshold"]
    return environment


class Command:
    """A process in a session of its own, whose output is collected as it comes."""

    def __init__(self, arguments, cwd, env):
        self.process = subprocess.Popen(
            [str(argument) for argument in arguments],
            cwd=cwd,
            env=env,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        self.pid = self.process.pid
        self._lines = {self.process.stdout: [], self.process.stderr: []}
        self._readers = [threading.Thread(target=self._read, args=(pipe,), daemon=True) for pipe in self._lines]
        for reader in self._readers:
            reader.start()

    def _read(self, pipe):
        with pipe:
            for line in pipe:
                self._lines[pipe].append(line)

    @property
    def stdout(self):
        return "".join(self._lines[self.process.stdout])

    @property
    def stderr(self):
        return "".join(self._lines[self.process.stderr])

    def events(self, name):
        records = [json.loads(line) for line in self.stderr.splitlines() if line.startswith("{")]
        return [record for record in records if record["event"] == name]

    def until(self, condition, what):
        def check():
            has_ended = self.process.poll() is not None
            value = condition()
            assert value or not has_ended, f"it ended before {what}:\n{self.stdout}{self.stderr}"
            return value

        return wait_until(check, what)

    @property
    def port(self):
        return self.until(lambda: self.events("serving"), "the metrics port")[0]["port"]

    def status(self):
        return json.loads(fetch(self.port, "/status"))

    def until_evaluations(self, least=1):
        def reached():
            status = self.status()
            return status["state"] == "searching" and status["evaluations"] >= least and status

        return self.until(reached, f"{least} evaluations")

    def descendants(self):
        return psutil.Process(self.pid).children(recursive=True)

    def ends_with(self, status):
        self.process.wait(PATIENCE)
        for reader in self._readers:
            reader.join(2)  # A daemon that it started may hold the pipes.
        assert self.process.returncode == status, self.stdout + self.stderr
        assert "Traceback" not in self.stderr
        return self

    def end(self):
        end_session(self.pid)
        self.process.wait()


WATCHED = ("--metrics-port", 0, "--log-format", "json")


def plans_in(folder):
    """The folder's front, each plan checked against the problem and against its line in front.json."""
    folder = Path(folder)
    problem = decoder.read(folder / "problem.json")
    plans = []
    for entry in json.loads((folder / "front.json").read_text())["plans"]:
        plan = decoder.check(problem, decoder.Plan.read(folder / entry["file"]))
        assert (plan.duration, plan.cost, plan.steps) == (entry["duration"], entry["cost"], entry["steps"])
        assert not plans or (plan.duration > plans[-1].duration and plan.cost < plans[-1].cost - 0.009)
        plans.append(plan)
    return plans


def run_of(folder):
    return json.loads((Path(folder) / "front.json").read_text())["run"]
