"""own-plan.json: the mode and the dates that a P6 or MS Project file gave each task."""

from collections.abc import Mapping
from typing import Any, Literal

import msgspec

from decoder.model.plan import PlannedTask
from islands.events import warn
from islands.storage.documents import as_json
from islands.storage.folder import OWN_PLAN, ResultFolder
from islands.storage.stores import Store


class _Task(msgspec.Struct):
    """Times are days. A task that is under way has its actual start."""

    id: str
    mode: str
    start: float
    finish: float


class _File(msgspec.Struct):
    format: Literal[1]
    tasks: list[_Task]


class _Loadings(msgspec.Struct):
    loadings: list[str] = []


def own_plan_file(tasks: list[dict[str, Any]], loadings: list[str]) -> bytes:
    return as_json({"format": 1, "loadings": loadings, "tasks": tasks})


def loadings_in(store: Store) -> list[str]:
    """The ids of the file's resources that were taken for money or effort. None, where that cannot be told."""
    try:
        return msgspec.json.decode(store.read(OWN_PLAN) or b"{}", type=_Loadings).loadings
    except msgspec.DecodeError:
        return []


def own_plan(new_files: Mapping[str, bytes], resumed: ResultFolder | None = None) -> list[PlannedTask]:
    """From the files that a run is about to write, or else from the folder that it resumes. Empty if neither has it."""
    content = new_files.get(OWN_PLAN)
    if content is None and resumed:
        content = resumed.store.read(OWN_PLAN)
    if content is None:
        return []
    try:
        tasks = msgspec.json.decode(content, type=_File).tasks
    except msgspec.DecodeError:
        warn(
            "own_plan_unread",
            f"{OWN_PLAN} is damaged, or was written by a newer version, so the plans may differ from your schedule "
            "more than they need to. Solve the schedule again to mend that.",
        )
        return []
    return [PlannedTask(task.id, task.mode, task.start, task.finish) for task in tasks]
