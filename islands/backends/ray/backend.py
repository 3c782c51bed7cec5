"""The coordinator's end of the Ray back end. It never imports Ray."""

import itertools
import queue
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import Any

import psutil

from islands.backends.base import Report, Restart, usable_cores
from islands.backends.ray.channel import Channel
from islands.backends.ray.environment import embedded_environment, joining_environment
from islands.backends.ray.processes import end_session
from islands.errors import RunError
from islands.events import emit, note, warn
from islands.settings import Settings

_DRIVER = "from islands.backends.ray.driver import main; main()"
_EMBEDDED_START_SECONDS = 180
_DRIVER_START_SECONDS = 30
# Ray adds some 65 characters to make its socket paths, which hold 103 bytes on some systems.
_LONGEST_TEMP_PATH = 20
_LOG_LINES_SHOWN = 2
_LEAST_ACTOR_BYTES = 150_000_000


class RayBackend:
    """Starts Ray, or starts to join it, at once; only `cores` and `start` wait for that."""

    def __init__(self, settings: Settings) -> None:
        self._address = settings.address
        self._connect_timeout = settings.connect_timeout
        self._inbox: queue.SimpleQueue[list[Any]] = queue.SimpleQueue()
        self._cores: int | None = None
        if self._address:
            _await_listener(self._address, settings.connect_timeout)
        short = len(tempfile.gettempdir()) <= _LONGEST_TEMP_PATH
        self._scratch = Path(tempfile.mkdtemp(prefix="islands-", dir=None if short else "/tmp"))
        try:
            self._driver, self._channel = self._spawn_driver()
        except BaseException:
            shutil.rmtree(self._scratch)
            raise
        self._channel.send("connect", self._address, usable_cores(), settings.epoch_timeout)
        self._listener = threading.Thread(target=self._listen, name="ray-listener", daemon=True)
        self._listener.start()

    def cores(self) -> int:
        return self._connect() if self._address else usable_cores()

    def start(self, briefing: bytes, islands: int) -> None:
        if not self._address:
            _require_memory_for(islands)
        self._connect()
        self._channel.send("start", briefing, islands)
        warm = 0
        while warm < islands:  # The driver has a deadline on each step, and reports a failure.
            match self._next(timeout=None):
                case ["warm", _]:
                    warm += 1
                case ["restart", island, cause]:
                    warn("island_restarted", f"Island {island} did not start: {cause}", island=island, cause=cause)

    def submit(self, island: int, order: bytes, seconds: float | None) -> None:
        self._channel.send("order", island, order, seconds)

    def receive(self, timeout: float) -> Report | Restart | None:
        match self._next(timeout):
            case ["report", *values]:
                return Report(*values)
            case ["restart", *values]:
                return Restart(*values)
        return None

    def close(self) -> None:
        end_session(self._driver.pid)
        self._driver.wait()
        self._listener.join(timeout=5)
        self._channel.close()
        shutil.rmtree(self._scratch, ignore_errors=True)

    def _spawn_driver(self) -> tuple[subprocess.Popen[bytes], Channel]:
        ours, theirs = socket.socketpair()
        with theirs, (self._scratch / "driver.log").open("wb") as log:
            driver = subprocess.Popen(
                [sys.executable, "-P", "-c", _DRIVER, str(theirs.fileno()), str(self._scratch)],
                env=joining_environment() if self._address else embedded_environment(self._scratch),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=[theirs.fileno()],
                start_new_session=True,  # Ctrl-C is for the coordinator alone.
            )
        return driver, Channel(ours)

    def _listen(self) -> None:
        while message := self._channel.receive():
            self._inbox.put(message)
        self._inbox.put(["gone"])

    def _connect(self) -> int:
        if self._cores is not None:
            return self._cores
        if self._address:
            seconds = self._connect_timeout
            slow = (
                f"The Ray cluster at {self._address} did not answer within {seconds:g} s. Check that this is the "
                "head node's port, that this machine is one of its nodes, and the token; or raise --connect-timeout."
            )
        else:
            seconds = _EMBEDDED_START_SECONDS
            slow = f"Ray did not start within {seconds} s. --backend local needs no Ray."
        self._expect("imported", _DRIVER_START_SECONDS + seconds, slow)
        self._expect("connected", seconds, slow)
        nodes, self._cores = self._expect("surveyed", None, slow)
        if self._address:
            note("connected", f"Joined Ray at {self._address}. Nodes: {nodes}; cores: {self._cores}.", nodes=nodes)
        return self._cores

    def _expect(self, kind: str, timeout: float | None, complaint: str) -> list[Any]:
        message = self._next(timeout)
        if message is None or message[0] != kind:
            raise RunError(complaint)
        return message[1:]

    def _next(self, timeout: float | None) -> list[Any] | None:
        """The driver's next message; its log lines are passed on, and its failures raised."""
        while True:
            try:
                message = self._inbox.get(timeout=timeout)
            except queue.Empty:
                return None
            match message:
                case ["log", level, event, text]:
                    emit(level, event, text)
                case ["failed", cause]:
                    raise RunError(cause)
                case ["gone"]:
                    raise RunError(
                        f"The connection to Ray was lost: its head or its driver has gone.{self._last_words()}"
                    )
                case _:
                    return message

    def _last_words(self) -> str:
        log = self._scratch / "driver.log"
        lines = log.read_text(errors="replace").strip().splitlines()[-_LOG_LINES_SHOWN:] if log.exists() else []
        return " Ray's last words:\n" + "\n".join(lines) if lines else ""


def _require_memory_for(islands: int) -> None:
    most = psutil.virtual_memory().total // _LEAST_ACTOR_BYTES
    if islands > most:
        raise RunError(
            f"This machine's memory holds at most {most} islands on Ray, not {islands}. "
            "Use fewer --islands, a cluster, or --backend local."
        )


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
