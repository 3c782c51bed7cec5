"""Closing connections that hold a file open and ask for nothing."""

import asyncio
from contextlib import suppress

from uvicorn.protocols.http.h11_impl import H11Protocol

from islands.system import WINDOWS

_HEAD_SECONDS = 10  # for a request's line and headers
_MOST_FILES = 20_000
_USUAL_FILES = 1024


def most_connections() -> int:
    """Half of the files that this process may have open, once it has asked for as many as it can."""
    if WINDOWS:
        return _MOST_FILES // 2
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = _MOST_FILES if hard == resource.RLIM_INFINITY else min(hard, _MOST_FILES)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))
    return min(resource.getrlimit(resource.RLIMIT_NOFILE)[0] or _USUAL_FILES, _MOST_FILES) // 2


class Silences:
    """The connections that have no request under way, the longest silent first."""

    def __init__(self, most: int) -> None:
        self.most = most
        self.closed = 0
        self._timers: dict[Connection, asyncio.TimerHandle] = {}

    def begin(self, connection: "Connection") -> None:
        self.end(connection)
        self._timers[connection] = connection.loop.call_later(_HEAD_SECONDS, self._close, connection)
        if len(connection.connections) > self.most:
            self._close(next(iter(self._timers)))

    def end(self, connection: "Connection") -> None:
        if timer := self._timers.pop(connection, None):
            timer.cancel()

    def _close(self, connection: "Connection") -> None:
        self.end(connection)
        self.closed += 1
        connection.connections.discard(connection)
        connection.transport.close()


class Connection(H11Protocol):
    """uvicorn waits for a first request for ever, and for a later one as long as single bytes keep coming."""

    silences: Silences

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self.silences.begin(self)

    def handle_events(self) -> None:
        super().handle_events()
        if self.cycle and not self.cycle.response_complete:
            self.silences.end(self)

    def on_response_complete(self) -> None:
        self.silences.begin(self)
        super().on_response_complete()

    def connection_lost(self, exc: Exception | None) -> None:
        self.silences.end(self)
        super().connection_lost(exc)


def connection_kind(silences: Silences) -> type[Connection]:
    return type("Connection", (Connection,), {"silences": silences})
