"""risk.json: what the replays of each plan gave."""

import math
from contextlib import suppress
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, model_validator

Starts = Literal["planned", "asap"]  # whether work waits for its planned start, or goes as soon as it can


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class DueChance(_Record):
    """The share of replays in which a project keeps its due date, and its finish in days."""

    project: str
    chance: float
    p50: float
    p80: float


class DeadlineChance(_Record):
    task: str
    chance: float


class Cause(_Record):
    """The `share` of replays in which it delayed the end, and the mean days that it `adds` and `saves` in all."""

    share: float
    adds: float
    saves: float = 0


class Culprit(Cause):
    """A task's own uncertainty. `overrun` is its mean one, in working days, in the replays that it delayed."""

    task: str
    overrun: float

    @model_validator(mode="before")
    @classmethod
    def _estimate_where_older(cls, data: Any) -> Any:
        with suppress(TypeError, KeyError):
            return {"adds": data["share"] * data["overrun"]} | data
        return data


class RiskEffect(Cause):
    risk: str


class Spread(_Record):
    """`percentiles` runs from the 1st to the 100th."""

    planned: float
    p50: float
    p80: float
    percentiles: list[float] = Field(min_length=100, max_length=100)

    def at(self, confidence: float) -> float:
        """What at least this percentage of the replays did not exceed."""
        return self.percentiles[math.ceil(confidence) - 1]


class OnRecord(_Record):
    """What the record of finished projects gives, and whether its P80 is much later than that of the own figures."""

    duration: Spread
    cost: Spread
    due_dates: list[DueChance]
    is_much_later: bool


class PlanRisk(_Record):
    """`on_time` is the share of replays that ended by the planned finish.

    Figures that come from the record have `late_starts`, and the longer work of all `other_tasks` than the `culprits`.
    Those that come from the planner's own have `by_record`.
    """

    id: str
    duration: Spread
    cost: Spread
    on_time: float
    due_dates: list[DueChance]
    deadlines: list[DeadlineChance]
    culprits: list[Culprit]
    risks: list[RiskEffect] = []
    late_starts: Cause | None = None
    other_tasks: Cause | None = None
    by_record: OnRecord | None = None

    @property
    def warning(self) -> OnRecord | None:
        """The record's figures, where people must see them beside the planner's own."""
        return self.by_record if self.by_record and self.by_record.is_much_later else None


class RecordUsed(_Record):
    """The record of finished projects, with their overruns as shares of the planned time. Ours has no `file`."""

    file: str
    projects: int
    p50: float
    p80: float


class RiskFile(_Record):
    """`low` and `high` are the factors of all work that has none of its own.

    With the `basis` "record", the plans' figures come from the record alone, and the factors are 1.
    """

    format: Literal[1] = 1
    replays: int
    seed: int
    low: float
    high: float
    correlation: float = 0
    starts: Starts = "planned"
    basis: Literal["figures", "record"] = "figures"
    record: RecordUsed | None = None
    plans: list[PlanRisk]
