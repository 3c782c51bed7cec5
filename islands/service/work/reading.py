"""Reading the uploads in the current folder."""

import json
import shutil
from contextlib import suppress
from pathlib import Path
from typing import Any

from decoder.errors import InfeasibleError
from decoder.formats.asked import Asked
from decoder.formats.planners.choices import layout
from decoder.formats.planners.choices.template import Filled
from decoder.formats.reading import is_planners_file, read_with_draft
from decoder.formats.writing import write_choices
from decoder.garbage import collector_paused
from decoder.model.levels import check_held_steps
from decoder.model.problem import Problem
from decoder.model.timeline import Timeline
from islands.results.problem_facts import checked_facts
from islands.runtime.intake import take_in
from islands.service.records import ChoicesForm, Recipe
from islands.service.uploads import free_name
from islands.service.voice import for_pages
from islands.storage.folder import EARLIER

_CHOICES = "choices.xlsx"


def solve_arguments(recipe: Recipe) -> dict[str, Any]:
    """Those of `islands.solve` that say what is read."""
    start_from = recipe.earlier
    if recipe.earlier_plan:
        start_from = f"{recipe.earlier}/{recipe.earlier_plan}"
    aims = {"milestone": recipe.milestone, "without": recipe.without}
    return _reading(recipe) | aims | {"start_from": start_from, "freeze": recipe.freeze}


def _reading(recipe: Recipe) -> dict[str, Any]:
    return {"choices": recipe.files()} | recipe.model_dump(include=set(Asked._fields))


@collector_paused()
def do_check(recipe: dict[str, Any]) -> dict[str, Any]:
    given = Recipe.model_validate(recipe)
    problem, draft = read_with_draft(given.problems, **_reading(given))
    facts = checked_facts(problem, draft)
    return {
        "name": problem.name,
        "currency": problem.currency,
        "is_schedule": is_planners_file(given.problem),
        "has_rates": any(resource.rate for resource in problem.resources if resource.renewable),
        "due": _date_to_keep(problem, draft.result_files(problem)),
        "facts": {label: for_pages(text) for label, text in facts.items() if text},
    }


def _date_to_keep(problem: Problem, files: dict[str, bytes]) -> str | None:
    """Of a schedule with one project: its due date, or else the finish of its own plan."""
    if EARLIER not in files or len(problem.projects) != 1:
        return None
    timeline = Timeline(problem)
    due = problem.projects[0].due
    day = json.loads(files[EARLIER])["duration"] if due is None else timeline.finish_day(due)
    return str(timeline.span_dates(0, day)[1]) if day >= 0 and timeline.has_dates(day) else None


@collector_paused()
def do_accept(recipe: dict[str, Any]) -> dict[str, Any]:
    """Finds each fault that the search would refuse, and returns the recipe made complete."""
    given = Recipe.model_validate(recipe)
    if given.form and not given.choices:
        _write_form(given, given.form)
    if given.earlier and (given.earlier_plan or given.freeze is not None):
        given.earlier_plan = _plan_file(given.earlier, given.earlier_plan)
    with suppress(InfeasibleError):  # That is no fault of the request. The job ends as infeasible, and says why.
        intake = take_in(given.problems, **solve_arguments(given))
        check_held_steps(intake.problem, given.search.steps or {})
    return given.model_dump(mode="json")


def _plan_file(folder: str, plan: str | None) -> str:
    """From a plan's id, or its file, which a what-if has from its parent. With none, that of the suggested plan."""
    from islands.results.picking import Wishes, pick_plan
    from islands.results.saved import SavedRun

    saved = SavedRun(folder)
    if plan in [entry.file for entry in saved.front]:
        return str(plan)
    return pick_plan(saved, Wishes(plan_id=plan)).entry.file


def _write_form(recipe: Recipe, form: ChoicesForm) -> None:
    if is_planners_file(recipe.problem):
        target = Path(free_name(Path(), _CHOICES))
        write_choices(target, recipe.problems, recipe.encoding, _cells(form))
        recipe.choices = target.name
    elif form.overheads is not None:
        target = Path(free_name(Path(), "choices.json"))
        target.write_text(json.dumps({"indirect_cost": form.overheads}), encoding="utf-8")
        recipe.choices = target.name


def _cells(form: ChoicesForm) -> Filled:
    settings = {
        layout.LIMITS.heading: form.limits,
        layout.PAID_WAITING.heading: form.paid_waiting,
        layout.MOVE_COST.heading: form.move_cost,
        layout.KEEP_FLOAT.heading: form.keep_float,
        "indirect cost": form.overheads,
    }
    modes = []
    if overtime := form.overtime:
        rule = {"name contains": overtime.name_contains, "time": f"{overtime.time:g}%"}
        modes.append(rule | {"mode": "overtime", "premium": f"{overtime.premium:g}%"})
    return Filled(
        settings={heading: cell for heading, cell in settings.items() if cell is not None},
        projects={"due": form.due, "late cost": form.late_cost},
        modes=modes,
    )


def do_blank_choices(schedules: list[str], encoding: str | None) -> dict[str, Any]:
    # Copies, so that a fault names no folder of the server's.
    copies = [shutil.copyfile(schedule, Path(schedule).name) for schedule in schedules]
    write_choices(_CHOICES, copies, encoding)
    return {"file": _CHOICES}
