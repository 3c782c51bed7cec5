"""Reading the uploads in the current folder."""

import json
import shutil
import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from decoder.errors import InfeasibleError, InputError
from decoder.formats import to_data
from decoder.formats.asked import Asked
from decoder.formats.planners.choices import layout
from decoder.formats.planners.choices.template import Filled
from decoder.formats.reading import is_planners_file, read_with_draft
from decoder.formats.writing import write_choices
from decoder.garbage import collector_paused
from decoder.model.levels import check_held_steps
from decoder.model.problem import Problem
from decoder.model.timeline import Timeline
from decoder.model.validation.faults import shown
from islands.results.problem_facts import checked_facts
from islands.runtime.intake import Intake, take_in
from islands.service.records import ChoicesForm, Recipe
from islands.service.uploads import free_name
from islands.service.voice import for_pages
from islands.service.work.naming import learn_names, learn_unseen
from islands.storage.folder import EARLIER

_CHOICES = "choices.xlsx"
_OVERTIME = "overtime"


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
    with suppress(InfeasibleError):  # That is no fault of the request. The job ends as infeasible, and says why.
        check_held_steps(taken_in(given).problem, given.search.steps or {})
    return given.model_dump(mode="json")


def taken_in(recipe: Recipe) -> Intake:
    """Makes the recipe complete on the way."""
    is_from_the_form = bool(recipe.form and not recipe.choices)
    if recipe.form and is_from_the_form:
        _write_form(recipe, recipe.form)
    if recipe.ease_deadlines:
        _ease_deadlines(recipe)
    if recipe.earlier and (recipe.earlier_plan or recipe.freeze is not None):
        recipe.earlier_plan = _plan_file(recipe.earlier, recipe.earlier_plan)
    intake = take_in(recipe.problems, **solve_arguments(recipe))
    learn_names(intake.problem)
    if recipe.form and is_from_the_form and (faults := list(_idle_choices(recipe.form, intake.problem))):
        raise InputError(*faults)
    return intake


def _idle_choices(form: ChoicesForm, problem: Problem) -> Iterator[str]:
    """Those that would do nothing, which cannot be what was meant."""
    if form.overtime and not tasks_with_overtime(problem):
        yield f"Overtime: no open task's name contains {shown(form.overtime.name_contains)}. Give other words."
    if form.late_cost and all(project.promised is None for project in problem.projects):
        yield "Cost of a day late: there is no date to be late for. Give a due date."


def tasks_with_overtime(problem: Problem) -> int:
    return sum(any(mode.id == _OVERTIME for mode in task.modes) for task in problem.tasks)


def _ease_deadlines(recipe: Recipe) -> None:
    """Adds a file of changes, by which tasks have no deadlines, and a project's is its due date."""
    with warnings.catch_warnings(action="ignore"):
        data = to_data(read_with_draft(recipe.problems, **_reading(recipe))[0])
    changes: dict[str, Any] = {}
    for kind in ("projects", "tasks", "activities"):
        for own in (own for own in data.get(kind, ()) if "deadline" in own):
            due = {"due": own["deadline"]} if kind == "projects" and "due" not in own else {}
            changes.setdefault(kind, {})[own["id"]] = {"deadline": None, **due}
    if changes:
        recipe.changes.append(free_name(Path(), "eased.json"))
        Path(recipe.changes[-1]).write_text(json.dumps(changes, default=str), encoding="utf-8")
    recipe.ease_deadlines = False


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
    if recipe.choices:
        learn_unseen(recipe.choices)


def _cells(form: ChoicesForm) -> Filled:
    settings = {
        layout.LIMITS.heading: form.limits,
        layout.PAID_WAITING.heading: form.paid_waiting,
        layout.MOVE_COST.heading: form.move_cost,
        layout.KEEP_FLOAT.heading: form.keep_float,
        "indirect cost": form.overheads,
        "whole days": "yes" if form.overheads or form.late_cost else None,
    }
    modes = []
    if overtime := form.overtime:
        rule = {"mode": _OVERTIME, "time": f"{overtime.time:g}%", "premium": f"{overtime.premium:g}%"}
        words = [word.strip() for word in overtime.name_contains.split(",") if word.strip()]
        modes = [rule | {"name contains": word} for word in words or [""]]
    return Filled(
        settings={heading: cell for heading, cell in settings.items() if cell is not None},
        projects={"due": form.due, "late cost": form.late_cost},
        modes=modes,
        travel={"days": form.travel_days, "cost": form.travel_cost},
        pools=form.pools,
    )


def do_blank_choices(schedules: list[str], encoding: str | None) -> dict[str, Any]:
    # Copies, so that a fault names no folder of the server's.
    copies = [shutil.copyfile(schedule, Path(schedule).name) for schedule in schedules]
    write_choices(_CHOICES, copies, encoding)
    return {"file": _CHOICES}
