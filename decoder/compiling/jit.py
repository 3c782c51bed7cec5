"""The ways a function is compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from decoder.compiling.choice import compiler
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
