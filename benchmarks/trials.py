"""One run of one solver on one problem, in a process of its own and on the cores that it is given."""

import json
import multiprocessing
import os
import resource
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import decoder
import islands
from benchmarks import schedules
from benchmarks.comparison import Point, undominated
from benchmarks.joined import joined_portfolio
from benchmarks.memory import IslandMemory
from benchmarks.peers import CannotModel
from benchmarks.portfolios import portfolio
from decoder.errors import InfeasibleError
from decoder.model.plan import Plan
from decoder.relaxation.bound import CostBound

METHODS = ("best", "paper")
SOLVERS = (*METHODS, "pyjobshop", "cp-sat", "highs", "pymoo")
SYNTHETIC = "synthetic:"
_CP_SAT_WORKERS = 8  # With fewer it leaves out most of its strategies, and does worse on the same cores.


@dataclass(frozen=True)
class Trial:
    """`problem` is what `decoder.read` takes, or synthetic: and a number of tasks or a joined case.

    With no `deadline`, PyJobShop, CP-SAT and HiGHS minimise duration.
    """

    problem: str
    solver: str
    seconds: float
    seed: int
    cores: int
    backend: str | None = None
    deadline: float | None = None


@dataclass(frozen=True)
class Outcome:
    """`front` is from checked plans, and empty where none was found.

    `whole_job` is measured on synthetic problems and on schedule files.
    """

    front: list[Point]
    seconds: float
    evaluations: int = 0
    whole_job: dict[str, float] = field(default_factory=dict)
    cost_gap: float | None = None  # the widest between a plan and the product's lower bound
    cannot_model: str | None = None  # what in the problem a peer's model has no place for


def run_alone(trial: Trial) -> Outcome:
    with _new_processes(1) as pool:
        return pool.submit(_run, trial).result()


def _new_processes(count: int) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(count, mp_context=multiprocessing.get_context("spawn"))


def _run(trial: Trial) -> Outcome:
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: trial.cores])
    if trial.problem.startswith(SYNTHETIC):
        return _whole_job(trial)
    if Path(trial.problem).suffix.lower() in schedules.SUFFIXES:
        options = [f"--time-limit={trial.seconds}", f"--seed={trial.seed}", f"--backend={trial.backend}"]
        front, figures = schedules.measure(Path(trial.problem), options)
        return Outcome(front, trial.seconds, whole_job=figures)
    solve = {"pyjobshop": _pyjobshop, "cp-sat": _cp_sat, "highs": _highs, "pymoo": _pymoo}.get(trial.solver, _product)
    began = time.perf_counter()
    try:
        return solve(trial)
    except (InfeasibleError, TimeoutError):
        return Outcome([], time.perf_counter() - began)
    except CannotModel as refusal:
        return Outcome([], time.perf_counter() - began, cannot_model=str(refusal))


def _product(trial: Trial, out: Path | None = None) -> Outcome:
    settings = islands.Settings(
        time_limit=trial.seconds, seed=trial.seed, method=trial.solver, backend=trial.backend or "auto"
    )
    result = islands.solve(trial.problem, out, settings)
    front, bound = [(plan.duration, plan.cost) for plan in result.plans], CostBound(0, result.cost_lower_bounds, 0)
    gap = max(bound.gap(*point) for point in front) if bound.steps else None
    return Outcome(front, result.search_seconds, result.evaluations, cost_gap=gap)


def _whole_job(trial: Trial) -> Outcome:
    """From a problem's file to a result folder with its report."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "portfolio.json")
        case = trial.problem.removeprefix(SYNTHETIC)
        file.write_text(
            json.dumps(portfolio(int(case)) if case.isdigit() else joined_portfolio(case)), encoding="utf-8"
        )
        began = time.perf_counter()
        with IslandMemory() as memory:
            outcome = _product(replace(trial, problem=str(file)), Path(folder, "run"))
        measured = {
            "wall_seconds": time.perf_counter() - began,
            "island_bytes": memory.peak,
            "coordinator_bytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024,
        }
    return replace(outcome, whole_job=measured)


def _cp_sat(trial: Trial) -> Outcome:
    from benchmarks.peers.exact import cheapest_plan, shortest_plan

    problem = decoder.read(trial.problem)
    began = time.perf_counter()
    workers = max(trial.cores, _CP_SAT_WORKERS)
    if trial.deadline is None:
        plan = shortest_plan(problem, trial.seconds, cores=workers, seed=trial.seed)
    else:
        plan = cheapest_plan(problem, trial.deadline, trial.seconds, cores=workers, seed=trial.seed)
    return Outcome([(plan.duration, plan.cost)], time.perf_counter() - began)


def _pyjobshop(trial: Trial) -> Outcome:
    from benchmarks.peers.job_shop import best_plan

    return _one_plan(best_plan, trial)


def _highs(trial: Trial) -> Outcome:
    from benchmarks.peers.milp import best_plan

    return _one_plan(best_plan, trial)


def _one_plan(best_plan: Callable[..., Plan], trial: Trial) -> Outcome:
    problem = decoder.read(trial.problem)
    began = time.perf_counter()
    plan = best_plan(problem, trial.deadline, trial.seconds, cores=trial.cores, seed=trial.seed)
    return Outcome([(plan.duration, plan.cost)], time.perf_counter() - began)


def _pymoo(trial: Trial) -> Outcome:
    """pymoo runs on one core, so each core gets a run of its own and their fronts are merged."""
    from benchmarks.peers.nsga2 import evolve

    seeds = range(trial.seed * trial.cores, (trial.seed + 1) * trial.cores)
    with _new_processes(trial.cores) as pool:
        runs = list(pool.map(partial(evolve, decoder.read(trial.problem), trial.seconds), seeds))
    front = undominated((plan.duration, plan.cost) for run in runs for plan in run.plans)
    return Outcome(front, max(run.seconds for run in runs), sum(run.evaluations for run in runs))
