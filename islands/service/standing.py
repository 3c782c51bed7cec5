"""How a job stands, from the queue and from the small files that its run keeps up to date."""

import datetime
import functools
import json
from pathlib import Path
from typing import Any

from pydantic import BaseModel, Field

from islands.service.records import Job, State
from islands.storage.folder import FRONT, RISK, STATUS

_FILES_REMEMBERED = 64
_FRONTS_REMEMBERED = 10_000


class JobLine(BaseModel):
    """A job, as it is listed."""

    id: str
    name: str
    state: State
    sender: str
    created: datetime.datetime
    parent: str | None
    problem: str = Field(description="The name of its file, or of the first.")
    other_sites: list[str] = Field(description="The names of a portfolio's other files.")
    evaluations: int
    search_seconds: float
    share_done: float
    plans: int
    cause: str | None = Field(description="Why it failed, has no plan, or waits to be tried again.")


class JobInFull(JobLine):
    stopping: bool
    activity: str | None = Field(description="What it is doing or waiting for, in words.")
    warnings: list[str]
    currency: str
    buys_days: bool = Field(description="Its plans differ by the changes that they buy, not by their fleets.")
    front: list[dict[str, Any]] = Field(description="The plans so far, as front.json lists them.")


def job_line(job: Job, results: Path) -> JobLine:
    status = read_json(results / STATUS)
    return JobLine(
        **job.model_dump(include={"id", "name", "state", "sender", "parent", "cause"}),
        created=datetime.datetime.fromtimestamp(job.created, datetime.UTC),
        problem=job.recipe.problem,
        other_sites=job.recipe.other_sites,
        evaluations=status.get("evaluations", 0),
        search_seconds=status.get("search_seconds", 0),
        share_done=status.get("share_done", 0),
        plans=status.get("front_size", 0),
    )


def job_in_full(job: Job, results: Path, activity: str | None) -> JobInFull:
    front = read_json(results / FRONT)
    return JobInFull(
        **dict(job_line(job, results)),
        stopping=job.stopping,
        activity=activity,
        warnings=job.warnings,
        currency=front.get("currency", ""),
        buys_days=front.get("buys_days", False),
        front=front.get("plans", []),
    )


def has_plans(results: Path) -> bool:
    return bool(read_json(results / FRONT).get("plans"))


def front_is_whole(results: Path) -> bool:
    """Whether its search came to its end, and all its plans are there."""
    return _is_whole(results, _stamp(results / FRONT), _stamp(results / "plans"))


@functools.lru_cache(_FRONTS_REMEMBERED)
def _is_whole(results: Path, *_stamps: object) -> bool:
    front = _parsed.__wrapped__(results / FRONT, None)
    try:
        has_ended = front["run"]["stopped_by"] not in (None, "signal", "error")
        return bool(has_ended and front["plans"] and all((results / plan["file"]).exists() for plan in front["plans"]))
    except (LookupError, TypeError):
        return False


def results_stamp(results: Path) -> str:
    """It changes when the front or its risk does, also by a command."""
    return str([_stamp(results / name) for name in (FRONT, RISK)])


def read_json(path: Path) -> dict[str, Any]:
    """Empty if the file is absent or damaged. It is not to be changed: many watchers share one reading."""
    return _parsed(path, _stamp(path))


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        facts = path.stat()
    except OSError:
        return None
    return facts.st_mtime_ns, facts.st_size


@functools.lru_cache(_FILES_REMEMBERED)
def _parsed(path: Path, _stamp: object) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return content if isinstance(content, dict) else {}
