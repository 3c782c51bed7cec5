"""The risk of each plan of a saved run."""

import os
import warnings
from dataclasses import dataclass
from pathlib import Path

from decoder.errors import InputError, InputWarning
from decoder.messages import Message, Option, at
from decoder.model import limits
from decoder.model.problem import CommonUncertainty, Problem, duration_factors
from decoder.scheduling.remaining import RemainingWork
from islands.analysis.journeys import Fleet
from islands.analysis.network import PlanNetwork
from islands.results.saved import SavedRun
from islands.risk.luck import correlation_of
from islands.risk.record_file import read_record
from islands.risk.records import RecordUsed, RiskFile, Starts
from islands.risk.simulation import beside_the_record, risk_by_record, simulate, summarise
from islands.risk.track_record import OURS, TrackRecord

_RECORD_VARIABLE = "ISLANDS_RISK_RECORD"


@dataclass(frozen=True, kw_only=True)
class Assumptions:
    """`low`, `high` and `correlation` replace the problem's, but not the factors of a task or an activity.

    `record` is the path of a firm's own record. The environment may name it instead, also for `pick` and the service.
    """

    replays: int = 1000
    seed: int = 1
    low: float | None = None
    high: float | None = None
    correlation: float | None = None
    starts: Starts = "planned"
    record: str | None = None

    def __post_init__(self) -> None:
        if self.low is not None and not 0 <= self.low <= 1:
            raise _out_of_range("low", self.low, "a factor from 0 to 1, such as 0.9 for a tenth less than planned")
        if self.high is not None and not 1 <= self.high <= limits.DURATION_FACTOR:
            wanted = f"a factor from 1 to {limits.DURATION_FACTOR}, such as 1.3 for 30% more"
            raise _out_of_range("high", self.high, wanted)
        if self.correlation is not None and not 0 <= self.correlation <= 1:
            wanted = "a number from 0 to 1: 0.3 is usual, and 0 makes tasks independent"
            raise _out_of_range("correlation", self.correlation, wanted)


def _out_of_range(option: str, value: float, wanted: str) -> InputError:
    return InputError(at(Option(option, f"{value:g}"), f"give {wanted}."))


def is_uncertain(problem: Problem) -> bool:
    work = (*problem.tasks, *problem.activities)
    return bool(problem.risks) or any(duration_factors(problem, one) != (1, 1) for one in work)


def assess(saved: SavedRun, assumed: Assumptions) -> RiskFile:
    """By the planner's figures, with the record of finished projects beside them. With no figures, by that record."""
    record = _track_record(assumed)
    problem = _as_assumed(saved.site.problem, assumed)
    work = RemainingWork(problem)
    fleet = Fleet(work)
    networks = ((entry.id, PlanNetwork(work, fleet, saved.plan(entry))) for entry in saved.front)
    used = RecordUsed(file=record.file, projects=record.projects, p50=record.overrun(0.5), p80=record.overrun(0.8))
    if assumed.low is None and assumed.high is None and not is_uncertain(problem):
        _warn_of_idle_options(assumed)
        plans = [risk_by_record(plan_id, network, record, assumed.replays) for plan_id, network in networks]
        return RiskFile(
            replays=assumed.replays, seed=assumed.seed, low=1, high=1, basis="record", record=used, plans=plans
        )
    plans = []
    for plan_id, network in networks:
        sample = simulate(network, assumed.replays, assumed.seed, as_soon_as_possible=assumed.starts == "asap")
        plans.append(beside_the_record(summarise(plan_id, network, sample), network, record))
    common = problem.uncertainty or CommonUncertainty()
    return RiskFile(
        replays=assumed.replays,
        seed=assumed.seed,
        low=1 if common.low is None else common.low,
        high=common.high or 1,
        correlation=correlation_of(problem),
        starts=assumed.starts,
        record=used,
        plans=plans,
    )


def _track_record(assumed: Assumptions) -> TrackRecord:
    path = assumed.record or os.environ.get(_RECORD_VARIABLE)
    return read_record(Path(path).expanduser()) if path else OURS


def _warn_of_idle_options(assumed: Assumptions) -> None:
    idle = []
    if assumed.correlation is not None:
        idle.append(Option("correlation", f"{assumed.correlation:g}"))
    if assumed.starts == "asap":
        idle.append(Option("starts", "asap"))
    for option in idle:
        says = "changes nothing in the record of finished projects"
        remedy = "it goes with figures of your own, such as {--low 0.9} and {--high 1.3}"
        warnings.warn(Message("idle-risk-option", says, place=option, remedy=remedy), InputWarning, stacklevel=2)


def _as_assumed(problem: Problem, assumed: Assumptions) -> Problem:
    stated = (problem.uncertainty or CommonUncertainty()).model_dump(exclude_none=True)
    given = {key: value for key in CommonUncertainty.model_fields if (value := getattr(assumed, key)) is not None}
    return problem.model_copy(update={"uncertainty": CommonUncertainty(**stated | given)})
