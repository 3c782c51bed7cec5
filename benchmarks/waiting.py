"""How long a user waits: for the first compile, for the first plans, and for a short search on each back end.

python -m benchmarks.waiting example:bridge
python -m benchmarks.waiting example:valley --limit 12 --limit 13 --limit 30 --limit 180
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

import click

_SECONDS = 10
_SEEDS = (1, 2, 3)


class Wait(NamedTuple):
    """Seconds from the command's start."""

    searching: float
    first_plans: float
    end: float
    evaluations: int
    front: bytes


def solve(problem: str, *options: object, cache: str | None = None) -> Wait:
    environment = os.environ | ({"ISLANDS_CACHE_DIR": cache} if cache else {})
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "cli", "solve", problem, "--out", folder, "--log-format", "json"]
        began, firsts = time.monotonic(), dict[str, float]()
        with subprocess.Popen(
            [*command, *map(str, options)], env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
        ) as run:
            for line in run.stderr or ():
                firsts.setdefault(json.loads(line)["event"], time.monotonic() - began)
        end = time.monotonic() - began
        if run.returncode:
            raise click.ClickException(f"The run ended with status {run.returncode}.")
        evaluations = json.loads(Path(folder, "front.json").read_bytes())["run"]["evaluations"]
        front = Path(folder, "front.csv").read_bytes()
    return Wait(firsts["searching"], firsts.get("progress", firsts["finished"]), end, evaluations, front)


def compare_limits(problem: str, limits: tuple[float, ...]) -> None:
    """Prints how many plans the default back end tries within each time limit, beside threads."""
    click.echo("| time limit | default back end | threads | share |\n|---|---|---|---|")
    for limit in limits:
        default = solve(problem, "--time-limit", limit).evaluations
        threads = solve(problem, "--time-limit", limit, "--backend", "local").evaluations
        click.echo(f"| {limit:g} s | {default:,} | {threads:,} | {default / threads:.0%} |")


@click.command(help=__doc__)
@click.argument("problem", default="example:bridge")
@click.option("--limit", "limits", type=float, multiple=True, help="Instead, compare the back ends at this time limit.")
def main(problem: str, limits: tuple[float, ...]) -> None:
    if limits:
        compare_limits(problem, limits)
        return
    with tempfile.TemporaryDirectory() as cache:
        cold = solve(problem, "--evaluations", 1000, cache=cache)
        click.echo(f"With an empty cache, the search begins after {cold.searching:.1f} s.")
        timed = solve(problem, "--time-limit", _SECONDS, cache=cache)
        click.echo(f"--time-limit {_SECONDS} takes {timed.end:.1f} s, and makes {timed.evaluations:,} evaluations.")
        waits: dict[str, list[Wait]] = {"local": [], "auto": []}
        for seed in _SEEDS:
            for backend, own in waits.items():
                options = ("--evaluations", timed.evaluations, "--seed", seed, "--backend", backend)
                own.append(solve(problem, *options, cache=cache))
    click.echo("As many evaluations, medians:\n\n| back end | search begins | first plans | end |\n|---|---|---|---|")
    for backend, own in waits.items():
        moments = zip(*((wait.searching, wait.first_plans, wait.end) for wait in own), strict=True)
        click.echo(f"| {backend} | {' | '.join(f'{median(each):.1f} s' for each in moments)} |")
    if [wait.front for wait in waits["local"]] != [wait.front for wait in waits["auto"]]:
        raise click.ClickException("The two back ends gave different fronts.")


if __name__ == "__main__":
    main()
