"""What each ingredient earns on portfolios, at equal evaluations: `python -m benchmarks.ablation`."""

import json
from concurrent.futures import ProcessPoolExecutor
from statistics import mean

import click

import decoder
from benchmarks.comparison import Point, reference_front, standing
from benchmarks.in_process import search
from benchmarks.joined import CASES as JOINED
from benchmarks.joined import front_apart, joined_portfolio
from decoder.formats import from_data
from decoder.formats.examples import example_path
from decoder.model.public import Problem
from islands.search.kernels import compile_kernels
from islands.search.parameters import Parameters

CHEAP_STEPS = "portfolio-120, cheap steps"
EVALUATIONS = {"portfolio-120": 200_000, CHEAP_STEPS: 200_000, "portfolio-600": 60_000, "joined-600": 60_000}
SWITCHES = {
    "nothing": Parameters(),
    "parts": Parameters(off=("parts",)),
    "parts discounting their idle cost": Parameters(part_idle_weight=1),
    "migration": Parameters(most_migrants=0),
    "more work for better steps": Parameters(even_effort=1, largest_epoch=0),
    "varied rules": Parameters(varied_rules=0),
    "moves on groups of tasks": Parameters(group_moves=False),
    "walks for the fastest plan": Parameters(shortening_at_the_top=0, shortening_elsewhere=0),
    "polishing": Parameters(off=("polishing",)),
}


def problem_and_reference(case: str) -> tuple[Problem, list[Point]]:
    if case in JOINED:
        return from_data(joined_portfolio(case), case), front_apart(case)
    if case != CHEAP_STEPS:
        return decoder.read(f"example:{case}"), reference_front(case)
    # At a hundredth of the price only the highest steps are of use, so most islands are better off lending.
    data = json.loads(example_path("portfolio-120").read_bytes())
    for resource in data["resources"]:
        if "flex" in resource:
            resource["flex"]["cost"] /= 100
    return from_data(data, case), reference_front("portfolio-120")


def trial(switch: str, case: str, seed: int) -> tuple[float, float]:
    problem, reference = problem_and_reference(case)
    archipelago = search(problem, EVALUATIONS[case], seed, 7, SWITCHES[switch]).archipelago
    fastest, cost = standing([(elite.duration, elite.cost) for elite in archipelago.front], reference)
    return fastest, cost


@click.command(help=__doc__)
@click.option("--seeds", default=3, show_default=True)
def main(seeds: int) -> None:
    compile_kernels()
    click.echo("| switched off | " + " | ".join(f"{case}: fastest | cost" for case in EVALUATIONS) + " |")
    click.echo("|---" * (1 + 2 * len(EVALUATIONS)) + "|")
    with ProcessPoolExecutor() as pool:
        runs = {
            switch: [[pool.submit(trial, switch, case, seed) for seed in range(1, seeds + 1)] for case in EVALUATIONS]
            for switch in SWITCHES
        }
        for switch, cases in runs.items():
            means = [mean(run.result()[column] for run in case) for case in cases for column in (0, 1)]
            click.echo(f"| {switch} | " + " | ".join(f"{value:.3f}" for value in means) + " |")


if __name__ == "__main__":
    main()
