"""Whether this numba takes our changes to its internals, or only its public interface is used."""

import functools
import re
from contextlib import suppress
from pathlib import Path
from types import ModuleType

import numba

from decoder.compiling.cache import cache_folder, leave_mark

# The releases that the changes were written for. pyproject.toml asks for the same.
OLDEST_KNOWN = (0, 62)
NEWEST_KNOWN = (0, 68)


@functools.cache
def compiler() -> ModuleType:
    """The module that marks functions for compiling: `tuned` or `public`."""
    if _is_known(numba.__version__):
        with suppress(Exception):  # There is no telling how other internals fail.
            return _tuned()
    from decoder.compiling import public

    return public


def is_tuned() -> bool:
    return compiler().__name__.endswith(".tuned")


def _is_known(version: str) -> bool:
    release = tuple(int(number) for number in re.findall(r"\d+", version)[:2])
    return OLDEST_KNOWN <= release <= NEWEST_KNOWN


def _tuned() -> ModuleType:
    """Installs the changes, and tries them out once for each numba. If they fail, it takes them back and raises."""
    from decoder.compiling import tuned

    passed = cache_folder(Path(__file__)) / "tried-out"
    try:
        tuned.install()
        if not passed.exists():
            tuned.try_out()
    except Exception:
        tuned.uninstall()
        raise
    leave_mark(passed)
    return tuned
