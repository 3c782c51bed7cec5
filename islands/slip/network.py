"""A small network whose tasks are changed one at a time."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from islands.slip.tasks import Dates, Task


class Network:
    """`finish` is that of the `milestone`, or with none, of all the tasks. A link from any other task holds nothing."""

    def __init__(self, tasks: dict[str, Task], milestone: str | None) -> None:
        self.tasks = tasks
        self._milestone = milestone
        self._schedule()

    @property
    def finish(self) -> float:
        if self._milestone is not None:
            return self._dates[self._milestone].finish
        return max(dates.finish for dates in self._dates.values())

    def add(self, name: str, task: Task) -> None:
        self.tasks[name] = task
        self._schedule()

    def remove(self, name: str) -> None:
        del self.tasks[name]
        self._schedule()

    def change(self, name: str, **fields: Any) -> None:
        awaited = self._awaited(name)
        self.tasks[name] = replace(self.tasks[name], **fields)
        if self._awaited(name) != awaited:
            self._schedule()
        elif self._place(name):
            self._move_on_from(name)

    def _awaited(self, name: str) -> list[str]:
        return sorted({link.earlier for link in self.tasks[name].all_links if link.earlier in self.tasks})

    def _schedule(self) -> None:
        self._earlier: dict[str, list[str]] = {}
        self._dates: dict[str, Dates] = {}
        for name in self._in_order():
            self._earlier[name] = [earlier for earlier in self._awaited(name) if earlier in self._dates]
            self._place(name)

    def _in_order(self) -> Iterator[str]:
        """Each task after those that it waits for. An old link and a new one may close a loop, which is cut."""
        seen = set()
        pending = [(name, False) for name in self.tasks]
        while pending:
            name, is_ready = pending.pop()
            if is_ready:
                yield name
            elif name not in seen:
                seen.add(name)
                pending.append((name, True))
                pending += [(earlier, False) for earlier in self._awaited(name)]

    def _place(self, name: str) -> bool:
        """Says whether the task has moved."""
        before = self._dates.get(name)
        self._dates[name] = self.tasks[name].dates({earlier: self._dates[earlier] for earlier in self._earlier[name]})
        return self._dates[name] != before

    def _move_on_from(self, first: str) -> None:
        moved = {first}
        for name, earlier in self._earlier.items():
            if not moved.isdisjoint(earlier) and self._place(name):
                moved.add(name)
