"""Reading a problem from wherever it is kept."""

from collections.abc import Sequence
from typing import Any

from decoder.formats.draft import Draft
from decoder.formats.reading import Choices, each_path, read_with_draft
from decoder.model.public import Problem
from islands.storage.stores import local_copies


def read_anywhere(locations: str | Sequence[str], choices: Choices = None, **reading: Any) -> tuple[Problem, Draft]:
    """As `read_with_draft`, but the files and the choices may be behind URLs."""
    names = each_path(locations)
    with local_copies(*names, *each_path(choices or None)) as paths:
        return read_with_draft(paths[: len(names)], choices=paths[len(names) :], **reading)
