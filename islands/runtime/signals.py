"""Stopping by signal without losing work."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from islands.errors import Interrupted


class SignalWatch:
    """Raises Interrupted at a signal, except while there is work to save: then it only takes note.

    A second Ctrl-C always raises. A second SIGTERM does not, as schedulers often send one by two routes.
    """

    def __init__(self) -> None:
        self.received: int | None = None
        self.has_raised = False
        self._deferring = False

    @contextmanager
    def deferred(self) -> Iterator[None]:
        self._deferring = True
        try:
            yield
        finally:
            self._deferring = False

    def handle(self, number: int, _frame: FrameType | None) -> None:
        is_first, is_insistent = self.received is None, number == self.received == signal.SIGINT
        self.received = number
        if is_insistent or (is_first and not self._deferring):
            self.has_raised = True
            raise Interrupted(number)


@contextmanager
def watch_signals() -> Iterator[SignalWatch]:
    """Take over the stop signals, where this thread may, and give them back afterwards."""
    watch = SignalWatch()
    if threading.current_thread() is not threading.main_thread():
        yield watch
        return
    previous = {number: signal.signal(number, watch.handle) for number in _stop_signals()}
    try:
        yield watch
    except Exception as error:
        if watch.received and watch.has_raised:  # The compiler turns an interruption into errors of its own.
            raise Interrupted(watch.received) from error
        raise
    finally:
        for number, handler in previous.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)


def is_watching() -> bool:
    """Whether a run would now heed Ctrl-C."""
    return isinstance(getattr(signal.getsignal(signal.SIGINT), "__self__", None), SignalWatch)


def _stop_signals() -> list[int]:
    """Windows has SIGBREAK in place of SIGHUP. Under nohup that is ignored, and must stay so."""
    optional = [getattr(signal, name) for name in ("SIGHUP", "SIGBREAK") if hasattr(signal, name)]
    return [signal.SIGINT, signal.SIGTERM, *(each for each in optional if signal.getsignal(each) == signal.SIG_DFL)]
