"""Work that is under way goes on from `as_of`, unless something holds it back."""

from collections.abc import Iterator, Mapping

from decoder.checker.away import list_absences
from decoder.checker.clock import Clock
from decoder.checker.jobs import Job, worked_units
from decoder.checker.limits import limit_at
from decoder.checker.logic import Logic
from decoder.checker.timetable import Timetable
from decoder.model.problem import Problem

_NOISE = 1e-9


class Remainders:
    """`going_on` has the start of each remainder that no link, `resume` or lack of `crews` may hold back.

    One of them may still take its turn, where the limit of a resource that it holds is below its `needed` units.
    Work that may change its mode counts there with its largest crew.
    """

    def __init__(self, problem: Problem, jobs: Mapping[str, Job], logic: Logic, clock: Clock) -> None:
        self._clock = clock
        self._resources = {resource.id: resource for resource in problem.resources}
        started = {name: job for name, job in jobs.items() if job.fact and not job.is_finished}
        free = logic.held_back | {name for name, job in started.items() if job.earliest > clock.as_of}
        at_work = {name for name, job in started.items() if any(own.length for own in job.options.values())}
        sharing = [(list(worked_units(activity)), activity.crews) for activity in logic.taking_turns]
        sharing += [(names, at_once) for _, names, at_once in logic.shared]
        for names, most in sharing:
            if len(under_way := at_work.intersection(names)) > most:
                free.update(under_way)
        self.going_on: dict[str, int] = {}
        self.needed: dict[str, float] = {}
        for name, job in started.items():
            options = job.options.values()
            if name not in free:
                self.going_on[name] = max(own.next_start(clock.as_of) for own in options)
            for key in {key for own in options for key in own.holds}:
                self.needed[key] = self.needed.get(key, 0) + max(own.holds.get(key, 0) for own in options)
        for key in self.needed:
            self.needed[key] += max(
                (absence.units for absence in list_absences(self._resources[key], clock)), default=0
            )

    def is_short(self, key: str, step: int) -> bool:
        return self.needed[key] > limit_at(self._resources[key], step) + _NOISE

    def faults(self, table: Timetable, steps: Mapping[str, int]) -> Iterator[str]:
        for name, moment in self.going_on.items():
            start = table.start[name]
            if start > moment and not any(self.is_short(key, steps.get(key, 0)) for key in table.option[name].holds):
                yield (
                    f"task '{name}' is under way, so it goes on from {self._clock.day(moment)}, "
                    f"but the plan has it wait {self._clock.span(start - moment)}"
                )
