"""What the routes take from a request."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Annotated, TypeVar

from fastapi import Depends, Request
from pydantic import BaseModel, ValidationError
from starlette.datastructures import FormData, UploadFile

from islands.service import refusals
from islands.service.desk import Desk
from islands.service.office import Office
from islands.service.records import ChoicesForm, JobSettings
from islands.service.uploads import Submission, Upload
from islands.service.web.answers import faults_of

_Model = TypeVar("_Model", bound=BaseModel)

_PARTS = ("problem", "choices", "settings")
_MOST_PARTS = 8
MOST_FILES = 200
_MOST_JSON_BYTES = 2**20


async def _office(request: Request) -> Office:
    return request.app.state.office


async def _desk(request: Request) -> Desk:
    return request.app.state.desk


TheDesk = Annotated[Desk, Depends(_desk)]
TheOffice = Annotated[Office, Depends(_office)]


@asynccontextmanager
async def submission(request: Request, with_form: bool = False) -> AsyncIterator[Submission]:
    """The parts of a multipart request. Its files are closed afterwards."""
    known = (*_PARTS, "form") if with_form else _PARTS
    async with request.form(max_files=MOST_FILES, max_fields=_MOST_PARTS) as parts:
        if unknown := [name for name in parts if name not in known]:
            raise refusals.bad_input(f"{unknown[0][:80]}: there is no such part; send {', '.join(known)}")
        settings = await _json_part(parts, "settings", JobSettings) or JobSettings()
        form = await _json_part(parts, "form", ChoicesForm)
        choices = files_in(parts, "choices")
        yield Submission(files_in(parts, "problem"), choices[-1] if choices else None, settings, form)


def files_in(parts: FormData, name: str) -> list[Upload]:
    uploads = []
    for part in parts.getlist(name):
        if isinstance(part, UploadFile) and part.filename:
            uploads.append(Upload(part.filename, part.file))
        elif part and (isinstance(part, str) or part.size):
            raise refusals.bad_input(f"{name}: send the file itself, with its name; the service opens no path or URL")
    return uploads


async def _json_part(parts: FormData, name: str, kind: type[_Model]) -> _Model | None:
    part = parts.get(name)
    text = await part.read(_MOST_JSON_BYTES) if isinstance(part, UploadFile) else part
    try:
        return kind.model_validate_json(text) if text else None
    except ValidationError as error:
        raise refusals.bad_input(*faults_of(error.errors(), name)) from None
