"""Evaluations a CPU second, against another checkout of this project: `python -m benchmarks.against_release FOLDER`.

Both search at once on one core, so that whatever slows the machine slows them alike. Linux only.
"""

import os
import subprocess
import sys
from pathlib import Path
from statistics import mean

import click

EVALUATIONS = {"bridge": 1_500_000, "portfolio-120": 300_000, "portfolio-600": 50_000, "portfolio-5000": 8000}
_SEARCH = """
import os, sys, time, islands
core, case, evaluations, seed = sys.argv[1:]
os.sched_setaffinity(0, [int(core)])
def solve(case, evaluations):
    settings = islands.Settings(evaluations=evaluations, seed=int(seed), backend="local", report=False)
    return islands.solve(f"example:{case}", settings=settings)
solve("portfolio-120", 5000)
print(flush=True)
input()
began = time.process_time()
print(solve(case, int(evaluations)).evaluations / (time.process_time() - began))
"""


def rates(checkouts: list[Path], case: str, seed: int) -> list[float]:
    command = [sys.executable, "-c", _SEARCH, *map(str, (max(os.sched_getaffinity(0)), case, EVALUATIONS[case], seed))]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    searches = [subprocess.Popen(command, cwd=checkout, bufsize=0, **pipes) for checkout in checkouts]  # type: ignore[call-overload]
    for search in searches:
        search.stdout.readline()  # It has loaded its kernels.
    for search in searches:
        search.stdin.write(b"\n")
    return [float(search.communicate()[0]) for search in searches]


@click.command(help=__doc__)
@click.argument("release", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--case", "cases", type=click.Choice(list(EVALUATIONS)), multiple=True)
@click.option("--seeds", default=3, show_default=True)
def main(release: Path, cases: tuple[str, ...], seeds: int) -> None:
    click.echo("| case | this checkout | the other | ratio |\n|---|---|---|---|")
    for case in cases or EVALUATIONS:
        runs = [rates([Path(__file__).parents[1], release], case, seed) for seed in range(1, seeds + 1)]
        ours, theirs = (mean(column) for column in zip(*runs, strict=True))
        click.echo(f"| {case} | {ours:,.0f} | {theirs:,.0f} | {ours / theirs:.2f} |")


if __name__ == "__main__":
    main()
