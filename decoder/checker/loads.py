"""The units of a resource that are at work at each moment."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping
from operator import itemgetter

from decoder.checker.away import list_absences
from decoder.checker.clock import Clock
from decoder.checker.jobs import Option
from decoder.checker.limits import amount
from decoder.checker.timetable import Timetable
from decoder.model.problem import Resource

_NOISE = 1e-9


def times_held(option: Option, resource: str, start: int) -> list[tuple[int, int]]:
    """From when to when a task that starts then holds a resource."""
    stints = option.stints.get(resource, [range(option.length)])
    return [(option.done_by(start, own.start + 1) - 1, option.done_by(start, own.stop)) for own in stints]


class Load:
    """`steps` has each moment at which something changes, with the units at work and those away from then on."""

    def __init__(self, resource: Resource, held: Mapping[str, float], table: Timetable, clock: Clock) -> None:
        self._resource = resource
        self._clock = clock
        changes = defaultdict[int, float](float)
        for task, units in held.items():
            for begin, end in times_held(table.option[task], resource.id, table.start[task]):
                changes[begin] += units
                changes[end] -= units
        absences = list_absences(resource, clock)
        away_from = {absence.end: 0.0 for absence in absences} | {own.start: own.units for own in absences}
        self.steps: list[tuple[int, float, float]] = []
        at_work = away = 0.0
        for moment in sorted(changes.keys() | away_from.keys()):
            at_work += changes[moment]
            away = away_from.get(moment, away)
            self.steps.append((moment, at_work, away))

    def most(self, begin: int, end: int) -> float:
        """The most units that are at work or away at once in this time."""
        first = max(0, bisect_right(self.steps, begin, key=itemgetter(0)) - 1)
        last = bisect_left(self.steps, end, key=itemgetter(0))
        return max((at_work + away for _, at_work, away in self.steps[first:last]), default=0)

    def waiting_costs(self) -> tuple[float, float]:
        """The off-hire fees and the idle cost. Of the units that wait, those freed last are the first to be used."""
        resource = self._resource
        daily = resource.rate if resource.idle_rate is None else resource.idle_rate
        calendar = self._clock.calendar(resource.calendar)
        fees = idle = before = 0.0
        waiting: list[tuple[int, float]] = []  # since when, and how many
        for moment, at_work, _ in self.steps if daily else ():
            needed = at_work - before
            before = at_work
            if needed < 0:
                waiting.append((moment, -needed))
            while needed > _NOISE and waiting:
                since, there = waiting.pop()
                taken = min(needed, there)
                needed -= taken
                if there - taken > _NOISE:
                    waiting.append((since, there - taken))
                pay = daily * calendar.between(since, moment) / self._clock.day_length(resource.calendar)
                if resource.off_hire and resource.off_hire.cost < pay:
                    fees += taken * resource.off_hire.cost
                else:
                    idle += taken * pay
        return fees, idle

    def faults(self, limit: float, tolerance: float) -> Iterator[str]:
        """The first moment at which more are at work than are there."""
        for moment, at_work, away in self.steps:
            there = max(0, limit - away) if away else limit
            if at_work > there + _NOISE and at_work > there + tolerance * limit:
                yield (
                    f"on {self._clock.day(moment)}, the plan has {amount(at_work)} of '{self._resource.id}' at work, "
                    f"over the limit of {amount(there)}"
                )
                return
