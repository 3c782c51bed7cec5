"""The ways a function is compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from decoder.compiling.choice import compiler, is_tuned
from decoder.compiling.interpreting import interpreted

Function = TypeVar("Function", bound=Callable[..., Any])

IS_INTERPRETED = bool(numba.config.DISABLE_JIT)  # type: ignore[attr-defined]


def kernel(function: Function) -> Function:
    """Called from compiled code only."""
    return function if IS_INTERPRETED else compiler().inner(function, inlined=False)


def inline(function: Function) -> Function:
    """Called from compiled code only, in a hot loop."""
    return function if IS_INTERPRETED else compiler().inner(function, inlined=True)


def also_inline(function: Function) -> Function:
    """Stays a Python function, and compiled code may call it too."""
    return function if IS_INTERPRETED else compiler().shared(function, inlined=True)


def also_kernel(function: Function) -> Function:
    """As `also_inline`, for a body too long to repeat at every call."""
    return function if IS_INTERPRETED else compiler().shared(function, inlined=False)


def entry(function: Function) -> Function:
    """Called from Python, and cached on disk."""
    return cast(Function, interpreted(function) if IS_INTERPRETED else compiler().entry(function))


def by_address(function: Callable[..., None]) -> Callable[..., None]:
    """How compiled code calls a large `entry` that returns nothing: with `address_of` it before its arguments.

    The two are then compiled apart, so on two cores at once, and the entry only once.
    """
    if not IS_INTERPRETED and is_tuned():
        return cast(Callable[..., None], compiler().addresses.call_at)

    def call(_: int, *arguments: Any) -> None:
        function(*arguments)

    return also_kernel(call)


def address_of(function: Callable[..., None], *arguments: Any) -> int:
    """For a call `by_address`, in this process, whose arguments must have the very types of these."""
    if not IS_INTERPRETED and is_tuned():
        return int(compiler().addresses.address_of(function, arguments))
    return 0
