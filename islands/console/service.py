"""The `serve`, `token` and `backup` commands."""

import datetime
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from islands.console.text import counted, out, say
from islands.service.backup import back_up
from islands.service.data import DataFolder
from islands.service.database import Database
from islands.service.options import Options
from islands.service.tokens import Tokens


def serve(data: str | None, **options: Any) -> None:
    from islands.service import serving  # Late, as `islands token` needs no web server.

    serving.serve(data, Options(**options), announce=out().print)


def backup(data: str | None, target: str) -> None:
    jobs = back_up(DataFolder(data), Path(target))
    say(f"Copied {counted(jobs, 'job')} to {target}. To restore them, serve that folder, or a copy of it, as --data.")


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
    with closing(Database(DataFolder(data).database)) as database:
        yield Tokens(database)
