"""The code that runs in Ray's workers. It imports the search late, as the driver has no use for numba."""

import gc
import time
from collections.abc import Callable

from islands.backends.trail import compress, decompress, recall

# The most work that is done again to get a lost memory back.
REPLAY_SECONDS = 3.0


class Island:
    """The actor. It keeps its island's memory, and sends a snapshot of it now and then. Messages are compressed."""

    def __init__(self, briefing: bytes) -> None:
        gc.disable()  # Importing numba makes a great many objects, and little garbage.
        from islands.search.kernels import compile_kernels
        from islands.search.worker import Worker

        compile_kernels(briefing)
        self._worker = Worker(briefing)
        gc.freeze()  # Or each full collection goes through numba's objects, and holds up the round.
        gc.enable()
        self._memory: bytes | None = None
        self._unsent_seconds = 0.0

    def warm(self) -> None:
        """Returns once the constructor has."""

    def take_over(self, trail: bytes) -> None:
        began = time.monotonic()
        self._memory = recall(trail, self._worker.run_epoch)
        self._unsent_seconds = time.monotonic() - began

    def run(self, order: bytes, seconds: float | None) -> tuple[bytes, bytes | None]:
        """The report, and a snapshot if one is due."""
        began = time.monotonic()
        report, self._memory = self._worker.run_epoch(decompress(order), self._memory, seconds)
        took = time.monotonic() - began
        self._unsent_seconds += took
        # An epoch that the clock cut short would not repeat, and a run that has ended should resume at once.
        is_near_the_end = seconds is not None and seconds - took < REPLAY_SECONDS
        if self._unsent_seconds < REPLAY_SECONDS and not is_near_the_end:
            return compress(report), None
        self._unsent_seconds = 0.0
        return compress(report), compress(self._memory)


def node_preparation() -> Callable[[str, bytes | None], str]:
    """A task that returns a node's build and, if that is the wanted one, compiles a briefing's kernels there.

    A nested function travels by value, so it runs even where the package is absent or differs.
    """

    def prepare(wanted: str, briefing: bytes | None) -> str:
        try:
            from islands.version import build_id
        except ImportError:
            return "not installed"
        if briefing and build_id() == wanted:
            from islands.search.kernels import compile_kernels, kernels_are_cached

            if not kernels_are_cached(briefing):
                compile_kernels(briefing)
        return build_id()

    return prepare
