"""Folders whose files are replaced whole or not at all."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from decoder.errors import InputError

PARTIAL_FILE = ".islands.partial"


class DiskStore:
    def __init__(self, location: str) -> None:
        self.location = location
        self.root = Path(location.removeprefix("file://")).expanduser().absolute()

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
            partial.replace(target)
        except OSError as error:
            with suppress(OSError):
                partial.unlink()
            raise OSError(f"Cannot write {target}: {error.strerror}.") from error

    def delete(self, name: str) -> None:
        (self.root / name).unlink(missing_ok=True)

    def names(self, folder: str = "") -> list[str]:
        inside = self.root / folder
        return [str(path.relative_to(self.root)) for path in inside.iterdir()] if inside.is_dir() else []


class ObjectStore:
    """A folder behind an fsspec URL. An object store replaces an object in one step by itself."""

    def __init__(self, location: str) -> None:
        import fsspec

        self.location = location
        try:
            self.files, root = fsspec.url_to_fs(location, skip_instance_cache=True, use_listings_cache=False)
        except (ImportError, ValueError) as error:
            remedy = "Install this package with its 's3' extra." if location.startswith("s3") else "Check the URL."
            raise InputError(f"{location}: {str(error).rstrip('.')}. {remedy}") from None
        self.root: str = root.rstrip("/")

    def read(self, name: str) -> bytes | None:
        with self.failing_to("read", name), suppress(FileNotFoundError):
            return self.files.cat_file(f"{self.root}/{name}")
        return None

    def write(self, name: str, content: bytes) -> None:
        with self.failing_to("write", name):
            self.files.pipe_file(f"{self.root}/{name}", content)

    def create(self, name: str, content: bytes) -> bool:
        """Write a file unless it exists, and say whether it was written."""
        with self.failing_to("write", name), suppress(FileExistsError):
            self.files.pipe_file(f"{self.root}/{name}", content, mode="create")
            return True
        return False

    def delete(self, name: str) -> None:
        with self.failing_to("delete", name), suppress(FileNotFoundError):
            self.files.rm_file(f"{self.root}/{name}")

    def names(self, folder: str = "") -> list[str]:
        with self.failing_to("list", folder), suppress(FileNotFoundError):
            paths = self.files.ls(f"{self.root}/{folder}".rstrip("/"), detail=False)
            return [path.removeprefix(self.root).strip("/") for path in paths]
        return []

    @contextmanager
    def failing_to(self, verb: str, name: str) -> Iterator[None]:
        """Each store's library has errors of its own; callers see OSError."""
        try:
            yield
        except Exception as error:
            place = f"{self.location.rstrip('/')}/{name}".rstrip("/")
            raise OSError(f"Cannot {verb} {place}: {str(error).rstrip('.')}.") from error


Store = DiskStore | ObjectStore


def open_store(location: str) -> Store:
    if not location:
        raise InputError("The result folder's name is empty. Name a folder, such as runs/bridge.")
    return ObjectStore(location) if "://" in location and not location.startswith("file://") else DiskStore(location)


@contextmanager
def local_copy(location: str) -> Iterator[str]:
    """A path to read a file or folder from: its own, or that of a download which lasts as long as the context."""
    if "://" not in location or location.startswith("file://"):
        yield location.removeprefix("file://")
        return
    store = ObjectStore(location)
    with tempfile.TemporaryDirectory() as folder:
        copy = str(Path(folder, Path(store.root).name))
        with store.failing_to("read", ""):
            if exists := store.files.exists(store.root):
                store.files.get(store.root, copy, recursive=store.files.isdir(store.root))
        if not exists:
            raise InputError(f"{location}: no such object. Check the URL.")
        try:
            yield copy
        except InputError as error:
            raise InputError(*(fault.replace(copy, location) for fault in error.faults)) from None
