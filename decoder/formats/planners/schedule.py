"""A schedule in terms that P6 and MS Project share. Readers fill it in, and the writers of new files empty it."""

import functools
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Literal, NamedTuple

from decoder.formats.planners.calendars import OFFICE, Calendar
from decoder.formats.planners.constraints import FINISH, Kind
from decoder.formats.planners.limits import Period
from decoder.model.identity import Identity

Dates = tuple[datetime, datetime]  # start and finish


_NEARLY_ALL = 0.99  # The tools round units and work.


@dataclass(eq=False)
class Resource:
    """`price` is for an hour, or for a unit of material. `levelled` is false where the tool ignores the limit."""

    id: str
    name: str
    kind: Literal["labor", "equipment", "material"]
    price: float | None = None
    has_other_prices: bool = False  # at other times
    limits: list[Period] = field(default_factory=list)
    levelled: bool = True
    has_shift_limits: bool = False  # unlike ones, in the shifts that it works
    calendar: Calendar | None = None  # Each activity's own calendar allows for it already.


class Stint(NamedTuple):
    """A part of an activity's remaining work, in minutes of that."""

    begin: int
    end: int


class Assignment(NamedTuple):
    """What is left of it. `units` are held at once, throughout or for the `stint`. Of a material they are used up."""

    resource: Resource
    units: float
    cost: float | None
    stint: Stint | None = None


class Constraint(NamedTuple):
    """A date for the START or the FINISH: not before it, not after it, or both."""

    edge: int
    date: datetime
    not_before: bool
    not_after: bool
    outranks_links: bool = False

    @classmethod
    def of(cls, kind: Kind, date: datetime) -> "Constraint":
        return cls(kind.edge, date, kind.not_before, kind.not_after, kind.outranks_links)


@dataclass(eq=False)
class Project:
    id: str
    name: str
    due: datetime | None = None
    site: str = ""  # in a portfolio: the name of its file


@dataclass(eq=False, slots=True)
class Activity:
    """`key` is the tool's own in this file; `guid` outlasts an import. Times are minutes of work on `calendar`.

    `earliest` is when the work, or what is left of it, may begin, whatever its constraints and links.
    `early` and `planned` are the file's dates for that work: by logic alone, and as the planner left them.
    It `rests_on_dates` if we have nothing but those to tell when it may start.
    Its levelling `priority` is 0 where it is the tool's normal one, and higher goes first.
    """

    key: str
    id: str
    name: str
    project: Project
    group: tuple[str, ...]
    calendar: Calendar
    duration: int
    remaining: int
    earliest: datetime
    guid: str = ""
    start_milestone: bool = False
    as_late_as_possible: Literal["free_float", "total_float"] | None = None
    constraints: list[Constraint] = field(default_factory=list)
    expected_finish: datetime | None = None
    actual_start: datetime | None = None
    actual_finish: datetime | None = None
    assignments: list[Assignment] = field(default_factory=list)
    fixed_cost: float = 0
    codes: list[tuple[str, ...]] = field(default_factory=list)  # the code's name, then each name of its value
    early: Dates | None = None
    planned: Dates | None = None
    rests_on_dates: bool = False
    priority: float = 0
    open_expenses: float = 0  # what is still to be paid, though it is finished

    @property
    def identity(self) -> Identity:
        return Identity(self.id, self.guid or self.key, self.name)

    @property
    def code(self) -> str:
        """Its id within its project."""
        return self.id.removeprefix(f"{self.project.id}:")

    @property
    def whole_duration(self) -> int:
        """The remaining duration is the one that counts, until the start."""
        if not self.actual_start:
            return self.remaining
        has_stints = any(one.stint for one in self.assignments)
        return max(self.duration, self.remaining) if has_stints else self.duration

    @property
    def not_before(self) -> datetime:
        """With its constraints. Those on the start have had their say once it has started."""
        binding = (one for one in self.constraints if one.not_before and not self.actual(one.edge))
        return max([self.earliest, *(self.start_for(one.edge, one.date) for one in binding)])

    def finish_from(self, moment: datetime) -> datetime:
        """Of its remaining work, begun as soon as it can be."""
        if not self.remaining and not self.start_milestone:
            return moment
        return self.calendar.after(self.calendar.next_start(moment), self.remaining)

    def set_remaining(self, minutes: int) -> None:
        """Its stints keep their shares of the time."""
        factor = minutes / self.remaining if self.remaining else 1
        self.remaining = minutes
        for number, one in enumerate(self.assignments):
            if one.stint:
                stint = self._stint(round(one.stint.begin * factor), round((one.stint.end - one.stint.begin) * factor))
                self.assignments[number] = one._replace(stint=stint)

    def set_stints(self, parts: Mapping[int, tuple[int, int]]) -> None:
        """From the lag and the minutes of work of some assignments, by position."""
        for number, (lag, minutes) in parts.items():
            self.assignments[number] = self.assignments[number]._replace(stint=self._stint(lag, minutes))

    def _stint(self, lag: int, minutes: int) -> Stint | None:
        """Of an assignment that works for so long after this lag. None if that is as good as all of the time."""
        is_part = lag > 0 or minutes < _NEARLY_ALL * self.remaining
        begin = min(lag, self.remaining - 1)
        return Stint(begin, min(self.remaining, begin + max(1, minutes))) if is_part and self.remaining else None

    def actual(self, edge: int) -> datetime | None:
        return self.actual_finish if edge == FINISH else self.actual_start

    def start_for(self, edge: int, moment: datetime) -> datetime:
        """The start of the remaining work that puts this edge at this moment."""
        return self.calendar.after(moment, -self.remaining) if edge == FINISH else moment

    def wait_until(self, edge: int, moment: datetime) -> None:
        self.earliest = max(self.earliest, self.start_for(edge, moment))

    def is_dated_before(self, edge: int, moment: datetime) -> bool:
        """Whether the file's own dates show that the tool does not make it wait so long."""
        return self.early is not None and self.calendar.between(self.early[edge], moment) > 0


def by_site(activities: Iterable[Activity]) -> list[list[Activity]]:
    sites: dict[str, list[Activity]] = {}
    for activity in activities:
        sites.setdefault(activity.project.site, []).append(activity)
    return list(sites.values())


class Link(NamedTuple):
    """`type` is FS, SS, FF or SF, and `lag` is in minutes of work on `calendar`."""

    earlier: Activity
    later: Activity
    type: str
    lag: int
    calendar: Calendar
    from_remainder: bool = False

    @property
    def edges(self) -> tuple[int, int]:
        return int(self.type[0] == "F"), int(self.type[1] == "F")

    @property
    def actual(self) -> datetime | None:
        """Its earlier end, if that has happened."""
        return None if self.from_remainder else self.earlier.actual(self.edges[0])

    @property
    def holds_started_work(self) -> bool:
        """It leads from something that is still to come."""
        return bool(self.later.actual_start and not self.later.actual_finish and not self.actual)

    def is_broken_in_file(self) -> bool:
        source, target = self.edges
        moment = self.actual or (self.earlier.early and self.earlier.early[source])
        return moment is not None and self.later.is_dated_before(target, self.calendar.after(moment, self.lag))


class End(NamedTuple):
    activity: Activity
    edge: int


@dataclass(eq=False)
class Hammock:
    """Level-of-effort work or a summary, which lasts from the first of its `starts` to the last of its `finishes`.

    `cost` runs with time, and is for the `minutes` that are left of it, from `earliest` on.
    """

    key: str
    id: str
    name: str
    calendar: Calendar
    earliest: datetime
    minutes: int
    has_begun: bool
    cost: float = 0
    lump_sum: float = 0
    holds_units: bool = False
    starts: list[End] = field(default_factory=list)
    finishes: list[End] = field(default_factory=list)


def _later_calendar(_: Activity, later: Activity) -> Calendar:
    return later.calendar


@dataclass
class Schedule:
    """`override`: no link holds back started work. `calendar` is the default one of a new file.

    It `is_levelled` if its early dates include the tool's levelling.
    With `float_by_project`, the tool counts float to the end of each project, and not of all.
    `dormant_links` would count if work under way were held back. `changes` counts what was left out or approximated.
    """

    tool: str
    name: str = ""
    currency: str = ""
    status_date: datetime | None = None
    override: bool = False
    calendar: Calendar = OFFICE
    activities: list[Activity] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    dormant_links: list[Link] = field(default_factory=list)
    resources: list[Resource] = field(default_factory=list)
    hammocks: list[Hammock] = field(default_factory=list)
    is_levelled: bool = False
    float_by_project: bool = False
    lag_calendar: Callable[[Activity, Activity], Calendar] = field(
        default_factory=lambda: _later_calendar
    )  # of a new link
    changes: Counter[str] = field(default_factory=Counter)

    @property
    def start(self) -> datetime:
        return min(min(one.actual_start or one.earliest, one.earliest) for one in self.activities)

    def count(self, change: str, times: int = 1) -> None:
        if times:
            self.changes[change] += times

    def copy(self) -> "Schedule":
        """With activities, links and hammocks of its own, which may be changed."""
        twins = {
            one: replace(one, constraints=list(one.constraints), assignments=list(one.assignments))
            for one in self.activities
        }

        def twin_ends(ends: list[End]) -> list[End]:
            return [End(twins[activity], edge) for activity, edge in ends]

        def twin_links(links: list[Link]) -> list[Link]:
            return [link._replace(earlier=twins[link.earlier], later=twins[link.later]) for link in links]

        return replace(
            self,
            activities=list(twins.values()),
            links=twin_links(self.links),
            dormant_links=twin_links(self.dormant_links),
            hammocks=[
                replace(one, starts=twin_ends(one.starts), finishes=twin_ends(one.finishes)) for one in self.hammocks
            ],
            changes=self.changes.copy(),
        )

    def apart_from_its_file(self) -> "Schedule":
        """The same, for reading alone. Its rule for new lags would keep the whole parsed file in memory."""
        return replace(self, lag_calendar=_later_calendar)

    def without_start_constraints(self) -> "Schedule":
        """Without those that only keep work from starting sooner."""
        schedule = self.copy()
        for activity in schedule.activities:
            activity.constraints = [one for one in activity.constraints if one.not_after or one.outranks_links]
        return schedule

    def held_throughout(self, resources: Collection[str]) -> "Schedule":
        """With no stints for these resources. It is this very schedule if they have none."""

        def is_affected(assignment: Assignment) -> bool:
            return bool(assignment.stint) and assignment.resource.id in resources

        count = sum(is_affected(one) for activity in self.activities for one in activity.assignments)
        if not count:
            return self
        schedule = self.copy()
        for activity in schedule.activities:
            activity.assignments = [
                one._replace(stint=None) if is_affected(one) else one for one in activity.assignments
            ]
        kind = "assignments for a part of a task, of what travels, or waits on pay and goes away (held throughout)"
        schedule.count(kind, count)
        return schedule


class Names:
    """Hands out ids, with a number after one that is taken."""

    def __init__(self, *taken: str) -> None:
        self._uses = Counter(taken)

    def unique(self, name: str) -> str:
        self._uses[name] += 1
        uses = self._uses[name]
        return name if uses == 1 else self.unique(f"{name} ({uses})")


_overlap = functools.lru_cache(maxsize=256)(Calendar.overlap)


def shared_calendar(ours: Calendar, theirs: Calendar) -> Calendar:
    """The hours that both work; the first one's, if they have none in common."""
    common = _overlap(ours, theirs)
    return common if common.week_minutes else ours


def follow_resources(schedule: Schedule, activity: Activity, shares: list[tuple[Calendar, int]]) -> None:
    """The tools run each resource's share of the work on its own calendar. A task here has just one."""
    calendar, minutes = max(
        shares, key=lambda share: (share[1] / max(share[0].week_minutes, 1), -share[0].week_minutes)
    )
    if not all(calendar.works_like(other) for other, _ in shares):
        schedule.count("tasks whose resources have unlike calendars (each given one calendar)")
        alike = (other for other, _ in shares if other.week == calendar.week)
        calendar = functools.reduce(shared_calendar, alike, calendar)
    activity.calendar = calendar
    activity.remaining = minutes
