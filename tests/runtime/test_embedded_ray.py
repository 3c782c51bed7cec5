import ipaddress
import os
import re
import signal
import socket
import threading
from contextlib import closing, suppress
from pathlib import Path
from unittest.mock import Mock

import msgpack
import psutil
import pytest

import islands
from islands.backends.ray.embedded import EmbeddedBackend
from islands.backends.ray.timing import seconds_on_threads
from islands.errors import RunError
from islands.events import LOGGER, event_of
from islands.storage.folder import ResultFolder
from tests.runtime.harness import (
    ENDLESS,
    PATIENCE,
    WATCHED,
    actors_under,
    assert_goes_on_as_if_unbroken,
    cluster_environment,
    is_alive,
    plans_in,
    run_of,
    user_environment,
    wait_until,
)

# With this limit Ray starts at once, even on one core.
LONG = ("solve", "example:bridge", "--out", "run", "--time-limit", 1200, "--no-report", *WATCHED)


def is_loopback(address):
    ip = ipaddress.ip_address(address.ip)
    return (getattr(ip, "ipv4_mapped", None) or ip).is_loopback


def addresses_of(processes):
    found = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            found += [end for link in process.net_connections() for end in (link.laddr, link.raddr) if end]
    return found


def driver_of(run):
    (driver,) = psutil.Process(run.pid).children()
    return driver


def test_it_stays_on_loopback_behind_a_token_and_goes_with_a_killed_coordinator(command, short_home):
    # Any web request would come to this proxy of ours, and get no further.
    with socket.create_server(("127.0.0.1", 0)) as proxy:
        url = f"http://127.0.0.1:{proxy.getsockname()[1]}"
        proxies = {"http_proxy": url, "https_proxy": url, "no_proxy": "127.0.0.1,localhost"}
        run = command(*LONG, "--islands", 7, env=user_environment() | proxies | {"RAY_AUTH_MODE": "disabled"})
        run.until_on_ray(7)
        proxy.setblocking(False)
        with pytest.raises(BlockingIOError):
            proxy.accept()
    processes, scratch = run.descendants(), Path(driver_of(run).cwd())
    assert len(actors_under(run.pid)) == 7
    addresses = addresses_of([psutil.Process(run.pid), *processes])
    assert len(addresses) > 7
    assert [address for address in addresses if not is_loopback(address)] == []

    (raylet,) = (process for process in processes if is_alive(process) and process.name() == "raylet")
    address = re.search(r"--gcs-address=(\S+)", " ".join(raylet.cmdline()))[1]
    assert address.startswith("127.0.0.1:")

    stranger = command("solve", "example:bridge", "--address", address, env=cluster_environment(short_home))
    assert "did not accept the token" in stranger.ends_with(1).stderr

    run.process.kill()
    wait_until(lambda: not any(map(is_alive, processes)) and not scratch.exists(), "Ray to go", seconds=30)


def test_moving_to_ray_a_killed_actor_and_a_hung_one_leave_the_front_unchanged(command, tmp_path):
    options = ("--islands", 2, "--evaluations", ENDLESS, "--epoch-timeout", 8)
    run = command("solve", "example:portfolio-120", *LONG[2:], *options)
    run.until_on_ray(2)
    processes = run.descendants()
    killed, hung = actors_under(run.pid)
    killed.kill()
    hung.suspend()
    run.until(lambda: any("--epoch-timeout" in event["cause"] for event in run.events("island_restarted")), "a hang")
    epochs = run.status()["epochs"]
    run.until(lambda: run.status()["epochs"] > epochs + 2, "the search to go on")
    run.process.terminate()
    run.ends_with(143)
    assert any("killed" in event["cause"] or "died" in event["cause"] for event in run.events("island_restarted"))
    assert not any(map(is_alive, processes))
    assert_goes_on_as_if_unbroken(tmp_path / "run", islands=2)


def failing_starts(folder, count):
    """An environment in which Ray's driver fails its first starts, as Ray does when its raylet is slow."""
    script = f"""
import sys
if "driver import main" in " ".join(sys.orig_argv):
    with open({str(folder / "starts")!r}, "ab") as starts:
        starts.write(b".")
        if starts.tell() <= {count}:
            import ray
            def init(**_):
                raise Exception("The current node timed out during startup.")
            ray.init = init
"""
    (folder / "sitecustomize.py").write_text(script)
    environment = user_environment()
    return environment | {"PYTHONPATH": os.pathsep.join([str(folder), environment.get("PYTHONPATH", "")])}


def test_a_failed_start_of_ray_is_tried_again(command, tmp_path):
    run = command(*LONG, "--islands", 1, env=failing_starts(tmp_path, 1))
    assert "timed out" in run.until(lambda: run.events("ray_retried"), "a second start")[0]["message"]
    run.until_on_ray(1)


def test_where_ray_never_starts_the_islands_stay_on_threads(command, tmp_path):
    run = command(*LONG, "--islands", 1, env=failing_starts(tmp_path, 99))
    assert "timed out" in run.until(lambda: run.events("no_ray"), "Ray to be given up")[0]["message"]
    assert not run.descendants()
    run.until_evaluations(run.status()["evaluations"] + 1)


def test_asked_for_ray_even_a_short_run_has_only_actors_and_the_same_front(compiled_kernels, monkeypatch, tmp_path):
    search = {"evaluations": 3000, "islands": 2, "report": False}
    on_threads = islands.solve("example:bridge", None, islands.Settings(backend="local", **search))
    monkeypatch.setattr("islands.backends.local.Worker", Mock(side_effect=AssertionError("An epoch on a thread.")))
    children = psutil.Process().children()
    on_actors = islands.solve("example:bridge", tmp_path, islands.Settings(backend="ray", **search))
    assert on_actors.plans == on_threads.plans

    resumed = islands.resume(tmp_path, time_limit=on_actors.search_seconds + 1)
    assert resumed.evaluations > on_actors.evaluations, "Ray's start takes none of that second"
    assert psutil.Process().children() == children


def test_asked_for_ray_that_never_starts_the_run_says_so_and_searches_on_threads(command, tmp_path):
    short = ("solve", "example:bridge", "--out", "run", "--evaluations", 500, "--no-report")
    ended = command(*short, "--backend", "ray", env=failing_starts(tmp_path, 99)).ends_with(0)
    assert "The islands stay on threads" in ended.stderr
    assert (tmp_path / "starts").read_text() == "..."
    assert plans_in(tmp_path / "run")


def test_a_checkpoint_keeps_the_default_under_the_name_that_earlier_versions_gave_it(compiled_kernels, tmp_path):
    islands.solve("example:bridge", tmp_path, islands.Settings(evaluations=500, report=False))
    body = msgpack.unpackb((tmp_path / "checkpoint.msgpack").read_bytes())["body"]
    assert msgpack.unpackb(body, strict_map_key=False)["settings"]["backend"] == "ray"
    assert ResultFolder(str(tmp_path)).checkpoints.load().settings["backend"] == "auto"


def test_an_island_that_keeps_failing_ends_the_run_with_the_front_so_far(command, tmp_path):
    run = command(*LONG, "--islands", 1)
    run.until_on_ray(1)

    def kill_actors_until_it_gives_up():
        with suppress(psutil.NoSuchProcess):
            for actor in actors_under(run.pid):
                actor.kill()
        return run.process.poll() is not None

    wait_until(kill_actors_until_it_gives_up, "the run to give up")
    assert "Island 0 failed 5 times in a row" in run.ends_with(1).stderr
    assert plans_in(tmp_path / "run")
    assert run_of(tmp_path / "run")["stopped_by"] == "error"


@pytest.mark.parametrize("lose_ray", [False, True], ids=["ctrl-c", "driver killed"])
def test_an_early_end_saves_the_front_and_leaves_no_process(command, tmp_path, lose_ray):
    run = command(*LONG, "--islands", 2)
    run.until_on_ray(2)
    processes = run.descendants()
    if lose_ray:
        driver_of(run).kill()
        assert "connection to Ray was lost" in run.ends_with(1).stderr
    else:
        os.killpg(run.pid, signal.SIGINT)
        run.ends_with(130)
    assert plans_in(tmp_path / "run")
    assert not any(map(is_alive, processes))


@pytest.mark.parametrize(("seconds_left", "starts"), [(None, False), (13, False), (300, False), (500, True)])
def test_only_a_search_with_much_time_left_starts_ray_at_once(monkeypatch, seconds_left, starts):
    started = threading.Event()

    def start_ray(settings):
        started.set()
        raise RunError("This Ray is a mock.")

    monkeypatch.setattr("islands.backends.ray.embedded.Session", start_ray)
    monkeypatch.setattr("islands.backends.ray.embedded.LocalBackend", Mock())
    monkeypatch.setattr("islands.backends.ray.embedded.usable_cores", lambda: 2)
    with closing(EmbeddedBackend(islands.Settings(time_limit=3600))) as backend:  # It may have been resumed.
        backend.start(b"", 7)
        backend.submit(0, b"", seconds_left)
        assert started.wait(PATIENCE if starts else 0.3) == starts


def test_the_wait_for_ray_grows_with_the_islands_and_shrinks_with_the_cores():
    # Seven actors and Ray take 7 * 1.6 + 4 = 15.2 CPU seconds, which is 5% of 152 s on two cores.
    assert seconds_on_threads(islands=7, cores=2) == pytest.approx(152)
    assert seconds_on_threads(islands=16, cores=16) == pytest.approx(37)


def test_a_search_that_lasts_moves_to_ray_and_leaves_the_caller_as_it_was(compiled_kernels, monkeypatch, caplog):
    def stop_once_on_ray(record):
        if event_of(record) == "on_ray":
            os.kill(os.getpid(), signal.SIGINT)
        return True

    monkeypatch.setattr("islands.backends.ray.embedded.seconds_on_threads", lambda islands, cores: 0.2)
    monkeypatch.setattr(LOGGER, "filters", [stop_once_on_ray])
    environment, children = dict(os.environ), psutil.Process().children()
    with caplog.at_level("INFO", LOGGER.name), pytest.raises(KeyboardInterrupt):
        islands.solve("example:bridge", settings=islands.Settings(evaluations=10**8, islands=1))
    assert dict(os.environ) == environment
    assert psutil.Process().children() == children
