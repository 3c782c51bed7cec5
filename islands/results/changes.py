"""From one file or run to another: the slip with its causes, and all that differs."""

import json
import warnings
from collections.abc import Sequence
from typing import NamedTuple

from decoder.errors import InputError, InputWarning
from decoder.garbage import collector_paused
from decoder.scheduling.remaining import RemainingWork
from islands.results.differences import Difference, differences
from islands.slip.causes import Slip
from islands.slip.explaining import explain
from islands.slip.versions import Source
from islands.storage.folder import EARLIER
from islands.storage.problem_files import read_anywhere
from islands.urls import without_secrets


class Change(NamedTuple):
    """Of the file or run with this `label`, `against` the first."""

    label: str
    against: str
    slip: Slip
    differences: list[Difference]


def change(against: str, before: Source, label: str, after: Source, milestone: str | None) -> Change:
    slip = explain(before, after, milestone)
    return Change(label, against, slip, differences(before, after))


@collector_paused()
def changes_of_files(paths: Sequence[str], milestone: str | None, encoding: str | None = None) -> list[Change]:
    """Each file against the first, by links, constraints and calendars alone."""
    against = without_secrets(paths[0])
    before = _read(paths[0], encoding)
    changes = []
    for path in paths[1:]:
        label = without_secrets(path)
        after = _read(path, encoding)
        require_dates_alike(against, before.has_dates, label, after.has_dates)
        changes.append(change(against, before, label, after, milestone))
    return changes


def require_dates_alike(first: str, first_has_dates: bool, other: str, other_has_dates: bool) -> None:
    if first_has_dates != other_has_dates:
        raise InputError(f"{other}: of it and {first}, only one has dates. Give both problems a calendar.")


def _read(path: str, encoding: str | None) -> Source:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # They are for a search, and `check` shows them.
        problem, draft = read_anywhere(path, encoding=encoding)
    if draft.with_our_changes:  # The planner compares what their tool shows.
        draft = draft.with_our_changes()
        problem = draft.problem()
    work = RemainingWork(problem)
    has_dates = problem.calendar is not None
    if not (own_plan := draft.result_files(problem).get(EARLIER)):
        return Source(work, has_dates, is_imported=False)
    stored = {task["id"]: task["finish"] for task in json.loads(own_plan)["tasks"]}
    return Source(work, has_dates, is_imported=True, stored=stored)
