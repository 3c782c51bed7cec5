"""The functions of `time` for Python's passes over many plans, which ask about the same few moments again and again."""

import functools
from collections.abc import Callable
from typing import TypeVar

from decoder.scheduling import time

_Answer = TypeVar("_Answer")

_MOST_ANSWERS = 2**16  # for each function: some 15 MB


class KnownTime:
    """Each attribute is the function of `time` with that name, for one table. It remembers its latest answers."""

    def __init__(self, table: time.Table) -> None:
        self.work_between = _remembering(time.work_between, table)
        self.next_start = _remembering(time.next_start, table)
        self.last_start = _remembering(time.last_start, table)
        self.span_from = _remembering(time.span_from, table)
        self.start_to_finish_by = _remembering(time.start_to_finish_by, table)
        self.linked_start = _remembering(time.linked_start, table)
        self.linked_latest = _remembering(time.linked_latest, table)


def _remembering(function: Callable[..., _Answer], table: time.Table) -> Callable[..., _Answer]:
    on_table = functools.partial(function, table)
    if table is None:  # Its arithmetic is quicker than looking anything up.
        return on_table
    return functools.lru_cache(_MOST_ANSWERS)(on_table)
