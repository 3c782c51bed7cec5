"""The commands that work from a result folder: pick and report."""

from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from decoder.errors import InputError
from decoder.formats.writing import PLANNERS_SUFFIXES
from decoder.model.plan import Plan
from islands.console import text
from islands.console.tables import table
from islands.report import write_report
from islands.results import wording
from islands.results.choice import day_price, hull
from islands.results.export import export_plan
from islands.results.picking import Wishes, pick_plan
from islands.results.records import Entry
from islands.results.saved import SavedRun, path_in, read_front
from islands.results.site import COST_LABELS, Site, limit, name_of
from islands.results.study import Study
from islands.risk.records import PlanRisk
from islands.storage.folder import REPORTS, ResultFolder

_MOST_ROWS, _MOST_NAMED = 20, 3


def pick(
    folder: str, wishes: Wishes, out: str | None, overwrite: bool, all_moves: bool, hold: str | None = None
) -> None:
    is_for_planners_tool = out is not None and Path(out).suffix.lower() in PLANNERS_SUFFIXES
    if hold and not is_for_planners_tool:
        raise InputError("--hold says how P6 or MS Project is to hold the plan. Add --out with an .xer or .xml file.")
    saved = SavedRun(folder)
    site = saved.site
    entry, reason = pick_plan(saved, wishes)
    plan, risk = saved.plan(entry), saved.risk_of(entry)
    study, neighbours = Study(site, plan), list(_neighbours(saved, entry))
    written = []
    if out is not None and is_for_planners_tool:
        from islands.results.write_back import write_back

        written = write_back(saved, study, Path(out), overwrite, by_links=hold == "links")
    elif out is not None:
        written = [f"Wrote {path}" for path in export_plan(site, entry.id, plan, Path(out), overwrite, all_moves)]
    headline = f"Plan {entry.id}{reason and f', {reason}'}: {wording.outline(site, plan.duration, plan.cost)}."
    text.out().print(text.plain(headline), style="bold")
    say(*neighbours, *_changes(study, entry))
    say(*(risk_lines(site, risk, wishes.confidence) if risk else ()), *site.notices)
    _show_costs(plan)
    _show_fleet(site, plan)
    _show_projects(site, plan, risk)
    _show_chain(study)
    say("", f"Plan file: {path_in(folder, entry.file)}", *written)


def report(folder: str) -> None:
    read_front(folder)  # first, as taking the lock would create a folder whose name is mistyped
    with ResultFolder(folder).locked():
        write_report(folder)
    say(*(f"Wrote {path_in(folder, name)}" for name in REPORTS))


def say(*lines: str) -> None:
    for line in lines:
        text.out().print(text.plain(line))


def risk_lines(site: Site, risk: PlanRisk, confidence: float | None = None) -> Iterator[str]:
    for level in sorted({50, 80, confidence or 80}):
        yield f"P{level:g}: {wording.outline(site, risk.duration.at(level), round(risk.cost.at(level)))}."
    if culprits := [row for row in risk.culprits if row.task in site.positions][:_MOST_NAMED]:
        named = (f"{wording.task(site.node(row.task))} in {wording.percent(row.share)}" for row in culprits)
        yield f"Overruns that most often delay the end: {', '.join(named)} of the replays."


def _neighbours(saved: SavedRun, entry: Entry) -> Iterator[str]:
    """What the next best buy on each side would gain and lose."""
    buys = hull(saved.front)
    faster, slower = ([other for other in buys if sign * (other.duration - entry.duration) > 0] for sign in (-1, 1))
    for other in faster[-1:] + slower[:1]:
        saved.plan(other)
        time, cost = ("sooner", "more") if other.duration < entry.duration else ("later", "less")
        gap = wording.days(abs(other.duration - entry.duration))
        amount = wording.money(saved.site, abs(other.cost - entry.cost))
        price = wording.money(saved.site, day_price(other, entry))
        yield f"Plan {other.id} ends {gap} {time} for {amount} {cost} ({price} a day)."


def _changes(study: Study, entry: Entry) -> Iterator[str]:
    site = study.site
    if site.earlier is None:
        return
    yield wording.against(site.earlier, entry, site.problem.currency, site.timeline.as_of > 0)
    yield from wording.unexplained(site.earlier, entry)
    yield from wording.overloads(site.earlier, {key: name_of(own) for key, own in site.resources.items()})
    remaining = [change for task, change in study.changes.items() if study.open_position(task) is not None]
    later, sooner = sum(c.finish > 0 for c in remaining), sum(c.finish < 0 for c in remaining)
    modes, new = sum(c.has_other_mode for c in remaining), len(site.work.tasks) - len(remaining)
    yield (
        f"Of {text.counted(len(site.work.tasks), 'open task')}: {later:,} finish later, {sooner:,} sooner, "
        f"{modes:,} in another mode, {new:,} new."
    )


def _show_costs(plan: Plan) -> None:
    parts = [(label, plan.costs[part]) for part, (label, _) in COST_LABELS.items() if plan.costs[part]]
    rows = [[label, f"{amount:,.2f}"] for label, amount in [*parts, ("Total", plan.cost)]]
    _show(["Cost part", "Amount"], rows if parts else [])


def _show_fleet(site: Site, plan: Plan) -> None:
    drawn, rows = site.drawn(plan), []
    for key, resource in site.resources.items():
        own, base = limit(resource, plan.steps), resource.capacity
        limits = ["none" if own is None else wording.figure(own), "" if own == base else wording.figure(base or 0)]
        rows.append([name_of(resource), wording.figure(drawn[key]), *limits])
    _show(["Resource", "Units used", "Limit", "Base limit"], rows)


def _show_projects(site: Site, plan: Plan, risk: PlanRisk | None) -> None:
    """The latest against its due date comes first."""
    finishes = site.project_finishes(plan)
    delays = {key: day - due for key, day in finishes.items() if (due := site.due(site.projects[key])) is not None}
    chances = {row.project: wording.percent(row.chance) for row in risk.due_dates} if risk else {}
    rows = [
        [
            name_of(site.projects[key]),
            wording.figure(finish),
            wording.finish(site, finish) if site.has_dates else "",
            _outcome(delays.get(key)),
            chances.get(key, ""),
        ]
        for key, finish in sorted(finishes.items(), key=lambda item: (item[0] not in delays, -delays.get(item[0], 0)))
    ]
    _show(["Project", "Finish day", "Finish date", "Against due", "Chance"], rows)


def _outcome(delay: float | None) -> str:
    if delay is None:
        return ""
    return "on time" if abs(delay) < 1e-9 else f"{wording.days(abs(delay), 2)} {'late' if delay > 0 else 'early'}"


def _show_chain(study: Study) -> None:
    """From the end backwards, so that a long chain loses its oldest part."""
    site, rows = study.site, []
    for task in reversed(study.chain):
        kind, reason = study.reason(task)
        start = wording.start(site, site.days(study.network.edges[task][0]))
        rows.append([wording.task(site.work.tasks[task].node), start, f"{kind}: {reason}".removeprefix("start: ")])
    if rows:
        say("", "Why it ends then, from the last task back:")
        _show(["Task", "Starts", "Waited for"], rows, words=["Waited for"])
    if worst := [
        f"{name_of(site.resources[key])} ({text.counted(tasks, 'task')}, {wording.days(days, 1)} in all)"
        for key, days, tasks, _ in study.shortages[:_MOST_NAMED]
    ]:
        say("", f"Most waited for: {', '.join(worst)}.")


def _show(headings: Sequence[str], rows: Sequence[list[str]], words: Collection[str] = ()) -> None:
    if rows:
        console = text.out()
        console.print()
        console.print(table(headings, rows[:_MOST_ROWS], [headings[0], *words]), soft_wrap=False)
    if len(rows) > _MOST_ROWS:
        say(f"and {len(rows) - _MOST_ROWS:,} more")
