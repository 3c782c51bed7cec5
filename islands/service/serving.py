"""The service from its start to its end."""

import asyncio
import logging
import os
import signal
import socket
import tempfile
from collections.abc import Callable
from contextlib import closing, suppress
from types import FrameType

import uvicorn

from decoder.errors import InputError
from islands.errors import Interrupted
from islands.events import LOGGER, note, warn
from islands.service.data import DataFolder
from islands.service.database import DamagedError, Database, set_aside
from islands.service.office import Office
from islands.service.options import Options
from islands.service.tokens import TOKEN_VARIABLE, Tokens
from islands.service.web.app import application
from islands.service.web.connections import Silences, connection_kind, most_connections
from islands.settings import Settings

_FIRST_NAME = "first"
_LEAST_TOKEN = 16  # letters
_SECONDS_FOR_LAST_REQUESTS = 5
_LONGEST_BACKLOG = 2048


class _Server(uvicorn.Server):
    """It tells the office at once that it is closing, and does not raise the signal again when it has."""

    def __init__(self, config: uvicorn.Config, office: Office) -> None:
        super().__init__(config)
        self._office = office
        self.stopped_by: int = signal.SIGTERM

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self.stopped_by = sig
        self.should_exit = self._office.is_closing = True


def serve(location: str | None, options: Options, announce: Callable[[str], None]) -> None:
    """Until a signal, and then raises Interrupted. `announce` gets the link to open, which no log may hold."""
    Settings(address=options.address)  # A wrong address is refused now, and not by every job.
    data = DataFolder(location)
    supplied = os.environ.get(TOKEN_VARIABLE, "").strip()
    if 0 < len(supplied) < _LEAST_TOKEN:
        warn("short_token", f"{TOKEN_VARIABLE} is short enough to guess. Use {_LEAST_TOKEN} random letters or more.")
    with data.held(), closing(_opened(data)) as database, _listener(options) as listener:
        tempfile.tempdir = str(data.scratch_root)  # Uploads wait there, and so count against the right disk.
        tokens = Tokens(database, supplied)
        office = Office(data, database, tokens, options)
        if data.job_ids() and not office.jobs.last_number():
            office.keeper.said("The queue's file was damaged or gone, and its tokens with it. It has been made anew.")
        office.keeper.take_stock()
        silences = Silences(most_connections())
        config = uvicorn.Config(
            application(office, tokens, silences),
            http=connection_kind(silences),
            backlog=min(_LONGEST_BACKLOG, silences.most // 4),  # So many are accepted before any can be closed.
            lifespan="off",
            log_config=None,
            log_level=logging.WARNING,
            access_log=False,
            server_header=False,
            timeout_graceful_shutdown=_SECONDS_FOR_LAST_REQUESTS,
        )
        logging.getLogger("uvicorn").parent = LOGGER
        server = _Server(config, office)
        port = listener.getsockname()[1]
        note("serving", f"Serving on {options.host}, port {port}. The jobs are kept in {data.root}.", port=port)
        link = _link(options.host, port)
        if supplied or tokens.stored():
            announce(f"Open {link} and sign in with your token. `islands token add NAME` makes a new one.")
        else:
            announce(
                f"Open this link, which signs you in. It is shown once:\n{link}sign-in#token={tokens.add(_FIRST_NAME)}"
            )
        asyncio.run(_run(server, office, listener))
    raise Interrupted(server.stopped_by, "Jobs that had not ended go on at the next start.")


def _opened(data: DataFolder) -> Database:
    try:
        return Database(data.database)
    except DamagedError as error:
        warn("data_mended", f"{error} It is kept beside the new one.")
        set_aside(data.database)
        return Database(data.database)


async def _run(server: _Server, office: Office, listener: socket.socket) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):  # uvicorn gives them back before the searches have saved.
        signal.signal(number, server.handle_exit)
    dispatching = asyncio.create_task(office.dispatcher.run())
    dispatching.add_done_callback(lambda _: server.handle_exit(server.stopped_by, None))
    keeping = asyncio.create_task(office.keeper.run())
    keeping.add_done_callback(lambda _: server.handle_exit(server.stopped_by, None))
    watching = asyncio.create_task(office.dispatcher.cluster.run())
    try:
        await server.serve([listener])
    finally:
        for task in (dispatching, keeping, watching):
            task.cancel()
        for task in (dispatching, keeping, watching):
            with suppress(asyncio.CancelledError):
                await task


def _listener(options: Options) -> socket.socket:
    family = socket.AF_INET6 if ":" in options.host else socket.AF_INET
    try:
        listener = socket.create_server((options.host, options.port), family=family)
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno and error.errno > 0 else error
        place = f"{options.host}, port {options.port}"
        raise InputError(f"Cannot listen on {place}: {reason}. Give another --port or --host.") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # Or each answer waits 40 ms for its second half.
    return listener


def _link(host: str, port: int) -> str:
    name = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{name}]:{port}/" if ":" in name else f"http://{name}:{port}/"
