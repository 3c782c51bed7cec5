import ipaddress
import os
import re
import signal
import socket
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import islands
from tests.runtime.harness import (
    WATCHED,
    actors_under,
    cluster_environment,
    is_alive,
    plans_in,
    run_of,
    user_environment,
    wait_until,
)

LONG = ("solve", "example:bridge", "--out", "run", "--time-limit", 600, "--no-report", *WATCHED)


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
        run.until_evaluations()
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


def test_a_killed_actor_and_a_hung_one_leave_the_front_unchanged(command, unbroken, tmp_path):
    run = command(*unbroken.solve, "--epoch-timeout", 10, *WATCHED)
    run.until_evaluations()
    processes = run.descendants()
    killed, hung, _ = actors_under(run.pid)
    killed.kill()
    hung.suspend()
    run.ends_with(0)
    causes = [event["cause"] for event in run.events("island_restarted")]
    assert any("killed" in cause or "died" in cause for cause in causes)
    assert any("--epoch-timeout" in cause for cause in causes)
    assert plans_in(tmp_path / "run") == unbroken.plans
    assert not any(map(is_alive, processes))


def test_an_island_that_keeps_failing_ends_the_run_with_the_front_so_far(command, tmp_path):
    run = command(*LONG, "--islands", 1)
    run.until_evaluations()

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
    run.until_evaluations()
    processes = run.descendants()
    if lose_ray:
        driver_of(run).kill()
        assert "connection to Ray was lost" in run.ends_with(1).stderr
    else:
        os.killpg(run.pid, signal.SIGINT)
        run.ends_with(130)
    assert plans_in(tmp_path / "run")
    assert not any(map(is_alive, processes))


def test_the_caller_is_left_as_it_was_and_gets_the_local_front(compiled_kernels):
    search = {"evaluations": 20000, "islands": 2}
    local = islands.solve("example:bridge", settings=islands.Settings(backend="local", **search))
    environment, children = dict(os.environ), psutil.Process().children()
    assert islands.solve("example:bridge", settings=islands.Settings(**search)).plans == local.plans
    assert dict(os.environ) == environment
    assert psutil.Process().children() == children
