"""A file's crews by month, and what their waiting costs: `python -m benchmarks.paid_waiting FILE --fee 300`.

The file is solved with `--paid-waiting` and any `--move-cost`. The months are those of the first seed's plan.
"""

import tempfile
import warnings
from itertools import pairwise
from pathlib import Path

import click
import numpy as np

import islands
from decoder.scheduling.critical_path import critical_path, early_edges
from decoder.scheduling.ledger import idle_rate
from decoder.scheduling.loads import Use, load_steps
from islands.results.front_words import verdict
from islands.results.saved import SavedRun
from islands.results.site import Site, name_of


def least_waiting(site: Site, crew: str, fee: float) -> float:
    """A lower bound on what a crew's waiting costs, in any plan that ends as soon as the links allow.

    Between two moments that need so many units, that many are kept or sent away. Those for which no task can be
    under way must wait. Each such unit pays for all its waits, or the fee once.
    """
    work = site.work
    options = [task.options[0] for task in work.tasks]
    rows = [row for row in critical_path(work).tasks if row.total_float is not None]
    ticks = work.timeline.ticks_per_day
    late = [(round(row.late_start * ticks), round(row.late_finish * ticks)) for row in rows]
    soonest = site.fleet.loads.of_plan(options, early_edges(work, options, {}))[crew]
    pairs = list(zip(soonest, site.fleet.loads.of_plan(options, late)[crew], strict=True))
    moments = sorted({moment for pair in pairs for use in pair for moment in (use.begin, use.end)})

    possible = _load_at(moments, [first._replace(end=last.end) for first, last in pairs])
    certain = _load_at(moments, [first._replace(begin=last.begin) for first, last in pairs if last.begin < first.end])
    by_then = certain.copy()
    from_then = certain.copy()
    for first, last in pairs:
        begun, unfinished = np.searchsorted(moments, [last.begin, first.end - 1], "right") - 1
        by_then[begun] = max(by_then[begun], first.units)
        from_then[unfinished] = max(from_then[unfinished], first.units)
    needed = np.minimum(np.maximum.accumulate(by_then), np.maximum.accumulate(from_then[::-1])[::-1])

    calendar = work.resource_calendars[list(work.resources).index(crew)]
    pay = np.zeros(needed.max())  # by unit
    for step, (begin, end) in enumerate(pairwise(moments)):
        pay[possible[step] : needed[step]] += idle_rate(work, crew) * work.time.work_between(calendar, begin, end)
    return float(np.minimum(pay, fee).sum() / site.fleet.loads.scales[crew].factor)


def _load_at(moments: list[int], uses: list[Use]) -> np.ndarray:
    steps = [(-1, 0), *load_steps(uses)]
    positions = np.searchsorted([moment for moment, _ in steps], moments, "right") - 1
    return np.array([units for _, units in steps])[positions]


def show_months(saved: SavedRun, fee: float) -> None:
    found = saved.suggested_study.crews
    click.echo(f"| crew | {' | '.join(found.months)} |")
    for crew in found.crews:
        name = name_of(saved.site.resources[crew.id])
        for label, months in (("the file", crew.before), ("ours", crew.after)):
            if months:
                click.echo(f"| {name}, {label} | {' | '.join(map(str, months.units))} |")
    for crew in found.crews:
        click.echo(f"{crew.id}: no plan pays less than {least_waiting(saved.site, crew.id, fee):,.2f}.")


@click.command(help=__doc__)
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--fee", default=300.0, show_default=True, help="For sending one unit away and back.")
@click.option("--move-cost", type=float)
@click.option("--seconds", default=30.0, show_default=True)
@click.option("--seeds", default=3, show_default=True)
def main(file: Path, fee: float, move_cost: float | None, seconds: float, seeds: int) -> None:
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(1, seeds + 1):
            settings = islands.Settings(time_limit=seconds, seed=seed, backend="local", report=False)
            islands.solve(file, folder, settings, overwrite=True, paid_waiting=fee, move_cost=move_cost)
            saved = SavedRun(folder)
            if seed == 1:
                show_months(saved, fee)
            click.echo("\n".join([f"Seed {seed}:", *verdict(saved)]))


if __name__ == "__main__":
    main()
