"""Having a problem's kernels ready, and saying how far the compiler has come."""

import logging

from numba.core import event

from islands.events import emit, note
from islands.search.kernels import compile_kernels, kernels_are_cached
from islands.search.messages import Briefing, decode

# numba finds a function only as it compiles the caller, so the total is not known beforehand.
_USUAL_FUNCTIONS = 210
_MOST_SHOWN = 0.97


class _Progress(event.Listener):
    def __init__(self, expected: int) -> None:
        self._expected = expected
        self._done = 0

    def on_start(self, _: event.Event) -> None:
        pass

    def on_end(self, _: event.Event) -> None:
        self._done += 1
        _tell(min(_MOST_SHOWN, self._done / self._expected))


def prepare_kernels(briefing: bytes) -> None:
    if kernels_are_cached(briefing):
        compile_kernels(briefing)  # It only loads them.
        return
    note("compiling", "Compiling the search for this machine and this kind of problem. This happens once.")
    expected = _USUAL_FUNCTIONS * len(decode(briefing, Briefing).kinds)
    with event.install_listener("numba:compile", _Progress(expected)):
        compile_kernels(briefing)
    _tell(1.0)


def _tell(share: float) -> None:
    emit(logging.DEBUG, "compiled", f"Compiled about {share:.0%}", share_done=share)
