"""Optimising compiled code once, in the function that Python calls.

numba optimises each function together with all that it calls, and makes machine code of that, so a kernel ten calls
deep is optimised ten times. Here the inner functions stay as they were lowered until an outer one links them in.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary


class _WithoutEngine:
    """A code generator that keeps no address for a function's environment, as the function has no address."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, name: str, environment: Any) -> None:
        pass


class InnerLibrary(JITCodeLibrary):
    @property
    def codegen(self) -> Any:
        return _WithoutEngine(self._codegen)

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class OuterLibrary(JITCodeLibrary):
    def finalize(self) -> None:
        self._own = {function.name for function in self._final_module.functions if not function.is_declaration}
        # The linker drops a function that nothing calls yet, so callers go first.
        self._linking_libraries = list(_callees_first(self, {}))[::-1]
        super().finalize()

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if not function.is_declaration and function.name not in self._own:
                function.linkage = llvm.Linkage.internal  # Then it loses the hundreds of arguments that it never reads.
        tuning = llvm.create_pipeline_tuning_options(speed_level=3)
        # Most loops run once or twice, so unrolling them gains nothing, and doubles the code to compile.
        tuning.loop_unrolling, tuning.loop_interleaving, tuning.loop_vectorization = False, False, True
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


def _callees_first(library: Any, found: dict[Any, None]) -> dict[Any, None]:
    for callee in library._linking_libraries:
        if callee not in found:
            if isinstance(callee, InnerLibrary):
                _callees_first(callee, found)
            found[callee] = None
    return found


def new_library(state: Any) -> Any:
    """For the function that a pipeline is about to compile."""
    kind = InnerLibrary if state.flags.no_cpython_wrapper else OuterLibrary
    library = kind(state.targetctx.codegen(), state.func_id.func_qualname)
    library.enable_object_caching()
    return library
