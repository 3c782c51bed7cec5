"""One axis of time on which all calendars are linear, within known errors.

It is the working time of the commonest calendar. In an undated problem it is time itself, and nothing is lost.
"""

import numpy as np

from decoder.model.weekdays import WEEK_MINUTES
from decoder.scheduling import time
from decoder.scheduling.calendars import as_lists, phases_of
from decoder.scheduling.instance import Array, Instance, is_dated


class Axis:
    """Positions count from `as_of`, in a unit of about a task's length, which keeps the programme well scaled.

    While a calendar works for w ticks, the axis moves by w times its `_pace`, less at most its `_behind`, or plus at
    most its `_ahead`.
    """

    def __init__(self, instance: Instance) -> None:
        modes, self._as_of = instance.modes, instance.as_of
        self._unit = max(1.0, float(modes["length"].mean()))
        self._table, self._calendar, count = None, time.ELAPSED, 1
        if instance.calendars and is_dated(instance):
            self._table, count = as_lists(instance.calendars), len(instance.calendars.week_work)
            self._calendar = int(np.bincount(modes["calendar"], modes["length"]).argmax())
        self._pace, self._behind, self._ahead, self._is_within = np.array([self._compare(n) for n in range(count)]).T

    def position(self, moment: int) -> float:
        return time.work_between(self._table, self._calendar, self._as_of, moment) / self._unit

    def positions(self, moments: Array) -> Array:
        if self._table is None:
            return (moments - self._as_of) / self._unit
        return np.array([self.position(moment) for moment in moments.tolist()], float)

    def least(self, calendars: Array, work: Array, is_forward: Array) -> Array:
        """The least distance between two moments that have at least so much work between them.

        `is_forward` says that the second is not before the first, which no amount of work but a positive one implies.
        """
        paced = self._pace[calendars] * work
        forward = np.maximum(paced - self._behind[calendars], work * self._is_within[calendars])
        return np.where(is_forward, forward, paced - self._ahead[calendars]) / self._unit

    def most(self, calendars: Array, work: Array) -> Array:
        """The greatest distance between two moments that have at most so much work between them."""
        return -self.least(calendars, -work, work < 0)

    def longest(self, modes: Array) -> Array:
        """The greatest distance from each mode's start to its finish."""
        longest = self.most(modes["calendar"], modes["length"]) * (modes["length"] > 0)
        for calendar, phases in enumerate(phases_of(self._table) if self._table else ()):
            if phases:
                calendars, firsts, ends = np.array(phases).T
                longest[modes["calendar"] == calendar] = self.most(calendars, ends - firsts).sum()
        return longest

    def worked(self, calendar: int) -> tuple[float, float]:
        """Over a distance, the calendar works for at least (the first * the distance - the second) ticks."""
        return self._unit / self._pace[calendar], self._ahead[calendar] / self._pace[calendar]

    def _compare(self, calendar: int) -> tuple[float, float, float, bool]:
        """The last is whether the axis moves whenever the calendar works."""
        table = self._table
        if table is None or calendar == self._calendar:
            return 1, 0, 0, True
        # Beyond the table the weeks repeat, so two of them show all that can happen later.
        last = max(table.end, self._as_of) + 2 * WEEK_MINUTES
        moments = np.unique(np.concatenate([self._changes(own, last) for own in (calendar, self._calendar)])).tolist()
        theirs, ours = (np.array([time.work_by(table, own, t) for t in moments]) for own in (calendar, self._calendar))
        weeks = [time.work_between(table, own, last, last + WEEK_MINUTES) for own in (calendar, self._calendar)]
        pace = weeks[1] / max(1, weeks[0])
        lead = ours - pace * theirs
        behind, ahead = (np.maximum.accumulate(lead) - lead).max(), (lead - np.minimum.accumulate(lead)).max()
        return pace, behind, ahead, bool((np.diff(ours) >= np.diff(theirs)).all())

    def _changes(self, calendar: int, last: int) -> Array:
        """The moments from `as_of` to `last` at which the calendar may start or stop."""
        assert self._table
        edges = np.array(self._table.starts[calendar] + self._table.ends[calendar])
        last_week = edges[(edges >= self._table.end - WEEK_MINUTES) & (edges <= self._table.end)]
        later = last - WEEK_MINUTES * np.arange(3)[:, None] - (last - last_week) % WEEK_MINUTES
        return np.clip(np.concatenate([edges, later.ravel(), [self._as_of, last]]), self._as_of, last)
