"""The commands that deploy/ holds, run without a container engine or a scheduler.

Only host names, ports and folders are replaced, by loopback and the test's own. `ray start` adds no worker to a
cluster that is kept on loopback, so the head does the search, and Ray only parses the workers' commands.
"""

import json
import re
import shlex
import signal
import sys

import pytest
import yaml

from tests.runtime.harness import (
    ROOT,
    TOOLS,
    WATCHED,
    cluster_environment,
    free_port,
    plans_in,
    run_of,
)

DEPLOY = ROOT / "deploy"
WATCH = {"ISLANDS_METRICS_HOST": "127.0.0.1", "ISLANDS_METRICS_PORT": "0", "ISLANDS_LOG_FORMAT": "json"}

pytestmark = pytest.mark.usefixtures("compiled_kernels")


@pytest.fixture
def environment(short_home, tmp_path):
    variables = cluster_environment(short_home)
    (tmp_path / "bin").mkdir()
    return variables | {"PATH": f"{tmp_path / 'bin'}:{variables['PATH']}", "TMPDIR": str(short_home)}


def worker_options(spawn, environment, command):
    program, action, *options = shlex.split(command)
    assert (program, action) == ("ray", "start")
    script = (
        "import json, sys, ray.scripts.scripts as s; print(json.dumps(s.start.make_context('', sys.argv[1:]).params))"
    )
    return json.loads(spawn(sys.executable, "-c", script, *options, env=environment).ends_with(0).stdout)


def test_the_image_gets_all_that_it_installs_and_warms_its_kernels(spawn, environment, tmp_path):
    dockerfile = (DEPLOY / "Dockerfile").read_text().replace("\\\n", "")
    copied = {source for line in re.findall(r"^COPY (?:--\S+ )?(.+) \S+$", dockerfile, re.M) for source in line.split()}
    assert copied == set(re.findall(r"^!(.+)", (DEPLOY / "Dockerfile.dockerignore").read_text(), re.M))
    assert all((ROOT / source).exists() for source in copied)
    as_user = re.findall(r"^RUN (.+)", dockerfile.partition("\nUSER ")[2], re.M)
    warm_up = spawn("sh", "-ec", "\n".join(as_user).replace("/data", str(tmp_path)), env=environment)
    assert "Lower bound" in warm_up.ends_with(0).stdout


def test_compose_runs_a_search_on_its_head(spawn, environment, tmp_path):
    port = str(free_port())
    text = (DEPLOY / "compose.yaml").read_text().replace("head:6379", "127.0.0.1:6379").replace("6379", port)
    text = re.sub(r"\$\{\w+:[-?]([^}]*)\}", r"\1", text).replace("/data/", f"{tmp_path}/")
    services = yaml.safe_load(text.replace("--num-cpus=0", "--num-cpus=1"))["services"]
    brief = {"ISLANDS_TIME_LIMIT": "1", "ISLANDS_ISLANDS": "2"}
    spawn(*services["head"]["command"], env=services["head"]["environment"] | environment | brief | WATCH).ends_with(0)
    assert plans_in(tmp_path / "run")
    worker = worker_options(spawn, environment, shlex.join(services["worker"]["command"]))
    assert (worker["address"], worker["block"]) == (f"127.0.0.1:{port}", True)


def test_the_rayjob_saves_when_its_pod_is_stopped(spawn, environment, tmp_path):
    _, job = yaml.safe_load_all((DEPLOY / "kubernetes/rayjob.yaml").read_text().replace("/data/", f"{tmp_path}/"))
    (container,) = job["spec"]["rayClusterSpec"]["headGroupSpec"]["template"]["spec"]["containers"]
    environment |= {variable["name"]: variable["value"] for variable in container["env"]}
    environment |= WATCH | {"ISLANDS_ISLANDS": "1", "RAY_ADDRESS": f"127.0.0.1:{(port := free_port())}"}
    (tmp_path / "bin/islands-job").symlink_to(DEPLOY / "kubernetes/job.sh")
    options = (f"--port={port}", "--include-dashboard=false", "--num-cpus=1", "--object-store-memory=100000000")
    spawn(TOOLS / "ray", "start", "--head", *options, env=environment).ends_with(0)

    run = spawn(*shlex.split(job["spec"]["entrypoint"]), env=environment)
    run.until_evaluations()
    hook = spawn(*container["lifecycle"]["preStop"]["exec"]["command"], env=environment)
    run.ends_with(143)
    hook.ends_with(0)
    assert plans_in(tmp_path / "run")
    assert run_of(tmp_path / "run")["stopped_by"] == "signal"


def test_the_slurm_script_saves_and_requeues_near_its_wall_time(spawn, environment, tmp_path):
    stand_ins = {
        "srun": 'while [ "${1#--}" != "$1" ]; do shift; done; echo "$@" >srun.log',
        "scontrol": 'echo "$@" >scontrol.log',
    }
    for name, script in stand_ins.items():
        (tmp_path / "bin" / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "bin" / name).chmod(0o755)
    slurm = {"SLURM_JOB_ID": "7", "SLURMD_NODENAME": "127.0.0.1", "SLURM_JOB_NUM_NODES": "2"}
    slurm |= {"SLURM_CPUS_PER_TASK": "1", "RAY_PORT": str(free_port())}
    options = ("--time-limit", 600, "--islands", 2, *WATCHED)
    job = spawn(DEPLOY / "slurm.sh", "example:bridge", "run", *options, env=environment | slurm)
    job.until_evaluations()
    job.process.send_signal(signal.SIGUSR1)
    job.ends_with(143)
    assert (tmp_path / "scontrol.log").read_text() == "requeue 7\n"
    worker = worker_options(spawn, environment, (tmp_path / "srun.log").read_text())
    assert (worker["address"], worker["block"]) == (f"127.0.0.1:{slurm['RAY_PORT']}", True)
    assert plans_in(tmp_path / "run")
