"""Finding the *loose* links: those across which units may have to pass against the link's direction.

Tasks are placed in the order of their links, and draw units only from those placed before. That loses no plan unless
the later task, or one after it, can finish before the earlier one, or one before it, starts. Only a negative lag or a
link to a finish allows that.
"""

import math

from decoder.scheduling.remaining import RemainingWork, Wait

# Working time that runs backward may span a weekend and more, so it is taken to be this much longer.
_DATED_STRETCH = 10
_START = 0
_FINISH = 1


def loose_links(work: RemainingWork) -> set[tuple[int, Wait]]:
    """Each loose link with its later task.

    Such a link lets the later task start first, and lies on a path that takes no time from the start of some work to
    the finish of some other.
    """
    if all(wait.lag >= 0 and not wait.to_finish for task in work.tasks for wait in task.waits):
        return set()
    gaps = _LeastGaps(work)
    since_start = gaps.since_a_start()
    until_finish = gaps.until_a_finish()
    loose = set()
    for later, task in enumerate(work.tasks):
        if task.started:
            continue
        for wait in task.waits:
            path = since_start[wait.earlier][wait.from_finish] + gaps.lag(wait) + until_finish[later][wait.to_finish]
            if path <= 0 and gaps.between_starts(later, wait) < 0:
                loose.add((later, wait))
    return loose


class _LeastGaps:
    """The least times that the links put between edges, in any modes. *Work* is a task that can take time."""

    def __init__(self, work: RemainingWork) -> None:
        self._tasks = work.tasks
        self._order = work.topological_order()
        self._stretch = _DATED_STRETCH if work.timeline.dated else 1
        self._shortest = [min(option.length for option in task.options) for task in work.tasks]
        self._longest = [self._stretch * max(option.length for option in task.options) for task in work.tasks]

    def lag(self, wait: Wait) -> int:
        return wait.lag * self._stretch if wait.lag < 0 else wait.lag

    def between_starts(self, later: int, wait: Wait) -> int:
        """From the start of a link's earlier task to that of its later one."""
        gap = self.lag(wait)
        if wait.from_finish:
            gap += self._shortest[wait.earlier]
        if wait.to_finish:
            gap -= self._longest[later]
        return gap

    def since_a_start(self) -> list[list[float]]:
        """From the start of some work to each task's start and finish."""
        gaps = [[math.inf, math.inf] for _ in self._tasks]
        for task in self._order:
            own = gaps[task]
            if self._longest[task]:
                own[_START] = 0
            for wait in self._tasks[task].waits:
                own[wait.to_finish] = min(own[wait.to_finish], gaps[wait.earlier][wait.from_finish] + self.lag(wait))
            to_start, to_finish = own
            own[_START] = min(to_start, to_finish - self._longest[task])
            own[_FINISH] = min(to_finish, to_start + self._shortest[task])
        return gaps

    def until_a_finish(self) -> list[list[float]]:
        """From each task's start and finish to the finish of some work."""
        gaps = [[math.inf, math.inf] for _ in self._tasks]
        for task in reversed(self._order):
            own = gaps[task]
            if self._longest[task]:
                own[_FINISH] = min(own[_FINISH], 0)
            from_start, from_finish = own
            own[_START] = min(from_start, from_finish + self._shortest[task])
            own[_FINISH] = min(from_finish, from_start - self._longest[task])
            for wait in self._tasks[task].waits:
                other = gaps[wait.earlier]
                other[wait.from_finish] = min(other[wait.from_finish], self.lag(wait) + own[wait.to_finish])
        return gaps
