"""Calling a compiled function through its address, so that the caller is compiled without it."""

from typing import Any

import numba
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin


def address_of(dispatcher: Any, arguments: tuple[Any, ...]) -> int:
    """Of the code for the types of these arguments. It is loaded or compiled if need be."""
    kinds = tuple(map(numba.typeof, arguments))
    dispatcher.compile(kinds)
    compiled = dispatcher.overloads[kinds]
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))


def call_at(address: int, *arguments: Any) -> None:
    """For compiled code alone: calls the function at the address, which must return nothing."""
    raise TypeError("Only compiled code can call an address.")


@infer_global(call_at)
class _Typing(AbstractTemplate):
    def generic(self, given: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        # Python passes its integers in 64 bits, so that is what the function was compiled for.
        return types.none(*(types.int64 if isinstance(kind, types.Integer) else kind for kind in given))


@lower_builtin(call_at, types.int64, types.VarArg(types.Any))
def _lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    address, *arguments = values
    kinds = signature.args[1:]
    convention = context.call_conv
    function = builder.inttoptr(address, convention.get_function_type(types.none, kinds).as_pointer())
    status, _ = convention.call_function(builder, function, types.none, kinds, arguments)
    with cgutils.if_unlikely(builder, status.is_error):
        convention.return_status_propagate(builder, status)
    return context.get_dummy_value()
