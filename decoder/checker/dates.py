"""The dates that a plan states beside its days."""

import datetime
import functools
from collections.abc import Iterator, Mapping

from decoder.checker.clock import Clock
from decoder.checker.jobs import Fact
from decoder.model.plan import Plan, PlannedTask

# An undated problem's moment may fall on half a minute.
_TOLERANCE = datetime.timedelta(minutes=1)
_MOST_DATES = 2**15  # whose verdicts are remembered from plan to plan


class StatedDates:
    """A plan may leave out `start_at` and `finish_at`, but not a remainder's `actual_start`."""

    def __init__(self, facts: Mapping[str, Fact], clock: Clock) -> None:
        self._facts = facts
        self._correction = functools.lru_cache(_MOST_DATES)(functools.partial(_correction, clock))
        self._clock = clock

    def faults(self, plan: Plan) -> Iterator[str]:
        """Of a feasible plan."""
        correction = self._correction
        if wrong := correction(plan.finish_at, plan.duration, True):
            yield f"its finish_at is {wrong}"
        for task in plan.tasks:
            name, _, start, finish = task
            # A milestone has one moment: that of the work which it closes.
            if task.start_at and (wrong := correction(task.start_at, start, start == finish)):
                yield f"the start_at of task '{name}' is {wrong}"
            if task.finish_at and (wrong := correction(task.finish_at, finish, True)):
                yield f"the finish_at of task '{name}' is {wrong}"
            has_begun = task.actual_start is not None or name in self._facts
            if has_begun and (wrong := _wrong_actual_start(task, self._facts, self._clock)):
                yield f"task '{name}' {wrong}"


def _correction(clock: Clock, stated: datetime.datetime | None, day: float, is_finish: bool) -> str | None:
    date = clock.date(day, is_finish=is_finish)
    if stated is None or date is None or abs(stated - date) <= (not clock.dated) * _TOLERANCE:
        return None
    return f"{date.isoformat(timespec='minutes')}, not {stated.isoformat(timespec='minutes')}"


def _wrong_actual_start(task: PlannedTask, facts: Mapping[str, Fact], clock: Clock) -> str | None:
    fact, stated = facts.get(task.id), task.actual_start
    if fact is None:
        return "has an actual_start, but no progress"
    if stated is None:
        return "is under way, but has no actual_start" if fact.finish is None else None
    if not clock.is_same_day(stated, fact.start_day):
        return f"has the actual_start {fact.start_day:.10g}, not {stated}"
    return None
