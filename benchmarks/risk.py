"""How long `islands risk` takes over the plans of a synthetic portfolio."""

import tempfile
import time
from itertools import cycle, islice

import click

import islands
from benchmarks.portfolios import dated, portfolio
from decoder.formats import from_data
from islands.results.assessing import Assumptions, assess
from islands.results.saved import SavedRun


def seconds_to_assess(folder: str, plans: int, seed: int) -> float:
    """With the reading and checking of each plan. A front with too few plans is gone through again."""
    began = time.process_time()
    saved = SavedRun(folder)
    saved.front = list(islice(cycle(saved.front), plans))
    assess(saved, Assumptions(seed=seed, low=0.9, high=1.3))
    return time.process_time() - began


@click.command()
@click.option("--tasks", type=click.IntRange(1), default=600, show_default=True)
@click.option("--plans", type=click.IntRange(1), default=20, show_default=True)
def main(tasks: int, plans: int) -> None:
    """Print the CPU seconds of 1,000 replays of each plan, for three seeds, as a Markdown table."""
    click.echo("| calendars | seed 1 | seed 2 | seed 3 |\n|---|---|---|---|")
    for calendars, data in (("none", portfolio(tasks)), ("five", dated(portfolio(tasks)))):
        with tempfile.TemporaryDirectory() as folder:
            settings = islands.Settings(backend="local", evaluations=5000, report=False)
            islands.solve(from_data(data, "synthetic portfolio"), folder, settings)
            seconds_to_assess(folder, 1, 1)  # Compiling is paid once a machine.
            times = [seconds_to_assess(folder, plans, seed) for seed in (1, 2, 3)]
        click.echo(f"| {calendars} | {' | '.join(f'{seconds:.1f}' for seconds in times)} |")


if __name__ == "__main__":
    main()
