"""Work on a job's results. Files for the client are written into the current folder."""

import datetime
import shutil
from pathlib import Path
from typing import Any

from decoder.errors import InputError
from decoder.formats import to_data
from decoder.messages import joined
from islands.report.writing import write_report, write_risk
from islands.results import front_words
from islands.results.assessing import Assumptions, is_uncertain
from islands.results.handing_out import Output, hand_out
from islands.results.look_ahead import look_ahead
from islands.results.picking import Wishes, pick_plan
from islands.results.risk_words import assumptions_text, level_lines, suggested_risk_lines
from islands.results.saved import SavedRun
from islands.results.site import Site, name_of
from islands.results.study import Study
from islands.results.write_back import kept_source
from islands.service.records import PickOptions
from islands.service.standing import read_json, results_stamp
from islands.service.summary import SUMMARY, Crew, Summary, Work
from islands.service.voice import for_pages
from islands.storage.folder import REPORTS, RISK, ResultFolder
from islands.storage.stores import DiskStore


def do_summarise(results: str) -> None:
    """Writes the report too, where the search was stopped before it did."""
    if not all(Path(results, name).exists() for name in REPORTS):
        with ResultFolder(results).locked():
            write_report(results)
    _write_summary(SavedRun(results), results)


def do_risk(results: str, options: dict[str, Any]) -> list[str]:
    saved, _ = write_risk(results, Assumptions(**options), report=True)
    return _write_summary(saved, results).risk


def _write_summary(saved: SavedRun, results: str) -> Summary:
    site = saved.site
    headings, rows = front_words.front_rows(saved, saved.shown)
    filled = [column for column in range(len(headings)) if any(row[column] for row in rows)]
    kept = kept_source(saved)
    summary = Summary(
        stamp=results_stamp(Path(results)),
        harm_of_limits=list(map(for_pages, front_words.harm_of_limits(saved))),
        findings=list(map(for_pages, front_words.findings(saved))),
        headings=[headings[column] for column in filled],
        rows=[[row[column] for column in filled] for row in rows],
        suggested=saved.suggested.id,
        risk=list(map(for_pages, _risk_lines(saved))),
        risk_assumed=" ".join(assumptions_text(site, saved.risk)) if saved.risk else "",
        risk_form=_risk_form(read_json(Path(results, RISK))),
        is_risk_outdated=saved.risk is None and Path(results, RISK).exists(),
        has_uncertainty=is_uncertain(site.problem),
        has_dates=site.has_dates,
        source=kept.source.suffix if kept else None,
        is_p6_xml=bool(kept and kept.source.is_p6_xml),
        work=_work_not_begun(site),
        crews=_crews(site),
    )
    DiskStore(".").write(SUMMARY, summary.model_dump_json().encode())
    return summary


def _risk_lines(saved: SavedRun) -> list[str]:
    if not (saved.risk and (suggested := saved.risk_of(saved.suggested))):
        return []
    return [*suggested_risk_lines(saved.site, suggested), joined(" ", *assumptions_text(saved.site, saved.risk))]


def _risk_form(stored: dict[str, Any]) -> dict[str, str]:
    if not stored or stored.get("basis") == "record":
        return {}
    factors = {name: f"{100 * stored[name]:.10g}" for name in ("low", "high") if name in stored}
    return factors | {"asap": "on" if stored.get("starts") == "asap" else ""}


def _work_not_begun(site: Site) -> list[Work]:
    begun = {row.task for row in site.problem.progress}
    tasks = {task.id for task in site.problem.tasks}
    waiting = {node.work.id: node.work for node in site.nodes if node.id not in begun}
    return [
        Work(
            key="tasks" if work.id in tasks else "activities",
            id=work.id,
            name=work.name or "",
            not_before=_first_day(site, site.timeline.start_day(work.not_before)),
        )
        for work in waiting.values()
    ]


def _first_day(site: Site, day: float) -> datetime.date | float:
    """Nothing starts before the status date either."""
    day = max(day, site.days(site.timeline.as_of))
    moment = site.start(day)
    return moment.date() if isinstance(moment, datetime.datetime) else moment or day


def _crews(site: Site) -> list[Crew]:
    away = {own["id"]: own.get("away", []) for own in to_data(site.problem).get("resources", [])}
    return [
        Crew(
            id=own.id,
            name=name_of(own),
            capacity=own.capacity,
            flex_step=own.flex.step if own.flex else 0,
            flex_up=own.flex.up if own.flex else 0,
            away=away[own.id],
        )
        for own in map(site.resources.__getitem__, site.crews)
    ]


def do_pick(results: str, options: dict[str, Any], stem: str) -> dict[str, Any]:
    asked = PickOptions.model_validate(options)
    if asked.part and asked.format != "csv":
        raise InputError("part: names one of the CSV files. Add format=csv.")
    saved = SavedRun(results)
    if asked.part == "changes" and not saved.lists_changes:
        raise InputError("part: this job's plans have no changes to list. Start one with sooner.")
    if asked.format == "zip" and not saved.is_imported:
        raise InputError("format: zip is for jobs of P6 and MS Project files. Choose another format.")
    ahead = look_ahead(saved.site, asked.look_ahead, asked.resource)
    wishes = Wishes(plan_id=asked.id, **asked.model_dump(include={"deadline", "budget", "day_worth", "confidence"}))
    picked = pick_plan(saved, wishes)
    entry = picked.entry
    study = Study(saved.site, saved.plan(entry))
    said = entry.model_dump(exclude={"file"}) | {"headline": picked.headline(saved, study.plan)}
    if risk := saved.risk_of(entry):
        said["risk"] = list(level_lines(saved.site, risk, asked.confidence))
    if asked.format is None:
        return said
    name = f"{stem} plan {entry.id}"
    file = f"{name}.{asked.format}"
    output = Output(out=f"{name}/" if asked.format == "zip" else file, all_moves=asked.all_moves, hold=asked.hold)
    notes = hand_out(saved, study, entry, output, ahead)
    if asked.format == "zip":
        shutil.make_archive(name, "zip", root_dir=name)
    if asked.part:
        file = f"{name}-{asked.part}.csv"
    if not Path(file).exists():
        raise InputError(f"part: this plan has no table of {asked.part}. Leave it out for the schedule.")
    return said | {"notes": list(map(for_pages, notes)), "file": file}
