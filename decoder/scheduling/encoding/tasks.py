"""The instance's tasks, with their modes, their needs and their activities."""

import itertools
import math

import numpy as np

from decoder.model.problem import Activity, Mode
from decoder.scheduling.encoding.resources import ResourceTables
from decoder.scheduling.instance import ACTIVITY, MODE, NEED, NONE, TASK
from decoder.scheduling.pricing import by_direct_part
from decoder.scheduling.remaining import OpenTask, Option, RemainingWork

_RESOURCE_BITS = 63  # those of a signed word; further resources share them

_Need = tuple[int, int, int, int]  # a row of NEED


class TaskTables:
    """Lays out the open tasks in the arrays `tasks`, `modes`, `needs`, `activities` and `direct_costs`.

    Rows are gathered as tuples, in the order of their record's fields.
    """

    def __init__(self, work: RemainingWork, locations: dict[str | None, int], resources: ResourceTables) -> None:
        self._work = work
        self._locations = locations
        self._tables = resources
        self._resources = {resource.id: resource for resource in work.problem.resources}
        self._numbers = {name: number for number, name in enumerate(self._resources)}
        self._projects = {name: n for n, name in enumerate([None, *(project.id for project in work.problem.projects)])}
        self._tasks: list[tuple[int, ...]] = []
        self._modes: list[tuple[float, ...]] = []
        self._needs: list[_Need] = []
        self._activities: list[tuple[int, int, int, int]] = []
        self._costs: list[list[float]] = []
        self._families: dict[tuple[_Need, ...], int] = {}
        self._lanes = 0
        for _, units in itertools.groupby(work.tasks, key=lambda task: id(task.node.work)):
            self._add_activity(list(units))
        self.tasks = np.array(self._tasks, TASK)
        self.modes = np.array(self._modes, MODE)
        self.needs = np.array(self._needs, NEED)
        self.activities = np.array(self._activities, ACTIVITY)
        self.direct_costs = np.array(self._costs)

    def _add_activity(self, units: list[OpenTask]) -> None:
        """Adds the open units of an activity, or a one-off task."""
        activity = units[0].node.work
        first_task = len(self._tasks)
        first_lane = self._lanes
        sharing = _sharing_a_mode(units)
        # Units that share a mode need their modes in one order.
        shared_lengths = [sum(lengths) for lengths in zip(*(units[n].node.lengths for n in sharing), strict=True)]
        for unit in units:
            shares = bool(sharing) and len(unit.options) > 1
            lengths = shared_lengths if shares else unit.node.lengths
            options = sorted(unit.options, key=lambda option: lengths[option.position])
            mode_leader = first_task + sharing[0] if shares else NONE
            self._add_task(unit, options, self._follows(unit, first_task), mode_leader)
        if isinstance(activity, Activity) and activity.id in self._work.taking_turns:
            self._lanes += min(activity.crews, len(units))
        self._activities.append((first_task, len(self._tasks), first_lane, self._lanes))

    def _follows(self, unit: OpenTask, first_task: int) -> int:
        """The unit before it in a fixed order, if it still waits for that."""
        activity = unit.node.work
        if not isinstance(activity, Activity) or activity.order != "fixed":
            return NONE
        before = self._work.open_positions.get(unit.number - activity.crews, NONE)
        if before >= first_task and any(wait.earlier == before for wait in unit.waits):
            return before
        return NONE

    def _add_task(self, task: OpenTask, options: list[Option], follows: int, mode_leader: int) -> None:
        node = task.node
        first_mode = len(self._modes)
        first_need = len(self._needs)
        for option in options:
            self._add_mode(task, option)
        needs = tuple(self._needs[first_need:])
        resource_bits = sum({1 << (resource % _RESOURCE_BITS) for _, resource, _, _ in needs})
        family = self._families.setdefault(needs, len(self._families))
        advances_from = NONE if node.advances_from is None else self._work.open_positions.get(node.advances_from, NONE)
        goes_on = task.started and not task.waits and options[0].earliest == self._work.timeline.as_of
        self._tasks.append(
            (
                resource_bits,
                first_mode,
                len(self._modes),
                self._locations[node.location],
                self._projects[node.work.project],
                len(self._activities),
                family,
                follows,
                advances_from,
                mode_leader,
                task.started,
                goes_on,
            )
        )

    def _add_mode(self, task: OpenTask, option: Option) -> None:
        mode = task.node.work.modes[option.position]
        pooled, held, consumed = self._needs_of(task, mode, option)
        first_pooled = len(self._needs)
        first_need = first_pooled + len(pooled)
        self._needs += pooled + held + consumed
        costs = list(by_direct_part(self._work.prices(task, option)).values())
        self._costs.append(costs)
        self._modes.append(
            (
                option.length,
                math.fsum(costs),
                option.earliest,
                option.latest,
                first_pooled,
                first_need,
                first_need + len(held),
                len(self._needs),
                option.calendar,
                option.position,
            )
        )

    def _needs_of(self, task: OpenTask, mode: Mode, option: Option) -> tuple[list[_Need], list[_Need], list[_Need]]:
        """A mode's needs of pooled resources, the other renewable units that it holds, and those that it uses up."""
        stints = self._work.stints(task, option)
        pooled: list[_Need] = []
        held: list[_Need] = []
        consumed: list[_Need] = []
        for name, demand in mode.demand.items():
            resource = self._resources[name]
            if resource.capacity is None:
                continue
            units = self._tables.scales[name].units(demand)
            if task.started and not resource.renewable:  # It has consumed what it needs.
                units = 0
            elif self._work.goes_on_as_begun(task, option):  # It cannot hold more than there is.
                units = min(units, self._tables.highest_limit(resource))
            number = self._numbers[name]
            throughout = (units, number, 0, 0)
            if units and not resource.renewable:
                consumed.append(throughout)
            elif units and name in stints:
                pooled += [(units, number, begin, end - begin) for begin, end in stints[name]]
            elif units and option.length:
                (pooled if name in self._work.pooled else held).append(throughout)
        if option.length:
            pooled += [(1, crew, 0, 0) for crew in self._tables.crews_of.get(task.node.id, ())]
        return pooled, held, consumed


def _sharing_a_mode(units: list[OpenTask]) -> list[int]:
    """The places of the units that have a choice of modes and must all make the same; two or more, or none."""
    activity = units[0].node.work
    if not isinstance(activity, Activity) or not activity.same_mode:
        return []
    choosing = [place for place, unit in enumerate(units) if len(unit.options) > 1]
    return choosing if len(choosing) > 1 else []
