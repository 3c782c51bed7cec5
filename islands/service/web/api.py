"""The routes for programs, which the pages use too."""

import asyncio
import time
from collections.abc import AsyncIterator
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Header, Query, Request, Response
from fastapi.responses import JSONResponse, StreamingResponse
from pydantic import BaseModel, Field
from starlette.routing import Match

from islands.service.office import Answer, Office
from islands.service.records import OPEN_STATES, JobSettings, PickOptions, RiskOptions, StopLimits
from islands.service.refusals import RefusalError
from islands.service.standing import JobInFull, JobLine, job_line
from islands.service.web.answers import MEDIA_TYPES, OTHER_MEDIA, PROBLEM_TYPE, file_response
from islands.service.web.requests import TheOffice, submission

_EVENT_SECONDS = 1
_LONGEST_SILENCE_SECONDS = 15  # Proxies close a stream that says nothing.
_MOST_COMPARED = 12

_REFUSED = {"content": {PROBLEM_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}}
_REFUSALS: dict[int | str, dict[str, Any]] = {
    401: {"description": "No token, or an unknown one", **_REFUSED},
    404: {"description": "No such job or file", **_REFUSED},
    408: {"description": "The upload stalled", **_REFUSED},
    409: {"description": "The job is in the wrong state", **_REFUSED},
    413: {"description": "The upload is too large", **_REFUSED},
    422: {"description": "Bad input, or no plan qualifies", **_REFUSED},
    429: {"description": "The queue is full", **_REFUSED},
    503: {"description": "The queue is being mended", **_REFUSED},
    507: {"description": "The disk is full", **_REFUSED},
}
_FILES: dict[int | str, dict[str, Any]] = {
    200: {"content": {kind: {} for kind in (*MEDIA_TYPES.values(), OTHER_MEDIA)}}
}
_FILE_PART = {"type": "string", "format": "binary"}
_SETTINGS_PART = {
    "type": "string",
    "contentMediaType": "application/json",
    "contentSchema": JobSettings.model_json_schema(),
}
_PROBLEM_PART = _FILE_PART | {"description": "For a portfolio, send this part once for each P6 or MS Project file."}
_PARTS = {"type": "object", "properties": {"problem": _PROBLEM_PART, "choices": _FILE_PART, "settings": _SETTINGS_PART}}
_MULTIPART = {"requestBody": {"required": True, "content": {"multipart/form-data": {"schema": _PARTS}}}}

router = APIRouter(prefix="/api/v1", responses=_REFUSALS)


class Check(BaseModel):
    name: str
    currency: str
    is_schedule: bool = Field(description="Whether it is a P6 or MS Project file.")
    has_rates: bool = Field(description="Whether any crew or machine has a rate.")
    due: str | None = Field(description="Of a schedule with one project: its due date, or else its own finish.")
    facts: dict[str, str] = Field(description="What `islands check` prints, by label.")
    warnings: list[str]


class JobList(BaseModel):
    jobs: list[JobLine]
    total: int


class RiskFindings(BaseModel):
    findings: list[str] = Field(description="Of the suggested plan. risk.json has the figures of all.")


def methods_at(request: Request) -> list[str]:
    """Those that the routes at the request's path take."""
    fitting = [route for route in router.routes if route.matches(request.scope)[0] != Match.NONE]
    return sorted(method for route in fitting for method in getattr(route, "methods", ()))


@router.post("/checks", openapi_extra=_MULTIPART)
async def check(request: Request, office: TheOffice) -> Check:
    """What `islands check` says of a problem."""
    async with submission(request) as sent:
        return Check(**await office.check(sent))


@router.post("/jobs", status_code=201, openapi_extra=_MULTIPART)
async def submit(
    request: Request,
    response: Response,
    office: TheOffice,
    idempotency_key: Annotated[str | None, Header(max_length=200)] = None,
) -> JobInFull:
    """Queue a search. A repeated Idempotency-Key gives the same job, and is refused for another."""
    async with submission(request) as sent:
        job = await office.submit(sent, request.state.sender, idempotency_key or None)
    response.headers["Location"] = f"jobs/{job.id}"
    return office.standing(job.id).job


@router.get("/jobs")
async def list_jobs(
    office: TheOffice,
    limit: Annotated[int, Query(ge=1, le=1000)] = 50,
    offset: Annotated[int, Query(ge=0, le=10**9)] = 0,
) -> JobList:
    """The newest first."""
    jobs = map(office.keeper.checked, office.jobs.newest(limit, offset))
    lines = [job_line(job, office.data.results(job.id)) for job in jobs]
    return JobList(jobs=lines, total=sum(office.jobs.counts().values()))


@router.get("/jobs/{job_id}", response_model=JobInFull)
async def one_job(job_id: str, office: TheOffice) -> Response:
    return Response(office.standing(job_id).as_json, media_type="application/json")


@router.get("/jobs/{job_id}/events", response_class=Response, responses={200: {"content": {"text/event-stream": {}}}})
async def events(job_id: str, office: TheOffice) -> Response:
    """The job, each time that it changes, until it has ended."""
    office.job(job_id)
    unbuffered = {"X-Accel-Buffering": "no"}
    return StreamingResponse(_changes(office, job_id), media_type="text/event-stream", headers=unbuffered)


async def _changes(office: Office, job_id: str) -> AsyncIterator[str]:
    told = None
    told_at = 0.0
    while True:
        try:
            job, text = office.standing(job_id)
        except RefusalError:  # It has been deleted.
            return
        if text != told or time.monotonic() - told_at > _LONGEST_SILENCE_SECONDS:
            yield f"data: {text}\n\n"
            told = text
            told_at = time.monotonic()
        if job.state not in OPEN_STATES or office.is_closing:
            return
        await asyncio.sleep(_EVENT_SECONDS - time.monotonic() % _EVENT_SECONDS)  # All streams wake together.


@router.post("/jobs/{job_id}/stop")
async def stop(job_id: str, office: TheOffice) -> JobInFull:
    """A running job is `stopping` until it has saved its best front."""
    office.stop(job_id)
    return office.standing(job_id).job


@router.post("/jobs/{job_id}/resume")
async def resume(job_id: str, office: TheOffice, limits: StopLimits | None = None) -> JobInFull:
    """Queue it again. New limits replace all the old ones."""
    await office.resume(job_id, limits or StopLimits())
    return office.standing(job_id).job


@router.delete("/jobs/{job_id}", status_code=204)
async def delete(job_id: str, office: TheOffice) -> None:
    """With its uploads and results. Jobs that were built on it are not harmed."""
    await office.delete(job_id)


@router.get("/jobs/{job_id}/files/{name:path}", response_class=Response, responses=_FILES)
async def result_file(job_id: str, name: str, office: TheOffice) -> Response:
    """A file of its result folder, such as front.json, plans/001.json or report.html."""
    return file_response(name, await office.result_file(job_id, name))


@router.post("/jobs/{job_id}/risk")
async def risk(job_id: str, office: TheOffice, options: RiskOptions | None = None) -> RiskFindings:
    """`islands risk`. The report then shows the risk too."""
    return RiskFindings(findings=await office.assess(job_id, options or RiskOptions()))


@router.get("/jobs/{job_id}/pick", response_class=Response, responses=_FILES)
async def pick(job_id: str, options: Annotated[PickOptions, Query()], office: TheOffice) -> Response:
    """`islands pick`. With a file, the header Islands-Notes has what the command would say, as a JSON list."""
    return _said_or_written(await office.pick(job_id, options))


@router.get("/comparison", response_class=Response, responses=_FILES)
async def comparison(
    job: Annotated[list[str], Query(min_length=2, max_length=_MOST_COMPARED)],
    office: TheOffice,
    file_format: Annotated[Literal["html", "xlsx"] | None, Query(alias="format")] = None,
    milestone: Annotated[str | None, Query(description="The id of a task to explain in place of the finish")] = None,
) -> Response:
    """`islands compare`: each job against the first, and why it slipped."""
    return _said_or_written(await office.compare(job, file_format, milestone))


def _said_or_written(answer: Answer) -> Response:
    if not answer.name:
        return JSONResponse(answer.said)
    return file_response(answer.name, answer.content, answer.said["warnings"] + answer.said.get("notes", []))
