"""Which limits can bind, which of them share a profile, and what each mode claims of each profile."""

from typing import NamedTuple

import numpy as np

from decoder.scheduling.generation.profiles import CLAIM, END_OF_TIME, PLACE, PROFILE, STEP, Profiles
from decoder.scheduling.instance import NEVER, NONE, Array, Instance, limits_at, modes_of_needs, tasks_of_modes
from decoder.scheduling.time import work_by

_WORD_BITS = 62
# Two limits share a profile if so large a share of the modes that need either need both. With fewer, each would
# mostly have to step over the other's changes.
_LEAST_SHARED_USE = 0.2


class Limit(NamedTuple):
    """A renewable resource's highest limit, or the crews of an activity in free order, which have no `resource`."""

    resource: int
    units: int
    modes: Array
    demands: Array  # by mode of `modes`; 0 for a stint, which is no part of a claim
    has_absences: bool

    def bits(self) -> int:
        """Of its field, without the guard. A demand above the limit is stored as one unit too many."""
        return (self.units + 1).bit_length()


class Field(NamedTuple):
    """A limit's place in the words of a profile."""

    limit: Limit
    shift: int


def binding_limits(instance: Instance) -> list[Limit]:
    """Leaves out those that all tasks at once could not exceed."""
    return [*_resource_limits(instance), *_crew_limits(instance)]


def _resource_limits(instance: Instance) -> list[Limit]:
    resources, needs = instance.resources, instance.needs
    lowest = limits_at(instance, resources["lowest_level"])
    highest = limits_at(instance, resources["highest_level"])
    need_modes = modes_of_needs(instance)
    mode_tasks = tasks_of_modes(instance)
    by_resource = np.argsort(needs["resource"], kind="stable")
    bounds = np.searchsorted(needs["resource"][by_resource], np.arange(len(resources) + 1))
    limits = []
    for resource in np.flatnonzero(resources["renewable"] & (np.diff(bounds) > 0)).tolist():
        own = by_resource[bounds[resource] : bounds[resource + 1]]
        demands = needs["units"][own].astype("i8")
        first_of_each_task = np.flatnonzero(np.diff(mode_tasks[need_modes[own]], prepend=NONE))
        all_at_once = np.maximum.reduceat(demands, first_of_each_task).sum()
        has_absences = bool(resources["first_absence"][resource] < resources["end_absence"][resource])
        if has_absences or all_at_once > lowest[resource]:
            demands[needs["length"][own] > 0] = 0
            limits.append(Limit(resource, int(highest[resource]), need_modes[own], demands, has_absences))
    return limits


def _crew_limits(instance: Instance) -> list[Limit]:
    tasks, activities = instance.tasks, instance.activities
    limits = []
    for first, end, first_lane, end_lane in activities[activities["end_lane"] > activities["first_lane"]].tolist():
        crews = end_lane - first_lane
        if crews < end - first:
            modes = np.arange(tasks["first_mode"][first], tasks["end_mode"][end - 1])
            modes = modes[instance.modes["length"][modes] > 0]
            limits.append(Limit(NONE, crews, modes, np.ones(len(modes), "i8"), False))
    return limits


def share_profiles(limits: list[Limit], mode_count: int) -> list[list[Field]]:
    """The fields of each profile. A limit with absences has a profile to itself."""
    profiles: list[list[Field]] = []
    users: list[set[int]] = []
    last_profile = np.full(mode_count, NONE)  # by mode: the profile that it was last given a share in
    for limit in limits:
        own_users = set(limit.modes.tolist())
        candidates = np.unique(last_profile[limit.modes]).tolist()
        fitting = (n for n in candidates if n != NONE and _may_share(limit, own_users, profiles[n], users[n]))
        number = next(fitting, len(profiles))
        if number == len(profiles):
            profiles.append([])
            users.append(set())
        profiles[number].append(Field(limit, _bits_used(profiles[number])))
        users[number] |= own_users
        last_profile[limit.modes] = number
    return profiles


def _may_share(limit: Limit, own_users: set[int], fields: list[Field], users: set[int]) -> bool:
    if limit.has_absences or fields[0].limit.has_absences or _bits_used(fields) + limit.bits() >= _WORD_BITS:
        return False
    both = len(own_users & users)
    return both >= _LEAST_SHARED_USE * (len(own_users) + len(users) - both)


def _bits_used(fields: list[Field]) -> int:
    return sum(field.limit.bits() + 1 for field in fields)


def guard_of(fields: list[Field]) -> int:
    return sum(1 << (field.shift + field.limit.bits()) for field in fields)


def all_free(fields: list[Field]) -> int:
    """The word of a step in which nothing is taken."""
    return guard_of(fields) + sum(field.limit.units << field.shift for field in fields)


def list_claims(profiles: list[list[Field]], mode_count: int) -> tuple[Array, Array]:
    """Rows of CLAIM in order of mode, and each mode's bounds in them."""
    keys = [np.zeros(0, "i8")]
    words = [np.zeros(0, "i8")]
    for number, fields in enumerate(profiles):
        for limit, shift in fields:
            throughout = limit.demands > 0
            keys.append(limit.modes[throughout] * len(profiles) + number)
            words.append(np.minimum(limit.demands[throughout], limit.units + 1) << shift)
    distinct, places = np.unique(np.concatenate(keys), return_inverse=True)
    modes, numbers = np.divmod(distinct, max(1, len(profiles)))
    demands = np.zeros(len(distinct), "i8")
    np.add.at(demands, places, np.concatenate(words))
    claims = np.zeros(len(distinct), CLAIM)
    claims["demand"] = demands
    claims["profile"] = numbers
    return claims, np.searchsorted(modes, np.arange(mode_count + 1)).astype("i4")


def pooled_profiles(instance: Instance) -> Profiles:
    """For routing: one for each pooled resource whose limit can bind."""
    is_pooled = instance.resources["pooled"]
    limits = _resource_limits(instance) if is_pooled.any() else []
    return new_profiles([instance], [[Field(limit, 0)] for limit in limits if is_pooled[limit.resource]])


def new_profiles(directions: list[Instance], fields: list[list[Field]]) -> Profiles:
    """For an instance, and its mirror if that is given. Each has room for the steps of any plan."""
    first_steps, first_step_bounds = _first_steps(directions, fields)
    spans = np.array([_most_spans(own, len(directions[0].tasks)) for own in fields], "i8")
    room = np.diff(first_step_bounds).max(axis=0) + 2 * spans + 2
    rows = np.zeros(len(fields), PROFILE)
    rows["guard"] = [guard_of(own) for own in fields]
    rows["first"] = np.cumsum(room) - room
    places = _places(directions[0], fields)
    return Profiles(rows, np.zeros(room.sum(), STEP), first_steps, first_step_bounds, places, np.zeros(1, CLAIM))


def _most_spans(fields: list[Field], tasks: int) -> int:
    """For how many spans one plan can take units from a profile: one for a task, and one for each stint."""
    stints = sum(int((field.limit.demands == 0).sum()) for field in fields)
    return min(tasks, sum(len(field.limit.modes) for field in fields)) + stints


def on_common_calendar(instance: Instance, moment: int) -> int:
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
            free_from[on_common_calendar(instance, start)] = full - min(units, limit.units)
            free_from[on_common_calendar(instance, end)] = full
    return [*free_from.items(), (END_OF_TIME, 0)]


def _places(instance: Instance, fields: list[list[Field]]) -> Array:
    places = np.zeros(len(instance.resources), PLACE)
    places["profile"] = NONE
    for profile, own in enumerate(fields):
        for limit, shift in own:
            if limit.resource != NONE:
                places[limit.resource] = profile, shift
    return places
