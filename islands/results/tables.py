"""A front as tables, ready for a workbook or a CSV file."""

import datetime
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Literal, NamedTuple

from decoder.model.plan import Plan
from islands.results.cash_flow import CashFlow
from islands.results.choice import day_price, day_prices, hull, money_savers, roles
from islands.results.saved import SavedRun
from islands.results.site import COST_LABELS, Site, name_of
from islands.risk.records import RiskFile

_MOST_PROJECT_COLUMNS = 16_000  # Excel holds 16,384

Cell = str | float | datetime.date | None


class Column(NamedTuple):
    heading: str
    kind: Literal["text", "number", "money", "share", "date", "moment"]
    cells: Sequence[Cell]


def table(*columns: Column, always: int = 1) -> list[Column]:
    """The columns that have something to say, as a problem may have no dates, projects or locations."""
    return [c for position, c in enumerate(columns) if position < always or any(cell is not None for cell in c.cells)]


def date_column(site: Site, heading: str, cells: Sequence[Cell]) -> Column:
    return Column(heading, "moment" if site.timeline.dated else "date", cells)


def front_table(saved: SavedRun) -> list[Column]:
    site = saved.site
    front = saved.front
    notable = roles(saved.shown, saved.suggested)
    on_hull = set(hull(front))
    *dearer, cheapest = money_savers(front)
    from_cheapest = [day_price(entry, cheapest) if entry in dearer else None for entry in front]
    return table(
        Column("Plan", "text", [entry.id for entry in front]),
        Column("Note", "text", [", ".join(notable.get(entry, [])) or None for entry in front]),
        Column(f"Duration ({site.day_kind})", "number", [entry.duration for entry in front]),
        date_column(site, "Finish date", [site.finish(entry.duration) for entry in front]),
        Column(in_currency("Cost", site), "money", [entry.spend for entry in front]),
        Column("A day saved, against the next best buy", "money", day_prices(front)),
        Column("A day saved, against the cheapest", "money", from_cheapest),
        *(
            Column(f"Limit of {name_of(r)}", "number", [saved.limits[entry.id].get(r.id) for entry in front])
            for r in site.flexible
            if not saved.seeks_sooner  # A plan's changes name the few that it raises.
        ),
        Column("Best buy", "text", ["yes" if entry in on_hull else None for entry in front]),
        Column(_assumed_heading(site), "money", [entry.assumed for entry in front] if site.has_assumed_prices else []),
        Column("Days of delay", "number", [entry.delay for entry in front]),
        Column("Tasks moved", "number", [entry.moved for entry in front]),
    )


def risk_table(site: Site, risk: RiskFile) -> list[Column]:
    plans, chances = risk.plans, [{row.project: row.chance for row in plan.due_dates} for plan in risk.plans]
    levels = {"Planned": "planned", "P50": "p50", "P80": "p80"}
    days = {name: [getattr(plan.duration, key) for plan in plans] for name, key in levels.items()}
    return table(
        Column("Plan", "text", [plan.id for plan in plans]),
        *(Column(f"{name} duration ({site.day_kind})", "number", days[name]) for name in levels),
        *(date_column(site, f"{name} finish", list(map(site.finish, days[name]))) for name in levels),
        *(
            Column(in_currency(f"{name} cost", site), "money", [getattr(plan.cost, key) for plan in plans])
            for name, key in levels.items()
        ),
        Column("Chance of the planned finish", "share", [plan.on_time for plan in plans]),
        *(
            Column(f"Chance of the due date: {name_of(project)}", "share", [own.get(key) for own in chances])
            for key, project in list(site.projects.items())[:_MOST_PROJECT_COLUMNS]
        ),
    )


def cost_table(site: Site, plans: Mapping[str, Plan]) -> list[Column]:
    """A column for each plan, under its heading."""
    labels = [*(label for label, _ in COST_LABELS.values()), "Total"]
    labels += [_assumed_heading(site)] if site.has_assumed_prices else []
    columns = []
    for name, plan in plans.items():
        amounts = [*map(site.spend_by_part(plan).get, COST_LABELS), site.spend(plan), site.assumed(plan)]
        columns.append(Column(name, "money", amounts[: len(labels)]))
    return table(Column(in_currency("Cost part", site), "text", labels), *columns)


def cash_flow_table(site: Site, flow: CashFlow) -> list[Column]:
    """Its headings are the keys of the cost parts, as in a plan's file."""
    return [
        Column("month" if site.has_dates else "period", "text", flow.periods),
        *(Column(part, "money", amounts) for part, amounts in flow.parts.items()),
        Column("total", "money", flow.totals),
        Column("cumulative", "money", [round(amount, 2) for amount in accumulate(flow.totals)]),
    ]


def _assumed_heading(site: Site) -> str:
    if site.work.assumed.are_of_changes:
        return "Changes, at prices that we assumed"
    return f"Assumed to rank {'plans' if site.work.assumed.are_of_dates else 'fleets'}, and not paid"


def in_currency(heading: str, site: Site) -> str:
    return f"{heading} ({site.problem.currency})" if site.problem.currency else heading
