"""Comparing the compiler's flags quickly.

numba looks up each operation that it types by the flags in force, and compares two sets of flags by reading every
option through a property. That is a tenth of the time to compile. This gives the same answers.
"""

from typing import Any

from numba.core.compiler import Flags

_DEFAULTS = {name: option.default for name, option in Flags.options.items()}


def _values(flags: Any) -> dict[str, Any]:
    return _DEFAULTS | flags._values


def install() -> None:
    Flags.values = _values  # type: ignore[method-assign, assignment]


def uninstall() -> None:
    if "values" in vars(Flags):
        del Flags.values  # It inherits numba's own.
