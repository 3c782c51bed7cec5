"""What a run begins with: its problem, the plans to start from, and the files that its folder keeps of their source."""

import json
import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from decoder.errors import InputError
from decoder.formats.asked import Asked
from decoder.formats.reading import Choices, Location, each_path
from decoder.messages import Message
from decoder.model.finish import finish_among
from decoder.model.plan import Plan, PlannedTask
from decoder.model.problem import Problem
from decoder.model.python_values import plain_data
from decoder.model.validation import require_feasible, validate
from decoder.model.validation.review import checked
from islands.runtime.striking_out import struck_out, with_milestone
from islands.runtime.warm_start import frozen
from islands.storage.folder import EARLIER, OWN_PLAN, TRADES
from islands.storage.own_plan import own_plan_file
from islands.storage.problem_files import read_anywhere

if TYPE_CHECKING:
    from islands.runtime.earlier_run import EarlierRun

Given = Problem | Mapping[str, Any] | Location | Sequence[Location]


class Intake(NamedTuple):
    problem: Problem
    earlier: list[Plan]
    extras: dict[str, bytes]  # by their names in the result folder


def take_in(
    given: Given,
    start_from: str | os.PathLike[str] | None = None,
    freeze: float | None = None,
    choices: Choices = None,
    milestone: str | None = None,
    without: Sequence[str] = (),
    **asked: Any,
) -> Intake:
    """The arguments are those of `islands.solve`. Raises InputError or InfeasibleError."""
    if freeze is not None and start_from is None:
        says = "{--freeze} keeps the near part of an earlier plan."
        raise InputError(Message("nothing-to-freeze", says, remedy="Name that plan with {--from}."))
    run = None if start_from is None else _earlier_run(os.fspath(start_from))
    problem, extras = _load(given, choices, Asked(**asked), run)
    problem, ruled_out = struck_out(
        problem, [without] if isinstance(without, str) else without, run.without if run else []
    )
    extras |= ruled_out
    if milestone is not None:
        problem = with_milestone(problem, milestone)
    earlier = run.plans_for(problem) if run else _own_plan(extras)
    if freeze is not None:
        problem = frozen(problem, earlier, freeze)
    own = json.loads(extras.get(EARLIER, "{}"))
    if own:  # It is still the file's own plan, which an earlier run's may now replace.
        extras[OWN_PLAN] = own_plan_file(own["tasks"], own["loadings"])
    if own and (TRADES in extras or problem.milestone is not None):
        extras[EARLIER] = json.dumps(_to_finish_sooner_than(own, problem, run)).encode()
    elif run:
        extras[EARLIER] = run.comparison(problem, own.get("target"))
    return Intake(problem, earlier, extras)


def _to_finish_sooner_than(own: dict[str, Any], problem: Problem, run: "EarlierRun | None") -> dict[str, Any]:
    """Days are gained on the file's own plan, also where the search goes on from a run. That gives the date to keep."""
    if problem.milestone is not None:
        finish = finish_among(problem, (PlannedTask(**task) for task in own["tasks"]))
        own = own | {"duration": finish, "target": None, "unexplained": 0}
    return own | {"target": run.finish_in(problem)} if run else own


def _load(given: Given, choices: Choices, asked: Asked, run: "EarlierRun | None") -> tuple[Problem, dict[str, bytes]]:
    if isinstance(given, Mapping):
        given = checked(plain_data(given), Problem)
    if isinstance(given, Problem):
        if choices or asked != Asked():
            raise InputError("`choices`, `limits` and the like go with a file. Give its path, not a Problem.")
        validate(given)
        require_feasible(given)
        return given, {}
    earlier = run.for_an_import() if run else None
    problem, draft = read_anywhere(each_path(given), choices, earlier=earlier, **asked._asdict())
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
