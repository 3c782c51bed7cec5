"""The SQLite file that holds the queue and the tokens."""

import sqlite3
from pathlib import Path

from decoder.errors import InputError

# Of the whole data folder. A later one must migrate from each before it.
FORMAT = 2  # Its recipes have keys, such as `other_sites`, which a server of format 1 would pass over.

_SCHEMA = f"""
BEGIN IMMEDIATE;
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
PRAGMA user_version = {FORMAT};
COMMIT;
"""


def open_database(path: Path) -> sqlite3.Connection:
    """Each statement is committed by itself. SQLite's plain journal is kept, as with it a full disk can be read."""
    try:
        database = sqlite3.connect(path, isolation_level=None)
        (found,) = database.execute("PRAGMA user_version").fetchone()
        if found < FORMAT:
            database.executescript(_SCHEMA)
    except sqlite3.Error as error:
        raise InputError(f"{path}: cannot be opened ({error}). Restore it, or name another --data.") from None
    if found > FORMAT:
        database.close()
        raise InputError(f"{path} was written by a newer version. Upgrade frc-islands to read it.")
    database.row_factory = sqlite3.Row
    return database
