"""A price on moving a task: the planner's, or one of ours that keeps next month's plan near this month's."""

from collections.abc import Callable, Mapping
from datetime import datetime
from typing import NamedTuple

from decoder.formats.changes import Change
from decoder.formats.planners.opening import EarlierFile
from decoder.formats.planners.own_plan import OwnPlan
from decoder.model.problem import Problem, Task
from decoder.scheduling.remaining import RemainingWork

# By default, one unit less must be worth moving this share of the open tasks.
_SHARE_FOR_A_UNIT = 0.1
_FEWEST_FOR_A_UNIT = 5


class Earlier(NamedTuple):
    """What an import knows of the run that `--from` names.

    `starts_in` gives its plan's starts by a problem's ids; or none, unless that problem is of a later month.
    """

    file: EarlierFile | None
    starts_in: Callable[[Problem], Mapping[str, datetime]]


def usual_move_cost(problem: Problem, days_to_go: float, open_tasks: int) -> float:
    """From what the cheapest unit of a flexible limit costs to the end, or else from a day of its paid waiting.

    It is 0 where a move can save neither. Then no task moves without need anyway.
    """
    daily = [own.flex.cost / own.flex.step for own in problem.resources if own.flex and own.flex.step and own.flex.cost]
    if not daily:
        return min((own.idle_rate for own in problem.resources if own.idle_rate), default=0)
    tasks_for_a_unit = max(_FEWEST_FOR_A_UNIT, _SHARE_FOR_A_UNIT * open_tasks)
    return float(f"{min(daily) * days_to_go / tasks_for_a_unit:.3g}")


def stays(work: RemainingWork, own_plan: OwnPlan, cost: float, starts: Mapping[str, datetime]) -> Change:
    """Each task is to stay at its start in `starts`, or else in the file.

    Work under way has begun, and milestones and work that is as late as possible only follow others.
    """
    keys = {}
    for task, option, (start, _) in zip(work.tasks, own_plan.options, own_plan.edges, strict=True):
        own = task.node.work
        if isinstance(own, Task) and option.length and not (task.started or own.as_late_as_possible):
            keys[own.id] = {"stay": {"start": starts.get(own.id) or work.timeline.moment_of(start), "cost": cost}}
    return Change({"tasks": keys})
