"""What the pages ask of the service, beyond what the routes for programs offer."""

import asyncio
import hashlib
import sqlite3
from collections import OrderedDict
from contextlib import suppress
from pathlib import Path
from typing import Any

from islands.service import refusals
from islands.service.drafts import Draft, Sent, draft_of_job, keep_draft, load_draft, new_draft, submission_of
from islands.service.forms import CrewForm, NewJobForm, PageForm, StrikingForm, WhatIfForm
from islands.service.office import Answer, Office, while_they_last
from islands.service.plan_keys import Entry, entries_in, entry_with
from islands.service.records import Job, JobSettings, PickOptions
from islands.service.standing import results_stamp
from islands.service.uploads import Submission
from islands.service.what_ifs import what_if

_DESCRIPTIONS_KEPT = 32
_PLAN_GONE = "The search has gone on, and has found a better plan than this one. Reload the page to see it."


class Desk:
    """Each method may raise RefusalError. A form that is sent twice starts one job."""

    def __init__(self, office: Office) -> None:
        self._office = office
        self._data = office.data
        self._described = OrderedDict[tuple[str, str, str], dict[str, Any]]()

    async def draft(self, sent: Sent, from_draft: str | None, from_job: str | None, is_next_month: bool) -> Draft:
        """A draft is kept only if its files can be read."""
        base = folder = None
        if from_draft:
            base, folder = load_draft(self._data, from_draft), self._data.draft(from_draft)
        elif from_job:
            base, folder = draft_of_job(self._office.job(from_job), is_next_month), self._data.uploads(from_job)
        with self._data.scratch() as scratch:
            with while_they_last():
                draft = await asyncio.to_thread(new_draft, scratch, sent, base, folder)
            files = {"problems": draft.problems, "encoding": draft.encoding}
            draft.overview = (await self._office.errands.read("overview", scratch, draft.problems[0], **files)).value
            keep_draft(self._data, draft, scratch)
        return draft

    async def preview(self, draft: Draft, form: NewJobForm) -> dict[str, Any]:
        """What the form's choices will touch. For a slip, that is the answer itself."""
        if form.question == "slip":
            return (await self.slip(draft, form.earlier, as_page=False)).said
        with submission_of(self._data, draft, form, self._start_from(draft, form)) as sent:
            return await self._office.check(sent, "preview")

    async def start(self, draft: Draft, form: NewJobForm, sender: str) -> Job:
        with submission_of(self._data, draft, form, self._start_from(draft, form)) as sent:
            return await self._office.submit(sent, sender, _request_key(draft.id, form))

    def _start_from(self, draft: Draft, form: NewJobForm) -> str | None:
        if not (draft.after and draft.is_next_month and form.plan):
            return None
        return f"{draft.after}/{self._entry(draft.after, form.plan)['id']}"

    async def slip(self, draft: Draft, earlier: str | None, as_page: bool) -> Answer:
        """Between two files: both of the draft, or its one and that of the job that it follows."""
        paths = [self._data.draft(draft.id) / name for name in draft.problems]
        paths.sort(key=lambda path: path.name != earlier)
        if len(paths) == 1 and draft.after and draft.is_next_month:
            job = self._office.job(draft.after)
            paths[:0] = [self._data.uploads(job.id) / name for name in job.recipe.problems]
        if len(paths) != 2:
            raise refusals.bad_input(
                "That takes two files of one job: the earlier and the later. Add or remove one above."
            )
        files = list(map(str, paths))
        return await self._office.answer("slip", files=files, encoding=draft.encoding, as_page=as_page)

    async def blank_choices(self, draft: Draft) -> Answer:
        schedules = [str(self._data.draft(draft.id) / name) for name in draft.problems]
        return await self._office.answer("blank_choices", schedules=schedules, encoding=draft.encoding)

    def choose(self, job_id: str, key: str) -> None:
        """A full disk must not keep a planner from a plan, which the page's address has too."""
        self._entry(job_id, key)
        with suppress(sqlite3.Error):
            self._office.jobs.change(job_id, chosen=key)

    async def description(self, job_id: str, key: str) -> dict[str, Any]:
        """What the job's page says of one plan."""
        known_as = (job_id, key, results_stamp(self._data.results(job_id)))
        if known_as not in self._described:
            target = self._office.job(job_id).recipe.target
            answer = await self._of_plan("describe", job_id, key, target=target and str(target))
            self._described[known_as] = answer.said
            if len(self._described) > _DESCRIPTIONS_KEPT:
                self._described.popitem(last=False)
        return self._described[known_as]

    async def coming_weeks(self, job_id: str, form: CrewForm) -> dict[str, Any]:
        asked = form.model_dump(mode="json", exclude={"plan"})
        return (await self._of_plan("coming_weeks", job_id, form.plan, **asked)).said

    async def report(self, job_id: str, key: str) -> Answer:
        """That of a large front lacks most plans' schedules, so this plan's is put in."""
        await self._office.summary(self._office.job(job_id))  # It writes a report that is missing.
        return await self._of_plan("report", job_id, key)

    async def download(self, job_id: str, key: str, options: PickOptions) -> Answer:
        entry = self._entry(job_id, key)
        answer = await self._office.pick(job_id, options.model_copy(update={"id": entry["id"]}))
        self._require_same(job_id, key, entry)
        return answer

    async def _of_plan(self, work: str, job_id: str, key: str, **arguments: Any) -> Answer:
        entry = self._entry(job_id, key)
        answer = await self._office.answer(work, results=str(self._results(job_id)), plan=entry["id"], **arguments)
        self._require_same(job_id, key, entry)
        return answer

    async def what_if(self, job_id: str, form: WhatIfForm, sender: str) -> Job:
        """It is measured against the plan that is shown."""
        entry = self._entry(job_id, form.plan)
        if (summary := await self._office.summary(self._office.job(job_id))) is None:
            raise refusals.wrong_state("This job is searching again. Wait until it has ended.")
        name, changes = what_if(summary, form)
        settings = JobSettings(name=name[:200], parent=job_id, start_from=f"{job_id}/{entry['id']}", changes=changes)
        return await self._office.submit(Submission([], None, settings), sender, _request_key(job_id, form))

    async def search_without(self, job_id: str, form: StrikingForm, sender: str) -> Job:
        if not form.struck:
            raise refusals.bad_input("Tick each change that the site cannot make.")
        name = f"Without {len(form.struck)} of its changes"
        settings = JobSettings(name=name, parent=job_id, start_from=job_id, without=list(form.struck))
        return await self._office.submit(Submission([], None, settings), sender, _request_key(job_id, form))

    def _results(self, job_id: str) -> Path:
        return self._data.results(self._office.job(job_id).id)

    def _entry(self, job_id: str, key: str) -> Entry:
        if (entry := entry_with(entries_in(self._results(job_id)), key)) is None:
            raise refusals.wrong_state(_PLAN_GONE)
        return entry

    def _require_same(self, job_id: str, key: str, entry: Entry) -> None:
        """A search that goes on may have given the id to another plan meanwhile."""
        if self._entry(job_id, key)["id"] != entry["id"]:
            raise refusals.wrong_state("The search has just renumbered the plans. Try again.")


def _request_key(of_what: str, form: PageForm) -> str:
    return f"page {of_what} {hashlib.sha256(form.model_dump_json().encode()).hexdigest()}"
