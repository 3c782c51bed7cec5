"""Level-of-effort work and summaries with costs, as a problem's hammocks."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from decoder.formats.planners.calendars import Calendar
from decoder.formats.planners.constraints import FINISH, START
from decoder.formats.planners.schedule import Activity, End, Hammock, Link, Schedule

Data = dict[str, Any]


def outer_ends(members: Iterable[Activity], schedule: Schedule) -> tuple[list[End], list[End]]:
    """The starts that may be the first of some activities, and the finishes that may be their last."""
    inside = dict.fromkeys(members)
    links = (link for link in schedule.links if link.earlier in inside and link.later in inside)
    binding = [link for link in links if link.type == "FS" and link.lag >= 0 and not link.later.actual_start]
    followers = {link.later for link in binding}
    followed = {link.earlier for link in binding}
    return (
        [End(one, START) for one in inside if one not in followers],
        [End(one, FINISH) for one in inside if one not in followed],
    )


def runs_with_time(hammock: Hammock, leading: set[Activity]) -> bool:
    """Whether its cost can follow the plan. `leading` are the activities that some other waits for.

    It cannot if a plan could save it all by moving an activity that holds nothing else in place.
    """
    if not (hammock.minutes and hammock.starts and hammock.finishes):
        return False
    opens_freely = not any(one.actual_start or one.remaining or one in leading for one, _ in hammock.starts)
    closes_freely = any(one.as_late_as_possible for one, _ in hammock.finishes)
    return not (opens_freely or closes_freely)


def _openers(hammock: Hammock, links_into: Mapping[Activity, list[Link]]) -> list[Activity]:
    """Those that it is linked to, and the work on the way to its finish that waits for just the same things.

    Otherwise a plan could save on supervision by doing that work first.
    """

    def waits(activity: Activity) -> object:
        links = frozenset((link.earlier, link.type, link.lag) for link in links_into.get(activity, ()))
        return links, activity.not_before, activity.as_late_as_possible, activity.actual_start

    linked = [activity for activity, _ in hammock.starts]
    if any(activity.actual_start for activity in linked):
        return linked
    opening = {waits(activity) for activity, edge in hammock.starts if edge == START}
    on_the_way = dict.fromkeys(activity for activity, _ in hammock.finishes)
    unseen = list(on_the_way)
    while unseen:
        found = {link.earlier: None for link in links_into.get(unseen.pop(), ()) if link.earlier not in on_the_way}
        on_the_way |= found
        unseen += found
    return linked + sorted((one for one in on_the_way if waits(one) in opening), key=lambda one: one.id)


class Hammocks:
    """`data` has the problem's hammocks. `lump_sums` has the cost of each that does not run with time."""

    def __init__(
        self, schedule: Schedule, calendar_id: Callable[[Calendar], str], day_minutes: Callable[[Calendar], float]
    ) -> None:
        self.data: list[Data] = []
        self.lump_sums: dict[Hammock, float] = {}
        self.changes = Counter[str]()
        self._links_into = defaultdict[Activity, list[Link]](list)
        for link in schedule.links:
            self._links_into[link.later].append(link)
        leading = {link.earlier for link in schedule.links}
        for hammock in schedule.hammocks:
            lump_sum = hammock.lump_sum
            if hammock.cost > 0 and runs_with_time(hammock, leading):
                daily = hammock.cost / hammock.minutes * day_minutes(hammock.calendar)
                self._add(hammock, float(f"{daily:.7g}"), calendar_id(hammock.calendar))
            elif hammock.cost > 0:
                self.changes[
                    "level-of-effort work or summaries whose ends a plan could shift (their cost is fixed)"
                ] += 1
                lump_sum += hammock.cost
            if lump_sum > 0:
                self.lump_sums[hammock] = lump_sum
            if hammock.holds_units:
                self.changes["level-of-effort work or summaries with crews or machines (no limit counts those)"] += 1

    def _add(self, hammock: Hammock, daily: float, calendar: str) -> None:
        inner = [one for one, edge in hammock.starts if edge == FINISH and not one.actual_finish]
        inner += [one for one, edge in hammock.finishes if edge == START and not one.actual_finish]
        if any(one.remaining for one in inner):
            self.changes["level-of-effort work from a finish or up to a start (paid through that activity too)"] += 1
        self.data.append(
            {
                "id": hammock.id,
                "name": hammock.name,
                "from": list(dict.fromkeys(one.id for one in _openers(hammock, self._links_into))),
                "to": list(dict.fromkeys(one.id for one, _ in hammock.finishes)),
                "cost": daily,
                "calendar": calendar,
            }
        )
