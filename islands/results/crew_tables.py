"""The crews by month as a table, and in a sentence or two."""

from collections.abc import Callable

from islands.results import wording
from islands.results.crews import Crew, Crews, Months
from islands.results.site import Site, name_of
from islands.results.tables import Cell, Column, in_currency, table

_MOST_NAMED = 4


def crews_table(site: Site, found: Crews) -> list[Column]:
    """A row for each crew and month, from its first to its last in either plan."""
    rows = [(crew, month) for crew in found.crews for month in _months_in_use(crew)]
    sites = dict.fromkeys(place for crew in found.crews for place in crew.by_site)

    def both(heading: str, is_money: bool, figures: Callable[[Months], list[float] | list[int] | None]) -> list[Column]:
        def cell(months: Months | None, month: int) -> Cell:
            values = figures(months) if months else None
            return values[month] if values else None

        before = [cell(crew.before, month) for crew, month in rows]
        after = [cell(crew.after, month) for crew, month in rows]
        if is_money:
            return [
                Column(in_currency(f"{heading} before", site), "money", before),
                Column(in_currency(heading, site), "money", after),
            ]
        return [Column(f"{heading} before", "number", before), Column(heading, "number", after)]

    return table(
        Column("Resource", "text", [crew.id for crew, _ in rows]),
        Column("Name", "text", [site.resources[crew.id].name or None for crew, _ in rows]),
        Column("Month" if site.has_dates else "Period", "text", [found.months[month] for _, month in rows]),
        *both("Units", False, lambda months: months.units),
        *both("Days at work", False, lambda months: months.days),
        *(both("Waiting and moves", True, lambda months: months.waiting) if found.pays_waiting else ()),
        *(
            Column(f"Units at {place}", "number", [_at_site(crew, place, month) for crew, month in rows])
            for place in sites
        ),
    )


def _months_in_use(crew: Crew) -> range:
    plans = [own for own in (crew.before, crew.after) if own]
    used = [month for own in plans for month, units in enumerate(own.units) if units or own.days[month]]
    return range(min(used, default=0), max(used, default=-1) + 1)


def _at_site(crew: Crew, place: str, month: int) -> int | None:
    return crew.by_site[place][month] if place in crew.by_site else None


def waiting_words(site: Site, found: Crews, plan_id: str) -> list[str]:
    """What a plan pays for waiting, beside the plan that it is compared with. Indented lines belong to the first."""
    pairs = [(crew, crew.before) for crew in found.crews if crew.before and crew.before.paid is not None]
    pairs = [(crew, before) for crew, before in pairs if before.paid or crew.after.paid]
    if not (site.earlier and pairs):
        return []
    pairs.sort(key=lambda pair: (pair[0].after.paid or 0) - (pair[1].paid or 0))
    now = wording.money(site, sum(crew.after.paid or 0 for crew, _ in pairs))
    then = wording.money(site, sum(before.paid or 0 for _, before in pairs))
    each = [
        f"{name_of(site.resources[crew.id])} {wording.amount(crew.after.paid or 0)} "
        f"(was {wording.amount(before.paid or 0)})"
        for crew, before in pairs
    ]
    months = sum(crew.after.unit_months for crew, _ in pairs)
    months_before = sum(before.unit_months for _, before in pairs)
    return [
        f"Plan {plan_id} pays {now} for crews that wait or are sent away, where {site.earlier.label} pays {then}: "
        f"{wording.some(each, _MOST_NAMED)}.",
        f"  Hired by the month in whole units, they come to {wording.unit_months(months)}, against {months_before:,}.",
    ]
