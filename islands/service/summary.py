"""What a job's page says of its results. A child writes it, and it is made again whenever it is out of date."""

import datetime
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ValidationError

from islands.service.standing import results_stamp

SUMMARY = ".summary.json"  # among the job's uploads, none of whose names begins with a dot


class Work(BaseModel):
    """A task or an activity that has not begun. `key` is the problem's list that has it."""

    key: str
    id: str
    name: str
    not_before: datetime.date | float

    @property
    def label(self) -> str:
        return f"{self.name} ({self.id})" if self.name else self.id


class Crew(BaseModel):
    """A crew or a machine. With a flexible limit, it has `flex_up` steps of `flex_step` above its `capacity`."""

    id: str
    name: str
    capacity: float | None
    flex_step: float
    flex_up: int
    away: list[dict[str, Any]]


class Summary(BaseModel):
    """`risk_form` has the figures of the last assessment, as the form takes them. `risk` is of the suggested plan."""

    format: Literal[2] = 2
    stamp: str
    harm_of_limits: list[str]
    findings: list[str]
    headings: list[str]
    rows: list[list[str]]  # Each begins with its plan's id.
    suggested: str
    risk: list[str]
    risk_assumed: str
    risk_form: dict[str, str]
    is_risk_outdated: bool
    has_uncertainty: bool
    has_dates: bool
    source: str | None  # .xer or .xml, if the job is of such a file
    is_p6_xml: bool
    work: list[Work]
    crews: list[Crew]


def current_summary(uploads: Path, results: Path) -> Summary | None:
    try:
        summary = Summary.model_validate_json((uploads / SUMMARY).read_bytes())
    except (OSError, ValidationError):
        return None
    return summary if summary.stamp == results_stamp(results) else None
