"""The first page, with the jobs so far; and what all the pages load."""

import datetime
from importlib.resources import files
from typing import Annotated, NamedTuple

from fastapi import APIRouter, Query, Request, Response

from decoder.formats.examples import example_path
from islands.service import refusals
from islands.service.office import Office
from islands.service.plan_keys import entries_in, plan_to_show
from islands.service.records import Job
from islands.service.standing import read_json
from islands.service.summary import current_summary
from islands.service.web.answers import file_response, page
from islands.service.web.requests import TheOffice
from islands.storage.folder import FRONT

_FAMILIES_ON_A_PAGE = 20
_EXAMPLES = {"valley": "three sites, half built", "bridge": "one bridge"}
_SCRIPTS = files("islands").joinpath("service/web/scripts")

router = APIRouter(include_in_schema=False)


class Line(NamedTuple):
    """A job in the list, with the finish and the cost of its plan. `kind` says how it builds on its parent."""

    job: Job
    depth: int
    kind: str
    created: datetime.datetime
    finish: str
    cost: str


@router.get("/")
async def home(
    request: Request,
    office: TheOffice,
    find: Annotated[str, Query(max_length=200)] = "",
    state: Annotated[str, Query(max_length=20)] = "",
    skip: Annotated[int, Query(ge=0, le=10**9)] = 0,
) -> Response:
    families = office.jobs.families(find.strip(), state, _FAMILIES_ON_A_PAGE + 1, skip)
    return page(
        request,
        "home",
        families=[_lines(office, jobs) for jobs in families[:_FAMILIES_ON_A_PAGE]],
        is_filtered=bool(find or state or skip),
        newer=max(0, skip - _FAMILIES_ON_A_PAGE) if skip else None,
        older=skip + _FAMILIES_ON_A_PAGE if len(families) > _FAMILIES_ON_A_PAGE else None,
        examples=_EXAMPLES,
    )


def _lines(office: Office, family: list[Job]) -> list[Line]:
    """The months in turn, each with its what-ifs beneath it. A job's parent is always older than it."""
    by_id = {job.id: job for job in family}
    month_of: dict[str, Job] = {}
    for job in family:
        parent = by_id.get(job.parent or "")
        month_of[job.id] = month_of[parent.id] if parent and job.recipe.is_what_if_on(parent.recipe) else job
    lines = []
    for job in sorted(family, key=lambda job: (month_of[job.id].created, job.created)):
        is_month = month_of[job.id] is job
        kind = "what-if" if not is_month else "" if job is family[0] else "planned again"
        depth = (month_of[job.id] is not family[0]) + (not is_month)
        created = datetime.datetime.fromtimestamp(job.created, datetime.UTC)
        lines.append(Line(office.keeper.checked(job), depth, kind, created, *_figures(office, job)))
    return lines


def _figures(office: Office, job: Job) -> tuple[str, str]:
    results = office.data.results(job.id)
    if job.is_open or not (entries := entries_in(results)):
        return "", ""
    needs_summary = not (job.chosen or job.recipe.target or len(entries) == 1)
    entry = plan_to_show(
        job, entries, current_summary(office.data.uploads(job.id), results) if needs_summary else None
    ).entry
    spend = entry["cost"] - entry.get("assumed", 0)
    cost = f"{spend:,.0f} {read_json(results / FRONT).get('currency', '')}".strip() if round(spend) else ""
    return entry.get("finish_date") or f"day {entry['duration']:g}", cost


@router.get("/examples/{name}.toml")
async def example(name: str) -> Response:
    if name not in _EXAMPLES:
        raise refusals.not_found(f"There is no such example. There are {' and '.join(_EXAMPLES)}.")
    return file_response(f"{name}.toml", example_path(name).read_bytes())


@router.get("/scripts/{name}.js")
async def script(name: str) -> Response:
    if f"{name}.js" not in {own.name for own in _SCRIPTS.iterdir()}:
        raise refusals.not_found("There is no such script.")
    return Response(_SCRIPTS.joinpath(f"{name}.js").read_bytes(), media_type="text/javascript")
