"""A plan: the steps of the flexible limits, each task's mode and days, and the moves."""

from dataclasses import dataclass
from typing import NamedTuple

COST_PARTS = ("labor", "equipment", "material", "fixed", "transfer", "idle", "indirect", "flex", "lateness")


class PlannedTask(NamedTuple):
    id: str
    mode: str
    start: float
    finish: float


class Move(NamedTuple):
    """Units of a resource that go to a task from another, or from the pool where `source` is None."""

    resource: str
    source: str | None
    to: str
    quantity: int


@dataclass(frozen=True)
class Plan:
    """Times are working days; `costs` has each of `COST_PARTS`."""

    duration: float
    cost: float
    steps: dict[str, int]
    costs: dict[str, float]
    tasks: list[PlannedTask]
    transfers: list[Move]
