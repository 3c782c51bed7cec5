"""One axis of time on which all calendars are linear, within known errors.

It is the working time of the commonest calendar. In an undated problem it is time itself, and nothing is lost.
"""

from typing import NamedTuple

import numpy as np

from decoder.model.weekdays import WEEK_MINUTES
from decoder.scheduling import time
from decoder.scheduling.calendars import as_lists, phases_of
from decoder.scheduling.instance import Array, Instance, is_dated


class _Fit(NamedTuple):
    """How the axis follows one calendar.

    While the calendar works for w ticks, the axis moves by w * `pace` ticks, less at most `behind`, or plus at most
    `ahead`. A five-day axis follows a seven-day calendar at a pace of 5/7, and falls behind it each weekend.
    """

    pace: float
    behind: float
    ahead: float
    is_within: bool  # the axis moves whenever the calendar works


_EXACT_FIT = _Fit(pace=1, behind=0, ahead=0, is_within=True)


def commonest_calendar(instance: Instance) -> int:
    """That on which most work is done."""
    if not is_dated(instance):
        return time.ELAPSED
    return int(np.bincount(instance.modes["calendar"], instance.modes["length"]).argmax())


class Axis:
    """Turns moments into *positions*, and amounts of work into *distances* between positions.

    Positions count from `as_of`, in a unit of about a task's length, which keeps a programme well scaled.
    """

    def __init__(self, instance: Instance) -> None:
        modes = instance.modes
        self._as_of = instance.as_of
        self._unit = max(1.0, float(modes["length"].mean()))
        self._table = None
        self._calendar = commonest_calendar(instance)
        fits = [_EXACT_FIT]
        if instance.calendars and is_dated(instance):
            self._table = as_lists(instance.calendars)
            fits = [self._fit(calendar) for calendar in range(len(instance.calendars.week_work))]
        self._pace = np.array([fit.pace for fit in fits], float)
        self._behind = np.array([fit.behind for fit in fits], float)
        self._ahead = np.array([fit.ahead for fit in fits], float)
        self._is_within = np.array([fit.is_within for fit in fits], float)

    def position(self, moment: int) -> float:
        """Where a moment lies on the axis."""
        return time.work_between(self._table, self._calendar, self._as_of, moment) / self._unit

    def positions(self, moments: Array) -> Array:
        """Where each of the moments lies on the axis."""
        if self._table is None:
            return (moments - self._as_of) / self._unit
        return np.array([self.position(moment) for moment in moments.tolist()], float)

    def least(self, calendars: Array, work: Array, is_forward: Array) -> Array:
        """The least distance between two moments that have at least so much work between them.

        `is_forward` says that the second moment is not before the first. Positive work implies that, but no work
        does not: two moments of one weekend have none between them in either order.
        """
        at_pace = self._pace[calendars] * work
        certain = work * self._is_within[calendars]
        forward = np.maximum(at_pace - self._behind[calendars], certain)
        backward = at_pace - self._ahead[calendars]
        return np.where(is_forward, forward, backward) / self._unit

    def most(self, calendars: Array, work: Array) -> Array:
        """The greatest distance between two moments that have at most so much work between them."""
        return -self.least(calendars, -work, work < 0)

    def longest(self, modes: Array) -> Array:
        """The greatest distance from each mode's start to its finish."""
        takes_time = modes["length"] > 0
        longest = self.most(modes["calendar"], modes["length"]) * takes_time
        if self._table is None:
            return longest
        # A mode with stints works each of its phases on another calendar.
        for calendar, phases in enumerate(phases_of(self._table)):
            if phases:
                calendars, firsts, ends = np.array(phases).T
                longest[modes["calendar"] == calendar] = self.most(calendars, ends - firsts).sum()
        return longest

    def worked(self, calendar: int) -> tuple[float, float]:
        """A rate and a pause, in ticks: over a distance d, the calendar works for at least d * rate - pause."""
        rate = self._unit / self._pace[calendar]
        pause = self._ahead[calendar] / self._pace[calendar]
        return rate, pause

    def _fit(self, calendar: int) -> _Fit:
        """Compares a calendar with the axis at every moment when either starts or stops."""
        table = self._table
        assert table
        if calendar == self._calendar:
            return _EXACT_FIT
        # Beyond the table the weeks repeat, so two of them show all that can happen later.
        last = max(table.end, self._as_of) + 2 * WEEK_MINUTES
        calendar_week = time.work_between(table, calendar, last, last + WEEK_MINUTES)
        axis_week = time.work_between(table, self._calendar, last, last + WEEK_MINUTES)
        pace = axis_week / max(1, calendar_week)

        changes = [self._changes(calendar, last), self._changes(self._calendar, last)]
        moments = np.unique(np.concatenate(changes)).tolist()
        calendar_work = np.array([time.work_by(table, calendar, moment) for moment in moments])
        axis_work = np.array([time.work_by(table, self._calendar, moment) for moment in moments])
        lead = axis_work - pace * calendar_work
        return _Fit(
            pace=pace,
            behind=(np.maximum.accumulate(lead) - lead).max(),
            ahead=(lead - np.minimum.accumulate(lead)).max(),
            is_within=bool((np.diff(axis_work) >= np.diff(calendar_work)).all()),
        )

    def _changes(self, calendar: int, last: int) -> Array:
        """The moments from `as_of` to `last` at which the calendar may start or stop."""
        table = self._table
        assert table
        listed = np.array(table.starts[calendar] + table.ends[calendar])
        final_week = listed[(listed >= table.end - WEEK_MINUTES) & (listed <= table.end)]
        # The table's final week is repeated in each of the three weeks up to `last`.
        latest_repeat = last - (last - final_week) % WEEK_MINUTES
        repeats = [latest_repeat - weeks * WEEK_MINUTES for weeks in range(3)]
        moments = np.concatenate([listed, *repeats, [self._as_of, last]])
        return np.clip(moments, self._as_of, last)
