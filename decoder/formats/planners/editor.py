"""The changes that put a plan into a schedule file, whichever tool's it is."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from datetime import datetime
from typing import NamedTuple

from decoder.formats.planners.constraints import FINISH, START
from decoder.formats.planners.marks import Entry
from decoder.formats.planners.schedule import Activity, Constraint, Dates, Hammock, Link

PAUSE = "pause"  # among the holds: when started work stopped, and when it goes on


class Change(NamedTuple):
    """An activity's new dates, and its mode beside the file's: as factors, and what it costs on top."""

    dates: Dates
    mode: str = ""
    time: float = 1
    crew: float = 1
    extra_cost: float = 0

    @property
    def work(self) -> float:
        return self.time * self.crew

    def share(self, activity: Activity, old: Dates | None) -> Dates:
        """The new dates of an assignment, which keeps its place within the activity."""
        if not old or not activity.planned or not activity.remaining:
            return self.dates
        calendar, (start, finish) = activity.calendar, self.dates
        lead = round(self.time * max(0, calendar.between(activity.planned[START], old[START])))
        rest = round(self.time * max(0, calendar.between(old[FINISH], activity.planned[FINISH])))
        length = calendar.between(start, finish)
        if lead + rest >= length:
            return self.dates
        return calendar.next_start(calendar.after(start, lead)), calendar.after(start, length - rest)


class Editor(ABC):
    """`notes` tell the planner of changes that go beyond dates and modes. Reading gives what was before any edit."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.replaced: list[str] = []  # the activities that lost a constraint

    @abstractmethod
    def move(self, activity: Activity, change: Change) -> None: ...

    @abstractmethod
    def release(self, activity: Activity, constraint: Constraint) -> None:
        """Removes a constraint that would pull it away from the plan."""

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

    @abstractmethod
    def link_name(self, activity: Activity) -> str:
        """What a mark calls the earlier activity of a link. An import does not change it."""

    @abstractmethod
    def excludes_another(self, link: Link) -> bool:
        """Whether the tool refuses a finish-to-start link between the two activities that this one joins."""

    @abstractmethod
    def add_link(self, link: Link) -> None:
        """From finish to start."""

    @abstractmethod
    def remove_link(self, later: Activity, earlier: str, lag: int) -> None:
        """The one from finish to start, if it still has this lag."""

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
