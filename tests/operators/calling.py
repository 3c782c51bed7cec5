"""Calling a kernel from a test."""

from decoder.compiling.jit import entry


def from_python(kernel):
    """The kernel as a function that Python may call: compiled and cached, or interpreted under NUMBA_DISABLE_JIT=1."""
    return entry(getattr(kernel, "py_func", kernel))
