"""The arrays in which gap filling works, and which problems it can take."""

from typing import NamedTuple

import numpy as np

from decoder.model.weekdays import WEEK_MINUTES
from decoder.scheduling.calendars import with_union
from decoder.scheduling.generation.bookings import Bookings, new_bookings, suits_bookings
from decoder.scheduling.generation.claims import Field, all_free, binding_limits, guard_of, list_claims, share_profiles
from decoder.scheduling.generation.profiles import END_OF_TIME, PROFILE, STEP
from decoder.scheduling.instance import FORWARD, NEVER, NONE, Array, Instance, is_dated, pinned_tasks, record
from decoder.scheduling.mirror import mirrored
from decoder.scheduling.time import ELAPSED, work_by
from decoder.scheduling.travel import longest_trip

# How far behind the task placed last a gap is sought, in the longest task and trip. Bookings are slow to search.
_REACH, _REACH_WITH_TRAVEL = 100, 2
_BUCKETS_PER_TASK = 4

PLACE = record(profile="i4", shift="i4")
# A task's state in a pass. It starts no sooner than its `floor`. `pushes` counts how often a maximal lag has moved it.
# A pinned task `is_reserved` until its turn comes.
PLACING = record(floor="i8", mode="i4", position="i4", pushes="i4", is_placed="?", holds_units="?", is_reserved="?")


class Packer(NamedTuple):
    """Profiles count time on the instance's common calendar, so that nights and weekends make no steps in them."""

    mirror: Instance
    profiles: Array
    steps: Array
    first_steps: Array  # by direction: the steps of all profiles before any task is placed
    first_step_bounds: Array  # by direction and profile
    claims: Array
    claim_bounds: Array  # by mode
    places: Array  # by resource: where its free units stand; the profile is NONE if its limit cannot bind
    placings: Array  # by task
    pinned: Array
    pending: Array  # the tasks that were pushed out of their places
    tally: Array  # for sorting by time
    bookings: Bookings
    reach: int
    travels: bool
    plain_links: bool  # no link lets a task start before the other has finished


def travels(instance: Instance) -> bool:
    return longest_trip(instance) > 0


def can_pack(instance: Instance) -> bool:
    """Only travel can stand in the way."""
    return not travels(instance) or suits_bookings(instance)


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
    vanishes = (_clock(common, start) == _clock(common, end) for start, end, _ in instance.absences.tolist())
    return instance._replace(calendars=instance.calendars._replace(common=ELAPSED)) if any(vanishes) else common


def new_packer(instance: Instance) -> Packer:
    """If units travel, the instance needs its trip table."""
    mirror = mirrored(instance)
    fields = share_profiles(binding_limits(instance), len(instance.modes))
    claims, claim_bounds = list_claims(fields, len(instance.modes))
    first_steps, first_step_bounds = _first_steps([instance, mirror], fields)
    claimants = np.bincount(claims["profile"], minlength=len(fields)).clip(max=len(instance.tasks))
    room = np.diff(first_step_bounds).max(axis=0) + 2 * claimants + 2
    profiles = np.zeros(len(fields), PROFILE)
    profiles["guard"] = [guard_of(own) for own in fields]
    profiles["first"] = np.cumsum(room) - room
    links = instance.links[FORWARD]
    return Packer(
        mirror=mirror,
        profiles=profiles,
        steps=np.zeros(room.sum(), STEP),
        first_steps=first_steps,
        first_step_bounds=first_step_bounds,
        claims=claims,
        claim_bounds=claim_bounds,
        places=_places(instance, fields),
        placings=np.zeros(len(instance.tasks), PLACING),
        pinned=np.flatnonzero(pinned_tasks(instance) & ~instance.tasks["started"] & ~instance.tasks["goes_on"]),
        pending=np.zeros(len(instance.tasks), "i4"),
        tally=np.zeros(_BUCKETS_PER_TASK * len(instance.tasks) + 2, "i4"),
        bookings=new_bookings(instance, travels(instance)),
        reach=_reach(instance),
        travels=travels(instance),
        plain_links=bool(((links["lag"] >= 0) & (links["edge"] % 2 == 1) & (links["to_finish"] == 0)).all()),
    )


def _clock(instance: Instance, moment: int) -> int:
    if instance.calendars is None or abs(moment) == NEVER:
        return moment
    return int(work_by(instance.calendars, instance.calendars.common, np.int64(moment)))  # type: ignore[arg-type]


def _first_steps(directions: list[Instance], fields: list[list[Field]]) -> tuple[Array, Array]:
    lists = [[_steps_of_empty_plan(instance, own) for own in fields] for instance in directions]
    bounds = np.array([np.cumsum([0, *map(len, own)]) for own in lists], "i4")
    steps = np.zeros((len(directions), bounds.max()), STEP)
    for direction, own in enumerate(lists):
        steps[direction, : bounds[direction, -1]] = [step for profile in own for step in profile]
    return steps, bounds


def _steps_of_empty_plan(instance: Instance, fields: list[Field]) -> list[tuple[int, int]]:
    """All is free but what is away. A task that waits for units which never return finds its gap at NEVER."""
    limit, full = fields[0].limit, all_free(fields)
    free_from = {-NEVER: full}
    if limit.has_absences:
        resource = instance.resources[limit.resource]
        for start, end, units in instance.absences[resource["first_absence"] : resource["end_absence"]].tolist():
            free_from[_clock(instance, start)] = full - min(units, limit.units)
            free_from[_clock(instance, end)] = full
    return [*free_from.items(), (END_OF_TIME, 0)]


def _places(instance: Instance, fields: list[list[Field]]) -> Array:
    places = np.zeros(len(instance.resources), PLACE)
    places["profile"] = NONE
    for profile, own in enumerate(fields):
        for limit, shift in own:
            if limit.resource != NONE:
                places[limit.resource] = profile, shift
    return places


def _reach(instance: Instance) -> int:
    longest = int(instance.modes["length"].max()) + longest_trip(instance)
    if instance.calendars:
        longest *= WEEK_MINUTES // max(1, int(instance.calendars.week_work[instance.calendars.common]))
    return longest * (_REACH_WITH_TRAVEL if travels(instance) else _REACH)
