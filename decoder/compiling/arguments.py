"""Passing this package's named tuples of arrays by reference.

numba takes such a tuple apart for every call and puts it together again, some hundred words at a time. That would be
most of the code to compile, and a fifth of the time of a move in a small problem.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.datamodel import models, register_default

_OWN = ("decoder.", "islands.")
_TAKEN_APART = ("CalendarTable",)  # It is a part of another, so it would have to be copied for every call.


def install() -> None:
    register_default(types.NamedTuple)(_NamedTupleModel)


def uninstall() -> None:
    register_default(types.NamedTuple)(models.TupleModel)


class _NamedTupleModel(models.TupleModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind)
        origin = kind.instance_class
        self._by_reference = origin.__module__.startswith(_OWN) and origin.__name__ not in _TAKEN_APART

    def get_argument_type(self) -> Any:
        return self.get_value_type().as_pointer() if self._by_reference else super().get_argument_type()

    def as_argument(self, builder: Any, value: Any) -> Any:
        if not self._by_reference:
            return super().as_argument(builder, value)
        return _given_reference(builder.function, value) or cgutils.alloca_once_value(builder, value)

    def from_argument(self, builder: Any, value: Any) -> Any:
        if not self._by_reference:
            return super().from_argument(builder, value)
        if "alwaysinline" not in builder.function.attributes:
            value.add_attribute("noalias")  # A tuple never changes, so its fields need be read only once.
        return builder.load(value)


def _given_reference(function: Any, value: Any) -> Any:
    """The function's own argument, where the value is just that. numba renames a variable that is assigned again."""
    if not isinstance(value, ir.LoadInstr):
        return None
    names = value.operands[0].name, f"arg.{value.operands[0].name}"
    return next((given for given in function.args if given.name in names), None)
