import subprocess
from pathlib import Path

import pytest

import decoder
from tests.report.conftest import chromium  # noqa: F401
from tests.runtime.fixtures import host_environment, hosts, short_home, spawn, unbroken  # noqa: F401
from tests.runtime.harness import ROOT, unavailable
from tests.service.harness import QUICK, Service
from tests.service.planner import DESK, Planner


@pytest.fixture(scope="session")
def service(compiled_kernels, tmp_path_factory):
    """One that the tests share. Each leaves no job running."""
    running = Service(tmp_path_factory.mktemp("service"), "--upload-limit", 2, "--allow-host", "plans.example")
    yield running
    running.close()
    assert "Traceback" not in running.command.stderr


@pytest.fixture(scope="session")
def bridge(service):
    """The id of a job that is done, and is not to be changed."""
    return service.ended(service.submit(**QUICK))["id"]


@pytest.fixture
def start(compiled_kernels, tmp_path):
    """Starts a service of the test's own."""
    started = []

    def start_one(*options, **details):
        started.append(Service(tmp_path, *options, **details))
        return started[-1]

    yield start_one
    for one in started:
        one.close()


@pytest.fixture
def small_disk(spawn, tmp_path):  # noqa: F811
    """What to put before a service to give it that disk, and a file there with which to fill it."""
    (tmp_path / "data").mkdir()
    mount = "mount -t tmpfs -o size=24m tmpfs data && echo mounted && exec sleep 1000"
    private = ("unshare", "--user", "--map-root-user", "--mount")
    if subprocess.run([*private, "true"], capture_output=True).returncode:
        unavailable("no mount namespace can be made")
    disk = spawn(*private, "sh", "-c", mount)
    disk.until(lambda: disk.stdout, "a small disk")
    on_that_disk = ("nsenter", f"--target={disk.pid}", "--user", "--preserve-credentials", "--mount", "--wd=.")
    return on_that_disk, Path(f"/proc/{disk.pid}/root{tmp_path}/data/filler")


@pytest.fixture(scope="session")
def site_xer(compiled_kernels, tmp_path_factory):
    """A synthetic P6 file."""
    path = tmp_path_factory.mktemp("p6") / "site.xer"
    with pytest.warns(UserWarning):
        decoder.write(decoder.read("example:valley"), path)
    return path


@pytest.fixture(scope="session")
def valley(service):
    """The id of a dated job that is done."""
    return service.ended(service.submit(("valley.toml", (ROOT / "examples/valley.toml").read_bytes()), **QUICK))["id"]


@pytest.fixture
def visit(chromium):  # noqa: F811
    """Opens a tab. All of a test's tabs are in one browser."""
    context = chromium.new_context(viewport=DESK)
    planners = []
    yield lambda url: planners.append(Planner(context, url)) or planners[-1]
    context.close()
    assert [error for planner in planners for error in planner.errors] == []


@pytest.fixture
def planner(service, visit):
    """Signed in, at the first page."""
    signed_in = visit(service.url)
    signed_in.sign_in()
    return signed_in
