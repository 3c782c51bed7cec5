"""Doing a chore now and then, without taking much of the search's time."""

import math
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

# One turn that met a hanging disk must not put the next off for hours.
_LONGEST_DELAY_SECONDS = 600


class Pace:
    """A chore is due once its interval has passed, and so much time that its last turn took at most `share` of it.

    With more `turns`, the quickest of so many counts: a short chore takes many times as long when it loses the CPU.
    """

    def __init__(self, share: float, expected_cost: float = 0.0, turns: int = 1) -> None:
        self._share = share
        self._costs = deque([expected_cost], maxlen=turns)
        self._ended_at = -math.inf

    def is_due(self, interval: float, seconds_left: float | None = None) -> bool:
        """Never where the chore could run past the time limit."""
        cost = min(self._costs)
        if seconds_left is not None and seconds_left < 2 * cost:
            return False
        delay = min(cost / self._share, _LONGEST_DELAY_SECONDS)
        return time.monotonic() - self._ended_at >= max(interval, delay)

    @contextmanager
    def turn(self) -> Iterator[None]:
        began = time.monotonic()
        try:
            yield
        finally:
            self._ended_at = time.monotonic()
            self._costs.append(self._ended_at - began)
