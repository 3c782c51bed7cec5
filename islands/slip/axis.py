"""One axis of time for two problems, whose day 0 and whose kind of day may differ."""

import datetime
import math

from decoder.model.timeline import Timeline
from decoder.model.weekdays import DAY_MINUTES

_MINUTE = datetime.timedelta(minutes=1)
_WORKING_DAY = 480  # minutes, where a problem has no hours


class Axis:
    """Turns a problem's ticks into moments and back.

    A moment is in minutes: since the year 1 where there are dates, and else since day 0. Work is in minutes too.
    """

    def __init__(self, timeline: Timeline, has_dates: bool) -> None:
        self.has_dates = has_dates
        self._timeline = timeline
        self._counts_working_days = has_dates and not timeline.dated
        self._origin = _moment(timeline.origin) if has_dates and timeline.origin else 0
        self._tick_minutes = DAY_MINUTES / timeline.ticks_per_day
        self._tick_work = 1 if timeline.dated else _WORKING_DAY / timeline.ticks_per_day

    def start(self, tick: int) -> float:
        if self._counts_working_days:
            return _moment(self._timeline.moment_of(tick))
        return self._origin + tick * self._tick_minutes

    def finish(self, tick: int) -> float:
        """In working days a tick is both an evening and the next morning. This is the evening."""
        if self._counts_working_days:
            return _moment(self._timeline.finish_at(tick / self._timeline.ticks_per_day))
        return self.start(tick)

    def span(self, start: int, finish: int) -> tuple[float, float]:
        last = self.finish(finish)
        return min(self.start(start), last), last

    def tick(self, moment: float) -> int:
        if self._counts_working_days:
            day = self._timeline.start_day(datetime.datetime.min + moment * _MINUTE)
            return round(day * self._timeline.ticks_per_day)
        return round((moment - self._origin) / self._tick_minutes)

    def work(self, ticks: int) -> float:
        return ticks * self._tick_work

    def work_ticks(self, work: float) -> int:
        return round(work / self._tick_work)

    def day(self, moment: float) -> float:
        """The day on which something ends. Where there are dates only the date counts, and midnight ends a day."""
        days = moment / DAY_MINUTES
        return math.ceil(days) if self.has_dates else round(days, 4)

    def day_text(self, day: float) -> str:
        return str(datetime.date.fromordinal(int(day))) if self.has_dates else f"day {round(day, 2):,g}"


def _moment(when: datetime.datetime) -> int:
    return (when - datetime.datetime.min) // _MINUTE
