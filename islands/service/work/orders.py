"""What the server tells a child that is at work: to stop, to pause, or, by going away, to end at once."""

import _thread
import os
import signal
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from islands.runtime.signals import is_watching
from islands.system import WINDOWS

_POLL_SECONDS = 0.05

_given: list[str] = []
_is_heeded = threading.Event()


def given() -> str | None:
    return _given[0] if _given else None


@contextmanager
def heeded() -> Iterator[None]:
    """Within this, an order reaches a run as Ctrl-C would."""
    _is_heeded.set()
    try:
        yield
    finally:
        _is_heeded.clear()


def listen(lines: Iterable[str]) -> None:
    for line in lines:
        if not _given:
            _given.append(line.strip())
            threading.Thread(target=_interrupt, daemon=True).start()
    # The server has gone. Its successor carries on from the last checkpoint, and needs the folder for that.
    if not WINDOWS:
        os.killpg(0, signal.SIGKILL)
    os._exit(1)


def _interrupt() -> None:
    """Once, as a second Ctrl-C would not let the run save."""
    while not (_is_heeded.is_set() and is_watching()):
        time.sleep(_POLL_SECONDS)
    main_thread = threading.main_thread().ident
    if WINDOWS or main_thread is None:
        _thread.interrupt_main()
    else:
        signal.pthread_kill(main_thread, signal.SIGINT)
