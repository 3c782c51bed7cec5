"""What a task's links allow it, where all other tasks stay as they are."""

from collections.abc import Iterator, Mapping, Sequence

from decoder.scheduling import time
from decoder.scheduling.forward_pass import Edges
from decoder.scheduling.instance import NEVER
from decoder.scheduling.loads import Span
from decoder.scheduling.remaining import Option, RemainingWork, Wait


class Links:
    """It reads the open tasks' `options` and `edges` as they change."""

    def __init__(self, work: RemainingWork, options: Sequence[Option], edges: Edges) -> None:
        self._table = work.table
        self._options = options
        self._edges = edges
        self._time = work.time
        self._waits = [task.waits for task in work.tasks]
        self._followers = work.followers
        self.has_max_lags = bool(work.max_lags)

    def first_start(self, task: int, option: Option) -> int:
        """By its window, the tasks that it waits for, and the maximal lags to its followers."""
        table = self._table
        start = option.earliest
        for wait in self._waits[task]:
            if (linked := self._start_after(wait, self._edges[wait.earlier], option)) > start:
                start = linked
        if not self.has_max_lags:
            return start
        for later, wait in self._followers[task]:
            if wait.max_lag is not None:
                moment = time.earliest_within(table, wait.calendar, self._edges[later][wait.to_finish], wait.max_lag)
                if wait.from_finish:
                    moment = time.start_to_reach(table, option.calendar, moment, option.length)
                start = max(start, moment)
        return start

    def last_start(self, task: int, option: Option) -> int:
        """By its window and the maximal lags that lead to it. Its followers may have to give way."""
        table = self._table
        start = option.latest
        for wait in self._waits[task]:
            if wait.max_lag is not None:
                moment = self._edges[wait.earlier][wait.from_finish]
                moment = time.latest_within(table, wait.calendar, moment, wait.max_lag)
                if wait.to_finish:
                    moment = self._time.start_to_finish_by(option.calendar, moment, option.length)
                start = min(start, moment)
        return start

    def followers(self, task: int) -> Iterator[int]:
        return (later for later, _ in self._followers[task])

    def too_soon_after(self, task: int, span: Span) -> list[int]:
        """The followers that start sooner than their links allow, if the task has these dates."""
        followers = []
        for later, wait in self._followers[task]:
            if self._edges[later][0] < self._start_after(wait, span, self._options[later]):
                followers.append(later)
        return followers

    def last_edges(self, task: int, pushed: Mapping[int, Span]) -> Span:
        """The last start and the last finish that its followers allow, where some of them may be `pushed` so far."""
        limits = [NEVER, NEVER]
        for later, wait in self._followers[task]:
            moment = pushed.get(later, self._edges[later])[wait.to_finish]
            calendar = self._options[later].calendar
            moment = self._time.linked_latest(wait.calendar, moment, wait.lag, wait.to_finish, calendar)
            limits[wait.from_finish] = min(limits[wait.from_finish], moment)
        return limits[0], limits[1]

    def _start_after(self, wait: Wait, earlier: Span, option: Option) -> int:
        _, from_finish, to_finish, lag, _, calendar = wait
        if not lag and not to_finish:  # the usual link, which needs no calendar
            return earlier[from_finish]
        return self._time.linked_start(calendar, earlier[from_finish], lag, to_finish, option.calendar, option.length)
