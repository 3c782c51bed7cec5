"""A bare P6 or MS Project file with `--sooner`: `python -m benchmarks.sooner FILE 14 28 56`.

For each of so many days sooner, it gives the price of our changes, and that of HiGHS with the faster modes alone.
Both are above the file's own plan, and include what is assumed.
"""

import math
import tempfile
import time
import warnings
from pathlib import Path

import click

import decoder
import islands
from benchmarks.peers.faster_modes import cheapest_modes
from islands.results.saved import SavedRun
from islands.results.sooner_words import days_sooner
from islands.results.study import Study


def our_row(file: Path, days: tuple[int, ...], seconds: float, seed: int, folder: Path) -> list[str]:
    began = time.monotonic()
    islands.solve(file, folder, islands.Settings(time_limit=seconds, seed=seed), overwrite=True, sooner=True)
    took = time.monotonic() - began
    saved = SavedRun(str(folder))
    assert saved.site.earlier
    cells = []
    for wanted in days:
        in_time = [entry for entry in saved.front if days_sooner(saved, entry) >= wanted]
        if not in_time:
            cells.append("none")
            continue
        changes = saved.change_lists.of(Study(saved.site, saved.plan(in_time[-1])).network)
        cells.append(f"{in_time[-1].cost - (saved.site.earlier.cost or 0):,.0f} ({len(changes)} changes)")
    return [f"ours, seed {seed}", *cells, f"{days_sooner(saved, saved.front[0]):g}", f"{took:.0f} s"]


def peer_row(file: Path, days: tuple[int, ...], seconds: float) -> list[str]:
    problem = decoder.read(file, sooner=True)
    costs = (cheapest_modes(problem, wanted, seconds) for wanted in days)
    return ["HiGHS, modes alone", *("none" if cost == math.inf else f"{cost:,.0f}" for cost in costs), "", ""]


def seconds_to_find(file: Path) -> float:
    """What `--sooner` adds to reading the file. The first reading only loads the kernels."""
    times = []
    for sooner in (False, False, True):
        began = time.process_time()
        decoder.read(file, sooner=sooner)
        times.append(time.process_time() - began)
    return times[2] - times[1]


@click.command(help=__doc__)
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.argument("days", type=int, nargs=-1, required=True)
@click.option("--seconds", default=30.0, show_default=True)
@click.option("--seeds", default=3, show_default=True)
@click.option("--peer/--no-peer", default=True)
def main(file: Path, days: tuple[int, ...], seconds: float, seeds: int, peer: bool) -> None:
    warnings.simplefilter("ignore")
    click.echo(f"Finding the measures: {seconds_to_find(file):.2f} s")
    headings = ["search", *(f"{wanted} days sooner" for wanted in days), "soonest, days", "in all"]
    click.echo(f"| {' | '.join(headings)} |\n{'|---' * len(headings)}|")
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(1, seeds + 1):
            click.echo(f"| {' | '.join(our_row(file, days, seconds, seed, Path(folder)))} |")
    if peer:
        click.echo(f"| {' | '.join(peer_row(file, days, seconds))} |")


if __name__ == "__main__":
    main()
