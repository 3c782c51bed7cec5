"""Keeping each project's own finish, where a file has several.

A plan's duration is only its last finish. With nothing more, a smaller fleet would be bought by letting every other
project slip to that date. So each of those gets its own finish as a deadline.
"""

import datetime
from collections.abc import Mapping
from typing import NamedTuple

from decoder.formats.changes import Change
from decoder.model.problem import Problem, Project
from decoder.model.validation.faults import listed
from decoder.scheduling.first_levelling import level
from decoder.scheduling.forward_pass import Edges
from decoder.scheduling.remaining import RemainingWork

Dates = dict[str, datetime.date]  # by project


class Kept(NamedTuple):
    """The deadlines that keep the projects' finishes, and a warning where some cannot be kept."""

    deadlines: Dates
    warning: str = ""

    @property
    def change(self) -> Change:
        return Change({"projects": {name: {"deadline": date} for name, date in self.deadlines.items()}})


def finishes_to_keep(problem: Problem, own_finishes: Mapping[str, datetime.date]) -> Dates:
    """Of the projects that end before the last, but for those whose finish the planner has priced or set."""
    last = max(own_finishes.values(), default=None)
    left_to_us = (project.id for project in problem.projects if not _has_terms(project))
    return {name: own_finishes[name] for name in left_to_us if own_finishes.get(name, last) != last}


def _has_terms(project: Project) -> bool:
    return project.deadline is not None or bool(project.late_cost)


def within_reach(problem: Problem, wanted: Dates, own_end: int) -> Kept:
    """For a problem in which the file's own plan, which ends at the tick `own_end`, may no longer be feasible.

    A deadline must not rule out every plan, nor put off the last finish. A first levelling is the judge of that.
    """
    work = RemainingWork(problem)
    free = level(work)
    deadlines = _no_sooner(wanted, project_finishes(work, level(work, with_limits=False).edges))
    held = level(_with_deadlines(problem, deadlines))
    if held.missed or held.finish > max(own_end, free.finish):
        deadlines = _no_sooner(wanted, project_finishes(work, free.edges))
    if eased := [name for name in wanted if deadlines[name] != wanted[name]]:
        return Kept(deadlines, f"a first levelling misses the file's own finish of {listed(eased)}, so that may slip")
    return Kept(deadlines)


def project_finishes(work: RemainingWork, edges: Edges) -> Dates:
    """The date on which each project that has open work ends."""
    ends: dict[str, int] = {}
    for task, (_, finish) in zip(work.tasks, edges, strict=True):
        if project := task.node.work.project:
            ends[project] = max(ends.get(project, 0), finish)
    timeline = work.timeline
    return {name: timeline.span_dates(0, end / timeline.ticks_per_day)[1] for name, end in ends.items()}


def _no_sooner(dates: Dates, others: Dates) -> Dates:
    return {name: max(date, others.get(name, date)) for name, date in dates.items()}


def _with_deadlines(problem: Problem, deadlines: Dates) -> RemainingWork:
    projects = [one.model_copy(update={"deadline": deadlines.get(one.id, one.deadline)}) for one in problem.projects]
    return RemainingWork(problem.model_copy(update={"projects": projects}))
