"""Nothing changes without need: each task goes back to its mode and its start in the file, where that loses nothing."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from decoder.scheduling.loads import Span
from decoder.scheduling.remaining import Option
from islands.settling.shifting import Shifter


class Home(NamedTuple):
    """An open task's mode and start in the file. `option` is None where it may no longer take that mode."""

    option: Option | None
    start: int


class Returning:
    """`homes` go by open task. The tasks that are to `stay_late` are made no earlier."""

    def __init__(self, shifter: Shifter, homes: Mapping[int, Home], stay_late: Collection[int]) -> None:
        self._shifter = shifter
        self._timetable = shifter.timetable
        self._time = shifter.timetable.work.time
        self._homes = homes
        self._stay_late = stay_late

    def alone(self) -> None:
        """Until no task can go back by itself.

        A chain that was pulled forward goes back from its end, and one that was put off from its beginning.
        """
        changed = self._changed(self._homes)
        is_backward = True
        while True:
            sweep = changed[::-1] if is_backward else changed
            gone_back = [task for task in sweep if self._goes_back_alone(task)]
            if not gone_back:
                return
            changed = self._changed(changed)
            is_backward = not is_backward

    def together(self) -> None:
        """Tasks that have other dates in any case give way to those that can then go back.

        One that must still start late takes its first room, so that its followers may go back.
        """
        changed = self._changed(self._homes)
        elsewhere = {task for task in changed if self._has_other_start(task)}
        last_edges = self._shifter.last_edges(changed, elsewhere)
        seen = None
        for task in changed:
            ways = (way for way in self._ways_back(task) if self._is_within(*way, last_edges[task]))
            if not any(self._shifter.shift(task, option, start, elsewhere) for option, start in ways):
                self._shifter.bring_forward(task)
            if self._timetable.last_moved is not seen:
                seen = self._timetable.last_moved
                elsewhere -= {moved for moved in seen if not self._has_other_start(moved)}

    def _changed(self, tasks: Collection[int]) -> list[int]:
        """Those that differ from the file, in the order of its dates."""
        changed = (task for task in tasks if self._has_other_mode(task) or self._has_other_start(task))
        return sorted(changed, key=lambda task: (self._homes[task].start, self._shifter.ranks[task]))

    def _has_other_mode(self, task: int) -> bool:
        own = self._homes[task].option
        return own is not None and own is not self._timetable.options[task]

    def _has_other_start(self, task: int) -> bool:
        start = self._timetable.edges[task][0]
        own_start = self._homes[task].start
        if start == own_start:
            return False
        return start != self._time.next_start(self._timetable.options[task].calendar, own_start)

    def _is_within(self, option: Option, start: int, last_edges: Span) -> bool:
        """A quick test, which spares pushing a whole chain only to find that its end has no room."""
        start, finish = self._time.span_from(option.calendar, start, option.length)
        return start <= last_edges[0] and finish <= last_edges[1]

    def _goes_back_alone(self, task: int) -> bool:
        return any(self._shifter.shift(task, option, start) for option, start in self._ways_back(task))

    def _ways_back(self, task: int) -> list[tuple[Option, int]]:
        """Modes and starts, the best first: its own mode and start, then its mode alone, then its start alone."""
        own, own_start = self._homes[task]
        start, finish = self._timetable.edges[task]
        may_take_start = task not in self._stay_late or own_start >= start
        ways = []
        if own and self._has_other_mode(task):
            starts = [own_start] if may_take_start else []
            starts += [start, self._time.start_to_finish_by(own.calendar, finish, own.length)]
            ways = [(own, moment) for moment in dict.fromkeys(starts)]
        if may_take_start and self._has_other_start(task):
            ways.append((self._timetable.options[task], own_start))
        return ways
