"""What a full decode costs per task, at several sizes and on five calendars: `python -m benchmarks.decoding`."""

import time

import click
import numpy as np

import decoder
from benchmarks.portfolios import dated
from decoder.formats import from_data, to_data
from decoder.model.public import Problem
from decoder.scheduling.encoding import encode
from decoder.scheduling.generation.decoding import decode_serial
from decoder.scheduling.generation.pools import new_pools
from decoder.scheduling.schedule import new_schedule
from decoder.scheduling.travel import with_trip_table
from islands.search.construction import PriorityRules

_CHROMOSOMES = 30
_TASKS_TIMED = 100_000


def nanoseconds_per_task(problem: Problem) -> float:
    """The mean over seeded rule-built chromosomes: fast and cheap plans, with and without kept crews."""
    instance = with_trip_table(encode(problem).instance)
    rules, random = PriorityRules(instance), np.random.default_rng(1)
    schedule, pools = new_schedule(instance), new_pools(instance)
    lowest, highest = instance.resources["lowest_level"], instance.resources["highest_level"]
    repeats, seconds = _TASKS_TIMED // len(instance.tasks), 0.0
    for _ in range(_CHROMOSOMES):
        chromosome = rules.build(random.integers(lowest, highest + 1), random)
        decode_serial(instance, chromosome, schedule, pools)
        began = time.process_time()
        for _ in range(repeats):
            decode_serial(instance, chromosome, schedule, pools)
        seconds += time.process_time() - began
    return seconds / (_CHROMOSOMES * repeats * len(instance.tasks)) * 1e9


@click.command(help=__doc__)
def main() -> None:
    cases = {case: decoder.read(f"example:{case}") for case in ("portfolio-600", "portfolio-5000")}
    cases["portfolio-5000 on five calendars"] = from_data(dated(to_data(cases["portfolio-5000"])), "dated")
    click.echo("| case | ns a task |\n|---|---|")
    for case, problem in cases.items():
        click.echo(f"| {case} | {nanoseconds_per_task(problem):.0f} |")


if __name__ == "__main__":
    main()
