"""The coordinator's hold on Ray's driver and all that it starts. It never imports Ray."""

import shutil
import socket
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from decoder.memory import total_memory
from decoder.messages import Message
from islands.backends.base import Report, Restart, usable_cores
from islands.backends.ray.channel import Channel
from islands.backends.ray.environment import embedded_environment, joining_environment
from islands.backends.ray.processes import end_session
from islands.backends.trail import Trail, compress, decompress
from islands.errors import RunError
from islands.events import emit
from islands.search.messages import Envelope, decode, encode
from islands.settings import Settings

# Ray gives its raylet a fixed 30 s, which a loaded machine can miss.
START_ATTEMPTS = 3

_DRIVER = "from islands.backends.ray.driver import main; main()"
_IMPORT_SECONDS = 30
_START_SECONDS = 180
_LEAST_ACTOR_BYTES = 150_000_000
# Ray adds some 65 characters to make its socket paths, which hold 103 bytes on some systems.
_LONGEST_TEMP_PATH = 20
_LOG_LINES_SHOWN = 2


class Session:
    """Begins at once to start Ray, or to join it. Any thread may send; one may read."""

    def __init__(self, settings: Settings) -> None:
        short = len(tempfile.gettempdir()) <= _LONGEST_TEMP_PATH
        self._scratch = Path(tempfile.mkdtemp(prefix="islands-", dir=None if short else "/tmp"))
        try:
            self._driver, self._channel = self._spawn_driver(embedded=not settings.address)
        except BaseException:
            shutil.rmtree(self._scratch)
            raise
        self._trails: dict[int, Trail] = {}
        self._orders: dict[int, bytes] = {}
        self.send = self._channel.send
        self.send("connect", settings.address, usable_cores(), settings.epoch_timeout)

    def await_nodes(self, seconds: float, complaint: str) -> tuple[int, int]:
        """How many nodes and cores there are. The driver has deadlines of its own once it has connected."""

        def reached(timeout: float | None) -> list[Any]:
            if (message := self.read(timeout)) is None:
                raise RunError(complaint)
            return message[1:]

        reached(_IMPORT_SECONDS + seconds)  # imported
        reached(seconds)  # connected
        nodes, cores = reached(None)
        return nodes, cores

    def await_start(self) -> int:
        """Waits for an embedded Ray, and says how many cores it has."""
        _, cores = self.await_nodes(_START_SECONDS, f"Ray did not start within {_START_SECONDS} s.")
        return cores

    def read(self, timeout: float | None) -> list[Any] | None:
        """The driver's next message; its log lines are passed on, and its failures raised."""
        while self._channel.has_message(timeout):
            match message := self._channel.receive():
                case ["log", level, event, text]:
                    emit(level, event, text)
                case ["failed", cause]:
                    raise RunError(cause)
                case None:
                    raise RunError(
                        f"The connection to Ray was lost: its head or its driver has gone.{self._last_words()}"
                    )
                case _:
                    return message
        return None

    def submit(self, island: int, payload: bytes, seconds: float | None) -> None:
        """The island's memory goes along only where its actor does not have it."""
        envelope = decode(payload, Envelope)
        order, trail = compress(envelope.content), Trail.of(envelope.memory)
        is_known = self._trails.get(island) == trail
        self._trails[island], self._orders[island] = trail, order
        self.send("order", island, order, None if is_known else trail.stored(), seconds)

    def news_in(self, message: list[Any] | None) -> Report | Restart | None:
        match message:
            case ["report", island, report, snapshot, seconds]:
                trail = self._trails[island] = self._trails[island].after(self._orders.pop(island), snapshot)
                return Report(island, encode(Envelope(decompress(report), trail.stored())), seconds)
            case ["restart", island, cause]:
                return Restart(island, cause)
        return None

    def kill(self) -> None:
        """A thread that is reading then gets RunError."""
        end_session(self._driver.pid)

    def close(self) -> None:
        self.kill()
        self._driver.wait()
        self._channel.close()
        shutil.rmtree(self._scratch, ignore_errors=True)

    def _spawn_driver(self, embedded: bool) -> tuple[subprocess.Popen[bytes], Channel]:
        ours, theirs = socket.socketpair()
        with theirs, (self._scratch / "driver.log").open("wb") as log:
            driver = subprocess.Popen(
                [sys.executable, "-P", "-c", _DRIVER, str(theirs.fileno()), str(self._scratch)],
                env=embedded_environment(self._scratch) if embedded else joining_environment(),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=[theirs.fileno()],
                start_new_session=True,  # Ctrl-C is for the coordinator alone.
            )
        return driver, Channel(ours)

    def _last_words(self) -> str:
        log = self._scratch / "driver.log"
        lines = log.read_text(errors="replace").strip().splitlines()[-_LOG_LINES_SHOWN:] if log.exists() else []
        return " Ray's last words:\n" + "\n".join(lines) if lines else ""


def require_memory_for(islands: int) -> None:
    """Refuses more actors than this machine can hold."""
    most = total_memory() // _LEAST_ACTOR_BYTES
    if islands > most:
        says = "This machine's memory holds at most {most} islands on Ray, not {islands}."
        remedy = "Use fewer {--islands}, a cluster, or {--backend local}."
        raise RunError(Message("too-many-islands", says, remedy=remedy, most=most, islands=islands))
