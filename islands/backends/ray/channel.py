"""The msgpack messages between the coordinator and the driver."""

import threading
from multiprocessing.connection import Connection
from typing import Any

import msgpack


class Channel:
    """A message is a kind and its values. Any thread may send; one may receive."""

    def __init__(self, descriptor: int) -> None:
        self._connection = Connection(descriptor)
        self._sending = threading.Lock()

    def send(self, kind: str, *values: object) -> None:
        """Send, unless the other end has gone: `receive` is the one place that reports it."""
        message = msgpack.packb([kind, *values])
        with self._sending:
            try:
                self._connection.send_bytes(message)
            except OSError:
                return

    def receive(self) -> list[Any] | None:
        """The next message, or None once the other end has gone."""
        try:
            return msgpack.unpackb(self._connection.recv_bytes())
        except (EOFError, OSError):
            return None

    def close(self) -> None:
        self._connection.close()
