"""A risk assessment in a planner's words: what it assumed, and what drives the finish."""

from collections.abc import Iterator
from typing import NamedTuple

from islands.results import wording
from islands.results.site import Site, name_of
from islands.risk.records import OnRecord, PlanRisk, RecordUsed, RiskFile

_MOST_BARS = 12
_MOST_DUE_DATES = 10
_MOST_NAMED = 3
_FEW_PROJECTS = 20


class Bar(NamedTuple):
    """A task's own uncertainty, a risk, or many together: the mean days that it adds to the finish, and saves."""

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
    for name, cause in (("all late starts", risk.late_starts), ("all other tasks that take longer", risk.other_tasks)):
        if cause:
            bars.append(Bar(name, True, cause.adds, cause.saves, cause.share))
    return sorted((bar for bar in bars if bar.adds or bar.saves), key=lambda bar: (-bar.adds, -bar.saves))[:_MOST_BARS]


def assumptions_text(site: Site, risk: RiskFile) -> list[str]:
    if risk.record and risk.basis == "record":
        return [
            "You gave no figures, so this goes by the record of finished projects.",
            *_record_text(risk.record),
            "The record knows nothing of this job's own risks, nor which task will slip.",
        ]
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
        lines.append("No work starts before its planned time.")
    if risk.record and any(plan.warning for plan in risk.plans):
        lines += ["The record of finished projects is shown too, as it gives a later P80.", *_record_text(risk.record)]
    return lines


def _record_text(record: RecordUsed) -> list[str]:
    if record.file:
        whose = f"the {record.projects} projects in {record.file}"
    else:
        whose = f"{record.projects} real construction projects, most of them Belgian"
    lines = [
        f"Of {whose}, half took at most {1 + record.p50:.0%} of their planned time, "
        f"and four in five at most {1 + record.p80:.0%}."
    ]
    if record.projects < _FEW_PROJECTS:
        lines.append("So few projects give only a rough P80.")
    return lines


def risk_lines(site: Site, risk: PlanRisk, confidence: float | None = None) -> Iterator[str]:
    yield from level_lines(site, risk, confidence)
    if worst := [bar for bar in tornado(site, risk) if bar.adds][:_MOST_NAMED]:
        named = (f"{bar.name}, {wording.days(bar.adds, 1)}" for bar in worst)
        yield f"What adds most to the finish, on average: {'; '.join(named)}."


def level_lines(site: Site, risk: PlanRisk, confidence: float | None = None) -> Iterator[str]:
    """P50, P80 and the level asked for, with whose figures they are."""
    levels = sorted({50, 80, confidence or 80})
    if risk.late_starts:
        yield "By the record of finished projects:"
    for level in levels:
        yield f"P{level:g}: {_outline(site, risk, level)}."
    if risk.warning:
        yield "Those are by your own figures. The record of finished projects gives a much later P80:"
        for level in levels:
            yield f"P{level:g} by the record: {_outline(site, risk.warning, level)}."


def _outline(site: Site, risk: PlanRisk | OnRecord, level: float) -> str:
    return wording.outline(site, risk.duration.at(level), round(risk.cost.at(level)))


def suggested_risk_lines(site: Site, risk: PlanRisk) -> Iterator[str]:
    yield f"The suggested plan, {risk.id}, ends on time in {wording.percent(risk.on_time)} of the replays."
    yield from risk_lines(site, risk)
    on_record = {row.project: row.chance for row in risk.warning.due_dates} if risk.warning else {}
    for row in sorted(risk.due_dates, key=lambda row: row.chance)[:_MOST_DUE_DATES]:
        chance = wording.percent(row.chance)
        if row.project in on_record:
            chance += f", and by the record in {wording.percent(on_record[row.project])}"
        yield f"{name_of(site.projects[row.project])} keeps its due date in {chance}."
