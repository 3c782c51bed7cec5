"""A plan: the steps of the flexible limits, each task's mode and days, and the moves."""

import datetime
import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, Self, TypeVar

from pydantic import BaseModel, ConfigDict, Field, NaiveDatetime, ValidationError

from decoder.errors import InputError
from decoder.model.values import moment_text

COST_PARTS = ("labor", "equipment", "material", "fixed", "transfer", "idle", "indirect", "flex", "lateness")
FORMAT = 4  # of a plan that takes measures, as of its problem. Format 3 changed nothing in plans.
_MOST_FAULTS = 20


class _Detailed:
    """A named tuple with further attributes. They stand outside the tuple, so that it still unpacks to four values."""

    def detailed(self, **details: Any) -> Self:
        """A copy with these attributes set; None is the same as unset."""
        merged = {name: value for name, value in (vars(self) | details).items() if value is not None}
        return with_details(type(self), [self], [merged])[0]

    def _replace(self, **fields: Any) -> Self:
        changed = super()._replace(**fields)  # type: ignore[misc]
        changed.__dict__ = vars(self).copy()
        return changed  # type: ignore[no-any-return]


_Kind = TypeVar("_Kind", bound=_Detailed)


def with_details(kind: type[_Kind], values: Iterable[Any], details: Iterable[dict[str, Any]]) -> list[_Kind]:
    """Many tasks or moves at once, each of its four values and its further attributes. Each keeps the dict itself."""
    rows = []
    for four, attributes in zip(values, details, strict=True):
        row: _Kind = tuple.__new__(kind, four)  # type: ignore[type-var]
        row.__dict__ = attributes
        rows.append(row)
    return rows


class _Task(NamedTuple):
    id: str
    mode: str
    start: float
    finish: float


class PlannedTask(_Detailed, _Task):  # type: ignore[misc]
    """For a task that is under way, `start` is that of its remainder."""

    key: str | None = None
    actual_start: float | None = None
    start_at: datetime.datetime | None = None
    finish_at: datetime.datetime | None = None


class _Move(NamedTuple):
    resource: str
    source: str | None
    to: str
    quantity: float


class Move(_Detailed, _Move):  # type: ignore[misc]
    """Units of a resource that go to a task from another, or from the pool where `source` is None."""

    at: str | None = None  # with no source: the location in the resource's `at` that they come from
    via: Literal["off_hire", "away"] | None = None  # why they go by way of the pool


@dataclass(frozen=True)
class Plan:
    """Times are days from day 0; `costs` has each of `COST_PARTS`; `measures` has the ids of those that it takes."""

    duration: float
    cost: float
    steps: dict[str, int]
    costs: dict[str, float]
    tasks: list[PlannedTask]
    transfers: list[Move]
    finish_at: datetime.datetime | None = field(default=None, compare=False)
    measures: list[str] = field(default_factory=list)

    def to_data(self) -> dict[str, Any]:
        """The plain data of a plan file. It is format 1 unless a reader of that format would misjudge it."""
        tasks = [{"id": t.id, "mode": t.mode, "start": t.start, "finish": t.finish, **_details(t)} for t in self.tasks]
        return plan_data(self, tasks)

    def __reduce__(self) -> tuple[Any, ...]:
        """Plain tuples and dicts pickle several times as fast as tasks and moves do."""
        figures = (self.duration, self.cost, self.steps, self.costs)
        return _unpickled, (figures, _columns(self.tasks), _columns(self.transfers), self.finish_at, self.measures)

    @classmethod
    def from_data(cls, data: object, source: str = "plan") -> "Plan":
        """The plan in a plan file's data; `source` names it in errors. Further keys are ignored."""
        file = _parse(data, source)
        return cls(
            duration=file.duration,
            cost=file.cost,
            steps=file.steps,
            costs=dict.fromkeys(COST_PARTS, 0.0) | file.costs,
            tasks=[row.task() for row in file.tasks],
            transfers=[row.move() for row in file.transfers],
            finish_at=file.finish_at,
            measures=file.measures,
        )

    @classmethod
    def read(cls, path: str | PathLike[str]) -> "Plan":
        """The plan in a JSON plan file."""
        try:
            data = json.loads(Path(path).read_bytes())
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}. Name a plan file, such as DIR/plans/001.json.") from None
        except (ValueError, RecursionError) as error:
            raise InputError(f"{path}: not readable as JSON ({error}). Mend it, or name another plan file.") from None
        return cls.from_data(data, str(path))


def plan_data(plan: Plan, tasks: list[dict[str, Any]]) -> dict[str, Any]:
    """As `Plan.to_data`, with these rows for its tasks."""
    started = any(task.actual_start is not None for task in plan.tasks)
    rerouted = any(move.at or move.via or move.quantity % 1 for move in plan.transfers)
    version = 2 if started or rerouted else 1
    return {
        "format": FORMAT if plan.measures else version,
        "duration": plan.duration,
        "cost": plan.cost,
        **({"finish_at": moment_text(plan.finish_at)} if plan.finish_at else {}),
        "steps": dict(plan.steps),
        **({"measures": list(plan.measures)} if plan.measures else {}),
        "costs": dict(plan.costs),
        "tasks": tasks,
        "transfers": [
            {"resource": m.resource, "from": m.source, "to": m.to, "quantity": m.quantity, **vars(m)}
            for m in plan.transfers
        ],
    }


def _details(task: PlannedTask) -> dict[str, Any]:
    return {name: moment_text(value) for name, value in vars(task).items()}


_Columns = tuple[list[tuple[Any, ...]], list[dict[str, Any]]]  # the rows' four values, and their further attributes


def _columns(rows: list[PlannedTask] | list[Move]) -> _Columns:
    return [row[:] for row in rows], [row.__dict__ for row in rows]


def _unpickled(
    figures: tuple[float, float, dict[str, int], dict[str, float]],
    tasks: _Columns,
    moves: _Columns,
    finish_at: datetime.datetime | None,
    measures: list[str],
) -> Plan:
    return Plan(*figures, with_details(PlannedTask, *tasks), with_details(Move, *moves), finish_at, measures)


_Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]


class _Row(BaseModel):
    model_config = ConfigDict(coerce_numbers_to_str=True, defer_build=True)


class _TaskRow(_Row):
    id: str
    mode: str
    start: _Number
    finish: _Number
    key: str | None = None
    actual_start: _Number | None = None
    start_at: NaiveDatetime | None = None
    finish_at: NaiveDatetime | None = None

    def task(self) -> PlannedTask:
        task = PlannedTask(self.id, self.mode, self.start, self.finish)
        if self.actual_start is None and not self.start_at and not self.key:
            return task
        dates = {"actual_start": self.actual_start, "start_at": self.start_at, "finish_at": self.finish_at}
        return task.detailed(key=self.key, **dates)


class _MoveRow(_Row):
    resource: str
    source: str | None = Field(alias="from")
    to: str
    quantity: Annotated[float, Field(allow_inf_nan=False)]
    at: str | None = None
    via: Literal["off_hire", "away"] | None = None

    def move(self) -> Move:
        move = Move(self.resource, self.source, self.to, self.quantity if self.quantity % 1 else int(self.quantity))
        return move.detailed(at=self.at, via=self.via) if self.at or self.via else move


class _PlanFile(_Row):
    duration: _Number
    cost: _Number
    finish_at: NaiveDatetime | None = None
    steps: dict[str, int] = {}
    measures: list[str] = []
    costs: dict[str, _Number]
    tasks: list[_TaskRow]
    transfers: list[_MoveRow] = []


def _parse(data: object, source: str) -> _PlanFile:
    if not isinstance(data, dict) or "tasks" not in data:
        raise InputError(f"{source}: not a plan, as it has no 'tasks'. Name a plan file, such as DIR/plans/001.json.")
    version = data.get("format", FORMAT)
    if version not in range(1, FORMAT + 1):
        raise InputError(
            f"{source}: plan format {version!r} is not one of the formats 1 to {FORMAT}, which this version reads. "
            "If a newer version wrote it, upgrade frc-islands."
        )
    try:
        return _PlanFile.model_validate(data)
    except ValidationError as error:
        faults = [f"{source}: {_describe(fault['loc'], fault['type'], fault['msg'])}" for fault in error.errors()]
    if len(faults) > _MOST_FAULTS:
        faults[_MOST_FAULTS:] = [f"{source}: and {len(faults) - _MOST_FAULTS} more faults."]
    raise InputError(*faults)


def _describe(keys: tuple[int | str, ...], kind: str, message: str) -> str:
    place = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in keys).removeprefix(".")
    remedies = {"missing": "missing; add it", "model_type": "should be an object with keys"}
    return f"{place}: {remedies.get(kind, message.removeprefix('Input '))}."
