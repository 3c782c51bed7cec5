"""Pages, files and refusals as responses. Users' text stays text in each."""

import functools
import json
import secrets
from collections.abc import Iterable, Mapping
from http import HTTPStatus
from importlib.resources import files
from pathlib import PurePath
from typing import Any
from urllib.parse import quote

import jinja2
from fastapi import Request, Response
from fastapi.responses import HTMLResponse, JSONResponse
from pydantic import BaseModel, Field

from islands.service.refusals import RefusalError
from islands.service.voice import plain

PROBLEM_TYPE = "application/problem+json"
NOTES_HEADER = "Islands-Notes"
MEDIA_TYPES = {
    ".json": "application/json",
    ".jsonl": "application/x-ndjson",
    ".csv": "text/csv",
    ".html": "text/html",
    ".zip": "application/zip",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
OTHER_MEDIA = "application/octet-stream"

# A report holds its own policy too. In a sandbox, it can use neither the cookie nor the routes.
_REPORT_POLICY = "sandbox allow-scripts allow-downloads allow-modals; frame-ancestors 'none'"
_PAGE_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'nonce-{0}'; connect-src 'self'; img-src data:; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_MOST_HEADER_BYTES = 3000  # Proxies allow some 4,000 for all the headers.
_LONGEST_NOTE = 300
_SECONDS_UNTIL_RETRY = "30"


class Problem(BaseModel):
    """An error, by RFC 9457."""

    title: str
    status: int
    detail: str
    faults: list[str] = Field(description="Each names its place and the remedy.")


@functools.cache
def asset(name: str) -> str:
    folder = "report" if name == "screen.css" else "service/web"
    return files("islands").joinpath(f"{folder}/assets/{name}").read_text(encoding="utf-8")


_TEMPLATES = jinja2.Environment(
    loader=jinja2.FunctionLoader(asset),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters["plain"] = plain
_TEMPLATES.tests["queried"] = lambda line: "DCMA" in line  # of a schedule's health


def page(request: Request, template: str, status: int = HTTPStatus.OK, **values: Any) -> Response:
    """Its links are all relative to `root`, so that it works under any path of a proxy."""
    nonce = secrets.token_urlsafe(16)
    root = "../" * (request.scope["path"].count("/") - 1) or "./"
    sender = getattr(request.state, "sender", None)
    text = _TEMPLATES.get_template(f"{template}.html.j2").render(
        asset=asset, nonce=nonce, root=root, sender=sender, **values
    )
    return HTMLResponse(text.encode(errors="replace"), status, {"Content-Security-Policy": _PAGE_POLICY.format(nonce)})


def file_response(name: str, content: bytes, notes: Iterable[str] = ()) -> Response:
    path = PurePath(name)
    if path.suffix == ".html":
        headers = {"Content-Security-Policy": _REPORT_POLICY}
    else:
        plain = "".join(
            letter if letter.isascii() and (letter.isalnum() or letter in " .-") else "_" for letter in path.name
        )
        headers = {"Content-Disposition": f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(path.name)}"}
    if notes := list(notes):
        headers[NOTES_HEADER] = _as_header(notes)
    return Response(content, headers=headers, media_type=MEDIA_TYPES.get(path.suffix, OTHER_MEDIA))


def _as_header(notes: list[str]) -> str:
    """A JSON list in ASCII, of as many as fit."""
    kept = [note if len(note) <= _LONGEST_NOTE else f"{note[:_LONGEST_NOTE]}..." for note in notes]
    while len(json.dumps(kept)) > _MOST_HEADER_BYTES:
        kept.pop()
    more = [f"And {len(notes) - len(kept)} more."] if len(kept) < len(notes) else []
    return json.dumps(kept + more).replace("\x7f", "")


def refusal_response(request: Request, refusal: RefusalError) -> Response:
    """A page, where a browser is to show it."""
    status = refusal.status
    faults = [fault.encode(errors="replace").decode() for fault in refusal.faults]
    if not request.scope["path"].startswith("/api/") or "text/html" in request.headers.get("accept", ""):
        faults = list(map(plain, faults))
    response: Response
    if "text/html" not in request.headers.get("accept", ""):
        problem = Problem(title=status.phrase, status=status, detail=faults[0], faults=faults)
        response = JSONResponse(problem.model_dump(), status, media_type=PROBLEM_TYPE)
    elif status == HTTPStatus.UNAUTHORIZED:
        response = page(request, "sign_in", status, goes_home=False)
    else:
        response = page(request, "refusal", status, faults=faults)
    if status == HTTPStatus.UNAUTHORIZED:
        response.headers["WWW-Authenticate"] = "Bearer"
    if status == HTTPStatus.TOO_MANY_REQUESTS:
        response.headers["Retry-After"] = _SECONDS_UNTIL_RETRY
    return response


def faults_of(errors: Iterable[Mapping[str, Any]], *place: str) -> list[str]:
    """pydantic's errors, each after its place."""
    faults = []
    for error in errors:
        is_unknown = error["type"] == "extra_forbidden"
        text = "there is no such key; /openapi.json lists them" if is_unknown else error["msg"]
        faults.append(f"{', '.join(str(part)[:80] for part in (*place, *error['loc']))}: {text}")
    return faults
