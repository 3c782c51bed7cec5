"""Needs of pooled resources, which may be for only a stint of their task, in the resource profiles.

Gap filling has claims for the needs that last throughout, and comes here for the stints. Routing comes here for both.
"""

from decoder.compiling.jit import inline, kernel
from decoder.scheduling.generation.profiles import Profiles, first_fit, highest_limit, least_free, take_span
from decoder.scheduling.instance import NEVER, NONE, Instance, Row
from decoder.scheduling.schedule import Schedule
from decoder.scheduling.time import common_calendar, next_start, span_of_part, start_at_work, start_to_reach, work_by


@inline
def _counts(profiles: Profiles, need: Row, whole_too: bool) -> bool:
    return profiles.places[need.resource].profile != NONE and (whole_too or need.length > 0)


@inline
def _demand(instance: Instance, profiles: Profiles, need: Row) -> int:
    """As a word of its profile. A demand above the limit is one unit too many."""
    units = min(need.units, highest_limit(instance.resources[need.resource]) + 1)
    return units << profiles.places[need.resource].shift


@inline
def _span(instance: Instance, mode: Row, need: Row, start: int) -> tuple[int, int]:
    """When the units are held if the task starts then, on the common calendar."""
    table = instance.calendars
    common = common_calendar(table)
    length = need.length if need.length else mode.length
    begin, end = span_of_part(table, mode.calendar, start, need.offset, need.offset + length)
    return work_by(table, common, begin), work_by(table, common, end)


@kernel
def first_start_for(instance: Instance, profiles: Profiles, mode: Row, ready: int, whole_too: bool) -> int:
    """The first start from `ready` on at which all the mode's stints fit; NEVER if there is none."""
    table = instance.calendars
    claim = profiles.stint_claim[0]
    start = next_start(table, mode.calendar, ready)
    index = mode.first_pooled
    while index < mode.first_need:
        need = instance.needs[index]
        index += 1
        if not _counts(profiles, need, whole_too):
            continue
        begin, end = _span(instance, mode, need, start)
        claim.demand = _demand(instance, profiles, need)
        profile = profiles.rows[profiles.places[need.resource].profile]
        fitting, _ = first_fit(profiles.steps, profile, claim, begin, end, need.length if need.length else mode.length)
        if fitting >= NEVER:
            return NEVER
        if fitting > begin:
            opens = start_at_work(table, common_calendar(table), fitting)
            # The stint's first tick must not end before the first free one does.
            start = start_to_reach(table, mode.calendar, opens + 1, need.offset + 1)
            index = mode.first_pooled
    return start


@kernel
def take_stints(instance: Instance, profiles: Profiles, mode: Row, start: int, sign: int, whole_too: bool) -> None:
    """Takes their units for a start at which they fit; with the sign -1, gives them back."""
    for index in range(mode.first_pooled, mode.first_need):
        need = instance.needs[index]
        if _counts(profiles, need, whole_too):
            begin, end = _span(instance, mode, need, start)
            profile = profiles.rows[profiles.places[need.resource].profile]
            take_span(profiles.steps, profile, sign * _demand(instance, profiles, need), begin, end)


@kernel
def hold_pooled(instance: Instance, profiles: Profiles, schedule: Schedule, task: int, ready: int) -> int:
    """Takes all of a task's pooled units at the first start that has them, and returns that start.

    Later steps move tasks by their draws alone, so its window closes on that start. If there is none, it misses it.
    """
    slot = schedule.slots[task]
    mode = instance.modes[slot.mode]
    start = first_start_for(instance, profiles, mode, ready, True)
    if start == NEVER:
        slot.latest = min(slot.latest, ready - mode.length)
        return ready
    take_stints(instance, profiles, mode, start, 1, True)
    for index in range(mode.first_pooled, mode.first_need):
        need = instance.needs[index]
        if _counts(profiles, need, True):
            slot.earliest = start
            slot.latest = min(slot.latest, start)
            begin, end = _span(instance, mode, need, start)
            free = least_free(profiles.steps, profiles.rows[profiles.places[need.resource].profile], begin, end)
            stock = schedule.stocks[need.resource]
            stock.reserved = max(stock.reserved, highest_limit(instance.resources[need.resource]) - free)
    return start
