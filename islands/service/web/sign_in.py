"""Signing in and out. A link has its token after the #, which browsers send to no server and no proxy."""

from http import HTTPStatus

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse

from islands.service.refusals import RefusalError
from islands.service.tokens import SIGN_IN_SECONDS, Tokens
from islands.service.web.answers import page
from islands.service.web.guard import cookie_name
from islands.service.web.requests import TheOffice

router = APIRouter(include_in_schema=False)


@router.get("/sign-in")
async def sign_in_page(request: Request) -> Response:
    return page(request, "sign_in", goes_home=True)


@router.post("/sign-in")
async def sign_in(request: Request, office: TheOffice) -> Response:
    tokens: Tokens = request.app.state.tokens
    async with request.form(max_files=0) as form:
        token = str(form.get("token", "")).strip()
    if tokens.holder(token) is None:
        raise RefusalError(HTTPStatus.UNAUTHORIZED, "That token is not known here. Ask the service's operator for one.")
    response = Response(status_code=HTTPStatus.NO_CONTENT)
    is_encrypted = request.url.scheme == "https" or request.headers.get("origin", "").startswith("https:")
    # With no path, the cookie holds for the one that the browser sees, which may be a proxy's.
    response.set_cookie(
        cookie_name(office), tokens.sign_in(token), SIGN_IN_SECONDS, path=None, secure=is_encrypted, httponly=True
    )
    return response


@router.post("/sign-out")
async def sign_out(request: Request, office: TheOffice) -> Response:
    name = cookie_name(office)
    request.app.state.tokens.sign_out(request.cookies.get(name, ""))
    response = RedirectResponse("sign-in", HTTPStatus.SEE_OTHER)
    response.set_cookie(name, "", max_age=0, path=None, httponly=True)
    return response
