"""A run's share of the cores, where several runs search at once."""

from collections import deque
from contextvars import ContextVar
from typing import NamedTuple

from islands.backends.base import Backend, Report, Restart, deadline_in, seconds_until

# How many runs share the cores. The service sets it in each job's process.
RUNS_AT_ONCE = ContextVar("runs_at_once", default=1)


class _Waiting(NamedTuple):
    island: int
    order: bytes
    deadline: float | None


class SharedBackend:
    """Another back end, with no more epochs at work than the share has cores. The order of epochs changes no front."""

    def __init__(self, whole: Backend, runs: int) -> None:
        self.place = whole.place
        self._whole = whole
        self._share = max(1, whole.cores() // runs)
        self._at_work = 0
        self._waiting: deque[_Waiting] = deque()

    def cores(self) -> int:
        return self._share

    def start(self, briefing: bytes, islands: int) -> None:
        self._whole.start(briefing, islands)

    def submit(self, island: int, order: bytes, seconds: float | None) -> None:
        self._waiting.append(_Waiting(island, order, deadline_in(seconds)))
        self._fill_the_share()

    def receive(self, timeout: float) -> Report | Restart | None:
        news = self._whole.receive(timeout)
        if isinstance(news, Report):
            self._at_work -= 1
            self._fill_the_share()
        return news

    def close(self) -> None:
        self._whole.close()

    def _fill_the_share(self) -> None:
        while self._waiting and self._at_work < self._share:
            island, order, deadline = self._waiting.popleft()
            self._at_work += 1
            self._whole.submit(island, order, seconds_until(deadline))
