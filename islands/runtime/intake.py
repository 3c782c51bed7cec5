"""What a run begins with: its problem, the plans to start from, and the files that its folder keeps of their source."""

import json
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from decoder.errors import InputError
from decoder.formats.reading import Choices
from decoder.messages import Message
from decoder.model.plan import Plan, PlannedTask
from decoder.model.problem import Problem
from decoder.model.python_values import plain_data
from decoder.model.validation import require_feasible, validate
from decoder.model.validation.review import checked
from islands.runtime.warm_start import frozen
from islands.storage.folder import EARLIER, OWN_PLAN
from islands.storage.own_plan import own_plan_file
from islands.storage.problem_files import read_anywhere

if TYPE_CHECKING:
    from islands.runtime.earlier_run import EarlierRun

Given = Problem | Mapping[str, Any] | str | os.PathLike[str]


class Intake(NamedTuple):
    problem: Problem
    earlier: list[Plan]
    extras: dict[str, bytes]  # by their names in the result folder


def take_in(
    given: Given,
    start_from: str | os.PathLike[str] | None = None,
    freeze: float | None = None,
    choices: Choices = None,
    encoding: str | None = None,
    limits: str | None = None,
) -> Intake:
    """The arguments are those of `islands.solve`. Raises InputError or InfeasibleError."""
    if freeze is not None and start_from is None:
        says = "{--freeze} keeps the near part of an earlier plan."
        raise InputError(Message("nothing-to-freeze", says, remedy="Name that plan with {--from}."))
    run = None if start_from is None else _earlier_run(os.fspath(start_from))
    problem, extras = _load(given, choices, encoding, limits, run)
    earlier = run.plans_for(problem) if run else _own_plan(extras)
    if freeze is not None:
        problem = frozen(problem, earlier, freeze)
    if EARLIER in extras:  # It is still the file's own plan, which an earlier run's may now replace.
        extras[OWN_PLAN] = own_plan_file(json.loads(extras[EARLIER])["tasks"])
    if run:
        extras[EARLIER] = run.comparison(problem, json.loads(extras.get(EARLIER, "{}")).get("target"))
    return Intake(problem, earlier, extras)


def _load(
    given: Given, choices: Choices, encoding: str | None, limits: str | None, run: "EarlierRun | None"
) -> tuple[Problem, dict[str, bytes]]:
    if isinstance(given, Mapping):
        given = checked(plain_data(given), Problem)
    if isinstance(given, Problem):
        if choices or encoding or limits:
            raise InputError("`choices`, `encoding` and `limits` go with a file. Give its path, not a Problem.")
        validate(given)
        require_feasible(given)
        return given, {}
    earlier = run.file if run else None
    problem, draft = read_anywhere(os.fspath(given), choices, encoding=encoding, limits=limits, earlier=earlier)
    require_feasible(problem)
    return problem, draft.result_files(problem)


def _own_plan(extras: dict[str, bytes]) -> list[Plan]:
    """A schedule file's own plan is one to start from, if it keeps the limits."""
    own = json.loads(extras.get(EARLIER, "{}"))
    if not own or own["overloads"]:
        return []
    tasks = [PlannedTask(**task) for task in own["tasks"]]
    return [Plan(own["duration"], own["cost"] or 0, own["steps"], {}, tasks, [])]


def _earlier_run(source: str) -> "EarlierRun":
    from islands.runtime.earlier_run import EarlierRun  # Late, as it brings in the report's code.

    return EarlierRun(source)
