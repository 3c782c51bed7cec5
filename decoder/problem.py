"""A problem in the planner's words: the keys of a problem file."""

import datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

LinkType = Literal["FS", "SS", "FF", "SF"]


class Record(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, populate_by_name=True, coerce_numbers_to_str=True)


class Calendar(Record):
    start: datetime.date
    workdays: list[Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]] = ["mon", "tue", "wed", "thu", "fri"]
    holidays: list[datetime.date] = []


class Location(Record):
    id: str
    x: float | None = None
    y: float = 0


class Transfer(Record):
    from_: str = Field(alias="from")
    to: str
    days: float = 0
    cost: float = 0
    resource: str | None = None


class Travel(Record):
    days: float = 0
    cost: float = 0


class Flex(Record):
    step: int = 0
    down: int = 0
    up: int = 0
    cost: float = 0


class Resource(Record):
    id: str
    capacity: int
    renewable: bool = True
    kind: Literal["labor", "equipment"] = "labor"
    rate: float = 0
    idle_rate: float | None = None
    pool: str | None = None
    travel: Travel | None = None
    flex: Flex | None = None


class Project(Record):
    id: str
    release: float = 0
    due: float | None = None
    late_cost: float = 0
    early_bonus: float = 0
    indirect_cost: float = 0


class Mode(Record):
    id: str | None = None
    duration: float | None = None
    productivity: float | None = None
    demand: dict[str, int] = {}
    labor_cost: float = 0
    equipment_cost: float = 0
    cost: float = 0


class Link(Record):
    id: str
    type: LinkType = "FS"
    lag: float = 0


class Work(Record):
    id: str
    project: str | None = None
    not_before: float = 0
    after: list[Link] = []
    modes: list[Mode]

    @field_validator("after", mode="before")
    @classmethod
    def _read_bare_ids(cls, links: object) -> object:
        if not isinstance(links, list):
            return links
        return [link if isinstance(link, dict | Link) else {"id": link} for link in links]


class Task(Work):
    location: str | None = None


class Unit(Record):
    location: str
    quantity: float = 1


class Activity(Work):
    kind: Literal["block", "linear"] = "block"
    order: Literal["fixed", "any"] = "fixed"
    crews: int = 1
    units: list[Unit]
    material_cost: float = 0


class Problem(Record):
    format: Literal[1] = 1
    name: str = ""
    currency: str = ""
    steps_per_day: int = 1
    indirect_cost: float = 0
    calendar: Calendar | None = None
    locations: list[Location] = []
    transfers: list[Transfer] = []
    resources: list[Resource] = []
    projects: list[Project] = []
    tasks: list[Task] = []
    activities: list[Activity] = []
