"""Checks `islands risk`, with no figures, against real projects whose actual finishes are known.

The folder has `NAME-start.json` for each project's baseline, `NAME-half.json` with its progress half-way, and
`finishes.csv` with the columns `file`, `planned_finish` and `actual_finish`, in days from day 0.
"""

import csv
import re
import tempfile
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np

import decoder
import islands
from decoder.errors import InputWarning
from decoder.formats import to_data
from islands.analysis.network import PlanNetwork
from islands.results.saved import SavedRun
from islands.risk.simulation import risk_by_record, simulate, summarise
from islands.risk.track_record import OURS, TrackRecord

_STAGES = {"start": "at the start", "half": "half-way"}
_REPLAYS = 1000


class Case(NamedTuple):
    """One project at one stage. Siblings share a `family`. The record ignores the factors in its `network`."""

    project: str
    family: str
    stage: str
    planned: float
    actual: float
    network: PlanNetwork


Forecast = Callable[[Case], tuple[float, float]]  # P50 and P80, in days


def read_cases(folder: Path) -> list[Case]:
    with (folder / "finishes.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    cases = []
    for row in rows:
        project, _, stage = Path(row["file"]).stem.rpartition("-")
        network = _solved(folder / row["file"])
        family = _family(network.work.problem.name.removeprefix(project))
        cases.append(Case(project, family, stage, float(row["planned_finish"]), float(row["actual_finish"]), network))
    return cases


def _solved(file: Path) -> PlanNetwork:
    problem = to_data(decoder.read(file)) | {"uncertainty": {"low": 0.9, "high": 1.3}}
    with tempfile.TemporaryDirectory() as out:
        islands.solve(problem, out, islands.Settings(backend="local", evaluations=100, report=False))
        saved = SavedRun(out)
        return PlanNetwork(saved.site.work, saved.site.fleet, saved.plan(saved.suggested))


def _family(title: str) -> str:
    """Projects whose titles begin with the same two words count as siblings."""
    return " ".join(re.findall(r"\w+", title)[:2])


def record_of(cases: Sequence[Case]) -> TrackRecord:
    return TrackRecord.of([case.actual / case.planned - 1 for case in cases if case.stage == "start"])


def by_record(case: Case, record: TrackRecord) -> tuple[float, float]:
    duration = risk_by_record("", case.network, record, _REPLAYS).duration
    return duration.p50, duration.p80


def by_factors(case: Case) -> tuple[float, float]:
    duration = summarise("", case.network, simulate(case.network, _REPLAYS, seed=1)).duration
    return duration.p50, duration.p80


def by_uplift(case: Case, record: TrackRecord, since: float) -> tuple[float, float]:
    """The record's percentages, plainly added to the plan's days from `since`."""
    end = case.network.plan.duration
    p50, p80 = end + (end - since) * record.overrun([0.5, 0.8])
    return p50, p80


def forecasts(cases: Sequence[Case]) -> dict[str, Forecast]:
    def without_project(case: Case) -> TrackRecord:
        return record_of([other for other in cases if other.project != case.project])

    def without_family(case: Case) -> TrackRecord:
        return record_of([other for other in cases if other.family != case.family])

    def today(case: Case) -> float:
        timeline = case.network.work.timeline
        return timeline.as_of / timeline.ticks_per_day

    return {
        "the record, as shipped": lambda case: by_record(case, OURS),
        "the record, without that project": lambda case: by_record(case, without_project(case)),
        "the record, without its siblings too": lambda case: by_record(case, without_family(case)),
        "a plain uplift on the time to go": lambda case: by_uplift(case, without_project(case), today(case)),
        "a plain uplift on the whole time": lambda case: by_uplift(case, without_project(case), 0),
        "factors of 0.9 and 1.3": by_factors,
    }


def scores(cases: Sequence[Case], forecast: Forecast) -> list[str]:
    """How often P50 and P80 held; the mean days from the plan's finish to P80; and the mean pinball loss of the two.

    The last two are shares of the planned time. A finish on the very day holds, and nothing is rounded.
    """
    levels = np.array([0.5, 0.8])
    found = np.array([forecast(case) for case in cases])
    planned = np.array([case.planned for case in cases])
    ends = np.array([case.network.plan.duration for case in cases])
    misses = np.array([[case.actual] for case in cases]) - found
    held = (misses <= 0).mean(axis=0)
    margin = np.mean((found[:, 1] - ends) / planned)
    loss = np.mean(np.maximum(levels * misses, (levels - 1) * misses).mean(axis=1) / planned)
    return [f"{held[0]:.0%}", f"{held[1]:.0%}", f"{margin:.1%}", f"{loss:.1%}"]


@click.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(folder: Path) -> None:
    """Print how often P50 and P80 held for the finished projects in FOLDER, as a Markdown table."""
    warnings.simplefilter("ignore", InputWarning)  # Real work goes out of sequence.
    cases = read_cases(folder)
    click.echo("| when | forecast | P50 held | P80 held | P80's margin | pinball loss |\n|---|---|---|---|---|---|")
    for stage, when in _STAGES.items():
        of_stage = [case for case in cases if case.stage == stage]
        for name, forecast in forecasts(cases).items() if of_stage else ():
            click.echo(f"| {when}, {len(of_stage)} projects | {name} | {' | '.join(scores(of_stage, forecast))} |")
    click.echo(f"\n{len({case.family for case in cases})} families. The record of this folder: {record_of(cases)}")


if __name__ == "__main__":
    main()
