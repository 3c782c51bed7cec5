"""Doing a chore now and then, without taking much of the search's time."""

import math
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

# One turn that met a hanging disk must not put the next off for hours.
_LONGEST_DELAY_SECONDS = 600
# A watched chore's share is multiplied by 5 for 12 s, by 2 at 30 s, and by 1 from a minute on.
_YOUTH_SECONDS = 60
_MOST_FACTOR = 5


class Pace:
    """A chore is due once its interval has passed, and so much time that its last turn took at most `share` of it.

    With more `turns`, the quickest of so many counts: a short chore takes many times as long when it loses the CPU.
    A chore that is `watched` has up to five times its share at first, when the front moves most and somebody looks on.
    """

    def __init__(self, share: float, expected_cost: float = 0.0, turns: int = 1, watched: bool = False) -> None:
        self._share = share
        self._is_watched = watched
        self._first_asked_at: float | None = None
        self._costs = deque([expected_cost], maxlen=turns)
        self._ended_at = -math.inf

    def is_due(self, interval: float, seconds_left: float | None = None) -> bool:
        """Never where the chore could run past the time limit."""
        cost = min(self._costs)
        if seconds_left is not None and seconds_left < 2 * cost:
            return False
        delay = min(cost / self._present_share(), _LONGEST_DELAY_SECONDS)
        return time.monotonic() - self._ended_at >= max(interval, delay)

    def _present_share(self) -> float:
        if not self._is_watched:
            return self._share
        if self._first_asked_at is None:
            self._first_asked_at = time.monotonic()
        age = time.monotonic() - self._first_asked_at
        factor = _YOUTH_SECONDS / max(age, _YOUTH_SECONDS / _MOST_FACTOR)
        return self._share * max(1, factor)

    @contextmanager
    def turn(self) -> Iterator[None]:
        began = time.monotonic()
        try:
            yield
        finally:
            self._ended_at = time.monotonic()
            self._costs.append(self._ended_at - began)
