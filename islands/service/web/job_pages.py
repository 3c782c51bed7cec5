"""A job's pages, and the routes that serve them alone. They name a plan by its key."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Header, Query, Request, Response

from islands.service import refusals
from islands.service.forms import CrewForm, NameForm, PlanForm, StrikingForm, WhatIfForm, filled_in
from islands.service.office import Office
from islands.service.plan_keys import entries_in, key_of, plan_to_show
from islands.service.records import Job, PickOptions
from islands.service.refusals import RefusalError
from islands.service.summary import Summary
from islands.service.voice import plain
from islands.service.web.answers import file_response, page
from islands.service.web.draft_pages import Answers
from islands.service.web.requests import TheDesk, TheOffice, submission

router = APIRouter(prefix="/jobs", include_in_schema=False)


@router.post("", status_code=201)
async def submit_with_form(
    request: Request, office: TheOffice, idempotency_key: Annotated[str | None, Header(max_length=200)] = None
) -> dict[str, str]:
    """A released route that the pages no longer use. It is as in the API, but the choices may come as a form."""
    async with submission(request, with_form=True) as sent:
        return {"id": (await office.submit(sent, request.state.sender, idempotency_key)).id}


@router.get("/{job_id}")
async def job_page(job_id: str, request: Request, office: TheOffice, plan: str | None = None) -> Response:
    job = office.job(job_id)
    faults: tuple[str, ...] = ()
    try:
        summary = await office.summary(job)
    except RefusalError as refusal:  # The page must still open, so that the job can be resumed or deleted.
        summary = None
        faults = refusal.faults
    values: dict[str, Any] = {
        "job": office.standing(job_id).job,
        "recipe": job.recipe,
        "summary": summary,
        "faults": faults,
    }
    values |= {"parent": office.jobs.with_id(job.parent or "")}
    return page(request, "job", **values, **(_of_its_plans(office, job, summary, plan) if summary else {}))


def _of_its_plans(office: Office, job: Job, summary: Summary, key: str | None) -> dict[str, Any]:
    """The table has the cheapest plan for each date. One of the others that was chosen gets the row of its date."""
    entries = entries_in(office.data.results(job.id))
    shown, stands_in = plan_to_show(job, entries, summary, key)
    listed = {row[0] for row in summary.rows}
    if shown["id"] not in listed:
        shown = next(entry for entry in entries if entry["id"] in listed and entry["duration"] >= shown["duration"])
        stands_in = bool(key or job.chosen)
    keys = {entry["id"]: key_of(entry) for entry in entries if entry["id"] in listed}
    return {"keys": keys, "shown": key_of(shown), "stands_in": stands_in}


async def _with_plans(office: Office, job_id: str) -> tuple[Job, Summary]:
    job = office.job(job_id)
    if (summary := await office.summary(job)) is None:
        raise refusals.wrong_state("This job has no plan to go on from. Wait until it has ended with one.")
    return job, summary


@router.get("/{job_id}/next")
async def next_month(job_id: str, request: Request, office: TheOffice) -> Response:
    job, _ = await _with_plans(office, job_id)
    return page(request, "next", job=job, examples={})


@router.get("/{job_id}/crews")
async def crews_page(job_id: str, request: Request, office: TheOffice, plan: str | None = None) -> Response:
    job, summary = await _with_plans(office, job_id)
    return page(request, "crews", job=job, summary=summary, **_of_its_plans(office, job, summary, plan))


@router.post("/{job_id}/crews")
async def coming_weeks(job_id: str, answers: Answers, desk: TheDesk) -> dict[str, Any]:
    return await desk.coming_weeks(job_id, filled_in(CrewForm, answers))


@router.get("/{job_id}/plan")
async def description(job_id: str, plan: str, desk: TheDesk) -> dict[str, Any]:
    return await desk.description(job_id, plan)


@router.post("/{job_id}/plan", status_code=204)
async def choose(job_id: str, answers: Answers, desk: TheDesk) -> None:
    desk.choose(job_id, filled_in(PlanForm, answers).plan)


@router.get("/{job_id}/report")
async def report(job_id: str, plan: str, desk: TheDesk) -> Response:
    answer = await desk.report(job_id, plan)
    return file_response(answer.name, answer.content)


@router.get("/{job_id}/download")
async def download(
    job_id: str,
    plan: str,
    file_format: Annotated[Literal["xer", "xml", "zip", "xlsx"], Query(alias="format")],
    desk: TheDesk,
    hold: Literal["constraints", "links"] | None = None,
) -> Response:
    """The plan that is downloaded is the one that the site will work to, so it is remembered."""
    options = PickOptions(format=file_format, hold=None if file_format == "xlsx" else hold)
    answer = await desk.download(job_id, plan, options)
    desk.choose(job_id, plan)
    return file_response(answer.name, answer.content, map(plain, answer.said["warnings"] + answer.said["notes"]))


@router.post("/{job_id}/what-ifs", status_code=201)
async def what_if(job_id: str, answers: Answers, request: Request, desk: TheDesk) -> dict[str, str]:
    return {"id": (await desk.what_if(job_id, filled_in(WhatIfForm, answers), request.state.sender)).id}


@router.post("/{job_id}/without", status_code=201)
async def search_without(job_id: str, answers: Answers, request: Request, desk: TheDesk) -> dict[str, str]:
    return {"id": (await desk.search_without(job_id, filled_in(StrikingForm, answers), request.state.sender)).id}


@router.post("/{job_id}/name", status_code=204)
async def rename(job_id: str, answers: Answers, office: TheOffice) -> None:
    office.jobs.change(office.job(job_id).id, name=filled_in(NameForm, answers).name.strip())


@router.get("/{job_id}/choices")
async def choices(job_id: str, office: TheOffice) -> Response:
    answer = await office.choices(job_id)
    return file_response(answer.name, answer.content)
