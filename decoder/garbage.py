"""Keeping Python's collector out of the way of work on large problems."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """For work that only adds objects. Searching them for garbage again and again would take as long as the work."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_collecting:
            gc.enable()


@contextmanager
def garbage_collected() -> Iterator[None]:
    """For one of many steps that each leave much garbage. Only the objects that it makes are searched."""
    with collector_paused():
        # This makes all that there is old, without searching it.
        gc.freeze()
        gc.unfreeze()
        yield
        gc.collect(0)
