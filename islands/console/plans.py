"""The commands that work from a result folder: pick and report."""

from collections.abc import Collection, Iterator, Sequence

from decoder.garbage import collector_paused
from decoder.model.plan import Plan
from islands.console import text
from islands.console.change_list import show_changes
from islands.console.look_ahead import show_look_ahead
from islands.console.tables import table
from islands.console.text import say
from islands.report import write_report
from islands.results import wording
from islands.results.choice import day_price, hull, money_savers
from islands.results.crew_tables import waiting_words
from islands.results.front_words import compared
from islands.results.handing_out import Output, hand_out
from islands.results.look_ahead import look_ahead
from islands.results.picking import Wishes, pick_plan
from islands.results.records import Entry
from islands.results.risk_words import risk_lines
from islands.results.saved import SavedRun, path_in, read_front
from islands.results.site import COST_LABELS, Site, limit, name_of
from islands.results.sites import pooling
from islands.results.sooner_words import assumed_words
from islands.results.study import Study
from islands.risk.records import PlanRisk
from islands.storage.folder import REPORTS, ResultFolder

_MOST_ROWS = 20
_MOST_CHAINS = 8
_MOST_NAMED = 3


@collector_paused()
def pick(folder: str, wishes: Wishes, output: Output) -> None:
    saved = SavedRun(folder)
    site = saved.site
    ahead = look_ahead(site, output.look_ahead, output.resource)
    picked = pick_plan(saved, wishes)
    entry = picked.entry
    plan = saved.plan(entry)
    study = Study(site, plan)
    neighbours = list(_neighbours(saved, entry))
    written = hand_out(saved, study, entry, output, ahead)
    text.out().print(text.plain(picked.headline(saved, plan)), style="bold")
    if ahead:
        show_look_ahead(study, ahead, output.all_moves)
        say(*site.notices, *written)
        return
    risk = saved.risk_of(entry)
    say(*neighbours, *_changes(saved, study, entry))
    say(*(risk_lines(site, risk, wishes.confidence) if risk else ()), *site.notices)
    if saved.is_imported:
        say(
            *waiting_words(site, study.crews, entry.id), *(pooling(study, saved.alone, entry.id) if saved.sites else ())
        )
    if saved.lists_changes:
        show_changes(saved, saved.change_lists.of(study.network))
    if not saved.seeks_sooner:  # That list is its whole answer. The report has the rest.
        _show_costs(site, plan, entry)
        _show_fleet(site, plan)
        _show_projects(site, plan, risk)
        _show_chain(study)
    elif entry.assumed:
        say(assumed_words(saved))
    say("", f"Plan file: {path_in(folder, entry.file)}", *written)


def report(folder: str) -> None:
    read_front(folder)  # first, as taking the lock would create a folder whose name is mistyped
    with ResultFolder(folder).locked():
        write_report(folder)
    say(*(f"Wrote {path_in(folder, name)}" for name in REPORTS))


def _neighbours(saved: SavedRun, entry: Entry) -> Iterator[str]:
    """What the next best buy on each side would gain and lose."""
    site = saved.site
    gaps = {other: site.days_later(entry.duration, other.duration) for other in hull(saved.shown)}
    faster = [other for other, gap in gaps.items() if gap < 0]
    slower = [other for other, gap in gaps.items() if gap > 0]
    for other in faster[-1:] + slower[:1] if entry in money_savers(saved.front) else ():
        saved.plan(other)
        amount = wording.money(site, abs(other.price - entry.price)) + (" more" if gaps[other] < 0 else " less")
        amount += ", with what is assumed" if other.buys_days and (other.assumed or entry.assumed) else ""
        price = wording.money(site, day_price(other, entry))
        when = wording.shift(site, entry.duration, other.duration)
        yield f"Plan {other.id} ends {when} for {amount} ({price} a day)."


def _changes(saved: SavedRun, study: Study, entry: Entry) -> Iterator[str]:
    site = study.site
    if site.earlier is None:
        return
    yield from compared(saved)
    if saved.seeks_sooner:
        yield from wording.unexplained(site.earlier, entry)
        return
    yield from wording.overloads(site)
    remaining = [change for task, change in study.changes.items() if study.open_position(task) is not None]
    later, sooner = sum(c.finish > 0 for c in remaining), sum(c.finish < 0 for c in remaining)
    modes, new = sum(c.has_other_mode for c in remaining), len(site.work.tasks) - len(remaining)
    yield (
        f"Of {text.counted(len(site.work.tasks), 'open task')}: {later:,} finish later, {sooner:,} sooner, "
        f"{modes:,} in another mode, {new:,} new."
    )


def _show_costs(site: Site, plan: Plan, entry: Entry) -> None:
    spent = site.spend_by_part(plan)
    parts = [(label, spent[part]) for part, (label, _) in COST_LABELS.items() if spent[part]]
    rows = [[label, wording.amount(amount)] for label, amount in [*parts, ("Total", entry.spend)]]
    _show(["Cost part", "Amount"], rows if parts else [])
    say(*wording.assumed_apart(site, entry))


def _show_fleet(site: Site, plan: Plan) -> None:
    drawn, rows = site.drawn(plan), []
    for key, resource in site.resources.items():
        own, base = limit(resource, plan.steps), resource.capacity
        if resource.flex and resource.flex.whole_units:  # Its base is only the least that one task needs.
            base = own
        limits = ["none" if own is None else wording.figure(own), "" if own == base else wording.figure(base or 0)]
        rows.append([name_of(resource), wording.figure(drawn[key]), *limits])
    _show(["Resource", "Units used", "Limit", "Base limit"], rows)


def _show_projects(site: Site, plan: Plan, risk: PlanRisk | None) -> None:
    """The latest against its due date comes first."""
    finishes = site.project_finishes(plan)
    dues = {key: site.due(site.projects[key]) for key in finishes}
    delays = {key: site.days_later(due, finishes[key]) for key, due in dues.items() if due is not None}
    chances = {row.project: wording.percent(row.chance) for row in risk.due_dates} if risk else {}
    rows = [
        [
            name_of(site.projects[key]),
            wording.finish(site, finish),
            _outcome(delays.get(key)),
            chances.get(key, ""),
        ]
        for key, finish in sorted(finishes.items(), key=lambda item: (item[0] not in delays, -delays.get(item[0], 0)))
    ]
    _show(["Project", "Finish", "Against due", "Chance of keeping it"], rows)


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
    _show_other_chains(study)
    if worst := [
        f"{name_of(site.resources[key])} ({text.counted(tasks, 'task')}, {wording.days(days, 1)} in all)"
        for key, days, tasks, _ in study.shortages[:_MOST_NAMED]
    ]:
        say("", f"Most waited for: {', '.join(worst)}.")


def _show_other_chains(study: Study) -> None:
    rows = []
    for tasks, float_days in study.other_chains:
        first, last = (wording.task(study.site.work.tasks[task].node) for task in (tasks[0], tasks[-1]))
        rows.append(
            [first if len(tasks) == 1 else f"{first} to {last}", f"{len(tasks):,}", wording.figure(float_days, 1)]
        )
    if rows:
        say("", "These chains are critical too, or nearly. To gain more than their float, shorten them as well:")
        _show(["Chain", "Tasks", "Float (days)"], rows, most=_MOST_CHAINS)


def _show(
    headings: Sequence[str], rows: Sequence[list[str]], words: Collection[str] = (), most: int = _MOST_ROWS
) -> None:
    if rows:
        console = text.out()
        console.print()
        console.print(table(headings, rows[:most], [headings[0], *words]), soft_wrap=False)
    if len(rows) > most:
        say(f"and {len(rows) - most:,} more")
