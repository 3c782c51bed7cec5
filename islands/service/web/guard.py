"""What every request must pass: its host's name, its site, its token and its size."""

import asyncio
import hashlib
import ipaddress
import sqlite3
import time
from http import HTTPStatus
from urllib.parse import urlsplit

from fastapi import Request
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from islands.service.errands import HAS_LEFT
from islands.service.office import Office
from islands.service.options import MEGABYTE
from islands.service.refusals import RefusalError, queue_damaged
from islands.service.tokens import Tokens
from islands.service.web.answers import refusal_response
from islands.service.web.connections import Silences

_OPEN_PATHS = ("/healthz", "/sign-in", "/sign-out")
_SAFE_METHODS = ("GET", "HEAD", "OPTIONS")
_UPLOAD_PATHS = ("/api/v1/checks", "/api/v1/jobs", "/jobs", "/drafts")
_MOST_UNSIGNED_BYTES = 4096
_MOST_OTHER_BYTES = 250_000
_STALL_SECONDS = 20
_SLOWEST_BYTES = 1000  # a second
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

    def __init__(self, app: ASGIApp, office: Office, tokens: Tokens, silences: Silences) -> None:
        self._app = app
        self._silences = silences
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
        is_open = scope["path"] in _OPEN_PATHS or scope["path"].startswith("/scripts/")
        most_bytes = _MOST_UNSIGNED_BYTES if is_open else _MOST_OTHER_BYTES
        if scope["path"] in _UPLOAD_PATHS:
            most_bytes = self._most_bytes
        try:
            self._require_our_name(request)
            self._require_our_site(request)
            request.state.sender = None if is_open else self._sender(request)
            _require_size(int(request.headers.get("content-length", 0)), most_bytes, scope["path"] in _UPLOAD_PATHS)
        except RefusalError as refusal:
            await refusal_response(request, refusal)(scope, receive, send_with_headers)
        except sqlite3.Error:
            await refusal_response(request, queue_damaged())(scope, receive, send_with_headers)
        else:
            within_limits = self._within_limits(receive, most_bytes, scope["path"] in _UPLOAD_PATHS)
            HAS_LEFT.set(Request(scope, receive).is_disconnected)
            await self._app(scope, within_limits, send_with_headers)

    def _within_limits(self, receive: Receive, most_bytes: int, is_upload: bool) -> Receive:
        """A body need not say how long it is, and may stop coming. Each piece earns it more time."""
        size = 0
        is_whole = False
        deadline = time.monotonic() + _STALL_SECONDS

        async def receive_within_limits() -> Message:
            nonlocal size, is_whole, deadline
            try:
                async with asyncio.timeout(None if is_whole else deadline - time.monotonic()):
                    message = await receive()
            except TimeoutError:
                self._silences.closed += 1
                raise RefusalError(HTTPStatus.REQUEST_TIMEOUT, "The upload has stalled. Send it again.") from None
            piece = len(message.get("body", b""))
            size += piece
            is_whole = not message.get("more_body")
            deadline = min(deadline + piece / _SLOWEST_BYTES, time.monotonic() + _STALL_SECONDS)
            _require_size(size, most_bytes, is_upload)
            return message

        return receive_within_limits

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


def _require_size(size: int, most: int, is_upload: bool) -> None:
    if size <= most:
        return
    fault = f"The request is over {most / 1000:,.0f} kB. Send only the options that this route takes."
    if is_upload:
        remedy = "Send a smaller file, or ask the service's operator to raise --upload-limit."
        fault = f"The upload is over {most / MEGABYTE:,g} MB. {remedy}"
    raise RefusalError(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, fault)
