"""Kernels as plain Python, for a debugger or a coverage tool: NUMBA_DISABLE_JIT=1.

Compiled code reads a record's fields as attributes, and calculates in 64 bits. numpy does neither, so a kernel's
arrays are wrapped on the way in.
"""

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

OnCall = Callable[[Callable[..., Any], tuple[Any, ...], dict[str, Any]], None]

_listeners: list[OnCall | None] = [None]  # The last is told of the next call. Inside a kernel, that is None.


@contextmanager
def outermost_calls(listener: OnCall | None) -> Iterator[None]:
    """Tells the listener of each call of an entry function that is not made by a kernel. For one thread only."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.pop()


def interpreted(function: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        if listener := _listeners[-1]:
            listener(function, arguments, keywords)
            with outermost_calls(None):
                return call(*arguments, **keywords)
        with np.errstate(all="ignore"):  # Hashes overflow on purpose.
            result = function(*map(_wrapped, arguments), **{name: _wrapped(value) for name, value in keywords.items()})
        return _plain(result)

    return call


class _Record:
    def __init__(self, fields: np.void) -> None:
        object.__setattr__(self, "_fields", fields)

    def __getattr__(self, name: str) -> Any:
        return _wrapped(self._fields[name])

    def __setattr__(self, name: str, value: Any) -> None:
        self._fields[name] = value

    __getitem__, __setitem__ = __getattr__, __setattr__


class _Array(np.ndarray):
    def __getitem__(self, index: Any) -> Any:
        return _wrapped(super().__getitem__(index))

    def __setitem__(self, index: Any, value: Any) -> None:
        super().__setitem__(index, value._fields if isinstance(value, _Record) else value)

    def __iter__(self) -> Iterator[Any]:
        return (self[index] for index in range(len(self)))

    def __getattr__(self, name: str) -> Any:
        if name not in (self.dtype.names or ()):
            raise AttributeError(name)
        return self[name]


def _wrapped(value: Any) -> Any:
    match value:
        case np.integer() if value.itemsize < 8:
            return np.int64(value)
        case np.void():
            return _Record(value)
        case np.ndarray():
            return value.view(_Array)
        case tuple():
            return getattr(value, "_make", tuple)(map(_wrapped, value))
    return value


def _plain(value: Any) -> Any:
    """Compiled code returns Python's own numbers."""
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(_plain, value))
    return value.item() if isinstance(value, np.generic) else value
