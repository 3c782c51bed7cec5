"""What every request must pass: its host's name, its site, its token and its size."""

import hashlib
import ipaddress
from http import HTTPStatus
from urllib.parse import urlsplit

from fastapi import Request
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from islands.service.office import Office
from islands.service.options import MEGABYTE
from islands.service.refusals import RefusalError
from islands.service.tokens import Tokens
from islands.service.web.answers import refusal_response

_OPEN_PATHS = ("/healthz", "/sign-in")
_SAFE_METHODS = ("GET", "HEAD", "OPTIONS")
_MOST_UNSIGNED_BYTES = 4096
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'none'; frame-ancestors 'none'; sandbox",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def cookie_name(office: Office) -> str:
    """Browsers share cookies among a host's ports, and two services there must not sign each other's users out."""
    return f"islands-{hashlib.sha256(bytes(office.data.root)).hexdigest()[:8]}"


class Guard:
    """It leaves the name of the token in `request.state.sender`."""

    def __init__(self, app: ASGIApp, office: Office, tokens: Tokens) -> None:
        self._app = app
        self._tokens = tokens
        self._cookie = cookie_name(office)
        self._most_bytes = int(office.options.upload_limit * MEGABYTE)
        self._allowed = {name.lower() for name in office.options.allow_host}
        self._names = {"localhost", office.options.host.lower(), *map(_host_name, self._allowed)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                for name, value in _HEADERS.items():
                    MutableHeaders(scope=message).setdefault(name, value)
            await send(message)

        request = Request(scope)
        is_open = scope["path"] in _OPEN_PATHS
        most_bytes = _MOST_UNSIGNED_BYTES if is_open else self._most_bytes
        try:
            self._require_our_name(request)
            self._require_our_site(request)
            request.state.sender = None if is_open else self._sender(request)
            _require_size(int(request.headers.get("content-length", 0)), most_bytes)
        except RefusalError as refusal:
            await refusal_response(request, refusal)(scope, receive, send_with_headers)
        else:
            await self._app(scope, _counted(receive, most_bytes), send_with_headers)

    def _require_our_name(self, request: Request) -> None:
        """Another site can have its own name lead here. It cannot do that with a bare address."""
        name = _host_name(request.headers.get("host", ""))
        if name not in self._names and not _is_address(name):
            remedy = "If that is its name, start it with --allow-host and that name."
            raise RefusalError(HTTPStatus.BAD_REQUEST, f"Host: this service is not known as {name[:80]!r}. {remedy}")

    def _require_our_site(self, request: Request) -> None:
        """Browsers say where a request comes from. Other sites may only link to our pages."""
        headers = request.headers
        if request.method in _SAFE_METHODS and headers.get("sec-fetch-dest", "document") == "document":
            return
        if site := headers.get("sec-fetch-site"):
            is_ours = site in ("same-origin", "none")
        elif origin := headers.get("origin"):
            is_ours = origin.lower().partition("://")[2] in {headers["host"].lower(), *self._allowed}
        else:
            is_ours = True  # no browser
        if not is_ours:
            raise RefusalError(HTTPStatus.FORBIDDEN, "Another site's page may not use this service. Open its own page.")

    def _sender(self, request: Request) -> str:
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer":
            sender = self._tokens.holder(token.strip())
        else:
            sender = self._tokens.signed_in(request.cookies.get(self._cookie, ""))
        if sender is None:
            raise RefusalError(HTTPStatus.UNAUTHORIZED, "Sign in, or send `Authorization: Bearer` and a token.")
        return sender


def _host_name(host: str) -> str:
    """Without its port. Empty if it is not well formed."""
    if "@" in host or "/" in host:
        return ""
    try:
        return urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True


def _require_size(size: int, most: int) -> None:
    if size > most:
        remedy = "Send a smaller file, or ask the service's operator to raise --upload-limit."
        raise RefusalError(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, f"The upload is over {most / MEGABYTE:,g} MB. {remedy}")


def _counted(receive: Receive, most: int) -> Receive:
    """A body need not say how long it is."""
    size = 0

    async def receive_within_limit() -> Message:
        nonlocal size
        message = await receive()
        size += len(message.get("body", b""))
        _require_size(size, most)
        return message

    return receive_within_limit
