"""What the report reads of front.json, earlier.json and history.jsonl."""

from itertools import pairwise
from typing import Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, Field, field_validator


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)


class Entry(_Record):
    """A plan's line on the front. The `assumed` part of its `cost` rests on prices of ours, which nobody pays."""

    id: str
    duration: float
    cost: float
    assumed: float = 0
    file: str = Field(pattern=r"^plans/[\w-]+\.json$")
    moved: int | None = None  # the tasks that leave their day, where that has a price
    delay: float | None = None  # the days by which projects end later in all, where they share a delay
    virtue: str = Field(default="smallest fleet", exclude=True)  # of a plan whose assumed part is least
    buys_days: bool = Field(default=False, exclude=True)  # with what is assumed, which then does more than rank fleets

    @property
    def spend(self) -> float:
        """The planner's own money. Every sum that people are told is this one."""
        return round(self.cost - self.assumed, 2) if self.assumed else self.cost

    @property
    def price(self) -> float:
        """What its days are weighed against. Overtime at an assumed price is not free, though it is in no sum."""
        return self.cost if self.buys_days else self.spend


class Trade(NamedTuple):
    """What a task is and where, in words; and the `kind` of work that it was taken for."""

    trade: str
    place: str
    kind: str


class TradesFile(_Record):
    """trades.json. `prices` says how those that are assumed were reckoned."""

    format: Literal[1] = 1
    prices: str = ""
    tasks: dict[str, Trade] = {}


class CrewAlone(_Record):
    """`waiting` is what its waits and its moves cost."""

    units: int
    unit_months: int
    waiting: float


class SiteAlone(_Record):
    finish: float
    crews: dict[str, CrewAlone]


class AloneFile(_Record):
    """alone.json: each site of a portfolio planned alone, with so many `evaluations`. Its methods add up the sites."""

    format: Literal[1] = 1
    evaluations: int
    sites: dict[str, SiteAlone]

    def _of(self, crew: str) -> list[CrewAlone]:
        return [site.crews[crew] for site in self.sites.values() if crew in site.crews]

    def units(self, crew: str) -> int:
        return sum(own.units for own in self._of(crew))

    def unit_months(self, crew: str) -> int:
        return sum(own.unit_months for own in self._of(crew))

    def waiting(self, crew: str) -> float:
        return round(sum(own.waiting for own in self._of(crew)), 2)


class StepFront(_Record):
    steps: dict[str, int]
    points: list[tuple[float, float]] = Field(min_length=1)


class Search(_Record):
    evaluations: int
    search_seconds: float
    seed: int
    stopped_by: str | None = None
    duration_lower_bound: float | None = None
    horizon: float | None = None  # the day after which no plan was sought


class Listed(Entry):
    """With its flexible limits, and the share of its cost that a plan as fast could save at most."""

    limits: dict[str, float] = {}
    cost_gap: float | None = None


class FrontFile(_Record):
    plans: list[Listed]
    run: Search
    step_fronts: list[StepFront] = []
    cost_lower_bounds: list[tuple[float, float]] = []

    @field_validator("plans")
    @classmethod
    def _require_a_front(cls, plans: list[Listed]) -> list[Listed]:
        for faster, slower in pairwise(plans):
            if not (faster.duration < slower.duration and faster.cost > slower.cost):
                raise ValueError(f"plan {slower.id} should be slower and cheaper than plan {faster.id}")
        return plans


class EarlierTask(_Record):
    """A task that was under way has its actual start."""

    id: str
    mode: str | None = None
    start: float
    finish: float


class Overload(_Record):
    resource: str
    peak: float
    limit: float
    default_of: str = ""  # the tool whose default the limit is
    is_chosen: bool = False  # by the planner, in the choices


class ContractDate(_Record):
    """A constraint of the file's on a task's start or finish, which plans need not keep."""

    task: str
    edge: Literal["start", "finish"]
    day: float


class SearchedOn(_Record):
    """What the earlier plan becomes with a what-if's search, but without its change."""

    duration: float
    cost: float
    assumed: float = 0


class EarlierPlan(_Record):
    """The plan to compare with, in this problem's days. Like the front's, its `cost` is what is left from as_of.

    A file's own plan has the flexible `limits` that it needs, and the days of it that are `unexplained` by its logic.
    `target` is the duration to keep, where the search began from an earlier plan, or sought the smallest fleet for it.
    """

    format: Literal[1] = 1
    label: str
    duration: float
    cost: float | None = None
    assumed: float = 0
    overloads: list[Overload] = []
    limits: dict[str, float] = {}
    contract_dates: list[ContractDate] = []
    unexplained: float = 0
    target: float | None = None
    searched_on: SearchedOn | None = None
    front: list[tuple[float, float]] = []
    tasks: list[EarlierTask]

    @property
    def spend(self) -> float | None:
        return None if self.cost is None else round(self.cost - self.assumed, 2)


class Progress(_Record):
    """A line of the history. Its figures are absent until a first plan is found."""

    format: Literal[1] = Field(1, exclude=True)
    seconds: float
    shortest_duration: float | None = None
    lowest_cost: float | None = None
    hypervolume: float | None = None
