"""The smallest fleet that keeps a P6 or MS Project file's own finish: `python -m benchmarks.smallest_fleet FILE`.

The file is solved with `--limits flexible` and nothing else. Of the plans that end no later than the file's own, the
cheapest is shown. The figure is the sum of its limits, over the sum of the peaks of the file's own plan.
"""

import warnings
from collections.abc import Mapping
from pathlib import Path

import click

import islands
from decoder.formats import from_data, to_data
from decoder.formats.planners.importing import import_schedule
from decoder.formats.planners.limits import FLEXIBLE
from decoder.model.levels import level_range, limit_at
from decoder.model.problem import Problem, Resource
from decoder.scheduling.bounds import bounds
from decoder.scheduling.encoding import encode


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


@click.command(help=__doc__)
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--seconds", default=30.0, show_default=True)
@click.option("--seeds", default=3, show_default=True)
@click.option("--bound", is_flag=True, help="Also give a lower bound, resource by resource.")
def main(file: Path, seconds: float, seeds: int, bound: bool) -> None:
    warnings.simplefilter("ignore")
    imported = import_schedule(file, rule=FLEXIBLE)
    problem = imported.problem
    own_days = imported.own_plan.end / imported.work.timeline.ticks_per_day
    crews = [own for own in problem.resources if own.renewable and own.capacity and imported.own_plan.peak(own.id)]
    peaks = [imported.own_plan.peak(own.id) for own in crews]

    def show(label: str, limits: list[float]) -> None:
        click.echo(f"| {label} | {' | '.join(f'{limit:.2f}' for limit in limits)} | {sum(limits) / sum(peaks):.3f} |")

    def limits_at(steps: Mapping[str, int]) -> list[float]:
        return [limit_at(own, steps.get(own.id, 0)) or 0 for own in crews]

    click.echo(f"| | {' | '.join(own.id for own in crews)} | of the peaks |\n{'|---' * (len(crews) + 2)}|")
    show("peaks", peaks)
    show("largest single demands", limits_at({}))
    if bound:
        due = with_deadline(problem, own_days)
        show("bound", limits_at({own.id: lowest_possible_step(due, own) for own in crews if own.flex}))
    for seed in range(1, seeds + 1):
        settings = islands.Settings(time_limit=seconds, seed=seed, backend="local", report=False)
        plans = islands.solve(problem, settings=settings).plans
        in_time = [plan for plan in plans if plan.duration <= own_days + 1e-6]
        if in_time:
            show(f"seed {seed}, of {len(plans)} plans", limits_at(in_time[-1].steps))
        else:
            click.echo(f"| seed {seed} | the fastest plan ends {plans[0].duration - own_days:.2f} days later |")


if __name__ == "__main__":
    main()
