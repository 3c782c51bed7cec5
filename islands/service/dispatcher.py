"""Gives the queue's jobs their slots, and records how each ends."""

import asyncio
import logging
import math
import sqlite3
import time
from contextlib import suppress
from dataclasses import dataclass, field

from islands.events import emit, note, warn
from islands.service.children import Child, Outcome
from islands.service.cluster import ClusterWatch
from islands.service.data import DataFolder
from islands.service.database import is_disk_full
from islands.service.jobs import Jobs
from islands.service.options import Options
from islands.service.records import Job, State
from islands.service.standing import read_json
from islands.service.turns import Running, Waiting, next_up, seconds_left, to_step_aside
from islands.storage.folder import STATUS

_LOOK_SECONDS = 2
_MOST_ATTEMPTS = 3
_SECONDS_AFTER_FAILURE = 1
_SECONDS_AFTER_FULL_DISK = 10
# A checkpoint is the first thing that a stopping search saves, so little is lost if the rest takes longer.
_CLOSING_SECONDS = 20
_STOPPING_SECONDS = 600
_TRIED_AGAIN = " It will be tried again."
_CUT_OFF = "The service ended three times while this job ran, and it saved nothing new. It may need more memory."
_DISK_FULL = "The disk is full. The job goes on once there is room."
_STEPPED_ASIDE = "It has stepped aside for a shorter job, and loses nothing by that."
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
    """A job at work, which had `waited` so many seconds.

    Its `order` is stop, which ends the job, or pause, which puts it back in the queue.
    """

    task: "asyncio.Task[None]"
    job: Job
    waited: float
    began: float = field(default_factory=time.monotonic)
    searching_since: float = math.inf
    child: Child | None = None
    order: str | None = None
    steps_aside: bool = False
    given_at: float = math.inf
    activity: str = "Starting."

    def give(self, order: str) -> None:
        self.order = order if order == "stop" else self.order or order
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
        self.cluster = ClusterWatch(options.address)
        self._to_stop: set[str] = set()  # where the queue could not be told
        self._not_before: dict[str, float] = {}
        self._compiling: asyncio.Task[None] | None = None
        self._has_compiled = False
        self.can_write = True
        self.failed_jobs = 0
        self.retries = 0
        self.turns_given = 0

    def wake(self) -> None:
        self._woken.set()

    def activity(self, job: Job) -> str | None:
        """What an open job is doing, or waiting for."""
        if not job.is_open:
            return None
        if not self.cluster.is_up:
            return "Waiting for the cluster, which does not answer. The job goes on when it does."
        if job.id in self._slots:
            return self._slots[job.id].activity
        queue = self._jobs.ids_in("queued")
        return f"Waiting: number {queue.index(job.id) + 1} in the queue." if job.id in queue else None

    def is_stopping(self, job: Job) -> bool:
        return job.stopping or job.id in self._to_stop

    def is_at_work(self, job_id: str) -> bool:
        return job_id in self._slots

    def stop(self, job: Job) -> None:
        """On a full disk it is stopped all the same, and the queue is told later."""
        self._to_stop.add(job.id)
        if slot := self._slots.get(job.id):
            slot.give("stop")
        try:
            if slot:
                self._jobs.change(job.id, stopping=True)
            else:
                self._end(job.id, "stopped")
        except sqlite3.Error as error:
            if not is_disk_full(error):
                raise

    def forget(self, job_id: str) -> None:
        self._to_stop.discard(job_id)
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
            self._give_turns()
        except sqlite3.Error as error:
            if self.can_write:
                warn("queue_unwritable", f"The queue cannot be written ({error}). Jobs wait until it can.")
            self.can_write = False
        else:
            self.can_write = True
        self._end_hung_searches()
        self._compile_while_idle()

    def _end_hung_searches(self) -> None:
        for slot in self._slots.values():
            # A search that has lost its cluster may wait for it long after it is back.
            if not self.cluster.is_up:
                slot.give("pause")
            has_lost_it = slot.order == "pause" and not slot.steps_aside
            patience = _CLOSING_SECONDS if has_lost_it else _STOPPING_SECONDS
            if slot.child and time.monotonic() - slot.given_at > patience:
                slot.child.kill()

    def _take_back_lost_jobs(self) -> None:
        """Those that were running when the server last ended, or whose end could not be recorded."""
        for job_id in self._to_stop - self._slots.keys():
            self._end(job_id, "stopped")
        for job in self._jobs.in_state("running"):
            if job.id not in self._slots:
                self._jobs.set_state(job.id, "stopped" if job.stopping else "queued")

    def _waiting(self) -> list[Waiting]:
        """Those that could start now."""
        ready = (job for job in self._jobs.in_state("queued") if self._not_before.get(job.id, 0) <= time.monotonic())
        return [
            Waiting(job.id, self._seconds_left(job), time.time() - job.queued)
            for job in ready
            if self.cluster.is_up and job.id not in self._slots
        ]

    def _seconds_left(self, job: Job) -> float:
        return seconds_left(job.recipe.search, read_json(self._data.results(job.id) / STATUS))

    def _fill_slots(self) -> None:
        while len(self._slots) < self._options.slots and (waiting := self._waiting()):
            chosen = next_up(waiting)
            job = self._jobs.with_id(chosen.id)
            assert job
            self._start(job, chosen.waited)

    def _start(self, job: Job, waited: float) -> None:
        """The attempt is counted first, as a job that runs out of memory may take the server with it."""
        saved = read_json(self._data.results(job.id) / STATUS).get("saved_evaluations", 0)
        attempts = 0 if saved > job.progress else job.attempts
        if attempts >= _MOST_ATTEMPTS:
            self._fail(job.id, (job.cause or _CUT_OFF).removesuffix(_TRIED_AGAIN))
            return
        job = job.model_copy(update={"attempts": attempts + 1, "progress": max(saved, job.progress)})
        self._jobs.set_state(job.id, "running", attempts=job.attempts, progress=job.progress)
        self._slots[job.id] = _Slot(asyncio.create_task(self._run_job(job)), job, waited)

    def _give_turns(self) -> None:
        if any(slot.order for slot in self._slots.values()):  # A slot is about to be free.
            return
        running = [
            Running(job_id, self._seconds_left(slot.job), time.monotonic() - slot.searching_since, slot.waited)
            for job_id, slot in self._slots.items()
        ]
        if running and (longest := to_step_aside(running, self._waiting())):
            self.turns_given += 1
            self._slots[longest.id].steps_aside = True
            self._slots[longest.id].give("pause")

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
                self._record(slot, outcome)
        finally:
            del self._slots[job.id]
            self.wake()

    async def _search(self, job: Job, slot: _Slot) -> Outcome:
        def on_event(event: str, level: int, message: str) -> None:
            slot.activity = _ACTIVITIES.get(event, slot.activity)
            if event in _ACTIVITIES:
                slot.searching_since = time.monotonic() if event == "searching" else math.inf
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

    def _record(self, slot: _Slot, outcome: Outcome) -> None:
        job_id = slot.job.id
        cause = "\n".join(outcome.faults)
        uncounted = slot.job.attempts - 1  # for an end that is no fault of the job's
        if outcome.ending == "done":
            self._end(job_id, "done")
        elif slot.order == "stop":
            self._end(job_id, "stopped")
        elif slot.steps_aside:
            self._jobs.set_state(job_id, "queued", _STEPPED_ASIDE, attempts=uncounted, queued=time.time())
        elif slot.order == "pause":
            self._jobs.set_state(job_id, "queued", attempts=uncounted)
        elif outcome.ending == "infeasible":
            self._end(job_id, "infeasible", cause)
        elif outcome.ending == "bad_input":
            self._fail(job_id, cause)
        elif outcome.ending == "disk_full":
            self._retry(job_id, _DISK_FULL, _SECONDS_AFTER_FULL_DISK, uncounted)
        else:
            lost_its_cluster = self.cluster.missed_at > slot.began
            attempts = uncounted if lost_its_cluster else slot.job.attempts
            self._retry(job_id, cause + _TRIED_AGAIN, _SECONDS_AFTER_FAILURE, attempts)

    def _retry(self, job_id: str, cause: str, seconds: float, attempts: int) -> None:
        warn("job_retried", f"Job {job_id}: {cause}", job=job_id)
        self.retries += 1
        self._not_before[job_id] = time.monotonic() + seconds
        self._jobs.set_state(job_id, "queued", cause, attempts=attempts)

    def _fail(self, job_id: str, cause: str) -> None:
        self._end(job_id, "failed", cause)
        self.failed_jobs += 1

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
