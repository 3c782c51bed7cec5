"""All that can be asked of the service, with no word of HTTP but its status codes."""

import asyncio
import functools
import secrets
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus
from pathlib import Path, PurePath
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

from decoder.errors import InputError
from islands.events import note
from islands.service import refusals
from islands.service.children import Outcome
from islands.service.data import DataFolder
from islands.service.database import Database
from islands.service.dispatcher import Dispatcher
from islands.service.errands import Errands
from islands.service.jobs import Jobs
from islands.service.keeper import Keeper
from islands.service.options import Options
from islands.service.records import Job, PickOptions, Recipe, RiskOptions, Search, StopLimits
from islands.service.standing import JobInFull, has_plans, job_in_full
from islands.service.summary import Summary, current_summary
from islands.service.tokens import Tokens
from islands.service.uploads import Submission, changed_search, digest_of, gather, safe_stem
from islands.service.voice import for_pages
from islands.settings import Settings
from islands.storage.folder import REPORTS, is_result

_FRESH_SECONDS = 0.5
_STANDINGS_KEPT = 32


class Standing(NamedTuple):
    job: JobInFull
    as_json: str


class Answer(NamedTuple):
    """What an errand says, and the file that it wrote, if any."""

    said: dict[str, Any]
    name: str = ""
    content: bytes = b""


class Office:
    """Each method may raise RefusalError. All run in the one thread of the event loop."""

    def __init__(self, data: DataFolder, database: Database, tokens: Tokens, options: Options) -> None:
        self.data = data
        self.options = options
        self.jobs = Jobs(database, data)
        self.dispatcher = Dispatcher(data, self.jobs, options)
        self.keeper = Keeper(data, database, self.jobs, tokens, options.keep_days)
        self.errands = Errands(options)
        self.is_closing = False
        self._writers = WeakValueDictionary[str, asyncio.Lock]()
        self._standing = functools.lru_cache(_STANDINGS_KEPT)(self._look_at)

    def job(self, job_id: str) -> Job:
        if (job := self.jobs.with_id(job_id)) is None:
            raise refusals.not_found(f"There is no job {job_id[:40]!r}. It may have been deleted.")
        return self.keeper.checked(job)

    def standing(self, job_id: str) -> Standing:
        """Its watchers share one look at the job, until the queue changes or a moment has passed."""
        return self._standing(job_id, self.jobs.changes, time.monotonic() // _FRESH_SECONDS)

    def _look_at(self, job_id: str, *_when: object) -> Standing:
        job = self.job(job_id)
        job.stopping = self.dispatcher.is_stopping(job)
        in_full = job_in_full(job, self.data.results(job.id), self.dispatcher.activity(job))
        return Standing(in_full, in_full.model_dump_json())

    async def check(self, sent: Submission, work: str = "check") -> dict[str, Any]:
        with self.data.scratch() as folder:
            outcome = await self._read(work, folder, sent)
        return {**outcome.value, "warnings": outcome.warnings}

    async def submit(self, sent: Submission, sender: str, request_key: str | None = None) -> Job:
        """The job is on the disk for good when this returns."""
        digest = await asyncio.to_thread(digest_of, sent) if request_key else None
        if known := self._sent_before(sender, request_key, digest):
            return known
        self._require_room()
        with self.data.scratch() as folder:
            outcome = await self._read("accept", folder, sent)
            recipe = Recipe.model_validate(outcome.value)
            job_id = secrets.token_hex(6)
            earlier = self.jobs.with_id(sent.settings.parent or (sent.settings.start_from or "").partition("/")[0])
            job = Job(
                id=job_id,
                name=(sent.settings.name or "").strip() or recipe.and_the_others(PurePath(recipe.problem).stem),
                sender=sender,
                created=time.time(),
                queued=time.time(),
                parent=sent.settings.parent,
                family=earlier.family if earlier else job_id,
                request_key=request_key,
                request_digest=digest,
                recipe=recipe,
                warnings=outcome.warnings,
            )
            try:
                await asyncio.to_thread(self.data.keep_uploads, job.id, folder)
                # Others have been served meanwhile, and one of them may have been this very request.
                if known := self._sent_before(sender, request_key, digest):
                    return known
                self._require_room()
                self.jobs.add(job)
            finally:
                if not self.jobs.with_id(job.id):
                    self.data.discard(job.id)
        note("job_accepted", f"Job {job.id} was sent by {sender}.", job=job.id, sender=sender)
        self.dispatcher.wake()
        return job

    def _sent_before(self, sender: str, request_key: str | None, digest: str | None) -> Job | None:
        known = self.jobs.with_request_key(sender, request_key)
        if known and known.request_digest not in (None, digest):
            raise refusals.bad_input("Idempotency-Key: it was used for other files or settings. Give each job its own.")
        return known

    def stop(self, job_id: str) -> None:
        job = self.job(job_id)
        if not job.is_open:
            raise refusals.wrong_state(f"This job is {job.state}. Only one that is queued or running can be stopped.")
        self.dispatcher.stop(job)
        self._standing.cache_clear()  # On a full disk the queue has not changed.

    async def resume(self, job_id: str, limits: StopLimits) -> None:
        async with self._writing(job_id):
            job = self._ended(self.job(job_id))
            if job.state in ("done", "infeasible") and limits == StopLimits():
                raise refusals.wrong_state("This job has met its limit. To search on, give a larger one.")
            search = _checked(changed_search(job.recipe.search, limits))
            self._require_room()
            self.jobs.queue_again(job.id, job.recipe.model_copy(update={"search": search}))
        self.dispatcher.wake()

    async def delete(self, job_id: str) -> None:
        async with self._writing(job_id):
            job = self.job(job_id)
            if self.dispatcher.is_at_work(job.id):
                raise refusals.wrong_state("This job is running. Stop it first.")
            self.dispatcher.forget(job_id)
            await self.keeper.delete(job_id)

    async def result_file(self, job_id: str, name: str) -> bytes:
        job = self.job(job_id)
        results = self.data.results(job.id)
        if name in REPORTS and not (results / name).exists():
            await self.summary(job)  # A job that was stopped while it waited has had no report written.
        if is_result(name):
            try:
                return await asyncio.to_thread((results / name).read_bytes)
            except FileNotFoundError:
                pass
        raise refusals.not_found(
            f"This job, which is {job.state}, has no file {name[:80]!r}. front.json names its plans."
        )

    async def summary(self, job: Job) -> Summary | None:
        """None until the job has ended with a plan."""
        uploads, results = self.data.uploads(job.id), self.data.results(job.id)
        if job.is_open or not has_plans(results):
            return None
        if summary := current_summary(uploads, results):
            return summary
        async with self._writing(job.id):
            if not (self.job(job.id).is_open or current_summary(uploads, results)):
                uploads.mkdir(exist_ok=True)  # It may have been removed by hand.
                await self.errands.on_results("summarise", uploads, results=str(results))
        return current_summary(uploads, results)

    async def assess(self, job_id: str, options: RiskOptions) -> list[str]:
        async with self._writing(job_id):
            job = self._with_plans(self._ended(self.job(job_id)))
            arguments = {"results": str(self.data.results(job.id)), "options": options.model_dump()}
            return (await self.errands.on_results("risk", self.data.uploads(job.id), **arguments)).value

    async def pick(self, job_id: str, options: PickOptions) -> Answer:
        job = self._with_plans(self.job(job_id))
        arguments = {"results": str(self.data.results(job.id)), "options": options.model_dump()}
        return await self.answer("pick", stem=safe_stem(job.name), **arguments)

    async def compare(self, job_ids: list[str], file_format: str | None, milestone: str | None) -> Answer:
        jobs = [self._with_plans(self.job(job_id)) for job_id in job_ids]
        uses = Counter(job.name for job in jobs)
        labels = [job.name if uses[job.name] == 1 else f"{job.name} ({job.id})" for job in jobs]
        folders = [str(self.data.results(job.id)) for job in jobs]
        return await self.answer(
            "compare", folders=folders, labels=labels, file_format=file_format, milestone=milestone
        )

    async def choices(self, job_id: str) -> Answer:
        """The job's workbook of choices, or else one to fill in."""
        job = self.job(job_id)
        uploads, recipe = self.data.uploads(job.id), job.recipe
        if recipe.choices:
            return Answer({}, recipe.choices, await asyncio.to_thread((uploads / recipe.choices).read_bytes))
        schedules = [str(uploads / name) for name in recipe.problems]
        return await self.answer("blank_choices", schedules=schedules, encoding=recipe.encoding)

    async def answer(self, work: str, **arguments: Any) -> Answer:
        with self.data.scratch() as folder:
            outcome = await self.errands.on_results(work, folder, **arguments)
            name = outcome.value.pop("file", "")
            content = await asyncio.to_thread((folder / name).read_bytes) if name else b""
        return Answer(outcome.value | {"warnings": outcome.warnings}, name, content)

    async def _read(self, work: str, folder: Path, sent: Submission) -> Outcome:
        settings = sent.settings
        if not (sent.problems or settings.parent):
            raise refusals.bad_input("problem: send the file; or, for a what-if, name a job as `parent` in `settings`")
        parent = earlier = None
        if settings.parent is not None:
            parent = self._named("parent", settings.parent)
        if settings.start_from is not None:
            earlier = self._with_plans(self._ended(self._named("start_from", settings.start_from.partition("/")[0])))
        with while_they_last():
            recipe = await asyncio.to_thread(gather, self.data, folder, sent, parent, earlier)
        _checked(recipe.search)
        files = recipe.and_the_others(recipe.problem)
        return await self.errands.read(work, folder, files, recipe=recipe.model_dump(mode="json"))

    def _named(self, setting: str, job_id: str) -> Job:
        if (job := self.jobs.with_id(job_id)) is None:
            raise refusals.bad_input(f"settings, {setting}: there is no job {job_id[:40]!r}; give a job's id")
        return job

    def _ended(self, job: Job) -> Job:
        if job.is_open:
            raise refusals.wrong_state(f"The job {job.name!r} is {job.state}. Stop it, or wait until it has ended.")
        return job

    def _with_plans(self, job: Job) -> Job:
        if not has_plans(self.data.results(job.id)):
            raise refusals.wrong_state(f"The job {job.name!r} is {job.state}, and has no plan.")
        return job

    def _require_room(self) -> None:
        if not self.keeper.check_queue():
            raise refusals.queue_damaged()
        if self.jobs.counts()["queued"] >= self.options.queue_limit:
            remedy = "Send this one later, or delete some."
            raise refusals.RefusalError(HTTPStatus.TOO_MANY_REQUESTS, f"The queue is full. {remedy}")

    def _writing(self, job_id: str) -> asyncio.Lock:
        """For one request at a time to change an ended job's folder."""
        return self._writers.setdefault(job_id, asyncio.Lock())


@contextmanager
def while_they_last() -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise refusals.wrong_state("The job that this one builds on has just been deleted or resumed.") from None


def _checked(search: Search) -> Search:
    try:
        Settings(**search.model_dump(exclude_none=True))
    except InputError as error:
        raise refusals.bad_input(*(f"settings: {for_pages(fault)}" for fault in error.faults)) from None
    return search
