"""Travel between a few sites, for fleets whose units are too many or too finely divided to be booked one by one.

A site keeps its units from others for as long after their work as the longest trip takes. So a plan leaves time for
every trip if, over any stretch that long, the sites' peaks add up to no more than the limit. That is counted in whole
days. It asks for more than is needed where trips differ in length, or take part of a day.
"""

from typing import NamedTuple

import numpy as np

from decoder.compiling.jit import inline, kernel
from decoder.model.weekdays import DAY_MINUTES
from decoder.scheduling.instance import NONE, Array, Instance, Row, highest_limits, record
from decoder.scheduling.time import before

_MOST_SITES = 100
_FEWEST_DAYS = 2000
_TIMES_THE_LAST_DATE = 3  # Days beyond are not counted. A plan that then lacks a unit is found infeasible.
_MOST_DAYS = 20_000

# A resource that travels has a row of `at_work` and of `kept` for each location, from its `first_row` on.
FLEET = record(limit="i8", first_row="i4")


class SiteDays(NamedTuple):
    """Days count from the first of a pass, which in the mirror is the last of the plan."""

    fleets: Array  # by resource
    at_work: Array  # by row and day: the units of all tasks that touch the day
    kept: Array  # by row and day: the most at work on any day of its stretch
    all_kept: Array  # by resource and day
    stretches: Array  # by direction, resource and day: the first day from which a unit cannot have come yet
    pass_state: Array  # the direction, and the first and the last day that are in use


def trip_ticks(instance: Instance) -> Array:
    """By resource: the ticks of its longest listed trip, if its units go from task to task."""
    resources = instance.resources
    owners = instance.travel_rows["key"] // (len(instance.points) * len(instance.points))
    days = np.zeros(len(resources) + 1)
    np.maximum.at(days, owners, instance.travel_rows["days"])
    ticks = np.ceil(np.maximum(days[1:], days[0]) * resources["ticks_per_day"] - 1e-9).astype("i8")
    return ticks * (resources["renewable"] & ~resources["pooled"])


def can_count_by_site(instance: Instance) -> bool:
    """Whether units travel only from site to site, by listed trips, and never by way of a pool."""
    resources = instance.resources
    moving = resources[trip_ticks(instance) > 0]
    has_pool_rules = (
        moving["pool"].any() or moving["stationed"].any() or (moving["first_leave"] < moving["end_leave"]).any()
    )
    is_placed = bool(instance.tasks["location"].all()) and len(instance.points) <= _MOST_SITES
    return instance.is_schedule and is_placed and not has_pool_rules and not (resources["pace"] > 0).any()


def new_site_days(instance: Instance, mirror: Instance, is_used: bool) -> SiteDays:
    """Unless it `is_used`, it has no room for any."""
    trips = trip_ticks(instance) * is_used
    moving = np.flatnonzero(trips)
    last_date = int(instance.modes["earliest"].max()) // DAY_MINUTES
    days = min(_FEWEST_DAYS + _TIMES_THE_LAST_DATE * last_date, _MOST_DAYS) if len(moving) else 0
    fleets = np.zeros(len(trips), FLEET)
    fleets["limit"] = highest_limits(instance)
    fleets["first_row"] = NONE
    fleets["first_row"][moving] = np.arange(len(moving)) * len(instance.points)
    stretches = np.zeros((2, len(trips), days), "i4")
    for direction, own in enumerate((instance, mirror)):
        for resource in moving.tolist():
            stretches[direction, resource] = _stretches(own, resource, int(trips[resource]), -direction * days, days)
    rows = (len(moving) * len(instance.points), days)
    all_kept = np.zeros((len(trips), days), "i8")
    return SiteDays(fleets, np.zeros(rows, "i8"), np.zeros(rows, "i8"), all_kept, stretches, np.zeros(3, "i8"))


def _stretches(instance: Instance, resource: int, trip: int, first_day: int, days: int) -> list[int]:
    calendar = int(instance.resources["calendar"][resource])
    set_offs = (before(instance.calendars, calendar, (first_day + day) * DAY_MINUTES, trip) for day in range(days))
    return [max(0, int(moment) // DAY_MINUTES - first_day) for moment in set_offs]


@inline
def empty_sites(sites: SiteDays, direction: int) -> None:
    for day in range(sites.pass_state[1], sites.pass_state[2]):
        for resource in range(len(sites.all_kept)):
            sites.all_kept[resource, day] = 0
    for row in range(len(sites.kept)):
        for day in range(sites.pass_state[1], sites.pass_state[2]):
            sites.at_work[row, day] = sites.kept[row, day] = 0
    sites.pass_state[0] = direction
    sites.pass_state[1] = sites.all_kept.shape[1]
    sites.pass_state[2] = 0


@inline
def _day_of(sites: SiteDays, moment: int) -> int:
    return moment // DAY_MINUTES + sites.pass_state[0] * sites.all_kept.shape[1]


@kernel
def first_clear_start(instance: Instance, sites: SiteDays, task: int, mode: Row, start: int, finish: int) -> int:
    """This start, if the other sites can spare the task's units. Otherwise the next moment at which they may."""
    first = max(0, _day_of(sites, start))
    last = _day_of(sites, finish - 1)
    for index in range(mode.first_need, mode.end_need):
        need = instance.needs[index]
        fleet = sites.fleets[need.resource]
        if fleet.first_row == NONE:
            continue
        row = fleet.first_row + instance.tasks[task].location
        stretches = sites.stretches[sites.pass_state[0], need.resource]
        day = first
        while day < len(stretches) and stretches[day] <= last:
            others = sites.all_kept[need.resource, day] - sites.kept[row, day]
            # With one site alone, the profiles have settled it to the minute.
            if others and others + sites.kept[row, day] + need.units > fleet.limit:
                peak = _peak(sites.at_work[row], max(first, stretches[day]), min(day, last))
                if others + peak + need.units > fleet.limit:
                    return (start // DAY_MINUTES + day + 1 - _day_of(sites, start)) * DAY_MINUTES
            day += 1
    return start


@inline
def _peak(at_work: Array, first: int, last: int) -> int:
    peak = 0
    for day in range(first, last + 1):
        peak = max(peak, at_work[day])
    return peak


@kernel
def count_at_site(instance: Instance, sites: SiteDays, task: int, mode: Row, edges: Array, sign: int) -> None:
    """Adds a placed task's units to its site or, with a `sign` of -1, takes them off again."""
    first = max(0, _day_of(sites, edges[2 * task]))
    last = _day_of(sites, edges[2 * task + 1] - 1)
    for index in range(mode.first_need, mode.end_need):
        need = instance.needs[index]
        if sites.fleets[need.resource].first_row == NONE:
            continue
        row = sites.fleets[need.resource].first_row + instance.tasks[task].location
        stretches = sites.stretches[sites.pass_state[0], need.resource]
        day = first
        while day < len(stretches) and stretches[day] <= last:
            if day <= last:
                sites.at_work[row, day] += sign * need.units
            kept = _peak(sites.at_work[row], stretches[day], day)
            sites.all_kept[need.resource, day] += kept - sites.kept[row, day]
            sites.kept[row, day] = kept
            day += 1
        if day > first:
            sites.pass_state[1] = min(sites.pass_state[1], first)
            sites.pass_state[2] = max(sites.pass_state[2], day)
