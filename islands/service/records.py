"""What a client asks for, and what is kept of a job."""

import datetime
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, model_validator

State = Literal["queued", "running", "done", "stopped", "infeasible", "failed"]
OPEN_STATES = ("queued", "running")
Question = Literal["sooner", "crews", "sites", "slip", "cost"]
LimitRule = Literal["stated", "planned", "flexible"]

# The settings that outrank the same among a job's choices.
OUTRANKING = ("limits", "paid_waiting", "move_cost", "keep_float")

_LONGEST_NAME = 200


class Asked(BaseModel):
    """A mistyped key is an error."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class StopLimits(Asked):
    """They count from the job's very start. The first to be met ends the search."""

    time_limit: float | None = Field(default=None, strict=True, description="Seconds of search.")
    evaluations: int | None = Field(default=None, strict=True, description="Plans to try.")
    patience: int | None = Field(default=None, strict=True, description="Plans to try with no improvement.")


class Search(StopLimits):
    """Fields of `islands.Settings`, which checks their ranges."""

    seed: int | None = Field(default=None, strict=True)
    islands: int | None = Field(default=None, strict=True)
    horizon: float | None = Field(
        default=None, strict=True, description="The share by which plans may take longer than the file's own."
    )
    steps: dict[str, int] | None = Field(
        default=None, description="The step at which to hold a flexible limit, by resource."
    )


class JobSettings(Search):
    """The options of `islands solve`. What is left out comes from the parent, if there is one."""

    name: str | None = Field(default=None, max_length=_LONGEST_NAME)
    limits: LimitRule | None = None
    sooner: bool | None = Field(default=None, strict=True, description="Offer the changes that could finish it sooner.")
    paid_waiting: float | None = Field(
        default=None, strict=True, description="Crews are paid to wait, or this much to go away and come back."
    )
    move_cost: float | None = Field(default=None, strict=True, description="The price of moving a task off its day.")
    keep_float: float | None = Field(
        default=None, strict=True, description="Working days to keep free before each contract date."
    )
    milestone: str | None = Field(default=None, description="The task whose finish counts, in place of the last.")
    without: list[str] | None = Field(default=None, description="Changes or kinds of change to rule out.")
    encoding: str | None = Field(
        default=None, pattern=r"^[\w-]{1,40}$", description="The file's code page, such as cp1251."
    )
    start_from: str | None = Field(default=None, description="A job's id; or ID/003, for one of its plans.")
    freeze: float | None = Field(default=None, strict=True, description="Days in which that plan's starts are kept.")
    changes: dict[str, Any] | None = Field(default=None, description="A what-if, as Problem.vary takes it.")
    parent: str | None = Field(default=None, description="The id of the job that this one is a what-if on, or follows.")


class Overtime(Asked):
    name_contains: str = Field(default="", max_length=_LONGEST_NAME)
    time: float  # percent
    premium: float  # percent


class ChoicesForm(Asked):
    """The choices that the page asks for. For a P6 or MS Project file they are written into a choices workbook."""

    limits: LimitRule | None = None
    overheads: float | None = Field(default=None, ge=0)
    due: datetime.date | None = None
    late_cost: float | None = Field(default=None, ge=0)
    overtime: Overtime | None = None
    paid_waiting: float | None = Field(default=None, ge=0)
    move_cost: float | None = Field(default=None, ge=0)
    keep_float: float | None = Field(default=None, ge=0)
    travel_days: float | None = Field(default=None, ge=0)
    travel_cost: float | None = Field(default=None, ge=0)
    pools: dict[str, str] = {}  # by a pool's id: the id of another that is the same, or "own"


class Recipe(BaseModel):
    """The `islands solve` that a job is. Its files and its `earlier` result folder lie among the job's uploads.

    It is stored: a change to it needs a new format in database.py.
    """

    problem: str
    other_sites: list[str] = []
    choices: str | None = None
    changes: list[str] = []
    limits: LimitRule | None = None
    sooner: bool = False
    paid_waiting: float | None = None
    move_cost: float | None = None
    keep_float: float | None = None
    milestone: str | None = None
    without: list[str] = []
    encoding: str | None = None
    earlier: str | None = None
    earlier_plan: str | None = None
    freeze: float | None = None
    search: Search = Search()
    form: ChoicesForm | None = None
    question: Question | None = None
    target: datetime.date | None = None  # by which the planner wants it finished
    ease_deadlines: bool = False  # until a file of changes has been written that does so

    @property
    def problems(self) -> list[str]:
        return [self.problem, *self.other_sites]

    def and_the_others(self, first: str) -> str:
        """A name for all its sites, from one for the first."""
        return f"{first} and {len(self.other_sites)} more" if self.other_sites else first

    def is_what_if_on(self, parent: "Recipe") -> bool:
        """As against a later month, or the same files with other choices."""
        has_more = len(self.changes) > len(parent.changes) or len(self.without) > len(parent.without)
        return has_more and self.problems == parent.problems

    def files(self) -> list[str]:
        """Those to lay over the problem, in turn."""
        return [self.choices, *self.changes] if self.choices else self.changes


class Job(BaseModel):
    """A row of the queue. `cause` says why it failed, has no plan, or waits to be tried again.

    `attempts` counts its starts since it last saved more evaluations, its `progress`.
    `family` is the id of the first job that it builds on, or its own. `chosen` is the key of the planner's plan.
    """

    number: int | None = None
    id: str
    name: str
    sender: str
    created: float
    queued: float
    ended: float | None = None
    parent: str | None = None
    family: str
    recipe: Recipe
    warnings: list[str]
    request_key: str | None = None
    request_digest: str | None = None
    state: State = "queued"
    cause: str | None = None
    stopping: bool = False
    attempts: int = 0
    progress: int = 0
    chosen: str | None = None

    @property
    def is_open(self) -> bool:
        return self.state in OPEN_STATES


class PickOptions(Asked):
    """The options of `islands pick`."""

    format: Literal["xer", "xml", "zip", "xlsx", "csv"] | None = Field(
        default=None, description="zip has a copy of each file that was solved. With none, says which plan it is."
    )
    part: Literal["dispatch", "costs", "cash-flow", "crews", "changes"] | None = Field(
        default=None, description="A CSV file beside the schedule."
    )
    id: str | None = None
    deadline: str | None = None
    budget: str | None = None
    day_worth: str | None = None
    confidence: float | None = None
    hold: Literal["constraints", "links"] | None = None
    look_ahead: float | None = None
    resource: str | None = None
    all_moves: bool = False

    @model_validator(mode="before")
    @classmethod
    def _spelled_either_way(cls, given: dict[str, Any]) -> dict[str, Any]:
        """The command's day-worth is day_worth."""
        return {key.replace("-", "_"): value for key, value in given.items()}


class RiskOptions(Asked):
    """The options of `islands risk`."""

    low: float | None = None
    high: float | None = None
    correlation: float | None = None
    starts: Literal["planned", "asap"] = "planned"
    replays: int = Field(default=1000, ge=1, le=100_000)
    seed: int = Field(default=1, ge=0, le=2**62)
