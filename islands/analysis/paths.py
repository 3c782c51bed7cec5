"""The chains of waits that are critical, or nearly so. Shortening one alone gains no more than the next one's float."""

from collections.abc import Sequence
from typing import NamedTuple

from islands.analysis.drivers import Drivers
from islands.analysis.network import PlanNetwork

# A chain is nearly critical if its float is within this share of the time to go, and within these working days.
_NEAR_SHARE = 0.05
_NEAR_DAYS = 1, 10


class Chain(NamedTuple):
    """Open tasks, each of which waited last for the one before. `float_days` is that of the last."""

    tasks: list[int]
    float_days: float


def nearly_critical(network: PlanNetwork, floats: Sequence[float]) -> list[int]:
    """The open tasks that have little float, or none."""
    timeline = network.work.timeline
    days_to_go = (network.end - timeline.as_of) / timeline.ticks_per_day
    near = min(max(_NEAR_DAYS[0], _NEAR_SHARE * days_to_go), _NEAR_DAYS[1])
    return [task for task, days in enumerate(floats) if days <= near]


def other_chains(network: PlanNetwork, drivers: Drivers, floats: Sequence[float]) -> list[Chain]:
    """Beside the driving one, least float first. Each goes back until it branches off one that is listed before it."""
    near = set(nearly_critical(network, floats))
    ranks = {task: rank for rank, task in enumerate(network.order)}
    ends = sorted(near, key=lambda task: (floats[task], -ranks[task]))
    listed = set(drivers.chain())
    chains = []
    for end in ends:
        tasks = []
        task: int | None = end
        while task is not None and task not in listed and task in near:
            listed.add(task)
            tasks.append(task)
            task = drivers.causes[task].task
        if any(network.options[task].length for task in tasks):
            chains.append(Chain(tasks[::-1], floats[end]))
    return sorted(chains, key=lambda chain: (chain.float_days, -len(chain.tasks)))
