"""The SQLite file that holds the queue and the tokens."""

import secrets
import sqlite3
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from decoder.errors import InputError

# Of the whole data folder. A later one must migrate from each before it.
FORMAT = 3

_FIRST_SCHEMA = """
CREATE TABLE IF NOT EXISTS jobs (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    name TEXT NOT NULL,
    sender TEXT NOT NULL,
    created REAL NOT NULL,
    parent TEXT,
    recipe TEXT NOT NULL,
    warnings TEXT NOT NULL,
    state TEXT NOT NULL,
    cause TEXT,
    stopping INTEGER NOT NULL,
    queued REAL NOT NULL,
    request_key TEXT,
    UNIQUE (sender, request_key)
);
CREATE INDEX IF NOT EXISTS jobs_by_state ON jobs (state, queued);
CREATE TABLE IF NOT EXISTS tokens (name TEXT PRIMARY KEY, hash TEXT NOT NULL, created REAL NOT NULL);
CREATE TABLE IF NOT EXISTS sign_ins (proof TEXT PRIMARY KEY, expires REAL NOT NULL);
"""
# Format 2 only added keys to recipes. A job's family is the id of the first job that it builds on, or its own.
_TO_FORMAT_3 = """
ALTER TABLE jobs ADD COLUMN request_digest TEXT;
ALTER TABLE jobs ADD COLUMN attempts INTEGER NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD COLUMN progress INTEGER NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD COLUMN ended REAL;
ALTER TABLE jobs ADD COLUMN chosen TEXT;
ALTER TABLE jobs ADD COLUMN family TEXT NOT NULL DEFAULT '';
WITH RECURSIVE line (id, family) AS (
    SELECT id, id FROM jobs WHERE parent IS NULL OR parent NOT IN (SELECT id FROM jobs)
    UNION SELECT jobs.id, line.family FROM jobs JOIN line ON jobs.parent = line.id
)
UPDATE jobs SET family = coalesce((SELECT family FROM line WHERE line.id = jobs.id), id);
CREATE INDEX jobs_by_family ON jobs (family, number);
"""
_OF_DAMAGE = ("SQLITE_CORRUPT", "SQLITE_NOTADB")


class DamagedError(InputError):
    """The file is there, but is no sound database."""


def is_disk_full(error: BaseException) -> bool:
    return getattr(error, "sqlite_errorname", "") == "SQLITE_FULL"


class Database:
    """Each statement is committed by itself. SQLite's plain journal is kept, as with it a full disk can be read."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._earlier_changes = 0
        self._sound_at: tuple[int, int, int] | None = None
        self._open()

    def _open(self) -> None:
        try:
            self._connection = sqlite3.connect(self._path, isolation_level=None)
            self._connection.row_factory = sqlite3.Row
            self._migrate()
            if not self._passes_check():
                raise DamagedError(f"{self._path} is damaged. `islands serve` mends it.")
        except sqlite3.Error as error:
            self.close()
            if getattr(error, "sqlite_errorname", "") in _OF_DAMAGE:
                raise DamagedError(f"{self._path} is damaged ({error}). `islands serve` mends it.") from None
            raise InputError(f"{self._path}: cannot be opened ({error}). Make room, or name another --data.") from None
        except InputError:
            self.close()
            raise
        self._inode = self._path.stat().st_ino

    def _migrate(self) -> None:
        (found,) = self.execute("PRAGMA user_version").fetchone()
        if found > FORMAT:
            raise InputError(f"{self._path} was written by a newer version. Upgrade frc-islands to read it.")
        if found < FORMAT:
            marks = f"PRAGMA application_id = {secrets.randbits(31)}; PRAGMA user_version = {FORMAT};"
            self._connection.executescript(f"BEGIN IMMEDIATE; {_FIRST_SCHEMA} {_TO_FORMAT_3} {marks} COMMIT;")

    def _passes_check(self) -> bool:
        return bool(self.execute("PRAGMA quick_check(1)").fetchone()[0] == "ok")

    def execute(self, statement: str, values: Sequence[Any] | Mapping[str, Any] = ()) -> sqlite3.Cursor:
        return self._connection.execute(statement, values)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self.execute("BEGIN IMMEDIATE")
        with self._connection:
            yield

    @property
    def changes(self) -> int:
        """A count that rises with each change."""
        return self._earlier_changes + self._connection.total_changes

    @property
    def identity(self) -> int:
        """It tells this queue from any other, such as one that was made after this was lost."""
        return int(self.execute("PRAGMA application_id").fetchone()[0])

    def is_sound(self) -> bool:
        """Whether the file is still there, and whole. It is read again only if it has changed."""
        try:
            facts = self._path.stat()
        except FileNotFoundError:
            return False
        stamp = (facts.st_ino, facts.st_mtime_ns, facts.st_size)
        if stamp != self._sound_at and facts.st_ino == self._inode and self._reads_whole():
            self._sound_at = stamp
        return stamp == self._sound_at

    def _reads_whole(self) -> bool:
        """By a second connection, as ours remembers its pages."""
        try:
            with closing(sqlite3.connect(self._path)) as fresh:
                (version,) = fresh.execute("PRAGMA user_version").fetchone()
                return bool(version == FORMAT and fresh.execute("PRAGMA quick_check(1)").fetchone()[0] == "ok")
        except sqlite3.Error as error:
            return getattr(error, "sqlite_errorname", "") not in _OF_DAMAGE

    def reopen(self) -> None:
        """With whatever file there is now. A damaged one is set aside, and an empty queue begun."""
        earlier = self._connection
        changes = self.changes
        try:
            try:
                self._open()
            except DamagedError:
                set_aside(self._path)
                self._open()
        except InputError:
            self._connection = earlier
            raise
        earlier.close()
        self._earlier_changes = changes + 1

    def copy_to(self, path: Path) -> None:
        with closing(sqlite3.connect(path)) as target:
            self._connection.backup(target)

    def close(self) -> None:
        if hasattr(self, "_connection"):
            self._connection.close()


def set_aside(path: Path) -> None:
    path.replace(path.with_name(f"{path.name}.damaged-{time.strftime('%Y%m%d-%H%M%S')}"))
    path.with_name(f"{path.name}-journal").unlink(missing_ok=True)
