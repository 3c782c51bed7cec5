"""The `risk` command."""

from islands.console.front_table import sampled
from islands.console.plans import risk_lines, say
from islands.console.tables import table
from islands.console.text import counted, out
from islands.report import write_report
from islands.results import wording
from islands.results.assessing import assess
from islands.results.choice import suggested
from islands.results.saved import SavedRun, path_in, read_front
from islands.results.site import Site, name_of
from islands.risk.records import PlanRisk
from islands.storage.documents import as_json
from islands.storage.folder import REPORTS, RISK, ResultFolder

_MOST_DUE_DATES = 10


def risk(folder: str, replays: int, seed: int, low: float | None, high: float | None, report: bool) -> None:
    read_front(folder)  # first, as taking the lock would create a folder whose name is mistyped
    with ResultFolder(folder).locked() as files:
        saved = SavedRun(folder)
        found = assess(saved, replays, seed, low, high)
        files.write(RISK, as_json(found.model_dump()))
        if report:
            write_report(folder)
    site, by_entry = saved.site, dict(zip(saved.front, found.plans, strict=True))
    say(
        f"Work takes {found.low:.0%} to {found.high:.0%} of its planned time, unless it has factors of its own.",
        f"Of each plan's {counted(replays, 'replay')}, half end by P50, and four in five by P80.",
        "",
    )
    end = "finish" if site.has_dates else "days"
    rows = [_row(site, by_entry[entry]) for entry in sampled(saved.front)]
    out().print(table(["plan", end, "P50", "P80", "cost", "P50", "P80"], rows), soft_wrap=False)
    shown = by_entry[suggested(saved.front, saved.site.earlier)]
    say("", f"The suggested plan, {shown.id}, ends as planned in {wording.percent(shown.on_time)} of them.")
    say(*risk_lines(site, shown))
    for row in sorted(shown.due_dates, key=lambda row: row.chance)[:_MOST_DUE_DATES]:
        say(f"{name_of(site.projects[row.project])} keeps its due date in {wording.percent(row.chance)}.")
    say("", *(f"Wrote {path_in(folder, name)}" for name in (RISK, *(REPORTS if report else ()))))


def _row(site: Site, plan: PlanRisk) -> list[str]:
    days, costs = ((spread.planned, spread.p50, spread.p80) for spread in (plan.duration, plan.cost))
    ends = [str(site.timeline.span_dates(0, day)[1]) if site.finish(day) else wording.figure(day, 2) for day in days]
    return [plan.id, *ends, *(f"{cost:,.0f}" if any(costs) else "" for cost in costs)]
