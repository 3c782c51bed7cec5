"""Compiling through numba's public interface alone. The results are the same, but all of it is slower."""

import functools
import io
import pickletools
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba import types
from numba.extending import intrinsic, overload, register_jitable

from decoder.compiling.cache import cache_folder


def _can_omit_reference_counts() -> bool:
    """numba shows this option in its documentation, but its name promises nothing. It saves most of the time."""
    try:
        numba.njit(_nrt=False)(lambda: None)()  # type: ignore[call-overload]
    except Exception:
        return False
    return True


_OPTIONS: Any = {"error_model": "numpy"}
if _can_omit_reference_counts():
    _OPTIONS["_nrt"] = False


def inner(function: Callable[..., Any], inlined: bool) -> Any:
    """A function that only compiled code calls. Whether it is inlined is left to the compiler.

    It gets its integers in 64 bits, as with `tuned.inner`: the difference of two narrow unsigned ones would wrap.
    """

    def widen_and_call(*arguments: Any) -> Any:
        return function(*_widened(arguments))  # type: ignore[call-arg]

    @overload(function, jit_options=_OPTIONS, strict=False)
    def choose(*given: Any, **keywords: Any) -> Any:
        if keywords or given == tuple(map(_widened_type, given)):
            return function
        return widen_and_call

    return function


def shared(function: Callable[..., Any], inlined: bool) -> Any:
    """A Python function that compiled code may call too."""
    return register_jitable(**_OPTIONS)(function)


def entry(function: Callable[..., Any]) -> Any:
    """A compiled function that Python may call, cached on disk."""
    folder = cache_folder(Path(function.__code__.co_filename))
    _remove_damaged_files(folder)
    config: Any = numba.config
    users_folder = config.CACHE_DIR
    config.CACHE_DIR = str(folder)  # numba reads it as a function is marked, and not later.
    try:
        return numba.njit(**_OPTIONS, nogil=True, cache=True)(function)
    finally:
        config.CACHE_DIR = users_folder


def _widened_type(given: Any) -> Any:
    return types.int64 if isinstance(given, types.Integer) else given


@intrinsic
def _widened(context: Any, given: Any) -> Any:
    def cast(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if "_nrt" not in _OPTIONS:
            context.nrt.incref(builder, signature.args[0], arguments[0])  # The result holds the same arrays.
        return context.cast(builder, arguments[0], signature.args[0], signature.return_type)

    return types.Tuple([_widened_type(part) for part in given])(given), cast


@functools.cache
def _remove_damaged_files(folder: Path) -> None:
    """numba fails on a damaged file of its cache, but compiles again where one is missing."""
    for pattern, pickles in (("*/*.nbi", 2), ("*/*.nbc", 1)):  # An index begins with numba's version.
        for path in folder.glob(pattern):
            with suppress(OSError):
                if not _holds_pickles(path.read_bytes(), pickles):
                    path.unlink()


def _holds_pickles(content: bytes, count: int) -> bool:
    """Whether it begins with so many whole pickles. None of them is loaded."""
    stream = io.BytesIO(content)
    try:
        for _ in range(count):
            list(pickletools.genops(stream))
    except ValueError:
        return False
    return True
