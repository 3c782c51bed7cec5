"""The `risk` command."""

from collections.abc import Mapping

from decoder.messages import Message
from islands.console.front_table import sampled
from islands.console.tables import table
from islands.console.text import counted, out, say
from islands.report.writing import write_risk
from islands.results import wording
from islands.results.assessing import Assumptions
from islands.results.risk_words import assumptions_text, suggested_risk_lines
from islands.results.saved import path_in
from islands.results.site import Site
from islands.risk.records import OnRecord, PlanRisk
from islands.storage.folder import REPORTS, RISK


def risk(folder: str, assumed: Assumptions, report: bool) -> None:
    saved, found = write_risk(folder, assumed, report)
    site = saved.site
    by_entry = dict(zip(saved.front, found.plans, strict=True))
    listed = [by_entry[entry] for entry in sampled(saved)]
    say(*assumptions_text(site, found))
    if found.basis == "figures" and found.starts == "planned":
        say(Message("planned-starts", "With {--starts asap}, work starts as soon as it can."))
    say(f"Of each plan's {counted(found.replays, 'replay')}, half end by P50, and four in five by P80.", "")
    _show(site, {plan.id: plan for plan in listed})
    if on_record := {plan.id: plan.warning for plan in listed if plan.warning}:
        say("", "By the record of finished projects:", "")
        _show(site, on_record)
    say("", *suggested_risk_lines(site, by_entry[saved.suggested]))
    say("", *(f"Wrote {path_in(folder, name)}" for name in (RISK, *(REPORTS if report else ()))))


def _show(site: Site, plans: Mapping[str, PlanRisk | OnRecord]) -> None:
    end = "finish" if site.has_dates else "days"
    rows = [[plan_id, *_figures(site, plan)] for plan_id, plan in plans.items()]
    out().print(table(["plan", end, "P50", "P80", "cost", "P50", "P80"], rows), soft_wrap=False)


def _figures(site: Site, plan: PlanRisk | OnRecord) -> list[str]:
    days, costs = ((spread.planned, spread.p50, spread.p80) for spread in (plan.duration, plan.cost))
    ends = [str(site.finish_date(day) or wording.figure(day, 2)) for day in days]
    return [*ends, *(wording.amount(cost) if any(costs) else "" for cost in costs)]
