"""The service's data folder."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock
import platformdirs

from decoder.errors import InputError


class DataFolder:
    def __init__(self, location: str | None) -> None:
        self.root = Path(location or platformdirs.user_data_dir("frc-islands", appauthor=False)).expanduser().resolve()
        self.database = self.root / "queue.sqlite"
        self.scratch_root = self.root / "scratch"
        try:
            self.root.mkdir(mode=0o700, parents=True, exist_ok=True)
            for name in ("jobs", "uploads", "drafts", "scratch"):
                (self.root / name).mkdir(mode=0o700, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"--data {self.root}: cannot write there ({error.strerror}). Name another folder."
            ) from None

    def results(self, job_id: str) -> Path:
        return self.root / "jobs" / job_id

    def uploads(self, job_id: str) -> Path:
        return self.root / "uploads" / job_id

    def draft(self, draft_id: str) -> Path:
        return self.root / "drafts" / draft_id

    def job_ids(self) -> set[str]:
        """Of all that have a folder."""
        return {path.name for name in ("jobs", "uploads") for path in (self.root / name).glob("*") if path.is_dir()}

    def discard_drafts(self, before: float) -> None:
        for folder in self.root.glob("drafts/*"):
            with suppress(OSError):
                if folder.stat().st_mtime < before:
                    shutil.rmtree(folder)

    @contextmanager
    def held(self) -> Iterator[None]:
        """For one server at a time. The lock goes with its process, however that ends."""
        lock = filelock.FileLock(self.root / "server.lock")
        try:
            lock.acquire(blocking=False)
        except filelock.Timeout:
            raise InputError(
                f"--data {self.root}: another `islands serve` is using this folder. Stop that one, or name another."
            ) from None
        try:
            for leftover in self.scratch_root.iterdir():
                shutil.rmtree(leftover, ignore_errors=True)
            yield
        finally:
            lock.release()

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """An empty folder on the same disk, which may be moved away."""
        folder = Path(tempfile.mkdtemp(dir=self.scratch_root))
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def keep_uploads(self, job_id: str, folder: Path) -> None:
        """On the disk for good when this returns."""
        for inner, _, names in os.walk(folder):
            for path in (*(Path(inner, name) for name in names), Path(inner)):
                _flush(path)
        folder.rename(self.uploads(job_id))
        _flush(self.root / "uploads")

    def discard(self, job_id: str) -> None:
        for folder in (self.results(job_id), self.uploads(job_id)):
            shutil.rmtree(folder, ignore_errors=True)


def _flush(path: Path) -> None:
    with suppress(PermissionError):  # Windows opens no folder.
        descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
