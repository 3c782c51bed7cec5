"""Short pieces of work in child processes, each within limits of time and memory, while a request waits."""

import asyncio
import time
from http import HTTPStatus
from pathlib import Path
from typing import Any

from islands.service import refusals
from islands.service.children import Child, Outcome
from islands.service.options import MEGABYTE, Options
from islands.service.refusals import RefusalError

_AT_ONCE = 2
_MOST_WAITING = 50
_WATCH_SECONDS = 0.05
# Work on results, such as the risk of a large front, is on a problem that has been read within the limits.
_ROOM_FOR_RESULTS = 10


class Errands:
    def __init__(self, options: Options) -> None:
        self._options = options
        self._turns = asyncio.Semaphore(_AT_ONCE)
        self._taken_on = 0

    async def read(self, work: str, folder: Path, file: str, **arguments: Any) -> Outcome:
        """Work on an upload, whose name is `file`."""
        return await self._run(work, folder, arguments, f"{file}: reading it", room=1)

    async def on_results(self, work: str, folder: Path, **arguments: Any) -> Outcome:
        return await self._run(work, folder, arguments, "This", _ROOM_FOR_RESULTS)

    async def _run(self, work: str, folder: Path, arguments: dict[str, Any], what: str, room: int) -> Outcome:
        """An outcome that is done, or RefusalError."""
        if self._taken_on >= _AT_ONCE + _MOST_WAITING:
            raise RefusalError(HTTPStatus.TOO_MANY_REQUESTS, "The service is busy. Try again in a minute.")
        self._taken_on += 1
        try:
            async with self._turns:
                seconds = room * self._options.read_seconds
                child = await Child.start(work, folder, arguments | {"most_seconds": seconds})
                outcome = await _within_limits(child, what, seconds, room * self._options.read_memory)
        finally:
            self._taken_on -= 1
        match outcome.ending:
            case "done":
                return outcome
            case "bad_input" | "infeasible":
                raise refusals.bad_input(*outcome.faults)
            case "disk_full":
                raise refusals.disk_full()
        raise RefusalError(HTTPStatus.INTERNAL_SERVER_ERROR, *outcome.faults)


async def _within_limits(child: Child, what: str, seconds: float, megabytes: float) -> Outcome:
    """Memory is watched, as a limit on addresses would stop Java, which reserves far more than it uses."""
    deadline = time.monotonic() + seconds
    working = asyncio.create_task(child.outcome())
    remedy = "Split the schedule, or ask the service's operator to raise"
    try:
        while not working.done():
            if time.monotonic() > deadline:
                raise refusals.bad_input(f"{what} takes over {seconds:g} s. {remedy} --read-seconds.")
            if child.memory() > megabytes * MEGABYTE:
                raise refusals.bad_input(f"{what} takes over {megabytes:,g} MB of memory. {remedy} --read-memory.")
            await asyncio.wait([working], timeout=_WATCH_SECONDS)
        return working.result()
    finally:
        child.kill()
        await asyncio.wait([working])
