"""The processes that `parallel.py` starts: one that lists the jobs, and those that compile them.

Each reads the rehearsal from its first line. If its parent has gone, it ends when it next has something to say.
"""

import gc
import hashlib
import importlib
import inspect
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba

from decoder.compiling.interpreting import outermost_calls

_OWN = ("decoder.", "islands.")


def main() -> None:
    gc.disable()  # The compiler makes millions of objects, and little garbage.
    rehearsal = pickle.loads(bytes.fromhex(sys.stdin.readline()))  # This imports the kernels.
    if sys.argv[1] == "list":
        _list_jobs(rehearsal)
    else:
        _compile_jobs()


def _list_jobs(rehearsal: Callable[[], object]) -> None:
    """Names each entry function that the rehearsal calls, once for each signature. The kernels are interpreted."""
    listed = set()

    def list_job(function: Any, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> None:
        signature = _signature(function, arguments, keywords)
        if (function, signature) in listed:
            return
        listed.add((function, signature))
        digest = hashlib.sha256(repr(signature).encode()).hexdigest()[:8]
        name = f"{function.__module__}.{function.__name__}:{digest}"
        job = (function.__module__, function.__name__, signature)
        _say("job", len(_reachable(function)), name, pickle.dumps(job).hex())

    with outermost_calls(list_job):
        rehearsal()
    _say("done")


def _signature(function: Any, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> tuple[Any, ...]:
    """The types that numba would compile the function for, at this call."""
    declared = inspect.signature(function)
    given = declared.bind(*arguments, **keywords).arguments
    return tuple(
        numba.typeof(given[name]) if name in given else numba.types.Omitted(parameter.default)
        for name, parameter in declared.parameters.items()
    )


def _reachable(function: Any) -> set[Any]:
    """The function, and those of ours that it names, however indirectly."""
    found = set()
    pending = [function]
    while pending:
        caller = inspect.unwrap(pending.pop())
        if caller not in found:
            found.add(caller)
            named = (caller.__globals__.get(name) for name in caller.__code__.co_names)
            pending += [each for each in named if inspect.isfunction(each) and each.__module__.startswith(_OWN)]
    return found


def _compile_jobs() -> None:
    """Compiles a job for each line, which saves it in the cache."""
    numba.njit(lambda: None)()  # The compiler sets itself up while the jobs are being listed.
    with suppress(Exception):  # A numba that has no such events merely shows less progress.
        _announce_each_function()
    for line in sys.stdin:
        module, name, signature = pickle.loads(bytes.fromhex(line))
        getattr(importlib.import_module(module), name).compile(signature)
        _say("done")


def _announce_each_function() -> None:
    from numba.core import event

    class Announcer(event.Listener):
        def on_start(self, _: event.Event) -> None:
            pass

        def on_end(self, _: event.Event) -> None:
            _say("compiled")

    event.register("numba:compile", Announcer())


def _say(*words: object) -> None:
    try:
        print(*words, flush=True)
    except OSError:
        os._exit(1)  # The compiler would catch an exception, and try on.


if __name__ == "__main__":
    main()
