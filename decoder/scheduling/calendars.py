"""Numbers a problem's calendars, and the overlaps of them that its modes work in, and lays them out for `time`."""

import functools
from collections.abc import Iterable, Sequence

import numpy as np

from decoder.model import limits
from decoder.model.calendars import ELAPSED as ELAPSED_ID
from decoder.model.calendars import Span, merged, overlap, shifts_of_days, special_days
from decoder.model.network import Node, work_phases
from decoder.model.problem import Problem
from decoder.model.timeline import Timeline
from decoder.model.weekdays import DAY_MINUTES, WEEK_MINUTES
from decoder.scheduling.instance import Array
from decoder.scheduling.time import BUCKET_BITS, ELAPSED, CalendarTable, opening_calendar

_FAR = 2**31 - 1
_MARGIN_DAYS = 15  # a usual week, and what a night shift may carry into it

_Phases = tuple[tuple[int, int, int], ...]  # of each: the number of its calendar, its first tick and its end


class Calendars:
    """Ask for every number first, then for the table. In an undated problem every number is ELAPSED."""

    def __init__(self, problem: Problem, timeline: Timeline) -> None:
        self._timeline, self._loose_finish = timeline, int(problem.finish_links == "working_time")
        self._of_resources = {resource.id: resource.calendar for resource in problem.resources if resource.calendar}
        # By the calendars that bind throughout, and the phases if there are several.
        self._numbers: dict[tuple[frozenset[str], _Phases], int] = {(frozenset(), ()): ELAPSED}

    def number(self, calendar: str | None) -> int:
        """None is the default calendar."""
        return self._overlap_number([calendar or self._timeline.default_calendar])

    def of_mode(self, node: Node, position: int, length: int) -> int:
        """A task works while its own calendar does, and that of each resource that it needs just then."""
        if not length or not self._timeline.dated:
            return ELAPSED
        if not self._of_resources:
            return self.number(node.calendar_in(position))
        phases = work_phases(self._timeline, node, position, length, self._of_resources)
        throughout = frozenset.intersection(*(phase.calendars for phase in phases))
        if len(phases) == 1:
            return self._overlap_number(throughout)
        numbered = tuple((self._overlap_number(calendars), first, end) for calendars, first, end in phases)
        return self._overlap_number(throughout, numbered)

    def table(self) -> CalendarTable:
        days = self._days()
        begin, end = days.start * DAY_MINUTES, days.stop * DAY_MINUTES

        @functools.cache
        def shifts(name: str) -> list[Span]:
            assert self._timeline.origin
            wider = range(days.start - 1, days.stop)
            return shifts_of_days(self._timeline.calendars[name], self._timeline.origin.date(), wider)

        @functools.cache  # Teams of many workers have thousands of overlaps, which share their beginnings.
        def overlap_of(names: tuple[str, ...]) -> list[Span]:
            return overlap(overlap_of(names[:-1]), shifts(names[-1])) if names else [(begin, end)]

        rows = [np.array(overlap_of(tuple(sorted(names))), "i8").reshape(-1, 2) for names, _ in self._numbers]
        overlap_of.cache_clear()  # As it calls itself, only the collector would free these.
        shifts.cache_clear()
        phases = [own for _, own in self._numbers]
        return _laid_out(rows, phases, begin, end)._replace(loose_finish=self._loose_finish)

    def _overlap_number(self, names: Iterable[str | None], phases: _Phases = ()) -> int:
        key = frozenset(name for name in names if name and name != ELAPSED_ID), phases
        return self._numbers.setdefault(key, len(self._numbers))

    def _days(self) -> range:
        special = [0]
        for name in frozenset().union(*(names for names, _ in self._numbers)):
            assert self._timeline.origin
            origin, calendar = self._timeline.origin.date(), self._timeline.calendars[name]
            special += [(day - origin).days for *ends, _ in special_days(calendar) for day in ends]  # type: ignore[operator]
        reach = 366 * limits.CALENDAR_YEARS
        return range(max(min(special), -reach) - _MARGIN_DAYS, min(max(special), reach) + _MARGIN_DAYS)


def as_lists(table: CalendarTable) -> CalendarTable:
    """Python reads lists several times faster than arrays, and their numbers cannot overflow."""
    return CalendarTable(*(np.asarray(column).tolist() for column in table))


def _rows_of(table: CalendarTable) -> list[Array]:
    """By calendar: the start and the end of each shift, from the table's beginning to its end."""
    spans = np.stack([table.starts, table.ends], axis=-1).astype("i8")
    return [row[row[:, 0] != _FAR] for row in spans]


def phases_of(table: CalendarTable) -> list[_Phases]:
    """By calendar: its phases, if it has any."""
    rows = np.asarray(table.phases).tolist()
    return [tuple((calendar, first, end) for calendar, first, end in row if end != _FAR) for row in rows]


def with_union(table: CalendarTable, calendars: list[int]) -> CalendarTable:
    """The table with a `common` calendar that works whenever one of these does. It is added only if it is new."""
    rows = _rows_of(table)
    distinct = set(map(tuple, np.concatenate([rows[calendar] for calendar in calendars]).tolist()))
    union = np.array(merged(sorted(distinct)), "i8").reshape(-1, 2)
    work = (union[:, 1] - union[:, 0]).sum()
    for calendar in (ELAPSED, *calendars):
        # Where they work as much, one of the two lies within the other.
        if table.total_work[calendar] == work and opening_calendar(table, calendar) == calendar:
            return table._replace(common=calendar)
    longer = _laid_out([*rows, union], [*phases_of(table), ()], table.begin, table.end)
    return longer._replace(loose_finish=table.loose_finish, common=len(rows))


def mirrored_table(table: CalendarTable) -> CalendarTable:
    """The same calendars with time running backward: the moment t becomes -t."""
    rows = [-row[::-1, ::-1] for row in _rows_of(table)]
    phases = [_last_first(own) for own in phases_of(table)]
    mirrored = _laid_out(rows, phases, -table.end, -table.begin)
    return mirrored._replace(loose_finish=table.loose_finish, common=table.common)


def _last_first(phases: _Phases) -> _Phases:
    length = max((end for _, _, end in phases), default=0)
    return tuple((calendar, length - end, length - first) for calendar, first, end in reversed(phases))


def _phase_rows(phases: Sequence[_Phases]) -> Array:
    """Each ends with an endless phase on the calendar itself, which takes any overrun. Empty ones fill up the row."""
    rows = np.full((len(phases), max(map(len, phases)) + 1, 3), _FAR, "i4")
    for calendar, own in enumerate(phases):
        length = max((end for _, _, end in own), default=0)
        rows[calendar, : len(own) + 1] = [*own, (calendar, length, _FAR)]
    return rows


def _laid_out(rows: list[Array], phases: Sequence[_Phases], begin: int, end: int) -> CalendarTable:
    width = max(map(len, rows)) + 1
    starts, ends, work_before = (np.full((len(rows), width), _FAR, "i4") for _ in range(3))
    mornings, buckets = np.arange(begin, end, DAY_MINUTES), np.arange(0, end - begin, 1 << BUCKET_BITS)
    by_day, by_work = np.zeros((len(rows), len(mornings)), "i4"), np.zeros((len(rows), len(buckets)), "i4")
    week_work, total_work = np.zeros((2, len(rows)), "i8")
    for calendar, row in enumerate(rows):
        first, last = row.T
        worked = np.append(0, np.cumsum(last - first))
        starts[calendar, : len(row)], ends[calendar, : len(row)] = first, last
        work_before[calendar, : len(worked)] = worked
        by_day[calendar] = np.searchsorted(last, mornings, side="right")
        by_work[calendar] = np.searchsorted(worked, buckets, side="right") - 1
        week_work[calendar] = (last.clip(end - WEEK_MINUTES) - first.clip(end - WEEK_MINUTES)).sum()
        total_work[calendar] = worked[-1]
    return CalendarTable(
        starts, ends, work_before, by_day, by_work, week_work, total_work, _phase_rows(phases), begin, end
    )
