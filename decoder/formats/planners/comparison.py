"""Our early dates beside those that a file has stored."""

from datetime import datetime
from typing import NamedTuple

from decoder.formats.planners.calendars import DAY
from decoder.formats.planners.constraints import FINISH, START
from decoder.formats.planners.schedule import Activity, Dates, Schedule
from decoder.scheduling.critical_path import early_edges
from decoder.scheduling.remaining import RemainingWork


class Difference(NamedTuple):
    activity: Activity
    edge: int
    theirs: datetime
    ours: datetime


class Comparison:
    """`early` has our early dates for each open activity, and `edges` the same in ticks."""

    def __init__(self, schedule: Schedule, work: RemainingWork) -> None:
        self.edges = early_edges(work, [task.options[0] for task in work.tasks])
        moment = work.timeline.moment_of
        self.early = {
            schedule.activities[task.number]: (moment(start), moment(finish))
            for task, (start, finish) in zip(work.tasks, self.edges, strict=True)
        }

    @property
    def comparable(self) -> int:
        return sum(activity.early is not None for activity in self.early)

    def differences(self) -> list[Difference]:
        """Earliest first, as one difference brings on others."""
        found = (difference(one, one.early, ours) for one, ours in self.early.items() if one.early)
        return sorted(filter(None, found), key=lambda one: min(one.theirs, one.ours))

    def unexplained_days(self) -> float:
        """By how much the file's early dates end later than its logic, as we read it, asks for."""
        stored = [(one.early[FINISH], number) for number, one in enumerate(self.early) if one.early]
        if not stored:
            return 0
        theirs, last = max(stored)
        ours = max(finish for _, finish in self.early.values())
        is_later = list(self.early)[last].calendar.between(ours, theirs) > 0
        return (theirs - ours) / DAY if is_later else 0


def difference(activity: Activity, theirs: Dates, ours: Dates) -> Difference | None:
    """Two moments agree if the activity's calendar has no working minute between them."""
    edges = (edge for edge in (START, FINISH) if activity.calendar.between(theirs[edge], ours[edge]))
    return next((Difference(activity, edge, theirs[edge], ours[edge]) for edge in edges), None)
