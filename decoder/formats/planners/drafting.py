"""The last steps of an import: files of changes, each project's finish, and what is said and kept of the file."""

import json
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from pathlib import Path
from typing import Any

from decoder.formats.changes import Change, applied, changed
from decoder.formats.draft import Draft
from decoder.formats.planners import fleet, limits
from decoder.formats.planners.choices import layout
from decoder.formats.planners.importing import (
    LATE_REMEDY,
    Imported,
    constrained_tasks,
    import_as_found,
    own_plan_is_feasible,
)
from decoder.formats.planners.late_constraints import missed_constraints
from decoder.formats.planners.p6.xer import XerFile
from decoder.formats.planners.project_finishes import Kept, finishes_to_keep, project_finishes, within_reach
from decoder.formats.planners.sooner.offering import Sooner
from decoder.formats.planners.summary import Blame, blame_limits, summary
from decoder.messages import at
from decoder.model.problem import Problem
from decoder.model.validation.faults import listed
from decoder.scheduling.remaining import RemainingWork


def draft_of(imported: Imported, files: Sequence[Path]) -> Draft:
    """The import's problem with these files of changes, and with its warnings."""
    file = imported.file
    draft = replace(
        imported.unchecked,
        valid=imported.problem,
        work=imported.work,
        with_all_constraints=lambda: _with_all_constraints(imported),
        with_our_changes=(lambda: draft_of(import_as_found(file.found), [])) if file.has_marks else None,
    )
    if files:
        draft = _without_late_constraints(imported, reduce(changed, files, draft))
    kept = _kept_finishes(imported, draft.problem(), has_what_if=bool(files))
    sooner = _sooner(imported, draft)
    if changes := [*([kept.change] if kept.deadlines else []), *(sooner.changes if sooner else [])]:
        draft = _after(draft, changes)
    blame = _blame(imported, draft.problem())
    return replace(
        draft,
        notes=_warnings(imported, blame, kept, sooner) + imported.file_notes + draft.notes,
        summary=lambda _: _summary(imported, blame, kept) | (sooner.summary() if sooner else {}),
        result_files=lambda problem: (
            _result_files(imported, blame, problem) | (sooner.result_files() if sooner else {})
        ),
    )


def _sooner(imported: Imported, draft: Draft) -> Sooner | None:
    """It comes last, so that it starts from the work as the choices and the files of changes have left that."""
    if not imported.offer:
        return None
    work = draft.work or RemainingWork(draft.problem())
    edges = dict(zip(imported.work.names, imported.own_plan.by_logic.edges, strict=True))
    before = imported.work.resources
    chosen = imported.chosen_limits | {name for name, own in work.resources.items() if before.get(name) != own}
    return Sooner(work, imported.schedule.activities, imported.offer, chosen, imported.file.begun_our_way(), edges)


def _after(draft: Draft, changes: list[Change]) -> Draft:
    unchecked = replace(draft, data=applied(draft.data, changes), valid=None, work=None)
    return replace(unchecked, valid=unchecked.problem())


def _with_all_constraints(imported: Imported) -> Problem:
    if imported.with_late_constraints is None:
        return imported.problem
    return Draft(imported.name, imported.with_late_constraints).problem()


def _without_late_constraints(imported: Imported, what_if: Draft) -> Draft:
    """The file's own deadlines and pins give way to a what-if, with a warning. Those that it sets do not."""
    if imported.finish_constraints != layout.KEEP_IF_MET:
        return what_if
    before = {task.id: (task.deadline, task.pin) for task in imported.problem.tasks}
    unchanged = {task.id for task in what_if.problem().tasks if before.get(task.id) == (task.deadline, task.pin)}
    constrained = unchanged.intersection(constrained_tasks(imported))
    dropped = missed_constraints(RemainingWork(what_if.problem()), constrained, lambda: False, LATE_REMEDY)
    if not dropped:
        return what_if
    notes = what_if.notes + [at(what_if.source, one.note) for one in dropped]
    return replace(_after(what_if, [one.change for one in dropped]), notes=notes)


def _kept_finishes(imported: Imported, problem: Problem, has_what_if: bool) -> Kept:
    """With stated limits the file's own plan may be far out of reach, so nothing is kept."""
    if imported.rule == limits.STATED or len(problem.projects) < 2:
        return Kept({})
    own_plan = imported.own_plan
    stored = imported.file.own_finishes(project_finishes(imported.work, own_plan.edges))
    # A plan that we wrote back may end sooner than the links allow in the file's own modes.
    by_logic = project_finishes(imported.work, own_plan.by_logic.edges)
    wanted = finishes_to_keep(problem, {name: max(date, by_logic[name]) for name, date in stored.items()})
    travels = any(row.days for row in problem.transfers) or any(own.travel for own in problem.resources)
    is_feasible = not (has_what_if or travels) and own_plan_is_feasible(imported)
    if not wanted or (is_feasible and all(stored[name] == date for name, date in wanted.items())):
        return Kept(wanted)
    return within_reach(problem, wanted, own_plan.end)


def _blame(imported: Imported, problem: Problem) -> Blame:
    """A limit that a file of changes has replaced is no longer to blame."""
    now = {resource.id: resource for resource in problem.resources}
    before = imported.work.resources
    overloads = [one for one in imported.own_plan.overloads if now.get(one.resource) == before[one.resource]]
    return blame_limits(imported.schedule.tool, imported.work, imported.own_plan, overloads, imported.chosen_limits)


def _warnings(imported: Imported, blame: Blame, kept: Kept, sooner: Sooner | None) -> list[str]:
    notes = [blame.warning]
    file = imported.file.found.file
    if isinstance(file, XerFile) and not file.is_whole:
        notes.append("does not end with %E, so it may be cut short; if so, copy or export it again")
    notes += [*imported.notes, kept.warning, *(sooner.warnings() if sooner else ())]
    if late := _late_in_own_plan(imported):
        notes.append(f"its own plan misses the deadline of {listed(late)}; ours keep it, so they may cost more")
    raised = [resource.id for resource in imported.resources.raised if resource.id not in imported.loadings]
    if imported.rule == limits.STATED and raised:
        notes.append(f"one task alone needs more of {listed(raised)} than the file allows, so that is the limit")
    if imported.simplified:
        kinds = "; ".join(f"{kind.partition(' (')[0]} ({count:,})" for kind, count in imported.simplified.items())
        notes.append(f"left out or approximated: {kinds}")
    return [at(imported.name, note) for note in notes if note]


def _late_in_own_plan(imported: Imported) -> list[str]:
    """The tasks whose own deadlines our plans must keep, though the file's plan does not."""
    late = []
    for task, (_, finish) in zip(imported.work.tasks, imported.own_plan.edges, strict=True):
        deadline = task.node.work.deadline
        if deadline is not None and finish > imported.work.timeline.finish_tick(deadline):
            late.append(task.node.id)
    return late


def _summary(imported: Imported, blame: Blame, kept: Kept) -> dict[str, str]:
    facts = summary(
        imported.file.found.stored,
        imported.comparison,
        imported.resources,
        imported.work,
        blame.overloads,
        imported.loadings,
        imported.simplified,
    )
    if facts["limits"]:
        facts["limits"] = f"{imported.rule}; {facts['limits']}\n{imported.pricing}".rstrip()
    if kept.deadlines:
        facts["finishes"] = f"only the last project may end later; {listed(list(kept.deadlines))} have deadlines"
    if imported.file.has_marks:
        facts["marks"] = "our holds, links and modes on open work were undone; the dates above are compared with them"
    return facts


def _result_files(imported: Imported, blame: Blame, problem: Problem) -> dict[str, bytes]:
    own_plan = imported.own_plan.to_data()
    own_plan["overloads"] = [one._asdict() for one in blame.overloads]
    own_plan["contract_dates"] = _contract_dates(imported, problem)
    if not imported.schedule.is_levelled:
        own_plan["unexplained"] = round(imported.comparison.unexplained_days(), 4)
    if imported.rule == limits.FLEXIBLE and not fleet.prices_time(imported.data):
        own_plan["target"] = own_plan["duration"]
    if imported.offer and (date := _date_to_get_back_to(imported, own_plan["duration"])):
        own_plan["target"] = date
    return imported.file.found.source.result_files() | {"earlier.json": json.dumps(own_plan).encode()}


def _date_to_get_back_to(imported: Imported, own_finish: float) -> float | None:
    """In days: the last project's due date, if the file misses it. Or its own finish, if that is a plan of ours."""
    timeline = imported.work.timeline
    finishes = project_finishes(imported.work, imported.own_plan.edges)
    last = max(finishes, key=finishes.__getitem__, default=None)
    due = next((own.due for own in imported.problem.projects if own.id == last), None)
    if due is not None and timeline.finish_day(due) < own_finish:
        return timeline.finish_day(due)
    return own_finish if imported.file.has_marks else None


def _contract_dates(imported: Imported, problem: Problem) -> list[dict[str, Any]]:
    """The file's deadlines and pinned starts that plans need not keep, so that results can say how far they slip."""
    free = {task.id for task in problem.tasks if task.deadline is None and task.pin is None}
    timeline = imported.work.timeline
    dates = []
    for task in (imported.with_late_constraints or imported.data)["tasks"]:
        if task["id"] in free and "deadline" in task:
            dates.append({"task": task["id"], "edge": "finish", "day": timeline.finish_day(task["deadline"])})
        elif task["id"] in free and "pin" in task:
            dates.append({"task": task["id"], "edge": "start", "day": timeline.start_day(task["pin"]["start"])})
    return dates
