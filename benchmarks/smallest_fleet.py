"""The smallest fleet that keeps a P6 or MS Project file's own finish: `python -m benchmarks.smallest_fleet FILE`.

Every crew and machine is made flexible, from its largest single demand to its peak at the file's early dates, and
every unit costs the same. The figure is the sum of the limits, over the sum of those peaks.
"""

import math
import warnings
from typing import Any, NamedTuple

import click

import decoder
import islands
from decoder.formats import from_data, to_data
from decoder.formats.planners.levelling import overloads
from decoder.model.problem import Problem
from decoder.scheduling.bounds import bounds
from decoder.scheduling.critical_path import critical_path
from decoder.scheduling.encoding import encode
from decoder.scheduling.remaining import RemainingWork

_STEPS = 100  # from the least limit to the peak


class Range(NamedTuple):
    least: float
    peak: float

    def limit(self, step: int) -> float:
        return self.least + step * self.step()

    def step(self) -> float:
        return math.ceil(1000 * (self.peak - self.least) / _STEPS) / 1000


def made_flexible(problem: Problem) -> tuple[Problem, dict[str, Range]]:
    """The problem with the file's own finish as every project's deadline, and each resource's range."""
    work = RemainingWork(problem)
    path = critical_path(work)
    ticks = work.timeline.round_up
    spans = [None if task.total_float is None else (ticks(task.start), ticks(task.finish)) for task in path.tasks]
    with_none = [own.model_copy(update={"capacity": 0, "away": []}) for own in problem.resources if own.renewable]
    ranges = {}
    for overload in overloads(problem.model_copy(update={"resources": with_none}), spans):
        demands = [mode.demand.get(overload.resource, 0) for task in problem.tasks for mode in task.modes]
        ranges[overload.resource] = Range(min(max(demands), overload.peak), overload.peak)
    data: dict[str, Any] = to_data(problem)
    for resource in data["resources"]:
        if own := ranges.get(resource["id"]):
            resource["capacity"] = own.least
            if own.step():
                resource["flex"] = {"step": own.step(), "down": 0, "up": _STEPS, "cost": 100 * own.step()}
    for project in data["projects"]:
        project["deadline"] = path.duration
    return from_data(data, "the flexible problem"), ranges


def lowest_possible_step(problem: Problem, resource: str) -> int:
    """Below it, the bounds prove that the resource's work misses the deadline, whatever the other limits are."""
    low, high = 0, _STEPS
    while low < high:
        middle = (low + high) // 2
        if bounds(encode(problem, {resource: middle}).instance).infeasible:
            low = middle + 1
        else:
            high = middle
    return low


@click.command(help=__doc__)
@click.argument("file")
@click.option("--seconds", default=30.0, show_default=True)
@click.option("--seeds", default=3, show_default=True)
@click.option("--bound", is_flag=True, help="Also give a lower bound, resource by resource.")
def main(file: str, seconds: float, seeds: int, bound: bool) -> None:
    warnings.simplefilter("ignore")
    problem, ranges = made_flexible(decoder.read(file))
    peaks = sum(own.peak for own in ranges.values())

    def show(label: object, steps: dict[str, int]) -> None:
        limits = [own.limit(steps.get(name, 0)) for name, own in ranges.items()]
        click.echo(f"| {label} | {' | '.join(f'{limit:.2f}' for limit in limits)} | {sum(limits) / peaks:.3f} |")

    click.echo(f"| | {' | '.join(ranges)} | of the peaks |\n{'|---' * (len(ranges) + 2)}|")
    show("peaks", dict.fromkeys(ranges, _STEPS))
    show("largest single demands", {})
    if bound:
        show("bound", {name: lowest_possible_step(problem, name) for name, own in ranges.items() if own.step()})
    for seed in range(1, seeds + 1):
        settings = islands.Settings(time_limit=seconds, seed=seed, backend="local", report=False)
        show(f"seed {seed}", dict(islands.solve(problem, settings=settings).plans[-1].steps))


if __name__ == "__main__":
    main()
