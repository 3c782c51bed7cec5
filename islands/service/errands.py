"""Short pieces of work in child processes, each within limits of time and memory, while a request waits."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from contextvars import ContextVar
from http import HTTPStatus
from pathlib import Path
from typing import Any

from decoder.memory import total_memory
from islands.service import refusals
from islands.service.children import Child, Outcome
from islands.service.options import MEGABYTE, Options
from islands.service.refusals import RefusalError

# Whether the client of the request at hand has gone.
HAS_LEFT = ContextVar[Callable[[], Awaitable[bool]] | None]("has_left", default=None)

_AT_ONCE = 2
_MOST_WAITING = 50
_WATCH_SECONDS = 0.1
# Work on results, such as the risk of a large front, is on a problem that has been read within the limits.
_ROOM_FOR_RESULTS = 10
_SHARE_OF_MEMORY = 0.25  # for one errand, so that two leave half to the searches
_TIMES_THE_CPU = 20  # of waiting, for a child that is stuck and uses no CPU
_WRITING = ("risk", "summarise")  # What these write is kept, so they are finished for whoever asks next.


class Errands:
    """`taken_on` counts those that run or wait, and `dropped` those whose clients left."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._turns = asyncio.Semaphore(_AT_ONCE)
        self.taken_on = 0
        self.dropped = 0

    async def read(self, work: str, folder: Path, file: str, **arguments: Any) -> Outcome:
        """Work on an upload, whose name is `file`."""
        return await self._run(work, folder, arguments, f"{file}: reading it", room=1)

    async def on_results(self, work: str, folder: Path, **arguments: Any) -> Outcome:
        return await self._run(work, folder, arguments, "This", _ROOM_FOR_RESULTS)

    async def _run(self, work: str, folder: Path, arguments: dict[str, Any], what: str, room: int) -> Outcome:
        """An outcome that is done, or RefusalError."""
        if self.taken_on >= _AT_ONCE + _MOST_WAITING:
            raise RefusalError(HTTPStatus.TOO_MANY_REQUESTS, "The service is busy. Try again in a minute.")
        self.taken_on += 1
        errand = asyncio.create_task(self._in_turn(work, folder, arguments, what, room))
        try:
            outcome = await self._while_wanted(errand, None if work in _WRITING else HAS_LEFT.get())
        finally:
            self.taken_on -= 1
            errand.cancel()
            await asyncio.wait([errand])
        match outcome.ending:
            case "done":
                return outcome
            case "bad_input" | "infeasible":
                raise refusals.bad_input(*outcome.faults)
            case "disk_full":
                raise refusals.disk_full()
        raise RefusalError(HTTPStatus.INTERNAL_SERVER_ERROR, *outcome.faults)

    async def _while_wanted(
        self, errand: "asyncio.Task[Outcome]", has_left: Callable[[], Awaitable[bool]] | None
    ) -> Outcome:
        while not errand.done():
            if has_left and await has_left():
                self.dropped += 1
                raise RefusalError(HTTPStatus.REQUEST_TIMEOUT, "The request was dropped, as its client had gone.")
            await asyncio.wait([errand], timeout=_WATCH_SECONDS)
        return errand.result()

    async def _in_turn(self, work: str, folder: Path, arguments: dict[str, Any], what: str, room: int) -> Outcome:
        seconds = room * self._options.read_seconds
        for_reading = self._options.read_memory
        megabytes = min(room * for_reading, max(for_reading, _SHARE_OF_MEMORY * total_memory() / MEGABYTE))
        async with self._turns:
            child = await Child.start(work, folder, arguments | {"most_seconds": seconds})
            return await _within_limits(child, what, seconds, megabytes)


async def _within_limits(child: Child, what: str, seconds: float, megabytes: float) -> Outcome:
    """Time counts as CPU, so that a busy machine refuses no good file.

    Memory is watched, as a limit on addresses would stop Java, which reserves far more than it uses.
    """
    deadline = time.monotonic() + _TIMES_THE_CPU * seconds
    working = asyncio.create_task(child.outcome())
    remedy = "Split the schedule, or ask the service's operator to raise"
    try:
        while not working.done():
            usage = child.usage()
            if usage.cpu_seconds > seconds or time.monotonic() > deadline:
                raise refusals.bad_input(f"{what} takes over {seconds:g} s. {remedy} --read-seconds.")
            if usage.memory > megabytes * MEGABYTE:
                raise refusals.bad_input(f"{what} takes over {megabytes:,.0f} MB of memory. {remedy} --read-memory.")
            await asyncio.wait([working], timeout=_WATCH_SECONDS)
        return working.result()
    finally:
        child.kill()
        await asyncio.wait([working])
