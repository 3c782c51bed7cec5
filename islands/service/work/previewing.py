"""What the page for a new job says: the files as their planner knows them, and what the form's choices will touch."""

import json
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from decoder.errors import InfeasibleError
from decoder.formats.planners.importing import read_portfolio
from decoder.formats.reading import is_planners_file, read_with_draft
from decoder.garbage import collector_paused
from decoder.model.problem import Problem
from decoder.scheduling.bounds import bounds
from decoder.scheduling.encoding import encode_work
from decoder.scheduling.first_levelling import level
from decoder.scheduling.remaining import RemainingWork
from islands.results import wording
from islands.results.problem_facts import checked_facts
from islands.results.records import EarlierPlan
from islands.results.site import Site, name_of
from islands.runtime.intake import Intake
from islands.service.records import Recipe
from islands.service.voice import for_pages, plain
from islands.service.work.reading import taken_in, tasks_with_overtime
from islands.storage.folder import EARLIER

_MOST_NAMED = 4


@collector_paused()
def do_overview(problems: list[str], encoding: str | None) -> dict[str, Any]:
    with warnings.catch_warnings(action="ignore"):  # They depend on the choices, so the preview has them.
        files = [_of_file(name, encoding) for name in problems]
        pools = []
        if len(problems) > 1:
            portfolio = read_portfolio([Path(name) for name in problems], encoding, None)
            crews = (pool for pool in portfolio.pools if pool.resource.kind != "material")
            pools = [
                {
                    "id": pool.resource.id,
                    "name": pool.resource.name or pool.resource.id,
                    "sites": list(dict.fromkeys(member.site.name for member in pool.members)),
                }
                for pool in crews
            ]
    return {"files": files, "pools": pools}


def _of_file(name: str, encoding: str | None) -> dict[str, Any]:
    problem, draft = read_with_draft(name, encoding=encoding, limits="planned" if is_planners_file(name) else None)
    stored = json.loads(draft.result_files(problem).get(EARLIER, "null"))
    own = EarlierPlan.model_validate(stored) if stored else None
    site = Site(problem, own.duration if own else 0, own)
    site.loadings = stored["loadings"] if stored else ()
    try:
        facts = checked_facts(problem, draft)
    except InfeasibleError:  # The preview says why.
        facts = {}
    has_begun = bool(problem.progress)
    return {
        "file": name,
        "name": problem.name,
        "tasks": len(site.nodes),
        "open_tasks": len(site.work.tasks),
        "status_date": wording.start(site, site.days(site.timeline.as_of)) if has_begun else None,
        "finish": str(site.finish_date(own.duration)) if own and site.finish_date(own.duration) else None,
        "cost": wording.money(site, own.spend) if own and own.spend else None,
        "currency": problem.currency,
        "crews": [name_of(site.resources[key]) for key in site.crews],
        "has_rates": any(site.resources[key].rate for key in site.crews),
        "agreement": for_pages(facts.get("dates", "")).partition("\n")[0],
        "health": facts.get("health", "").splitlines(),
    }


@collector_paused()
def do_preview(recipe: dict[str, Any]) -> dict[str, Any]:
    given = Recipe.model_validate(recipe)
    intake = taken_in(given)
    work = RemainingWork(intake.problem)
    return {"touches": list(map(plain, _touches(given, intake, work))), "missed": list(map(plain, _missed(work)))}


def _touches(recipe: Recipe, intake: Intake, work: RemainingWork) -> Iterator[str]:
    problem = intake.problem
    tasks = len(work.tasks)
    if recipe.sooner:
        faster = sum(len(task.options) > 1 for task in work.tasks)
        yield f"{faster:,} of {tasks:,} open tasks can be hastened."
        yield f"Second gangs and other changes to the order of work: {len(problem.measures):,} are on offer."
    elif flexible := [name_of(own) for own in problem.resources if own.flex]:
        yield f"The search chooses how many to have of {wording.some(flexible, _MOST_NAMED)}."
    elif any(own.renewable and own.capacity is not None for own in problem.resources):
        yield "Every crew and machine keeps its limit."
    if recipe.form and recipe.form.overtime:
        yield f"{tasks_with_overtime(problem):,} of {tasks:,} open tasks may work overtime."
    if paid := [name_of(own) for own in problem.resources if own.idle_rate and recipe.form and own.off_hire]:
        yield f"Waiting is paid for {wording.some(paid, _MOST_NAMED)}."
    if recipe.other_sites:
        yield _sharing(problem)
    if recipe.freeze is not None:
        yield f"Tasks that are held to their dates: {sum(bool(task.node.pin) for task in work.tasks):,}."
    if recipe.changes:
        yield f"Changes that are laid over the file: {len(recipe.changes):,}."


def _sharing(problem: Problem) -> str:
    places = {own.id: set[str | None]() for own in problem.resources if own.renewable and own.capacity is not None}
    for task in problem.tasks:
        for name in places.keys() & task.modes[0].demand.keys():
            places[name].add(task.location)
    shared = [name_of(own) for own in problem.resources if len(places.get(own.id, ())) > 1]
    return f"The sites share {wording.some(shared, _MOST_NAMED)}." if shared else "The sites share no crew or machine."


def _missed(work: RemainingWork) -> list[str]:
    """Where it is proved, with no search, that no plan keeps every deadline."""
    if work.problem.measures or not bounds(encode_work(work).instance).infeasible:
        return []
    timeline = work.timeline
    nodes = {task.node.id: task.node for task in work.tasks}
    missed = level(work, with_limits=False).missed
    if not (late := [name for name in missed if nodes[name].deadline is not None]):
        return ["No plan keeps every deadline with these crews and machines."]
    worst = max(late, key=missed.__getitem__)
    day = (nodes[worst].deadline or 0) / timeline.ticks_per_day
    deadline = timeline.span_dates(0, day)[1] if timeline.has_dates(day) else f"day {day:g}"
    return [f"No plan keeps the deadline of {deadline}: the links alone make {wording.task(nodes[worst])} end later."]
