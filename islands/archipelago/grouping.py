"""Dealing a portfolio's projects into groups of like load, each with a share of the fleet to match."""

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
)
from islands.search.messages import Grouping
from islands.search.parameters import Parameters

_MOST_GROUPS = 1000
_MOST_CELLS = 5_000_000
_FEWER = 0.8
_MOST_IMBALANCE = 2.5  # of a group's tasks against the mean


def group_projects(instance: Instance, parameters: Parameters) -> Grouping | None:
    """None where the portfolio is small, links hold it together, or the fleet does not divide."""
    count = min(len(instance.tasks) // parameters.part_tasks, _MOST_GROUPS)
    if count < parameters.fewest_parts:
        return None
    components = _components(instance)
    sizes, highest = np.bincount(components), highest_limits(instance)
    if len(sizes) * len(highest) > _MOST_CELLS:
        return None
    loads, needs = _loads(instance, components, len(sizes))
    count = min(count, len(sizes), int(_MOST_IMBALANCE * len(components) / sizes.max()))
    while count >= parameters.fewest_parts:
        groups, shares = np.zeros(len(sizes), "i4"), np.ones((count, len(highest)))
        for _ in range(2):  # Whole units make the shares uneven, so the groups are dealt again to suit them.
            groups = _balanced(loads, sizes, shares)
            load, floors = np.zeros((2, count, len(highest)))
            np.add.at(load, groups, loads)
            np.maximum.at(floors, groups, needs)
            shares = _apportioned(highest, load, floors)
        if _divides(floors, highest, parameters) and len(np.unique(groups)) == count:
            lowest = _apportioned(limits_at(instance, instance.resources["lowest_level"]), load, floors)
            return Grouping(
                groups[components].tobytes(), np.minimum(lowest, shares).tolist(), shares.astype("i8").tolist()
            )
        count = min(count - 1, int(count * _FEWER))
    return None


def _divides(floors: Array, limits: Array, parameters: Parameters) -> bool:
    """A resource that one group has to itself loses nothing, however little there is of it."""
    shared = np.count_nonzero(floors, axis=0) > 1
    return bool((parameters.part_fleet * floors.sum(axis=0) <= limits)[shared].all())


def _components(instance: Instance) -> Array:
    """Numbers the sets of tasks that a project, an activity or links hold together."""
    tasks = instance.tasks
    labels = np.where(tasks["project"] > 0, tasks["project"], len(instance.projects) + tasks["activity"])
    parents = list(range(len(instance.projects) + len(instance.activities)))

    def root(label: int) -> int:
        while parents[label] != label:
            parents[label] = parents[parents[label]]
            label = parents[label]
        return label

    earlier, later = labels[instance.links[FORWARD]["edge"] >> 1], labels[owners_of_links(instance)]
    for a, b in zip(earlier[earlier != later].tolist(), later[earlier != later].tolist(), strict=True):
        parents[root(a)] = root(b)
    return np.unique(np.array([root(label) for label in range(len(parents))])[labels], return_inverse=True)[1]


def _loads(instance: Instance, components: Array, count: int) -> tuple[Array, Array]:
    """By component and resource: the work or use in the mean mode, and the most that one task may need at once."""
    tasks, resources, units = instance.tasks, instance.needs["resource"], instance.needs["units"]
    modes = modes_of_needs(instance)
    owners = tasks_of_modes(instance)[modes]
    work = units * np.where(instance.resources["renewable"][resources], instance.modes["length"][modes], 1.0)
    loads, needs = np.zeros((2, count, len(instance.resources)))
    np.add.at(loads, (components[owners], resources), work / (tasks["end_mode"] - tasks["first_mode"])[owners])
    np.maximum.at(needs, (components[owners], resources), units * (units <= highest_limits(instance)[resources]))
    return loads, needs


def _balanced(loads: Array, sizes: Array, shares: Array) -> Array:
    """The largest first, each to the group where it adds least to the squares of load for each unit."""
    loads = np.column_stack([loads / loads.sum(axis=0).clip(1e-9), sizes / sizes.sum()])
    weights = 1 / np.column_stack([shares / shares.sum(axis=0).clip(1), np.full(len(shares), 1 / len(shares))]).clip(
        1e-6
    )
    held, groups = np.zeros(weights.shape), np.zeros(len(sizes), "i4")
    for component in np.argsort(-np.square(loads).sum(axis=1), kind="stable"):
        load = loads[component]
        groups[component] = ((2 * held + load) * load * weights).sum(axis=1).argmin()
        held[groups[component]] += load
    return groups


def _apportioned(limits: Array, loads: Array, floors: Array) -> Array:
    """Whole units by load, with no group under its floor. Only floors can make them add up to more than the limit."""
    shares = floors.astype("i8")
    for resource, limit in enumerate(limits.tolist()):
        load, floor = loads[:, resource], shares[:, resource]
        if load.any() and limit > floor.sum():
            above = (limit * load / load.sum() - floor).clip(1e-9)
            exact = (limit - floor.sum()) * above / above.sum()
            extra = np.floor(exact).astype("i8")
            extra[np.argsort(extra - exact, kind="stable")[: limit - floor.sum() - extra.sum()]] += 1
            floor += extra
    return shares
