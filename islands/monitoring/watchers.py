"""Telling those who watch a run how it stands."""

import logging
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import fields
from pathlib import Path

from prometheus_client import write_to_textfile

from decoder.errors import InputError
from islands.errors import RunError
from islands.events import LOGGER, emit, warn
from islands.monitoring.metrics import registry_for
from islands.monitoring.server import serving
from islands.monitoring.status import Board, Status
from islands.result import OnProgress, Progress
from islands.settings import Settings

_LINE_SECONDS = (2.0, 60.0)
_PROGRESS_FIELDS = (
    *("state", "search_seconds", "seconds_left", "share_done", "evaluations", "epochs", "restarts"),
    *("front_size", "fastest", "cheapest", "buys_days", "virtue", "hypervolume"),
)


class Watchers:
    """The metrics port, the metrics file, the log and the caller's function."""

    def __init__(self, settings: Settings, on_progress: OnProgress | None = None) -> None:
        self._on_progress = on_progress
        self._told_at = 0
        self.board = Board(label=settings.metrics_label)
        self._file = settings.metrics_file
        self._line_at = -math.inf

    def post(self, status: Status) -> None:
        """Every post is a debug record, for a live display. A few are info records, further apart as time goes by."""
        self.board.status = status
        shortest, longest = _LINE_SECONDS
        waited = time.monotonic() - self._line_at >= min(longest, max(shortest, status.search_seconds / 10))
        as_line = waited and status.state == "searching" and status.evaluations > 0
        if as_line:
            self._line_at = time.monotonic()
        level = logging.INFO if as_line else logging.DEBUG
        if LOGGER.isEnabledFor(level):
            message = f"{status.evaluations:,} evaluations; front of {status.front_size}"
            emit(level, "progress", message, **{name: getattr(status, name) for name in _PROGRESS_FIELDS})
        if status.state in ("searching", "finishing") and status.evaluations > self._told_at:
            self._tell_caller(status)

    def _tell_caller(self, status: Status) -> None:
        """Its failure ends the search as any other does, with all saved. It must not get in the way of the saving."""
        self._told_at = status.evaluations
        try:
            if self._on_progress:
                self._on_progress(Progress(**{field.name: getattr(status, field.name) for field in fields(Progress)}))
        except Exception as error:
            self._on_progress, message = None, f"on_progress raised {error!r}."
            if status.state == "searching":
                raise RunError(message) from error
            warn("on_progress_failed", message)

    def write_metrics_file(self) -> None:
        if self._file is not None:
            Path(self._file).parent.mkdir(parents=True, exist_ok=True)
            write_to_textfile(str(self._file), registry_for(self.board, with_process=False))


@contextmanager
def watching(settings: Settings, on_progress: OnProgress | None = None) -> Iterator[Watchers]:
    """Opens the port and tries the file at once, so that a fault in either costs no search."""
    watchers = Watchers(settings, on_progress)
    port = settings.metrics_port
    with nullcontext() if port is None else serving(watchers.board, settings.metrics_host, port):
        try:
            watchers.write_metrics_file()
        except OSError as error:
            raise InputError(f"--metrics-file {settings.metrics_file}: {error.strerror}. Name another file.") from None
        yield watchers
