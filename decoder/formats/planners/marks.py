"""Marks: what a file remembers of our changes, in text fields of its activities.

A mark is a version and some entries, each of a few words: `v1 | set CS_MSOA 2027-03-16T08:00 | was CS_ALAP`.
"""

import zlib
from collections.abc import Iterable
from datetime import datetime
from urllib.parse import quote, unquote

Entry = tuple[str, ...]

# The kinds of mark, by the names of their fields.
HOLD = "islands hold"
MODE = "islands mode"
LINKS = "islands links"  # those along the crews' routes
PEAKS = "islands peaks"
SHARED_PEAKS = "islands shared peaks"  # those of all the files that were planned together
REASON = "islands reason"  # why a task is held, in plain words. It is for the planner, and is never read.
PROJECT_FINISH = "islands project finish"
CALENDAR = "islands calendar"
LOGIC = ("islands logic", *(f"islands logic {number}" for number in range(2, 13)))  # each goes on in the next
FIELDS = (HOLD, MODE, LINKS, PEAKS, PROJECT_FINISH, CALENDAR, *LOGIC, SHARED_PEAKS, REASON)
LONGEST = 255  # characters, in both tools

SET = "set"  # begins an entry for what we wrote
WAS = "was"  # and one for what stood there before

_VERSION = "v1"
_SEPARATOR = " | "
_NOTHING = "-"


def mark_text(entries: Iterable[Entry]) -> str:
    """In plain ASCII, which no code page changes."""
    return _SEPARATOR.join([_VERSION, *(" ".join(map(_word, entry)) for entry in entries)])


def mark_texts(entries: Iterable[Entry]) -> list[str]:
    """In as many fields as they need."""
    parts: list[list[Entry]] = []
    for entry in entries:
        if not parts or len(mark_text([*parts[-1], entry])) > LONGEST:
            parts.append([])
        parts[-1].append(entry)
    return [mark_text(part) for part in parts]


def digest(text: str) -> str:
    """A short word that stands for a text of any length."""
    return f"{zlib.crc32(text.encode(errors='replace')):08x}"


def _word(text: str) -> str:
    if text == _NOTHING:
        return "%2D"
    return quote(text, safe=":+()/", errors="replace") or _NOTHING


def read_mark(text: str) -> list[Entry]:
    """ValueError if it is of another version, or is no mark."""
    version, *entries = (part.strip() for part in text.split(_SEPARATOR.strip()))
    if version != _VERSION or not all(entries):
        raise ValueError(text)
    return [tuple("" if word == _NOTHING else unquote(word) for word in entry.split()) for entry in entries]


def moment_word(moment: datetime | None) -> str:
    return moment.isoformat(timespec="minutes") if moment else ""


def word_moment(word: str) -> datetime | None:
    return datetime.fromisoformat(word) if word else None
