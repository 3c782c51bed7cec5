"""A slip, and its shares by task and cause."""

from collections import defaultdict
from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

from decoder.model.network import Node


class Cause(StrEnum):
    PROGRESS = "progress"
    DURATION = "duration"
    LINK = "link"
    CONSTRAINT = "constraint"
    CALENDAR = "calendar"
    ADDED = "added work"
    REMOVED = "removed work"
    LIMITS = "limits and crews"
    CHOICES = "plan's choices"
    STORED = "stored dates"


class Share(NamedTuple):
    """The days by which one change to one task put the finish back. A gain is negative."""

    task: Node
    cause: Cause
    days: float


class Slip(NamedTuple):
    """`before` and `after` are the finish in words: of the `milestone`, or with none, of all the work.

    The `shares` add up to `days`, largest first. It `has_stale_dates` where the later file was changed and not
    scheduled again, so that both are taken by their logic.
    Where files hold several projects, `late_projects` has the days of each that ends later, by name.
    """

    milestone: Node | None
    before: str
    after: str
    days: float
    shares: list[Share]
    has_dates: bool
    is_of_plans: bool
    has_stale_dates: bool
    late_projects: dict[str, float]

    def by_cause(self) -> dict[Cause, list[Share]]:
        """The largest cause first."""
        found = defaultdict[Cause, list[Share]](list)
        for share in self.shares:
            found[share.cause].append(share)
        return dict(sorted(found.items(), key=lambda item: -abs(total(item[1]))))


def total(shares: Iterable[Share]) -> float:
    return round(sum(share.days for share in shares), 4)
