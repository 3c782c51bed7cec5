"""The islands as actors from their first epoch: on the user's Ray cluster, or on a Ray of the run's own."""

import itertools
import socket
import time

from islands.backends.base import Report, Restart
from islands.backends.ray.session import START_ATTEMPTS, Session, require_memory_for
from islands.errors import RunError
from islands.events import note, warn
from islands.settings import Settings


class ClusterBackend:
    """It joins the cluster at `settings.address`, or else starts one on this machine. That is part of start-up."""

    place = "on Ray"

    def __init__(self, settings: Settings) -> None:
        self._is_embedded = not settings.address
        self._session, self._cores = _join(settings.address, settings) if settings.address else _start(settings)

    def cores(self) -> int:
        return self._cores

    def start(self, briefing: bytes, islands: int) -> None:
        if self._is_embedded:
            require_memory_for(islands)
        self._session.send("start", briefing, islands)
        warm = 0
        while warm < islands:  # The driver has a deadline on each step, and reports a failure.
            match self._session.read(timeout=None):
                case ["warm", _]:
                    warm += 1
                case ["restart", island, cause]:
                    warn("island_restarted", f"Island {island} did not start: {cause}", island=island, cause=cause)

    def submit(self, island: int, order: bytes, seconds: float | None) -> None:
        self._session.submit(island, order, seconds)

    def receive(self, timeout: float) -> Report | Restart | None:
        return self._session.news_in(self._session.read(timeout))

    def close(self) -> None:
        self._session.close()


def _join(address: str, settings: Settings) -> tuple[Session, int]:
    """A session on the user's cluster, and its cores."""
    seconds = settings.connect_timeout
    _await_listener(address, seconds)
    session = Session(settings)
    try:
        nodes, cores = session.await_nodes(
            seconds,
            f"The Ray cluster at {address} did not answer within {seconds:g} s. Check that this is the "
            "head node's port, that this machine is one of its nodes, and the token; or raise --connect-timeout.",
        )
    except BaseException:
        session.close()
        raise
    note("connected", f"Joined Ray at {address}. Nodes: {nodes}; cores: {cores}.", nodes=nodes)
    return session, cores


def _start(settings: Settings, attempts: int = START_ATTEMPTS) -> tuple[Session, int]:
    """A session on a new Ray of this machine, and its cores."""
    session = Session(settings)
    try:
        return session, session.await_start()
    except BaseException as error:
        session.close()
        if attempts == 1 or not isinstance(error, RunError):
            raise
        note("ray_retried", f"{error}\nTrying again.")
    return _start(settings, attempts - 1)


def _await_listener(address: str, seconds: float) -> None:
    """Wait for the head node's port to open, as it may be starting too. Ray itself would retry for many minutes."""
    if address == "auto":
        return
    host, _, port = address.rpartition(":")
    deadline = time.monotonic() + seconds
    for attempt in itertools.count():
        try:
            socket.create_connection((host.strip("[]"), int(port)), max(0.1, deadline - time.monotonic())).close()
            return
        except OSError as error:
            if time.monotonic() >= deadline:
                raise RunError(
                    f"Cannot reach a Ray cluster at {address} within {seconds:g} s: {error.strerror or error}. "
                    "Check the address and that the head node runs, or raise --connect-timeout."
                ) from None
        if attempt == 0:
            note("waiting", f"Nothing answers at {address} yet. Waiting up to {seconds:g} s.")
        time.sleep(0.25)
