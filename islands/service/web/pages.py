"""The planner's pages, and the few routes that serve them alone."""

from typing import Annotated

from fastapi import APIRouter, Header, Query, Request, Response

from decoder.formats.examples import example_path
from islands.service import refusals
from islands.service.refusals import RefusalError
from islands.service.standing import job_line
from islands.service.web.answers import file_response, page
from islands.service.web.requests import TheOffice, submission

_JOBS_ON_A_PAGE = 25
_EXAMPLES = {"valley": "three sites, half built", "bridge": "one bridge"}

router = APIRouter(include_in_schema=False)


@router.get("/")
async def home(request: Request, office: TheOffice, skip: Annotated[int, Query(ge=0, le=10**9)] = 0) -> Response:
    jobs = [job_line(job, office.data.results(job.id)) for job in office.jobs.newest(_JOBS_ON_A_PAGE + 1, skip)]
    return page(
        request,
        "home",
        jobs=jobs[:_JOBS_ON_A_PAGE],
        newer=max(0, skip - _JOBS_ON_A_PAGE) if skip else None,
        older=skip + _JOBS_ON_A_PAGE if len(jobs) > _JOBS_ON_A_PAGE else None,
        examples=_EXAMPLES,
        earlier=None,
    )


@router.get("/examples/{name}.toml")
async def example(name: str) -> Response:
    if name not in _EXAMPLES:
        raise refusals.not_found(f"There is no such example. There are {' and '.join(_EXAMPLES)}.")
    return file_response(f"{name}.toml", example_path(name).read_bytes())


@router.post("/jobs", status_code=201)
async def submit_form(
    request: Request, office: TheOffice, idempotency_key: Annotated[str | None, Header(max_length=200)] = None
) -> dict[str, str]:
    """As in the API, but the choices may come as a form."""
    async with submission(request, with_form=True) as sent:
        return {"id": (await office.submit(sent, request.state.sender, idempotency_key)).id}


@router.get("/jobs/{job_id}")
async def job_page(job_id: str, request: Request, office: TheOffice) -> Response:
    job = office.job(job_id)
    faults: tuple[str, ...] = ()
    try:
        summary = await office.summary(job)
    except RefusalError as refusal:  # The page must still open, so that the job can be resumed or deleted.
        summary = None
        faults = refusal.faults
    parent = office.jobs.with_id(job.parent) if job.parent else None
    standing = office.standing(job_id).job
    return page(request, "job", job=standing, recipe=job.recipe, summary=summary, parent=parent, faults=faults)


@router.get("/jobs/{job_id}/next")
async def next_month(job_id: str, request: Request, office: TheOffice) -> Response:
    job = office.job(job_id)
    if (summary := await office.summary(job)) is None:
        raise refusals.wrong_state("This job has no plan to go on from. Wait until it has ended with one.")
    return page(request, "next", earlier=job, summary=summary, examples={})


@router.get("/jobs/{job_id}/choices")
async def choices(job_id: str, office: TheOffice) -> Response:
    answer = await office.choices(job_id)
    return file_response(answer.name, answer.content)
