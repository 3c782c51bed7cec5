"""Having a problem's kernels ready, and saying how far the compiler has come."""

import logging

import numba

from decoder.compiling.choice import is_tuned
from decoder.compiling.jit import IS_INTERPRETED
from islands.events import emit, note, warn
from islands.search.kernels import compile_kernels, kernels_are_cached

_MOST_SHOWN = 0.99  # until the kernels are loaded too


def prepare_kernels(briefing: bytes) -> None:
    if not IS_INTERPRETED and not is_tuned():
        warn(
            "unknown_numba",
            f"frc-islands is not tuned for this numba ({numba.__version__}), so it compiles and searches more slowly. "
            "The same evaluations give the same front. For full speed, install the numba that frc-islands asks for.",
        )
    if kernels_are_cached(briefing):
        compile_kernels(briefing)  # It only loads them.
        return
    note("compiling", "Compiling the search for this machine and this kind of problem. This happens once.")
    compile_kernels(briefing, lambda share: _tell(min(share, _MOST_SHOWN)))
    _tell(1.0)


def _tell(share: float) -> None:
    emit(logging.DEBUG, "compiled", f"Compiled about {share:.0%}", share_done=share)
