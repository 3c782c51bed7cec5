"""The head's, the workers' and the coordinator's commands from deploy/, each on a network host of its own.

The hosts are namespaces with no route out, so the commands run as they are written. Only the settings that a user
would give are the test's own.
"""

import json
import os
import re
import shlex
import signal
import time
from contextlib import suppress
from pathlib import Path

import pytest
import yaml

from tests.runtime.harness import (
    ENDLESS,
    ROOT,
    actors_under,
    assert_goes_on_as_if_unbroken,
    plans_in,
    tool,
)

DEPLOY = ROOT / "deploy"

pytestmark = pytest.mark.usefixtures("compiled_kernels")


def until_a_later_round(run, folder):
    def epochs():
        return json.loads((folder / "status.json").read_text())["epochs"]

    before = epochs()
    run.until(lambda: epochs() > before, "another round")


def test_compose_outlives_a_worker_that_joins_late_is_cut_off_and_comes_back(hosts, host_environment, spawn, tmp_path):
    text = re.sub(r"\$\{\w+:[-?]([^}]*)\}", r"\1", (DEPLOY / "compose.yaml").read_text())
    services, folder = yaml.safe_load(text)["services"], tmp_path / "run"
    mine = {"ISLANDS_PROBLEM": "example:portfolio-120", "ISLANDS_OUT": str(folder), "ISLANDS_ISLANDS": "2"}
    mine["ISLANDS_EVALUATIONS"] = str(ENDLESS)

    def up(service, host):
        variables = (
            {name: str(value) for name, value in services[service]["environment"].items()} | host_environment | mine
        )
        return spawn(*hosts.on(host), *services[service]["command"], env=variables)

    assert "default" not in spawn(*hosts.on("head"), "ip", "route").ends_with(0).stdout
    run, early = up("head", "head"), up("worker", "early")
    run.until(lambda: run.events("searching"), "the search")
    assert len(actors_under(early.pid)) == 2

    with run.paused():
        late = up("worker", "late")
        late.until(lambda: "Ray runtime started" in late.stdout, "the late worker")
    (first,) = run.until(lambda: actors_under(late.pid), "an island to move")
    until_a_later_round(run, folder)

    hosts.cut_off("late")
    assert "does not answer" in run.until(lambda: run.events("island_restarted"), "a restart")[0]["cause"]
    run.until(lambda: len(actors_under(early.pid)) == 2, "the island to move back")
    until_a_later_round(run, folder)
    assert not run.events("node_lost"), "the search goes on before Ray has noticed"

    hosts.reconnect("late")
    with run.paused():
        time.sleep(10)  # A node that has lost an island gets none for a while.

    def has_a_new_actor():
        nonlocal late
        if late.process.poll():  # Ray has given the node up meanwhile.
            assert services["worker"]["restart"] == "on-failure"
            late = up("worker", "late")
        return set(actors_under(late.pid)) - {first}

    run.until(has_a_new_actor, "an island to return")
    until_a_later_round(run, folder)
    run.process.terminate()
    run.ends_with(143)
    assert_goes_on_as_if_unbroken(folder, islands=2)


def test_slurm_retries_slow_nodes_then_saves_and_requeues_near_its_wall_time(hosts, host_environment, spawn, tmp_path):
    stand_ins = {
        "srun": 'echo "$@" >srun.log; '
        f'while [ "${{1#--}}" != "$1" ]; do shift; done; exec {shlex.join(hosts.on("early"))} "$@"',
        "scontrol": 'echo "$@" >scontrol.log',
        # Each node's first start fails, as on a loaded machine.
        "ray": f'echo $RAY_TMPDIR >>$HOSTNAME.log; (($(wc -l <$HOSTNAME.log) > 1)) && exec {tool("ray")} "$@"',
    }
    (tmp_path / "bin").mkdir()
    for name, script in stand_ins.items():
        (tmp_path / "bin" / name).write_text(f"#!/bin/bash\n{script}\n")
        (tmp_path / "bin" / name).chmod(0o755)
    slurm = {"SLURM_JOB_ID": "7", "SLURMD_NODENAME": "head", "SLURM_JOB_NUM_NODES": "2", "SLURM_CPUS_PER_TASK": "1"}
    variables = host_environment | slurm | {"PATH": f"{tmp_path / 'bin'}{os.pathsep}{host_environment['PATH']}"}
    options = ("example:bridge", "run", "--time-limit", 600, "--islands", 2)
    job = spawn(*hosts.on("head"), DEPLOY / "slurm.sh", *options, env=variables)

    def networks_with_actors():
        networks = set()
        for actor in actors_under(job.pid):
            # An actor ends when its island moves to the node that has just joined.
            with suppress(FileNotFoundError, ProcessLookupError):
                networks.add(Path(f"/proc/{actor.pid}/ns/net").readlink())
        return networks

    job.until(lambda: job.events("searching") and len(networks_with_actors()) == 2, "an island on each node")
    until_a_later_round(job, tmp_path / "run")
    (ray_folder,) = {line for host in ("head", "early") for line in (tmp_path / f"{host}.log").read_text().split()}
    assert list(Path(ray_folder).glob("ray/session_*"))

    job.process.send_signal(signal.SIGUSR1)
    job.ends_with(143)
    assert (tmp_path / "scontrol.log").read_text() == "requeue 7\n"
    assert "--cpus-per-task=1" in (tmp_path / "srun.log").read_text().split()
    assert plans_in(tmp_path / "run")
    assert not list(Path(ray_folder).glob("ray/session_*/sockets/*"))
    assert "\n#SBATCH --no-kill\n" in (DEPLOY / "slurm.sh").read_text().partition("\nset ")[0] + "\n"
