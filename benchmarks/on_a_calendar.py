"""The fastest plan of an undated example, and of the same on a five-day week: `python -m benchmarks.on_a_calendar`.

Both are in working days. A dated problem is planned to the minute, so its journeys and tasks are not rounded up to days.
"""

from typing import Any

import click

import decoder
import islands
from benchmarks.comparison import workdays
from decoder.formats import from_data, to_data
from decoder.model.problem import Problem


def on_five_day_week(problem: Problem) -> Problem:
    """Projects keep the working days of their release and due dates."""
    data: dict[str, Any] = to_data(problem)
    data["calendar"] = {"start": "2027-03-01"}
    data["calendars"] = [{"id": "site", "hours": ["08:00-16:00"]}]
    for project in data["projects"]:
        for key in project.keys() & {"release", "due"}:
            weeks, weekday = divmod(project[key], 5)
            project[key] = 7 * weeks + weekday
    return from_data(data, "the dated problem")


@click.command(help=__doc__)
@click.argument("name", default="example:portfolio-600")
@click.option("--seconds", default=30.0, show_default=True)
@click.option("--seeds", default=3, show_default=True)
def main(name: str, seconds: float, seeds: int) -> None:
    problem = decoder.read(name)
    click.echo("| seed | undated | on the calendar | ratio |\n|---|---|---|---|")
    for seed in range(1, seeds + 1):
        settings = islands.Settings(time_limit=seconds, seed=seed, report=False)
        undated = islands.solve(problem, settings=settings).plans[0].duration
        dated = workdays(islands.solve(on_five_day_week(problem), settings=settings).plans[0].duration)
        click.echo(f"| {seed} | {undated:g} | {dated:.1f} | {dated / undated:.3f} |")


if __name__ == "__main__":
    main()
