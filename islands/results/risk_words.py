"""A risk assessment in a planner's words: what it assumed, and what drives the finish."""

from collections.abc import Iterator
from typing import NamedTuple

from islands.results import wording
from islands.results.site import Site, name_of
from islands.risk.records import PlanRisk, RiskFile

_MOST_BARS = 12
_MOST_DUE_DATES = 10
_MOST_NAMED = 3


class Bar(NamedTuple):
    """A task's own uncertainty or a risk: the mean days that it adds to the finish, and that it saves."""

    name: str
    is_risk: bool
    adds: float
    saves: float
    share: float  # of the replays in which it made the plan late


def tornado(site: Site, risk: PlanRisk) -> list[Bar]:
    """What adds most comes first."""
    names = {own.id: own.name or own.id for own in site.problem.risks}
    tasks = (row for row in risk.culprits if row.task in site.positions)
    bars = [Bar(wording.task(site.node(row.task)), False, row.adds, row.saves, row.share) for row in tasks]
    bars += [Bar(f"risk: {names.get(row.risk, row.risk)}", True, row.adds, row.saves, row.share) for row in risk.risks]
    return sorted((bar for bar in bars if bar.adds or bar.saves), key=lambda bar: (-bar.adds, -bar.saves))[:_MOST_BARS]


def assumptions_text(site: Site, risk: RiskFile) -> list[str]:
    lines = []
    if (risk.low, risk.high) != (1, 1):
        lines.append(
            f"Work takes {risk.low:.0%} to {risk.high:.0%} of its planned time, unless it has factors of its own."
        )
    if risk.correlation:
        lines.append(f"Tasks overrun together, with a correlation of {risk.correlation:g}.")
    else:
        lines.append("Tasks overrun independently, which makes the spread too narrow for most jobs.")
    if count := len(site.problem.risks):
        lines.append(
            "The listed risk may happen too." if count == 1 else f"Each of the {count} listed risks may happen too."
        )
    if risk.starts == "asap":
        lines.append("Work starts as soon as it can, in the plan's order.")
    else:
        lines.append("No work starts before its planned time; --starts asap lets it.")
    return lines


def risk_lines(site: Site, risk: PlanRisk, confidence: float | None = None) -> Iterator[str]:
    for level in sorted({50, 80, confidence or 80}):
        yield f"P{level:g}: {wording.outline(site, risk.duration.at(level), round(risk.cost.at(level)))}."
    if worst := [bar for bar in tornado(site, risk) if bar.adds][:_MOST_NAMED]:
        named = (f"{bar.name}, {wording.days(bar.adds, 1)}" for bar in worst)
        yield f"What adds most to the finish, on average: {'; '.join(named)}."


def suggested_risk_lines(site: Site, risk: PlanRisk) -> Iterator[str]:
    yield f"The suggested plan, {risk.id}, ends on time in {wording.percent(risk.on_time)} of the replays."
    yield from risk_lines(site, risk)
    for row in sorted(risk.due_dates, key=lambda row: row.chance)[:_MOST_DUE_DATES]:
        yield f"{name_of(site.projects[row.project])} keeps its due date in {wording.percent(row.chance)}."
