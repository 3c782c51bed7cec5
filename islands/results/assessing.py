"""The risk of each plan of a saved run."""

from decoder.errors import InputError
from decoder.model import limits
from decoder.model.problem import Problem, Uncertainty, duration_factors
from decoder.scheduling.remaining import RemainingWork
from islands.analysis.journeys import Fleet
from islands.analysis.network import PlanNetwork
from islands.results.saved import SavedRun
from islands.risk.records import RiskFile
from islands.risk.simulation import simulate, summarise

REPLAYS, SEED = 1000, 1


def assess(
    saved: SavedRun, replays: int = REPLAYS, seed: int = SEED, low: float | None = None, high: float | None = None
) -> RiskFile:
    """`low` and `high` replace the problem's factors for all work, but not those of a task or an activity."""
    problem, (low, high) = _with_factors(saved.site.problem, low, high)
    if all(duration_factors(problem, work) == (1, 1) for work in (*problem.tasks, *problem.activities)):
        raise InputError(
            f"{saved.store.location}: its problem has no uncertain durations. Give it an `uncertainty`, or give the "
            f"factors now, as in: islands risk {saved.store.location} --low 0.9 --high 1.3"
        )
    work = RemainingWork(problem)
    fleet, plans = Fleet(work), []
    for entry in saved.front:
        network = PlanNetwork(work, fleet, saved.plan(entry))
        plans.append(summarise(entry.id, network, simulate(network, replays, seed)))
    return RiskFile(replays=replays, seed=seed, low=low, high=high, plans=plans)


def _with_factors(problem: Problem, low: float | None, high: float | None) -> tuple[Problem, tuple[float, float]]:
    if low is not None and not 0 <= low <= 1:
        raise InputError(f"--low {low:g}: give a factor from 0 to 1, such as 0.9 for a tenth less than planned.")
    if high is not None and not 1 <= high <= limits.DURATION_FACTOR:
        raise InputError(
            f"--high {high:g}: give a factor from 1 to {limits.DURATION_FACTOR}, such as 1.3 for 30% more."
        )
    stated = problem.uncertainty or Uncertainty()
    low, high = (next(x for x in (*pair, 1) if x is not None) for pair in ((low, stated.low), (high, stated.high)))
    return problem.model_copy(update={"uncertainty": Uncertainty(low=low, high=high)}), (low, high)
