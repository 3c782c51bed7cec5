"""The `serve` and `token` commands."""

import datetime
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from islands.console.text import out, say
from islands.service.data import DataFolder
from islands.service.database import open_database
from islands.service.options import Options
from islands.service.tokens import Tokens


def serve(data: str | None, **options: Any) -> None:
    from islands.service import serving  # Late, as `islands token` needs no web server.

    serving.serve(data, Options(**options), announce=out().print)


def add_token(data: str | None, name: str) -> None:
    with _tokens(data) as tokens:
        say(tokens.add(name))


def list_tokens(data: str | None) -> None:
    with _tokens(data) as tokens:
        say(*(f"{datetime.date.fromtimestamp(made)}  {name}" for name, made in tokens.stored().items()))


def remove_token(data: str | None, name: str) -> None:
    with _tokens(data) as tokens:
        tokens.remove(name)


@contextmanager
def _tokens(data: str | None) -> Iterator[Tokens]:
    with closing(open_database(DataFolder(data).database)) as database:
        yield Tokens(database)
