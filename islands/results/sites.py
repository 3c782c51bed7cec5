"""A portfolio's plan by site: how each fares, the crews that they share, and what sharing them saves."""

from collections import Counter, defaultdict
from typing import NamedTuple

from decoder.model.plan import Plan
from islands.results import wording
from islands.results.crews import Crew
from islands.results.records import AloneFile, EarlierPlan
from islands.results.site import Site, name_of
from islands.results.study import Study
from islands.results.tables import Column, in_currency, table

_MOST_NAMED = 4


class Shared(NamedTuple):
    """A crew that works at several sites. `trips` counts the times that some of its units go from one to another."""

    crew: Crew
    trips: int

    @property
    def units(self) -> int:
        return max(self.crew.after.units)


def site_finishes(site: Site, plan: Plan | EarlierPlan) -> dict[str, float]:
    finishes: dict[str, float] = {}
    for project, finish in site.project_finishes(plan).items():
        if place := site.site_of_project.get(project):
            finishes[place] = max(finish, finishes.get(place, finish))
    return finishes


def sites_table(study: Study, alone: AloneFile | None) -> list[Column]:
    site = study.site
    now = site_finishes(site, study.plan)
    before = site_finishes(site, site.earlier) if site.earlier else {}
    by_itself = {name: own.finish for name, own in alone.sites.items()} if alone else {}
    tasks = Counter[str | None]()
    moved = Counter[str | None]()
    costs = defaultdict[str | None, float](float)
    for task, cost in zip(site.work.tasks, study.task_costs, strict=True):
        place = site.site_of(task.node)
        tasks[place] += 1
        moved[place] += study.has_moved(task.node.id)
        costs[place] += cost

    def dates(heading: str, finishes: dict[str, float]) -> Column:
        return Column(heading, "date", [site.finish_date(finishes[name]) if name in finishes else None for name in now])

    return table(
        Column("Site", "text", list(now)),
        dates("Finish before", before),
        dates("Finish", now),
        Column("Days later", "number", [site.days_later(before[n], now[n]) if n in before else None for n in now]),
        dates("Finish, planned alone", by_itself),
        Column("Open tasks", "number", [tasks[name] for name in now]),
        Column("Tasks moved", "number", [moved[name] if name in before else None for name in now]),
        Column(in_currency("Cost of its tasks", site), "money", [round(costs[name], 2) or None for name in now]),
    )


def shared_crews(study: Study) -> list[Shared]:
    trips = Counter(resource for resource, *_ in _trips(study))
    return [Shared(crew, trips[crew.id]) for crew in study.crews.crews if len(crew.by_site) > 1]


def _trips(study: Study) -> dict[tuple[str, int, str, str], float]:
    """The units that go between sites: by resource, the day on which they arrive, and the two sites."""
    site = study.site
    tasks = site.work.tasks
    network = study.network
    steps = [(own.move.resource, own.source, own.to, own.move.quantity) for own in network.journeys if not own.move.via]
    steps += [(own.resource, own.wait.earlier, own.to, own.quantity) for own in network.handovers]
    trips = defaultdict[tuple[str, int, str, str], float](float)
    for resource, source, to, units in steps:
        origin = None if source is None else site.site_of(tasks[source].node)
        destination = site.site_of(tasks[to].node)
        if origin and destination and origin != destination:
            trips[resource, int(site.days(network.edges[to][0])), origin, destination] += units
    return trips


def trips_table(study: Study) -> list[Column]:
    site = study.site
    trips = sorted(_trips(study).items(), key=lambda trip: trip[0][1])
    return table(
        Column("Needed on", "date", [site.finish_date(day + 0.5) for (_, day, _, _), _ in trips]),
        Column("Crew", "text", [name_of(site.resources[resource]) for (resource, *_), _ in trips]),
        Column("Units", "number", [round(units, 2) for _, units in trips]),
        Column("From", "text", [origin for (_, _, origin, _), _ in trips]),
        Column("To", "text", [destination for (*_, destination), _ in trips]),
    )


def shared_table(study: Study, alone: AloneFile | None) -> list[Column]:
    site = study.site
    rows = shared_crews(study)
    names = [row.crew.id for row in rows]
    pays = any(row.crew.after.paid for row in rows) or bool(alone and any(map(alone.waiting, names)))
    return table(
        Column("Crew", "text", [name_of(site.resources[name]) for name in names]),
        Column("Sites", "number", [len(row.crew.by_site) for row in rows]),
        Column("Units", "number", [row.units for row in rows]),
        Column("Units, planned alone", "number", [alone.units(name) for name in names] if alone else []),
        Column("Unit-months", "number", [row.crew.after.unit_months for row in rows]),
        Column("Unit-months, planned alone", "number", [alone.unit_months(name) for name in names] if alone else []),
        Column("Moves between sites", "number", [row.trips for row in rows]),
        Column(in_currency("Waiting and moves", site), "money", [row.crew.after.paid for row in rows] if pays else []),
        Column("The same, planned alone", "money", [alone.waiting(name) for name in names] if pays and alone else []),
    )


def portfolio_sheets(study: Study, alone: AloneFile | None) -> dict[str, list[Column]]:
    return {
        "Sites": sites_table(study, alone),
        "Shared crews": shared_table(study, alone),
        "Moves between sites": trips_table(study),
    }


def pooling(study: Study, alone: AloneFile | None, plan_id: str) -> list[str]:
    """What the plan saves against each site planned alone. Indented lines belong to the first."""
    site = study.site
    rows = shared_crews(study)
    if not rows:
        return ["No crew or machine works at more than one site, so pooling saves nothing."]
    if not alone:
        return []
    names = [row.crew.id for row in rows]
    units = sum(row.units for row in rows)
    units_alone = sum(map(alone.units, names))
    differing = sorted((row for row in rows if row.units != alone.units(row.crew.id)), key=lambda row: -row.units)
    each = [
        f"{name_of(site.resources[row.crew.id])} {row.units} (alone {alone.units(row.crew.id)})" for row in differing
    ]
    months = sum(row.crew.after.unit_months for row in rows)
    months_alone = sum(map(alone.unit_months, names))
    lines = [
        f"Plan {plan_id} needs {units:,} of the shared crews and machines, where the sites planned alone need "
        f"{units_alone:,} between them{': ' if each else ''}{wording.some(each, _MOST_NAMED)}.",
        f"  Hired by the month, that is {wording.unit_months(months)}, against {months_alone:,} alone.",
    ]
    paid = sum(row.crew.after.paid or 0 for row in rows)
    if paid or any(map(alone.waiting, names)):
        by_itself = wording.money(site, sum(map(alone.waiting, names)))
        lines.append(f"  Their waiting and moves cost {wording.money(site, paid)}, against {by_itself} alone.")
    return lines + _later_than_alone(study, alone)


def _later_than_alone(study: Study, alone: AloneFile) -> list[str]:
    site = study.site
    finishes = site_finishes(site, study.plan)
    delays = {
        name: site.days_later(own.finish, finishes[name]) for name, own in alone.sites.items() if name in finishes
    }
    later = [f"{name} by {wording.days(days)}" for name, days in delays.items() if days > 0]
    return [f"  For that, some end later than they would alone: {wording.some(later, _MOST_NAMED)}."] if later else []
