"""One task's gap in the resource profiles: finding it, taking it and giving it up."""

from typing import NamedTuple

from decoder.compiling.jit import inline
from decoder.scheduling.generation.bookings import book, cancel, first_opening
from decoder.scheduling.generation.packer import Packer
from decoder.scheduling.generation.profiles import first_fit, give_back, take_gap
from decoder.scheduling.generation.site_days import count_at_site, first_clear_start
from decoder.scheduling.generation.stints import first_start_for, take_stints
from decoder.scheduling.instance import NEVER, Array, Instance, Row
from decoder.scheduling.time import (
    Table,
    common_calendar,
    finish_at_work,
    opening_calendar,
    span_from,
    start_at_work,
    work_by,
)


class Gap(NamedTuple):
    """A task's dates, and the same span on the common calendar. `begin` is NEVER if its units never are all there."""

    start: int
    finish: int
    begin: int
    end: int


@inline
def find_gap(instance: Instance, packer: Packer, task: int, mode: int, ready: int) -> Gap:
    """The first from `ready` on."""
    while True:
        gap = _gap_in_profiles(instance.calendars, packer, instance.modes[mode], mode, ready)
        if _has_stints(instance.calendars, instance.modes[mode]) and gap.begin != NEVER:
            ready = first_start_for(instance, packer.profiles, instance.modes[mode], gap.start, False)
            if ready == NEVER:
                return Gap(gap.start, gap.finish, NEVER, NEVER)
            if ready > gap.start:
                continue
        if _counts_by_site(instance.calendars, packer) and gap.begin != NEVER:
            ready = first_clear_start(instance, packer.sites, task, instance.modes[mode], gap.start, gap.finish)
            if ready > gap.start:
                continue
        if not packer.travels or gap.begin == NEVER:
            return gap
        ready = first_opening(instance, packer.bookings, task, mode, gap.start, gap.finish)
        if ready == gap.start:
            return gap
        if ready == NEVER:
            return Gap(gap.start, gap.finish, NEVER, NEVER)


@inline
def _has_stints(table: Table, mode: Row) -> bool:
    """Whether it may have any. A plain problem has none, and its kernels leave out the code for them."""
    if table is None:
        return False
    return mode.first_pooled < mode.first_need


@inline
def _counts_by_site(table: Table, packer: Packer) -> bool:
    """A plain problem does not, and its kernels leave out the code for it."""
    if table is None:
        return False
    return packer.counts_by_site


@inline
def _gap_in_profiles(table: Table, packer: Packer, row: Row, mode: int, ready: int) -> Gap:
    """Work takes at least its length on the common calendar. Only a gap that long is tried on the task's own."""
    if packer.claim_bounds[mode] == packer.claim_bounds[mode + 1]:
        start, finish = span_from(table, row.calendar, ready, row.length)
        return Gap(start, finish, 0, 0)
    common = common_calendar(table)
    begin = work_by(table, common, ready)
    end = begin + row.length
    while True:
        begin, end = _fit_all_claims(packer, mode, begin, end, row.length)
        if begin >= NEVER:
            start, finish = span_from(table, row.calendar, ready, row.length)
            return Gap(start, finish, NEVER, NEVER)
        start = start_at_work(table, common, begin)
        finish = finish_at_work(table, common, end)
        if table is None or row.calendar == common:
            return Gap(start, finish, begin, end)
        worked = work_by(table, row.calendar, start)
        if opening_calendar(table, row.calendar) != row.calendar:  # It works in phases.
            own_start, own_finish = span_from(table, row.calendar, start, row.length)
        elif work_by(table, row.calendar, finish) - worked == end - begin == row.length:
            return Gap(start, finish, begin, end)  # The task works whenever the common calendar does.
        else:
            own_start = start_at_work(table, row.calendar, worked)
            own_finish = finish_at_work(table, row.calendar, worked + row.length)
        if own_start == start and own_finish == finish:
            return Gap(start, finish, begin, end)
        begin = work_by(table, common, own_start)
        end = work_by(table, common, own_finish)


@inline
def _fit_all_claims(packer: Packer, mode: int, begin: int, end: int, length: int) -> tuple[int, int]:
    """Goes round the mode's profiles until all of them take the same span."""
    first = packer.claim_bounds[mode]
    count = packer.claim_bounds[mode + 1] - first
    agreed = turn = 0
    while agreed < count:
        claim = packer.claims[first + turn]
        tried = begin
        begin, end = first_fit(packer.profiles.steps, packer.profiles.rows[claim.profile], claim, begin, end, length)
        agreed = agreed + 1 if begin == tried else 1
        turn = turn + 1 if turn + 1 < count else 0
    return begin, end


@inline
def occupy(instance: Instance, packer: Packer, edges: Array, task: int, mode: int, gap: Gap) -> None:
    """Puts the task in the gap that was last found for this mode. No other task may have been placed since."""
    edges[2 * task] = gap.start
    edges[2 * task + 1] = gap.finish
    placing = packer.placings[task]
    placing.mode = mode
    placing.is_placed = True
    placing.holds_units = gap.begin != NEVER
    if not placing.holds_units:
        return
    for index in range(packer.claim_bounds[mode], packer.claim_bounds[mode + 1]):
        claim = packer.claims[index]
        take_gap(packer.profiles.steps, packer.profiles.rows[claim.profile], claim, gap.begin, gap.end)
    if _has_stints(instance.calendars, instance.modes[mode]):
        take_stints(instance, packer.profiles, instance.modes[mode], gap.start, 1, False)
    if _counts_by_site(instance.calendars, packer):
        count_at_site(instance, packer.sites, task, instance.modes[mode], edges, 1)
    if packer.travels:
        book(instance, packer.bookings, task, mode, gap.start, gap.finish)


@inline
def vacate(instance: Instance, packer: Packer, edges: Array, task: int) -> None:
    """Frees the units of a task that is placed."""
    placing = packer.placings[task]
    placing.is_placed = False
    if not placing.holds_units:
        return
    begin = work_by(instance.calendars, common_calendar(instance.calendars), edges[2 * task])
    end = work_by(instance.calendars, common_calendar(instance.calendars), edges[2 * task + 1])
    for index in range(packer.claim_bounds[placing.mode], packer.claim_bounds[placing.mode + 1]):
        claim = packer.claims[index]
        give_back(packer.profiles.steps, packer.profiles.rows[claim.profile], claim, begin, end)
    if _has_stints(instance.calendars, instance.modes[placing.mode]):
        take_stints(instance, packer.profiles, instance.modes[placing.mode], edges[2 * task], -1, False)
    if _counts_by_site(instance.calendars, packer):
        count_at_site(instance, packer.sites, task, instance.modes[placing.mode], edges, -1)
    if packer.travels:
        cancel(instance, packer.bookings, task, placing.mode)
