"""A result folder read back. Its plans may have been edited or damaged since, so each passes the checker again."""

import contextlib
import json
import math
import posixpath
from typing import Any

import fsspec
from pydantic import ValidationError

from decoder.checker import Checker
from decoder.errors import InfeasibleError, InputError
from decoder.formats import from_data
from decoder.plan import Plan
from islands.report.records import Entry, FrontFile, Progress
from islands.report.site import Site

_FORMAT = 1
_REMEDY = "Restore the file, or write the results again with 'islands resume'."


class SavedRun:
    def __init__(self, folder: str) -> None:
        self.folder = folder
        self._files, self._root = fsspec.url_to_fs(folder)
        front = self._read_front()
        self.front, self.search, self.step_fronts = front.plans, front.run, front.step_fronts
        problem = from_data(self._read_json("problem.json"), self.path("problem.json"))
        self.site = Site(problem, horizon=self.front[-1].duration)
        self._checker = Checker(problem)

    def path(self, name: str) -> str:
        return f"{self.folder.rstrip('/')}/{name}"

    def plan(self, entry: Entry) -> Plan:
        """The entry's plan, as the checker prices it."""
        if posixpath.isabs(entry.file) or ".." in entry.file.replace("\\", "/").split("/"):
            raise self._damaged("front.json", f"the file of plan {entry.id} lies outside the folder")
        try:
            plan = self._checker.verify(Plan.from_data(self._read_json(entry.file), self.path(entry.file)))
        except InfeasibleError as error:
            raise InputError(f"{self.path(entry.file)}: {error}\n{_REMEDY}") from None
        same_cost = math.isclose(plan.cost, entry.cost, rel_tol=1e-9, abs_tol=0.05)
        if not (same_cost and math.isclose(plan.duration, entry.duration, abs_tol=1e-6)):
            listed, found = (f"{item.duration:g} days at {item.cost:,.2f}" for item in (entry, plan))
            raise self._damaged("front.json", f"plan {entry.id} is listed as {listed}, but {entry.file} has {found}")
        return plan

    def history(self) -> list[Progress]:
        """The lines that can be read: a run that was killed may leave a torn one, and no plan depends on them."""
        lines = []
        for line in (self._read("history.jsonl") or b"").splitlines():
            with contextlib.suppress(ValidationError):
                lines.append(Progress.model_validate_json(line))
        return lines

    def write(self, name: str, content: bytes) -> None:
        self._files.pipe_file(f"{self._root}/{name}", content)

    def _read_front(self) -> FrontFile:
        if self._read("front.json") is None:
            raise InputError(f"{self.folder}: no front.json here. Name a folder that 'islands solve --out' wrote.")
        data = self._read_json("front.json")
        if (version := data.get("format", _FORMAT)) != _FORMAT:
            raise InputError(
                f"{self.path('front.json')}: format {version!r} is not format {_FORMAT}, which this version reads. "
                "If a newer version wrote it, upgrade frc-islands."
            )
        try:
            front = FrontFile.model_validate(data)
        except ValidationError as error:
            fault = error.errors()[0]
            reason = fault["msg"].removeprefix("Value error, ")
            raise self._damaged("front.json", f"{'.'.join(map(str, fault['loc']))}: {reason}") from None
        if not front.plans:
            raise InfeasibleError(f"{self.folder} holds no plan. 'islands status' says how the run stands.")
        return front

    def _read_json(self, name: str) -> dict[str, Any]:
        if (content := self._read(name)) is None:
            raise self._damaged(name, "the file is missing")
        try:
            data = json.loads(content)
        except (ValueError, RecursionError) as error:
            raise self._damaged(name, f"not readable as JSON ({error})") from None
        if not isinstance(data, dict):
            raise self._damaged(name, "should be a JSON object")
        return data

    def _read(self, name: str) -> bytes | None:
        try:
            return self._files.cat_file(f"{self._root}/{name}")
        except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
            return None

    def _damaged(self, name: str, fault: str) -> InputError:
        return InputError(f"{self.path(name)}: {fault}. {_REMEDY}")
