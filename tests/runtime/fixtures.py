"""Fixtures that the runtime's tests and the deployment's share."""

import shutil
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace

import pytest

import islands
from benchmarks.hosts import network_of
from tests.runtime.harness import TOOLS, Command, cluster_environment, tool, unavailable, user_environment


@pytest.fixture
def spawn(tmp_path):
    """Starts a process in the test's folder, and ends it with the test."""
    started = []

    def start(*arguments, env=None):
        started.append(Command(arguments, tmp_path, env or user_environment()))
        return started[-1]

    yield start
    for command in reversed(started):
        command.end()


@pytest.fixture
def command(spawn, compiled_kernels):
    return lambda *arguments, env=None: spawn(TOOLS / "islands", *arguments, env=env)


@pytest.fixture
def short_home():
    """A folder whose path leaves room for Ray's sockets."""
    home = Path(tempfile.mkdtemp(prefix="ray-", dir="/tmp"))
    yield home
    shutil.rmtree(home, ignore_errors=True)


@pytest.fixture(scope="session")
def unbroken(compiled_kernels):
    """A search of over ten CPU seconds, whatever the machine: its options, and the plans that it must end with."""
    search = {"islands": 3, "seed": 5, "backend": "local"}
    began = time.process_time()
    trial = islands.solve("example:portfolio-120", settings=islands.Settings(time_limit=1.5, **search))
    budget = int(15 * trial.evaluations / (time.process_time() - began))
    result = islands.solve("example:portfolio-120", settings=islands.Settings(evaluations=budget, **search))
    options = ("example:portfolio-120", "--out", "run", "--no-report", "--islands", 3, "--seed", 5)
    return SimpleNamespace(
        solve=("solve", *options, "--evaluations", budget),
        budget=budget,
        plans=result.plans,
        evaluations=result.evaluations,
    )


@pytest.fixture
def hosts():
    tool("ip")
    with ExitStack() as held:
        try:
            network = held.enter_context(network_of(["head", "early", "late"]))
        except OSError as error:
            unavailable(str(error))
        yield network


@pytest.fixture
def host_environment(hosts, short_home):
    """Ray's own defaults, and no need to keep it on loopback."""
    variables = cluster_environment(short_home) | {"ISLANDS_LOG_FORMAT": "json"}
    del variables["RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"]
    return variables
