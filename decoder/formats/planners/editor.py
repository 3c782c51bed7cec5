"""The changes that put a plan into a schedule file, whichever tool's it is."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from datetime import datetime
from typing import NamedTuple

from decoder.formats.planners.calendars import Calendar
from decoder.formats.planners.constraints import FINISH, START
from decoder.formats.planners.marks import Entry
from decoder.formats.planners.schedule import Activity, Constraint, Dates, Hammock, Link

PAUSE = "pause"  # among the holds: when started work stopped, and when it goes on


class Change(NamedTuple):
    """An activity's new dates, and its mode beside the file's: as factors, and what it costs on top.

    It has a `calendar` only if it is to work to another than the file's.
    """

    dates: Dates
    mode: str = ""
    time: float = 1
    crew: float = 1
    extra_cost: float = 0
    calendar: Calendar | None = None

    @property
    def work(self) -> float:
        return self.time * self.crew

    def share(self, activity: Activity, old: Dates | None) -> Dates:
        """The new dates of an assignment, which keeps its place within the activity."""
        if not old or not activity.planned or not activity.remaining:
            return self.dates
        lead = round(self.time * max(0, activity.calendar.between(activity.planned[START], old[START])))
        rest = round(self.time * max(0, activity.calendar.between(old[FINISH], activity.planned[FINISH])))
        calendar = self.calendar or activity.calendar
        start, finish = self.dates
        length = calendar.between(start, finish)
        if lead + rest >= length:
            return self.dates
        return calendar.next_start(calendar.after(start, lead)), calendar.after(start, length - rest)


class StoredLink(NamedTuple):
    """A link as the file has it, between two keys. In MS Project either may be that of a summary.

    `lag` is in minutes or, where MS Project's `lag_format` says so, in tens of per cent.
    """

    earlier: str
    later: str
    type: str
    lag: float
    lag_format: str = ""

    def is_like(self, other: "StoredLink") -> bool:
        """Whatever the unit that its lag is shown in."""
        return self._replace(lag_format=other.lag_format) == other


class Editor(ABC):
    """`notes` tell the planner of changes that go beyond dates and modes. Reading gives what was before any edit."""

    has_elapsed_lags = False  # whether a link can count its lag around the clock, whatever the others do

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.replaced: list[str] = []  # the activities that lost a constraint

    @abstractmethod
    def move(self, activity: Activity, change: Change) -> None:
        """Of started work, only what is left is changed."""

    @abstractmethod
    def set_calendar(self, activity: Activity, calendar: Calendar) -> None:
        """Makes it work just these hours, whatever its resources' calendars say.

        No calendar is edited, as others may share it. If the file has none that works alike, it gets a new one.
        """

    @abstractmethod
    def calendar_words(self, activity: Activity) -> Entry:
        """What a mark needs to undo `set_calendar`. An import does not change it."""

    @abstractmethod
    def restore_calendar(self, activity: Activity, words: Entry) -> bool:
        """False if the file no longer has that calendar."""

    @abstractmethod
    def release(self, activity: Activity, constraint: Constraint) -> None:
        """Removes a constraint that would pull it away from the plan."""

    @abstractmethod
    def move_constraint(self, activity: Activity, constraint: Constraint, date: datetime) -> None: ...

    @abstractmethod
    def hold(self, activity: Activity, start: datetime) -> None:
        """Keeps it, or what is left of it, from starting sooner."""

    @abstractmethod
    def stop_floating(self, activity: Activity) -> None:
        """Removes 'as late as possible'."""

    @abstractmethod
    def roll_up(self, dates: dict[Activity, Dates]) -> None:
        """Gives summaries and projects the dates of their work."""

    @abstractmethod
    def move_hammock(self, hammock: Hammock, dates: Dates, factor: float) -> None:
        """Gives what is left of it these dates, and so many times its work and its cost."""

    @abstractmethod
    def holds(self, activity: Activity) -> list[Entry]:
        """All that the file has to set its dates with, but for links: its constraints, its pause and the like."""

    @abstractmethod
    def set_holds(self, activity: Activity, holds: list[Entry]) -> None:
        """Where there is no room for all, the first count."""

    @abstractmethod
    def holds_at(self, start: datetime) -> list[Entry]:
        """What `hold` may write for work that is to start then."""

    def summaries_above(self, activity: Activity) -> list[str]:
        """The keys of those whose links are its own too."""
        return []

    @abstractmethod
    def link_name(self, key: str) -> str:
        """What a mark calls an end of a link. An import does not change it."""

    @abstractmethod
    def keys_named(self, name: str, later: Activity) -> list[str]:
        """Those that a name in this activity's mark may stand for, with the likeliest first."""

    @abstractmethod
    def allows_both(self, one: str, other: str) -> bool:
        """Whether the tool takes links of these two types between the same two activities."""

    @abstractmethod
    def stored_link(self, link: Link) -> StoredLink:
        """As the file would have it."""

    @abstractmethod
    def links_to(self, key: str) -> list[StoredLink]:
        """In the order of the file."""

    @abstractmethod
    def add_link(self, link: StoredLink, before: StoredLink | None = None) -> None:
        """In the file it goes `before` another link to the same activity, or else after them all."""

    @abstractmethod
    def remove_link(self, link: StoredLink) -> None: ...

    @property
    @abstractmethod
    def has_marks(self) -> bool: ...

    @abstractmethod
    def marks(self, activity: Activity) -> dict[str, str]:
        """By field."""

    @abstractmethod
    def clear_mark(self, activity: Activity, field: str) -> None: ...

    @abstractmethod
    def add_marks(self, texts: Mapping[Activity, Mapping[str, str]]) -> bool:
        """False if the file has no fields left for them."""
