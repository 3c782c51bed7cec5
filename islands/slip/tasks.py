"""All that sets one task's dates, in terms that two versions of a job share, and the dates that follow."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from decoder.scheduling import time
from islands.slip.axis import Axis


class Dates(NamedTuple):
    """For a task that is under way, `start` is that of its remainder. A finish is a fact as of `known_at`."""

    start: float
    finish: float
    actual_start: float | None = None
    known_at: float | None = None

    @property
    def is_finished(self) -> bool:
        return self.known_at is not None


class Link(NamedTuple):
    """A wait for another task. The lag runs on the calendar of that number in the version that has this `axis`."""

    earlier: str
    from_finish: bool
    to_finish: bool
    lag: float
    axis: Axis
    calendar: int
    from_remainder: bool = False

    def actual(self, earlier: Dates) -> float | None:
        """Its earlier end, if that has happened."""
        if self.from_finish:
            return earlier.finish if earlier.is_finished else None
        return None if self.from_remainder and not earlier.is_finished else earlier.actual_start


class Hours(NamedTuple):
    """When a task works, and when its lags run, by the earlier task. The numbers are of calendars in `table`."""

    axis: Axis
    table: time.Table
    own: int
    of_lags: Mapping[str, int]


class Progress(NamedTuple):
    """`today` is the first moment at which the task may begin or go on. `done` is the work that is behind it."""

    today: float
    start: float | None = None
    finish: float | None = None
    done: float = 0


@dataclass(frozen=True)
class Task:
    """`pulled_to` is where a maximal lag puts it, and `held_to` where a plan or a file does, beyond all its waits.

    `implied_links` are those that a reader adds for work out of sequence. If it `overrides`, none binds once begun.
    """

    hours: Hours
    length: float
    progress: Progress
    is_start_milestone: bool = False
    links: tuple[Link, ...] = ()
    implied_links: tuple[Link, ...] = ()
    crew_links: tuple[Link, ...] = ()
    overrides: bool = False
    not_before: float | None = None
    pulled_to: float | None = None
    held_to: float | None = None

    @property
    def has_begun(self) -> bool:
        return self.progress.start is not None

    @property
    def all_links(self) -> tuple[Link, ...]:
        return self.links + self.implied_links + self.crew_links

    def dates(self, others: Mapping[str, Dates]) -> Dates:
        """As early as it can be. A link from a task that is not among the `others` holds nothing."""
        if self.progress.start is not None and self.progress.finish is not None:
            return Dates(self.progress.start, self.progress.finish, self.progress.start, self.progress.today)
        floors = [self.progress.today, self.pulled_to, self.held_to, None if self.has_begun else self.not_before]
        ticks = [self.hours.axis.tick(moment) for moment in floors if moment is not None]
        ticks += [self.first_tick(link, others[link.earlier]) for link in self.holding_links(others)]
        return self.dates_from(max(ticks))

    def dates_from(self, tick: int) -> Dates:
        start, finish = time.span_from(self.hours.table, self._calendar, tick, self._ticks_left)
        return Dates(*self.hours.axis.span(start, finish), self.progress.start)

    def holding_links(self, others: Mapping[str, Dates]) -> list[Link]:
        """Those that can still hold it back."""
        links = self.crew_links if self.has_begun and self.overrides else self.all_links
        known = [link for link in links if link.earlier in others]
        return [link for link in known if not self._is_history(link, others[link.earlier])]

    def _is_history(self, link: Link, earlier: Dates) -> bool:
        """A link to an actual start is, once its earlier end has happened by this task's own status date."""
        if not self.has_begun or link.to_finish or link.actual(earlier) is None:
            return False
        return earlier.known_at is None or earlier.known_at <= self.progress.today

    def first_tick(self, link: Link, earlier: Dates) -> int:
        """The first start that one link allows."""
        axis, table, own, of_lags = self.hours
        moment = link.actual(earlier)
        if moment is None:
            moment = earlier.finish if link.from_finish else earlier.start
        lag_calendar = link.calendar if link.axis is axis else of_lags.get(link.earlier, own)
        lag = axis.work_ticks(link.lag)
        return time.linked_start(
            table, lag_calendar, axis.tick(moment), lag, link.to_finish, self._calendar, self._ticks_left
        )

    @property
    def _ticks_left(self) -> int:
        return max(0, self.hours.axis.work_ticks(self.length - self.progress.done))

    @property
    def _calendar(self) -> int:
        return self.hours.own if self._ticks_left or self.is_start_milestone else time.ELAPSED
