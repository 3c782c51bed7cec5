"""Copies of one XER file as a firm's sites, each starting some weeks after the one before.

python -m benchmarks.firm FILE files     the time and memory to read them, and to write a plan back
python -m benchmarks.firm FILE pooling   their pooled fleet, against each planned alone in the same total time
python -m benchmarks.firm FILE hosts     a search on Ray over three network namespaces, with a worker cut off
"""

import datetime
import json
import re
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path
from typing import NamedTuple

import click

import islands
from benchmarks.coordination import WORKERS, ray_cluster
from benchmarks.hosts import network_of
from benchmarks.memory import measured
from decoder.formats.planners.limits import FLEXIBLE
from islands.results.fleets import fleet_size
from islands.results.front_words import verdict
from islands.results.saved import SavedRun

_COMMAND = (sys.executable, "-m", "cli")
_READ = "import sys, decoder; decoder.read(sys.argv[1:], limits='flexible')"
_DATE = re.compile(rb"(?<=\t)\d{4}-\d\d-\d\d(?= \d\d:\d\d)")
_HOLIDAY = re.compile(rb"(?<=\(d\|)\d+")  # in days since 1899


class Firm(NamedTuple):
    files: list[Path]
    folder: Path
    seconds: float
    seeds: range


def later_by(content: bytes, weeks: int) -> bytes:
    """An XER file with all its dates and holidays put off."""
    shift = datetime.timedelta(weeks=weeks)
    content = _DATE.sub(lambda date: str(datetime.date.fromisoformat(date[0].decode()) + shift).encode(), content)
    return _HOLIDAY.sub(lambda day: str(int(day[0]) + shift.days).encode(), content)


def solved(files: list[Path], out: Path, seconds: float, seed: int) -> SavedRun:
    settings = islands.Settings(time_limit=seconds, seed=seed, backend="local", report=False)
    islands.solve(files, out, settings, overwrite=True, limits=FLEXIBLE)
    return SavedRun(str(out))


@click.group(help=__doc__)
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--sites", default=10, show_default=True)
@click.option("--weeks", default=13, show_default=True, help="Between the starts of two sites.")
@click.option("--seconds", default=120.0, show_default=True)
@click.option("--seeds", default=3, show_default=True)
@click.pass_context
def main(context: click.Context, file: Path, sites: int, weeks: int, seconds: float, seeds: int) -> None:
    warnings.simplefilter("ignore")
    folder = Path(context.with_resource(tempfile.TemporaryDirectory()))
    files = [folder / f"site-{number + 1:02}.xer" for number in range(sites)]
    for number, path in enumerate(files):
        path.write_bytes(later_by(file.read_bytes(), number * weeks))
    context.obj = Firm(files, folder, seconds, range(1, seeds + 1))


@main.command()
@click.pass_obj
def files(firm: Firm) -> None:
    run = firm.folder / "run"
    pick = [*_COMMAND, "pick", run, "--out", firm.folder / "back", "--overwrite"]
    commands = {
        "solve": [*_COMMAND, "solve", *firm.files, "--limits", FLEXIBLE, "--time-limit", firm.seconds, "--out", run],
        "decoder.read": [sys.executable, "-c", _READ, *firm.files],
        "check": [*_COMMAND, "check", *firm.files, "--limits", FLEXIBLE],
        "pick, by constraints": pick,
        "pick, by links": [*pick, "--hold", "links"],
    }
    for name, command in commands.items():
        for _ in firm.seeds[:1] if name == "solve" else firm.seeds:
            seconds, peak = measured(list(map(str, command)))
            click.echo(f"{name}: {seconds:.1f} s, {peak / 1e9:.2f} GB")


@main.command()
@click.pass_obj
def pooling(firm: Firm) -> None:
    for seed in firm.seeds:
        pooled = solved(firm.files, firm.folder / "run", firm.seconds, seed)
        click.echo("\n".join([f"Seed {seed}:", *verdict(pooled)]))
        each = (solved([file], firm.folder / "run", firm.seconds / len(firm.files), seed) for file in firm.files)
        fleets = [fleet_size(alone, alone.suggested) for alone in each]
        click.echo(f"Each solved by itself, in the same total time: {sum(fleets):g} units, as {fleets}.")


@main.command()
@click.pass_obj
def hosts(firm: Firm) -> None:
    run = firm.folder / "run"
    options = ["--limits", FLEXIBLE, "--time-limit", firm.seconds, "--address", "head:6379", "--out", run]
    with network_of(["head", *WORKERS]) as network, ray_cluster(network) as environment:
        command = map(str, [*network.on("head"), *_COMMAND, "solve", *firm.files, *options])
        with subprocess.Popen(list(command), env=environment) as solving:
            while solving.poll() is None and _status(run).get("search_seconds", 0) < firm.seconds / 3:
                time.sleep(1)
            network.cut_off(WORKERS[-1])
            click.echo(f"A worker was cut off after {_status(run).get('evaluations', 0):,} evaluations.")
    if solving.returncode:
        raise click.ClickException("The run failed.")


def _status(run: Path) -> dict[str, float]:
    path = run / "status.json"
    return json.loads(path.read_bytes()) if path.exists() else {}


if __name__ == "__main__":
    main()
