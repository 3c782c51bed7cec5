"""From a planner's files to a job: the page that asks what they want, and the routes that serve it alone."""

import datetime
import re
from pathlib import PurePath
from typing import Annotated, Any

from fastapi import APIRouter, Body, Request, Response

from islands.service import refusals
from islands.service.drafts import Draft, Sent, load_draft
from islands.service.forms import NewJobForm, answers_of, filled_in
from islands.service.plan_keys import entries_in, key_of, plan_to_show
from islands.service.records import Job
from islands.service.voice import plain
from islands.service.web.answers import file_response, page
from islands.service.web.requests import MOST_FILES, TheDesk, TheOffice, files_in

_USUAL_GAIN = datetime.timedelta(weeks=6)
_ENCODING = re.compile(r"[\w-]{0,40}")

Answers = Annotated[dict[str, str], Body()]

router = APIRouter(prefix="/drafts", include_in_schema=False)


@router.post("", status_code=201)
async def new_draft(request: Request, desk: TheDesk) -> dict[str, str]:
    async with request.form(max_files=MOST_FILES, max_fields=10) as parts:
        said = {name: value for name, value in parts.items() if isinstance(value, str)}
        if not _ENCODING.fullmatch(said.get("encoding", "")):
            raise refusals.bad_input("Code page: give its name alone, such as cp1251.")
        sent = Sent(files_in(parts, "file"), "replace" in said, said.get("without"), said.get("encoding"))
        draft = await desk.draft(sent, said.get("draft"), said.get("job"), "next_month" in said)
    return {"id": draft.id}


@router.get("/{draft_id}")
async def draft_page(draft_id: str, request: Request, office: TheOffice) -> Response:
    draft = load_draft(office.data, draft_id)
    after = office.jobs.with_id(draft.after or "")
    answers = _first_answers(draft, after)
    plans = []
    if after and draft.is_next_month and (summary := await office.summary(after)):
        entries = entries_in(office.data.results(after.id))
        shown = plan_to_show(after, entries, summary).entry
        listed = {row[0] for row in summary.rows} | {shown["id"]}
        plans = [(key_of(entry), entry) for entry in entries if entry["id"] in listed]
        answers["plan"] = key_of(shown)
    return page(request, "draft", draft=draft, after=after, plans=plans, answers=answers, **draft.overview)


def _first_answers(draft: Draft, after: Job | None) -> dict[str, str]:
    """Those of the job that it builds on, as far as they fit these files."""
    first = PurePath(draft.problems[0]).stem
    others = len(draft.problems) - 1
    answers = {"seconds": "30", "time": "80", "premium": "25", "keep_changes": "on", "earlier": draft.problems[0]}
    answers["name"] = f"{first} and {others} more" if others else first
    answers["limits"] = "" if draft.choices else "flexible"
    if finishes := [own["finish"] for own in draft.overview["files"] if own["finish"]]:
        answers["target"] = str(datetime.date.fromisoformat(max(finishes)) - _USUAL_GAIN)
    if after:
        answers |= answers_of(after.recipe)
        answers.setdefault("question", "sooner" if after.recipe.sooner else "crews")
    if draft.choices and not (after and draft.choices == after.recipe.choices):
        answers["limits"] = ""  # A workbook that has just been attached has the last word.
    if not draft.is_schedule:
        answers["question"] = "cost"
    elif answers.get("question") in (None, "cost", "crews" if others else "sites"):
        answers["question"] = "sites" if others else "crews" if after else "sooner"
    return answers


@router.post("/{draft_id}/preview")
async def preview(draft_id: str, answers: Answers, office: TheOffice, desk: TheDesk) -> dict[str, Any]:
    said = await desk.preview(load_draft(office.data, draft_id), filled_in(NewJobForm, answers))
    return said | {"warnings": list(map(plain, said["warnings"]))}


@router.post("/{draft_id}/jobs", status_code=201)
async def start(draft_id: str, answers: Answers, request: Request, office: TheOffice, desk: TheDesk) -> dict[str, str]:
    job = await desk.start(load_draft(office.data, draft_id), filled_in(NewJobForm, answers), request.state.sender)
    return {"id": job.id}


@router.get("/{draft_id}/slip")
async def slip(draft_id: str, office: TheOffice, desk: TheDesk, earlier: str | None = None) -> Response:
    answer = await desk.slip(load_draft(office.data, draft_id), earlier, as_page=True)
    return file_response(answer.name, answer.content)


@router.get("/{draft_id}/choices")
async def choices(draft_id: str, office: TheOffice, desk: TheDesk) -> Response:
    answer = await desk.blank_choices(load_draft(office.data, draft_id))
    return file_response(answer.name, answer.content)
