"""Sums that are still to be paid, though no task that is yet to start has them in the file.

A plan pays a task's lump sum and its material when the task starts. So what is left of these on started work, like the
lump sums of level-of-effort work, must be borne by another task.
"""

from collections import Counter, defaultdict
from collections.abc import Callable

from decoder.formats.planners.schedule import Activity, Hammock, Project, Schedule

_HALF_CENT = 0.005


class LumpSums:
    """`by_task` has them by the activity that bears them. `changes` tells the planner of that.

    Where all work has started, one that is under way bears them, and pays them day by day.
    """

    def __init__(
        self, schedule: Schedule, unpaid: Callable[[Activity], float], of_hammocks: dict[Hammock, float]
    ) -> None:
        self._currency = schedule.currency
        self.by_task = defaultdict[Activity, float](float)
        self.changes = Counter[str]()
        started = [one for one in schedule.activities if one.actual_start]
        of_started = {one: cost for one in started if (cost := unpaid(one)) > _HALF_CENT}
        all_costs = [*of_started.values(), *of_hammocks.values()]
        if unstarted := [one for one in schedule.activities if not one.actual_start]:
            for hammock, cost in of_hammocks.items():
                bearers = [one for one, _ in hammock.finishes if not one.actual_start] or unstarted
                self.by_task[bearers[-1]] += cost
            bearer_of = _next_to_start(schedule, unstarted) if of_started else {}
            for activity, cost in of_started.items():
                self.by_task[bearer_of[activity.project]] += cost
            self._count(list(of_started.values()), "paid with the next task to start")
        elif under_way := [one for one in started if one.remaining and not one.actual_finish]:
            for owner, cost in [*of_started.items(), *of_hammocks.items()]:
                bearer = next((one for one in under_way if one is owner), under_way[0])
                self.by_task[bearer] += cost
            self._count(all_costs, "counted as labor of the work under way")
        else:
            self._count(all_costs, "in no plan's cost, as no work is left")

    def _count(self, costs: list[float], outcome: str) -> None:
        if costs:
            total = f"{sum(costs):,.0f} {self._currency}".strip()
            self.changes[f"started work with {total} of material or lump sums left, {outcome}"] = len(costs)


def _next_to_start(schedule: Schedule, unstarted: list[Activity]) -> dict[Project, Activity]:
    """For each project, of its own tasks if it has any. Stored dates are not asked, as writing back changes them."""
    waiting = {link.later for link in schedule.links if not link.earlier.actual_start}
    in_turn = sorted(unstarted, key=lambda one: (one in waiting, bool(one.as_late_as_possible), one.not_before))
    first_of_all = {one.project: in_turn[0] for one in schedule.activities}
    return first_of_all | {one.project: one for one in reversed(in_turn)}
