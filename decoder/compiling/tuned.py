"""Compiling with our changes to numba's internals, which make the compiler and the compiled code faster."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.core.typing.templates import infer_global

from decoder.compiling import addresses, arguments, flags
from decoder.compiling.indexing import UnsignedIndexing
from decoder.compiling.storing import Cache

# Without numba's runtime there is no reference counting, which otherwise dominates calls that pass many arrays.
_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "pipeline_class": UnsignedIndexing,
}

_stand_ins: list[Any] = []  # numba holds a dispatcher only weakly.


def install() -> None:
    """Makes the changes that hold for all of numba, and not just for a function that is marked here."""
    arguments.install()
    flags.install()


def uninstall() -> None:
    arguments.uninstall()
    flags.uninstall()


def inner(function: Callable[..., Any], inlined: bool) -> Any:
    """A function that only compiled code calls."""
    return _dispatcher(function, no_cpython_wrapper=True, forceinline=inlined)


def shared(function: Callable[..., Any], inlined: bool) -> Any:
    """A Python function that compiled code may call too.

    numba's `register_jitable` would compile it again for each caller's options, and each width of integer.
    """
    dispatcher = inner(function, inlined)
    _stand_ins.append(dispatcher)
    infer_global(function, numba.types.Dispatcher(dispatcher))
    return function


def entry(function: Callable[..., Any]) -> Any:
    """A compiled function that Python may call, cached on disk."""
    dispatcher = _dispatcher(function, nogil=True)
    dispatcher._cache = Cache(function)
    return dispatcher


def _dispatcher(function: Callable[..., Any], **options: Any) -> Any:
    dispatcher: Any = numba.njit(**_OPTIONS, **options)(function)
    template = dispatcher.get_call_template
    # Left alone, numba compiles a function again for each constant and each width of integer that it is called with.
    dispatcher.get_call_template = lambda given, keywords: template(tuple(map(_widened, given)), keywords)
    return dispatcher


def _widened(argument: Any) -> Any:
    plain = numba.types.unliteral(argument)
    return numba.int64 if isinstance(plain, numba.types.Integer) else plain


def try_out() -> None:
    """Compiles a small function that needs every change, and loads it from the cache. Raises if that goes wrong."""
    for _ in range(2):
        table = _Table(np.array([10, 20, 30]))
        doubler = entry(_double)
        if entry(_trial)(table, 1, addresses.address_of(doubler, (table, 1))) != 2 * 20 + 30:
            raise RuntimeError("The compiled code gave a wrong result.")


class _Table(NamedTuple):
    values: Any


def _look_up(table: _Table, index: int) -> int:
    return table.values[index]


_inner_look_up = inner(_look_up, inlined=False)
shared(_look_up, inlined=True)


def _double(table: _Table, index: int) -> None:
    table.values[index] *= 2


def _trial(table: _Table, index: int, doubler: int) -> int:
    addresses.call_at(doubler, table, index)
    return _inner_look_up(table, index) + _look_up(table, index + 1)
