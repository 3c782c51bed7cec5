"""One plan as tables: its schedule, its dispatch list, and why it ends when it does."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from decoder.model.plan import PlannedTask
from decoder.model.problem import Activity, Mode
from decoder.scheduling import time
from islands.results import wording
from islands.results.look_ahead import LookAhead
from islands.results.site import Site, name_of
from islands.results.study import Study
from islands.results.tables import Cell, Column, date_column, table

_POOL = "(pool)"


class Leg(NamedTuple):
    """A row of the dispatch list. Times are ticks."""

    leaves: int
    arrives: int
    travel: int
    resource: str
    units: float
    origin: str | None
    destination: str | None
    source: str | None
    to: str | None
    note: str | None


def planned_tasks(study: Study, ahead: LookAhead | None) -> list[PlannedTask]:
    tasks = (task for task in study.plan.tasks if ahead is None or ahead.has_task(study.site, task))
    return sorted(tasks, key=lambda task: (task.start, task.finish))


def schedule_table(study: Study, ahead: LookAhead | None = None) -> list[Column]:
    site = study.site
    tasks = planned_tasks(study, ahead)
    nodes, positions = [site.node(task.id) for task in tasks], [study.open_position(task.id) for task in tasks]
    dates = [site.span(task.start, task.finish) for task in tasks]

    def if_open(cell: Callable[[int], Cell]) -> list[Cell]:
        return [None if position is None else cell(position) for position in positions]

    return table(
        Column("Task", "text", [task.id for task in tasks]),
        Column("Name", "text", [node.work.name or None for node in nodes]),
        Column("Group", "text", [" / ".join(node.work.group) or None for node in nodes]),
        Column("Project", "text", [node.work.project for node in nodes]),
        Column(
            "Project name", "text", [site.projects[p].name or None if (p := n.work.project) else None for n in nodes]
        ),
        Column("Activity", "text", [node.work.id if isinstance(node.work, Activity) else None for node in nodes]),
        Column("Location", "text", [node.location for node in nodes]),
        Column("Mode", "text", [task.mode for task in tasks]),
        Column("Start day", "number", [task.start for task in tasks]),
        Column("Finish day", "number", [task.finish for task in tasks]),
        date_column(site, "Start date", [first for first, _ in dates]),
        date_column(site, "Finish date", [last for _, last in dates]),
        Column("Resources", "text", [_demand_text(site, site.mode(task.id, task.mode)) for task in tasks]),
        Column("Cost", "money", if_open(study.task_costs.__getitem__) if any(study.task_costs) else []),
        *_progress_columns(site, tasks),
        Column("Float (days)", "number", if_open(lambda task: round(study.floats[task], 4))),
        Column("Waited for", "text", if_open(lambda task: study.reason(task).text)),
        *_change_columns(study, tasks),
    )


def chain_table(study: Study) -> list[Column]:
    """The driving chain is the first. The others are critical too, or nearly."""
    site = study.site
    chains = [study.chain, *(chain.tasks for chain in study.other_chains)]
    chain = [task for own in chains for task in own]
    nodes, reasons = [site.work.tasks[task].node for task in chain], list(map(study.reason, chain))
    days = [(site.days(start), site.days(finish)) for start, finish in map(study.network.edges.__getitem__, chain)]
    return table(
        Column("Task", "text", [node.id for node in nodes]),
        Column("Name", "text", [node.work.name or None for node in nodes]),
        Column("Start day", "number", [start for start, _ in days]),
        Column("Finish day", "number", [finish for _, finish in days]),
        date_column(site, "Start date", [site.span(*span)[0] for span in days]),
        date_column(site, "Finish date", [site.span(*span)[1] for span in days]),
        Column("Cause", "text", [reason.kind for reason in reasons]),
        Column("Waited for", "text", [reason.text for reason in reasons]),
        Column("Chain", "number", [number for number, own in enumerate(chains, start=1) for _ in own]),
        Column("Float (days)", "number", [round(study.floats[task], 4) for task in chain]),
    )


def shortage_table(study: Study) -> list[Column]:
    rows = study.shortages
    return table(
        Column("Resource", "text", [row.resource for row in rows]),
        Column("Name", "text", [study.site.resources[row.resource].name or None for row in rows]),
        Column("Tasks that waited", "number", [row.tasks for row in rows]),
        Column("Of which driving tasks", "number", [row.driving_tasks for row in rows]),
        Column("Working days waited", "number", [round(row.days, 4) for row in rows]),
    )


def dispatch_list(study: Study, all_moves: bool, ahead: LookAhead | None) -> list[Leg]:
    """In order of leaving."""
    legs = [leg for leg in _legs(study) if all_moves or _needs_arranging(leg)]
    legs = [leg for leg in legs if ahead is None or ahead.has_move(leg.resource, study.site.days(leg.leaves))]
    return sorted(legs, key=lambda leg: leg.leaves)


def _needs_arranging(leg: Leg) -> bool:
    """Not if its units stay where they are, or are only a share of somebody's time with no way to go."""
    if leg.note:
        return True
    stays = leg.origin is not None and leg.origin == leg.destination
    return not stays and bool(leg.travel or not leg.units % 1)


def dispatch_table(study: Study, all_moves: bool = False, ahead: LookAhead | None = None) -> list[Column]:
    site = study.site
    legs = dispatch_list(study, all_moves, ahead)
    per_day = {key: site.timeline.work_ticks_per_day(resource.calendar) for key, resource in site.resources.items()}
    return table(
        Column("Resource", "text", [leg.resource for leg in legs]),
        Column("Units", "number", [leg.units for leg in legs]),
        Column("Leave day", "number", [site.days(leg.leaves) for leg in legs]),
        date_column(site, "Leave date", [site.start(site.days(leg.leaves)) for leg in legs]),
        Column("From location", "text", [leg.origin for leg in legs]),
        Column("To location", "text", [leg.destination for leg in legs]),
        Column("Travel days", "number", [leg.travel / per_day[leg.resource] for leg in legs]),
        Column("Arrive day", "number", [site.days(leg.arrives) for leg in legs]),
        date_column(site, "Arrive date", [site.start(site.days(leg.arrives)) for leg in legs]),
        Column("From task", "text", [leg.source for leg in legs]),
        Column("To task", "text", [leg.to for leg in legs]),
        Column("Note", "text", [leg.note for leg in legs]),
        Column("Resource name", "text", [site.resources[leg.resource].name or None for leg in legs]),
        Column("From task name", "text", [_task_name(site, leg.source) for leg in legs]),
        Column("To task name", "text", [_task_name(site, leg.to) for leg in legs]),
        always=3,
    )


def _legs(study: Study) -> Iterator[Leg]:
    """A move by way of the pool is two rows."""
    site, edges = study.site, study.network.edges
    for journey in study.network.journeys:
        move, origin, note = journey.move, journey.origin, None
        source, load = move.source or (None if move.at else _POOL), (move.resource, move.quantity)
        if move.via:
            pool, note = site.resources[move.resource].pool, "off hire" if move.via == "off_hire" else "away"
            freed = site.fleet.freed(journey, edges)
            back = time.span_from(site.work.table, journey.calendar, freed, journey.back) if journey.back else None
            yield Leg(*back or (freed, freed), journey.back, *load, origin, pool, source, _POOL, f"goes {note}")
            origin, source, note = pool, _POOL, "back on hire" if move.via == "off_hire" else "comes back"
        times = site.fleet.leaves(journey, edges), edges[journey.to][0], journey.travel
        yield Leg(*times, *load, origin, site.node(move.to).location, source, move.to, note)


def _progress_columns(site: Site, tasks: Sequence[PlannedTask]) -> list[Column]:
    facts = [site.work.facts.get(site.positions[task.id]) for task in tasks]
    return [
        Column("Status", "text", [fact and ("under way" if fact.finish is None else "finished") for fact in facts]),
        Column("Actual start day", "number", [fact and fact.start_day for fact in facts]),
        date_column(site, "Actual start date", [fact and site.start(fact.start_day) for fact in facts]),
    ]


def _change_columns(study: Study, tasks: Sequence[PlannedTask]) -> list[Column]:
    site, changes = study.site, [study.changes.get(task.id) for task in tasks]
    dates = [site.span(c.earlier.start, c.earlier.finish) if c else (None, None) for c in changes]
    return [
        date_column(site, "Earlier start date", [first for first, _ in dates]),
        date_column(site, "Earlier finish date", [last for _, last in dates]),
        Column("Start moved by (days)", "number", [change and change.start for change in changes]),
        Column("Finish moved by (days)", "number", [change and change.finish for change in changes]),
        Column("Earlier mode", "text", [c.earlier.mode if c and c.has_other_mode else None for c in changes]),
    ]


def _task_name(site: Site, task: str | None) -> str | None:
    return site.node(task).work.name or None if task and task in site.positions else None


def _demand_text(site: Site, mode: Mode) -> str | None:
    parts = []
    for key, units in mode.demand.items():
        stints = (
            f"{wording.days(own.days)} from its day {wording.figure(own.from_)}" for own in mode.during.get(key, ())
        )
        when = " and ".join(stints)
        if units:
            parts.append(f"{wording.figure(units)} {name_of(site.resources[key])}" + (f" for {when}" if when else ""))
    return ", ".join(parts) or None
