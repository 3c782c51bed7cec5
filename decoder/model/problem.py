"""A problem in the planner's words: the keys of a problem file."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, field_serializer, field_validator, model_validator

from decoder.model import limits
from decoder.model.calendars import Calendar, WorkCalendar
from decoder.model.measures import Measure
from decoder.model.values import (
    LOWER_CASE,
    NUMBER,
    UPPER_CASE,
    Amount,
    Count,
    Id,
    Label,
    LinkType,
    Moment,
    Positive,
    Record,
    Signed,
    Units,
)
from decoder.model.versions import FORMAT, format_of

GROUP_SEPARATOR = " > "

_Share = Annotated[float, Field(ge=0, le=1, allow_inf_nan=False), NUMBER]


class Location(Record):
    """A place with coordinates; `x` alone is a chainage."""

    id: Id
    x: Signed | None = None
    y: Signed = 0


class Transfer(Record):
    """The days, and the cost for each unit moved, between two locations."""

    from_: Id = Field(alias="from")
    to: Id
    days: Amount = 0
    cost: Amount = 0
    resource: Id | None = None


class Travel(Record):
    """Days and cost for each unit of straight-line distance."""

    days: Amount = 0
    cost: Amount = 0


class Flex(Record):
    """The limit is capacity + n * step for a whole n from -down to up; each n costs `cost` a day.

    With `whole_units`, the search chooses only limits that are whole numbers, or else the highest.
    An `assumed` cost only steers the search: nobody pays it, and results keep it apart from the planner's money.
    """

    step: Units = 0
    down: Count = 0
    up: Count = 0
    cost: Amount = 0
    whole_units: bool = False
    assumed: bool = False


class Away(Record):
    """A time in which so many units, or all, are not ours. Either end may be open."""

    from_: Moment | None = Field(default=None, alias="from")
    to: Moment | None = None
    units: Units | None = None


class OffHire(Record):
    """Between two tasks a unit may wait in the pool for nothing, at this fee and the two journeys."""

    cost: Amount = 0


class Position(Record):
    """Units that are at a location, not in their pool, when the plan begins."""

    location: Id
    units: Units


class Resource(Record):
    """Crews or machines that are held and passed on, or a stock that is used up. With no capacity it only costs."""

    id: Id
    name: Label = ""
    capacity: Units | None = None
    renewable: bool = True
    kind: Annotated[Literal["labor", "equipment"], LOWER_CASE] = "labor"
    rate: Amount = 0
    idle_rate: Amount | None = None
    pool: Id | None = None
    travel: Travel | None = None
    flex: Flex | None = None
    calendar: Id | None = None
    away: list[Away] = []
    off_hire: OffHire | None = None
    at: list[Position] = []

    @field_validator("travel", mode="before")
    @classmethod
    def _read_empty_as_none(cls, travel: object) -> object:
        return None if travel == {} else travel

    @field_serializer("travel")
    def _keep_free_travel(self, travel: Travel | None) -> dict[str, Any] | None:
        # Without its zeros, free travel would be written as an empty table, which means no travel.
        return travel.model_dump() if isinstance(travel, Travel) else travel


class Project(Record):
    """A group of work with its own dates and daily costs.

    If its lateness is `assumed`, then `due` and `late_cost` are ours and only steer the search: nobody pays them.
    The date that it has been promised for is then `contract_due`.
    """

    id: Id
    name: Label = ""
    calendar: Id | None = None
    release: Moment = 0
    due: Moment | None = None
    deadline: Moment | None = None
    late_cost: Amount = 0
    early_bonus: Amount = 0
    indirect_cost: Amount = 0
    assumed: bool = False
    contract_due: Moment | None = None

    @property
    def promised(self) -> Moment | None:
        """The due date that people are told of."""
        return self.contract_due if self.assumed else self.due


class Stint(Record):
    """So many working days of a task, which begin when `from` of them are done."""

    from_: Amount = Field(default=0, alias="from")
    days: Positive


class Mode(Record):
    """One way to do a piece of work: a duration in days or in hours or, in an activity, a productivity.

    A resource that `during` names is needed, and paid, only for those stints.
    With a `calendar`, the task and its crews work to that one in place of their own, and its days are that one's.
    If it is `assumed`, what its `cost` has above the first mode's is a price of ours, and not the planner's money.
    """

    id: Id | None = None
    duration: Amount | None = None
    hours: Amount | None = None
    productivity: Positive | None = None
    demand: dict[Id, Units] = Field(default_factory=dict)
    during: dict[Id, Annotated[list[Stint], Field(min_length=1)]] = Field(default_factory=dict)
    labor_cost: Amount = 0
    equipment_cost: Amount = 0
    cost: Amount = 0
    calendar: Id | None = None
    assumed: bool = False


class Link(Record):
    """A wait for a task, an activity or one unit (ACTIVITY@LOCATION); lags are in days.

    With `from_remainder`, a link from the start of a task that is under way counts from when that goes on.
    """

    id: Id
    type: Annotated[LinkType, UPPER_CASE] = "FS"
    lag: Signed = 0
    max_lag: Signed | None = None
    calendar: Id | None = None
    from_remainder: bool = False


class Pin(Record):
    """A start, a mode or both, which the search may not change."""

    start: Moment | None = None
    mode: Id | None = None


class Stay(Record):
    """The start that the site expects, and a price for starting on another day, which only steers the search."""

    start: Moment
    cost: Amount = 0


_PinIfAny = Annotated[Pin | None, AfterValidator(lambda pin: None if pin == Pin() else pin)]


class Uncertainty(Record):
    """The least and the most that work may take, as factors of its planned time. Only the risk analysis uses them."""

    low: _Share | None = None
    high: Annotated[float, Field(ge=1, le=limits.DURATION_FACTOR, allow_inf_nan=False), NUMBER] | None = None


class CommonUncertainty(Uncertainty):
    """That of all work, with the correlation between the durations of any two tasks."""

    correlation: _Share | None = None


_IF_ANY = AfterValidator(lambda own: None if own is None or own == type(own)() else own)


class Work(Record):
    id: Id
    name: Label = ""
    group: list[Label] = Field(default_factory=list, max_length=limits.GROUP_DEPTH)
    project: Id | None = None
    calendar: Id | None = None
    not_before: Moment = 0
    deadline: Moment | None = None
    uncertainty: Annotated[Uncertainty | None, _IF_ANY] = None
    after: list[Link] = Field(default_factory=list)
    modes: list[Mode] = Field(min_length=1, max_length=limits.MODES_A_TASK)

    @field_validator("after", mode="before", json_schema_input_type=list[Id | Link] | Id)
    @classmethod
    def _read_bare_ids(cls, links: object) -> object:
        if isinstance(links, str | int | float):
            links = [links]
        if not isinstance(links, list | tuple):
            return links
        return [link if isinstance(link, dict | Link) else {"id": link} for link in links]


class Task(Work):
    """One-off work. `key` is what it is in its source for good. A start milestone waits for a working minute.

    Of two tasks that want the same crew, that of higher `priority` goes first, where that loses no time or money.
    """

    key: Id | None = None
    location: Id | None = None
    pin: _PinIfAny = None
    stay: Stay | None = None
    start_milestone: bool = False
    priority: Signed = 0
    as_late_as_possible: Annotated[Literal["free_float", "total_float"], LOWER_CASE] | None = None


class Unit(Record):
    """An activity's quantity at one location; 0 means no work there."""

    location: Id
    quantity: Amount = 1
    pin: _PinIfAny = None


class Activity(Work):
    """Work that is repeated at several locations."""

    kind: Annotated[Literal["block", "linear"], LOWER_CASE] = "block"
    order: Annotated[Literal["fixed", "any"], LOWER_CASE] = "fixed"
    crews: Annotated[int, Field(ge=1, le=limits.UNITS), NUMBER] = 1
    same_mode: bool = False
    units: list[Unit]
    material_cost: Amount = 0


class Hammock(Record):
    """A cost for each working day from the first start in `from` to the last finish in `to`. It drives nothing."""

    id: Id
    name: Label = ""
    from_: list[Id] = Field(alias="from", min_length=1)
    to: list[Id] = Field(min_length=1)
    cost: Amount = 0
    calendar: Id | None = None

    @field_validator("from_", "to", mode="before", json_schema_input_type=list[Id] | Id)
    @classmethod
    def _read_one_id(cls, ids: object) -> object:
        return [ids] if isinstance(ids, str | int | float) else ids


class Effect(Record):
    """The least, the likeliest and the most that a risk does when it happens."""

    low: Signed
    likely: Signed
    high: Signed


class Risk(Record):
    """Something that may happen. It then multiplies the time of the work that it hits, or adds days to each task."""

    id: Id
    name: Label = ""
    chance: _Share
    factor: Effect | None = None
    days: Effect | None = None
    tasks: list[Id] = []
    groups: list[Label] = []
    resources: list[Id] = []

    @field_validator("factor", "days", mode="before", json_schema_input_type=Effect | float | None)
    @classmethod
    def _read_one_number(cls, effect: object) -> object:
        return dict.fromkeys(Effect.model_fields, effect) if isinstance(effect, int | float) else effect

    @field_validator("tasks", "resources", mode="before", json_schema_input_type=list[Id] | Id)
    @classmethod
    def _read_one_id(cls, ids: object) -> object:
        return [ids] if isinstance(ids, str | int | float) else ids

    @field_validator("groups", mode="before", json_schema_input_type=list[str | list[str]] | str)
    @classmethod
    def _read_paths(cls, groups: object) -> object:
        if not isinstance(groups, list | tuple):
            return [groups] if isinstance(groups, str) else groups
        return [GROUP_SEPARATOR.join(map(str, one)) if isinstance(one, list | tuple) else one for one in groups]


class Progress(Record):
    """A task's actual start, and its actual finish or the days that remain. `resume` is when stopped work may go on.

    With `may_change_mode`, what remains may be done in any of its modes.
    """

    task: Id
    start: Moment
    mode: Id | None = None
    finish: Moment | None = None
    remaining: Amount | None = None
    resume: Moment | None = None
    may_change_mode: bool = False


class Problem(Record):
    """Work, the resources that it shares, and what time and travel cost.

    With a `milestone`, the front trades cost against the finish of that task, in place of the last finish.
    """

    format: Literal[1, 2, 3, 4] = 1
    name: Label = ""
    currency: Label = ""
    steps_per_day: Annotated[int, Field(ge=1, le=limits.STEPS_PER_DAY), NUMBER] = 1
    indirect_cost: Amount = 0
    calendar: Calendar | None = None
    calendars: list[WorkCalendar] = Field(default=[], max_length=limits.CALENDARS)
    as_of: Moment | None = None
    out_of_sequence: Annotated[Literal["retain", "override"], LOWER_CASE] = "retain"
    finish_links: Annotated[Literal["exact", "working_time"], LOWER_CASE] = "exact"
    whole_days: bool = False
    float_to: Annotated[Literal["last_finish", "project_finish"], LOWER_CASE] = "last_finish"
    uncertainty: Annotated[CommonUncertainty | None, _IF_ANY] = None
    locations: list[Location] = []
    transfers: list[Transfer] = []
    resources: list[Resource] = Field(default=[], max_length=limits.RESOURCES)
    projects: list[Project] = []
    tasks: list[Task] = []
    activities: list[Activity] = []
    hammocks: list[Hammock] = []
    risks: list[Risk] = Field(default=[], max_length=limits.RISKS)
    progress: list[Progress] = []
    measures: list[Measure] = Field(default=[], max_length=limits.MEASURES)
    milestone: Id | None = None

    @field_validator("format", mode="before")
    @classmethod
    def _require_known_format(cls, version: object) -> int:
        if str(version).removesuffix(".0") not in map(str, range(1, FORMAT + 1)):
            raise ValueError(
                f"this version reads formats 1 to {FORMAT}, not {str(version)[:40]}; "
                "upgrade frc-islands for a newer format"
            )
        return 1

    @model_validator(mode="after")
    def _state_the_format_that_it_needs(self) -> Self:
        vars(self)["format"] = format_of(self)
        return self

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """Unlike pydantic's own, it checks the keys and types of what it changes."""
        copy = super().model_copy(deep=deep)
        given = {name: value for name, value in copy if value != Problem.model_fields[name].default}
        return self.model_validate(given | dict(update)) if update else copy


def pooled_resources(problem: Problem) -> set[str]:
    """Those that some mode needs for a part of its task. Their units are counted at each moment, and have no moves."""
    return {name for work in (*problem.tasks, *problem.activities) for mode in work.modes for name in mode.during}


def is_in_group(path: Sequence[str], group: str) -> bool:
    """Whether work with this path is under a group that is given by its name, or by some names of its own path."""
    return GROUP_SEPARATOR.join(["", group, ""]) in GROUP_SEPARATOR.join(["", *path, ""])


def duration_factors(problem: Problem, work: Work) -> tuple[float, float]:
    """The low and the high factor: each is the work's own, else the problem's, else 1."""
    given = [table for table in (work.uncertainty, problem.uncertainty) if table]
    lows, highs = (table.low for table in given), (table.high for table in given)
    return next((low for low in lows if low is not None), 1), next(filter(None, highs), 1)
