"""The `risk` command."""

from collections.abc import Iterator

from islands.console.front_table import sampled
from islands.console.tables import table
from islands.console.text import counted, out, say
from islands.report import write_report
from islands.results import wording
from islands.results.assessing import Assumptions, assess
from islands.results.risk_words import assumptions_text, tornado
from islands.results.saved import SavedRun, path_in, read_front
from islands.results.site import Site, name_of
from islands.risk.records import PlanRisk
from islands.storage.documents import as_json
from islands.storage.folder import REPORTS, RISK, ResultFolder

_MOST_DUE_DATES = 10
_MOST_NAMED = 3


def risk(folder: str, assumed: Assumptions, report: bool) -> None:
    read_front(folder)  # first, as taking the lock would create a folder whose name is mistyped
    with ResultFolder(folder).locked() as files:
        saved = SavedRun(folder)
        found = assess(saved, assumed)
        files.write(RISK, as_json(found.model_dump()))
        if report:
            write_report(folder)
    site = saved.site
    by_entry = dict(zip(saved.front, found.plans, strict=True))
    say(*assumptions_text(site, found))
    say(f"Of each plan's {counted(found.replays, 'replay')}, half end by P50, and four in five by P80.", "")
    end = "finish" if site.has_dates else "days"
    rows = [_row(site, by_entry[entry]) for entry in sampled(saved)]
    out().print(table(["plan", end, "P50", "P80", "cost", "P50", "P80"], rows), soft_wrap=False)
    shown = by_entry[saved.suggested]
    say("", f"The suggested plan, {shown.id}, ends on time in {wording.percent(shown.on_time)} of them.")
    say(*risk_lines(site, shown))
    for row in sorted(shown.due_dates, key=lambda row: row.chance)[:_MOST_DUE_DATES]:
        say(f"{name_of(site.projects[row.project])} keeps its due date in {wording.percent(row.chance)}.")
    say("", *(f"Wrote {path_in(folder, name)}" for name in (RISK, *(REPORTS if report else ()))))


def risk_lines(site: Site, risk: PlanRisk, confidence: float | None = None) -> Iterator[str]:
    for level in sorted({50, 80, confidence or 80}):
        yield f"P{level:g}: {wording.outline(site, risk.duration.at(level), round(risk.cost.at(level)))}."
    if worst := [bar for bar in tornado(site, risk) if bar.adds][:_MOST_NAMED]:
        named = (f"{bar.name}, {wording.days(bar.adds, 1)}" for bar in worst)
        yield f"What adds most to the finish, on average: {'; '.join(named)}."


def _row(site: Site, plan: PlanRisk) -> list[str]:
    days, costs = ((spread.planned, spread.p50, spread.p80) for spread in (plan.duration, plan.cost))
    ends = [str(site.finish_date(day) or wording.figure(day, 2)) for day in days]
    return [plan.id, *ends, *(wording.amount(cost) if any(costs) else "" for cost in costs)]
