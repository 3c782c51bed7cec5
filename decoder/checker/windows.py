"""Deadlines, pins, and one mode for a whole activity."""

from collections.abc import Iterator, Mapping

from decoder.checker.clock import Clock
from decoder.checker.jobs import Job, worked_units
from decoder.checker.timetable import Timetable
from decoder.model.problem import Activity, Problem


class Windows:
    def __init__(self, problem: Problem, jobs: Mapping[str, Job], clock: Clock) -> None:
        self._clock = clock
        self.deadlines = {name: job.deadline for name, job in jobs.items() if job.deadline is not None}
        pins = {name: job.pin for name, job in jobs.items() if job.pin}
        self.pinned_starts = {
            name: clock.round_up(clock.start_day(pin.start)) for name, pin in pins.items() if pin.start is not None
        }
        self.pinned_modes = {name: pin.mode for name, pin in pins.items() if pin.mode is not None}
        # By activity: its unstarted units, and the mode that its facts ask of them, if any.
        self.one_mode = {own.id: self._one_mode(own, jobs) for own in problem.activities if own.same_mode}

    def faults(self, table: Timetable) -> Iterator[str]:
        day, span = self._clock.day, self._clock.span
        for name, deadline in self.deadlines.items():
            if (finish := table.finish[name]) > deadline:
                late = span(finish - deadline)
                yield f"task '{name}' finishes on {day(finish)}, {late} after its deadline of {day(deadline)}"
        for name, moment in self.pinned_starts.items():
            start, pinned = table.start[name], table.option[name].next_start(moment)
            if start != pinned:
                off = f"{span(abs(start - pinned))} {'after' if start > pinned else 'before'}"
                yield f"task '{name}' starts on {day(start)}, {off} its pinned start of {day(pinned)}"
        for name, mode in self.pinned_modes.items():
            if table.mode[name] != mode:
                yield f"task '{name}' is in mode '{table.mode[name]}', but is pinned to mode '{mode}'"
        yield from self._mixed_modes(table)

    def _one_mode(self, activity: Activity, jobs: Mapping[str, Job]) -> tuple[list[str], str | None]:
        units = worked_units(activity)
        unstarted = [name for name in units if not jobs[name].fact]
        so_far = {mode for name in units if jobs[name].fact for mode in jobs[name].options}
        is_pinned = any(name in self.pinned_modes for name in unstarted)
        return unstarted, so_far.pop() if len(so_far) == 1 and not is_pinned else None

    def _mixed_modes(self, table: Timetable) -> Iterator[str]:
        for activity, (names, so_far) in self.one_mode.items():
            for name in names:
                if table.mode[name] != (mode := so_far or table.mode[names[0]]):
                    other = "its work so far" if so_far else f"'{names[0]}'"
                    yield (
                        f"activity '{activity}' takes one mode, but '{name}' is in mode '{table.mode[name]}' "
                        f"and {other} in mode '{mode}'"
                    )
                    break
