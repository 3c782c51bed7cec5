"""Checkpoints: all that a run needs to carry on."""

import hashlib
from dataclasses import asdict, dataclass, fields
from typing import TYPE_CHECKING, Any

import msgpack

from decoder.errors import InputError
from islands.events import warn
from islands.settings import LIMITS, Settings

if TYPE_CHECKING:
    from islands.storage.folder import ResultFolder

FORMAT = 1
LATEST, PREVIOUS = "checkpoint.msgpack", "checkpoint.previous.msgpack"

# Addresses, ports and paths belong to one machine, and a checkpoint must not make another listen or connect.
_KEPT_SETTINGS = (
    *LIMITS,
    *("seed", "islands", "method", "steps", "backend", "epoch_timeout", "checkpoint_interval", "report"),
)


@dataclass(frozen=True)
class Checkpoint:
    """`problem` is the text of problem.json, `search` the archipelago's snapshot, `tally` the run's own counts."""

    build: str
    problem: bytes
    settings: dict[str, Any]
    search: dict[str, Any]
    tally: dict[str, Any]


def kept_settings(settings: Settings) -> dict[str, Any]:
    return {name: value for name, value in asdict(settings).items() if name in _KEPT_SETTINGS}


class Checkpoints:
    """A folder's latest checkpoint and the one before."""

    def __init__(self, folder: "ResultFolder") -> None:
        self._folder = folder
        self._last_good: bytes | None = None

    def exist(self) -> bool:
        return not {LATEST, PREVIOUS}.isdisjoint(self._folder.store.names())

    def require_any(self) -> None:
        if not self.exist():
            location = self._folder.store.location
            raise InputError(f"{location} holds no checkpoint. Name a folder that `islands solve` wrote.")

    def save(self, checkpoint: Checkpoint) -> None:
        body = msgpack.packb({field.name: getattr(checkpoint, field.name) for field in fields(checkpoint)})
        content = msgpack.packb({"format": FORMAT, "sha256": hashlib.sha256(body).digest(), "body": body})
        # Written from memory, not renamed: a damaged file never becomes the fallback, and the latest is never absent.
        if self._last_good is not None:
            self._folder.write(PREVIOUS, self._last_good)
        self._folder.write(LATEST, content)
        self._last_good = content

    def load(self) -> Checkpoint:
        location = self._folder.store.location
        self.require_any()
        for name in (LATEST, PREVIOUS):
            content = self._folder.store.read(name)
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
    if version != FORMAT or not isinstance(body, bytes) or hashlib.sha256(body).digest() != envelope.get("sha256"):
        return None
    return Checkpoint(**msgpack.unpackb(body, strict_map_key=False))
