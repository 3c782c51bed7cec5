"""The same work on each of many plans, shared among the cores. Python's threads would only take turns at it."""

import os
import pickle
import signal
import struct
import sys
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from typing import Any, NoReturn, TypeVar

import psutil

from decoder.garbage import collector_paused
from decoder.memory import free_memory
from islands.backends.base import usable_cores
from islands.backends.sharing import RUNS_AT_ONCE

Item = TypeVar("Item")
Answer = TypeVar("Answer")
_Work = Callable[[Any], Any]

_FEWEST_TASKS = 15_000  # in all the plans together; fewer are done in under a second
_MOST_HELPERS = 7  # more would only wait for this process to take in their answers
_AFTER_STANDARD_FILES = 3
_HEADER = struct.Struct("QQ")  # an item's position, and the size of its answer


def on_all_cores(work: Callable[[Item], Answer], items: Sequence[Item], tasks: int) -> Generator[Answer, None, None]:
    """`map(work, items)`, to be used up or closed. Each item is about a plan of so many `tasks`.

    The work must change and log nothing, and its answers must pickle. This process works from the first item on, and
    forked helpers from the last item back. Nobody waits for a helper: an item that it has not answered is done here.
    So one that fails, hangs or dies changes no result.
    """
    answers: dict[int, Answer] = {}
    with collector_paused(), ExitStack() as held:
        helpers = _start_helpers(work, items, held) if tasks * len(items) >= _FEWEST_TASKS else []
        for position, item in enumerate(items):
            for helper in helpers:
                answers.update(helper.new_answers())
            if position not in answers:
                answers[position] = work(item)
            yield answers.pop(position)


def _start_helpers(work: _Work, items: Sequence[Any], held: ExitStack) -> "list[_Helper]":
    """One for each spare core, or as many as the system gives. Only on Linux is it safe to fork."""
    if sys.platform != "linux":
        return []
    positions = range(len(items) - 1, 0, -1)
    spare_cores = usable_cores() // RUNS_AT_ONCE.get() - 1
    count = min(spare_cores, _copies_that_fit(), len(positions), _MOST_HELPERS)
    helpers = []
    with suppress(OSError):
        for number in range(count):
            helper = _Helper(work, items, positions[number::count])
            helpers.append(held.enter_context(closing(helper)))
    return helpers


def _copies_that_fit() -> int:
    """Of this process, in the memory that is free."""
    return free_memory() // psutil.Process().memory_info().rss


class _Helper:
    """A copy of this process that works on the items at these positions, and adds its answers to a file in memory."""

    def __init__(self, work: _Work, items: Sequence[Any], positions: range) -> None:
        self._file = os.memfd_create("answers")
        self._read_to = 0
        parent = os.getpid()
        try:
            # Python warns that another thread may hold a lock which the copy needs. Its items are then done here.
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                self._pid = os.fork()
        except OSError:
            os.close(self._file)
            raise
        if self._pid == 0:
            self._serve(work, items, positions, parent)

    def new_answers(self) -> Iterator[tuple[int, Any]]:
        """Those that have been written in full since the last call, each with its position."""
        written = os.fstat(self._file).st_size
        while self._read_to + _HEADER.size <= written:
            position, size = _HEADER.unpack(os.pread(self._file, _HEADER.size, self._read_to))
            begin = self._read_to + _HEADER.size
            if begin + size > written:
                return
            self._read_to = begin + size
            yield position, pickle.loads(os.pread(self._file, size, begin))

    def close(self) -> None:
        with suppress(ProcessLookupError, ChildProcessError):  # The caller's program may reap its children itself.
            os.kill(self._pid, signal.SIGKILL)
            os.waitpid(self._pid, 0)
        os.close(self._file)

    def _serve(self, work: _Work, items: Sequence[Any], positions: range, parent: int) -> NoReturn:
        """In the copy, which must not keep the parent's locks and sockets open, nor outlive it by more than an item."""
        try:
            for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
                signal.signal(number, signal.SIG_DFL)
            os.closerange(_AFTER_STANDARD_FILES, self._file)
            os.closerange(self._file + 1, os.sysconf("SC_OPEN_MAX"))
            with os.fdopen(self._file, "wb") as file:
                for position in positions:
                    if os.getppid() != parent:
                        break
                    answer = pickle.dumps(work(items[position]), pickle.HIGHEST_PROTOCOL)
                    file.write(_HEADER.pack(position, len(answer)))
                    file.write(answer)
                    file.flush()
        finally:
            os._exit(0)
