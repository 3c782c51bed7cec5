"""What the pages' forms send. Each is the very object that its page is drawn from: all text, and empty for nothing."""

import datetime
from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, Field, ValidationError, model_validator

from islands.service import refusals
from islands.service.records import Asked, ChoicesForm, LimitRule, Overtime, Question, Recipe

_YEARS = range(1950, 2200)


def _of_our_time(date: datetime.date) -> datetime.date:
    if date.year not in _YEARS:
        raise ValueError(f"the year is {date.year}; give it in four figures")
    return date


Date = Annotated[datetime.date, AfterValidator(_of_our_time)]
Moment = Date | float


class PageForm(Asked):
    """A field named like `pools:crane` is an entry of the field `pools`. A field's title is its label."""

    @model_validator(mode="before")
    @classmethod
    def _as_typed(cls, given: Any) -> Any:
        values: dict[str, Any] = {}
        for name, value in given.items() if isinstance(given, dict) else ():
            field, is_entry, key = name.partition(":")
            if value != "":
                values[field] = values.get(field, {}) | {key: value} if is_entry else value
        return values


_Form = TypeVar("_Form", bound=PageForm)


def filled_in(kind: type[_Form], given: object) -> _Form:
    """RefusalError names each wrong field by its label."""
    try:
        return kind.model_validate(given)
    except ValidationError as error:
        faults: dict[str, str] = {}
        for own in error.errors():
            name = str(own["loc"][0]) if own["loc"] else ""
            label = (name in kind.model_fields and kind.model_fields[name].title) or name.replace("_", " ").capitalize()
            faults.setdefault(name, f"{label}: {own['msg'].removeprefix('Value error, ')}.")
        raise refusals.bad_input(*faults.values()) from None


class NewJobForm(PageForm):
    """`earlier` is the name of the older of two files. `plan` is the key of the plan that the site works to."""

    question: Question
    name: str | None = Field(default=None, max_length=200)
    seconds: float = Field(default=30, gt=0, title="Search for")
    target: Date | None = Field(default=None, title="Finish by")
    limits: LimitRule | None = None
    overheads: float | None = Field(default=None, ge=0, title="Overheads a day")
    due: Date | None = Field(default=None, title="Due date")
    late_cost: float | None = Field(default=None, ge=0, title="Cost of a day late")
    overtime: bool = False
    name_contains: str = Field(default="", max_length=200, title="Names contain")
    time: float = Field(default=80, ge=1, le=99, title="Takes, % of its days")
    premium: float = Field(default=25, ge=0, le=900, title="Crews cost % more")
    paid_waiting: float | None = Field(default=None, ge=0, title="Sending one away and back")
    move_cost: float | None = Field(default=None, ge=0, title="Cost of moving a task")
    keep_float: float | None = Field(default=None, ge=0, title="Days of float")
    travel_days: float | None = Field(default=None, ge=0, title="Days between sites")
    travel_cost: float | None = Field(default=None, ge=0, title="Cost of that move")
    pools: dict[str, str] = Field(default={})
    ease_deadlines: bool = False
    earlier: str | None = None
    plan: str | None = None
    freeze: float | None = Field(default=None, ge=0, title="Days to keep as promised")
    keep_changes: bool = False

    def choices(self) -> ChoicesForm:
        rule = Overtime(name_contains=self.name_contains, time=self.time, premium=self.premium)
        alike = self.model_dump(include=set(ChoicesForm.model_fields) - {"overtime"})
        return ChoicesForm(**alike, overtime=rule if self.overtime else None)


def answers_of(recipe: Recipe) -> dict[str, str]:
    """The form as it was filled in for an earlier job."""
    form = recipe.form or ChoicesForm()
    values = form.model_dump(mode="json", exclude={"overtime", "pools"})
    values |= {f"pools:{name}": word for name, word in form.pools.items()}
    if form.overtime:
        values |= {"overtime": "on", **form.overtime.model_dump()}
    values |= recipe.model_dump(mode="json", include={"limits", "question", "target"}, exclude_none=True)
    return {name: as_typed(value) for name, value in values.items() if value is not None}


def as_typed(value: object) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)


class PlanForm(PageForm):
    """`plan` is a plan's key."""

    plan: str


class WhatIfForm(PlanForm):
    kind: Literal["late", "more", "away"]
    task: str = ""
    not_before: Moment | None = Field(default=None, title="Cannot start before")
    crew: str = ""
    units: float = Field(default=1, gt=0, le=10_000)
    away_from: Moment | None = Field(default=None, title="From")
    away_to: Moment | None = Field(default=None, title="To")


class StrikingForm(PlanForm):
    struck: dict[str, bool] = Field(default={})


class CrewForm(PlanForm):
    crew: str
    since: Moment | None = Field(default=None, title="From")
    weeks: int = Field(default=3, ge=1, le=520)


class NameForm(PageForm):
    name: str = Field(max_length=200, pattern=r"\S")
