"""How a run stands at one moment."""

from dataclasses import asdict, dataclass, field
from typing import Any

from islands.storage.documents import FORMAT


@dataclass(frozen=True, kw_only=True)
class Status:
    """`state` is starting, searching, finishing or ended. Points are (duration, cost); `_time` is a Unix time."""

    name: str
    state: str
    stopped_by: str | None
    error: str | None
    update_time: float
    search_seconds: float
    seconds_left: float | None
    share_done: float
    coordination_seconds: float
    evaluations: int
    epochs: int
    restarts: int
    front_size: int
    fastest: tuple[float, float] | None
    cheapest: tuple[float, float] | None
    buys_days: bool = False  # with changes at assumed prices, which the points leave out
    virtue: str = "smallest fleet"  # of the last plan, where it saves no money
    duration_lower_bound: float
    cost_lower_bound: float | None = None
    cost_gap: float | None = None
    hypervolume: float | None
    hypervolume_reference: list[float] | None
    improvement_time: float | None
    checkpoint_time: float | None
    saved_evaluations: int = 0  # in the last checkpoint that this process wrote
    checkpoint_interval: float
    epoch_counts: list[int]
    epoch_seconds: float
    epoch_cpu_seconds: float
    islands: list[dict[str, Any]]  # The fields of IslandStats.
    operators: list[dict[str, Any]] = field(default_factory=list)  # Those of OperatorStats.

    def to_data(self) -> dict[str, Any]:
        return {"format": FORMAT, **asdict(self)}


@dataclass
class Board:
    """Where the coordinator posts for the server's threads. Each value is replaced whole, so neither needs a lock."""

    status: Status | None = None
    front: dict[str, Any] | None = None
    label: str | None = None
