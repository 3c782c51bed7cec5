"""Reading a problem from wherever it is kept."""

from typing import Any

from decoder.formats.draft import Draft
from decoder.formats.reading import Choices, each_choice, read_with_draft
from decoder.model.public import Problem
from islands.storage.stores import local_copies


def read_anywhere(location: str, choices: Choices = None, **reading: Any) -> tuple[Problem, Draft]:
    """As `read_with_draft`, but the problem and its choices may be behind URLs."""
    with local_copies(location, *each_choice(choices or None)) as (path, *files):
        return read_with_draft(path, choices=files, **reading)
