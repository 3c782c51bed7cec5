"""Keeping some days of float before each contract date: a task's deadline, and a project's due date or deadline."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from decoder.formats.changes import Change, Data
from decoder.model.validation.faults import shown
from decoder.model.values import Moment
from decoder.scheduling import time
from decoder.scheduling.forward_pass import Edges
from decoder.scheduling.remaining import RemainingWork

_MOST_NAMED = 8


class _Date(NamedTuple):
    """`kind` is 'tasks' or 'projects'. It is for these open `tasks`, and its days are those of the `last` of them."""

    kind: str
    id: str
    moment: Moment
    last: int


class KeptFloat(NamedTuple):
    change: Change
    facts: str
    warning: str


def keep_float(work: RemainingWork, edges: Edges, days: float, not_contracts: Collection[str]) -> KeptFloat:
    """`edges` are those of a feasible plan, which must stay so. `not_contracts` are projects with deadlines of ours."""
    timeline = work.timeline
    keys: dict[str, dict[str, Data]] = {"tasks": {}, "projects": {}}
    short = []
    dates = list(_contract_dates(work, edges, not_contracts))
    for kind, name, moment, last in dates:
        calendar, per_day = work.working_days[last]
        date = timeline.finish_tick(moment)
        wanted = time.before(work.table, calendar, date, round(days * per_day))
        finish = edges[last][1]
        if finish > wanted:
            short.append(f"{shown(name)} has {max(0, work.time.work_between(calendar, finish, date)) / per_day:,.0f}")
        if finish <= date:
            keys[kind][name] = {"deadline": timeline.moment_of(max(wanted, finish))}
    for project in work.problem.projects:  # A deadline that is sooner already stays.
        if (new := keys["projects"].get(project.id)) and project.deadline is not None:
            new["deadline"] = min(new["deadline"], timeline.moment_of(timeline.finish_tick(project.deadline)))
    facts = f"{days:g} working days are kept before {len(dates) - len(short):,} of {len(dates):,} contract dates"
    return KeptFloat(Change(keys), facts, _warning(days, len(dates), short))


def _contract_dates(work: RemainingWork, edges: Edges, not_contracts: Collection[str]) -> Iterator[_Date]:
    last_of: dict[str | None, int] = {}
    for task in sorted(range(len(edges)), key=lambda task: edges[task][1]):
        own = work.tasks[task].node.work
        last_of[own.project] = task
        if own.deadline is not None:
            yield _Date("tasks", own.id, own.deadline, task)
    for project in work.problem.projects:
        moments = [project.promised, None if project.id in not_contracts else project.deadline]
        given = [moment for moment in moments if moment is not None]
        if given and project.id in last_of:
            yield _Date("projects", project.id, min(given, key=work.timeline.finish_tick), last_of[project.id])


def _warning(days: float, dates: int, short: list[str]) -> str:
    if not dates:
        return "has no contract date to keep float before; give a project a due date, or a task a deadline"
    if not short:
        return ""
    named = ", ".join(short[:_MOST_NAMED]) + (f" and {len(short) - _MOST_NAMED:,} more" if short[_MOST_NAMED:] else "")
    return f"some contract dates have under {days:g} days of float already, and are left no less: {named}"
