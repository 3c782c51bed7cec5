"""The queue's table of jobs."""

import json
import sqlite3
import time
from typing import Any, get_args

from islands.service.records import Job, Recipe, State


class Jobs:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    @property
    def changes(self) -> int:
        """A count that rises with each change."""
        return self._database.total_changes

    def add(self, job: Job, request_key: str | None) -> None:
        row = job.model_dump() | {
            "recipe": job.recipe.model_dump_json(),
            "warnings": json.dumps(job.warnings),
            "queued": job.created,
            "request_key": request_key,
        }
        places = ", ".join(f":{column}" for column in row)
        self._database.execute(f"INSERT INTO jobs ({', '.join(row)}) VALUES ({places})", row)

    def with_id(self, job_id: str) -> Job | None:
        return next(iter(self._select("WHERE id = ?", job_id)), None)

    def with_request_key(self, sender: str, key: str | None) -> Job | None:
        return next(iter(self._select("WHERE sender = ? AND request_key = ?", sender, key)), None)

    def newest(self, limit: int, offset: int) -> list[Job]:
        return self._select("ORDER BY number DESC LIMIT ? OFFSET ?", limit, offset)

    def ids_in(self, state: State) -> list[str]:
        """In the order of the queue."""
        rows = self._database.execute("SELECT id FROM jobs WHERE state = ? ORDER BY queued, number", (state,))
        return [job_id for (job_id,) in rows]

    def counts(self) -> dict[str, int]:
        found = self._database.execute("SELECT state, count(*) FROM jobs GROUP BY state")
        return dict.fromkeys(get_args(State), 0) | dict(map(tuple, found))

    def longest_wait(self) -> float:
        """In seconds, of those that are queued."""
        (since,) = self._database.execute("SELECT min(queued) FROM jobs WHERE state = 'queued'").fetchone()
        return 0 if since is None else time.time() - since

    def set_state(self, job_id: str, state: State, cause: str | None = None) -> None:
        """A job that is queued in this way keeps its turn."""
        change = "UPDATE jobs SET state = ?, cause = ?, stopping = 0 WHERE id = ?"
        self._database.execute(change, (state, cause, job_id))

    def mark_stopping(self, job_id: str) -> None:
        self._database.execute("UPDATE jobs SET stopping = 1 WHERE id = ?", (job_id,))

    def queue_again(self, job_id: str, recipe: Recipe) -> None:
        change = "UPDATE jobs SET state = 'queued', cause = NULL, recipe = ?, queued = ? WHERE id = ?"
        self._database.execute(change, (recipe.model_dump_json(), time.time(), job_id))

    def delete(self, job_id: str) -> None:
        self._database.execute("DELETE FROM jobs WHERE id = ?", (job_id,))

    def _select(self, clause: str, *values: Any) -> list[Job]:
        return [_job(dict(row)) for row in self._database.execute(f"SELECT * FROM jobs {clause}", values)]


def _job(row: dict[str, Any]) -> Job:
    return Job.model_validate(row | {column: json.loads(row[column]) for column in ("recipe", "warnings")})
