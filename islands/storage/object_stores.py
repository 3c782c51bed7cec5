"""Folders behind fsspec URLs."""

import secrets
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from decoder.errors import InputError
from islands.urls import without_secrets


class ObjectStore:
    """An object store needs no folders, and replaces an object in one step by itself.

    `url` opens it again, and `location` names it to people.
    """

    def __init__(self, url: str, files: Any, root: str) -> None:
        self.url = url
        self.location = without_secrets(url)
        self.files = files
        self.root = root.rstrip("/")

    def read(self, name: str) -> bytes | None:
        with self.failing_to("read", name), suppress(FileNotFoundError):
            return self.files.cat_file(f"{self.root}/{name}")
        return None

    def write(self, name: str, content: bytes) -> None:
        with self.failing_to("write", name):
            self._replace(f"{self.root}/{name}", content)

    def create(self, name: str, content: bytes) -> bool:
        """Write a file unless it exists, and say whether it was written."""
        try:
            with self.failing_to("write", name):
                self._create(f"{self.root}/{name}", content)
        except OSError:
            # Stores word this refusal differently: MinIO's comes as EINVAL, and SFTP's as a bare "Failure".
            if self.read(name) is None:
                raise
            return False
        return True

    def creates_exclusively(self) -> bool:
        """Found by trying. Some stores, and s3fs before 2024.12, ignore the condition; others refuse it."""
        name = f".islands.probe-{secrets.token_hex(8)}"
        try:
            return self.create(name, b"1") and not self.create(name, b"2")
        except OSError:
            return False
        finally:
            with suppress(OSError):
                self.delete(name)

    def delete(self, name: str) -> None:
        with self.failing_to("delete", name), suppress(FileNotFoundError):
            self.files.rm_file(f"{self.root}/{name}")

    def names(self, folder: str = "") -> list[str]:
        with self.failing_to("list", folder), suppress(FileNotFoundError):
            paths = self.files.ls(f"{self.root}/{folder}".rstrip("/"), detail=False)
            return [path.removeprefix(self.root).strip("/") for path in paths]
        return []

    def download(self, target: Path) -> bool:
        """Copies the file or folder at the root, and says whether there is one. No name is taken for a pattern."""
        with self.failing_to("read", ""):
            if not self.files.exists(self.root):
                return False
            if not self.files.isdir(self.root):
                self.files.get_file(self.root, str(target))
                return True
            target.mkdir()
            for entry in self.files.ls(self.root, detail=True):
                if entry["type"] == "file":
                    self.files.get_file(entry["name"], str(target / Path(entry["name"]).name))
        return True

    @contextmanager
    def failing_to(self, verb: str, name: str) -> Iterator[None]:
        """Each store's library has errors of its own; callers see OSError."""
        try:
            yield
        except Exception as error:
            place = f"{self.location.rstrip('/')}/{name}".rstrip("/")
            raise OSError(f"Cannot {verb} {place}: {_cause(error)}.") from error

    def _replace(self, path: str, content: bytes) -> None:
        self.files.pipe_file(path, content)

    def _create(self, path: str, content: bytes) -> None:
        self.files.pipe_file(path, content, mode="create")


class SftpStore(ObjectStore):
    """A distant disk: folders must be made, and a file is replaced by renaming another onto it."""

    def __init__(self, url: str, files: Any, root: str) -> None:
        super().__init__(url, files, root)
        self._connection = threading.Lock()  # It serves one thread at a time, and the lease has a thread of its own.

    @contextmanager
    def failing_to(self, verb: str, name: str) -> Iterator[None]:
        with self._connection, super().failing_to(verb, name):
            yield

    def _replace(self, path: str, content: bytes) -> None:
        partial = f"{path}.partial"
        self._put(partial, "wb", content)
        self.files.mv(partial, path)

    def _create(self, path: str, content: bytes) -> None:
        self._put(path, "wxb", content)

    def _put(self, path: str, mode: str, content: bytes) -> None:
        if not self.files.exists(folder := path.rpartition("/")[0]):
            self.files.makedirs(folder)
        with self.files.open(path, mode) as file:
            file.write(content)


def open_object_store(url: str) -> ObjectStore:
    import fsspec

    location = without_secrets(url)
    try:
        files, root = fsspec.url_to_fs(url, skip_instance_cache=True)
    except (ImportError, ValueError) as error:
        is_missing = isinstance(error, ImportError)
        extra = next((name for name in ("s3", "sftp") if is_missing and location.startswith(name)), None)
        remedy = f"Install this package with its '{extra}' extra." if extra else "Check the URL."
        raise InputError(f"{location}: {_cause(error)}. {remedy}") from None
    except Exception as error:  # Some connect at once.
        raise OSError(f"Cannot open {location}: {_cause(error)}. Check the URL and the login.") from error
    files.dircache.use_listings_cache = False  # As an argument, SFTP would pass it on to its SSH client.
    return (SftpStore if "sftp" in files.protocol else ObjectStore)(url, files, root)


def _cause(error: Exception) -> str:
    return without_secrets(str(error)).rstrip(".")
