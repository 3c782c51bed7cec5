"""Real `islands` processes, Ray clusters on loopback, and checks of a result folder."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import threading
import time
import urllib.request
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import psutil
import pytest

import decoder
from islands.archipelago.rounds import Archipelago
from islands.backends.local import LocalBackend
from islands.backends.ray.environment import embedded_environment
from islands.backends.ray.processes import end_session
from islands.storage.folder import ResultFolder

ROOT = Path(__file__).resolve().parents[2]
TOOLS = Path(sys.executable).parent
PATIENCE = 240
ENDLESS = 10**10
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


def unavailable(reason):
    """CI installs all that the tests need, so there a lack is a failure."""
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


def tool(name):
    return shutil.which(name, path=user_environment()["PATH"]) or unavailable(f"{name} is not installed")


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def actors_under(pid):
    """Those that descend from a process or, as `ray start` leaves its own behind, are in the session that it leads."""
    found = []
    for process in psutil.process_iter(["cmdline"]):
        with suppress(psutil.NoSuchProcess, ProcessLookupError):
            is_actor = "".join((process.info["cmdline"] or [])[:1]).startswith("ray::Island")
            if is_actor and (os.getsid(process.pid) == pid or pid in [parent.pid for parent in process.parents()]):
                found.append(process)
    return found


def documented_metrics(of_service):
    """The names in the manual's tables: those of the service itself, or those of a run."""
    rows = re.findall(r"^\| (`islands_[^|]+)", (ROOT / "docs/monitoring.md").read_text(), re.MULTILINE)
    names = re.findall(r"islands_\w+", " ".join(rows))
    return {name for name in names if name.startswith("islands_service_") == of_service}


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

    def until_on_ray(self, count):
        """Until the islands have left their threads, and have run an epoch as actors."""
        self.until(lambda: self.events("searching"), "the search")
        self.until(lambda: len(self.descendants()) > 1, "Ray's driver to have read its orders")
        with self.paused():
            self.until(lambda: len(actors_under(self.pid)) == count, "the actors")
        self.until(lambda: self.events("on_ray"), "the islands to move")
        epochs = self.status()["epochs"]
        self.until(lambda: self.status()["epochs"] >= epochs + 2 * count, "epochs on Ray")

    @contextmanager
    def paused(self):
        """With the coordinator stopped the islands get no orders, which leaves the cores to whatever is starting."""
        coordinator = psutil.Process(self.pid)
        coordinator.suspend()
        try:
            yield
        finally:
            coordinator.resume()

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


def assert_goes_on_as_if_unbroken(folder, islands):
    """A run that was stopped short of ENDLESS evaluations, one round further, against one undisturbed on threads."""
    problem = decoder.read(folder / "problem.json")
    stopped = Archipelago.restore(problem, ResultFolder(str(folder)).checkpoints.load().search, same_build=True)
    unbroken = Archipelago(problem, method="best", seed=1, islands=islands, cores=1, held_steps={})
    rounds = stopped.rounds + 1
    for search in (stopped, unbroken):
        with closing(LocalBackend()) as backend:
            backend.start(search.briefing(), islands)
            while search.rounds < rounds:
                for island, payload in search.ready(ENDLESS):
                    backend.submit(island, payload, None)
                search.accept(backend.receive(PATIENCE).payload)
    assert stopped.front == unbroken.front
    assert stopped.island_stats() == unbroken.island_stats()


def run_of(folder):
    return json.loads((Path(folder) / "front.json").read_text())["run"]
