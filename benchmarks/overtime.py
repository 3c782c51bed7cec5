"""A P6 or MS Project file with two faster modes for each task: `python -m benchmarks.overtime FILE 30 1200`.

The modes are synthetic, and come from rules in a choices workbook. The file keeps its calendars, and its limits are
`planned`. Each search gives its cheapest plan for some deadlines, beside the lower bound on cost.
"""

import math
import tempfile
import time
import warnings
from pathlib import Path

import click
import xlsxwriter

import islands
from benchmarks.comparison import cheapest_within
from decoder.relaxation.bound import CostBound
from islands.results.saved import SavedRun

_RULES = [("mode", "time", "lump sum"), ("overtime", "80%", 300), ("two shifts", "60%", 850)]
_SOONER = (0.03, 0.06, 0.1, 0.15, 0.2)  # than the file's own plan


def write_rules(path: Path) -> None:
    with xlsxwriter.Workbook(path) as workbook:
        sheet = workbook.add_worksheet("Modes")
        for number, row in enumerate(_RULES):
            sheet.write_row(number, 0, row)


def rows(file: Path, seconds: float, seed: int, folder: Path) -> list[str]:
    """The front's row of the table, and the bound's. Costs are those above the file's own plan."""
    rules = folder / "choices.xlsx"
    write_rules(rules)
    settings = islands.Settings(time_limit=seconds, seed=seed, backend="local")
    began = time.monotonic()
    result = islands.solve(file, folder / "run", settings, overwrite=True, choices=rules, limits="planned")
    finishing = time.monotonic() - began - result.startup_seconds - result.search_seconds
    own = SavedRun(str(folder / "run")).site.earlier
    assert own
    deadlines = [math.ceil(own.duration * (1 - share)) for share in _SOONER]
    front = [(plan.duration, plan.cost) for plan in result.plans]
    costs = [f"{cheapest_within(front, day) - (own.cost or 0):,.0f}" for day in deadlines]
    table = [[f"{seconds:g} s, seed {seed}", *costs, f"{front[0][0]:.1f}", str(len(front)), f"{finishing:.1f} s"]]
    if result.cost_lower_bounds:
        bound = CostBound(result.duration_lower_bound, result.cost_lower_bounds, 0)
        least = [f"{bound.within(day) - (own.cost or 0):,.0f}" for day in deadlines]
        table.append(["its bound", *least, f"{bound.shortest:.1f}", "", ""])
    return [f"| {' | '.join(cells)} |" for cells in table]


@click.command(help=__doc__)
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.argument("seconds", type=float, nargs=-1)
@click.option("--seeds", default=3, show_default=True)
def main(file: Path, seconds: tuple[float, ...], seeds: int) -> None:
    warnings.simplefilter("ignore")
    headings = ["search", *(f"{share:.0%} sooner" for share in _SOONER), "fastest, days", "plans", "result and report"]
    click.echo(f"| {' | '.join(headings)} |\n{'|---' * len(headings)}|")
    with tempfile.TemporaryDirectory() as folder:
        for limit in seconds or (30,):
            for seed in range(1, seeds + 1):
                click.echo("\n".join(rows(file, limit, seed, Path(folder))))


if __name__ == "__main__":
    main()
