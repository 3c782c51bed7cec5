"""What the page knows of the problem, the front and the search. `loadRun` in data.js reads it."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

from decoder.model import limits
from decoder.model.finish import finish_of
from decoder.model.network import Node, mode_id
from decoder.model.plan import Plan
from decoder.model.problem import Activity, Project, Resource, Task
from islands.report.crew_data import Data, since_1970
from islands.report.packing import gaps
from islands.results import fleets, sooner_words, wording
from islands.results.choice import day_prices, hull, roles, trades_fleet_alone
from islands.results.front_words import compared, room_to_save, verdict
from islands.results.missed_dates import missed_dates
from islands.results.records import Entry, Progress
from islands.results.risk_words import assumptions_text, tornado
from islands.results.saved import SavedRun
from islands.results.site import COST_LABELS, Site, name_of
from islands.risk.records import PlanRisk

_HISTORY_POINTS = 500


def plan_figures(site: Site, plan: Plan) -> Data:
    """What the page shows of a plan even where it has no room for its tasks and moves."""
    return {
        "duration": finish_of(site.problem, plan),
        "cost": site.spend(plan),
        "costs": site.spend_by_part(plan),
        "missed": missed_dates(site, plan),
        "steps": _by_resource(site, plan.steps),
        "drawn": _by_resource(site, site.drawn(plan)),
    }


def run_data(saved: SavedRun, figures: Sequence[Data]) -> Data:
    site = saved.site
    front = saved.shown
    notable = roles(front, saved.suggested)
    on_hull = set(hull(front))
    risks = list(map(saved.risk_of, front))
    names = fleets.fleet_names(saved, front)
    # These count what is assumed, and measure against a base limit that is ours.
    step_fronts = [] if site.has_assumed_prices else saved.step_fronts
    cost_bounds = [] if site.has_assumed_prices else saved.cost_lower_bounds
    ends = [front[-1].duration, *(risk.duration.at(100) for risk in risks if risk)]
    ends += [site.earlier.duration] if site.earlier else []
    return (
        time_data(site, max(ends))
        | _problem_data(site)
        | {
            "front": [
                {"id": entry.id, "roles": notable.get(entry, []), "dayPrice": price, "onHull": entry in on_hull, **plan}
                | {"risk": risk and _risk_data(site, risk), "assumed": wording.assumed_apart(site, entry)}
                | {"fleet": fleet, "fleetSize": fleets.fleet_size(saved, entry)}
                | {"moved": entry.moved, "delay": entry.delay}
                | {"price": entry.price, "sooner": _sooner_data(saved, entry) if saved.seeks_sooner else None}
                for entry, price, plan, risk, fleet in zip(front, day_prices(front), figures, risks, names, strict=True)
            ],
            "hasAssumedPrices": site.has_assumed_prices,
            "tradesFleetAlone": trades_fleet_alone(front),
            "virtue": saved.suggested.virtue,
            "fleetHeading": fleets.size_heading(site),
            "namesFleetsByDifferences": fleets.is_named_by_differences(site),
            "seeksSooner": saved.seeks_sooner,
            "verdict": sooner_words.verdict(saved) if saved.seeks_sooner else verdict(saved),
            "isOneADate": len(front) < len(saved.front),
            "hasCosts": any(amount for plan in figures for amount in plan["costs"].values()),
            "costParts": [
                {"key": key, "label": label, "meaning": meaning} for key, (label, meaning) in COST_LABELS.items()
            ],
            "stepFronts": [{"steps": _by_resource(site, front.steps), "points": front.points} for front in step_fronts],
            "costBounds": cost_bounds,
            "roomToSave": room_to_save(saved),
            "search": saved.search.model_dump(),
            "history": [line.model_dump() for line in _thinned(saved.history())],
            "risk": saved.risk and {"replays": saved.risk.replays, "assumptions": assumptions_text(site, saved.risk)},
            "earlier": _earlier_data(saved),
        }
    )


def _sooner_data(saved: SavedRun, entry: Entry) -> Data:
    return {
        "days": sooner_words.days_sooner(saved, entry),
        "spend": sooner_words.extra_spend(saved, entry),
        "assumed": entry.assumed,
        "words": sooner_words.price_words(saved, entry),
    }


def time_data(site: Site, longest: float) -> Data:
    """What any page needs, to show days up to the `longest` as dates and costs as money."""
    return {
        "currency": site.problem.currency,
        "ticksPerDay": site.timeline.ticks_per_day,
        "isDated": site.timeline.dated,
        "dayKind": site.day_kind,
        "asOf": None if site.problem.as_of is None else site.days(site.timeline.as_of),
        "calendar": _calendar_data(site, longest),
    }


def title(site: Site) -> str:
    return site.problem.name or "Time-cost plans"


def _problem_data(site: Site) -> Data:
    works = {node.work.id: node.work for node in site.nodes}
    members: dict[str | None, list[Node]] = defaultdict(list)
    for node in site.nodes:
        members[node.work.project].append(node)
    projects = {key: p for key, p in [*site.projects.items(), (None, None)] if key in members}
    project_positions = {key: position for position, key in enumerate(projects)}
    work_positions = {key: position for position, key in enumerate(works)}
    return {
        "name": title(site),
        "hasFlex": bool(site.flexible),
        "resources": [_resource_data(site, resource) for resource in site.resources.values()],
        "projects": [_project_data(site, p) | {"locations": _route(site, members[key])} for key, p in projects.items()],
        "works": [_work_data(site, work) | {"project": project_positions[work.project]} for work in works.values()],
        "tasks": [[node.id, work_positions[node.work.id], node.location, _lengths(site, node)] for node in site.nodes],
        "facts": [
            [
                number,
                fact.mode,
                fact.start_day,
                fact.finish_day,
                _work_days(site, site.nodes[number], fact.mode, fact.remaining),
            ]
            for number, fact in site.work.facts.items()
        ],
    }


def _work_days(site: Site, node: Node, mode: int, ticks: int) -> float:
    return round(ticks / site.timeline.work_ticks_per_day(node.calendar_in(mode)), 5)


def _lengths(site: Site, node: Node) -> list[float]:
    return [_work_days(site, node, mode, ticks) for mode, ticks in enumerate(node.lengths)]


def _resource_data(site: Site, resource: Resource) -> Data:
    absences = site.fleet.absences.get(resource.id, [])
    return {
        "id": resource.id,
        "name": name_of(resource),
        "renewable": resource.renewable,
        "capacity": resource.capacity,
        "hasMoves": resource.id not in site.unmoved,
        "flexStep": resource.flex.step if resource.flex and resource in site.flexible else 0,
        "pool": resource.pool,
        "ticksPerDay": site.timeline.work_ticks_per_day(resource.calendar),
        "away": [[site.days(begin), site.days(end), min(units, limits.AMOUNT)] for begin, end, units in absences],
    }


def _project_data(site: Site, project: Project | None) -> Data:
    """None stands for the work that belongs to no project."""
    if project is None:
        return {"id": None}
    due = site.due(project)
    has_date = due is not None and due >= 0 and site.finish(due)
    return {
        "id": project.id,
        "name": name_of(project),
        "due": due,
        "dueDate": since_1970(site.timeline.span_dates(0, due or 0)[1]) if has_date else None,
        "lateCost": 0 if project.assumed else project.late_cost,
        "earlyBonus": project.early_bonus,
    }


def _work_data(site: Site, work: Task | Activity) -> Data:
    modes = [
        {"id": mode_id(mode, position), "demand": _by_resource(site, mode.demand)}
        for position, mode in enumerate(work.modes)
    ]
    return {
        "id": work.id,
        "name": work.name,
        "group": work.group,
        "repeated": isinstance(work, Activity),
        "modes": modes,
    }


def _risk_data(site: Site, risk: PlanRisk) -> Data:
    data = risk.model_dump(exclude={"id": True, "culprits": True, "risks": True, "cost": {"percentiles"}})
    known = (row for row in data["deadlines"] if row["task"] in site.positions)
    deadlines = [row | {"task": site.positions[row["task"]]} for row in known]
    return data | {"deadlines": deadlines, "tornado": [bar._asdict() for bar in tornado(site, risk)]}


def _earlier_data(saved: SavedRun) -> Data | None:
    site = saved.site
    if site.earlier is None:
        return None
    known = [task for task in site.earlier.tasks if task.id in site.positions]
    return site.earlier.model_dump(exclude={"tasks"}) | {
        "compared": compared(saved),
        "cost": site.earlier.spend,
        "front": [] if site.has_assumed_prices else site.earlier.front,
        "fleetSize": sum(fleets.hired(site, site.earlier.limits).values()) if site.earlier.limits else None,
        "excess": wording.overloads(site),
        "tasks": [[site.positions[task.id], task.mode, task.start, task.finish] for task in known],
        "removed": len(site.earlier.tasks) - len(known),
    }


def _route(site: Site, nodes: Sequence[Node]) -> list[str]:
    """A project's locations, first as its longest activity lists them, and the rest in the problem's order."""
    activities = {node.work.id: node.work for node in nodes if isinstance(node.work, Activity)}
    longest_first = sorted(activities.values(), key=lambda activity: -len(activity.units))
    listed = [unit.location for activity in longest_first for unit in activity.units]
    used = dict.fromkeys(node.location for node in nodes if node.location is not None)
    declared = [location.id for location in site.problem.locations if location.id in used]
    return list(dict.fromkeys([*listed, *declared, *used]))


def _by_resource(site: Site, values: Mapping[str, float]) -> list[float]:
    return [values.get(key, 0) for key in site.resources]


def _thinned(history: list[Progress]) -> list[Progress]:
    stride = math.ceil(len(history) / _HISTORY_POINTS) or 1
    return history[:-1:stride] + history[-1:]


def _calendar_data(site: Site, longest: float) -> Data | None:
    """Day 0's date or, where days are working days, the date of each from the `first`."""
    timeline = site.timeline
    if not site.has_dates:
        return None
    if timeline.dated:
        return {"origin": since_1970(timeline.start_at(0))}
    first = math.floor(min([0, *(fact.start_day for fact in site.work.facts.values())]))
    last = 2 * math.ceil(longest) + 100  # The fronts of single steps run on beyond the longest plan.
    dates = [since_1970(timeline.start_at(day)) for day in range(first, last) if timeline.has_dates(day)]
    return {"first": first, "gaps": gaps(dates)}
