"""Time and memory on one very long network: `python -m benchmarks.in_series FILE`, a problem file of plain tasks.

Copies of its tasks follow one another, and the islands run on Ray.
"""

import time
from typing import Any

import click

import decoder
import islands
from benchmarks.memory import IslandMemory
from decoder.formats import from_data, to_data
from decoder.model.public import Problem


def in_series(problem: Problem, copies: int) -> Problem:
    """Each copy waits for a milestone that follows the whole of the one before. Only the first has progress."""
    data: dict[str, Any] = to_data(problem)
    originals = list(data["tasks"])
    suffix = ""
    for copy in range(1, copies):
        milestone = f"copy {copy}"
        earlier = [task["id"] + suffix for task in originals]
        data["tasks"].append({"id": milestone, "after": earlier, "modes": [{"duration": 0}]})
        suffix = f" {copy}"
        for task in originals:
            links = [{"id": link} if isinstance(link, str) else link for link in task.get("after", [])]
            after = [link | {"id": link["id"] + suffix} for link in links]
            data["tasks"].append(task | {"id": task["id"] + suffix, "after": after or [milestone]})
    return from_data(data, "the copies")


@click.command(help=__doc__)
@click.argument("file")
@click.option("--copies", default=10, show_default=True)
@click.option("--seconds", default=60.0, show_default=True)
def main(file: str, copies: int, seconds: float) -> None:
    problem = in_series(decoder.read(file), copies)
    began = time.perf_counter()
    with IslandMemory() as memory:
        result = islands.solve(problem, settings=islands.Settings(time_limit=seconds, report=False))
    click.echo(f"{len(problem.tasks):,} tasks end on day {result.plans[0].duration:,.1f}.")
    click.echo(f"The search took {result.search_seconds:.1f} s, and the job {time.perf_counter() - began:.0f} s.")
    click.echo(f"An island held at most {memory.peak / 1e6:.0f} MB.")


if __name__ == "__main__":
    main()
