"""Gives the queue's jobs their slots, and records how each ends."""

import asyncio
import logging
import math
import sqlite3
import time
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass

from islands.events import emit, note, warn
from islands.service.children import Child, Outcome
from islands.service.data import DataFolder
from islands.service.jobs import Jobs
from islands.service.options import Options
from islands.service.records import Job, State

_LOOK_SECONDS = 2
_MOST_ATTEMPTS = 3
_SECONDS_AFTER_FAILURE = 1
_SECONDS_AFTER_FULL_DISK = 10
# A checkpoint is the first thing that a stopping search saves, so little is lost if the rest takes longer.
_CLOSING_SECONDS = 20
_STOPPING_SECONDS = 600
_ACTIVITIES = {
    "compiling": "Compiling the search for this machine. This happens once, and takes about a minute.",
    "waiting": "Waiting for the cluster.",
    "preparing": "Preparing the cluster.",
    "searching": "Searching.",
    "finishing": "Checking the plans.",
    "finished": "Writing the report.",
}


@dataclass
class _Slot:
    """A job at work. Its `order` is stop, which ends the job, or pause, which leaves it to the next start."""

    task: "asyncio.Task[None]"
    child: Child | None = None
    order: str | None = None
    given_at: float = math.inf
    activity: str = "Starting."

    def give(self, order: str) -> None:
        self.order = self.order or order
        self.given_at = min(self.given_at, time.monotonic())
        if self.child:
            self.child.tell(self.order)


class Dispatcher:
    """The database says what is to be done, so a write that fails is made up for at the next look."""

    def __init__(self, data: DataFolder, jobs: Jobs, options: Options) -> None:
        self._data = data
        self._jobs = jobs
        self._options = options
        self._slots: dict[str, _Slot] = {}
        self._woken = asyncio.Event()
        self._failures = Counter[str]()
        self._not_before: dict[str, float] = {}
        self._compiling: asyncio.Task[None] | None = None
        self._has_compiled = False
        self._can_write = True
        self.failed_jobs = 0

    def wake(self) -> None:
        self._woken.set()

    def activity(self, job_id: str) -> str | None:
        return self._slots[job_id].activity if job_id in self._slots else None

    def stop(self, job: Job) -> None:
        if job.id in self._slots:
            self._jobs.mark_stopping(job.id)
            self._slots[job.id].give("stop")
        else:
            self._end(job.id, "stopped")

    def forget(self, job_id: str) -> None:
        self._failures.pop(job_id, None)
        self._not_before.pop(job_id, None)

    async def run(self) -> None:
        """Until it is cancelled. The searches then save, and are carried on at the next start."""
        try:
            while True:
                self._woken.clear()
                self._look()
                with suppress(TimeoutError):
                    async with asyncio.timeout(_LOOK_SECONDS):
                        await self._woken.wait()
        finally:
            await self._close()

    def _look(self) -> None:
        try:
            self._take_back_lost_jobs()
            self._fill_slots()
        except sqlite3.Error as error:
            if self._can_write:
                warn("queue_unwritable", f"The queue cannot be written ({error}). Jobs wait until it can.")
            self._can_write = False
        else:
            self._can_write = True
        self._end_hung_searches()
        self._compile_while_idle()

    def _end_hung_searches(self) -> None:
        for slot in self._slots.values():
            if slot.child and time.monotonic() - slot.given_at > _STOPPING_SECONDS:
                slot.child.kill()

    def _take_back_lost_jobs(self) -> None:
        """Those that were running when the server last ended, or whose end could not be recorded."""
        for job_id in self._jobs.ids_in("running"):
            if job_id not in self._slots and (job := self._jobs.with_id(job_id)):
                self._jobs.set_state(job_id, "stopped" if job.stopping else "queued")

    def _fill_slots(self) -> None:
        now = time.monotonic()
        ready = [job_id for job_id in self._jobs.ids_in("queued") if self._not_before.get(job_id, 0) <= now]
        for job_id in ready[: self._options.slots - len(self._slots)]:
            if job := self._jobs.with_id(job_id):
                self._jobs.set_state(job_id, "running")
                self._slots[job_id] = _Slot(asyncio.create_task(self._run_job(job)))

    def _compile_while_idle(self) -> None:
        """A job compiles what it needs for itself, and sooner, as that is a part of the whole."""
        if self._slots and self._compiling:
            self._compiling.cancel()
            self._compiling = None
        elif not (self._slots or self._compiling or self._has_compiled):
            self._compiling = asyncio.create_task(self._compile())

    async def _compile(self) -> None:
        child = await Child.start("compile", self._data.root, {})
        await child.outcome()
        self._has_compiled = True

    async def _run_job(self, job: Job) -> None:
        slot = self._slots[job.id]
        note("job_started", f"Job {job.id} has started.", job=job.id)
        try:
            outcome = await self._search(job, slot)
            with suppress(sqlite3.Error):
                self._record(job.id, outcome, slot.order)
        finally:
            del self._slots[job.id]
            self.wake()

    async def _search(self, job: Job, slot: _Slot) -> Outcome:
        def on_event(event: str, level: int, message: str) -> None:
            slot.activity = _ACTIVITIES.get(event, slot.activity)
            if level >= logging.WARNING:
                emit(level, event, f"Job {job.id}: {message}", job=job.id)

        arguments = {
            "recipe": job.recipe.model_dump(mode="json"),
            "results": str(self._data.results(job.id)),
            "address": self._options.address,
            "slots": self._options.slots,
        }
        try:
            slot.child = await Child.start("search", self._data.uploads(job.id), arguments)
        except OSError as error:
            return Outcome("failed", [f"Its process could not be started: {error.strerror}."], [])
        if slot.order:
            slot.give(slot.order)
        return await slot.child.outcome(on_event)

    def _record(self, job_id: str, outcome: Outcome, order: str | None) -> None:
        cause = "\n".join(outcome.faults)
        if outcome.ending == "done":
            self._end(job_id, "done")
        elif order == "stop":
            self._end(job_id, "stopped")
        elif order == "pause":
            self._jobs.set_state(job_id, "queued")
        elif outcome.ending == "infeasible":
            self._end(job_id, "infeasible", cause)
        elif outcome.ending == "disk_full":
            self._retry(job_id, "The disk is full. The job goes on once there is room.", _SECONDS_AFTER_FULL_DISK)
        elif outcome.ending == "bad_input" or self._failures[job_id] + 1 >= _MOST_ATTEMPTS:
            self.failed_jobs += 1
            self._end(job_id, "failed", cause)
        else:
            self._failures[job_id] += 1
            self._retry(job_id, f"{cause} It will be tried again.", _SECONDS_AFTER_FAILURE)

    def _retry(self, job_id: str, cause: str, seconds: float) -> None:
        warn("job_retried", f"Job {job_id}: {cause}", job=job_id)
        self._not_before[job_id] = time.monotonic() + seconds
        self._jobs.set_state(job_id, "queued", cause)

    def _end(self, job_id: str, state: State, cause: str | None = None) -> None:
        self._jobs.set_state(job_id, state, cause)
        self.forget(job_id)
        note("job_ended", f"Job {job_id} has ended: {state}. {cause or ''}".strip(), job=job_id, state=state)

    async def _close(self) -> None:
        tasks = [slot.task for slot in self._slots.values()]
        for slot in self._slots.values():
            slot.give("pause")
        if self._compiling:
            self._compiling.cancel()
            tasks.append(self._compiling)
        if tasks:
            _, late = await asyncio.wait(tasks, timeout=_CLOSING_SECONDS)
            for task in late:
                task.cancel()
            await asyncio.wait(tasks)
