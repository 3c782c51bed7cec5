"""The last steps of an import: files of changes, each project's finish, and what is said and kept of the file."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import reduce
from pathlib import Path
from typing import Any, NamedTuple

from decoder.formats.changes import Change, applied, changed, entries_with
from decoder.formats.draft import Draft
from decoder.formats.planners import fleet, limits
from decoder.formats.planners.choices import layout
from decoder.formats.planners.choices.overlay import weights_chosen
from decoder.formats.planners.comparison import Comparison
from decoder.formats.planners.constraints import FINISH
from decoder.formats.planners.contract_float import keep_float
from decoder.formats.planners.importing import (
    LATE_REMEDY,
    Imported,
    constrained_tasks,
    import_as_found,
    own_plan_is_feasible,
)
from decoder.formats.planners.late_constraints import missed_constraints
from decoder.formats.planners.opening import Scheduled
from decoder.formats.planners.portfolio.delays import shared_delay
from decoder.formats.planners.portfolio.records import SITES, SitesFile
from decoder.formats.planners.project_finishes import Kept, finishes_to_keep, project_finishes, within_reach
from decoder.formats.planners.schedule import Schedule
from decoder.formats.planners.sooner.offering import Sooner
from decoder.formats.planners.stays import Earlier, stays, usual_move_cost
from decoder.formats.planners.summary import Blame, blame_limits, file_facts, summary
from decoder.messages import at
from decoder.model.problem import Problem
from decoder.model.validation.faults import listed
from decoder.scheduling.first_levelling import level
from decoder.scheduling.remaining import RemainingWork


class _Terms(NamedTuple):
    """Something that plans are held to, what `check` says of that by label, and a warning."""

    change: Change = Change({})
    facts: Mapping[str, str] = {}
    warning: str = ""


def draft_of(imported: Imported, files: Sequence[Path], earlier: Earlier | None = None) -> Draft:
    """The import's problem with these files of changes, and with its warnings."""
    original = imported.original
    draft = replace(
        imported.unchecked,
        valid=imported.problem,
        work=imported.work,
        with_all_constraints=lambda: _with_all_constraints(imported),
    )
    if original.has_marks and not original.is_portfolio:
        draft.with_our_changes = lambda: draft_of(import_as_found(original.files[0].source), [])
    if files:
        draft = _without_late_constraints(imported, reduce(changed, files, draft))
    has_what_if = bool(files)
    terms = [_finish_terms(imported, draft.problem(), has_what_if), _stay_terms(imported, draft.problem(), earlier)]
    sooner = _sooner(imported, draft)
    if changes := [*(own.change for own in terms if own.change.keys), *(sooner.changes if sooner else [])]:
        draft = _after(draft, changes)
    if imported.asked.keep_float:
        terms.append(_float_terms(imported, draft.problem(), terms[0], has_what_if))
        draft = _after(draft, [terms[-1].change])
    blame = _blame(imported, draft.problem())
    facts = {label: text for own in terms for label, text in own.facts.items()}
    return replace(
        draft,
        notes=original.notes + _warnings(imported, blame, terms, sooner) + draft.notes,
        summary=lambda _: _summary(imported, blame) | facts | (sooner.summary() if sooner else {}),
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
    return Sooner(work, imported.schedule.activities, imported.offer, chosen, imported.original.begun_our_way, edges)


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


def _finish_terms(imported: Imported, problem: Problem, has_what_if: bool) -> _Terms:
    """Each project's finish is a deadline where the file's own plan shows that it can be kept.

    Otherwise a portfolio shares the delay. With stated limits one file's own plan may be far out of reach.
    """
    is_portfolio = imported.original.is_portfolio
    if len(problem.projects) < 2 or (imported.rule == limits.STATED and not is_portfolio):
        return _Terms()
    own_plan = imported.own_plan
    stored = imported.original.remembered.own_finishes(project_finishes(imported.work, own_plan.edges))
    # A plan that we wrote back may end sooner than the links allow in the file's own modes.
    by_logic = project_finishes(imported.work, own_plan.by_logic.edges)
    finishes = {name: max(date, by_logic[name]) for name, date in stored.items()}
    kept = Kept(finishes_to_keep(problem, finishes))
    if _own_plan_stands(imported, problem, has_what_if) and all(
        stored[name] == date for name, date in kept.deadlines.items()
    ):
        pass
    elif is_portfolio and imported.rule != limits.FLEXIBLE and not imported.offer:
        weights = weights_chosen(imported.choices, imported.data) if imported.choices else {}
        delay = shared_delay(problem, finishes, imported.schedule.activities, weights)
        return _Terms(delay.change, {"finishes": delay.facts})
    elif kept.deadlines:
        kept = within_reach(problem, kept.deadlines, own_plan.end)
    if not kept.deadlines:
        return _Terms()
    facts = f"only the last project may end later; {listed(list(kept.deadlines))} have deadlines"
    return _Terms(kept.change, {"finishes": facts}, kept.warning)


def _own_plan_stands(imported: Imported, problem: Problem, has_what_if: bool) -> bool:
    """Its peaks allow for the trips between sites, but for no other travel."""
    has_trips = any(row.days for row in problem.transfers)
    is_between_sites = imported.original.is_portfolio and not any(own.pool for own in problem.resources)
    has_other_travel = (has_trips and not is_between_sites) or any(own.travel for own in problem.resources)
    return not (has_what_if or has_other_travel) and own_plan_is_feasible(imported)


def _stay_terms(imported: Imported, problem: Problem, earlier: Earlier | None) -> _Terms:
    """A file that has our marks holds last month's plan as it stands now. For any other, the earlier run has that."""
    work = imported.work
    starts = earlier.starts_in(problem) if earlier else {}
    cost = imported.asked.move_cost
    if cost is None and starts and (imported.rule == limits.FLEXIBLE or imported.asked.paid_waiting is not None):
        days_to_go = (imported.own_plan.end - work.timeline.as_of) / work.timeline.ticks_per_day
        cost = usual_move_cost(problem, days_to_go, len(work.tasks))
    if not cost:
        return _Terms()
    change = stays(work, imported.own_plan, cost, {} if imported.original.has_marks else starts)
    known = {task.id for task in problem.tasks}
    change = Change({"tasks": {name: keys for name, keys in change.keys["tasks"].items() if name in known}})
    return _Terms(change, {"moves": f"each task that starts on another day counts as {cost:,.10g}, which nobody pays"})


def _float_terms(imported: Imported, problem: Problem, finish_terms: _Terms, has_what_if: bool) -> _Terms:
    work = RemainingWork(problem)
    edges = imported.own_plan.edges if _own_plan_stands(imported, problem, has_what_if) else level(work).edges
    ours = entries_with([finish_terms.change], "projects", "deadline")
    kept = keep_float(work, edges, imported.asked.keep_float or 0, ours)
    return _Terms(kept.change, {"float": kept.facts}, kept.warning)


def _blame(imported: Imported, problem: Problem) -> Blame:
    """A limit that a file of changes has replaced is no longer to blame."""
    now = {resource.id: resource for resource in problem.resources}
    before = imported.work.resources
    overloads = [one for one in imported.own_plan.overloads if now.get(one.resource) == before[one.resource]]
    return blame_limits(imported.schedule.tool, imported.work, imported.own_plan, overloads, imported.chosen_limits)


def _warnings(imported: Imported, blame: Blame, terms: list[_Terms], sooner: Sooner | None) -> list[str]:
    notes = [blame.warning, *imported.notes, *(own.warning for own in terms), *(sooner.warnings() if sooner else ())]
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


def _summary(imported: Imported, blame: Blame) -> dict[str, str]:
    facts = file_facts(imported.original.files)
    facts |= summary(imported.resources, imported.work, blame.overloads, imported.loadings, imported.simplified)
    if facts["limits"]:
        facts["limits"] = f"{imported.rule}; {facts['limits']}\n{imported.pricing}".rstrip()
    if imported.original.has_marks:
        facts["marks"] = "our holds, links and modes on open work were undone; the dates above are compared with them"
    if imported.original.is_portfolio:
        facts["shared"] = _shared_crews(imported)
    return imported.facts | facts


def _shared_crews(imported: Imported) -> str:
    crews = [own.id for own in imported.problem.resources if own.renewable and own.id not in imported.loadings]
    shared = [imported.original.shared[name] for name in crews if name in imported.original.shared]
    count = f"{len(shared):,} of {len(crews):,} crews and machines; the sheet Sharing joins or parts them"
    return "\n".join([count, *shared])


def _result_files(imported: Imported, blame: Blame, problem: Problem) -> dict[str, bytes]:
    own_plan = imported.own_plan.to_data()
    own_plan["overloads"] = [one._asdict() for one in blame.overloads]
    own_plan["loadings"] = list(imported.loadings)
    own_plan["contract_dates"] = _contract_dates(imported, problem)
    if not imported.schedule.is_levelled:
        own_plan["unexplained"] = round(_unexplained_days(imported), 4)
    keeps_sites_finishes = imported.original.is_portfolio and not imported.offer
    asks_of_crews = (
        imported.rule == limits.FLEXIBLE or imported.asked.paid_waiting is not None or imported.asked.move_cost
    )
    if (asks_of_crews or keeps_sites_finishes) and not fleet.prices_time(imported.data):
        own_plan["target"] = own_plan["duration"]
    if imported.offer and (date := _date_to_get_back_to(imported, own_plan["duration"])):
        own_plan["target"] = date
    sites = {SITES: _sites_file(imported)} if imported.original.is_portfolio else {}
    return imported.original.result_files | sites | {"earlier.json": json.dumps(own_plan).encode()}


def _sites_file(imported: Imported) -> bytes:
    original = imported.original
    members = Counter(name for site in original.sites for name in site.resources.values())
    joined = (name for name, count in members.items() if count > 1 and name in imported.work.resources)
    remembered = original.remembered.peaks
    peaks = {name: limits.rounded_up(max(imported.own_plan.peak(name), remembered.get(name, 0))) for name in joined}
    return SitesFile(sites=original.sites, peaks=peaks).model_dump_json().encode()


def _unexplained_days(imported: Imported) -> float:
    """The stored dates were worked out with our holds in place, and with none of the choices."""
    if not (imported.choices or imported.original.has_marks):
        return imported.own_plan.by_logic.unexplained_days()
    last = max(imported.original.files, key=lambda file: max(_stored_finishes(file.stored), default=datetime.min))
    found = Scheduled(last.stored, last.source.name)
    return Comparison(found.schedule, found.work).unexplained_days()


def _stored_finishes(schedule: Schedule) -> list[datetime]:
    return [one.early[FINISH] for one in schedule.activities if one.early]


def _date_to_get_back_to(imported: Imported, own_finish: float) -> float | None:
    """In days: the last project's due date, if the file misses it. Or its own finish, if that is a plan of ours."""
    timeline = imported.work.timeline
    finishes = project_finishes(imported.work, imported.own_plan.edges)
    last = max(finishes, key=finishes.__getitem__, default=None)
    due = next((own.due for own in imported.problem.projects if own.id == last), None)
    if due is not None and timeline.finish_day(due) < own_finish:
        return timeline.finish_day(due)
    return own_finish if imported.original.has_marks else None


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
