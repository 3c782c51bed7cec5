"""What the report reads of front.json and history.jsonl."""

from itertools import pairwise
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)


class Entry(_Record):
    """A plan's line on the front."""

    id: str
    duration: float
    cost: float
    file: str = Field(pattern=r"^plans/[\w-]+\.json$")


class StepFront(_Record):
    steps: dict[str, int]
    points: list[tuple[float, float]] = Field(min_length=1)


class Search(_Record):
    evaluations: int
    search_seconds: float
    seed: int
    stopped_by: str | None = None
    duration_lower_bound: float | None = None


class FrontFile(_Record):
    plans: list[Entry]
    run: Search
    step_fronts: list[StepFront] = []

    @field_validator("plans")
    @classmethod
    def _require_a_front(cls, plans: list[Entry]) -> list[Entry]:
        for faster, slower in pairwise(plans):
            if not (faster.duration < slower.duration and faster.cost > slower.cost):
                raise ValueError(f"plan {slower.id} should be slower and cheaper than plan {faster.id}")
        return plans


class Progress(_Record):
    """A line of the history. Its figures are absent until a first plan is found."""

    format: Literal[1] = Field(1, exclude=True)
    seconds: float
    shortest_duration: float | None = None
    lowest_cost: float | None = None
    hypervolume: float | None = None
