"""`python -m benchmarks`: runs the product and its peers, one at a time, and prints Markdown tables."""

import os
import traceback
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from benchmarks.journal import Journal
from benchmarks.tables import TABLES
from benchmarks.tables.base import Choices
from benchmarks.trials import METHODS, SOLVERS, Outcome, Trial, run_alone
from decoder.errors import InputError
from islands.search.kernels import compile_kernels

_CORES = len(os.sched_getaffinity(0))
_COUNT = click.IntRange(min=1)
_INTERRUPTED = 130


@click.command(context_settings={"show_default": True, "max_content_width": 110})
@click.argument("names", metavar="[TABLE]...", nargs=-1, type=click.Choice(list(TABLES)))
@click.option("--instances", type=click.Path(file_okay=False, path_type=Path), help="Public instances, with best.csv.")
@click.option("--costed", type=click.Path(file_okay=False, path_type=Path), help="Sets with costs, with best.csv.")
@click.option("--schedules", type=click.Path(file_okay=False, path_type=Path), help="P6 and MS Project files.")
@click.option("--case", "--set", "cases", multiple=True, help="Only this example or public set. May be repeated.")
@click.option("--solver", "solvers", type=click.Choice(SOLVERS), multiple=True, help="Only this one. May be repeated.")
@click.option("--every", type=_COUNT, default=1, metavar="N", help="Only every N-th instance of each public set.")
@click.option("--seeds", type=_COUNT, default=3, metavar="N", help="Run with the seeds 1 to N.")
@click.option("--seconds", type=click.FloatRange(0, min_open=True), help="Search time, in place of each table's own.")
@click.option("--cores", type=click.IntRange(1, _CORES), default=_CORES, help="Cores for each solver.")
@click.option("--tasks", type=_COUNT, default=50_000, help="Size of the portfolio in the scale table.")
@click.option("--backend", type=click.Choice(["auto", "ray", "local"]), default="auto", help="The product's back end.")
@click.option("--results", type=click.Path(dir_okay=False, path_type=Path), default="runs/benchmarks.jsonl")
@click.option("--again", type=click.Choice(SOLVERS), multiple=True, help="Run this solver even where it has results.")
@click.option("--print-only", is_flag=True, help="Run nothing; print the results so far for these options.")
def main(names: Sequence[str], results: Path, again: Sequence[str], print_only: bool, **options: Any) -> None:
    """Measure the product against PyJobShop, CP-SAT, HiGHS and pymoo, on the same cores and time (Linux only).

    TABLE is fronts, public, costed, joined, deadlines, schedules, speed or scale. The default is all, with public only
    where --instances is given, and costed and schedules where their options are.
    Each run is added to the --results file at once, and is not run again, so the command continues where it stopped.

    \b
    Examples:
      python -m benchmarks fronts --case bridge
      python -m benchmarks public --instances FOLDER --set j120 --every 3 --seeds 1
      python -m benchmarks costed --costed FOLDER --set jobshop --solver pyjobshop --seeds 1
    """
    choices = Choices(**options)
    folders = {"public": choices.instances, "costed": choices.costed, "schedules": choices.schedules}
    names = names or [name for name in TABLES if folders.get(name, True)]
    tables = [TABLES[name](choices) for name in names]
    try:
        journal = Journal(results)
        trials = list(dict.fromkeys(trial for table in tables for trial in table.trials()))
    except InputError as error:
        raise click.UsageError(str(error)) from None
    if not trials:
        raise click.UsageError("These tables have no run for that choice of --case and --solver.")
    pending = [trial for trial in trials if trial not in journal.outcomes or trial.solver in again]
    status = 0 if print_only else _run(pending, journal)
    for table in tables:
        click.echo(table.markdown(journal.outcomes))
    raise SystemExit(status)


def _run(trials: Sequence[Trial], journal: Journal) -> int:
    """A run that fails is shown and left without a result; the others go on. Returns the exit status."""
    status = 0
    minutes = sum(trial.seconds for trial in trials) / 60
    click.echo(f"{len(trials)} runs to do, with at most {minutes:.1f} minutes of search.", err=True)
    if any(trial.solver in METHODS for trial in trials):
        compile_kernels()  # Paid once a machine, so it belongs to no run's time or memory.
    for number, trial in enumerate(trials, start=1):
        name = f"[{number}/{len(trials)}] {Path(trial.problem).name}, {trial.solver}, seed {trial.seed}"
        try:
            outcome = run_alone(trial)
        except KeyboardInterrupt:
            return _INTERRUPTED
        except Exception:
            click.echo(f"{name}: failed\n{traceback.format_exc()}", err=True)
            status = 1
        else:
            journal.add(trial, outcome)
            click.echo(f"{name}: {_in_words(outcome)} in {outcome.seconds:.1f} s", err=True)
    return status


def _in_words(outcome: Outcome) -> str:
    if outcome.cannot_model:
        return f"cannot model {outcome.cannot_model}"
    return "{:g} days at {:,.0f}".format(*outcome.front[0]) if outcome.front else "no plan"


if __name__ == "__main__":
    main()
