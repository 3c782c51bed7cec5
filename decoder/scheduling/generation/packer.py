"""The arrays in which gap filling works, and which problems it can take."""

from typing import NamedTuple

import numpy as np

from decoder.model.weekdays import WEEK_MINUTES
from decoder.scheduling.calendars import with_union
from decoder.scheduling.generation.bookings import MOST_UNITS, Bookings
from decoder.scheduling.generation.claims import (
    binding_limits,
    list_claims,
    new_profiles,
    on_common_calendar,
    share_profiles,
)
from decoder.scheduling.generation.first_bookings import drawn_resources, new_bookings
from decoder.scheduling.generation.profiles import Profiles
from decoder.scheduling.generation.site_days import SiteDays, can_count_by_site, new_site_days
from decoder.scheduling.instance import (
    FORWARD,
    NO_MAX_LAG,
    NONE,
    Array,
    Instance,
    highest_limits,
    is_dated,
    pinned_tasks,
    record,
)
from decoder.scheduling.mirror import mirrored
from decoder.scheduling.time import ELAPSED
from decoder.scheduling.travel import longest_trip, suits_trip_table

# How far behind the task placed last a gap is sought, in the longest task and trip. Bookings are slow to search.
_REACH, _REACH_WITH_TRAVEL = 100, 2
_BUCKETS_PER_TASK = 4
# Bookings miss plans in which a detour is quicker. A smaller problem is better served by routing, which reaches all.
_FEWEST_TASKS_WITH_TRAVEL = 20
_FEWEST_TASKS_BY_SITE = 500
_MOST_PUSHES = 8

# A task's state in a pass. It starts no sooner than its `floor`. `pushes` counts how often a maximal lag has moved it.
# A pinned task `is_reserved` until its turn comes.
PLACING = record(floor="i8", mode="i4", position="i4", pushes="i4", is_placed="?", holds_units="?", is_reserved="?")


class Packer(NamedTuple):
    """The work arrays of gap filling."""

    mirror: Instance
    profiles: Profiles
    claims: Array
    claim_bounds: Array  # by mode
    placings: Array  # by task
    pinned: Array
    pending: Array  # the tasks that were pushed out of their places
    tally: Array  # for sorting by time
    bookings: Bookings
    sites: SiteDays
    reach: int
    most_pushes: (
        int  # A task that maximal lags push more often is taken to lie on a cycle that the list cannot satisfy.
    )
    travels: bool  # and its units are booked
    counts_by_site: bool
    plain_links: bool  # no link lets a task start before the other has finished


def travels(instance: Instance) -> bool:
    return longest_trip(instance) > 0


def counts_by_site(instance: Instance) -> bool:
    """Whether gap filling allows for travel by each site's units, in place of booking particular ones.

    That is for schedule files that routing would serve badly: large or finely divided ones, or with a price on moves.
    """
    if not (instance.is_schedule and travels(instance) and can_count_by_site(instance)):
        return False
    has_many_units = (highest_limits(instance)[drawn_resources(instance)] > MOST_UNITS).any()
    return bool(has_many_units or len(instance.tasks) >= _FEWEST_TASKS_BY_SITE or len(instance.stays))


def why_not_packed(instance: Instance) -> str | None:
    """What rules gap filling out, in a planner's words; None if nothing does. Only travel can stand in the way."""
    if not travels(instance) or counts_by_site(instance):
        return None
    if len(instance.tasks) < _FEWEST_TASKS_WITH_TRAVEL:
        return f"crews travel, and there are fewer than {_FEWEST_TASKS_WITH_TRAVEL} tasks to plan"
    if not suits_trip_table(instance):
        return "crews travel between too many locations"
    if (highest_limits(instance)[drawn_resources(instance)] > MOST_UNITS).any():
        return f"crews travel, and a resource has more than {MOST_UNITS} units or parts of units"
    # Bookings leave time for a direct trip between any two tasks of a unit, which linear work does not need.
    if (instance.tasks["advances_from"] != NONE).any():
        return "crews travel, and some of the work is linear"
    return None


def can_pack(instance: Instance) -> bool:
    return why_not_packed(instance) is None


def with_common_calendar(instance: Instance) -> Instance:
    """Gives a dated instance the calendar on which its profiles have the fewest steps. Any that covers it would do."""
    if instance.calendars is None or not is_dated(instance):
        return instance
    claimants = [limit.modes for limit in binding_limits(instance)]
    if not any(map(len, claimants)):
        return instance
    calendars = np.unique(instance.modes["calendar"][np.concatenate(claimants)])
    common = instance._replace(calendars=with_union(instance.calendars, calendars.tolist()))
    # An absence in which no task works would vanish, though a task that pauses over it keeps its units.
    vanishes = (
        on_common_calendar(common, start) == on_common_calendar(common, end)
        for start, end, _ in instance.absences.tolist()
    )
    return instance._replace(calendars=instance.calendars._replace(common=ELAPSED)) if any(vanishes) else common


def new_packer(instance: Instance) -> Packer:
    """If units travel, the instance needs its trip table."""
    mirror = mirrored(instance)
    fields = share_profiles(binding_limits(instance), len(instance.modes))
    claims, claim_bounds = list_claims(fields, len(instance.modes))
    links = instance.links[FORWARD]
    by_site = counts_by_site(instance)
    is_booked = travels(instance) and not by_site
    return Packer(
        mirror=mirror,
        profiles=new_profiles([instance, mirror], fields),
        claims=claims,
        claim_bounds=claim_bounds,
        placings=np.zeros(len(instance.tasks), PLACING),
        pinned=np.flatnonzero(pinned_tasks(instance) & ~instance.tasks["started"] & ~instance.tasks["goes_on"]),
        pending=np.zeros(len(instance.tasks), "i4"),
        tally=np.zeros(_BUCKETS_PER_TASK * len(instance.tasks) + 2, "i4"),
        bookings=new_bookings(instance, is_booked),
        sites=new_site_days(instance, mirror, by_site),
        reach=_reach(instance, is_booked),
        most_pushes=_most_pushes(instance),
        travels=is_booked,
        counts_by_site=by_site,
        plain_links=bool(((links["lag"] >= 0) & (links["edge"] % 2 == 1) & (links["to_finish"] == 0)).all()),
    )


def _most_pushes(instance: Instance) -> int:
    """Each task of a trade that works without gaps may push all those before it once more."""
    has_max_lag = instance.back_links["max_lag"] != NO_MAX_LAG
    return _MOST_PUSHES + (int(has_max_lag.sum()) // 2 if instance.is_schedule else 0)


def _reach(instance: Instance, is_booked: bool) -> int:
    longest = int(instance.modes["length"].max()) + longest_trip(instance)
    if instance.calendars:
        longest *= WEEK_MINUTES // max(1, int(instance.calendars.week_work[instance.calendars.common]))
    return longest * (_REACH_WITH_TRAVEL if is_booked else _REACH)
