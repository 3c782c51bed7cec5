"""Folders whose files are replaced whole or not at all."""

import os
import re
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from decoder.errors import InputError
from islands.storage.object_stores import ObjectStore, open_object_store
from islands.system import WINDOWS

PARTIAL_FILE = ".islands.partial"
_PAUSES_SECONDS = (0.01, 0.05, 0.2)


class FileHeldError(OSError):
    """Windows neither replaces nor deletes a file that a program has open."""

    def __init__(self, path: Path) -> None:
        super().__init__(f"{path} is open in another program, such as Excel, or is read-only. Close it.")


class DiskStore:
    def __init__(self, location: str) -> None:
        self.url = self.location = location
        self.root = Path(_path_of(location)).expanduser().absolute()

    def read(self, name: str) -> bytes | None:
        try:
            return (self.root / name).read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            return None

    def write(self, name: str, content: bytes) -> None:
        target, partial = self.root / name, self.root / PARTIAL_FILE
        try:
            target.parent.mkdir(exist_ok=True)
            with partial.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            _once_closed(target, lambda: partial.replace(target))
        except OSError as error:
            with suppress(OSError):
                partial.unlink()
            if isinstance(error, FileHeldError):
                raise
            raise OSError(f"Cannot write {target}: {error.strerror}.") from error

    def delete(self, name: str) -> None:
        target = self.root / name
        _once_closed(target, lambda: target.unlink(missing_ok=True))

    def require_closed(self, name: str) -> None:
        """Renaming a file to its own name changes nothing, and fails where deleting it would."""
        target = self.root / name
        _once_closed(target, lambda: target.replace(target))

    def names(self, folder: str = "") -> list[str]:
        inside = self.root / folder
        return [path.relative_to(self.root).as_posix() for path in inside.iterdir()] if inside.is_dir() else []


def _once_closed(target: Path, change: Callable[[], object]) -> None:
    """Outwait a brief reader, such as `islands status` or a virus scanner."""
    for pause in _PAUSES_SECONDS:
        with suppress(PermissionError):
            change()
            return
        time.sleep(pause)
    try:
        change()
    except PermissionError as error:
        raise FileHeldError(target) from error


Store = DiskStore | ObjectStore


def open_store(location: str) -> Store:
    if not location:
        raise InputError("The result folder's name is empty. Name a folder, such as runs/bridge.")
    return open_object_store(location) if _is_remote(location) else DiskStore(location)


@contextmanager
def local_copy(location: str) -> Iterator[str]:
    """A path to read a file or folder from: its own, or that of a download which lasts as long as the context."""
    if not _is_remote(location):
        yield _path_of(location)
        return
    store = open_object_store(location)
    with tempfile.TemporaryDirectory() as folder:
        copy = str(Path(folder, Path(store.root).name))
        if not store.download(Path(copy)):
            raise InputError(f"{store.location}: no such object. Check the URL.")
        try:
            yield copy
        except InputError as error:
            raise InputError(*(fault.replace(copy, store.location) for fault in error.faults)) from None


@contextmanager
def local_copies(*locations: str) -> Iterator[list[str]]:
    with ExitStack() as copies:
        yield [copies.enter_context(local_copy(location)) for location in locations]


def _is_remote(location: str) -> bool:
    """One letter before the colon is a Windows drive."""
    return "://" in location[2:] and not location.startswith("file://")


def _path_of(location: str) -> str:
    return re.sub(r"^file://(/(?=[A-Za-z]:))?" if WINDOWS else "^file://", "", location)
