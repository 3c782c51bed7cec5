"""The problem, its files, the compiled decoder, plans and the checker."""

from importlib import import_module
from typing import TYPE_CHECKING

from decoder.errors import InfeasibleError, InputError

if TYPE_CHECKING:
    from decoder.checker import check
    from decoder.formats import read, write
    from decoder.model.plan import Plan
    from decoder.model.public import Problem

__all__ = ["InfeasibleError", "InputError", "Plan", "Problem", "check", "read", "write"]

# Loaded on first use, so that the command line starts quickly.
_HOMES = {"read": "formats", "write": "formats", "Problem": "model.public", "Plan": "model.plan", "check": "checker"}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'decoder' has no attribute {name!r}")
    return getattr(import_module(f"decoder.{_HOMES[name]}"), name)
