"""A job's search, and compiling ahead of it."""

import os
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import decoder
from decoder.errors import InfeasibleError, InputError
from islands import api
from islands.backends.sharing import RUNS_AT_ONCE
from islands.errors import Interrupted
from islands.search.kernels import compile_kernels, kernels_are_cached
from islands.service.records import Recipe, StopLimits
from islands.service.standing import has_plans
from islands.service.work import orders
from islands.service.work.naming import learn_names
from islands.service.work.reading import solve_arguments
from islands.settings import Settings
from islands.storage.folder import PROBLEM, STATUS, ResultFolder

_NICENESS = 5  # of compiling alone: a search that gives way to each request loses twice the time that they take
_SECONDS_FOR_THE_CLUSTER = 600
_SECONDS_FOR_THE_FOLDER = 120


def do_compile() -> None:
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    if not kernels_are_cached():
        compile_kernels()


def do_search(recipe: dict[str, Any], results: str, address: str | None, slots: int) -> None:
    RUNS_AT_ONCE.set(slots)
    cluster = {"address": address, "connect_timeout": _SECONDS_FOR_THE_CLUSTER} if address else {}
    _await_folder(results)
    try:
        with orders.heeded():
            _search(Recipe.model_validate(recipe), results, cluster)
    except Interrupted:
        if orders.given() == "stop":
            _summarise(results)
        raise
    except InfeasibleError:
        with suppress(InputError):  # It may have been refused before anything was written.
            learn_names(decoder.read(Path(results, PROBLEM)))
        raise
    _summarise(results)


def _search(recipe: Recipe, results: str, cluster: dict[str, Any]) -> None:
    # A run writes its status once it has saved all that it began with.
    if Path(results, STATUS).exists() and ResultFolder(results).checkpoints.exist():
        limits = recipe.search.model_dump(include=set(StopLimits.model_fields))
        api.resume(results, **limits, **cluster)
    else:
        settings = Settings(**recipe.search.model_dump(exclude_none=True), **cluster)
        api.solve(recipe.problems, results, settings, overwrite=True, **solve_arguments(recipe))


def _summarise(results: str) -> None:
    from islands.service.work.results import do_summarise  # Late, as the first plans would wait for its imports.

    if has_plans(Path(results)):
        do_summarise(results)


def _await_folder(results: str) -> None:
    """A command may be at work on it, or the search of a server that has just been killed."""
    deadline = time.monotonic() + _SECONDS_FOR_THE_FOLDER
    while ResultFolder(results).is_in_use() and time.monotonic() < deadline:
        time.sleep(0.2)
