"""Links from the start of work under way. P6 counts them from the start of its remainder, if that is held back."""

from collections import defaultdict
from collections.abc import Iterable

from decoder.formats.planners.schedule import Activity, Link, Schedule


def wake_links(schedule: Schedule, held: Iterable[Activity] = ()) -> list[Link]:
    """Takes those of its dormant links that lead from work which is `held`, or which a plan may hold back."""
    held = {*held, *_may_take_turns(schedule)}
    woken = []
    while ready := [link for link in schedule.dormant_links if link.earlier in held]:
        schedule.dormant_links = [link for link in schedule.dormant_links if link.earlier not in held]
        woken += ready
        held.update(link.later for link in ready)
    return woken


def _may_take_turns(schedule: Schedule) -> set[Activity]:
    """Started work that a plan may stop, for want of a resource."""
    holders = defaultdict(list)
    for activity in schedule.activities:
        for resource, units, *_ in activity.assignments if activity.actual_start and not activity.actual_finish else ():
            if resource.kind != "material" and units:
                holders[resource].append(activity)
    shared = (own for resource, own in holders.items() if len(own) > 1 or len(resource.limits) > 1)
    return {activity for own in shared for activity in own}
