"""The finish by which a problem's front judges a plan."""

from collections.abc import Iterable

from decoder.model.plan import Plan, PlannedTask
from decoder.model.problem import Problem


def finish_of(problem: Problem, plan: Plan) -> float:
    """That of the problem's milestone, or else the plan's duration."""
    return plan.duration if problem.milestone is None else finish_among(problem, plan.tasks)


def finish_among(problem: Problem, tasks: Iterable[PlannedTask]) -> float:
    """The same, from a plan's tasks alone. If they lack the milestone, it is their last finish."""
    finishes = {task.id: task.finish for task in tasks}
    return finishes.get(problem.milestone or "", max(finishes.values()))
