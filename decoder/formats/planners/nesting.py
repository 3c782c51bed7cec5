"""Outline levels as a tree, in a tool's own file and in its exported tables alike."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

from decoder.model import limits

_Row = TypeVar("_Row")


def with_summaries(rows: Iterable[tuple[_Row, float]]) -> Iterator[tuple[_Row, list[_Row]]]:
    """From each row and its level: the row, and the summaries above it from the top. Levels may be skipped."""
    above: list[tuple[_Row, float]] = []
    for row, level in rows:
        above = [entry for entry in above if entry[1] < level][: limits.GROUP_DEPTH]
        yield row, [summary for summary, _ in above]
        above.append((row, level))
