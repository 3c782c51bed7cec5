"""The calendars that each mode works to at once, and how much of a week they leave it."""

import functools
from collections.abc import Iterator

from decoder.model import limits
from decoder.model.calendars import ELAPSED, minutes_together, special_days, usual_shifts
from decoder.model.network import Node, Phase, work_phases
from decoder.model.problem import Problem
from decoder.model.timeline import Timeline
from decoder.model.validation.faults import Fault, each_work, listed
from decoder.model.weekdays import WEEK_MINUTES


class Overlaps:
    """Unknown calendars are passed over, as they are reported elsewhere."""

    def __init__(self, problem: Problem) -> None:
        self.timeline = Timeline(problem)
        self._of_resources = {resource.id: resource.calendar for resource in problem.resources}
        self.week_minutes = functools.cache(self._week_minutes)

    def of_mode(self, node: Node, position: int, work: int) -> list[Phase]:
        return work_phases(self.timeline, node, position, work, self._of_resources)

    def longest_of_mode(self, node: Node, position: int, work: int) -> int:
        return sum(self.longest(end - first, names) for names, first, end in self.of_mode(node, position, work))

    def longest(self, work: int, names: frozenset[str | None]) -> int:
        """The most ticks that pass, in usual weeks, while so many are worked."""
        if not self.timeline.dated or not work:
            return work
        return (work // max(1, self.week_minutes(names)) + 1) * WEEK_MINUTES

    def _week_minutes(self, names: frozenset[str | None]) -> int:
        return minutes_together(self.timeline.calendars[name] for name in names if name in self.timeline.calendars)


def overlap_faults(problem: Problem, nodes: list[Node]) -> Iterator[Fault]:
    if not problem.calendars:
        return
    overlaps, used = Overlaps(problem), {frozenset[str | None]([own.id]) for own in problem.calendars}
    paths = {work.id: path for path, work in each_work(problem)}
    begun = {row.task for row in problem.progress}
    seen = set()
    phased = set()  # Work in several phases has a calendar to itself.
    for node in nodes:
        for position, mode in enumerate(node.work.modes):
            left = node.remaining.get(position, 0)
            is_worked = left if node.id in begun else node.lengths[position]
            # Units that differ in length or in progress differ in their stints.
            key = (node.id if mode.during else node.work.id), position
            if not is_worked or key in seen:
                continue
            seen.add(key)
            work = overlaps.timeline.work_ticks(left, node.calendar_in(position))
            phases = overlaps.of_mode(node, position, work or node.lengths[position])
            if len(phases) > 1:
                phased.add(tuple(phases))
            for names in dict.fromkeys(phase.calendars - {None, ELAPSED} for phase in phases):
                used.add(names)
                if not overlaps.week_minutes(names) and all(overlaps.week_minutes(frozenset([own])) for own in names):
                    yield Fault(
                        (*paths[node.work.id], "modes", position),
                        f"needs the calendars {listed(sorted(map(str, names)))} at once, which never work together in "
                        "a usual week; change the calendar of the work or of a resource that it demands",
                        rests_on=[("calendars",)],
                    )
    yield from _size_faults(problem, len(used) + len(phased))


def _size_faults(problem: Problem, overlaps: int) -> Iterator[Fault]:
    """Each overlap is laid out shift by shift, from the first holiday or exception to the last."""
    if problem.calendar is None:
        return
    specials = [entry for own in problem.calendars for entry in special_days(own)]
    dates = [problem.calendar.start, *(date for first, last, _ in specials for date in (first, last))]
    days = min((max(dates) - min(dates)).days, 2 * 366 * limits.CALENDAR_YEARS) + 31
    a_day = max(len(shifts) for own in problem.calendars for shifts in usual_shifts(own))
    shifts = days * a_day + sum(
        min((last - first).days + 1, days) * len(hours) for first, last, hours in specials if len(hours) > a_day
    )
    if overlaps * shifts > limits.CALENDAR_SHIFTS:
        yield Fault(
            ("calendars",),
            f"the {overlaps:,} calendars and combinations of them have over {limits.CALENDAR_SHIFTS:,} shifts from "
            f"{min(dates)} to {max(dates)}, which is the limit; remove holidays that lie far from the work",
            rests_on=[("calendar",)],
        )
