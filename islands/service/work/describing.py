"""What a job's pages say of one plan: the answer in a sentence, its changes, its risk, and a crew's coming weeks."""

import datetime
import math
from pathlib import Path
from typing import Any

from decoder.errors import InputError
from decoder.garbage import collector_paused
from decoder.model.plan import PlannedTask
from islands.results import fleets, sooner_words, wording
from islands.results.missed_dates import missed_dates, project_slips
from islands.results.picking import Wishes, pick_plan
from islands.results.records import Entry
from islands.results.risk_words import risk_lines
from islands.results.saved import SavedRun
from islands.results.site import Site, name_of
from islands.results.study import Study
from islands.service.voice import plain


def _opened(results: str, plan: str) -> tuple[SavedRun, Entry, Study]:
    saved = SavedRun(results)
    entry = pick_plan(saved, Wishes(plan_id=plan)).entry
    return saved, entry, Study(saved.site, saved.plan(entry))


@collector_paused()
def do_describe(results: str, plan: str, target: str | None) -> dict[str, Any]:
    saved, entry, study = _opened(results, plan)
    site = saved.site
    missed = missed_dates(site, study.plan)
    finish = site.finish_date(entry.duration)
    if target and finish and str(finish) > target:
        is_soonest = finish == site.finish_date(saved.front[0].duration)
        missed.insert(0, f"No plan found ends by {target}." if is_soonest else f"It does not end by {target}.")
    risk = []
    if assessed := saved.risk_of(entry):
        on_time = f"Plan {entry.id} ends on time in {wording.percent(assessed.on_time)} of the replays."
        risk = [on_time, *risk_lines(site, assessed)]
    changes = _changes(saved, study)
    return {
        "answer": plain(_answer(saved, entry, study, len(changes))),
        "missed": list(map(plain, missed)),
        "changes": changes,
        "risk": list(map(plain, risk)),
        "dates": _dates_of_work(site, study),
    }


@collector_paused()
def do_report(results: str, plan: str) -> dict[str, Any]:
    from islands.report.writing import page_with_plan  # Late, as the other errands here need no report.

    saved = SavedRun(results)
    entry = pick_plan(saved, Wishes(plan_id=plan)).entry
    if entry not in saved.shown:
        raise InputError("The report has another plan for that date. Reload the job's page.")
    Path("report.html").write_bytes(page_with_plan(saved, entry))
    return {"file": "report.html"}


def _answer(saved: SavedRun, entry: Entry, study: Study, changes: int) -> str:
    site = saved.site
    if saved.seeks_sooner:
        so_many = {0: "no change", 1: "one change"}.get(changes, f"{changes:,} changes")
        return f"With {so_many}, {sooner_words.outline(saved, entry)}."
    answer = f"Plan {entry.id} {wording.outline(site, entry.duration, entry.spend)}"
    if site.earlier and site.earlier.limits:
        own = wording.figure(sum(fleets.hired(site, site.earlier.limits).values()), 2)
        size = wording.figure(fleets.fleet_size(saved, entry), 2)
        return f"{answer}, with a fleet of {size} where {wording.the_files(site)} own plan needs {own}."
    if site.earlier:
        has_slips = bool(project_slips(site, study.plan))
        return f"{answer}. {wording.against(site, wording.as_improved(site.earlier), entry, has_slips)}"
    return f"{answer}."


def _changes(saved: SavedRun, study: Study) -> list[dict[str, Any]]:
    site = saved.site
    return [
        {
            "id": row.change,
            "what": plain(row.what),
            "where": plain(", ".join(filter(None, (row.trade, row.place)))),
            "price": wording.money(site, row.cost) + (", assumed" if row.assumed else ""),
            "days": "a deadline" if math.isinf(row.days) else wording.figure(row.days, 1),
            "links": list(row.links),
        }
        for row in (saved.change_lists.of(study.network) if saved.lists_changes else ())
    ]


def _dates_of_work(site: Site, study: Study) -> dict[str, str]:
    """By the id of each task or activity that has not begun: when and where this plan has it."""
    begun = {row.task for row in site.problem.progress}
    found: dict[str, list[PlannedTask]] = {}
    for task in study.plan.tasks:
        if task.id not in begun:
            found.setdefault(site.node(task.id).work.id, []).append(task)
    dates = {}
    for name, tasks in found.items():
        first = _date(site, min(task.start for task in tasks), is_start=True)
        last = _date(site, max(task.finish for task in tasks), is_start=False)
        place = _place(site, tasks[0]) if len(tasks) == 1 else ""
        dates[name] = f"This plan has it from {first} to {last}{place and f', in {place}'}."
    return dates


def _date(site: Site, day: float, is_start: bool) -> str:
    return plain(
        wording.start(site, day).partition(" ")[0] if is_start and site.start(day) else wording.finish(site, day)
    )


def _place(site: Site, task: PlannedTask) -> str:
    node = site.node(task.id)
    return " / ".join(filter(None, (node.location, *node.work.group[-2:])))


@collector_paused()
def do_coming_weeks(results: str, plan: str, crew: str, since: str | float | None, weeks: int) -> dict[str, Any]:
    """With no date, from the crew's first open task."""
    saved, _, study = _opened(results, plan)
    site = saved.site
    if crew not in site.resources:
        raise InputError("Choose a crew or machine from the list.")
    is_open = (task for task in study.plan.tasks if study.open_position(task.id) is not None)
    own = [task for task in is_open if site.mode(task.id, task.mode).demand.get(crew) and task.finish > task.start]
    own.sort(key=lambda task: (task.start, task.finish))
    first_day = math.floor(own[0].start) if own else 0
    if since is not None:
        first_day = math.floor(
            site.timeline.start_day(datetime.date.fromisoformat(since) if isinstance(since, str) else since)
        )
    calendar = site.problem.calendar
    week = 7 if site.timeline.dated or not calendar else len(calendar.workdays)
    end = first_day + week * weeks
    shown = [task for task in own if task.finish > first_day and task.start < end]
    heading = f"{name_of(site.resources[crew])}: {weeks} {'week' if weeks == 1 else 'weeks'}"
    after = "It has no work after that."
    if later := [task for task in own if task.start >= end]:
        after = f"After that, its next task starts on {_date(site, later[0].start, is_start=True)}."
    return {
        "heading": f"{heading} from {_date(site, max(0, first_day), is_start=True)}",
        "tasks": [_row(site, task, crew) for task in shown],
        "after": after,
    }


def _row(site: Site, task: PlannedTask, crew: str) -> dict[str, str]:
    node = site.node(task.id)
    return {
        "from": _date(site, task.start, is_start=True),
        "to": _date(site, task.finish, is_start=False),
        "task": node.work.name or node.work.id,
        "place": _place(site, task),
        "units": wording.figure(site.mode(task.id, task.mode).demand[crew], 2),
    }
