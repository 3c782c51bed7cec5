"""A search on one thread, with the CPU time of each epoch and of the coordinator's work on each round."""

import gc
import time
from collections import defaultdict, deque
from typing import NamedTuple

from decoder.model.public import Problem
from islands.archipelago.rounds import Archipelago, Dispatch
from islands.search.parameters import Parameters
from islands.search.worker import Worker


class Recording(NamedTuple):
    archipelago: Archipelago
    epochs: list[list[float]]  # CPU seconds by island and round
    coordination: list[float]  # by round
    merges: list[float]  # the part of that which must wait for the round's last report


def search(
    problem: Problem, evaluations: int, seed: int, islands: int, parameters: Parameters | None = None
) -> Recording:
    settings = {"cores": 1, "held_steps": {}, "parameters": parameters}
    archipelago = Archipelago(problem, method="best", seed=seed, islands=islands, **settings)  # type: ignore[arg-type]
    worker, epochs = Worker(archipelago.briefing()), [list[float]() for _ in range(islands)]
    coordination, merges = defaultdict[int, float](float), []
    gc.freeze()  # as an island does
    queue = deque[Dispatch](archipelago.ready(evaluations))
    while queue:
        dispatch, began, number = queue.popleft(), time.process_time(), archipelago.rounds
        report = worker.run(dispatch.payload, None)
        ended = time.process_time()
        epochs[dispatch.island].append(ended - began)
        is_merged = archipelago.accept(report)
        queue += archipelago.ready(evaluations)
        coordination[number] += time.process_time() - ended
        merges += [time.process_time() - ended] * is_merged
    gc.unfreeze()
    return Recording(archipelago, epochs, list(coordination.values()), merges)
