"""Checkpoints: all that a run needs to carry on."""

import hashlib
from collections.abc import Callable
from dataclasses import asdict, dataclass, fields
from typing import Any

import msgpack

from decoder.errors import InputError
from islands.events import warn
from islands.settings import LIMITS, Settings
from islands.storage.stores import Store

FORMAT = 2
LATEST, PREVIOUS = "checkpoint.msgpack", "checkpoint.previous.msgpack"

# Addresses, ports and paths belong to one machine, and a checkpoint must not make another listen or connect.
_KEPT_SETTINGS = (
    *LIMITS,
    *("seed", "islands", "method", "steps", "horizon", "backend", "epoch_timeout", "checkpoint_interval", "report"),
)
# In a checkpoint, "ray" has always meant actors only if the search lasts.
_STORED_BACKENDS = {"auto": "ray", "ray": "actors", "local": "local"}
_BACKENDS = {stored: backend for backend, stored in _STORED_BACKENDS.items()}


@dataclass(frozen=True)
class Checkpoint:
    """`problem` is the text of problem.json, `search` the archipelago's snapshot, `tally` the run's counts."""

    build: str
    problem: bytes
    settings: dict[str, Any]
    search: bytes
    tally: dict[str, Any]


def kept_settings(settings: Settings) -> dict[str, Any]:
    return {name: value for name, value in asdict(settings).items() if name in _KEPT_SETTINGS}


class Checkpoints:
    """A folder's latest checkpoint and the one before. `write` first makes sure of the folder's lock."""

    def __init__(self, store: Store, write: Callable[[str, bytes], None]) -> None:
        self._store, self._write = store, write
        self._last_good: bytes | None = None

    def exist(self) -> bool:
        return not {LATEST, PREVIOUS}.isdisjoint(self._store.names())

    def require_any(self) -> None:
        if not self.exist():
            location = self._store.location
            raise InputError(f"{location} holds no checkpoint. Name a folder that `islands solve` wrote.")

    def save(self, checkpoint: Checkpoint) -> None:
        stored = {field.name: getattr(checkpoint, field.name) for field in fields(checkpoint)}
        stored["settings"] = checkpoint.settings | {"backend": _STORED_BACKENDS[checkpoint.settings["backend"]]}
        body = msgpack.packb(stored)
        content = msgpack.packb({"format": FORMAT, "sha256": hashlib.sha256(body).digest(), "body": body})
        # Written from memory, not renamed: a damaged file never becomes the fallback, and the latest is never absent.
        if self._last_good is not None:
            self._write(PREVIOUS, self._last_good)
        self._write(LATEST, content)
        self._last_good = content

    def load(self) -> Checkpoint:
        location = self._store.location
        self.require_any()
        for name in (LATEST, PREVIOUS):
            content = self._store.read(name)
            if content is not None and (checkpoint := _unpack(content, f"{location}/{name}")):
                if name == PREVIOUS:
                    warn("checkpoint_damaged", f"{location}/{LATEST} is damaged or missing. Using the one before it.")
                self._last_good = content
                return checkpoint
        raise InputError(
            f"{location}: every checkpoint is damaged. Restore one from a backup, "
            "or start again with `islands solve --overwrite`."
        )


def _unpack(content: bytes, source: str) -> Checkpoint | None:
    """The checkpoint, or None if it is damaged."""
    try:
        envelope = msgpack.unpackb(content)
        version = envelope["format"]
    except (ValueError, TypeError, KeyError):
        return None
    if isinstance(version, int) and version > FORMAT:
        raise InputError(
            f"{source} was written by a newer version (checkpoint format {version}; this one reads {FORMAT}). "
            "Upgrade frc-islands to resume it."
        )
    body = envelope.get("body")
    if (
        version not in range(1, FORMAT + 1)
        or not isinstance(body, bytes)
        or hashlib.sha256(body).digest() != envelope.get("sha256")
    ):
        return None
    stored = msgpack.unpackb(body, strict_map_key=False)
    if version == 1:
        from islands.storage.migrations import (
            search_of_format_1,  # It imports the search, which `status` can do without.
        )

        stored["search"] = search_of_format_1(stored["search"], stored["problem"], source)
    stored["settings"]["backend"] = _BACKENDS[stored["settings"]["backend"]]
    return Checkpoint(**stored)
