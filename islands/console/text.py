"""Consoles on which users' names stay text."""

import re

from rich.console import Console

from islands.urls import without_secrets

# Control characters, and the marks that reorder or break a line.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_UNWRAPPED_WIDTH = 200


def plain(text: object) -> str:
    """The text on one line, with its control characters written out as escapes, and no URL's password."""
    return _UNPRINTABLE.sub(lambda found: found.group().encode("unicode_escape").decode(), without_secrets(str(text)))


class _LogConsole(Console):
    def on_broken_pipe(self) -> None:
        """A search goes on when the reader of its log has left."""
        self.quiet = True


def out() -> Console:
    return _console(Console, stderr=False)


def err() -> Console:
    return _console(_LogConsole, stderr=True)


def say(*lines: str) -> None:
    for line in lines:
        out().print(plain(line))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def _console(kind: type[Console], stderr: bool) -> Console:
    console = kind(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)
    if not console.is_terminal:
        console.width = _UNWRAPPED_WIDTH
    return console
