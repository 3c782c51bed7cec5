"""Starting a run, and carrying one on."""

import json
import os
import time
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import fields
from typing import Any

from decoder.errors import InputError
from decoder.formats import from_data, to_data
from decoder.formats.asked import Asked
from decoder.formats.reading import Choices, Location
from decoder.model.problem import Problem
from islands.result import OnProgress, Result
from islands.runtime.intake import take_in
from islands.runtime.run import Run
from islands.runtime.signals import watch_signals
from islands.settings import LIMITS, Settings, flag
from islands.storage.checkpoints import LATEST, Checkpoint
from islands.storage.documents import as_json
from islands.storage.folder import ResultFolder

# What makes a search the one that it is. These cannot change part-way.
_IDENTITY = ("seed", "islands", "method", "steps")


def solve(
    problem: Problem | Mapping[str, Any] | Location | Sequence[Location],
    out: str | os.PathLike[str] | None = None,
    settings: Settings | None = None,
    *,
    overwrite: bool = False,
    resume: bool = False,
    start_from: str | os.PathLike[str] | None = None,
    freeze: float | None = None,
    choices: Choices = None,
    encoding: str | None = None,
    limits: str | None = None,
    sooner: bool = False,
    paid_waiting: float | None = None,
    move_cost: float | None = None,
    keep_float: float | None = None,
    milestone: str | None = None,
    without: Sequence[str] = (),
    on_progress: OnProgress | None = None,
) -> Result:
    """Search for a problem's time-cost front.

    `problem` is a Problem, a dict of its keys, a path, a URL, "example:NAME", or a list of P6 and MS Project files.
    `out` is the result folder or its URL; with none, nothing is written. An earlier run there is replaced with
    `overwrite`, carried on with `resume`, and otherwise refused. `on_progress` is called with a Progress, up to about
    four times a second. `start_from` is an earlier result folder or plan file; `freeze` pins what that plan starts
    within so many days. From `choices` to `keep_float`, the arguments go with files, as in `decoder.read`. With a
    `milestone`, the front is of that task's finish. `without` has the ids or kinds of changes that no plan may make.

    Raises InputError for bad input, InfeasibleError where there is no plan, RuntimeError where the run fails, and
    KeyboardInterrupt after a signal. A search that ends in any of these ways saves its front and a checkpoint first.
    """
    began, settings = time.monotonic(), settings or Settings()
    if overwrite and resume:
        raise InputError("--overwrite would replace the run that --resume would carry on. Give one of them.")
    if resume and out is None:
        raise InputError("There is no run to resume without a result folder. Give `out`.")
    with watch_signals() as signals:
        # Before the folder is touched, as the earlier run may lie in it.
        asked = Asked(encoding, limits, sooner, paid_waiting, move_cost, keep_float)
        loaded, earlier, extras = take_in(problem, start_from, freeze, choices, milestone, without, **asked._asdict())
        text = as_json(to_data(loaded))
        with nullcontext() if out is None else ResultFolder(os.fspath(out)).locked() as folder:
            checkpoint = None
            if folder and resume and folder.checkpoints.exist():
                checkpoint = folder.checkpoints.load()
                _require_same_search(checkpoint, text, settings, folder.store.location)
            elif folder:
                folder.require_room(overwrite)
            return Run(
                loaded, text, settings, folder, checkpoint, signals, began, earlier, extras, on_progress
            ).execute()


def resume(out: str | os.PathLike[str], *, on_progress: OnProgress | None = None, **changes: Any) -> Result:
    """Carry on the run in a result folder, as `solve` would have.

    `changes` are fields of Settings, other than seed, islands, method and steps. Limits count from the run's very
    start, and new ones replace all the old ones. The cluster address and the metrics settings are not remembered.
    """
    began, folder = time.monotonic(), ResultFolder(os.fspath(out))
    folder.checkpoints.require_any()
    with watch_signals() as signals, folder.locked():
        checkpoint = folder.checkpoints.load()
        settings = _changed(checkpoint.settings, changes)
        problem = from_data(json.loads(checkpoint.problem), f"{folder.store.location}/{LATEST}")
        return Run(
            problem, checkpoint.problem, settings, folder, checkpoint, signals, began, on_progress=on_progress
        ).execute()


def _changed(kept: dict[str, Any], changes: dict[str, Any]) -> Settings:
    allowed = [field.name for field in fields(Settings) if field.name not in _IDENTITY]
    if refused := [name for name in changes if name not in allowed]:
        raise InputError(f"A resumed run cannot change {', '.join(refused)}. It can change: {', '.join(allowed)}.")
    if any(limit in changes for limit in LIMITS):
        kept = kept | dict.fromkeys(LIMITS)
    if changes.get("address") and kept["backend"] == "local":
        kept = kept | {"backend": "auto"}
    return Settings(**kept | changes)


def _require_same_search(checkpoint: Checkpoint, problem_text: bytes, settings: Settings, location: str) -> None:
    faults = [
        f"{location} holds a run with {flag(name)} {checkpoint.settings[name]}, not {getattr(settings, name)}."
        for name in _IDENTITY
        if getattr(settings, name) not in (None, checkpoint.settings[name])
    ]
    if json.loads(checkpoint.problem) != json.loads(problem_text):
        faults.append(f"{location} holds a run of another problem, or of an earlier state of this one.")
    if faults:
        remedy = "Carry that run on with `islands resume`, replace it with --overwrite, or name another --out."
        raise InputError(*(f"{fault} {remedy}" for fault in faults))
