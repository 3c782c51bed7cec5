"""The risk of each plan of a saved run."""

from dataclasses import dataclass

from decoder.errors import InputError
from decoder.model import limits
from decoder.model.problem import CommonUncertainty, Problem, duration_factors
from decoder.scheduling.remaining import RemainingWork
from islands.analysis.journeys import Fleet
from islands.analysis.network import PlanNetwork
from islands.results.saved import SavedRun
from islands.risk.luck import correlation_of
from islands.risk.records import RiskFile, Starts
from islands.risk.simulation import simulate, summarise


@dataclass(frozen=True, kw_only=True)
class Assumptions:
    """`low`, `high` and `correlation` replace the problem's, but not the factors of a task or an activity."""

    replays: int = 1000
    seed: int = 1
    low: float | None = None
    high: float | None = None
    correlation: float | None = None
    starts: Starts = "planned"

    def __post_init__(self) -> None:
        if self.low is not None and not 0 <= self.low <= 1:
            raise InputError(
                f"--low {self.low:g}: give a factor from 0 to 1, such as 0.9 for a tenth less than planned."
            )
        if self.high is not None and not 1 <= self.high <= limits.DURATION_FACTOR:
            most = limits.DURATION_FACTOR
            raise InputError(f"--high {self.high:g}: give a factor from 1 to {most}, such as 1.3 for 30% more.")
        if self.correlation is not None and not 0 <= self.correlation <= 1:
            remedy = "give a number from 0 to 1: 0.3 is usual, and 0 makes tasks independent"
            raise InputError(f"--correlation {self.correlation:g}: {remedy}.")


def is_uncertain(problem: Problem) -> bool:
    work = (*problem.tasks, *problem.activities)
    return bool(problem.risks) or any(duration_factors(problem, one) != (1, 1) for one in work)


def assess(saved: SavedRun, assumed: Assumptions) -> RiskFile:
    problem = _as_assumed(saved.site.problem, assumed)
    if not is_uncertain(problem):
        raise InputError(
            f"{saved.store.location}: its problem has no uncertain durations and no risks. Give it an `uncertainty`, "
            f"or give the factors now, as in: islands risk {saved.store.location} --low 0.9 --high 1.3"
        )
    work = RemainingWork(problem)
    fleet = Fleet(work)
    plans = []
    for entry in saved.front:
        network = PlanNetwork(work, fleet, saved.plan(entry))
        sample = simulate(network, assumed.replays, assumed.seed, as_soon_as_possible=assumed.starts == "asap")
        plans.append(summarise(entry.id, network, sample))
    common = problem.uncertainty or CommonUncertainty()
    return RiskFile(
        replays=assumed.replays,
        seed=assumed.seed,
        low=1 if common.low is None else common.low,
        high=common.high or 1,
        correlation=correlation_of(problem),
        starts=assumed.starts,
        plans=plans,
    )


def _as_assumed(problem: Problem, assumed: Assumptions) -> Problem:
    stated = (problem.uncertainty or CommonUncertainty()).model_dump(exclude_none=True)
    given = {key: value for key in CommonUncertainty.model_fields if (value := getattr(assumed, key)) is not None}
    return problem.model_copy(update={"uncertainty": CommonUncertainty(**stated | given)})
