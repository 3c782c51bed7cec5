"""The forward pass, outside the kernels: each task as early as its window and its links allow."""

from collections.abc import Sequence

from decoder.model.network import Arc
from decoder.scheduling import time
from decoder.scheduling.remaining import Option, RemainingWork, Wait

Edges = list[tuple[int, int]]  # each open task's start and finish


class ForwardPass:
    """The caller places the open tasks, each after those that it waits for. `edges` has their dates."""

    def __init__(self, work: RemainingWork, options: Sequence[Option]) -> None:
        self._work = work
        self._table = work.table
        self.options = options
        self.edges: Edges = [(option.earliest, 0) for option in options]

    def by_link(self, task: int, wait: Wait) -> int:
        """The first start that one link allows."""
        own = self.options[task]
        moment = self.edges[wait.earlier][wait.from_finish]
        return time.linked_start(self._table, wait.calendar, moment, wait.lag, wait.to_finish, own.calendar, own.length)

    def by_fact(self, task: int, arc: Arc, actual: int) -> int:
        """The first start that a link from an actual date allows. The task's window includes it already."""
        own = self.options[task]
        calendar = self._work.calendar_numbers[arc.calendar]
        return time.linked_start(self._table, calendar, actual, arc.lag, arc.type[1] == "F", own.calendar, own.length)

    def earliest(self, task: int) -> int:
        start = self.options[task].earliest
        for wait in self._work.tasks[task].waits:
            start = max(start, self.by_link(task, wait))
        return start

    def place(self, task: int, moment: int) -> tuple[int, int]:
        """Starts the task at its first working tick from this moment on."""
        own = self.options[task]
        self.edges[task] = time.span_from(self._table, own.calendar, moment, own.length)
        return self.edges[task]
