"""The critical path as a table, and as a file."""

import datetime
import json
from pathlib import Path
from typing import Any

from decoder.errors import InputError
from decoder.model.problem import Problem
from decoder.model.values import moment_text
from decoder.scheduling.critical_path import critical_path
from decoder.scheduling.remaining import RemainingWork
from islands.results.export import csv_bytes, save_files
from islands.results.tables import Cell, Column, table
from islands.results.workbook import workbook_bytes

FORMAT = 1

_COLUMNS: dict[str, tuple[str, Any]] = {
    "id": ("Task", "text"),
    "name": ("Name", "text"),
    "group": ("Group", "text"),
    "project": ("Project", "text"),
    "mode": ("Mode", "text"),
    "actual_start_at": ("Actual start", "moment"),
    "start_at": ("Early start", "moment"),
    "finish_at": ("Early finish", "moment"),
    "late_start_at": ("Late start", "moment"),
    "late_finish_at": ("Late finish", "moment"),
    "float": ("Float (days)", "number"),
    "actual_start": ("Actual start day", "number"),
    "start": ("Early start day", "number"),
    "finish": ("Early finish day", "number"),
    "late_start": ("Late start day", "number"),
    "late_finish": ("Late finish day", "number"),
}


class Schedule:
    """`tasks` are the rows of the JSON file, in the problem's order. `like_p6` is as in `critical_path`."""

    def __init__(self, problem: Problem, like_p6: bool = False) -> None:
        work = RemainingWork(problem)
        path, timeline = critical_path(work, like_p6), work.timeline
        self.duration, self.max_lags_hold = path.duration, path.max_lags_hold
        days = [day for task in path.tasks for day in (task.start, task.late_start, task.actual_start or 0)]
        dated = timeline.has_dates(max([path.duration, *map(abs, days)]))
        self.finish_at = timeline.finish_at(path.duration) if dated else None
        self.tasks: list[dict[str, Any]] = []
        for node, task in zip(work.nodes, path.tasks, strict=True):
            labels = {"id": task.id, "name": node.work.name, "group": node.work.group, "project": node.work.project}
            row = {key: value for key, value in (labels | task._asdict()).items() if value not in (None, "", [])}
            row["float"] = row.pop("total_float", None)
            if dated:
                row["start_at"], row["finish_at"] = timeline.span_at(task.start, task.finish)
                row["late_start_at"], row["late_finish_at"] = timeline.span_at(task.late_start, task.late_finish)
                if task.actual_start is not None:
                    row["actual_start_at"] = timeline.start_at(task.actual_start)
            self.tasks.append(row)

    def columns(self) -> list[Column]:
        return table(*(Column(*look, [_cell(row.get(key)) for row in self.tasks]) for key, look in _COLUMNS.items()))

    def write(self, target: Path, overwrite: bool) -> None:
        match target.suffix.lower():
            case ".json":
                content = self._json_bytes()
            case ".csv":
                content = csv_bytes(self.columns())
            case ".xlsx":
                content = workbook_bytes({"Schedule": self.columns()})
            case _:
                raise InputError(f"--out {target}: end the name in .json, .csv or .xlsx.")
        save_files({target: content}, overwrite)

    def _json_bytes(self) -> bytes:
        dates = {"finish_at": self.finish_at} if self.finish_at else {}
        data = {"format": FORMAT, "duration": self.duration, **dates, "max_lags_hold": self.max_lags_hold}
        return json.dumps(data | {"tasks": self.tasks}, default=moment_text, indent=1).encode() + b"\n"


def _cell(value: str | float | list[str] | datetime.datetime | None) -> Cell:
    if isinstance(value, list):
        return " / ".join(value)
    return round(value, 4) if isinstance(value, float) else value
