"""Keeps the queue and the jobs' folders in step: mends what was lost or half restored, and removes what is over."""

import asyncio
import sqlite3
import time
from contextlib import suppress
from pathlib import Path

from decoder.errors import InputError
from islands.events import note, warn
from islands.service.data import DataFolder
from islands.service.database import Database, is_disk_full
from islands.service.jobs import Jobs
from islands.service.records import Job, Recipe
from islands.service.standing import front_is_whole, has_plans
from islands.service.tokens import Tokens
from islands.storage.folder import ResultFolder

_LOOK_SECONDS = 2
_JOBS_A_LOOK = 50
_DAY_SECONDS = 86_400
_FILES_GONE = "Its files are gone from the service's disk. Send it again, or ask the operator to restore them."


class Keeper:
    """`mended_at` is the Unix time of the last repair, or 0. With `keep_days`, jobs go so long after their end."""

    def __init__(
        self, data: DataFolder, database: Database, jobs: Jobs, tokens: Tokens, keep_days: float | None
    ) -> None:
        self._data = data
        self._database = database
        self._jobs = jobs
        self._tokens = tokens
        self._keep_days = keep_days
        self._unchecked: list[str] = []
        self._is_rebuilding = False
        self.is_sound = True
        self.mended_at = 0.0
        self.removed = 0

    def said(self, repair: str) -> None:
        self.mended_at = time.time()
        warn("data_mended", repair)

    def take_stock(self) -> None:
        """At the start, when no request is under way. So a folder that no job owns is left over."""
        with suppress(sqlite3.Error):
            for job_id in self._adopt():
                self._data.discard(job_id)
                self.removed += 1
                note("job_removed", f"What was left of the deleted job {job_id} was removed.", job=job_id)

    async def run(self) -> None:
        while True:
            with suppress(sqlite3.Error):  # The dispatcher tells of a queue that cannot be written.
                if self.check_queue():
                    self._check_some_jobs()
                    await self._remove_old()
            await asyncio.sleep(_LOOK_SECONDS)

    def is_known_sound(self) -> bool:
        """As it is found now. Mending is left to the next look."""
        return self.is_sound and self._database.is_sound()

    def check_queue(self) -> bool:
        """Whether it is sound, or has been made so."""
        try:
            if not self._database.is_sound():
                if self.is_sound:
                    self.said("The queue's file is damaged or gone. It is being rebuilt from the jobs' folders.")
                self.is_sound = False
                self._database.reopen()
                self._is_rebuilding = True
            if self._is_rebuilding:
                self._tokens.restore()
                self._adopt()
            self._tokens.remember()
        except (InputError, sqlite3.Error, OSError):
            return False
        self._is_rebuilding = False
        self.is_sound = True
        return True

    def _adopt(self) -> list[str]:
        """Gives the queue the jobs that only their folders know. Returns the ids of those that it has deleted."""
        last_number = self._jobs.last_number()
        found = []
        deleted = []
        for job_id in self._data.job_ids().difference(self._jobs.ids()):
            if record := self._jobs.record_of(job_id):
                was_deleted = record.queue == self._database.identity and (record.job.number or 0) <= last_number
                job = None if was_deleted else record.job
            else:
                job = None if last_number else self._from_its_files(job_id)
            if job:
                found.append(job.model_copy(update={"number": None}))
            else:
                deleted.append(job_id)
        if found:
            self._jobs.add(*sorted(found, key=lambda job: job.created))
            self.said(f"Jobs that the queue had lost were recovered from their folders: {len(found):,}.")
        return deleted

    def _from_its_files(self, job_id: str) -> Job | None:
        """A job from before folders had records. Its settings are lost, so it can only be looked at or sent again."""
        uploads = self._data.uploads(job_id)
        files = sorted(
            (path for path in uploads.glob("[!.]*") if path.is_file()), key=lambda path: path.stat().st_mtime
        )
        has_ended = front_is_whole(self._data.results(job_id))
        if not (files or has_plans(self._data.results(job_id))):
            return None
        name = files[0].name if files else "recovered"
        created = files[0].stat().st_mtime if files else time.time()
        return Job(
            id=job_id,
            name=Path(name).stem,
            sender="unknown",
            created=created,
            queued=created,
            family=job_id,
            recipe=Recipe(problem=name),
            warnings=["It was recovered from its folder, without its choices and settings."],
            state="done" if has_ended else "stopped",
        )

    def checked(self, job: Job) -> Job:
        """A job is done only if its front is whole. Otherwise it goes on, from whatever is left."""
        results = self._data.results(job.id)
        if job.state != "done" or front_is_whole(results) or ResultFolder(str(results)).is_in_use():
            return job
        can_go_on = (self._data.uploads(job.id) / job.recipe.problem).exists()
        mended = job.model_copy(update={"state": "queued"} if can_go_on else {"state": "failed", "cause": _FILES_GONE})
        with suppress(sqlite3.Error):
            if can_go_on:
                self._jobs.queue_again(
                    job.id, job.recipe, "Its results were damaged or gone, and are being made again."
                )
            else:
                self._jobs.set_state(job.id, "failed", _FILES_GONE)
            self.said(f"The results of job {job.id} are damaged or gone, so it is {mended.state} now.")
        return mended

    def _check_some_jobs(self) -> None:
        self._unchecked = self._unchecked or self._jobs.ids()
        for job_id in self._unchecked[-_JOBS_A_LOOK:]:
            if job := self._jobs.with_id(job_id):
                self.checked(job)
                self._jobs.ensure_record(job_id)
        del self._unchecked[-_JOBS_A_LOOK:]

    async def _remove_old(self) -> None:
        await asyncio.to_thread(self._data.discard_drafts, time.time() - 7 * _DAY_SECONDS)
        if self._keep_days is None:
            return
        # One at a time, as any of them may be resumed meanwhile.
        while over := self._jobs.ended_before(time.time() - self._keep_days * _DAY_SECONDS):
            await self.delete(over[0])
            self.removed += 1
            note("job_removed", f"Job {over[0]} was removed, as --keep-days has passed.", job=over[0])

    async def delete(self, job_id: str) -> None:
        """On a full disk, its results must go first, to make room for the change to the queue."""
        try:
            self._jobs.delete(job_id)
        except sqlite3.Error as error:
            if not is_disk_full(error):
                raise
            self._data.discard(job_id)
            self._jobs.delete(job_id)
        await asyncio.to_thread(self._data.discard, job_id)
