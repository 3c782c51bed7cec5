"""A problem's activities expanded into single tasks and links, with times in whole steps."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from decoder.problem import Activity, Link, LinkType, Mode, Problem, Task


class Arc(NamedTuple):
    """A link from the earlier task, by its position in the network; the lag is in steps."""

    earlier: int
    type: LinkType
    lag: int


@dataclass(slots=True)
class Node:
    """One task: a one-off, or one unit of an activity. `lengths` has the steps that each mode takes."""

    id: str
    work: Task | Activity
    location: str | None
    quantity: float
    earliest: int
    lengths: list[int]
    arcs: list[Arc] = field(default_factory=list)
    advances_from: int | None = None


def to_steps(days: float, steps_per_day: int) -> int:
    return math.ceil(days * steps_per_day - 1e-9)


def mode_id(mode: Mode, position: int) -> str:
    return str(position + 1) if mode.id is None else mode.id


def expand(problem: Problem) -> list[Node]:
    """The one-off tasks, then each activity's units, in the file's order."""
    return _Expansion(problem).nodes


class _Expansion:
    def __init__(self, problem: Problem) -> None:
        self.per_day = problem.steps_per_day
        self.releases = {project.id: project.release for project in problem.projects}
        self.activities = {activity.id: activity for activity in problem.activities}
        self.listed = {a.id: {unit.location for unit in a.units} for a in problem.activities}
        self.nodes: list[Node] = []
        self.units: dict[str, dict[str, int]] = {}
        for task in problem.tasks:
            self._add(task.id, task, task.location, 0)
        for activity in problem.activities:
            self._add_units(activity)
        self.positions = {node.id: position for position, node in enumerate(self.nodes)}
        for node in self.nodes:
            for link in node.work.after:
                lag = to_steps(link.lag, self.per_day)
                node.arcs += [Arc(earlier, link.type, lag) for earlier in self._awaited(node.work, link, node.location)]

    def _add(self, name: str, work: Task | Activity, location: str | None, quantity: float) -> int:
        days = (quantity / m.productivity if m.productivity else m.duration or 0 for m in work.modes)
        lengths = [to_steps(length, self.per_day) for length in days]
        earliest = to_steps(max(0, work.not_before, self.releases.get(work.project or "", 0)), self.per_day)
        self.nodes.append(Node(name, work, location, quantity, earliest, lengths))
        return len(self.nodes) - 1

    def _add_units(self, activity: Activity) -> None:
        units = self.units[activity.id] = {
            unit.location: self._add(f"{activity.id}@{unit.location}", activity, unit.location, unit.quantity)
            for unit in activity.units
            if unit.quantity > 0
        }
        if activity.order == "any":
            return
        order = list(units.values())
        for before, after in zip(order, order[activity.crews :], strict=False):
            self.nodes[after].arcs.append(Arc(before, "FS", 0))
            if activity.kind == "linear":
                self.nodes[after].advances_from = before

    def _awaited(self, work: Task | Activity, link: Link, location: str | None) -> list[int]:
        if link.id not in self.activities:
            return [self.positions[link.id]]
        units = self.units[link.id]
        if isinstance(work, Task) or self.listed[work.id].isdisjoint(self.listed[link.id]):
            return list(units.values())
        if location in units:
            return [units[location]]
        skipped = self.activities[link.id]
        return [earlier for further in skipped.after for earlier in self._awaited(skipped, further, location)]
