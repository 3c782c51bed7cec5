"""What a run costs the head of a Ray cluster, how busy 256 islands would keep it, and how long a lost host stalls it.

The head and two workers are network namespaces of this machine, with no route out. A case is an example's name, or
the number of tasks of a synthetic portfolio.

python -m benchmarks.coordination --evaluations 400000 720
python -m benchmarks.coordination --seconds 60 portfolio-5000
python -m benchmarks.coordination --seconds 45 --cut-after 15 720
"""

import itertools
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import click

from benchmarks.hosts import Hosts, network_of
from islands.archipelago.effort import stretch
from islands.backends.ray.environment import embedded_environment
from islands.backends.ray.processes import end_session

_GIGABIT_BYTES = 125e6
_SAVING_SHARE = 0.05  # of the coordinator's time, at most, however many islands there are
_MANY = 256
WORKERS = ("first", "second")
_COLUMNS = (
    *("case", "search s", "epochs", "MB through the head", "epoch CPU s", "coordinator ms", "driver ms", "link ms"),
    *(f"load with {_MANY} islands", "longest round s"),
)

Reading = dict[str, float]


@contextmanager
def ray_cluster(hosts: Hosts) -> Iterator[dict[str, str]]:
    """With Ray's default health checks. Gives the environment in which to join it."""
    with ExitStack() as held:
        home = held.enter_context(tempfile.TemporaryDirectory(dir="/tmp"))
        environment = embedded_environment(Path(home)) | {"RAY_TMPDIR": home}
        del environment["RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"], environment["RAY_health_check_failure_threshold"]
        log = held.enter_context(Path(home, "start.log").open("w"))
        head = ("--head", "--num-cpus=0", "--include-dashboard=false")
        roles = {"head": head} | dict.fromkeys(WORKERS, ("--address=head:6379", "--num-cpus=1"))
        for host, options in roles.items():
            ray = (str(Path(sys.executable).with_name("ray")), "start", "--object-store-memory=200000000", *options)
            node = subprocess.Popen(
                [*hosts.on(host), *ray], env=environment, stdout=log, stderr=log, start_new_session=True
            )
            held.callback(end_session, node.pid)
            if node.wait():
                raise click.ClickException(f"Ray did not start on the host {host}:\n{Path(log.name).read_text()}")
        yield environment


def measure(case: str, settings: dict[str, Any], cut_after: float | None) -> list[str]:
    readings: list[Reading] = []
    with network_of(["head", *WORKERS]) as hosts, ray_cluster(hosts) as environment:
        before = hosts.bytes_through("head")
        command = [*hosts.on("head"), sys.executable, "-m", "benchmarks.coordination_run", case, json.dumps(settings)]
        with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE) as run:
            for line in run.stdout or ():
                readings.append(json.loads(line))
                if cut_after is not None and readings[-1]["seconds"] >= cut_after:
                    hosts.cut_off(WORKERS[-1])
                    cut_after = None
        if run.returncode:
            raise click.ClickException(f"The run of {case} failed.")
        return [case, *_figures(readings, hosts.bytes_through("head") - before, settings["islands"])]


def _figures(readings: list[Reading], traffic: int, islands: int) -> list[str]:
    first, last = readings[0], readings[-1]
    epochs = last["epochs"]
    coordinator, driver = ((last[part] - first[part]) / epochs for part in ("coordinator", "driver"))
    link, epoch = traffic / epochs / _GIGABIT_BYTES, last["in_epochs"] / epochs
    rate = _MANY / (epoch * stretch(_MANY) / stretch(islands))  # epochs a second, with a core for each island
    load = max(rate * coordinator + _SAVING_SHARE, rate * driver, rate * link)
    ends = [next(same)["seconds"] for _, same in itertools.groupby(readings, lambda reading: reading["epochs"])]
    longest = max(later - earlier for earlier, later in itertools.pairwise([*ends, last["seconds"]]))
    return [
        *(f"{last['seconds']:.0f}", f"{epochs:,}", f"{traffic / 1e6:.1f}", f"{epoch:.2f}"),
        *(f"{1000 * cost:.1f}" for cost in (coordinator, driver, link)),
        *(f"{load:.0%}", f"{longest:.1f}"),
    ]


@click.command(help=__doc__)
@click.argument("cases", nargs=-1, required=True)
@click.option("--seconds", default=600.0, help="The time limit.")
@click.option("--evaluations", type=int, help="The limit on evaluations.")
@click.option("--islands", default=7)
@click.option("--seed", default=1)
@click.option("--cut-after", type=float, help="Cut a worker off after so many seconds of search.")
def main(cases: tuple[str, ...], seconds: float, cut_after: float | None, **settings: Any) -> None:
    click.echo(f"| {' | '.join(_COLUMNS)} |\n|{'---|' * len(_COLUMNS)}")
    for case in cases:
        click.echo(f"| {' | '.join(measure(case, settings | {'time_limit': seconds}, cut_after))} |")


if __name__ == "__main__":
    main()
