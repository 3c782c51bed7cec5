"""The web application: its routes, behind its guard."""

import sqlite3
from http import HTTPStatus
from importlib import metadata
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from islands.events import warn
from islands.service import refusals
from islands.service.database import is_disk_full
from islands.service.desk import Desk
from islands.service.office import Office
from islands.service.refusals import RefusalError
from islands.service.tokens import Tokens
from islands.service.web import api, draft_pages, job_pages, metrics, pages, sign_in
from islands.service.web.answers import Problem, faults_of, refusal_response
from islands.service.web.connections import Silences
from islands.service.web.guard import Guard

_UNKNOWN = {
    HTTPStatus.NOT_FOUND: "There is nothing at this address. /openapi.json lists the routes.",
    HTTPStatus.METHOD_NOT_ALLOWED: "This address does not take that method. /openapi.json lists the routes.",
}


class _Application(FastAPI):
    def openapi(self) -> dict[str, Any]:
        """With what the guard adds to every route."""
        description = super().openapi()
        components = description["components"]
        components["schemas"]["Problem"] = Problem.model_json_schema()
        components["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
        return description | {"security": [{"token": []}]}


def application(office: Office, tokens: Tokens, silences: Silences) -> FastAPI:
    app = _Application(
        title="frc-islands",
        version=metadata.version("frc-islands"),
        docs_url=None,  # Its page would load scripts from elsewhere.
        redoc_url=None,
        redirect_slashes=False,  # A redirect would leave a proxy's path.
    )
    app.state.office = office
    app.state.desk = Desk(office)
    app.state.tokens = tokens
    app.state.silences = silences
    for part in (api, metrics, pages, draft_pages, job_pages, sign_in):
        app.include_router(part.router)
    app.add_middleware(Guard, office=office, tokens=tokens, silences=silences)
    for kind in (RefusalError, RequestValidationError, HTTPException, ClientDisconnect, OSError, sqlite3.Error):
        app.add_exception_handler(kind, _refuse)
    app.add_exception_handler(Exception, _refuse)  # Starlette logs these too.
    return app


async def _refuse(request: Request, error: Exception) -> Response:
    response = refusal_response(request, _as_refusal(error, request.app.state.office))
    if response.status_code == HTTPStatus.METHOD_NOT_ALLOWED:
        response.headers["Allow"] = ", ".join(api.methods_at(request) or ["GET"])
    return response


def _as_refusal(error: Exception, office: Office) -> RefusalError:
    match error:
        case RefusalError():
            return error
        case RequestValidationError():
            return refusals.bad_input(*faults_of(error.errors()))
        case HTTPException() if isinstance(error.__cause__, RefusalError):  # from the guard, while the body was read
            return error.__cause__
        case HTTPException(status_code=status) if status in _UNKNOWN:
            return RefusalError(HTTPStatus(status), _UNKNOWN[HTTPStatus(status)])
        case HTTPException() | ClientDisconnect():
            return refusals.bad_input(f"The request cannot be read; send it again. {getattr(error, 'detail', '')}")
        case OSError() if error.errno in refusals.FULL_DISK_ERRORS:
            return refusals.disk_full()
        case sqlite3.Error() if is_disk_full(error):
            return refusals.disk_full()
        case sqlite3.Error() if not office.keeper.is_known_sound():
            return refusals.queue_damaged()
    warn("request_failed", f"A request failed: {type(error).__name__}: {error}")
    return RefusalError(HTTPStatus.INTERNAL_SERVER_ERROR, "The service failed. Its log has the cause.")
