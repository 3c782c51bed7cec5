"""A risk assessment in a planner's words: what it assumed, and what drives the finish."""

from typing import NamedTuple

from islands.results import wording
from islands.results.site import Site
from islands.risk.records import PlanRisk, RiskFile

_MOST_BARS = 12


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
