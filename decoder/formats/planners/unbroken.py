"""Early dates, as tasks are joined one by one so that no working time may pass between them."""

import heapq

from decoder.scheduling import time
from decoder.scheduling.forward_pass import ForwardPass
from decoder.scheduling.remaining import RemainingWork, Wait

_MOST_ROUNDS = 4  # Unlike calendars may push a pair to and fro before it fits. A loop of links does so for ever.


class Unbroken:
    """Of the open tasks in their first modes, with no limits."""

    def __init__(self, work: RemainingWork) -> None:
        self._work = work
        self._forward = ForwardPass(work, [task.options[0] for task in work.tasks])
        order = work.topological_order()
        for task in order:
            self._forward.place(task, self._forward.earliest(task))
        self._ranks = {task: rank for rank, task in enumerate(order)}
        self._end = self._last_finish()
        self._followers = [list(own) for own in work.followers]
        self._joined_to: dict[int, Wait] = {}  # by the later task

    def _last_finish(self) -> int:
        return max((finish for _, finish in self._forward.edges), default=0)

    def days_lost(self) -> float:
        return (self._last_finish() - self._end) / self._work.timeline.ticks_per_day

    def join(self, earlier: int, later: int) -> bool:
        """False, with nothing changed, if no dates allow it. Both are open tasks."""
        wait = self._link(earlier, later)
        self._followers[earlier].append((later, wait))
        before: dict[int, tuple[int, int]] = {}
        fits = self._push(later, self._forward.by_link(later, wait), before)
        for _ in range(_MOST_ROUNDS):
            start = self._start_to_reach(later, wait)
            if fits and start <= self._forward.edges[earlier][0]:
                self._joined_to[later] = wait
                return True
            fits = fits and self._push(earlier, start, before)
        self._followers[earlier].pop()
        for task, span in before.items():
            self._forward.edges[task] = span
        return False

    def _link(self, earlier: int, later: int) -> Wait:
        """The finish-to-start link between them that has the longest lag, or a new one with none."""
        present = (own for own in self._work.tasks[later].waits if own.earlier == earlier and own.lag >= 0)
        calendar, _ = self._work.working_days[earlier]
        new = Wait(earlier, True, False, 0, None, calendar)
        return max(
            (own for own in present if own.from_finish and not own.to_finish), key=lambda own: own.lag, default=new
        )

    def _start_to_reach(self, later: int, wait: Wait) -> int:
        """The first start of the earlier task that leaves no gap."""
        table = self._work.table
        option = self._forward.options[wait.earlier]
        finish = time.earliest_within(table, wait.calendar, self._forward.edges[later][0], wait.lag)
        if finish <= self._forward.edges[wait.earlier][1]:
            return self._forward.edges[wait.earlier][0]
        return time.start_to_reach(table, option.calendar, finish, option.length)

    def _push(self, first: int, moment: int, before: dict[int, tuple[int, int]]) -> bool:
        """Puts a task off, with all that this pushes. False if one cannot move. `before` gets their old dates."""
        edges = self._forward.edges
        wanted = [(self._ranks[first], first, moment)]
        pushes_left = _MOST_ROUNDS * len(edges)
        while wanted:
            _, task, start = heapq.heappop(wanted)
            if start <= edges[task][0]:
                continue
            before.setdefault(task, edges[task])
            start, _ = self._forward.place(task, start)
            pushes_left -= 1
            if self._work.tasks[task].started or start > self._forward.options[task].latest or pushes_left < 0:
                return False
            for later, wait in self._followers[task]:
                heapq.heappush(wanted, (self._ranks[later], later, self._forward.by_link(later, wait)))
            if joined := self._joined_to.get(task):
                heapq.heappush(
                    wanted, (self._ranks[joined.earlier], joined.earlier, self._start_to_reach(task, joined))
                )
        return True
