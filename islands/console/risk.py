"""The `risk` command."""

from islands.console.front_table import sampled
from islands.console.tables import table
from islands.console.text import counted, out, say
from islands.report.writing import write_risk
from islands.results import wording
from islands.results.assessing import Assumptions
from islands.results.risk_words import assumptions_text, suggested_risk_lines
from islands.results.saved import path_in
from islands.results.site import Site
from islands.risk.records import PlanRisk
from islands.storage.folder import REPORTS, RISK


def risk(folder: str, assumed: Assumptions, report: bool) -> None:
    saved, found = write_risk(folder, assumed, report)
    site = saved.site
    by_entry = dict(zip(saved.front, found.plans, strict=True))
    say(*assumptions_text(site, found))
    say(f"Of each plan's {counted(found.replays, 'replay')}, half end by P50, and four in five by P80.", "")
    end = "finish" if site.has_dates else "days"
    rows = [_row(site, by_entry[entry]) for entry in sampled(saved)]
    headings = ["plan", end, "P50", "P80", "record P80", "cost", "P50", "P80"]
    out().print(table(headings, rows), soft_wrap=False)
    say("", *suggested_risk_lines(site, by_entry[saved.suggested]))
    say("", *(f"Wrote {path_in(folder, name)}" for name in (RISK, *(REPORTS if report else ()))))


def _row(site: Site, plan: PlanRisk) -> list[str]:
    days, costs = ((spread.planned, spread.p50, spread.p80) for spread in (plan.duration, plan.cost))
    ends = [_end(site, day) for day in days]
    by_record = _end(site, plan.warning.duration.p80) if plan.warning else ""
    return [plan.id, *ends, by_record, *(wording.amount(cost) if any(costs) else "" for cost in costs)]


def _end(site: Site, day: float) -> str:
    return str(site.finish_date(day) or wording.figure(day, 2))
