"""What each operator earns on problem files, at equal evaluations: `python -m benchmarks.operators FILE...`.

Each is switched off in turn. The figures are ratios to the front that the same seed gives with all of them.
"""

from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean

import click

import decoder
from benchmarks.comparison import Point, standing
from benchmarks.in_process import search
from islands.search.kernels import compile_kernels
from islands.search.parameters import Parameters

_OPTIONAL = ("crashing", "easing", "levelling", "redispatching", "resequencing", "slices")
_ISLANDS = 2


def trial(file: Path, evaluations: int, seed: int, off: tuple[str, ...]) -> tuple[list[Point], set[str]]:
    """The front, and the operators that had work."""
    archipelago = search(decoder.read(file), evaluations, seed, _ISLANDS, Parameters(off=off)).archipelago
    front = [(elite.duration, elite.cost) for elite in archipelago.front]
    return front, {stats.name for stats in archipelago.operator_stats() if stats.evaluations}


@click.command(help=__doc__)
@click.argument("files", type=click.Path(exists=True, dir_okay=False, path_type=Path), nargs=-1, required=True)
@click.option("--evaluations", default=30_000, show_default=True)
@click.option("--seeds", default=3, show_default=True)
def main(files: tuple[Path, ...], evaluations: int, seeds: int) -> None:
    compile_kernels()
    click.echo("| file | switched off | fastest | cost |\n|---|---|---|---|")
    with ProcessPoolExecutor() as pool:

        def trials(file: Path, *off: str) -> list[tuple[list[Point], set[str]]]:
            runs = [pool.submit(trial, file, evaluations, seed, off) for seed in range(1, seeds + 1)]
            return [run.result() for run in runs]

        for file in files:
            with_all = trials(file)
            used = set().union(*(names for _, names in with_all))
            for name in sorted(used.intersection(_OPTIONAL)):
                pairs = zip(trials(file, name), with_all, strict=True)
                standings = [standing(front, reference) for (front, _), (reference, _) in pairs]
                fastest = mean(own.fastest for own in standings)
                cost = mean(own.cost for own in standings)
                click.echo(f"| {file.name} | {name} | {fastest:.3f} | {cost:.3f} |")


if __name__ == "__main__":
    main()
