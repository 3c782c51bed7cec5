"""A problem's front against a known one: `python -m benchmarks.against_front FILE FRONT.csv --seconds 120`.

The known front has the columns `duration` and `cost`. The figures are ratios to it, so below 1 is ahead.
"""

from pathlib import Path

import click

import islands
from benchmarks.comparison import read_front, standing

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


@click.command(help=__doc__)
@click.argument("file", type=_FILE)
@click.argument("front", type=_FILE)
@click.option("--seconds", default=30.0, show_default=True)
@click.option("--seeds", default=3, show_default=True)
def main(file: Path, front: Path, seconds: float, seeds: int) -> None:
    known = read_front(front)
    click.echo("| seed | fastest | cost |\n|---|---|---|")
    for seed in range(1, seeds + 1):
        settings = islands.Settings(time_limit=seconds, seed=seed, backend="local", report=False)
        plans = islands.solve(file, settings=settings).plans
        fastest, cost = standing([(plan.duration, plan.cost) for plan in plans], known)
        click.echo(f"| {seed} | {fastest:.3f} | {cost:.3f} |")


if __name__ == "__main__":
    main()
