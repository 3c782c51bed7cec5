"""A copy of the service's data, made while it runs."""

import shutil
from contextlib import closing, suppress
from pathlib import Path

from decoder.errors import InputError
from islands.service.data import DataFolder
from islands.service.database import Database

_TRIES = 5


def back_up(data: DataFolder, target: Path) -> int:
    """Returns the number of jobs. The target appears only when it is whole, and can be served as it is.

    The queue is copied first. So no job's folder is older than its row, and a job that ends meanwhile just goes on.
    """
    if target.exists():
        raise InputError(f"{target} exists. Name a new folder for each backup.")
    if not data.database.exists():
        raise InputError(f"--data {data.root}: there is no queue here. Name the folder that the service uses.")
    if target.resolve().is_relative_to(data.root):
        raise InputError(f"{target} lies in the service's own folder. Name one elsewhere.")
    partial = target.with_name(f".{target.name}.partial")
    shutil.rmtree(partial, ignore_errors=True)
    try:
        copy = DataFolder(str(partial))
        with closing(Database(data.database)) as database:
            database.copy_to(copy.database)
        with closing(Database(copy.database)) as database:
            ids = [job_id for (job_id,) in database.execute("SELECT id FROM jobs").fetchall()]
            for job_id in ids:
                _copy_folder(data.uploads(job_id), copy.uploads(job_id))
                _copy_folder(data.results(job_id), copy.results(job_id))
                if not (data.uploads(job_id).exists() or data.results(job_id).exists()):  # deleted meanwhile
                    database.execute("DELETE FROM jobs WHERE id = ?", (job_id,))
                    copy.discard(job_id)
        partial.rename(target)
    except OSError as error:
        shutil.rmtree(partial, ignore_errors=True)
        raise InputError(f"{target}: cannot be written ({error.strerror}). Make room, or name another.") from None
    return len(ids)


def _copy_folder(source: Path, target: Path) -> None:
    """Each file is only ever replaced whole, but a search may replace one with another. Then it is all tried again."""
    for _ in range(_TRIES):
        shutil.rmtree(target, ignore_errors=True)
        files = _files_in(source)
        for name in files:
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            with suppress(FileNotFoundError):
                shutil.copy2(source / name, target / name)
        if _files_in(target) == files == _files_in(source):
            return


def _files_in(folder: Path) -> set[Path]:
    return {path.relative_to(folder) for path in folder.rglob("*") if path.is_file() and path.suffix != ".partial"}
