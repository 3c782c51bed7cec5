"""Where the sites cannot all keep their finishes: a price on each project's delay, by which the search shares it."""

import statistics
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from decoder.formats.changes import Change, Data
from decoder.formats.planners.schedule import Activity
from decoder.model.problem import Problem

_USUAL_DAY = 1000  # where nothing has a price
_TIMES_THE_FLEET = 10  # A day's delay must outweigh what a day can save in waiting and in moves.
_PER_RANK = 4  # A project of the next higher priority counts so many times.
_MOST_RANKS = 6


class SharedDelay(NamedTuple):
    change: Change
    facts: str


def shared_delay(
    problem: Problem, finishes: Mapping[str, date], activities: Sequence[Activity], chosen_weights: Mapping[str, float]
) -> SharedDelay:
    """`finishes` are those to keep, by project. A project with a late cost or a deadline goes by that."""
    given = [project.late_cost for project in problem.projects if project.late_cost]
    day = statistics.median(given) if given else _assumed_day(problem)
    weights = _weights_by_priority(activities) | dict(chosen_weights)
    keys: dict[str, Data] = {}
    for project in (own for own in problem.projects if own.id in finishes):
        if project.late_cost and project.due is None:
            keys[project.id] = {"due": finishes[project.id]}
        elif not (project.late_cost or project.early_bonus) and project.deadline is None:
            cost = round(day * weights.get(project.id, 1), 2)
            keys[project.id] = {"due": finishes[project.id], "late_cost": cost, "assumed": True}
            keys[project.id]["contract_due"] = project.due
    unlike = {name: weight for name, weight in weights.items() if name in keys and weight != 1}
    if given:
        basis = "by their late costs; one that has none counts as the median one"
    elif unlike:
        basis = "by their priorities: " + ", ".join(f"{name} counts {own:g} times" for name, own in unlike.items())
    else:
        basis = "so that the days lost are fewest in all"
    return SharedDelay(Change({"projects": keys}), f"each project's is kept if it can be; a delay is shared {basis}")


def _assumed_day(problem: Problem) -> float:
    fleet = sum((own.idle_rate or 0) * (own.capacity or 0) for own in problem.resources)
    dearest_move = max((row.cost for row in problem.transfers), default=0)
    return float(f"{max(_USUAL_DAY, _TIMES_THE_FLEET * (fleet + dearest_move)):.2g}")


def _weights_by_priority(activities: Sequence[Activity]) -> dict[str, float]:
    """A project's priority is that of most of its open work."""
    priorities = defaultdict[str, list[float]](list)
    for activity in activities:
        if not activity.actual_finish:
            priorities[activity.project.id].append(activity.priority)
    usual = {name: statistics.median_low(own) for name, own in priorities.items()}
    ranks = sorted(set(usual.values()))
    return {name: _PER_RANK ** min(ranks.index(priority), _MOST_RANKS) for name, priority in usual.items()}
