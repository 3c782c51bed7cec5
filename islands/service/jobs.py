"""The queue's table of jobs. Each row also has a copy among the job's uploads, from which a lost queue is rebuilt."""

import json
import time
from contextlib import suppress
from typing import Any, NamedTuple, get_args

from pydantic import ValidationError

from islands.service.data import DataFolder
from islands.service.database import FORMAT, Database
from islands.service.records import OPEN_STATES, Job, Recipe, State

_RECORD = ".job.json"  # No upload's name begins with a dot.
_MATCHES = "instr(lower(name || ' ' || json_extract(recipe, '$.problem') || ' ' || sender), lower(:words))"


class Record(NamedTuple):
    """A job as its folder remembers it, with the identity of the queue that had it."""

    job: Job
    queue: int


class Jobs:
    def __init__(self, database: Database, data: DataFolder) -> None:
        self._database = database
        self._data = data

    @property
    def changes(self) -> int:
        """A count that rises with each change."""
        return self._database.changes

    def add(self, *jobs: Job) -> None:
        """All or none. One with no number gets the next."""
        with self._database.transaction():
            for job in jobs:
                row = job.model_dump() | {"recipe": job.recipe.model_dump_json(), "warnings": json.dumps(job.warnings)}
                places = ", ".join(f":{column}" for column in row)
                self._database.execute(f"INSERT INTO jobs ({', '.join(row)}) VALUES ({places})", row)
        for job in jobs:
            self._write_record(job.id)

    def with_id(self, job_id: str) -> Job | None:
        return next(iter(self._select("WHERE id = ?", job_id)), None)

    def with_request_key(self, sender: str, key: str | None) -> Job | None:
        return next(iter(self._select("WHERE sender = ? AND request_key = ?", sender, key)), None)

    def newest(self, limit: int, offset: int) -> list[Job]:
        return self._select("ORDER BY number DESC LIMIT ? OFFSET ?", limit, offset)

    def families(self, words: str, state: str, limit: int, offset: int) -> list[list[Job]]:
        """Those in which some job fits, the one with the newest job first. Each has its jobs from the oldest on."""
        rows = self._database.execute(
            f"SELECT family FROM jobs GROUP BY family HAVING max({_MATCHES} AND :state IN ('', state)) "
            "ORDER BY max(number) DESC LIMIT :limit OFFSET :offset",
            {"words": words, "state": state, "limit": limit, "offset": offset},
        )
        return [self._select("WHERE family = ? ORDER BY number", family) for (family,) in rows.fetchall()]

    def in_state(self, state: State) -> list[Job]:
        """In the order of the queue."""
        return self._select("WHERE state = ? ORDER BY queued, number", state)

    def ids_in(self, state: State) -> list[str]:
        """In the order of the queue."""
        rows = self._database.execute("SELECT id FROM jobs WHERE state = ? ORDER BY queued, number", (state,))
        return [job_id for (job_id,) in rows]

    def ids(self) -> list[str]:
        return [job_id for (job_id,) in self._database.execute("SELECT id FROM jobs")]

    def ended_before(self, moment: float) -> list[str]:
        question = "SELECT id FROM jobs WHERE state NOT IN ('queued', 'running') AND coalesce(ended, queued) < ?"
        return [job_id for (job_id,) in self._database.execute(question, (moment,))]

    def last_number(self) -> int:
        """Of any job that this queue has ever had."""
        return int(self._database.execute("SELECT coalesce(max(seq), 0) FROM sqlite_sequence").fetchone()[0])

    def counts(self) -> dict[str, int]:
        found = self._database.execute("SELECT state, count(*) FROM jobs GROUP BY state")
        return dict.fromkeys(get_args(State), 0) | dict(map(tuple, found))

    def longest_wait(self) -> float:
        """In seconds, of those that are queued."""
        (since,) = self._database.execute("SELECT min(queued) FROM jobs WHERE state = 'queued'").fetchone()
        return 0 if since is None else time.time() - since

    def set_state(self, job_id: str, state: State, cause: str | None = None, **columns: Any) -> None:
        """A job that is queued in this way keeps its turn, unless it is given another time as `queued`."""
        ended = None if state in OPEN_STATES else time.time()
        self.change(job_id, state=state, cause=cause, stopping=False, ended=ended, **columns)

    def queue_again(self, job_id: str, recipe: Recipe, cause: str | None = None) -> None:
        self.set_state(job_id, "queued", cause, recipe=recipe.model_dump_json(), queued=time.time(), attempts=0)

    def change(self, job_id: str, **columns: Any) -> None:
        changes = ", ".join(f"{column} = :{column}" for column in columns)
        self._database.execute(f"UPDATE jobs SET {changes} WHERE id = :id", columns | {"id": job_id})
        self._write_record(job_id)

    def delete(self, job_id: str) -> None:
        self._database.execute("DELETE FROM jobs WHERE id = ?", (job_id,))

    def record_of(self, job_id: str) -> Record | None:
        """None if it is absent or damaged."""
        try:
            stored = json.loads((self._data.uploads(job_id) / _RECORD).read_bytes())
            return Record(Job.model_validate(stored["job"] | {"id": job_id}), stored["queue"])
        except (OSError, ValueError, LookupError, TypeError, ValidationError):
            return None

    def ensure_record(self, job_id: str) -> None:
        if not (self._data.uploads(job_id) / _RECORD).exists():
            self._write_record(job_id)

    def _write_record(self, job_id: str) -> None:
        """The queue is what counts, so a full disk may leave the record as it was."""
        if job := self.with_id(job_id):
            stored = {"format": FORMAT, "queue": self._database.identity, "job": job.model_dump(mode="json")}
            partial = self._data.uploads(job_id) / f"{_RECORD}.partial"
            with suppress(OSError):
                partial.write_text(json.dumps(stored), encoding="utf-8")
                partial.replace(partial.with_name(_RECORD))

    def _select(self, clause: str, *values: Any) -> list[Job]:
        return [_job(dict(row)) for row in self._database.execute(f"SELECT * FROM jobs {clause}", values)]


def _job(row: dict[str, Any]) -> Job:
    return Job.model_validate(row | {column: json.loads(row[column]) for column in ("recipe", "warnings")})
