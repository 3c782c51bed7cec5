"""A comparison in words and as tables, for the terminal, the page and the workbook alike."""

from collections.abc import Iterator, Sequence

from islands.results import sooner_words, wording
from islands.results.changes import Change
from islands.results.comparing import Case, Comparison, Effect
from islands.results.slip_words import cause_lines, caveats, headline
from islands.results.tables import Column, date_column, in_currency, table
from islands.results.workbook import Chart, Series, workbook_bytes
from islands.slip.causes import Share

_MOST_RESOURCES = 6
SAME_INPUTS = "The inputs are the same."
_OTHER_STATUS_DATES = "The runs have other status dates. All costs are what was left to spend at the latest of them."
_TAKEN_PLANS = (
    "Each run has taken those plans of the others that suit it, so that no change is credited with a better search. "
    "Such a plan is named with the run that found it."
)


def notices(comparison: Comparison) -> list[str]:
    """What to read before the figures."""
    found: list[str] = []
    if comparison.has_other_status_dates:
        found.append(_OTHER_STATUS_DATES)
    if any(case.has_taken_plans for case in comparison.cases):
        found.append(_TAKEN_PLANS)
    return found


def effect_lines(comparison: Comparison, case: Case, effect: Effect) -> Iterator[str]:
    """The first names the plan of the first run, and the others what this run has in its place."""
    site = comparison.site
    plan = effect.plan
    verb = "" if site.has_dates else "takes "
    figures = wording.outline(site, plan.duration, plan.spend)
    if plan.buys_days and plan.assumed:
        figures += f", with changes of {wording.money(site, plan.assumed)} at prices that we assumed"
    yield f"In place of the {effect.role}, plan {plan.id}, which {verb}{figures}:"
    if plan.buys_days or case.front[0].buys_days:
        yield from sooner_words.like_for_like(site, plan, case.front)
    else:
        yield from wording.like_for_like(site, plan.duration, plan.spend, case.front)
    if fleet := fleet_text(effect):
        yield f"Its fleet {'for that date' if effect.at_same_finish else 'at its fastest'}: {fleet}."


def fleet_text(effect: Effect) -> str:
    largest_first = sorted(effect.fleet.items(), key=lambda item: -abs(item[1][1] - item[1][0]))
    parts = [f"{name} {wording.figure(new, 2)} (was {wording.figure(old, 2)})" for name, (old, new) in largest_first]
    if len(parts) > _MOST_RESOURCES:
        parts[_MOST_RESOURCES:] = [f"and {len(parts) - _MOST_RESOURCES} more"]
    return ", ".join(parts)


def comparison_workbook(changes: Sequence[Change], comparison: Comparison | None) -> bytes:
    """There is no `comparison` of files, as they have no fronts."""
    sheets = {"Slip": _slips(changes), "Causes": _causes(changes)}
    if comparison is None:
        return workbook_bytes(sheets | {"Differences": _differences(changes)})
    fronts = _fronts(comparison)
    series = []
    first_row = 0
    for case in comparison.cases:
        series.append(Series(first_row, first_row + len(case.front) - 1))
        first_row += len(case.front)
    chart = Chart("Fronts", x_column=len(fronts) - 2, y_column=len(fronts) - 1, series=series)
    sheets |= {"Effects": _effects(comparison), "Differences": _differences(changes), "Fronts": fronts}
    return workbook_bytes(sheets, chart)


def price_heading(comparison: Comparison) -> str:
    """Where changes have assumed prices, the planner's own money alone would make every date seem to cost the same."""
    is_assumed = any(entry.price != entry.spend for case in comparison.cases for entry in case.front)
    return "Cost, with the changes at assumed prices" if is_assumed else "Cost"


def _fronts(comparison: Comparison) -> list[Column]:
    """The last two columns are those of the chart."""
    site = comparison.site
    rows = [(case.label, entry) for case in comparison.cases for entry in case.front]
    return table(
        Column("Run", "text", [label for label, _ in rows]),
        Column("Plan", "text", [entry.id for _, entry in rows]),
        Column(f"Duration ({site.day_kind})", "number", [entry.duration for _, entry in rows]),
        date_column(site, "Finish date", [site.finish(entry.duration) for _, entry in rows]),
        Column(in_currency(price_heading(comparison), site), "money", [entry.price for _, entry in rows]),
    )


def _effects(comparison: Comparison) -> list[Column]:
    site = comparison.site
    runs, effects = zip(
        *((case.label, one) for case in comparison.cases[1:] for one in comparison.effects(case)), strict=True
    )
    in_time = [(one.plan, one.at_same_finish) for one in effects]
    affordable = [(one.plan, one.at_same_cost) for one in effects]
    return table(
        Column("Run", "text", runs),
        Column("In place of", "text", [f"{one.role} ({one.plan.id})" for one in effects]),
        Column(f"Its duration ({site.day_kind})", "number", [one.plan.duration for one in effects]),
        date_column(site, "Its finish", [site.finish(one.plan.duration) for one in effects]),
        Column(in_currency("Its cost", site), "money", [one.plan.spend for one in effects]),
        Column("Plan for the same date", "text", [new.id if new else "none" for _, new in in_time]),
        Column("More cost at that date", "money", [new and round(new.spend - old.spend, 2) for old, new in in_time]),
        Column(
            "More assumed at that date",
            "money",
            [round(new.assumed - old.assumed, 2) if new and new.buys_days else None for old, new in in_time],
        ),
        Column("Plan for the same cost", "text", [new.id if new else "none" for _, new in affordable]),
        Column(
            "Days later at that cost",
            "number",
            [new and site.days_later(old.duration, new.duration) for old, new in affordable],
        ),
        Column("Fleet", "text", [fleet_text(one) or None for one in effects]),
    )


def _slips(changes: Sequence[Change]) -> list[Column]:
    rows = [
        (one.label, line)
        for one in changes
        for line in (headline(one.slip), *cause_lines(one.slip), *caveats(one.slip))
    ]
    return [
        Column("Compared", "text", [label for label, _ in rows]),
        Column("In short", "text", [line for _, line in rows]),
    ]


def _causes(changes: Sequence[Change]) -> list[Column]:
    labels = [one.label for one in changes for _ in one.slip.shares]
    columns = share_table([share for one in changes for share in one.slip.shares])
    return [Column("Compared", "text", labels), *(own._replace(heading=own.heading.title()) for own in columns)]


def share_table(shares: Sequence[Share]) -> list[Column]:
    return [
        Column("task", "text", [share.task.id for share in shares]),
        Column("cause", "text", [share.cause.value for share in shares]),
        Column("days", "number", [share.days for share in shares]),
        Column("name", "text", [share.task.work.name for share in shares]),
    ]


def _differences(changes: Sequence[Change]) -> list[Column]:
    rows = [(one.label, *row) for one in changes for row in one.differences]
    kind = "run" if changes[0].slip.is_of_plans else "file"
    headings = kind.title(), "Input", f"In {changes[0].against}", f"In this {kind}"
    return [Column(heading, "text", [row[at] for row in rows]) for at, heading in enumerate(headings)]
