"""How long a problem takes to read and validate, in each format and at each size."""

import tempfile
import time
from pathlib import Path

import click

import decoder
from benchmarks.portfolios import portfolio
from decoder.formats import from_data

ENDINGS = {"JSON": ".json", "TOML": ".toml", "YAML": ".yaml", "xlsx": ".xlsx", "ods": ".ods", "CSV folder": ""}


def seconds_to_read(problem: decoder.Problem, path: Path, repeats: int) -> float:
    decoder.write(problem, path)
    times = []
    for _ in range(repeats):
        began = time.process_time()
        found = decoder.read(path)
        times.append(time.process_time() - began)
        if found != problem:
            raise click.ClickException(f"{path.name} does not read back as it was written")
    return min(times)


@click.command()
@click.option("--tasks", "sizes", type=int, multiple=True, default=(5_000, 50_000), show_default=True)
@click.option("--repeats", type=click.IntRange(1), default=3, show_default=True)
def main(sizes: tuple[int, ...], repeats: int) -> None:
    """Print the least CPU seconds that reading a synthetic portfolio takes, as a Markdown table."""
    click.echo(f"| tasks | {' | '.join(ENDINGS)} |\n|{'---|' * (len(ENDINGS) + 1)}")
    for tasks in sizes:
        problem = from_data(portfolio(tasks), "synthetic portfolio")
        with tempfile.TemporaryDirectory() as folder:
            times = [seconds_to_read(problem, Path(folder, f"site{ending}"), repeats) for ending in ENDINGS.values()]
        click.echo(f"| {tasks:,} | {' | '.join(f'{seconds:.2f}' for seconds in times)} |")


if __name__ == "__main__":
    main()
