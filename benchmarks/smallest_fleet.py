"""The smallest fleet that keeps a P6 or MS Project file's own finish: `python -m benchmarks.smallest_fleet FILE`.

The file is solved with `--limits flexible` and any `--move-cost`, and the fleet is told as `islands solve` tells it.
"""

import tempfile
import warnings
from pathlib import Path

import click

import islands
from decoder.formats import from_data, to_data
from decoder.formats.planners.limits import FLEXIBLE, whole_units
from decoder.model.levels import level_range, limit_at
from decoder.model.problem import Problem, Resource
from decoder.scheduling.bounds import bounds
from decoder.scheduling.encoding import encode
from islands.results.front_words import verdict
from islands.results.saved import SavedRun
from islands.results.site import Site


def with_deadline(problem: Problem, days: float) -> Problem:
    data = to_data(problem)
    for project in data["projects"]:
        project["deadline"] = days
    return from_data(data, "the flexible problem")


def lowest_possible_step(problem: Problem, resource: Resource) -> int:
    """Below it, the bounds prove that the resource's work misses the deadline, whatever the other limits are."""
    low, high = level_range(resource, {})
    while low < high:
        middle = (low + high) // 2
        if bounds(encode(problem, {resource.id: middle}).instance).infeasible:
            low = middle + 1
        else:
            high = middle
    return low


def lowest_possible_fleet(site: Site) -> int:
    assert site.earlier
    due = with_deadline(site.problem, site.end_of_date(site.earlier.duration))
    return sum(whole_units(limit_at(own, lowest_possible_step(due, own)) or 0) for own in site.flexible)


@click.command(help=__doc__)
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--seconds", default=30.0, show_default=True)
@click.option("--seeds", default=3, show_default=True)
@click.option("--move-cost", type=float)
@click.option("--bound", is_flag=True, help="Also give a lower bound, resource by resource.")
def main(file: Path, seconds: float, seeds: int, move_cost: float | None, bound: bool) -> None:
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(1, seeds + 1):
            settings = islands.Settings(time_limit=seconds, seed=seed, backend="local", report=False)
            islands.solve(file, folder, settings, overwrite=True, limits=FLEXIBLE, move_cost=move_cost)
            saved = SavedRun(folder)
            click.echo("\n".join([f"Seed {seed}:", *(verdict(saved) or ["No plan keeps the finish."])]))
        if bound:
            click.echo(f"No fleet below {lowest_possible_fleet(saved.site)} can keep that finish.")


if __name__ == "__main__":
    main()
