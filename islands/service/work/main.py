"""A child of the service. Its first line of input says what to do, and its last line of output how that went."""

import importlib
import json
import logging
import math
import os
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Iterator
from typing import Any, TextIO

from decoder.errors import InfeasibleError, InputError, InputWarning
from islands.errors import RunError
from islands.events import LOGGER, event_of, message_of
from islands.service.refusals import FULL_DISK_ERRORS
from islands.service.voice import for_pages
from islands.service.work import orders
from islands.service.work.naming import as_known
from islands.system import WINDOWS

_HOMES = {
    **dict.fromkeys(("check", "accept", "blank_choices"), "reading"),
    **dict.fromkeys(("search", "compile"), "searching"),
    **dict.fromkeys(("summarise", "risk", "pick"), "results"),
    **dict.fromkeys(("compare", "slip"), "comparing"),
    **dict.fromkeys(("overview", "preview"), "previewing"),
    **dict.fromkeys(("describe", "coming_weeks", "report"), "describing"),
}
_SPARE_CPU = 3  # times the seconds allowed, as threads add up


class _Reporter(logging.Handler):
    """Passes events on to the server, and keeps the warnings for the outcome."""

    def __init__(self, pipe: TextIO, results: list[str]) -> None:
        super().__init__(logging.INFO)
        self._pipe = pipe
        self._results = results
        self._warnings: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            self.keep_warning(message_of(record))
        self._send("event", event_of(record), record.levelno, self._for_planner(message_of(record)))

    def keep_warning(self, message: object, *_: object) -> None:
        if (text := self._for_planner(message)) not in self._warnings:
            self._warnings.append(text)

    def finish(self, ending: str, faults: list[str], value: Any = None) -> None:
        self.acquire()  # No other thread's event may come after this.
        named = [as_known(self._for_planner(fault)) for fault in faults]
        self._send("outcome", ending, named, list(map(as_known, self._warnings)), value)

    def _for_planner(self, message: object) -> str:
        text = for_pages(message)
        for folder in self._results:
            text = text.replace(folder, "the job's results")
        return text.encode(errors="replace").decode()

    def _send(self, *message: Any) -> None:
        print(json.dumps(message), file=self._pipe, flush=True)


def main() -> None:
    pipe = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # What a library prints must not be taken for a message.
    # On Windows, a library hangs as it loads if a thread is waiting on standard input.
    from_the_server = os.fdopen(os.dup(sys.stdin.fileno()))
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    work, arguments = json.loads(from_the_server.readline())
    threading.Thread(target=orders.listen, args=[from_the_server], daemon=True).start()
    _limit_cpu(arguments.pop("most_seconds", None))
    reporter = _Reporter(pipe, [arguments["results"]] if "results" in arguments else arguments.get("folders", []))
    LOGGER.addHandler(reporter)
    LOGGER.setLevel(logging.INFO)
    warnings.simplefilter("ignore")
    warnings.simplefilter("always", InputWarning)
    warnings.showwarning = reporter.keep_warning  # type: ignore[assignment]
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Only a search heeds it.
    try:
        module = importlib.import_module(f"islands.service.work.{_HOMES[work]}")
        reporter.finish("done", [], getattr(module, f"do_{work}")(**arguments))
    except (Exception, KeyboardInterrupt) as error:
        reporter.finish(*_ending(error))
    os._exit(0)  # Tidying up would only keep the request waiting.


def _limit_cpu(seconds: float | None) -> None:
    """The server keeps the time. This is for a reader that is stuck in a library when the server has gone."""
    if seconds and not WINDOWS:
        import resource

        most = math.ceil(_SPARE_CPU * seconds) + 1
        if resource.getrlimit(resource.RLIMIT_CPU)[1] == resource.RLIM_INFINITY:
            resource.setrlimit(resource.RLIMIT_CPU, (most, most))


def _ending(error: BaseException) -> tuple[str, list[str]]:
    if any(isinstance(cause, OSError) and cause.errno in FULL_DISK_ERRORS for cause in _causes(error)):
        return "disk_full", []
    match error:
        case InputError():
            return "bad_input", list(error.faults)
        case InfeasibleError():
            return "infeasible", for_pages(error).splitlines()
        case KeyboardInterrupt():
            return "interrupted", ["It was stopped by a signal."]
        case RunError() | OSError():
            return "failed", [for_pages(error)]
        case MemoryError():
            return "failed", ["Out of memory. Use fewer islands, or a larger machine."]
    traceback.print_exception(error)
    return "failed", [f"{type(error).__name__}: {error}. This is a bug; the service's log says where."]


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error:
        yield error
        error = error.__cause__ or error.__context__


if __name__ == "__main__":
    main()
