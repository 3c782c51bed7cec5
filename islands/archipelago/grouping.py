"""Dealing a portfolio's projects into groups of like load, each with a share of the fleet to match.

A *component* is a set of tasks that a project, an activity or links hold together. A group is made of whole components.
"""

import numpy as np

from decoder.scheduling.instance import (
    FORWARD,
    Array,
    Instance,
    highest_limits,
    limits_at,
    modes_of_needs,
    owners_of_links,
    tasks_of_modes,
    ticks_needed,
)
from islands.search.kinds import only_duration_counts
from islands.search.messages import PARTS, Grouping, Kind
from islands.search.parameters import Parameters

_MOST_GROUPS = 1000
_MOST_CELLS = 5_000_000  # components times resources
_FEWER = 0.8  # Where the fleet does not divide among so many groups, this share of them is tried next.
_MOST_IMBALANCE = 2.5  # of a group's tasks against the mean
_DEALS = 2  # Whole units make the shares uneven, so the groups are dealt again to suit them.
# Against division by zero
_LEAST_LOAD = 1e-9
_LEAST_SHARE = 1e-6


def group_projects(instance: Instance, kinds: list[Kind], parameters: Parameters) -> tuple[Grouping | None, str | None]:
    """As many groups as the portfolio has room for; or else the reason for none, in words for a planner."""
    if reason := parameters.why_off(PARTS):
        return None, reason
    if kinds[0] == Kind.PUBLISHED:
        return None, "the published method has none"
    if only_duration_counts(instance):
        return None, "no plan is cheaper than the shortest, and that needs the whole fleet"
    count = min(len(instance.tasks) // parameters.part_tasks, _MOST_GROUPS)
    if count < parameters.fewest_parts:
        return None, f"there are fewer than {parameters.fewest_parts * parameters.part_tasks} tasks"
    components = _components(instance)
    sizes = np.bincount(components)
    highest_fleet = highest_limits(instance)
    lowest_fleet = limits_at(instance, instance.resources["lowest_level"])
    if len(sizes) * len(highest_fleet) > _MOST_CELLS:
        return None, "there are too many projects and resources to deal out"
    loads, demands = _loads(instance, components, len(sizes))
    count = min(count, len(sizes), int(_MOST_IMBALANCE * len(instance.tasks) / sizes.max()))
    if count < parameters.fewest_parts:
        return None, f"the work does not fall into {parameters.fewest_parts} groups that no link or project joins"
    while count >= parameters.fewest_parts:
        highest = np.ones((count, len(highest_fleet)), "i8")
        for _ in range(_DEALS):
            groups = _balanced(loads, sizes, highest)
            group_loads, floors = _by_group(groups, count, loads, demands)
            highest = _apportioned(highest_fleet, group_loads, floors)
        none_is_empty = len(np.unique(groups)) == count
        if none_is_empty and _divides(floors, highest_fleet, parameters):
            lowest = np.minimum(_apportioned(lowest_fleet, group_loads, floors), highest)
            return Grouping(groups[components].tobytes(), lowest.tolist(), highest.tolist()), None
        count = min(count - 1, int(count * _FEWER))
    return None, "the fleet is too small to give each group a share"


def _by_group(groups: Array, count: int, loads: Array, demands: Array) -> tuple[Array, Array]:
    """By group and resource: its components' load, and its *floor*, which is their largest demand."""
    group_loads = np.zeros((count, loads.shape[1]))
    np.add.at(group_loads, groups, loads)
    floors = np.zeros_like(group_loads)
    np.maximum.at(floors, groups, demands)
    return group_loads, floors


def _divides(floors: Array, limits: Array, parameters: Parameters) -> bool:
    """Whether the limits hold the groups' floors with room to spare.

    A resource that one group has to itself loses nothing, however little there is of it.
    """
    shared = np.count_nonzero(floors, axis=0) > 1
    has_room = parameters.part_fleet * floors.sum(axis=0) <= limits
    return bool(has_room[shared].all())


def _components(instance: Instance) -> Array:
    """Each task's component, numbered from 0. They are found by union-find."""
    tasks = instance.tasks
    # A task begins in the set of its project or, if it has none, of its activity.
    labels = np.where(tasks["project"] > 0, tasks["project"], len(instance.projects) + tasks["activity"])
    parents = list(range(len(instance.projects) + len(instance.activities)))

    def root(label: int) -> int:
        while parents[label] != label:
            parents[label] = parents[parents[label]]
            label = parents[label]
        return label

    earlier = labels[instance.links[FORWARD]["edge"] // 2]
    later = labels[owners_of_links(instance)]
    crossing = earlier != later
    for one, other in zip(earlier[crossing].tolist(), later[crossing].tolist(), strict=True):
        parents[root(one)] = root(other)
    roots = np.array([root(label) for label in range(len(parents))])
    _, components = np.unique(roots[labels], return_inverse=True)
    return components


def _loads(instance: Instance, components: Array, count: int) -> tuple[Array, Array]:
    """By component and resource: the work or use in the mean mode, and the most that one task may need at once."""
    # These arrays have a row for each need of each mode.
    resources = instance.needs["resource"]
    units = instance.needs["units"]
    modes = modes_of_needs(instance)
    tasks = tasks_of_modes(instance)[modes]
    cells = components[tasks], resources

    work = units * np.where(instance.resources["renewable"][resources], ticks_needed(instance), 1.0)
    mode_counts = instance.tasks["end_mode"] - instance.tasks["first_mode"]
    loads = np.zeros((count, len(instance.resources)))
    np.add.at(loads, cells, work / mode_counts[tasks])

    can_be_met = units <= highest_limits(instance)[resources]
    demands = np.zeros_like(loads)
    np.maximum.at(demands, cells, np.where(can_be_met, units, 0))
    return loads, demands


def _balanced(loads: Array, sizes: Array, limits: Array) -> Array:
    """Each component's group, for groups with these limits.

    The largest goes first, each to the group where it adds least to the squares of load for each unit.
    """
    # Loads and limits become shares of their totals. Tasks count as one more resource, which all groups have alike.
    count = len(limits)
    loads = np.column_stack([loads / loads.sum(axis=0).clip(_LEAST_LOAD), sizes / sizes.sum()])
    shares = np.column_stack([limits / limits.sum(axis=0).clip(1), np.full(count, 1 / count)])
    weights = 1 / shares.clip(_LEAST_SHARE)

    held = np.zeros(weights.shape)
    groups = np.zeros(len(sizes), "i4")
    for component in np.argsort(-np.square(loads).sum(axis=1), kind="stable"):
        load = loads[component]
        added_squares = (2 * held + load) * load  # (held + load) squared, less held squared
        group = (added_squares * weights).sum(axis=1).argmin()
        groups[component] = group
        held[group] += load
    return groups


def _apportioned(limits: Array, loads: Array, floors: Array) -> Array:
    """By group and resource, whole units in proportion to load, with no group under its floor.

    Only floors can make them add up to more than the limit.
    """
    shares = floors.astype("i8")
    for resource, limit in enumerate(limits.tolist()):
        load = loads[:, resource]
        floor = shares[:, resource]
        spare = limit - floor.sum()
        if load.any() and spare > 0:
            wanted_above_floor = (limit * load / load.sum() - floor).clip(_LEAST_LOAD)
            shares[:, resource] += _by_largest_remainder(spare, wanted_above_floor)
    return shares


def _by_largest_remainder(total: int, weights: Array) -> Array:
    """Whole numbers in these proportions. Those that lose most by rounding down get what that leaves over."""
    exact = total * weights / weights.sum()
    whole = np.floor(exact).astype("i8")
    left_over = total - whole.sum()
    whole[np.argsort(whole - exact, kind="stable")[:left_over]] += 1
    return whole
