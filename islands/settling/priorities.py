"""Of two tasks that want the same crew, that of higher priority goes first, where this loses no time or money."""

from collections.abc import Collection

from decoder.model.problem import Task
from decoder.scheduling.remaining import OpenTask
from islands.settling.shifting import Shifter
from islands.spacing import spread

_MOST_EFFORT = 5_000  # for one plan, in tasks placed: a small problem never needs it all, and a large one stays quick
_RIVALS_PER_PLACING = 200  # looking at so many takes as long as placing one
_MOST_STARTS = 5  # that are tried for a task at one turn


def priority_of(task: OpenTask) -> float:
    work = task.node.work
    return work.priority if isinstance(work, Task) else 0


class Overtaking:
    """No task is made to start sooner than in its file, so an order that the planner has chosen stays."""

    def __init__(self, shifter: Shifter) -> None:
        self._shifter = shifter
        self._timetable = shifter.timetable
        self._work = shifter.timetable.work
        self._priorities = [priority_of(task) for task in self._work.tasks]
        self._rivals_seen = 0

    def run(self, staying_late: Collection[int]) -> None:
        """The highest first, until none can overtake another. Tasks that are to be as late as possible do not try."""
        lowest = min(self._priorities)
        tasks = [
            task for task, priority in enumerate(self._priorities) if priority > lowest and task not in staying_late
        ]
        has_changed = True
        while has_changed:
            has_changed = False
            tasks.sort(key=lambda task: (-self._priorities[task], self._timetable.edges[task], task))
            for task in tasks:
                while self._has_effort_left() and self._overtake(task):
                    self._shifter.bring_followers_forward(task)
                    has_changed = True

    def _has_effort_left(self) -> bool:
        return self._shifter.placings + self._rivals_seen / _RIVALS_PER_PLACING < _MOST_EFFORT

    def _overtake(self, task: int) -> bool:
        """Tries it in the place of those of lower priority that have its crews before it."""
        timetable = self._timetable
        option = timetable.options[task]
        crews = timetable.crews(task, option)
        starts = spread(self._earlier_starts(task, crews), _MOST_STARTS)
        arrivals = (timetable.arrival(task, option, start) for start in starts)
        sooner = [start for start in arrivals if start < timetable.edges[task][0]]
        giving_way = self._giving_way(self._priorities[task], crews) if sooner else set()
        return any(self._shifter.shift(task, option, start, giving_way) for start in sooner)

    def _giving_way(self, priority: float, crews: list[str]) -> set[int]:
        """Lower tasks, and equal ones that are no rivals: those may have to be put off as followers of a lower one."""
        self._rivals_seen += len(self._priorities)
        uses = self._timetable.uses
        lower = {task for task, other in enumerate(self._priorities) if other < priority}
        equal = {task for task, other in enumerate(self._priorities) if other == priority}
        return lower | equal.difference(*(uses[name] for name in crews))

    def _earlier_starts(self, task: int, crews: list[str]) -> list[int]:
        """Those of its lower rivals, in order. For one that is under way when its links free it, that moment."""
        edges = self._timetable.edges
        present = edges[task][0]
        first = self._shifter.first_start(task)
        starts = set()
        for name in crews if first < present else ():
            rivals = self._timetable.uses[name]
            self._rivals_seen += len(rivals)
            for rival in rivals:
                start, finish = edges[rival]
                if start < present and first < finish and self._priorities[rival] < self._priorities[task]:
                    starts.add(max(start, first))
        return sorted(starts)
