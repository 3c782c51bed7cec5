"""Which limits can bind, which of them share a profile, and what each mode claims of each profile."""

from typing import NamedTuple

import numpy as np

from decoder.scheduling.generation.profiles import CLAIM
from decoder.scheduling.instance import NONE, Array, Instance, limits_at, modes_of_needs, tasks_of_modes

_WORD_BITS = 62
# Two limits share a profile if so large a share of the modes that need either need both. With fewer, each would
# mostly have to step over the other's changes.
_LEAST_SHARED_USE = 0.2


class Limit(NamedTuple):
    """A renewable resource's highest limit, or the crews of an activity in free order, which have no `resource`."""

    resource: int
    units: int
    modes: Array
    demands: Array  # by mode of `modes`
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
            keys.append(limit.modes * len(profiles) + number)
            words.append(np.minimum(limit.demands, limit.units + 1) << shift)
    distinct, places = np.unique(np.concatenate(keys), return_inverse=True)
    modes, numbers = np.divmod(distinct, max(1, len(profiles)))
    demands = np.zeros(len(distinct), "i8")
    np.add.at(demands, places, np.concatenate(words))
    claims = np.zeros(len(distinct), CLAIM)
    claims["demand"] = demands
    claims["profile"] = numbers
    return claims, np.searchsorted(modes, np.arange(mode_count + 1)).astype("i4")
