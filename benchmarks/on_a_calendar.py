"""The fastest plan of an undated example, and of the same on a five-day week: `python -m benchmarks.on_a_calendar`.

All are in working days. A dated problem's journeys and tasks are not rounded up to days, so the fair comparison is with
the undated one in minutes.
"""

from typing import Any

import click

import decoder
import islands
from benchmarks.comparison import workdays
from decoder.formats import from_data, to_data
from decoder.model.public import Problem

_MINUTES_A_DAY = 480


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
    in_minutes = from_data(to_data(problem) | {"steps_per_day": _MINUTES_A_DAY}, "the problem in minutes")
    variants = problem, in_minutes, on_five_day_week(problem)
    click.echo("| seed | undated | undated, in minutes | on the calendar |\n|---|---|---|---|")
    for seed in range(1, seeds + 1):
        settings = islands.Settings(time_limit=seconds, seed=seed, report=False)
        undated, finer, dated = (islands.solve(own, settings=settings).plans[0].duration for own in variants)
        click.echo(f"| {seed} | {undated:g} | {finer:.1f} | {workdays(dated):.1f} |")


if __name__ == "__main__":
    main()
