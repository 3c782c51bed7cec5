"""A Ray of the run's own, if it lasts. The islands begin on threads, and each moves to its actor once that is warm."""

import threading

from islands.backends.base import Inbox, Report, Restart, usable_cores
from islands.backends.local import LocalBackend
from islands.backends.ray.session import START_ATTEMPTS, Session, require_memory_for
from islands.backends.ray.timing import seconds_on_threads, starts_at_once
from islands.errors import RunError
from islands.events import note, warn
from islands.settings import Settings


class EmbeddedBackend:
    """An epoch gives the same result wherever it runs, so the moment of a move changes nothing."""

    place = "on threads, and on Ray if the search lasts"

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._inbox = Inbox()
        self._threads = LocalBackend(self._inbox)
        self._cores = usable_cores()
        self._islands = 0
        self._moved: set[int] = set()
        self._closed = threading.Event()
        self._replacing = threading.Lock()
        self._stop_waiting = threading.Event()
        self._session: Session | None = None
        self._listener: threading.Thread | None = None

    def cores(self) -> int:
        return self._cores

    def start(self, briefing: bytes, islands: int) -> None:
        require_memory_for(islands)
        self._threads.start(briefing, islands)
        self._islands = islands
        self._listener = threading.Thread(target=self._listen, args=(briefing,), name="ray-listener", daemon=True)
        self._listener.start()

    def submit(self, island: int, order: bytes, seconds: float | None) -> None:
        if starts_at_once(seconds, self._islands, self._cores):
            self._stop_waiting.set()
        if not (self._session and island in self._moved):
            self._threads.submit(island, order, seconds)
            return
        self._session.submit(island, order, seconds)
        if len(self._moved) == self._islands:
            self._threads.retire()

    def receive(self, timeout: float) -> Report | Restart | None:
        return self._inbox.take(timeout)

    def close(self) -> None:
        with self._replacing:
            self._closed.set()
        self._stop_waiting.set()
        if self._session:
            self._session.kill()
            if self._listener:
                self._listener.join(timeout=5)
            self._session.close()
        self._threads.close()

    def _listen(self, briefing: bytes) -> None:
        """Waits until Ray is worth its start, starts it, and passes on its news."""
        self._stop_waiting.wait(seconds_on_threads(self._islands, self._cores))
        try:
            session = self._start_ray(briefing)
            while session:
                self._relay(session)
        except Exception as error:  # Whatever ends this thread, the coordinator must not wait for it.
            if self._moved:
                self._inbox.put(RunError(str(error)))
            elif not self._closed.is_set():
                if self._session:
                    self._session.kill()
                warn("no_ray", f"{error}\nThe islands stay on threads. The front is the same.")

    def _start_ray(self, briefing: bytes) -> Session | None:
        """None where the run ends first."""
        for attempt in range(1, START_ATTEMPTS + 1):
            with self._replacing:
                if self._closed.is_set():
                    break
                session = self._session = Session(self._settings)
            try:
                session.send("start", briefing, self._islands)
                session.await_start()
                return session
            except RunError as error:
                with self._replacing:
                    if self._closed.is_set():
                        break
                    self._session = None
                    session.close()
                if attempt == START_ATTEMPTS:
                    raise
                note("ray_retried", f"{error}\nTrying again.")
        return None

    def _relay(self, session: Session) -> None:
        match session.read(timeout=None):
            case ["warm", island]:
                self._moved.add(island)
                if len(self._moved) == self._islands:
                    note("on_ray", "Every island now runs as a Ray actor.")
            case message if news := session.news_in(message):
                self._inbox.put(news)
