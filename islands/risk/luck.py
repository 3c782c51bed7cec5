"""The draws: durations that go together, by a Gaussian copula, and risks that happen or not; or the record."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from decoder.model.problem import Activity, Effect, Problem
from decoder.scheduling.remaining import RemainingWork
from islands.risk.replay import Luck
from islands.risk.track_record import TrackRecord

CORRELATION = 0.3  # between any two tasks, unless the problem gives one
_WITHIN_AN_ACTIVITY = 0.7  # the least, between two units of one activity
_DRAWS_AT_ONCE = 2_000_000


def correlation_of(problem: Problem) -> float:
    stated = problem.uncertainty.correlation if problem.uncertainty else None
    return CORRELATION if stated is None else stated


def draw_luck(work: RemainingWork, replays: int, seed: int) -> Iterator[Luck]:
    """In batches. Under one seed every plan meets the same luck, task by task, so that plans compare fairly."""
    own, shared, events = map(np.random.default_rng, np.random.SeedSequence(seed).spawn(3))
    common = correlation_of(work.problem)
    within = max(common, _WITHIN_AN_ACTIVITY) if common else 0
    numbers = {activity.id: number for number, activity in enumerate(work.problem.activities)}
    units = [number for number, node in enumerate(work.nodes) if isinstance(node.work, Activity)]
    activities = [numbers[work.nodes[unit].work.id] for unit in units]
    own_weights = np.full(len(work.nodes), math.sqrt(1 - common))
    own_weights[units] = math.sqrt(1 - within)
    batch = _batch_size(work)
    for first in range(0, replays, batch):
        count = min(batch, replays - first)
        causes = shared.standard_normal((count, 1 + len(numbers)))  # of all work, then of each activity
        tasks = own.standard_normal((count, len(work.nodes))) * own_weights + math.sqrt(common) * causes[:, :1]
        tasks[:, units] += math.sqrt(within - common) * causes[:, 1:][:, activities]
        risks = _effects(work.problem, events.random((count, len(work.problem.risks), 2)))
        yield Luck(tasks, risks, 0.0, np.zeros(count))


def luck_on_record(work: RemainingWork, record: TrackRecord, replays: int) -> Iterator[Luck]:
    """In batches. The replays go evenly through the record from best to worst, so nothing is left to a seed."""
    usual = float(record.overrun(0.5))
    surprises = record.overrun(np.arange(1, replays + 1) / replays) - usual
    batch = _batch_size(work)
    for first in range(0, replays, batch):
        part = surprises[first : first + batch]
        yield no_luck(work, len(part))._replace(usual=usual, surprises=part)


def no_luck(work: RemainingWork, replays: int = 1) -> Luck:
    """Replays in which no risk happens."""
    tasks = np.zeros((replays, len(work.nodes)))
    risks = np.zeros((replays, len(work.problem.risks)))
    return Luck(tasks, risks, 0.0, np.zeros(replays))


def _batch_size(work: RemainingWork) -> int:
    return max(1, _DRAWS_AT_ONCE // max(1, len(work.nodes), len(work.problem.risks)))


def _effects(problem: Problem, draws: Any) -> Any:
    effects = np.zeros(draws.shape[:2])
    for number, risk in enumerate(problem.risks):
        happens, sizes = draws[:, number].T
        if risk.factor:
            effects[:, number] = (happens < risk.chance) * (_triangular(risk.factor, sizes) - 1)
        elif risk.days:
            effects[:, number] = (happens < risk.chance) * _triangular(risk.days, sizes)
    return effects


def _triangular(effect: Effect, quantiles: Any) -> Any:
    width = effect.high - effect.low
    rising = effect.low + np.sqrt(quantiles * width * (effect.likely - effect.low))
    falling = effect.high - np.sqrt((1 - quantiles) * width * (effect.high - effect.likely))
    return np.where(quantiles * width < effect.likely - effect.low, rising, falling)
