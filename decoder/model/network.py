"""A problem's activities expanded into single tasks and links, with times in whole ticks."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from decoder.errors import InputError
from decoder.model import limits
from decoder.model.calendars import Span, merged
from decoder.model.problem import Activity, Link, Mode, Pin, Problem, Progress, Project, Task
from decoder.model.timeline import Timeline
from decoder.model.values import LinkType


class Arc(NamedTuple):
    """A link from the earlier task, by its position in the network. Lags are ticks of work on `calendar`."""

    earlier: int
    type: LinkType
    lag: int
    max_lag: int | None = None
    calendar: str | None = None
    from_remainder: bool = False
    max_days: float | None = None  # the maximal lag before it was rounded down


@dataclass(slots=True)
class Node:
    """One task: a one-off, or one unit of an activity. `lengths` has the ticks of work that each mode takes.

    `calendar` is its own, its project's or the default one; in an undated problem, None.
    If it is under way, `remaining` has the days of work left in each mode that it may go on in: first its present one.
    """

    id: str
    work: Task | Activity
    location: str | None
    quantity: float
    earliest: int
    lengths: list[int]
    calendar: str | None = None
    deadline: int | None = None
    pin: Pin | None = None
    remaining: dict[int, float] = field(default_factory=dict)
    arcs: list[Arc] = field(default_factory=list)
    advances_from: int | None = None

    def calendar_in(self, position: int) -> str | None:
        """The calendar that it works to in this mode, and whose days that mode's are."""
        return self.work.modes[position].calendar or self.calendar


class Phase(NamedTuple):
    """The ticks of a task's work, from `first` to `end`, that advance only while all these calendars work."""

    calendars: frozenset[str | None]
    first: int
    end: int


def mode_id(mode: Mode, position: int) -> str:
    return str(position + 1) if mode.id is None else mode.id


def mode_ids(node: Node) -> list[str]:
    return [mode_id(mode, position) for position, mode in enumerate(node.work.modes)]


def mode_days(mode: Mode, quantity: float, hours_per_day: float = 8) -> float:
    if mode.hours is not None:
        return mode.hours / hours_per_day
    return quantity / mode.productivity if mode.productivity else mode.duration or 0


def stint_ticks(timeline: Timeline, node: Node, position: int, left: int) -> dict[str, list[Span]]:
    """By resource: the ticks of a mode's work for which `during` asks for it, in the `left` that are still to do.

    A stint takes in every tick that it touches.
    """
    mode = node.work.modes[position]
    calendar = node.calendar_in(position)
    days = mode_days(mode, node.quantity, timeline.work_ticks_per_day(calendar) / 60)
    done = max(0, days - node.remaining.get(position, days))
    found = {}
    for resource, stints in mode.during.items():
        spans = []
        for stint in stints:
            begin = max(0, timeline.whole_work_ticks(stint.from_ - done, calendar))
            end = min(left, timeline.work_ticks(stint.from_ + stint.days - done, calendar))
            if begin < end:
                spans.append((begin, end))
        found[resource] = merged(sorted(spans))
    return found


def work_phases(
    timeline: Timeline, node: Node, position: int, left: int, resource_calendars: Mapping[str, str | None]
) -> list[Phase]:
    """The `left` ticks of a mode's work, cut wherever a stint brings in its resource's calendar or takes it away."""
    mode = node.work.modes[position]
    if mode.calendar:
        resource_calendars = {}
    binding = {name: resource_calendars.get(name) for name, units in mode.demand.items() if units}
    stints = stint_ticks(timeline, node, position, left) if mode.during else {}
    cuts = {0, left}.union(*(span for spans in stints.values() for span in spans))
    phases: list[Phase] = []
    for first, end in pairwise(sorted(cuts)):
        resting = {name for name, spans in stints.items() if not any(begin <= first < stop for begin, stop in spans)}
        theirs = (calendar for name, calendar in binding.items() if calendar and name not in resting)
        calendars = frozenset([node.calendar_in(position), *theirs])
        if phases and phases[-1].calendars == calendars:
            phases[-1] = phases[-1]._replace(end=end)
        else:
            phases.append(Phase(calendars, first, end))
    return phases


def tasks_by_name(nodes: list[Node]) -> dict[str, list[int]]:
    """The positions of the tasks that an id stands for: one task, or all the units of an activity."""
    positions = {node.id: [position] for position, node in enumerate(nodes)}
    for position, node in enumerate(nodes):
        if isinstance(node.work, Activity):
            positions.setdefault(node.work.id, []).append(position)
    return positions


def unit_id(activity: str, location: str) -> str:
    return f"{activity}@{location}"


def unlinked_nodes(problem: Problem) -> list[Node]:
    """The one-off tasks, then each activity's units, in the file's order, with no arcs."""
    timeline, no_project = Timeline(problem), Project(id="none")
    projects: dict[str | None, Project] = {project.id: project for project in problem.projects}
    works: list[Task | Activity] = [*problem.tasks, *problem.activities]
    under_way = {row.task: row for row in problem.progress if row.remaining is not None}
    nodes = []
    for work in works:
        project = projects.get(work.project, no_project)
        calendar = work.calendar or project.calendar or timeline.default_calendar
        calendars = [mode.calendar or calendar for mode in work.modes]
        hours_a_day = [timeline.work_ticks_per_day(own) / 60 for own in calendars]
        earliest = max(0, timeline.start_tick(work.not_before), timeline.start_tick(project.release))
        deadlines = [timeline.finish_tick(own.deadline) for own in (work, project) if own.deadline is not None]
        for name, location, quantity, pin in _pieces(work):
            days = [mode_days(mode, quantity, hours) for mode, hours in zip(work.modes, hours_a_day, strict=True)]
            lengths = [timeline.work_ticks(count, own) for count, own in zip(days, calendars, strict=True)]
            deadline = min(deadlines) if deadlines else None
            left = _days_left(under_way[name], work.modes, days) if name in under_way else {}
            nodes.append(Node(name, work, location, quantity, earliest, lengths, calendar, deadline, pin, left))
    return nodes


def _days_left(row: Progress, modes: list[Mode], days: list[float]) -> dict[int, float]:
    """By the mode's position. In another mode, the same share of its `days` is left."""
    begun_in = next((position for position, mode in enumerate(modes) if mode_id(mode, position) == row.mode), 0)
    left = row.remaining or 0
    if not (row.may_change_mode and left and days[begun_in]):
        return {begun_in: left}
    others = {position: left * own / days[begun_in] for position, own in enumerate(days) if position != begun_in}
    return {begun_in: left} | others


def _pieces(work: Task | Activity) -> list[tuple[str, str | None, float, Pin | None]]:
    if isinstance(work, Task):
        return [(work.id, work.location, 0, work.pin)]
    return [(unit_id(work.id, u.location), u.location, u.quantity, u.pin) for u in work.units if u.quantity > 0]


def expand(problem: Problem) -> list[Node]:
    """The one-off tasks, then each activity's units, in the file's order, with their arcs."""
    nodes = unlinked_nodes(problem)
    links = _Links(problem, nodes)
    # Resolving shares lists and counts as it goes, so too many links are refused before one arc is built.
    resolved = list(links.resolve(nodes))
    for activity in problem.activities:
        if activity.order == "fixed":
            _chain_units(activity, list(links.units[activity.id].values()), nodes)
    timeline = Timeline(problem)
    for node, link, awaited in resolved:
        node.arcs += [_arc(timeline, link, earlier, link.calendar or nodes[earlier].calendar) for earlier in awaited]
    return nodes


class Relinking(NamedTuple):
    """A measure in single tasks, by their positions in the network."""

    dropped: set[tuple[int, int]]  # the earlier and the later task of each link that no longer holds
    added: list[tuple[int, Arc]]  # each with its later task
    sharing: list[int]  # the tasks of which only so many may be under way


def relinkings(problem: Problem, nodes: list[Node]) -> list[Relinking]:
    """One for each of the problem's measures."""
    if not problem.measures:
        return []
    links = _Links(problem, nodes)
    timeline = Timeline(problem)
    found = []
    for measure in problem.measures:
        dropped = set()
        for pair in measure.drop:
            sources = set(links.whole[pair.from_])
            for later in links.whole[pair.to]:
                dropped |= {(arc.earlier, later) for arc in nodes[later].arcs if arc.earlier in sources}
        added = []
        for new in measure.add:
            link = Link(id=new.from_, type=new.type, lag=new.lag)
            for later in links.whole[new.to]:
                for earlier in links.awaited(nodes[later], link):
                    added.append((later, _arc(timeline, link, earlier, new.calendar or nodes[earlier].calendar)))
        names = measure.at_most.tasks if measure.at_most else []
        found.append(Relinking(dropped, added, sorted({task for name in names for task in links.whole[name]})))
    return found


def _arc(timeline: Timeline, link: Link, earlier: int, calendar: str | None) -> Arc:
    lag = timeline.work_ticks(link.lag, calendar)
    max_lag = None if link.max_lag is None else timeline.whole_work_ticks(link.max_lag, calendar)
    return Arc(earlier, link.type, lag, max_lag, calendar, link.from_remainder, link.max_lag)


def _chain_units(activity: Activity, order: list[int], nodes: list[Node]) -> None:
    for before, after in zip(order, order[activity.crews :], strict=False):
        nodes[after].arcs.append(Arc(before, "FS", 0, None, nodes[before].calendar))
        if activity.kind == "linear":
            nodes[after].advances_from = before


class _Links:
    """Finds the tasks that each link stands for."""

    def __init__(self, problem: Problem, nodes: list[Node]) -> None:
        self.activities = {activity.id: activity for activity in problem.activities}
        self.listed = {a.id: {unit.location for unit in a.units} for a in problem.activities}
        self.units: dict[str, dict[str | None, int]] = {name: {} for name in self.activities}
        for position, node in enumerate(nodes):
            if isinstance(node.work, Activity):
                self.units[node.work.id][node.location] = position
        self.whole = {node.id: [position] for position, node in enumerate(nodes)}
        self.whole.update((name, list(units.values())) for name, units in self.units.items())
        self.overlaps: dict[tuple[str, str], bool] = {}
        self.inherited: dict[tuple[str, str | None], Sequence[int]] = {}
        self.count = 0

    def resolve(self, nodes: list[Node]) -> Iterator[tuple[Node, Link, Sequence[int]]]:
        self._count(sum(len(node.work.after) for node in nodes))
        for node in nodes:
            for link in node.work.after:
                yield node, link, self.awaited(node, link)

    def awaited(self, node: Node, link: Link) -> Sequence[int]:
        if (awaited := self._known(node.work, link, node.location)) is None:
            awaited = self._inherit(link.id, node.location)
        self._count(max(0, len(awaited) - 1))
        return awaited

    def _count(self, links: int) -> None:
        self.count += links
        if self.count > limits.LINKS:
            raise InputError(
                f"the links expand to more than {limits.LINKS:,}, which is the limit; where two activities have no "
                "location in common, put a task of zero duration between them"
            )

    def _known(self, work: Task | Activity, link: Link, location: str | None) -> Sequence[int] | None:
        """None where the link reaches an activity that skips the location, and was not yet followed through it."""
        if isinstance(work, Task) or link.id not in self.activities or not self._overlap(work.id, link.id):
            return self.whole[link.id]
        if location in self.units[link.id]:
            return (self.units[link.id][location],)
        return self.inherited.get((link.id, location))

    def _overlap(self, later: str, earlier: str) -> bool:
        if (later, earlier) not in self.overlaps:
            self.overlaps[later, earlier] = not self.listed[later].isdisjoint(self.listed[earlier])
        return self.overlaps[later, earlier]

    def _inherit(self, skipping: str, location: str | None) -> Sequence[int]:
        """What an activity with no unit at the location would have waited for there."""
        pending = [skipping]
        while pending:
            activity = self.activities[pending[-1]]
            if (activity.id, location) in self.inherited:
                pending.pop()
                continue
            found = [(link.id, self._known(activity, link, location)) for link in activity.after]
            self._count(sum(len(part or ()) or 1 for _, part in found))
            if unknown := [name for name, part in found if part is None]:
                pending += unknown
            else:
                merged = dict.fromkeys(earlier for _, part in found for earlier in part or ())
                self.inherited[activity.id, location] = tuple(merged)
        if len(self.inherited) > limits.SKIPS:
            raise InputError(
                f"the links pass through over {limits.SKIPS:,} locations that activities skip, which is the limit; "
                "link each activity to one that has work at its locations"
            )
        return self.inherited[skipping, location]
